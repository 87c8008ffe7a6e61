"""Which parts of a result get a name in the named form, and what the names are."""

from collections import Counter
from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple

import sympy

from symrel import symbols
from symrel.arithmetic.definitions import Namer, symbols_in
from symrel.arithmetic.short.graph import NodeKind, Quantity, Term, as_line, below

_LONGEST_BRACKET = 24
_DEEPEST_BRACKET = 3
_LONGEST_SHARED_FACTORS = 30
_SPECIAL_FUNCTIONS = {sympy.gamma: "Gamma", sympy.polygamma: "psi"}


class Names(NamedTuple):
    """The terms to define, parts first, and the special functions inside the atoms."""

    terms: dict[Term, sympy.Symbol]
    functions: dict[sympy.Expr, sympy.Symbol]
    lengths: list[int]  # Of each definition and each result.


def names_for(roots: Sequence[Quantity], hints: Mapping[int, sympy.Symbol]) -> Names:
    """Choose what to define, and name it.

    Gates and modules have their names already. Any other term gets one if it is a long bracket or
    if that saves symbols, and so does each gamma and digamma function.
    """
    terms = below(roots)
    atoms = [term for term in terms if term.kind is NodeKind.ATOM]
    chosen, lengths = _chosen(roots, terms, ())
    # If one component's law gets a name, all do, so that alike things look alike.
    laws = {atom for atom in atoms if atom.length > 1 and atom.residue in hints}
    if not laws.isdisjoint(chosen):
        chosen, lengths = _chosen(roots, terms, laws)
    namer = Namer(symbol.name for atom in atoms for symbol in symbols_in(atom.expr))
    names = {term: namer.like(term.expr) for term in chosen if term.kind is NodeKind.NAME}
    for term in chosen:
        if term not in names:
            wanted = hints.get(term.residue)
            names[term] = namer.numbered() if wanted is None else namer.like(wanted)
    functions = {x: namer.like(name) for x, name in _special_functions(atoms).items()}
    return Names({term: names[term] for term in chosen}, functions, lengths)


def _chosen(
    roots: Sequence[Quantity], terms: dict[Term, int], wanted: Container[Term]
) -> tuple[list[Term], list[int]]:
    """Return the terms that get a name, and the length of each definition and each result."""
    tops = [x for x in roots if isinstance(x, Term)]
    uses = Counter(as_line(top)[2] for top in tops)
    in_brackets: set[Term] = set()
    defining: set[Term] = set()
    for term in terms:
        if term.kind is not NodeKind.LINE:
            uses.update(as_line(part)[2] for part, _ in term.parts)
        if term.kind is NodeKind.NAME:
            defining.add(as_line(term.parts[0][0])[2])
        elif term.kind is NodeKind.PRODUCT:
            in_brackets.update(
                as_line(x)[2] for x, _ in term.parts if x.kind is not NodeKind.PRODUCT
            )
    outermost = _outermost_products(tops, terms)
    chosen, written = [], []
    lengths: dict[Term, int] = {}
    depths: dict[Term, int] = {}
    for term in terms:
        length = sum(lengths[part] for part, _ in term.parts) if term.parts else term.length
        depth = max((depths[part] for part, _ in term.parts), default=0)
        depth += term in in_brackets and term.kind is not NodeKind.ATOM
        # Two symbols, as in q + Δq or Q' - Q, say more than a numbered name would.
        if term in outermost:  # Each entry of a table shows its own factors, unless they are many.
            is_worth_it = uses[term] > 1 and length > _LONGEST_SHARED_FACTORS
        else:
            is_worth_it = (uses[term] - 1) * (length - 1) > 2 and (length > 2 or not term.parts)
        is_long = term in in_brackets and (length > _LONGEST_BRACKET or depth > _DEEPEST_BRACKET)
        is_defined = term in defining and uses[term] == 1
        is_needed = (is_worth_it or is_long) and not is_defined
        if is_needed or term.kind is NodeKind.NAME or term in wanted:
            chosen.append(term)
            written.append(1 + length)
            length, depth = 1, 0
        lengths[term], depths[term] = length, depth
    return chosen, written + [lengths[top] for top in tops]


def _outermost_products(tops: Sequence[Term], terms: dict[Term, int]) -> set[Term]:
    """Return the products that are factors of a whole result."""
    found = {core for constant, _, core in map(as_line, tops) if not constant}
    for term in reversed(terms):
        if term in found and term.kind is NodeKind.PRODUCT:
            found.update(part for part, _ in term.parts)
    return {term for term in found if term.kind is NodeKind.PRODUCT}


def _special_functions(atoms: list[Term]) -> dict[sympy.Expr, sympy.Symbol]:
    """Name the gamma and digamma functions of each component: Γ₁ for Γ(1 + 1/β), and so on."""
    exprs = (x.expr for x in atoms if not (x.expr.is_Symbol or x.expr.has(sympy.Integral)))
    found = set().union(*(expr.atoms(*_SPECIAL_FUNCTIONS) for expr in exprs))
    names = {}
    counts: Counter[tuple[str, tuple[str, ...]]] = Counter()
    for function in sorted((x for x in found if not x.args[-1].is_Atom), key=str):
        subscripts = filter(None, map(symbols.take_apart, function.free_symbols))
        owners = tuple({parts.name for parts in subscripts})
        stem, owner = key = _SPECIAL_FUNCTIONS[function.func], owners if len(owners) == 1 else ()
        counts[key] += 1
        names[function] = symbols.of_several(stem, [str(counts[key]), *owner])
    return names
