"""Unevaluated integrals and sums, as functions of their free symbols."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING

import mpmath
import numpy as np
import sympy

from symrel.arithmetic import quadrature
from symrel.arithmetic.arrays.precisions import LongDecimals, from_decimal
from symrel.arithmetic.arrays.special import Special
from symrel.arithmetic.values import Floats, as_fraction
from symrel.errors import ModelError, TooLarge
from symrel.names import shown
from symrel.size_limits import limits

if TYPE_CHECKING:
    from symrel.arithmetic.arrays.compiled import Compiled

_ERROR_OF_QUADRATURE = 1e-12
_NEGLIGIBLE_SHARE = 1e-15
_LARGEST_LOGARITHM = 700
_GUARD_DIGITS = 30


Compiler = Callable[[Sequence[sympy.Symbol], Sequence[sympy.Expr]], "Compiled"]


def _parts(
    expr: sympy.Integral | sympy.Sum, symbols: Sequence[sympy.Symbol], compiler: Compiler
) -> tuple[Compiled, Compiled]:
    """Compile the outermost limits, and the body as a function of its variable and the symbols."""
    *inner, outer = expr.limits
    if len(outer) != 3:
        raise ModelError(f"{shown(expr)} has no limits, so it has no value")
    body = expr.func(expr.function, *inner) if inner else expr.function
    # A limit may hold a free symbol that is spelled like the variable.
    others = [sympy.Dummy() if symbol == outer[0] else symbol for symbol in symbols]
    return compiler(symbols, outer[1:]), compiler([outer[0], *others], [body])


def total(expr: sympy.Sum, symbols: Sequence[sympy.Symbol], compiler: Compiler) -> Special:
    """Return a finite sum, which is added term by term."""
    ends, term = _parts(expr, symbols, compiler)

    def precise(*point: mpmath.mpf) -> mpmath.mpf:
        exact = list(map(as_fraction, point))
        low, high = ends(exact, 1)[:, 0].tolist()
        if not (high - low).is_integer():
            return mpmath.nan
        if abs(high - low) > limits.sets:
            raise TooLarge(f"{shown(expr)} has more than limits.sets = {limits.sets:,} terms")
        # As in SymPy, a sum that runs backwards is minus the sum of the terms between its limits.
        sign = 1 if low <= high else -1
        indices = np.arange(low, high + 1) if low <= high else np.arange(high + 1, low)
        digits = mpmath.mp.dps
        for extra in (_GUARD_DIGITS, 10 * _GUARD_DIGITS, 100 * _GUARD_DIGITS):
            precision = LongDecimals(digits + extra)
            with precision.active():
                run = term.schedule.run(precision, [indices, *exact], np.arange(len(indices)))
                value = error = 0 * precision.epsilon
                for _, (values, errors) in run:
                    value += values.sum()
                    error += errors.sum() + precision.epsilon * abs(values).sum() * len(indices)
                if error.scaleb(digits) <= abs(value):
                    return sign * from_decimal(value)
        return sign * from_decimal(value) if not value.is_finite() or abs(value) > error else 0

    return Special(precise)


def integral(expr: sympy.Integral, symbols: Sequence[sympy.Symbol], compiler: Compiler) -> Special:
    """Return an integral, which is found by quadrature in floats."""
    ends, integrand = _parts(expr, symbols, compiler)
    constants = [float(x) for x in expr.atoms(sympy.Rational, sympy.Float)]

    @lru_cache(maxsize=1 << 12)
    def at(*point: float) -> float:
        exact = list(map(Fraction, point))
        low, high = ends(exact, 1)[:, 0].tolist()
        if not math.isfinite(low):
            raise ModelError(f"the lower limit of {shown(expr)} must be finite")
        if low == high:
            return 0.0
        sign = math.copysign(1, high - low)

        def function(waits: Floats) -> Floats:
            return np.asarray(integrand([low + sign * waits, *exact], len(waits))[0])

        sizes = [abs(x) for x in (*point, *constants) if 0 < abs(x) < math.inf]
        with np.errstate(all="ignore"):
            return sign * _from_zero(function, abs(high - low), sizes)

    return Special(lambda *point: at(*map(float, point)), least_error=_ERROR_OF_QUADRATURE)


def _from_zero(function: Callable[[Floats], Floats], end: float, sizes: Sequence[float]) -> float:
    """Integrate over the logarithm of the variable, since its scale is not known.

    A narrow peak or a jump is likely to lie at one of the parameters' ``sizes``, or at the
    reciprocal of one. So each of those is the edge of a panel.
    """

    def stretched(logarithms: Floats) -> Floats:
        points = np.exp(logarithms)
        return np.asarray(function(points) * points)

    last = min(math.log(end), _LARGEST_LOGARITHM)
    marks = np.clip([0, *np.log(sizes), *-np.log(sizes)], -_LARGEST_LOGARITHM, last)
    low, high = marks.min() - 8, min(marks.max() + 8, last)
    while True:
        edges = np.unique([*np.arange(low, high, 2), *marks, high])
        heights = abs(stretched(edges))
        if np.isnan(heights).any():
            return math.nan
        matters = heights >= _NEGLIGIBLE_SHARE * heights.max()
        grows_down = matters[0] and low > -_LARGEST_LOGARITHM
        grows_up = matters[-1] and high < last
        if not (grows_down or grows_up):
            break
        width = high - low
        low = max(low - width * grows_down, -_LARGEST_LOGARITHM)
        high = min(high + width * grows_up, last)
    if not heights.any():
        return 0.0
    if matters[0] or (matters[-1] and end == math.inf):
        raise ModelError("an integral in the result does not converge at the values given")
    first, *_, final = np.flatnonzero(np.convolve(matters, [1, 1, 1], "same"))
    return float(quadrature.integrate(stretched, edges[first : final + 1].tolist())[0])
