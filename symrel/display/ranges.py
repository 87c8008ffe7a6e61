"""The least and the greatest value of a result."""

from __future__ import annotations

from collections.abc import Iterable

from symrel.arithmetic.values import Result


class Range(tuple[Result, Result]):
    """A pair (min, max). ``at_min`` and ``at_max`` are the q's of a corner that attains each."""

    at_min: dict[str, Result]
    at_max: dict[str, Result]

    @classmethod
    def of(
        cls, ends: Iterable[Result], at_min: dict[str, Result], at_max: dict[str, Result]
    ) -> Range:
        """Return a pair with its corners."""
        pair = cls(ends)
        pair.at_min, pair.at_max = at_min, at_max
        return pair
