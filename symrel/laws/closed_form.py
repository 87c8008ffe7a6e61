"""Integrals over time in closed form, term by term, with no search.

A term is c·t^a·(ln t)^n·exp(-A·t^b) with n at most 1. Every parameter is taken to be positive.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import sympy

from symrel.arithmetic.expressions import factored_sum
from symrel.symbols import t

_ZERO, _ONE = sympy.S.Zero, sympy.S.One


class NoClosedForm(Exception):
    """The expression is no sum of such terms."""


class Kind(NamedTuple):
    """A term without its coefficient. ``shape`` is None while ``rate`` is zero."""

    power: sympy.Expr = _ZERO
    logs: int = 0
    rate: sympy.Expr = _ZERO
    shape: sympy.Expr | None = None

    @property
    def expr(self) -> sympy.Expr:
        """The term itself."""
        decay = _ONE if self.shape is None else sympy.exp(-(t**self.shape) * self.rate)
        return t**self.power * sympy.log(t) ** self.logs * decay

    def times(self, other: Kind) -> Kind:
        """Return the kind of a product."""
        if None not in (self.shape, other.shape) and self.shape != other.shape:
            raise NoClosedForm
        shape = other.shape if self.shape is None else self.shape
        return Kind(self.power + other.power, self.logs + other.logs, self.rate + other.rate, shape)


Terms = dict[Kind, sympy.Expr]


def collected(terms: Iterable[tuple[Kind, sympy.Expr]]) -> Terms:
    """Add up the terms of each kind."""
    coefficients = defaultdict(list)
    for kind, coefficient in terms:
        coefficients[kind].append(coefficient)
    sums = {kind: sympy.Add(*addends) for kind, addends in coefficients.items()}
    return {kind: total for kind, total in sums.items() if total != 0}


def product(first: Terms, second: Terms) -> Terms:
    """Multiply two sums."""
    return collected((k.times(m), c * d) for k, c in first.items() for m, d in second.items())


@lru_cache(maxsize=1024)
def terms_of(expr: sympy.Expr) -> Terms:
    """Read an expression in time."""
    if not expr.has(t):
        return collected([(Kind(), expr)])
    if expr == t:
        return {Kind(power=_ONE): _ONE}
    if expr.is_Add:
        return collected(term for addend in expr.args for term in terms_of(addend).items())
    if expr.func is sympy.exp:
        return _exponential(expr.exp)
    if expr.func is sympy.log:
        power, coefficient = _monomial(expr.args[0])
        return collected([(Kind(logs=1), power), (Kind(), _logarithm(coefficient))])
    if expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and 0 < expr.exp <= 100):
        total = {Kind(): _ONE}
        for factor in expr.args if expr.is_Mul else [expr.base] * int(expr.exp):
            total = product(total, terms_of(factor))
        return total
    if expr.is_Pow and not expr.exp.has(t):
        power, coefficient = _monomial(expr.base)
        return {Kind(power=power * expr.exp): raised(coefficient, expr.exp)}
    raise NoClosedForm


def _monomial(expr: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """Return the power of t and the coefficient."""
    match list(terms_of(expr).items()):
        case [(kind, coefficient)] if not kind.logs and kind.rate == 0:
            return kind.power, coefficient
    raise NoClosedForm


def _exponential(exponent: sympy.Expr) -> Terms:
    shape, coefficient = _monomial(exponent)
    if coefficient.is_positive or shape.is_negative:
        raise NoClosedForm
    return {Kind(rate=-coefficient, shape=shape): _ONE}


def _powers(expr: sympy.Expr) -> Iterable[tuple[sympy.Expr, sympy.Expr]]:
    return (factor.as_base_exp() for factor in sympy.Mul.make_args(expr))


def raised(expr: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    """Raise a product of positive factors to a power, so that (a^-k)^(-1/k) is a."""
    if exponent.is_Integer:
        return expr**exponent
    return sympy.Mul(*(base ** sympy.expand_mul(own * exponent) for base, own in _powers(expr)))


def _logarithm(expr: sympy.Expr) -> sympy.Expr:
    return sympy.Add(*(power * sympy.log(base) for base, power in _powers(expr)))


def integral(terms: Terms, until: sympy.Expr, factor: sympy.Expr = _ONE) -> sympy.Expr:
    """Integrate a factor times the terms from 0, with what they share in front."""
    under_factor = defaultdict(list)
    for kind, coefficient in terms.items():
        front, rest = _term_integral(kind, until)
        number, shared = coefficient.as_coeff_Mul()
        under_factor[front * shared].append(number * rest)
    sums = (front * factored_sum(addends) for front, addends in under_factor.items())
    if len(under_factor) == 1:
        return _tidy(factor * next(sums))
    return factor * sympy.Add(*map(_tidy, sums))


def _tidy(term: sympy.Expr) -> sympy.Expr:
    """Join the powers of one base."""
    powers = list(_powers(term))
    has_repeats = len({base for base, _ in powers}) < len(powers)
    return sympy.powsimp(term, combine="exp") if has_repeats else term


def _term_integral(kind: Kind, until: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """Return two factors of ∫ t^a exp(-A t^b) dt = Γ(s)/b · A^-s, where s = (a + 1)/b."""
    power, logs, rate, shape = kind
    is_whole = until is sympy.oo
    if shape is None:
        if logs or not power.is_nonnegative:
            raise NoClosedForm
        return _ONE, sympy.oo if is_whole else until ** (power + 1) / (power + 1)
    s = sympy.expand_mul((power + 1) / shape)
    if s.is_nonpositive or logs > is_whole:
        raise NoClosedForm
    size = raised(rate, -s)
    if not is_whole:
        end = rate * raised(until, shape)
        return 1 / shape, size * (1 - sympy.exp(-end) if s == 1 else sympy.lowergamma(s, end))
    front = shape**-logs
    if logs:
        size *= sympy.polygamma(0, s, evaluate=s.is_Integer) - _logarithm(rate)
    if (power + 1).is_Integer and not s.is_Integer:  # As textbooks have it: Γ(1 + 1/b).
        return front * sympy.gamma(1 + s) / (power + 1), size
    return front * sympy.gamma(s) / shape, size
