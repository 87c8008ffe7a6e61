"""Weighted votes."""

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np
import sympy

from symrel.arithmetic.values import as_fraction, as_value
from symrel.diagram.unfold import threshold
from symrel.errors import ModelError
from symrel.logic.formula import Formula, variable
from symrel.model.failure_function import FailureFunction
from symrel.model.system import System
from symrel.names import by_name, shown


def weighted_vote(quota: object, weights: Iterable[object]) -> System:
    """Return the system that works when the working components weigh at least the quota.

    Parameters
    ----------
    quota
        The weight that the working components must reach.
    weights
        A mapping from names, or a list for components named 1, 2, .... A float is read as the
        decimal typed.

    Returns
    -------
    System
        The system, in success logic.

    Examples
    --------
    >>> sr.weighted_vote(3, {"A": 2, "B": 1, "C": 1}).minimal_paths()
    {{A, B}, {A, C}}
    """
    exact = {
        n: as_amount(w, f"the weight of {n!r}") for n, w in by_name(weights, "weights").items()
    }
    need, total = as_amount(quota, "the quota"), sum(exact.values())
    if not 0 < need <= total:
        raise ModelError(
            f"the quota must be positive and at most the total weight, {total}, not {need}"
        )
    unit = math.lcm(*(weight.denominator for weight in exact.values()))
    heaviest_first = sorted(exact, key=exact.__getitem__, reverse=True)
    blocking = math.floor((total - need) * unit) + 1
    diagram = threshold(blocking, [int(exact[name] * unit) for name in heaviest_first])
    return System(
        FailureFunction(Formula("rule", tuple(map(variable, heaviest_first)), diagram)), "success"
    )


def as_amount(given: object, what: str) -> Fraction:
    """Read a number that is zero or more, exactly."""
    value = as_value(given, what)
    if isinstance(value, sympy.Expr | np.ndarray) or value < 0:
        raise ModelError(f"{what} must be a number, zero or more, not {shown(given)}")
    return as_fraction(value)
