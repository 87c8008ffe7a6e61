"""The one place that decides what kind of number a result is. It follows the kind of the data."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import mpmath
import numpy as np
import sympy

from symrel.arithmetic.substitution import digits_of, rounded
from symrel.arithmetic.values import Result, Value, common_shape, has_symbols

FLOAT_DIGITS = 15


@dataclass(frozen=True)
class NumberKind:
    """What some values call for.

    Attributes
    ----------
    shape
        The shape of the results if there are arrays, and otherwise None.
    has_expressions
        Whether a value is a SymPy expression, such as exp(-1) or a symbol.
    has_symbols
        Whether such an expression has a free symbol.
    is_mpf
        Whether results that are numbers are mpmath's.
    digits
        The digits of the results, or None if they are exact.
    """

    shape: tuple[int, ...] | None
    has_expressions: bool
    has_symbols: bool
    is_mpf: bool
    digits: int | None

    @classmethod
    def of(cls, values: Iterable[Value], exact: bool = False) -> NumberKind:
        """Look at some values. With ``exact``, floats count as the decimals that were typed."""
        given = list(values)
        single = [x for value in given for x in _elements(value)]
        exprs = [x for x in single if isinstance(x, sympy.Expr)]
        is_mpf = not exact and any(isinstance(x, mpmath.mpf) for x in single)
        has_floats = any(isinstance(x, float | np.ndarray) for x in single)
        found = (digits_of(exprs), mpmath.mp.dps if is_mpf else None, has_floats and FLOAT_DIGITS)
        digits = None if exact else max(filter(None, found), default=None)
        return cls(common_shape(given), bool(exprs), any(map(has_symbols, exprs)), is_mpf, digits)

    @property
    def is_plain_floats(self) -> bool:
        """Whether Python's or NumPy's floats hold the results."""
        return self.digits is not None and not (self.has_expressions or self.is_mpf)

    def rounded(self, exact: sympy.Expr) -> Result:
        """Return an exact result as this kind: itself, rounded, a float or an ``mpf``."""
        if self.digits is None:
            return exact
        if not exact.is_number:
            return rounded(exact, self.digits)
        number = rounded(exact, self.digits + 5)
        return mpmath.mpf(number) if self.is_mpf else float(number)


def _elements(value: Value) -> Iterable[Value]:
    return value.flat if isinstance(value, np.ndarray) and value.dtype == object else (value,)
