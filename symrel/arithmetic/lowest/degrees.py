"""Find which degrees occur lowest in each wire, without computing the terms themselves.

Each generator is replaced by a random number times s to the power of its degree, so every wire
becomes a series in the one variable s. The arithmetic is modulo a large prime. A coefficient that
is not zero then looks like zero about once in 1e18 times.
"""

import math
import random
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from symrel.arithmetic.circuit import Wire, needed
from symrel.arithmetic.lowest.graded import Graded
from symrel.arithmetic.wiring import constant_of
from symrel.errors import ModelError, TooLarge

# Both are prime, and 4 has the order _EXPONENTS modulo _PRIME.
_EXPONENTS = 6_000_000_000_000_000_749
_PRIME = 2 * _EXPONENTS + 1
_SPARE_TERMS = 3
_MOST_TERMS_OF_A_FUNCTION = 300


class _Series(NamedTuple):
    """The terms as (degree, coefficient), lowest first. Nothing is known from ``cut`` on."""

    terms: list[tuple[int, int]]
    cut: float = math.inf

    @property
    def lowest(self) -> float:
        return self.terms[0][0] if self.terms else self.cut


class Degrees:
    """The degrees that occur in the wires of a circuit, given those of the generators."""

    def __init__(self, graded: Graded, degree_of: Callable[[Wire], int]) -> None:
        self._graded, self.degree_of = graded, degree_of
        self.lowest: dict[Wire, float] = {}
        """For each wire, a degree below which it has no term. It is infinite for zero."""
        self._random = random.Random(0)
        self._values: dict[int, dict[Wire, int]] = {_PRIME: {}, _EXPONENTS: {}}

    def first(self, outputs: Sequence[Wire], count: int) -> dict[Wire, list[int]]:
        """Return the lowest ``count`` degrees of each output, or all if it has fewer."""
        found: dict[Wire, list[int]] = {}
        length = count + _SPARE_TERMS
        while pending := [wire for wire in outputs if wire not in found]:
            series: dict[Wire, _Series] = {}
            wires = needed(pending)
            has_function = any(wire.kind in self._graded.series for wire in wires)
            if has_function and length > _MOST_TERMS_OF_A_FUNCTION + count:
                raise TooLarge(
                    f"the first {_MOST_TERMS_OF_A_FUNCTION} terms of the result's series do not "
                    "show its leading terms; ask for fewer orders"
                )
            self._evaluate(wires, _PRIME)
            for wire in wires:
                series[wire] = self._series(wire, series, length)
                self.lowest[wire] = max(series[wire].lowest, self.lowest.get(wire, -math.inf))
            for wire in pending:
                terms, cut = series[wire]
                is_whole = sum(x for _, x in terms) % _PRIME == self._values[_PRIME][wire]
                if len(terms) >= count or is_whole or cut == math.inf:
                    found[wire] = [degree for degree, _ in terms[:count]]
            length *= 2
        return found

    def _value(self, wire: Wire, modulus: int) -> int:
        if wire not in self._values[modulus]:
            self._evaluate(needed([wire]), modulus)
        return self._values[modulus][wire]

    def _evaluate(self, wires: Iterable[Wire], modulus: int) -> None:
        """Compute the value of each wire at s = 1, which is the sum of all terms of its series."""
        values = self._values[modulus]
        for wire in wires:
            if wire in values:
                continue
            kind, operands = wire.kind, [values[source] for source in wire.sources]
            if kind == "mul":
                value = operands[0] * operands[1]
            elif kind in ("add", "sub"):
                value = operands[0] + operands[1] if kind == "add" else operands[0] - operands[1]
            elif kind == "constant":
                number = constant_of(wire)
                value = number.numerator * pow(number.denominator, -1, modulus)
            elif kind == "inverse":
                if not operands[0]:
                    raise ModelError("the result divides by zero, so it has no leading terms")
                value = pow(operands[0], -1, modulus)
            elif kind == "exp" and modulus == _PRIME:
                # Like exp, this turns sums into products.
                value = pow(4, self._value(wire.sources[0], _EXPONENTS), _PRIME)
            else:
                value = self._random.randrange(1, modulus)
            values[wire] = value % modulus

    def _series(self, wire: Wire, known: dict[Wire, _Series], length: int) -> _Series:
        kind, value = wire.kind, self._values[_PRIME][wire]
        if not value:
            return _Series([])
        if kind in ("input", "constant"):
            return _Series([(self.degree_of(wire) if kind == "input" else 0, value)])
        x = known[wire.operands[0]]
        if kind == "mul":
            return _product(x, known[wire.operands[1]], length)
        if kind in ("add", "sub"):
            return _sum(x, known[wire.operands[1]], 1 if kind == "add" else -1, length)
        if kind == "inverse":
            return _Series([(-x.terms[0][0], value)])
        if x.lowest <= 0:
            raise ModelError("there are no leading terms, since a function's argument is not small")
        total, power = _Series([], (length + 1) * x.lowest), _Series([(0, 1)])
        for n in range(length + 1):
            if power.lowest >= total.cut:
                break
            total = _sum(total, power, self._value(self._graded.series[kind](n), _PRIME), length)
            power = _product(power, x, length)
        return total


def _sum(x: _Series, y: _Series, factor: int, length: int) -> _Series:
    """Return x + factor·y."""
    terms = dict(x.terms)
    for degree, coefficient in y.terms:
        terms[degree] = terms.get(degree, 0) + factor * coefficient
    return _shortened(terms, min(x.cut, y.cut), length)


def _product(x: _Series, y: _Series, length: int) -> _Series:
    cut = min(x.cut + y.lowest, y.cut + x.lowest)
    terms: dict[int, int] = {}
    for first, a in x.terms:
        for second, b in y.terms:
            if (degree := first + second) >= cut:
                break
            terms[degree] = terms.get(degree, 0) + a * b
    return _shortened(terms, cut, length)


def _shortened(terms: dict[int, int], cut: float, length: int) -> _Series:
    kept = [(n, value) for n in sorted(terms) if n < cut and (value := terms[n] % _PRIME)]
    return _Series(kept[:length], kept[length][0]) if len(kept) > length else _Series(kept, cut)
