"""The terms of a circuit's wires, each up to the degree that the results need of it."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

import sympy

from symrel.arithmetic.circuit import Wire, needed
from symrel.arithmetic.expressions import Translator
from symrel.arithmetic.lowest.degrees import Degrees
from symrel.arithmetic.lowest.graded import Generator, Graded
from symrel.arithmetic.polynomial import Polynomial, plus_multiple
from symrel.arithmetic.values import as_sympy
from symrel.arithmetic.wiring import constant_of
from symrel.errors import TooLarge
from symrel.size_limits import limits

RationalTerms = dict[int, int | Fraction]
"""The coefficient of each monomial. A monomial is an int with a signed field for each exponent."""

ByDegree = dict[int, RationalTerms]

_WORK_PER_TERM = 400
"""A computation may touch this many times ``limits.terms`` terms, which limits its time."""
_BITS_FOR_A_SERIES = 12


class Truncated:
    """Polynomials in the generators and their inverses, sorted by degree."""

    def __init__(self, graded: Graded, degrees: Degrees) -> None:
        self._graded, self._degrees = graded, degrees
        self.generators: list[Generator] = []
        self._places: dict[sympy.Expr, int] = {}
        self._constants: dict[Wire, ByDegree] = {}
        self._width = 0
        self._work_left = _WORK_PER_TERM * limits.terms

    def up_to(self, highest: Mapping[Wire, int]) -> dict[Wire, ByDegree]:
        """Return the terms of some wires, each up to a degree. Call it only once."""
        wires, lowest = needed(highest), self._degrees.lowest
        self._width = self._bits_per_exponent(wires)
        needs: dict[Wire, float] = dict(highest)
        readers = Counter(list(highest))
        for wire in reversed(wires):
            if (need := needs.get(wire, -math.inf)) < lowest[wire]:
                continue
            for source, other in zip(wire.sources, reversed(wire.sources), strict=True):
                own = need - lowest[other] if wire.kind == "mul" else need
                own = lowest[source] if wire.kind == "inverse" else own
                needs[source] = max(own, needs.get(source, own))
                readers[source] += 1
        found: dict[Wire, ByDegree] = {}
        for wire in wires:
            if (need := needs.get(wire, -math.inf)) >= lowest[wire]:
                operands = [found.get(source, {}) for source in wire.sources]
                found[wire] = self._step(wire, operands, lowest[wire], need)
                for source in wire.sources:
                    readers[source] -= 1
                    if not readers[source]:
                        found.pop(source, None)
        return {wire: found.get(wire, {}) for wire in highest}

    def _bits_per_exponent(self, wires: Sequence[Wire]) -> int:
        most: dict[Wire, int] = {}
        for wire in wires:
            sizes = [most[source] for source in wire.sources]
            size = sum(sizes) if wire.kind == "mul" else max(sizes, default=wire.kind == "input")
            most[wire] = size << _BITS_FOR_A_SERIES * (wire.kind in self._graded.series)
        # There is room for the sign, and for the quotient of two monomials.
        return max(most.values(), default=0).bit_length() + 3

    def _step(self, wire: Wire, operands: list[ByDegree], low: float, high: float) -> ByDegree:
        """Compute a wire's terms of the degrees from low to high, from those of its operands."""
        if wire.kind == "mul":
            return self._product(operands[0], operands[1], high)
        if wire.kind in ("add", "sub"):
            return self._sum(operands[0], operands[1], 1 if wire.kind == "add" else -1, low, high)
        if wire.kind == "constant":
            return {0: {0: _simplest(constant_of(wire))}} if constant_of(wire) else {}
        if wire.kind == "input":
            return {self._degrees.degree_of(wire): {self._unit(self._graded.generators[wire]): 1}}
        if wire.kind == "inverse":
            ((degree, terms),) = operands[0].items()
            if len(terms) > 1:
                return {0: {-self._unit(Generator(self.to_sympy(terms), sympy.S.Zero)): 1}}
            return {-degree: {-m: _simplest(1 / Fraction(c)) for m, c in terms.items()}}
        total: ByDegree = {}
        power: ByDegree = {0: {0: 1}}
        n = 0
        while power:
            term = self._product(self._constant(self._graded.series[wire.kind](n)), power, high)
            total = self._sum(total, term, 1, low, high)
            power, n = self._product(power, operands[0], high), n + 1
        return total

    def _constant(self, output: Wire) -> ByDegree:
        """Return all the terms of a wire that depends on no small symbol."""
        for wire in needed([output]):
            if wire not in self._constants:
                operands = [self._constants[source] for source in wire.sources]
                self._constants[wire] = self._step(wire, operands, 0, 0)
        return self._constants[output]

    def _sum(self, x: ByDegree, y: ByDegree, sign: int, low: float, high: float) -> ByDegree:
        total = {degree: terms for degree, terms in x.items() if low <= degree <= high}
        for degree, terms in y.items():
            if low <= degree <= high:
                self._include(total, degree, terms, {0: sign}, is_shared=True)
        return total

    def _product(self, x: ByDegree, y: ByDegree, high: float) -> ByDegree:
        total: ByDegree = {}
        for first, a in x.items():
            for second, b in y.items():
                if first + second <= high:
                    self._include(total, first + second, *((a, b) if len(a) > len(b) else (b, a)))
        return total

    def _include(
        self,
        total: ByDegree,
        degree: int,
        many: RationalTerms,
        few: RationalTerms,
        is_shared: bool = False,
    ) -> None:
        """Add a product to the terms of one degree, which are copied first if they are shared."""
        terms = total.pop(degree, {}).copy() if is_shared else total.pop(degree, {})
        for monomial, factor in few.items():
            terms = plus_multiple(terms, many, monomial, factor)
            self._work_left -= len(many)
            if self._work_left < 0 or len(terms) > limits.terms:
                raise TooLarge(
                    f"the leading terms are too many for limits.terms = {limits.terms:,}; ask for "
                    "fewer orders or for one entry of the table, or give numbers or one symbol "
                    "for all with .given(q=...)"
                )
        if terms:
            total[degree] = terms

    def _unit(self, generator: Generator) -> int:
        """Return the monomial that is just this generator. A new generator gets a bit field."""
        if generator.expr not in self._places:
            self._places[generator.expr] = len(self.generators)
            self.generators.append(generator)
        return 1 << self._width * self._places[generator.expr]

    def powers(self, monomial: int) -> Iterator[tuple[Generator, int]]:
        """Yield each generator in a monomial with its exponent."""
        half = 1 << self._width - 1
        while monomial:
            place = ((monomial & -monomial).bit_length() - 1) // self._width
            offset = place * self._width
            exponent = ((monomial >> offset) + half) % (2 * half) - half
            monomial -= exponent << offset
            yield self.generators[place], exponent

    def common_monomial(self, monomials: Sequence[int]) -> int:
        """Return the monomial that has each generator's least exponent among some."""
        rows = [dict(self.powers(monomial)) for monomial in monomials]
        used = set().union(*rows)
        return sum(min(row.get(x, 0) for row in rows) * self._unit(x) for x in used)

    def to_sympy(self, terms: RationalTerms) -> sympy.Expr:
        """Return the sum of some terms."""
        rows = [(c, list(self.powers(monomial))) for monomial, c in terms.items()]
        used = {power for _, powers in rows for power in powers}
        if all(x.expr.is_Symbol and exponent == 1 for x, exponent in used):
            return _multilinear([(c, [x.expr for x, _ in powers]) for c, powers in rows])
        return sympy.Add(*(
            sympy.Mul(as_sympy(c), *(x.expr**exponent for x, exponent in powers))
            for c, powers in rows
        ))  # fmt: skip


def _multilinear(rows: list[tuple[int | Fraction, list[sympy.Symbol]]]) -> sympy.Expr:
    """Add products of symbols through a ``Translator``, which is far faster than SymPy."""
    translator = Translator(Counter({symbol for _, symbols in rows for symbol in symbols}))
    offsets = dict(zip(translator.generators, translator.ring.offsets, strict=True))
    denominator = math.lcm(*(c.denominator for c, _ in rows))
    terms = {sum(1 << offsets[x] for x in symbols): int(c * denominator) for c, symbols in rows}
    return translator.to_sympy(Polynomial(translator.ring, terms, denominator))


def _simplest(number: Fraction) -> int | Fraction:
    """Return a whole number as an int, which is far faster."""
    return number.numerator if number.denominator == 1 else number
