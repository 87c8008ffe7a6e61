"""The functions that a formula may call, in floats and to any number of digits."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import mpmath
import numpy as np
import sympy

from symrel.arithmetic.functions import FAR_TAIL, bounded_exp
from symrel.arithmetic.values import MPMATH_LOCK, Floats, Number, as_fraction, as_sympy
from symrel.errors import ModelError
from symrel.names import shown


class Special(NamedTuple):
    """A real function. It is nan where it has no real value."""

    precise: Callable[..., Number]
    """From ``mpf`` values to one, at mpmath's precision."""
    fast: Callable[..., Floats] | None = None
    """The same on arrays of floats, if NumPy has it."""
    is_exact: bool = False
    """Whether it never rounds, as a maximum or a sign does not."""
    least_error: float = 0.0
    """The relative error that remains however many digits are used."""

    def at(self, *arguments: mpmath.mpf) -> mpmath.mpf:
        """Return the value at one point."""
        if any(map(mpmath.isnan, arguments)):
            return mpmath.nan
        try:
            value = mpmath.mpmathify(self.precise(*arguments))
        except ModelError:
            raise
        except ZeroDivisionError:
            return mpmath.inf
        except (ValueError, OverflowError):  # mpmath raises these at a pole.
            return mpmath.nan
        return mpmath.nan if value.imag else value.real

    def on_floats(self, *arguments: Floats) -> Floats:
        """Return the values at arrays of points."""
        if self.fast is not None:
            return np.asarray(self.fast(*arguments), float)
        once = lru_cache(maxsize=None)(lambda *point: float(self.at(*map(mpmath.mpf, point))))
        with MPMATH_LOCK, mpmath.workdps(20):
            return np.asarray(np.frompyfunc(once, len(arguments), 1)(*arguments), float)


def _upper_gamma(k: Number, x: Number) -> Number:
    return mpmath.gammainc(k, x) if x < FAR_TAIL else 0


def _erfc(x: Number) -> Number:
    return mpmath.erfc(x) if x * x < FAR_TAIL else 2 * (x < 0)


SPECIALS = {
    "exp": Special(bounded_exp, np.exp),
    "log": Special(mpmath.log, np.log),
    "Pow": Special(mpmath.power, np.power),
    "sin": Special(mpmath.sin, np.sin),
    "cos": Special(mpmath.cos, np.cos),
    "erf": Special(mpmath.erf, np.vectorize(math.erf, otypes=[float])),
    "erfc": Special(_erfc, np.vectorize(math.erfc, otypes=[float])),
    "gamma": Special(mpmath.gamma),
    "factorial": Special(mpmath.factorial),
    "binomial": Special(mpmath.binomial),
    "polygamma": Special(mpmath.psi),
    "uppergamma": Special(_upper_gamma),
    "lowergamma": Special(lambda k, x: mpmath.gammainc(k, 0, min(x, FAR_TAIL))),
    "Abs": Special(abs, np.abs, is_exact=True),
    "Max": Special(max, np.maximum, is_exact=True),
    "Min": Special(min, np.minimum, is_exact=True),
    "sign": Special(mpmath.sign, np.sign, is_exact=True),
    "floor": Special(mpmath.floor, np.floor, is_exact=True),
    "ceiling": Special(mpmath.ceil, np.ceil, is_exact=True),
}
"""By the name of their class in SymPy."""


def through_sympy(expr: sympy.Expr, symbols: Sequence[sympy.Symbol]) -> Special:
    """Return any other function, which SymPy evaluates one point at a time."""

    def precise(*point: mpmath.mpf) -> mpmath.mpf:
        if not all(map(mpmath.isfinite, point)):
            return mpmath.nan
        exact = (as_sympy(as_fraction(x)) for x in point)
        value = expr.subs(dict(zip(symbols, exact, strict=True)), simultaneous=True)
        number = value.evalf(mpmath.mp.dps)
        if number is sympy.zoo:
            return mpmath.inf
        if not all(part.is_Number for part in number.as_real_imag()):
            raise ModelError(f"SymPy finds no numerical value for {shown(value)}")
        return mpmath.mpmathify(number) if number.is_Number else mpmath.nan

    return Special(precise)
