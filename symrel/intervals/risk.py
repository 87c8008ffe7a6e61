"""The unreliability under each portfolio of improvements. A portfolio is a column of flags."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any

import numpy as np

from symrel.arithmetic.circuit import Circuit, Shift
from symrel.arithmetic.program import Program
from symrel.arithmetic.values import Chances, Floats, Number
from symrel.intervals.sign import HAIR, Flags, Problems, Prover, Verdicts

Function = Callable[[Mapping[str, Chances]], Number]
"""Q from each component's q and p. It never falls as a q rises."""

_PROBLEMS_A_JOB = 1_024


class Risk:
    """A function on a box, where an improvement multiplies a component's q by its factor."""

    def __init__(
        self, function: Function, names: tuple[str, ...], box: Any, factors: Any, is_rounded: bool
    ) -> None:
        self.box, self.factors = box, factors
        self.is_stronger: Callable[[int, int], bool] = lambda j, i: False
        """Whether the failure of j alone fails the system wherever that of i alone does."""
        self.deadline = math.inf
        self.executor: Executor | None = None
        circuit = Circuit()
        q, first, second, gap = (
            [circuit.input((role, name)) for name in names] for role in ("q", "a", "b", "b - a")
        )

        def at(values: Any) -> Number:
            return function({i: Chances(x, 1 - x) for i, x in zip(names, values, strict=True)})

        self._value = Program(q, [at(q)])
        shifts = (
            Shift(a * x, b * x, d * x) for x, a, b, d in zip(q, first, second, gap, strict=True)
        )
        self._excess = Prover(Shift.of(at(shifts)).change, q, [*first, *second, *gap])
        self._excess.is_rounded = is_rounded
        # Each row holds one number for each component; the problems point into them.
        zeros = factors * 0
        rows = [*box, box[0] * factors, zeros + 1, factors, zeros, factors - 1, 1 - factors]
        place: dict[Fraction, int] = {}
        indices = [[[place.setdefault(Fraction(x), len(place))] for x in row] for row in rows]
        self._numbers, self._rows = list(place), np.array(indices, np.intp)
        generator = random.Random(0)
        shares = np.array([Fraction(generator.getrandbits(100), 1 << 100) for _ in names])
        self.anywhere = box[0] + (box[1] - box[0]) * (1 + 2 * shares) / 4
        self._exact: dict[bytes, Fraction] = {}

    def values(self, portfolios: Flags, points: Floats) -> Floats:
        """Return Q with a row for each point and a column for each portfolio."""
        scale = np.where(portfolios, self.factors.astype(float)[:, None], 1.0)
        rows = [self._value.plain(scale * point[:, None])[0] for point in points]
        return np.array(rows).reshape(len(points), portfolios.shape[1])

    def ties(self, first: Flags, second: Flags) -> Flags:
        """Tell which pairs give the same Q everywhere, as they all but surely do if at random."""
        point = self.anywhere.astype(float)[None]
        (one,), (other,) = self.values(first, point), self.values(second, point)
        is_tie = np.isclose(one, other, rtol=1e-9, atol=1e-290)
        for n in np.flatnonzero(is_tie):
            x, y = self._exactly(first[:, n]), self._exactly(second[:, n])
            is_tie[n] = x == y or (self._excess.is_rounded and abs(x - y) * 2**53 <= x * HAIR)
        return np.asarray(is_tie)

    def _exactly(self, portfolio: Flags) -> Fraction:
        if (key := portfolio.tobytes()) not in self._exact:
            point = np.where(portfolio, self.factors * self.anywhere, self.anywhere)
            self._exact[key] = self._value.plain(point[:, None])[0, 0]
        return self._exact[key]

    def may_replace(self, j: int, i: int) -> bool:
        """Tell whether the structure shows that improving j gains at least as much as improving i.

        Intervals cannot show it where both gains may vanish together.
        """
        is_likelier = self.box[0, j] >= self.box[1, i] and self.factors[j] == self.factors[i]
        return bool(is_likelier) and self.is_stronger(j, i)

    def never_worse(
        self, first: Flags, second: Flags, undecided: Any = False, most_boxes: int | None = None
    ) -> Verdicts:
        """Decide, pair by pair, whether the first portfolio's Q nowhere exceeds the second's.

        The ``undecided`` components may be improved or not, in both portfolios alike.
        """
        low, high, improved_low, one, factor, zero, down, up = self._rows
        gap = np.where(first == second, zero, np.where(first, up, down))
        parameters = np.vstack([np.where(first, factor, one), np.where(second, factor, one), gap])
        lows = np.broadcast_to(np.where(undecided, improved_low, low), first.shape)
        problems = Problems(self._numbers, lows, np.broadcast_to(high, first.shape), parameters)
        starts = range(0, max(first.shape[1], 1), _PROBLEMS_A_JOB)
        jobs = [problems.part(slice(start, start + _PROBLEMS_A_JOB)) for start in starts]
        each: Any = map if self.executor is None else self.executor.map
        parts = each(
            self._excess.prove, jobs, [self.deadline] * len(jobs), [most_boxes] * len(jobs)
        )
        return Verdicts(*map(np.hstack, zip(*parts, strict=True)))
