"""Formulas as a graph of sums and products, in which equal formulas are one node.

Each node carries its residue: its value at a random point, modulo a prime of 128 bits. Two
different formulas almost never have the same residue. So comparing residues shows whether a formula
is zero, or equals an earlier one, without multiplying anything out.
"""

from __future__ import annotations

import heapq
import math
import random
from collections.abc import Callable, Iterable, Mapping
from enum import Enum, auto
from fractions import Fraction
from functools import lru_cache
from typing import cast

import sympy

from symrel.errors import TooLong
from symrel.size_limits import limits, python_nodes

Scalar = int | Fraction

# Not a Mersenne prime, modulo which the powers of 1/2 would soon repeat.
_PRIME = 244418640704343410224161820979800372289
_LARGEST_FLOAT = 1e300
_SIGNS, _COMPLEMENTS = ((0, 1), (0, -1)), ((1, -1), (-1, 1))
_PYTHON_NODES_PER_TERM = 4  # A term takes about as much memory as that many nodes of a diagram.


class NodeKind(Enum):
    """What a node is."""

    ATOM = auto()  # A symbol, or a function such as exp(-λt): its ``expr``.
    SUM = auto()  # Two or more parts with coefficients, and no constant.
    LINE = auto()  # A constant plus a multiple of one part, such as 1 - x.
    PRODUCT = auto()  # Parts with whole exponents, and no coefficient.
    NAME = auto()  # The symbol ``expr``, which stands for its one part.


class Term:
    """A node of a ``Graph``. It adds to and multiplies by ints, fractions and its own kind.

    Attributes
    ----------
    parts
        The nodes below it, each with its coefficient or its exponent.
    number
        Its place in the graph, which comes after those of its parts.
    length
        How often a symbol occurs in it when it is written out.
    atoms
        The atoms that it holds, as a bit mask.
    sample
        Its value where the symbols are small and positive. A difference is written the way round
        that is positive there, as in Q' - Q.
    """

    __slots__ = (
        "atoms", "constant", "expr", "graph", "kind", "length", "number", "parts", "residue",
        "sample",
    )  # fmt: skip

    def __init__(
        self, graph: Graph, kind: NodeKind, parts: Parts, residue: int, length: int, number: int
    ) -> None:
        self.graph, self.kind, self.parts = graph, kind, parts
        self.residue, self.length, self.number = residue, length, number
        self.constant: Scalar = 0
        self.expr: sympy.Expr = None
        self.atoms = 0
        for part, _ in parts:
            self.atoms = self.atoms | part.atoms if self.atoms else part.atoms
        self.sample = _sample(kind, parts)

    def __add__(self, other: Quantity) -> Quantity:
        return self.graph.add(self, other) if isinstance(other, _QUANTITY) else NotImplemented

    def __mul__(self, other: Quantity) -> Quantity:
        if isinstance(other, Term):
            return self.graph.product([(self, 1), (other, 1)])
        return self.graph.line(0, other, self) if isinstance(other, Scalar) else NotImplemented

    def __neg__(self) -> Quantity:
        return self.graph.line(0, -1, self)

    def __sub__(self, other: Quantity) -> Quantity:
        return self + -other

    def __rsub__(self, other: Scalar) -> Quantity:
        return self.graph.line(other, -1, self)

    def __pow__(self, exponent: int) -> Quantity:
        return self.graph.product([(self, exponent)])

    __radd__ = __add__
    __rmul__ = __mul__


Quantity = Term | Scalar
"""A formula: a term of a graph, or a plain number."""
Parts = tuple[tuple[Term, Scalar], ...]
Factors = dict[Term, int]
"""The factors of a product, with their exponents."""

_QUANTITY = (Term, int, Fraction)


def _sample(kind: NodeKind, parts: Iterable[tuple[Term, Scalar]]) -> float:
    try:
        if kind is NodeKind.PRODUCT:
            return math.prod([part.sample ** int(power) for part, power in parts])
        return sum([part.sample * slope for part, slope in parts])
    except ArithmeticError:
        return math.nan


def length_of(formula: Quantity) -> int:
    """Count how often a symbol occurs in a formula."""
    return formula.length if isinstance(formula, Term) else 0


def as_line(term: Term) -> tuple[Scalar, Scalar, Term]:
    """Return c, k and x such that the term is c + k·x, and x is not of the kind LINE."""
    if term.kind is NodeKind.LINE:
        ((core, slope),) = term.parts
        return term.constant, slope, core
    return 0, 1, term


def over(top: Scalar, bottom: Scalar) -> Scalar:
    """Divide two numbers. A whole result is an int, which is far faster than a fraction."""
    if bottom in (1, -1):
        return top * bottom
    quotient = Fraction(top) / bottom
    return quotient.numerator if quotient.denominator == 1 else quotient


def content(numbers: Iterable[Scalar]) -> Scalar:
    """Return the positive factor that is worth taking out of the coefficients of a sum."""
    sizes = {x if x > 0 else -x for x in numbers}
    if len(sizes) == 1:
        return sizes.pop()
    return math.gcd(*map(int, sizes)) if all(x.denominator == 1 for x in sizes) else 1


@lru_cache(maxsize=1 << 12)
def _inverse(whole: int) -> int:
    return pow(whole, -1, _PRIME)


def _residue(number: Scalar) -> int:
    return number if type(number) is int else number.numerator * _inverse(number.denominator)


class Graph:
    """The formulas made so far. Of several equal ones, it hands out the shortest."""

    def __init__(self) -> None:
        self._known: dict[int, Quantity] = {0: 0, 1: 1}
        self._atoms: dict[sympy.Expr, Term] = {}
        self._multiples: dict[Term, tuple[Scalar, Term]] = {}
        self._random = random.Random(0)
        self.size = 0
        self.most_terms = python_nodes() // _PYTHON_NODES_PER_TERM

    def clear(self) -> None:
        """Forget the nodes, so that they are freed without waiting for the cycle collector."""
        self._known.clear()
        self._atoms.clear()
        self._multiples.clear()

    def _new(self, kind: NodeKind, parts: Parts, residue: int, length: int) -> Term:
        self.size += 1
        if self.size > self.most_terms:
            raise self.too_large()
        term = self._known[residue] = Term(self, kind, parts, residue, length, self.size)
        return term

    @staticmethod
    def too_large() -> TooLong:
        """Make the error for a formula that takes too many steps."""
        return TooLong(
            f"the formula takes too many steps for limits.nodes = {limits.nodes:,}; give numbers "
            "with .given(q=...), or analyse the parts one at a time"
        )

    def _known_as(self, residue: int, length: int, is_quotient: bool) -> Quantity | None:
        """Look for a known x such that x, -x, 1 - x or x - 1 has this residue and is no longer."""
        best = None
        for constant, sign in _SIGNS if is_quotient else _SIGNS + _COMPLEMENTS:
            found = self._known.get(sign * (residue - constant) % _PRIME)
            if found is not None and length_of(found) <= length:
                best, length = (constant, sign, found), length_of(found) - 1
        return None if best is None else self.line(*best)

    def atom(
        self, expr: sympy.Expr, length: int, sample: float, residue: int | None = None
    ) -> Term:
        """Return the node of an expression that is not taken apart."""
        if expr not in self._atoms:
            residue = self._random.randrange(_PRIME) if residue is None else residue
            atom = self._atoms[expr] = self._new(NodeKind.ATOM, (), residue, length)
            atom.expr, atom.atoms, atom.sample = expr, 1 << len(self._atoms), sample
        return self._atoms[expr]

    def name(self, symbol: sympy.Symbol, term: Term) -> Term:
        """Return a name that stands for a term from now on."""
        named = self._new(NodeKind.NAME, ((term, 1),), term.residue, 1)
        named.expr = symbol
        return named

    def line(self, constant: Scalar, slope: Scalar, formula: Quantity) -> Quantity:
        """Return constant + slope·formula. So 1 - (1 - x) is x."""
        if not isinstance(formula, Term):
            return constant + slope * formula
        multiple = None
        if formula.constant and not constant and slope not in (1, -1):
            own, plain = self._multiples.get(formula, (1, formula))
            multiple = slope * own, plain
        if formula.kind is NodeKind.LINE:
            own_constant, own_slope, formula = as_line(formula)
            constant, slope = constant + slope * own_constant, slope * own_slope
        if not slope or (slope == 1 and not constant):
            return formula if slope else constant
        residue = (_residue(constant) + _residue(slope) * formula.residue) % _PRIME
        known = self._known.get(residue)
        if known is not None and length_of(known) <= formula.length:
            return known
        line = self._new(NodeKind.LINE, ((formula, slope),), residue, formula.length)
        line.constant = constant
        line.sample += constant if -_LARGEST_FLOAT < constant < _LARGEST_FLOAT else math.nan
        if multiple:
            self._multiples[line] = multiple
        return line

    def add(self, first: Term, second: Quantity) -> Quantity:
        """Return a sum of two, where x + (1 - x)·y becomes 1 - (1 - x)(1 - y)."""
        if not isinstance(second, Term):
            return self.line(second, 1, first)
        for term, product in ((first, second), (second, first)):
            if (merged := self._into_product(term, product)) is not None:
                return merged
        return self.total([(first, 1), (second, 1)])

    def _into_product(self, term: Term, product: Term) -> Quantity | None:
        """Return term + k·f·g as a + f·(b + k·g), if the term is a + b·f."""
        shift, scale, pair = as_line(product)
        if shift or pair.kind is not NodeKind.PRODUCT or len(pair.parts) != 2:
            return None
        constant, slope, core = as_line(term)
        for (factor, power), (other, exponent) in (pair.parts, pair.parts[::-1]):
            own_constant, own_slope, own_core = as_line(factor)
            if own_core is core and power == exponent == 1:
                b = over(slope, own_slope)
                a = constant - b * own_constant
                if a in (0, 1) or own_constant in (0, -own_slope):
                    return a + factor * self.line(b, scale, other)
        return None

    def total(self, addends: Iterable[tuple[Quantity, Scalar]]) -> Quantity:
        """Return the sum of some formulas, each times a coefficient."""
        constant: Scalar = 0
        slopes: dict[Term, Scalar] = {}
        for addend, weight in addends:
            if isinstance(addend, Term):
                shift, slope, core = as_line(addend)
                slopes[core] = slopes.get(core, 0) + weight * slope
            else:
                shift = addend
            constant += weight * shift if shift else 0
        parts = [(core, slope) for core, slope in slopes.items() if slope]
        if len(parts) < 2:
            return self.line(constant, parts[0][1], parts[0][0]) if parts else constant
        scale = content(slope for _, slope in parts)
        signs = {slope > 0 for _, slope in parts}
        if signs == {False} or (len(signs) == 2 and _sample(NodeKind.SUM, parts) < 0):
            scale = -scale
        if scale != 1:
            parts = [(core, over(slope, scale)) for core, slope in parts]
        residue = sum(_residue(slope) * core.residue for core, slope in parts) % _PRIME
        return self.line(constant, scale, self._node(NodeKind.SUM, tuple(parts), residue))

    def product(self, powers: Iterable[tuple[Quantity, int]], scale: Scalar = 1) -> Quantity:
        """Return a number times the product of some formulas, each to a whole power."""
        parts, residue = [], 1
        for formula, power in powers:
            number, factor = self.without_scale(formula)
            if number != 1 and power:
                scale = scale * number**power if power > 0 else over(scale, number**-power)
            if factor is not None and power:
                parts.append((factor, power))
                own = factor.residue if power == 1 else pow(factor.residue, power, _PRIME)
                residue = residue * own % _PRIME
        if not parts or not scale:
            return scale
        if len(parts) == 1 and parts[0][1] == 1:
            return self.line(0, scale, parts[0][0])
        return self.line(0, scale, self._node(NodeKind.PRODUCT, tuple(parts), residue))

    def _node(self, kind: NodeKind, parts: Parts, residue: int) -> Quantity:
        """Return a sum or a product of these parts, or an equal formula that is known already."""
        length = sum(part.length for part, _ in parts)
        # A quotient such as a/(a + b) must not be written as 1 - b/(a + b).
        is_quotient = kind is NodeKind.PRODUCT and any(power < 0 for _, power in parts)
        known = self._known_as(residue, length, is_quotient)
        return self._new(kind, parts, residue, length) if known is None else known

    def without_scale(self, formula: Quantity) -> tuple[Scalar, Term | None]:
        """Split a formula into a number and a factor, such as 2x - 2 into -2 and 1 - x."""
        if not isinstance(formula, Term):
            return formula, None
        constant, slope, core = as_line(formula)
        if not constant:
            return slope, core
        if formula in self._multiples:  # So 0.9·(1 - 0.2x) does not become 0.9 - 0.18x.
            number, line = self._multiples[formula]
            own, factor = self.without_scale(line)
            return number * own, factor
        scale = content((constant, slope))
        if constant == -slope and core.kind is NodeKind.PRODUCT and core.sample > 1:
            scale = slope  # As in (1 + r)³ - 1.
        elif constant < 0 and (constant + slope <= 0 or constant == -scale):
            scale = -scale
        elif scale == 1 and abs(slope) != 1 and 0 < constant < 1 and 0 < constant + slope < 1:
            scale = max(constant, constant + slope)  # What is left is a probability that reaches 1.
        if scale != 1:
            plain = self.line(over(constant, scale), over(slope, scale), core)
            if isinstance(plain, Term) and as_line(plain)[2] is core:
                return scale, plain
        return 1, formula

    def factors(
        self, formula: Quantity, opens: Callable[[Term], bool] = lambda term: True
    ) -> tuple[Scalar, Factors]:
        """Take a formula apart into a number and factors. ``opens`` picks the products to enter."""
        scale, top = self.without_scale(formula)
        found: Factors = {}
        pending = [] if top is None else [(top, 1)]
        while pending:
            factor, power = pending.pop()
            if factor.kind is NodeKind.PRODUCT and opens(factor):
                parts = cast("tuple[tuple[Term, int], ...]", factor.parts[::-1])
                pending += parts if power == 1 else [(part, power * own) for part, own in parts]
            else:
                found[factor] = found.get(factor, 0) + power
        return scale, {factor: power for factor, power in found.items() if power}


def addends(
    term: Term, opens: Callable[[Term], bool] = lambda term: True
) -> tuple[Scalar, Mapping[Term, Scalar]]:
    """Take a term apart into a constant and addends. ``opens`` picks the sums to enter."""
    constant, slope, top = as_line(term)
    found = {top: slope}
    # From the top down, so that a sum that is reached in several ways is entered once.
    sums = [(-top.number, top)] if top.kind is NodeKind.SUM else []
    while sums:
        _, inner = heapq.heappop(sums)
        weight = found.pop(inner)
        for part, own in inner.parts:
            if part not in found and part.kind is NodeKind.SUM and opens(part):
                heapq.heappush(sums, (-part.number, part))
            found[part] = found.get(part, 0) + weight * own
    ordered = sorted(found, key=lambda addend: addend.number)
    return constant, {addend: found[addend] for addend in ordered if found[addend]}


def below(roots: Iterable[Quantity]) -> dict[Term, int]:
    """Return the terms that some formulas hold, parts first, each with its number of uses."""
    uses: dict[Term, int] = {}
    pending = [root for root in roots if isinstance(root, Term)]
    while pending:
        term = pending.pop()
        uses[term] = uses.get(term, 0) + 1
        if uses[term] == 1:
            pending += [part for part, _ in term.parts]
    return {term: uses[term] for term in sorted(uses, key=lambda term: term.number)}
