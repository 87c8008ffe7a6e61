"""The single values inside a result of any shape."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

import numpy as np
import sympy

from symrel.arithmetic.values import Result
from symrel.display.table import Columns, Table
from symrel.measures.taylor import Taylor


def _mapped(result: Result, function: Callable[[Result], Result]) -> Result:
    """Apply a function to each single value in a result, and keep the result's shape."""
    inner = partial(_mapped, function=function)
    is_object_array = isinstance(result, np.ndarray) and result.dtype == object
    if is_object_array or isinstance(result, sympy.MatrixBase):
        return inner(result.tolist())
    if isinstance(result, sympy.Expr):
        return function(result)
    if isinstance(result, Table | Columns):
        return result.mapped(inner)
    if isinstance(result, Mapping):
        return {key: inner(value) for key, value in result.items()}
    if isinstance(result, tuple | sympy.Tuple):
        return getattr(result, "_make", tuple)(map(inner, result))
    if isinstance(result, list):
        return list(map(inner, result))
    if isinstance(result, Taylor):
        return inner(result.total)
    if hasattr(result, "steps"):  # A derivation. This package may not import that one.
        return inner(result.result)
    return result if result is None or isinstance(result, str | bool) else function(result)


def entries_of(result: Result) -> list[Result]:
    """List the values in a table, a mapping, a sequence or a matrix. Text and None are skipped.

    A Taylor expansion stands for its total, and a derivation for its result.
    """
    entries: list[Result] = []
    _mapped(result, entries.append)
    return entries


def with_entries(result: Result, entries: Iterable[Result]) -> Result:
    """Return a result of the same shape with other values. A matrix becomes a list of rows."""
    remaining = iter(entries)
    return _mapped(result, lambda _: next(remaining))
