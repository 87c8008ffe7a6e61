"""Rewrite what a sweep has recorded as the shortest formulas that can be found quickly.

A sum that is a small polynomial in independent parts gets the shortest recipe for it. Any other
sum has its common factors taken out. The results go into a graph of their own.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from typing import NamedTuple

from symrel.arithmetic.short import splitting
from symrel.arithmetic.short.gathering import Row, divided, gathered
from symrel.arithmetic.short.graph import (
    Factors,
    Graph,
    NodeKind,
    Quantity,
    Scalar,
    Term,
    addends,
    as_line,
    below,
    length_of,
    over,
)
from symrel.arithmetic.short.recipes import Recipe, Search
from symrel.arithmetic.short.record import Record
from symrel.arithmetic.short.regions import Region, region_of
from symrel.errors import TooLong
from symrel.size_limits import limits

_SMALL_REGION = 200  # Terms. Larger regions are tried until _TERMS_FOR_LARGE_REGIONS are spent.
_TERMS_FOR_LARGE_REGIONS = 200_000
_SMALL_POLYNOMIAL = 300  # Monomials times variables.
_MOST_FACTORS_TO_GATHER = 400_000
_MOST_FACTORS_TO_MATCH = 40
_MOST_ADDENDS_TO_MULTIPLY = 64
_WORTH_A_NEW_SHAPE = 0.85
_LENGTH_TO_SPARE = 20  # A part may be this many times too long, since a factor may yet cancel.


def too_long_factored() -> TooLong:
    """Make the error for a factored formula that is too long."""
    return TooLong(
        f"the factored formula is too long (limits.terms = {limits.terms:,}) or too deeply nested; "
        "use .in_form('named'), or give numbers with .given(q=...)"
    )


class _Rewriting(NamedTuple):
    """A recipe for a sum, and the formulas that are its variables.

    A final one is taken at once. Any other is compared with the sum in the shape of the system.
    """

    recipe: Recipe
    leaves: list[Term]
    is_final: bool
    expanded_length: int

    def is_better_than(self, total: Quantity) -> bool:
        """Tell whether the recipe beats a sum in the system's own shape.

        It must be much shorter, or else no longer and free of brackets.
        """
        length = length_of(total)
        most = length if self.is_final or not self.recipe.brackets else length * _WORTH_A_NEW_SHAPE
        return self.recipe.length <= most or self.expanded_length < length


class Shortener:
    """Copies formulas from a record into its own ``graph``, and shortens them on the way."""

    def __init__(self, record: Record, roots: Sequence[Quantity], is_thorough: bool) -> None:
        """With ``is_thorough``, every sum is rewritten. Without, only the outermost sums are."""
        self.record = record
        self.graph = Graph()
        self.search = Search()
        labelled = [label.term for label in record.labels.values()]
        self._uses = below([*roots, *labelled])
        self._rewritten = self._uses.keys() if is_thorough else self._outermost_sums(roots)
        self._copies: dict[Term, Quantity] = {}
        self._shortened: dict[Term, Quantity] = {}
        self._large_terms_left = _TERMS_FOR_LARGE_REGIONS
        self._named_products: dict[Term, tuple[Term, Factors]] = {}  # By their first factors.
        self._lengths: dict[Term, int] = {}
        for term in self._uses if record.uses_names else ():
            parts = (1 if self._has_label(x) else self._lengths[x] for x, _ in term.parts)
            self._lengths[term] = sum(parts) or 1
        # The names come first, so that the graph knows them wherever their values turn up.
        for term in sorted(labelled, key=lambda term: term.number):
            self.copy(term)

    def _outermost_sums(self, roots: Sequence[Quantity]) -> set[Term]:
        """Return the terms that are inside no sum, counting from each root and from each name.

        Further in, the nodes of a diagram share their parts, and rewriting them one by one would
        undo that. So the named form of a large system rewrites only these.
        """
        found = {x for x in roots if isinstance(x, Term)}
        found.update(x for x in self._uses if self._has_label(as_line(x)[2]))
        for term in reversed(self._uses):
            if term in found and term.kind is not NodeKind.SUM:
                found.update(part for part, _ in term.parts)
        return found

    def _has_label(self, term: Term) -> bool:
        return term.residue in self.record.labels

    def copy(self, formula: Quantity) -> Quantity:
        """Return the short formula that equals one of the record's."""
        if not isinstance(formula, Term):
            return formula
        rewritings: dict[Term, _Rewriting | None] = {}
        pending = [formula]
        while pending:
            term = pending[-1]
            if term in self._copies:
                pending.pop()
                continue
            if term not in rewritings:
                rewritings[term] = self._rewriting_of_recorded(term)
            if missing := [x for x in self._needs(term, rewritings[term]) if x not in self._copies]:
                pending += reversed(missing)
                continue
            copy = self._copies[term] = self._labelled(term, self._built(term, rewritings[term]))
            if not self.record.uses_names and length_of(copy) > _LENGTH_TO_SPARE * limits.terms:
                raise too_long_factored()
        return self._copies[formula]

    def _rewriting_of_recorded(self, term: Term) -> _Rewriting | None:
        core = as_line(term)[2]
        if core.kind is not NodeKind.SUM or term not in self._rewritten:
            return None
        return None if core is not term and self._has_label(core) else self._rewriting(term)

    def _rewriting(self, term: Term) -> _Rewriting | None:
        """Return the recipe for a sum, if it is a small polynomial and the recipe is shorter."""
        region = self.region([term])
        polynomials = region.polynomials([term]) if region and region.inner else None
        if region is None or polynomials is None:
            return None
        (polynomial,), leaves = polynomials, region.leaves
        weights = self.weights(leaves)
        expanded_length = sum(sum(compress(weights, monomial)) for monomial in polynomial)
        is_probability = splitting.is_like_a_probability(polynomial)
        before = region.length_with_names() if self.record.uses_names else term.length
        before = min(before, self._lengths.get(term, term.length))
        is_promising = is_probability or len(polynomial) * len(leaves) <= _SMALL_POLYNOMIAL
        if expanded_length > before and (self.search.is_exhausted or not is_promising):
            return None
        recipe = self.search.shortest(polynomial, weights)
        if recipe.length > before:
            return None
        is_final = is_probability or 4 * recipe.length < before
        return _Rewriting(recipe, leaves, is_final, expanded_length)

    def weights(self, leaves: Sequence[Term]) -> tuple[int, ...]:
        """Return what each leaf of a region adds to the length, each time that it is written."""
        return tuple(1 if self.record.uses_names else leaf.length for leaf in leaves)

    def region(self, roots: Sequence[Term]) -> Region | None:
        """Return the region below some terms. Once the budget is spent, it must be small."""
        most = max(self._large_terms_left, _SMALL_REGION)
        region = region_of(roots, most)
        self._large_terms_left -= len(region.inner) if region else _SMALL_REGION
        return region

    def _needs(self, term: Term, rewriting: _Rewriting | None) -> list[Term]:
        """Return the terms that must be copied before this one."""
        if rewriting:
            own = () if rewriting.is_final else addends(term, self._is_private)[1]
            return [*rewriting.leaves, *own]
        if term.kind is NodeKind.SUM:
            return list(addends(term, self._is_private)[1])
        return [part for part, _ in term.parts]

    def _is_private(self, term: Term) -> bool:
        """Tell whether a term is used once and has no name, so that it may merge into its user."""
        return self._uses[term] == 1 and not self._has_label(term)

    def _built(self, term: Term, rewriting: _Rewriting | None) -> Quantity:
        graph, copies = self.graph, self._copies
        if rewriting:
            total = None if rewriting.is_final else self._sum(term)
            if total is None or rewriting.is_better_than(total):
                return rewriting.recipe.build([copies[leaf] for leaf in rewriting.leaves])
            return total
        if term.kind is NodeKind.ATOM:
            return graph.atom(term.expr, term.length, term.sample, term.residue)
        if term.kind is NodeKind.LINE:
            constant, slope, core = as_line(term)
            return graph.line(constant, slope, copies[core])
        if term.kind is NodeKind.PRODUCT:
            return self._product([(copies[part], int(power)) for part, power in term.parts])
        return self._sum(term)

    def _sum(self, term: Term) -> Quantity:
        constant, parts = addends(term, self._is_private)
        total = self.graph.total((self._copies[part], slope) for part, slope in parts.items())
        return constant + (self._gathered(total) if term in self._rewritten else total)

    def _product(self, powers: list[tuple[Quantity, int]]) -> Quantity:
        """Multiply. Where the factors share an atom, equal ones become a power."""
        product = self.graph.product(powers)
        atoms = [x.atoms for x, _ in powers if isinstance(x, Term)]
        if isinstance(product, Term) and sum(atoms) != product.atoms:
            scale, factors = self.graph.factors(product)
            if sum(factor.length for factor in factors) < product.length:
                product = self.graph.product(factors.items(), scale)
            return min([product, *self._multiplied_in(scale, factors)], key=length_of)
        return product

    def _multiplied_in(self, scale: Scalar, factors: Factors) -> Iterator[Quantity]:
        """Take factors into a sum where they cancel, as λ(1/λ - 1/Λ) becomes 1 - λ/Λ."""
        sums = [x for x, power in factors.items() if power == 1 and x.kind is NodeKind.SUM]
        if len(sums) == 1 and len(sums[0].parts) <= _MOST_ADDENDS_TO_MULTIPLY:
            divisor = {x: -power for x, power in factors.items() if x is not sums[0]}
            rows = self._rows_of(addends(sums[0])[1])
            if any(own.get(x, 0) * power > 0 for _, own in rows for x, power in divisor.items()):
                rows = [(scale * number, divided(own, divisor)) for number, own in rows]
                yield gathered(self.graph, rows, self.shortened)

    def _rows_of(self, parts: Mapping[Term, Scalar]) -> list[Row]:
        rows = ((slope, self.graph.factors(part)) for part, slope in parts.items())
        return [(slope * scale, factors) for slope, (scale, factors) in rows]

    def _labelled(self, term: Term, copy: Quantity) -> Quantity:
        """Return the copy of a term, written with the name of its gate or module if it has one."""
        if (label := self.record.labels.get(term.residue)) is None:
            return copy
        definition = self.graph.line(label.constant, label.slope, copy)
        if not isinstance(definition, Term) or definition.length < label.shortest:
            self.record.hint(definition, label.name)
            return copy
        name = self.graph.name(label.name, definition)
        if definition.kind is NodeKind.PRODUCT and definition.length <= _MOST_FACTORS_TO_MATCH:
            factors = self.graph.factors(definition)[1]
            self._named_products[next(iter(factors))] = name, factors
        return self.graph.line(over(-label.constant, label.slope), over(1, label.slope), name)

    def with_named_products(self, formula: Quantity) -> Quantity:
        """Write the name of an AND gate wherever a result has all of that gate's factors."""
        if not self._named_products or length_of(formula) > _MOST_FACTORS_TO_MATCH:
            return formula
        scale, factors = self.graph.factors(formula)
        pending = list(factors)
        for first in pending:
            name, own = self._named_products.get(first, (first, {}))
            if own and all(factors.get(x) == power for x, power in own.items()):
                factors = divided(factors, {**own, name: -1})
                pending.append(name)
                formula = self.graph.product(factors.items(), scale)
        return formula

    def rows(self, recorded: Quantity) -> list[Row]:
        """Return the addends of one of the record's sums, each shortened on its own.

        The list is empty for anything but a sum, and for a sum that must stay in one piece.
        """
        if not isinstance(recorded, Term) or as_line(recorded)[2].kind is not NodeKind.SUM:
            return []
        constant, parts = addends(recorded, self._is_private)
        if self._has_label(as_line(recorded)[2]) or not self._can_gather(recorded, len(parts)):
            return []
        rows = [self.graph.factors(k * self.copy(part)) for part, k in parts.items()]
        return rows + [(constant, {})] * bool(constant)

    def _can_gather(self, total: Term, count: int) -> bool:
        is_diagram = self.record.uses_names and total.length > _MOST_FACTORS_TO_GATHER
        size = min(total.length, count * total.atoms.bit_count())
        return size <= _MOST_FACTORS_TO_GATHER and not is_diagram

    def _gathered(self, total: Quantity) -> Quantity:
        if not isinstance(total, Term):
            return total
        constant, parts = addends(total)
        if len(parts) > 1 and not self._can_gather(total, len(parts)):
            return total
        shorter = constant + gathered(self.graph, self._rows_of(parts), self.shortened)
        return min(total, shorter, key=length_of)

    def shortened(self, total: Quantity) -> Quantity:
        """Shorten a sum whose addends have been shortened already."""
        if not isinstance(total, Term) or as_line(total)[2].kind is not NodeKind.SUM:
            return total
        if total not in self._shortened:
            self._shortened[total] = total
            best, rewriting = self._gathered(total), self._rewriting(total)
            if rewriting and rewriting.is_better_than(best):
                best = rewriting.recipe.build(rewriting.leaves)
            self._shortened[total] = best
        return self._shortened[total]
