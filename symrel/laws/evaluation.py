"""Evaluating a law's formula from its SymPy expression, with no digits lost to cancellation."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache

import mpmath
import numpy as np
import sympy

from symrel import symbols
from symrel.arithmetic.functions import bounded_exp
from symrel.arithmetic.kinds import NumberKind
from symrel.arithmetic.substitution import at_value
from symrel.arithmetic.values import MPMATH_LOCK, Value, as_exact, as_mpf, as_sympy, as_value
from symrel.errors import ModelError
from symrel.names import shown

_GUARD_DIGITS = 25
_NO_VALUE = ArithmeticError, NameError, TypeError, ValueError
_FLOAT_RANGE = 330  # With so many more digits, 1 - R is right down to the smallest float.


def inputs_of(expr: sympy.Expr, given: Mapping[sympy.Symbol, Value]) -> list[Value]:
    """Return the values given and the floats in a formula, or the formula if it has unknowns."""
    if expr.free_symbols - {symbols.t, *given} or expr.atoms(sympy.core.function.AppliedUndef):
        return [*given.values(), expr]
    return [*given.values(), *map(float, expr.atoms(sympy.Float))]


def evaluated(
    expr: sympy.Expr, given: Mapping[sympy.Symbol, Value], t: Value, exact: bool
) -> Value:
    """Return a formula at the given values of its parameters and at a time."""
    kind = NumberKind.of([*inputs_of(expr, given), t], exact)
    is_numeric = kind.digits is not None and not kind.has_symbols and t is not sympy.oo

    def at_one_sample(time: Value, *values: Value) -> Value:
        if is_numeric:
            number = _precisely(expr, (symbols.t, *given), kind.digits or 0, time, *values)
            return +number if kind.is_mpf else float(number)
        known = (as_sympy(as_exact(x) if exact else x) for x in values)
        in_time = expr.xreplace(dict(zip(given, known, strict=True)))
        if time is not sympy.oo:
            return at_value(in_time, symbols.t, time, exact)
        limit = in_time.xreplace({symbols.t: time})
        if limit.has(sympy.nan, sympy.oo, sympy.zoo, sympy.AccumBounds):
            raise ModelError(f"the limit of {shown(in_time)} is not evident; give a finite t")
        return as_value(limit, "the limit")

    results = np.frompyfunc(at_one_sample, 1 + len(given), 1)(t, *given.values())
    return results.astype(float) if is_numeric and np.ndim(results) and not kind.is_mpf else results


def to_mpf(value: Value) -> mpmath.mpf:
    """Return any number, even a SymPy one such as √2 or ∞, at mpmath's working precision."""
    if value is sympy.oo:
        return mpmath.inf
    return as_mpf(mpmath.mpf(value.evalf(mpmath.mp.dps)) if hasattr(value, "evalf") else value)


@lru_cache(maxsize=256)
def _compiled(expr: sympy.Expr, variables: tuple[sympy.Symbol, ...]) -> Callable[..., object]:
    # A derivative has factors such as t**k/t, which have a value at 0 only once they are joined.
    joined = sympy.powsimp(sympy.expand_power_base(as_exact(expr)), combine="exp")
    safe = {"exp": bounded_exp, "erfc": lambda x: mpmath.erfc(min(x, 1e7))}
    # Every symbol is renamed, so no text of the user's gets into the generated code.
    code: Callable[..., object] = sympy.lambdify(variables, joined, [safe, "mpmath"], dummify=True)
    return code


def _precisely(
    expr: sympy.Expr, variables: tuple[sympy.Symbol, ...], digits: int, t: Value, *values: Value
) -> mpmath.mpf:
    """Evaluate with digits to spare, and with far more where the terms may have cancelled."""
    for extra in (_GUARD_DIGITS, _FLOAT_RANGE):
        value = mpmath.nan
        with MPMATH_LOCK, mpmath.workdps(digits + extra), suppress(*_NO_VALUE):
            value = mpmath.mpf(_compiled(expr, variables)(*map(to_mpf, (t, *values))))
        if abs(value) > 10.0 ** (5 - _GUARD_DIGITS):
            break
    if not mpmath.isnan(value):
        return value
    if t == 0:  # A term such as t·log(t) has only a limit there.
        return _precisely(expr, variables, digits, 1e-300, *values)
    raise ModelError(f"{shown(expr)} has no real value at t = {float(t):.3g}")
