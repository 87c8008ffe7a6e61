"""Formulas with exponentials and logarithms, written once for every kind of value."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import mpmath
import numpy as np
import sympy

from symrel.algebra.values import Number, Value, as_exact, as_mpf, as_sympy, as_value, common_shape

Unary = Callable[[Number], Number]


@dataclass(frozen=True)
class Functions:
    """The elementary functions of one library."""

    exp: Unary
    expm1: Unary
    log: Unary
    if_positive: Callable[[Number, Unary], Number]
    """``if_positive(x, f)`` is f(x) where x > 0, and 0 elsewhere."""


def _symbolic_if_positive(x: sympy.Expr, function: Unary) -> sympy.Expr:
    if x.is_nonpositive:
        return sympy.S.Zero
    # Users' symbols need no assumptions: they stand for times and parameters, which are positive.
    assumed = x.xreplace({s: sympy.Dummy(positive=True) for s in x.free_symbols})
    return function(x) if assumed.is_positive else sympy.Piecewise((function(x), x > 0), (0, True))


_SYMPY = Functions(sympy.exp, lambda x: sympy.exp(x) - 1, sympy.log, _symbolic_if_positive)
_MPMATH = Functions(
    mpmath.exp, mpmath.expm1, mpmath.log, lambda x, f: f(x) if x > 0 else mpmath.mpf(0)
)
_NUMPY = Functions(np.exp, np.expm1, np.log, lambda x, f: np.where(x > 0, f(x), 0.0))


def apply(formula: Callable[..., Number], values: Sequence[Value], exact: bool = False) -> Value:
    """Call ``formula(functions, *values)`` with the library that the values call for."""
    shape = common_shape(list(values))
    has_sympy = any(isinstance(value, sympy.Expr) for value in values)
    has_mpf = any(isinstance(value, mpmath.mpf) for value in values)
    has_objects = any(isinstance(x, np.ndarray) and x.dtype == object for x in values)
    if shape is not None and (exact or has_sympy or has_mpf or has_objects):
        results = np.empty(shape, dtype=object)
        for index in np.ndindex(shape):
            at_index = [
                np.broadcast_to(x, shape)[index] if isinstance(x, np.ndarray) else x for x in values
            ]
            results[index] = apply(formula, at_index, exact)
        return results
    if exact or has_sympy or all(isinstance(value, Fraction) for value in values):
        expr = formula(_SYMPY, *(as_sympy(as_exact(x) if exact else x) for x in values))
        return as_value(expr, "the result") if expr.is_Rational else expr
    if has_mpf:
        with mpmath.extradps(10):
            accurate = formula(_MPMATH, *(as_mpf(value) for value in values))
        return +accurate
    with np.errstate(all="ignore"):
        floats = formula(_NUMPY, *(np.asarray(value, dtype=float) for value in values))
    return float(floats) if shape is None else np.broadcast_to(floats, shape).copy()
