"""Laws given by a survival function of the user's, or by a ``sympy.stats`` variable."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import Any

import mpmath
import numpy as np
import sympy

from symrel import symbols
from symrel.arithmetic.functions import bounded_exp
from symrel.arithmetic.substitution import at_value
from symrel.arithmetic.values import Value, as_exact, as_mpf, as_value, has_symbols
from symrel.errors import ModelError
from symrel.laws import closed_form
from symrel.laws.base import Formulas, Law
from symrel.laws.parametric import Exponential, Gamma, Lognormal, Weibull
from symrel.names import shown

_GUARD_DIGITS = 25
_FLOAT_RANGE = 330
_SLACK = 1e-12


class Lifetime(Law):
    """The law with a given survival function: an expression in ``sr.t`` that falls from 1.

    A ``sympy.stats`` variable may stand here, or directly as a component's ``lifetime``.

    Examples
    --------
    >>> worn = sr.Lifetime(1 / (1 + sr.t) ** 3)
    >>> sr.parallel("A", "B").given(lifetime=worn, t=1).reliability()
    15/64
    """

    _FORMULAS = Formulas

    def __init__(self, survival: Any) -> None:
        if is_random_variable(survival):
            survival = _survival_of(survival)
        if not isinstance(survival, sympy.Expr) or not any(
            symbol.name == "t" for symbol in survival.free_symbols
        ):
            raise ModelError(f"Lifetime takes a SymPy expression in sr.t, not {shown(survival)}")
        times = {symbol: symbols.t for symbol in survival.free_symbols if symbol.name == "t"}
        self.parameters = {"survival": as_value(survival.xreplace(times), "the survival function")}
        self._check()

    @property
    def _survival(self) -> sympy.Expr:
        return sympy.S.One * self.parameters["survival"]

    @property
    def _is_numeric(self) -> bool:
        survival = self._survival
        return not (
            survival.free_symbols - {symbols.t} or survival.atoms(sympy.core.function.AppliedUndef)
        )

    def checked(self, component: str) -> Law:
        return self

    def _check(self) -> None:
        what = f"the survival function {shown(self._survival)}"
        start = self._survival.xreplace({symbols.t: sympy.S.Zero})
        if start.is_Number and start.is_finite and abs(start - 1) > _SLACK:
            raise ModelError(f"{what} must start at 1, but is {start} at t = 0")
        if self._is_numeric:
            times = np.geomspace(1e-12, 1e12, 49)
            values = self.at("survival", times, False)
            is_wrong = ~((values >= -_SLACK) & (np.diff(values, prepend=1) <= _SLACK))
            if is_wrong.any():
                raise ModelError(
                    f"{what} must fall from 1 and stay in [0, 1], but is {values[is_wrong][0]:.3g} "
                    f"at t = {times[is_wrong][0]:.3g}; sympy.Max(0, ...) ends one at 0"
                )

    def at(self, formula: str, t: Value, exact: bool) -> Value:
        expr = _expression(self._survival, formula)
        if t is sympy.oo:
            limit = expr.xreplace({symbols.t: sympy.oo})
            if limit.has(sympy.nan, sympy.oo, sympy.zoo, sympy.AccumBounds):
                raise ModelError(f"the limit of {shown(expr)} is not evident; give a finite t")
            return as_value(limit, "the limit")
        is_rounded = not isinstance(t, sympy.Expr | Fraction) or (
            not has_symbols(t) and expr.has(sympy.Float)
        )
        is_plain = not isinstance(t, sympy.Expr) and not has_symbols(t)
        if exact or not (is_rounded and is_plain and self._is_numeric):
            return at_value(expr, symbols.t, t, exact)
        values = np.frompyfunc(lambda time: _evaluated(expr, time), 1, 1)(t)
        return values.astype(float) if isinstance(t, np.ndarray) and t.dtype != object else values


@lru_cache(maxsize=256)
def _expression(survival: sympy.Expr, formula: str) -> sympy.Expr:
    if formula == "density":
        return -survival.diff(symbols.t)
    if formula == "repair_gain":
        if survival.func is sympy.exp:
            return -survival * survival.exp
        return sympy.Piecewise((-survival * sympy.log(survival), survival > 0), (0, True))
    return 1 - survival if formula == "failure" else survival


@lru_cache(maxsize=256)
def _compiled(expr: sympy.Expr) -> Callable[[Any], Any]:
    # The only symbol left is ours, so no text of the user's gets into the generated code.
    safe = {"exp": bounded_exp, "erfc": lambda x: mpmath.erfc(min(x, 1e7))}
    function: Callable[[Any], Any] = sympy.lambdify(symbols.t, as_exact(expr), [safe, "mpmath"])
    return function


def _evaluated(expr: sympy.Expr, t: Value) -> Value:
    """Evaluate with digits to spare, and with far more where the terms may have cancelled."""
    digits = mpmath.mp.dps if isinstance(t, mpmath.mpf) else 15
    for extra in (_GUARD_DIGITS, _FLOAT_RANGE):
        with mpmath.workdps(digits + extra):
            try:
                value = mpmath.mpf(_compiled(expr)(as_mpf(t)))
            except (ArithmeticError, NameError, TypeError, ValueError):
                if t == 0:  # Such as t·log(t), whose limit is what counts.
                    return _evaluated(
                        expr, mpmath.mpf(1e-300) if isinstance(t, mpmath.mpf) else 1e-300
                    )
                raise ModelError(f"{shown(expr)} has no real value at t = {float(t):.3g}") from None
        if abs(value) > 10.0 ** (5 - _GUARD_DIGITS):
            break
    return +value if isinstance(t, mpmath.mpf) else float(value)


def is_random_variable(item: object) -> bool:
    """Tell a ``sympy.stats`` variable, without the cost of importing that package."""
    return isinstance(item, sympy.Expr) and hasattr(item, "pspace")


def law_of(variable: Any) -> Law:
    """Return the law of a ``sympy.stats`` variable."""
    distribution = getattr(variable.pspace, "distribution", None)
    match type(distribution).__name__, getattr(distribution, "args", ()):
        case "ExponentialDistribution", (rate,):
            return Exponential(rate=rate)
        case "WeibullDistribution", (scale, shape):
            return Weibull(scale=scale, shape=shape)
        case "LogNormalDistribution", (mu, sigma):
            return Lognormal(mu=mu, sigma=sigma)
        case "GammaDistribution", (shape, scale):
            return Gamma(shape=shape, scale=scale)
    return Lifetime(variable)


def _survival_of(variable: Any) -> sympy.Expr:
    if not getattr(variable.pspace, "is_Continuous", False):
        raise ModelError(f"the variable {variable} must have a continuous distribution")
    distribution = variable.pspace.distribution
    if (start := distribution.set.inf).is_extended_negative:
        raise ModelError(f"the variable {variable} can be negative, so it is no lifetime")
    # The public cdf() falls back on integrate(), which may never return.
    failure = distribution._cdf(symbols.t)
    if failure is not None:
        return 1 - failure
    if type(distribution).__name__ == "LomaxDistribution":
        return (1 + symbols.t / distribution.lamda) ** -distribution.alpha
    try:
        return _integrated(distribution.pdf(symbols.t), start, distribution.set.sup)
    except closed_form.NoClosedForm:
        raise ModelError(
            f"SymPy has no distribution function for the variable {variable}; "
            "give its survival function, as Lifetime(expression in sr.t)"
        ) from None


def _integrated(density: sympy.Expr, start: sympy.Expr, end: sympy.Expr) -> sympy.Expr:
    """Return the survival function of a density that integrates term by term between its kinks."""
    t, density = symbols.t, as_exact(density)
    sides = (side for relation in density.atoms(sympy.Rel) for side in relation.args)
    knots = {as_exact(x) for x in (start, end, *sides) if x != t}
    if not all(x.is_number for x in knots):
        raise closed_form.NoClosedForm
    cases, left = [(sympy.S.One, t <= start)], sympy.S.One
    for low, high in pairwise(sorted(x for x in knots if start <= x <= end)):
        inside = {t: low + 1 if high is sympy.oo else (low + high) / 2}
        piece = density.xreplace({x: x.xreplace(inside) for x in density.atoms(sympy.Rel)})
        area = closed_form.integral(closed_form.terms_of(piece), t)
        survival = left - area + area.xreplace({t: low})
        cases.append((survival, t < high))
        left = survival.xreplace({t: high})
    return sympy.Piecewise(*cases, (0, True))
