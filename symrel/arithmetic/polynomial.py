"""Sparse polynomials with rational coefficients, built for sweeping a diagram.

A monomial is one int with a bit field for each generator's exponent, so that a product of
monomials is a sum of ints. The coefficients are ints over one shared denominator.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce
from operator import or_

from symrel.arithmetic.values import Number
from symrel.errors import ModelError, TooLong
from symrel.size_limits import limits

WholeTerms = dict[int, int]
"""The whole coefficient of each monomial."""

_WORK_PER_TERM = 80
"""A computation may touch this many times ``limits.terms`` terms, which limits its time."""


def too_many_terms() -> TooLong:
    """Make the error for a formula that is too long to expand."""
    return TooLong(
        f"the expanded formula is too large (limits.terms = {limits.terms:,}); give numbers, "
        "or one symbol for all, with .given(q=...), or ask for a short form: .in_form('factored') "
        "or .in_form('named') of the system, or form='factored' of .reliability()"
    )


class Ring:
    """The layout of the monomials of one computation, and its budget of work."""

    def __init__(
        self, degrees: Sequence[int], most_terms: int | None = None, steps: int = 0
    ) -> None:
        """Give each generator a bit field that holds exponents up to its degree.

        ``most_terms`` replaces ``limits.terms``. ``steps`` is the number of operations expected,
        each of which adds to the budget of work.
        """
        self.offsets: list[int] = []
        self._generator_at: list[int] = []
        self._guard_bits = 0
        for generator, degree in enumerate(degrees):
            self.offsets.append(len(self._generator_at))
            self._generator_at += [generator] * (degree.bit_length() + 1)
            self._guard_bits |= 1 << (len(self._generator_at) - 1)
        # Polynomials this short, such as any in one generator, do not count against the budget.
        self._free_size = max(degrees, default=0) + 1
        self.most_terms = limits.terms if most_terms is None else most_terms
        self._work_left = _WORK_PER_TERM * (self.most_terms + steps)

    def generator(self, number: int) -> Polynomial:
        """Return a generator as a polynomial."""
        return Polynomial(self, {1 << self.offsets[number]: 1})

    def constant(self, value: Fraction | int) -> Polynomial:
        """Return a number as a polynomial."""
        return Polynomial(self, {0: value.numerator} if value else {}, value.denominator)

    def powers(self, monomial: int) -> Iterator[tuple[int, int]]:
        """Yield each generator in a monomial with its exponent, the last generator first."""
        while monomial:
            generator = self._generator_at[monomial.bit_length() - 1]
            offset = self.offsets[generator]
            exponent = monomial >> offset
            monomial -= exponent << offset
            yield generator, exponent

    def charge(self, terms: WholeTerms, work: int) -> None:
        """Count the work that went into a polynomial, and stop at the limits."""
        if len(terms) > self._free_size:
            self._work_left -= work
            if self._work_left < 0 or len(terms) > self.most_terms:
                raise too_many_terms()

    def check_exponents(self, terms: WholeTerms) -> None:
        """Make sure that no exponent has grown out of its field."""
        if reduce(or_, terms, 0) & self._guard_bits:
            raise ModelError("a measure's definition must be linear in each component's q")


class Polynomial:
    """An immutable polynomial. It adds to and multiplies by ints and its own kind."""

    __slots__ = ("denominator", "ring", "terms")

    def __init__(self, ring: Ring, terms: WholeTerms, denominator: int = 1) -> None:
        self.ring = ring
        self.terms = terms
        self.denominator = denominator

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __neg__(self) -> Polynomial:
        return self * -1

    def __add__(self, other: Polynomial | int) -> Polynomial:
        return self._plus(other, 1)

    __radd__ = __add__

    def __sub__(self, other: Polynomial | int) -> Polynomial:
        return self._plus(other, -1)

    def __rsub__(self, other: int) -> Polynomial:
        return self.ring.constant(other) - self

    def _plus(self, other: Polynomial | int, sign: int) -> Polynomial:
        if isinstance(other, int):
            other = self.ring.constant(other)
        elif not isinstance(other, Polynomial):
            return NotImplemented
        denominator = math.lcm(self.denominator, other.denominator)
        terms = plus_multiple({}, self.terms, 0, denominator // self.denominator)
        terms = plus_multiple(terms, other.terms, 0, sign * denominator // other.denominator)
        self.ring.charge(terms, len(other.terms) + len(self.terms) // 4)  # A copy is cheap.
        return Polynomial(self.ring, terms, denominator)

    def __mul__(self, other: Polynomial | int) -> Polynomial:
        if isinstance(other, int):
            other = self.ring.constant(other)
        elif not isinstance(other, Polynomial):
            return NotImplemented
        few, many = sorted((self.terms, other.terms), key=len)
        terms: WholeTerms = {}
        for monomial, coefficient in few.items():
            terms = plus_multiple(terms, many, monomial, coefficient)
            self.ring.charge(terms, len(many))
        self.ring.check_exponents(terms)
        return Polynomial(self.ring, terms, self.denominator * other.denominator)

    __rmul__ = __mul__


def plus_multiple(
    total: dict[int, Number], terms: dict[int, Number], monomial: int, coefficient: Number
) -> dict[int, Number]:
    """Return total + coefficient·monomial·terms. ``total`` is changed in place unless empty."""
    if not total:
        if not monomial and coefficient == 1:
            return terms.copy()
        return {key + monomial: value * coefficient for key, value in terms.items()}
    get = total.get
    for key, value in terms.items():
        shifted = key + monomial
        if updated := get(shifted, 0) + value * coefficient:
            total[shifted] = updated
        else:
            del total[shifted]
    return total
