"""A value that is known only to lie in an interval."""

from dataclasses import dataclass

import numpy as np

from symrel.arithmetic.values import Result, Value, as_exact, as_result, as_value, first_outside
from symrel.errors import ModelError


@dataclass(frozen=True, init=False, repr=False)
class Between:
    """An interval, as a probability or as a parameter of a law.

    Each component's value varies on its own, even where components are given one interval.

    Parameters
    ----------
    lo, hi
        The lower and the upper end: numbers, numerals such as "0.1", or SymPy expressions.

    Examples
    --------
    >>> sr.bounds(sr.parallel("A", "B").given(q=sr.Between("0.1", "0.2")))
    (1/100, 1/25)
    """

    lo: Result
    hi: Result

    def __init__(self, lo: object, hi: object) -> None:
        ends = as_value(lo, "the lower bound"), as_value(hi, "the upper bound")
        if any(isinstance(end, np.ndarray) for end in ends):
            raise ModelError("each bound of an interval is one number, not an array")
        low, high = (as_result(as_exact(end)) for end in ends)
        if first_outside(high - low, 0) is not None:
            raise ModelError(f"the interval is reversed: its lower bound {lo} exceeds {hi}")
        object.__setattr__(self, "lo", as_result(ends[0]))
        object.__setattr__(self, "hi", as_result(ends[1]))

    def __repr__(self) -> str:
        return f"Between({self.lo}, {self.hi})"


def ends_of(given: object, what: str) -> list[Value]:
    """Return the two ends of an interval, or the one value, in normal form."""
    ends = (given.lo, given.hi) if isinstance(given, Between) else (given,)
    return [as_value(end, what) for end in ends]


def needs_bounds(name: str) -> ModelError:
    """Make the error for a point measure on interval data."""
    return ModelError(
        f"{name!r} is given an interval, so the result is a range; "
        "use bounds(system) or bounds(system, measure)"
    )
