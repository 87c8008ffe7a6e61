"""Truncated polynomials that act as numbers.

A formula that is run on them returns its derivatives along with its value.
"""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal, getcontext
from functools import reduce
from itertools import zip_longest

from symrel.arithmetic.values import Number
from symrel.errors import TooLarge
from symrel.size_limits import limits

NOISY_DIGITS = 50
"""The last digits of a long decimal, where rounding errors may have gathered."""


def net(first: Number, second: Number) -> Number:
    """Add two numbers. Decimals that cancel down to their rounding errors give exactly zero."""
    total = first + second
    if isinstance(total, Decimal) and total and isinstance(first, Decimal) and first:
        digits_lost = first.adjusted() - total.adjusted()
        if digits_lost > getcontext().prec - NOISY_DIGITS:
            return Decimal(0)
    return total


def net_sum(numbers: Iterable[Number]) -> Number:
    """Add numbers that may cancel."""
    return reduce(net, numbers, 0)


class Arithmetic:
    """The operators that follow from addition and multiplication."""

    __slots__ = ()

    def __add__(self, other: Number) -> Number:
        raise NotImplementedError

    def __mul__(self, other: Number) -> Number:
        raise NotImplementedError

    def __radd__(self, other: Number) -> Number:
        return self + other

    def __rmul__(self, other: Number) -> Number:
        return self * other

    def __neg__(self) -> Number:
        return self * -1

    def __sub__(self, other: Number) -> Number:
        return self + -other

    def __rsub__(self, other: Number) -> Number:
        return -self + other


class Series(Arithmetic):
    """A polynomial in the size s of a change, cut off after the power ``order``."""

    __slots__ = ("coefficients", "order")

    def __init__(self, coefficients: list[Number], order: int) -> None:
        self.coefficients = coefficients[: order + 1]
        self.order = order

    @staticmethod
    def coefficients_of(number: Number) -> list[Number]:
        """Return the coefficients of a series, or of a constant."""
        return number.coefficients if isinstance(number, Series) else [number]

    def __add__(self, other: Number) -> Series:
        pairs = zip_longest(self.coefficients, self.coefficients_of(other), fillvalue=0)
        return Series([net(mine, theirs) for mine, theirs in pairs], self.order)

    def __mul__(self, other: Number) -> Series:
        theirs = self.coefficients_of(other)
        size = min(len(self.coefficients) + len(theirs) - 1, self.order + 1)
        product: list[Number] = [0] * size
        for start, factor in enumerate(self.coefficients):
            if factor:
                for power, coefficient in enumerate(theirs[: size - start], start):
                    product[power] = net(product[power], factor * coefficient)
        return Series(product, self.order)


class Leading(Arithmetic):
    """The highest term of a polynomial in s. It keeps its degree even if its coefficient is 0.

    If s is put for k variables of a multilinear function, the coefficient of s^k is the mixed
    derivative by those variables. Lower terms never contribute to it, so they are dropped.
    """

    __slots__ = ("coefficient", "degree")

    def __init__(self, degree: int, coefficient: Number) -> None:
        self.degree = degree
        self.coefficient = coefficient

    @classmethod
    def of(cls, number: Number) -> Leading:
        """Return a leading term as it is, and a constant as one of degree 0."""
        return number if isinstance(number, Leading) else cls(0, number)

    def __add__(self, other: Number) -> Leading:
        term = self.of(other)
        if self.degree != term.degree:
            return self if self.degree > term.degree else term
        return Leading(self.degree, net(self.coefficient, term.coefficient))

    def __mul__(self, other: Number) -> Leading:
        term = self.of(other)
        return Leading(self.degree + term.degree, self.coefficient * term.coefficient)


class Expansion(Arithmetic):
    """A multilinear polynomial in markers ε₀, ε₁, ..., cut off after products of ``order``.

    ``terms`` maps a set of markers, as a bit mask, to its coefficient. The factors of a
    product must not share a marker, which holds throughout the sweep of a diagram.
    """

    __slots__ = ("order", "terms")

    def __init__(self, terms: dict[int, Number], order: int) -> None:
        self.terms = terms
        self.order = order

    @staticmethod
    def terms_of(number: Number) -> dict[int, Number]:
        """Return the terms of an expansion, or of a constant."""
        return number.terms if isinstance(number, Expansion) else {0: number}

    def __add__(self, other: Number) -> Expansion:
        terms = self.terms.copy()
        for markers, coefficient in self.terms_of(other).items():
            _include(terms, markers, coefficient)
        return Expansion(terms, self.order)

    def __mul__(self, other: Number) -> Expansion:
        terms: dict[int, Number] = {}
        few, many = sorted((self.terms, self.terms_of(other)), key=len)
        for markers, factor in few.items():
            room = self.order - markers.bit_count()
            for others, coefficient in many.items():
                if others.bit_count() <= room:
                    _include(terms, markers | others, factor * coefficient)
        return Expansion(terms, self.order)


def _include(terms: dict[int, Number], markers: int, coefficient: Number) -> None:
    total = net(terms.pop(markers), coefficient) if markers in terms else coefficient
    if total:
        terms[markers] = total
        if len(terms) > limits.terms:
            raise TooLarge(
                f"there are more than limits.terms = {limits.terms:,} terms to list; ask for a "
                "lower order, or use joint(), total_order() or .by_order(), which list none"
            )
