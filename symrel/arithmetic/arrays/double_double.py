"""Arrays of numbers with 31 digits, each the sum of two floats."""

import math
import zlib
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from symrel.arithmetic.arrays.precisions import UNDERFLOW, Planes, Precision, nearest_float
from symrel.arithmetic.arrays.special import Special
from symrel.arithmetic.bounded import halves
from symrel.arithmetic.quadrature import Array
from symrel.arithmetic.values import Floats

_LOG_2 = Fraction("0.69314718055994530941723212145817656807550013436")
_TERMS_OF_EXP = 25  # Enough for an argument up to ln(2)/2.
_RANGE_OF_EXP = 700
_FLOATS = Precision()

# This prime is small enough that floats can find the quotient when a product is reduced by it.
_PRIME = 1_000_000_000_000_037
_LOWEST_EXPONENT = -1126
_POWERS_OF_TWO = np.array([pow(2, n, _PRIME) for n in range(_LOWEST_EXPONENT, 972)])


def _normalised(high: Array, low: Array) -> tuple[Array, Array]:
    total = high + low
    return total, low - (total - high)


class DoubleDouble(Precision):
    """The planes are the nearest float, the error, and what the nearest float leaves out."""

    planes = 3
    bytes_per_number = 24
    epsilon = 2.0**-103

    def of_floats(self, values: Floats) -> Planes:
        return values, np.zeros_like(values), np.zeros_like(values)

    def of_fractions(self, values: Sequence[Fraction]) -> Planes:
        rows = []
        for value in values:
            high = nearest_float(value)
            rest = value - Fraction(high) if math.isfinite(high) else value
            low = nearest_float(rest)
            rows.append((high, 0 if rest == low else self.epsilon * abs(high) + UNDERFLOW, low))
        return list(np.array(rows, float).reshape(-1, 3).T)

    def add(self, x: Planes, y: Planes) -> Planes:
        total = x[0] + y[0]
        part = total - x[0]
        lows = x[2] + y[2]
        rest = (x[0] - (total - part)) + (y[0] - part) + lows
        high, low = _normalised(total, rest)
        return high, x[1] + y[1] + 2.0**-52 * (abs(lows) + abs(rest)), low

    def sub(self, x: Planes, y: Planes) -> Planes:
        return self.add(x, (-y[0], y[1], -y[2]))

    def mul(self, x: Planes, y: Planes) -> Planes:
        product = x[0] * y[0]
        (a, b), (c, d) = halves(x[0]), halves(y[0])
        rest = a * c - product + a * d + b * c + b * d + (x[0] * y[2] + x[2] * y[0])
        high, low = _normalised(product, rest)
        return high, self.product_error(x, y), low

    def div(self, x: Planes, y: Planes) -> Planes:
        first = x[0] / (y[0] + 0)
        rest = self.sub(x, self.mul(self.of_floats(first), y))[0]
        high, low = _normalised(first, np.where(y[0] == 0, 0, rest / y[0]))
        return high, 4 * self.quotient_error(high, x, y), low

    def call(self, kind: str, special: Special, operands: Sequence[Planes]) -> Planes:
        rounded = [(x[0], x[1] + abs(x[2])) for x in operands]
        value, error = _FLOATS.call(kind, special, rounded)
        rough = value, error, np.zeros_like(value)
        if kind == "exp":
            fine = self._exp(operands[0])
        elif kind == "log":
            fine = self._log(operands[0])
        elif kind == "Pow":
            fine = self._exp(self.mul(operands[1], self._log(operands[0])))
        else:
            return rough
        return [np.where(fine[1] < error, a, b) for a, b in zip(fine, rough, strict=True)]

    def _exp(self, x: Planes) -> Planes:
        """Sum the series of exp(x - n·ln 2), and double it n times."""
        is_in_range = (abs(x[0]) < _RANGE_OF_EXP) & (x[1] < 1e-3)
        doublings = np.where(is_in_range, np.rint(x[0] / math.log(2)), 0)
        rest = self.sub(x, self.mul(self.of_floats(doublings), self.of_fractions([_LOG_2])))
        factors = [Fraction(1, math.factorial(n)) for n in reversed(range(_TERMS_OF_EXP))]
        total, *others = zip(*self.of_fractions(factors), strict=True)
        series: Planes = total
        for factor in others:
            series = self.add(self.mul(series, rest), factor)
        error = series[1] + abs(rest[0]) ** _TERMS_OF_EXP * 2 * float(factors[0])
        high, error, low = np.ldexp([series[0], error, series[2]], doublings.astype(int))
        return high, np.where(is_in_range, error + UNDERFLOW, np.inf), low

    def _log(self, x: Planes) -> Planes:
        """Improve the float's logarithm by one step of Newton's method."""
        guess = np.log(x[0])
        ratio = self.mul(x, self._exp(self.of_floats(-guess)))
        high, error, low = self.sub(ratio, self.of_floats(np.ones(1)))
        error = np.where(error < 0.1, error + (abs(high) + error) ** 2, np.inf)
        return self.add(self.of_floats(guess), (high, error, low))


class WithExactZeros(Precision):
    """Double-doubles with a fourth plane: the exact value modulo a prime.

    No number of digits shows that a difference is exactly zero. Here it is taken to be zero if
    it is within its error of zero and its residue is zero, which by chance happens once in 1e15.
    """

    planes = 4
    bytes_per_number = 32
    _numbers = DoubleDouble()

    def of_floats(self, values: Floats) -> Planes:
        return *self._numbers.of_floats(values), _residues(values)

    def of_fractions(self, values: Sequence[Fraction]) -> Planes:
        residues = [x.numerator * pow(x.denominator, _PRIME - 2, _PRIME) % _PRIME for x in values]
        return *self._numbers.of_fractions(values), np.array(residues, float)

    def step(self, kind: str, special: Special | None, operands: Sequence[Planes]) -> Planes:
        if kind == "choose":
            return self.choose(*operands)
        high, error, low = self._numbers.step(kind, special, [x[:3] for x in operands])
        first, *others = (x[3] for x in operands)
        if special is not None:
            # Any residue will do for a function's value, if equal arguments give the same.
            residue = np.full_like(high, zlib.crc32(kind.encode()))
            for argument in (first, *others):
                residue = _product(residue, _inverse(_reduced(argument + residue)))
            residue = np.where(error == 0, _residues(high), residue)
        elif kind in ("mul", "div"):
            residue = _product(first, others[0] if kind == "mul" else _inverse(others[0]))
        else:
            residue = _reduced(first + others[0] if kind == "add" else first - others[0])
            is_zero = (residue == 0) & (abs(high) <= error) & (error < np.inf)
            high, error, low = (np.where(is_zero, 0.0, x) for x in (high, error, low))
        return high, error, low, residue


def _reduced(x: Array) -> Array:
    """Reduce whole floats modulo the prime, to a remainder of either sign."""
    return np.asarray(x - np.rint(x / _PRIME) * _PRIME)


def _product(x: Array, y: Array) -> Array:
    # Both products overflow 64 bits, but their difference is small and so comes out right.
    quotient = np.rint(x * y / _PRIME).astype(np.int64)
    return np.asarray(x.astype(np.int64) * y.astype(np.int64) - quotient * _PRIME, float)


def _inverse(x: Array) -> Array:
    result = x
    for bit in f"{_PRIME - 2:b}"[1:]:
        result = _product(result, result)
        if bit == "1":
            result = _product(result, x)
    return result


def _residues(values: Floats) -> Array:
    mantissas, exponents = np.frexp(np.where(np.isfinite(values), values, math.pi))
    whole = np.fmod(np.ldexp(mantissas, 53), _PRIME)
    return _product(whole, _POWERS_OF_TWO[exponents - 53 - _LOWEST_EXPONENT].astype(float))
