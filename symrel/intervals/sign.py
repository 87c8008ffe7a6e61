"""Whether a multilinear function is nowhere negative on a box, by branch and bound.

Its least value is at a corner. Intervals of its derivatives fix the variables in which it is
monotone and bound the rest. What the intervals leave open at a corner is settled in fractions.
"""

from __future__ import annotations

import math
import random
import time
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symrel.arithmetic.circuit import Operand, Wire, derivatives
from symrel.arithmetic.program import Interval, Program, outward
from symrel.arithmetic.values import Floats

Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

HAIR = Fraction(1, 10**64)
"""Far more than the rounding of an irrational q, relative to that of a float."""

_FREE, _LOW, _HIGH = 0, -1, 1
_BOXES_A_STEP = 4_096
_FLOATS_A_STEP = 1 << 24
_SUMMING = 1 + 1e-9  # Covers the rounding of a sum of terms of one sign.
_TINY = Fraction(1, 10**290)


class OutOfTime(Exception):
    """The deadline has passed."""


def check(deadline: float) -> None:
    """Stop at a deadline, by the wall clock that all processes share."""
    if time.time() > deadline:
        raise OutOfTime


class Problems(NamedTuple):
    """Boxes and parameters, with a column for each problem, as indices into ``numbers``."""

    numbers: Sequence[Fraction]
    low: Indices
    high: Indices
    parameters: Indices

    @classmethod
    def on_box(cls, box: Any, parameters: Sequence[Sequence[Fraction | int]]) -> Problems:
        """Return a problem on one box for each list of parameters."""
        place: dict[Fraction, int] = {}

        def indexed(rows: Any) -> Indices:
            indices = [[place.setdefault(Fraction(x), len(place)) for x in row] for row in rows]
            return np.array(indices, np.intp).reshape(len(rows), -1).T

        low, high = (np.repeat(indexed([row]), len(parameters), axis=1) for row in box)
        given = indexed(parameters)
        return cls(list(place), low, high, given)

    def part(self, columns: Any) -> Problems:
        """Return some of the problems."""
        return Problems(self.numbers, *(table[:, columns] for table in self[1:]))


class Verdicts(NamedTuple):
    """For each problem, whether it is proved, whether it is refuted, and by which corner."""

    proved: Flags
    refuted: Flags
    corners: Flags


class Prover:
    """A function of some variables and some parameters."""

    is_rounded = False
    """Whether the numbers stand for irrational ones, so that what is 0 but for them counts as 0."""

    def __init__(
        self, function: Operand, variables: Sequence[Wire], parameters: Sequence[Wire]
    ) -> None:
        inputs, function = [*variables, *parameters], variables[0].circuit.of(function)
        self.value = Program(inputs, [function])
        self.gradient = Program(inputs, [function, *derivatives(function, variables)])

    def prove(
        self, problems: Problems, deadline: float = math.inf, most_boxes: int | None = None
    ) -> Verdicts:
        """Decide each problem. With ``most_boxes``, those that are hard or close stay open."""
        return _Search(self, problems, most_boxes).run(deadline)

    def exactly(self, problems: Problems, corners: Flags) -> Any:
        """Return the value of each problem at its corner."""
        numbers = np.array(problems.numbers, object)
        chosen = np.where(corners, problems.high, problems.low)
        return self.value.plain(numbers[np.vstack([chosen, problems.parameters])])[0]


class _Search:
    def __init__(self, prover: Prover, problems: Problems, most_boxes: int | None) -> None:
        self.prover, self.problems, self.most_boxes = prover, problems, most_boxes
        floats = np.array([float(x) for x in problems.numbers])
        is_tiny = np.array([0 < abs(x) < _TINY for x in problems.numbers], bool)
        self.least, self.most = outward(floats, floats, is_tiny * 2 * float(_TINY))
        count = problems.low.shape[1]
        self.refuted, self.given_up = np.zeros((2, count), bool)
        self.corners = np.zeros(problems.low.shape, bool)
        self.boxes_seen = np.zeros(count, int)

    def run(self, deadline: float) -> Verdicts:
        problems = self.problems
        first = np.where(problems.low == problems.high, _LOW, _FREE).astype(np.int8)
        stack = [(np.arange(first.shape[1]), first)]
        step = min(max(_FLOATS_A_STEP // self.prover.gradient.size, 1), _BOXES_A_STEP)
        while stack:
            check(deadline)
            owners, states = stack.pop()
            while stack and len(owners) < step // 2:
                more_owners, more_states = stack.pop()
                owners, states = np.hstack([more_owners, owners]), np.hstack([more_states, states])
            if len(owners) > step:
                stack.append((owners[:-step], states[:, :-step]))
                owners, states = owners[-step:], states[:, -step:]
            is_open = ~(self.refuted | self.given_up)[owners]
            if is_open.any():
                stack.append(self._narrowed(owners[is_open], states[:, is_open]))
        return Verdicts(~(self.refuted | self.given_up), self.refuted, self.corners)

    def _inputs(self, at: Problems, states: Any) -> Interval:
        low = np.where(states == _HIGH, at.high, at.low)
        high = np.where(states == _LOW, at.low, at.high)
        return self.least[np.vstack([low, at.parameters])], self.most[
            np.vstack([high, at.parameters])
        ]

    def _narrowed(self, owners: Indices, states: Any) -> tuple[Indices, Any]:
        """Return the boxes that must take the place of these."""
        at = self.problems.part(owners)
        lows, highs = self.prover.gradient.enclose(*self._inputs(at, states))
        is_open = ~(lows[0] >= 0)
        owners, states, at = owners[is_open], states[:, is_open], at.part(is_open)
        falls, rises = -lows[1:, is_open], highs[1:, is_open]
        is_free = states == _FREE
        corners = np.where(is_free, falls > rises, states == _HIGH)
        (least,), (most,) = self.prover.value.enclose(
            *self._inputs(at, np.where(corners, _HIGH, _LOW))
        )
        self._refute(owners, corners, most < 0)

        # How far each variable could take the value below that of the most promising corner.
        risks: Floats = np.where(is_free, np.minimum(falls, rises), 0)
        is_undecided = risks > 0
        risks = is_undecided * (risks * (self.most[at.high] - self.least[at.low]) + float(_TINY))
        is_open = ~(least >= _SUMMING * risks.sum(axis=0)) & ~self.refuted[owners]
        narrowed = np.where(is_undecided, _FREE, np.where(corners, _HIGH, _LOW)).astype(np.int8)
        is_corner = ~is_undecided.any(axis=0)
        if self.most_boxes is None:
            close = np.flatnonzero(is_open & (least <= 0) & (most >= 0))
            close = close[self._may_vanish(at.part(close), narrowed[:, close])]
            is_open[close] = ~self._settled(
                owners[close], narrowed[:, close], corners[:, close], (most - least)[close]
            )
        else:
            np.add.at(self.boxes_seen, owners, 1)
            is_hopeless = is_corner | (self.boxes_seen[owners] > self.most_boxes)
            self.given_up[owners[is_open & is_hopeless]] = True
        is_open &= ~is_corner

        # A box in which some variable was fixed gets another look before it is split.
        split = np.flatnonzero(is_open & (narrowed == states).all(axis=0))
        riskiest = risks[:, split].argmax(axis=0)
        narrowed[riskiest, split] = np.where(corners[riskiest, split], _HIGH, _LOW)
        halves = narrowed[:, split]
        halves[riskiest, np.arange(len(split))] *= -1
        return np.r_[owners[split], owners[is_open]], np.hstack([halves, narrowed[:, is_open]])

    def _may_vanish(self, at: Problems, states: Any) -> Flags:
        """Tell in which boxes the function may be zero at a point inside."""
        low, high = self._inputs(at, states)
        shares = np.random.default_rng(0).random((len(states), 1))
        inside = low[: len(states)] + shares * (high - low)[: len(states)]
        for ends in (low, high):
            ends[: len(states)] = np.where(states == _FREE, inside, ends[: len(states)])
        (least,), (most,) = self.prover.value.enclose(low, high)
        return np.asarray((least <= 0) & (most >= 0))

    def _refute(self, owners: Indices, corners: Flags, is_negative: Flags) -> None:
        self.refuted[owners[is_negative]] = True
        self.corners[:, owners[is_negative]] = corners[:, is_negative]

    def _settled(self, owners: Indices, states: Any, corners: Flags, noise: Floats) -> Flags:
        """Evaluate corners exactly, and tell in which boxes the function is zero throughout."""
        if not len(owners):
            return np.zeros(0, bool)
        at = self.problems.part(owners)
        is_corner = (states != _FREE).all(axis=0)
        # A polynomial that is zero at a random point is, all but surely, zero everywhere.
        generator, numbers = random.Random(0), np.array(at.numbers, object)
        anywhere = np.array([[generator.getrandbits(100)] for _ in states], object)
        point = np.where(states == _FREE, anywhere, numbers[np.where(corners, at.high, at.low)])
        (values,) = self.prover.value.plain(np.vstack([point, numbers[at.parameters]]))
        if self.prover.is_rounded:
            values = np.where(abs(values) <= [Fraction(x) * HAIR for x in noise], 0, values)
        self._refute(owners, corners, is_corner & (values < 0))
        return np.asarray(values == 0)
