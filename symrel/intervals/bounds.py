"""The exact range of a measure over interval data, and dominance between components."""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import permutations
from typing import Any

import numpy as np

from symrel.arithmetic.circuit import Traced, Wire
from symrel.arithmetic.program import Program
from symrel.display.ranges import Range
from symrel.display.table import Columns, Table
from symrel.errors import ModelError
from symrel.intervals.box import Box
from symrel.intervals.sign import Flags, Problems, Prover
from symrel.measures.birnbaum import birnbaum
from symrel.model.system import System
from symrel.names import shown

Measure = Callable[[System], Any]
Path = tuple[Any, ...]
"""The keys that lead to one entry of a measure's result."""

_ROUNDS_OF_CLIMBING = 4


def bounds(system: System, measure: Measure | None = None) -> Any:
    r"""Return the exact least and greatest value of Q, or of a measure, over ``Between`` data.

    .. math:: \bigl(\min_q M(q), \ \max_q M(q)\bigr), \qquad \underline q \le q \le \bar q

    ``measure`` is a function such as ``sr.birnbaum`` or ``lambda s: sr.joint(s, 1, 2)``, whose
    values are quotients of multilinear functions; both ends are then at corners. The result has
    its shape, with a pair for each value.

    References
    ----------
    Toppila and Salo (2017), section 3.2.

    Examples
    --------
    >>> bridge = sr.from_paths([[1, 4], [2, 5], [1, 3, 5], [2, 3, 4]])
    >>> ranges = sr.bounds(bridge.given(q=sr.Between("0.1", "0.2")), sr.birnbaum)
    >>> ranges[3]
    (81/5000, 32/625)
    >>> ranges[3].at_max["1"]
    1/5
    """
    box = Box(system)
    is_Q = measure is None
    function = (lambda x: x.unreliability(separate=False)) if measure is None else measure
    size = len(box.names)
    if not size or (is_Q and system.is_monotone):
        return _ranges(box, function, {(): (np.zeros(size, bool), np.ones(size, bool))})
    quotients = _Quotients(box, function)
    least, most = quotients.extremes()
    corners = dict(zip(quotients.paths, zip(least, most, strict=True), strict=True))
    return _ranges(box, function, corners, quotients.negative_below())


def _ranges(
    box: Box,
    measure: Measure,
    corners: Mapping[Path, tuple[Flags, Flags]],
    negative_below: Container[Path] = (),
) -> Any:
    """Evaluate the measure itself at the corners, so that its numbers are of the usual kind."""
    results: dict[bytes, Any] = {}
    ranges: dict[Path, Range] = {}
    for path, pair in corners.items():
        ends = []
        for corner in pair:
            if corner.tobytes() not in results:
                results[corner.tobytes()] = measure(box.at(corner))
            end = _entries(results[corner.tobytes()]).get(path, 0)
            # At the corner itself, x/0 knows nothing of the side from which 0 is reached.
            ends.append(-end if path in negative_below and abs(float(end)) == np.inf else end)
        ranges[path] = Range.of(ends, *map(box.q_at, pair))
    like = next(iter(results.values())) if results else measure(box.at([False] * len(box.names)))
    if isinstance(like, Columns):
        return Columns({
            title: table.with_entries({at[1]: x for at, x in ranges.items() if at[0] == title})
            for title, table in like.items()
        })  # fmt: skip
    return (
        like.with_entries({key: x for (key,), x in ranges.items()})
        if isinstance(like, Table)
        else ranges[()]
    )


def _entries(result: Any) -> dict[Path, Any]:
    if not isinstance(result, Table | Columns):
        return {(): result}
    return {(key, *path): x for key in result for path, x in _entries(result[key]).items()}


class _Quotients:
    """The entries of a measure as circuits. A problem is a weighted sum of their parts."""

    def __init__(self, box: Box, measure: Measure) -> None:
        self.box = box.fractions()
        traced, q = box.traced()
        try:
            entries = _entries(measure(traced))
        except (TypeError, AttributeError, ModelError):
            measure(box.at([False] * len(q)))  # An error of its own comes first.
            entries = {(): NotImplemented}
        if not all(isinstance(entry, Traced) for entry in entries.values()):
            raise ModelError(
                "this needs a measure of the q's such as sr.birnbaum, whose values are quotients "
                f"of multilinear functions, not {shown(getattr(measure, '__name__', measure))}"
            )
        self.paths = list(entries)
        circuit = q[0].circuit
        wires = [
            [circuit.of(part) for part in (entry.top, entry.bottom)] for entry in entries.values()
        ]
        place: dict[Wire, int] = {}
        self.parts = [[place.setdefault(wire, len(place)) for wire in pair] for pair in wires]
        self._values = Program(q, list(place))
        weights = [circuit.input(("weight", number)) for number in range(len(place))]
        self._prover = Prover(sum(w * x for w, x in zip(weights, place, strict=True)), q, weights)
        self._prover.is_rounded = box.is_rounded
        self._count = len(place)

    def negative_somewhere(self, sums: Sequence[Sequence[tuple[int, Any]]]) -> tuple[Flags, Flags]:
        """Tell which sums of (part, weight) are negative at some corner, and give the corners."""
        weights = np.zeros((len(sums), self._count), object)
        for row, terms in zip(weights, sums, strict=True):
            for part, weight in terms:
                row[part] += weight
        if not len(sums):
            return np.zeros(0, bool), np.zeros((0, self.box.shape[1]), bool)
        verdicts = self._prover.prove(Problems.on_box(self.box, weights.tolist()))
        return verdicts.refuted, verdicts.corners.T

    @cached_property
    def signs_below(self) -> dict[int, tuple[int, Flags]]:
        """Return the sign of each denominator, with a corner where it is not zero."""
        parts = sorted({bottom for _, bottom in self.parts})
        negative, positive = (self.negative_somewhere([[(x, s)] for x in parts]) for s in (1, -1))
        if (negative[0] & positive[0]).any():
            raise ModelError("the measure divides by zero inside the intervals, so it has no range")
        return {
            part: (-1, negative[1][n]) if negative[0][n] else (int(positive[0][n]), positive[1][n])
            for n, part in enumerate(parts)
        }

    def negative_below(self) -> set[Path]:
        """Return the entries whose denominator is negative wherever it is not zero."""
        pairs = zip(self.paths, self.parts, strict=True)
        return {path for path, (_, bottom) in pairs if self.signs_below[bottom][0] < 0}

    def _start(self, top: int, bottom: int, way: int) -> Flags:
        """Return a corner at which the quotient is not 0/0, if there is one."""
        sign, corner = self.signs_below[bottom]
        if sign:
            return corner
        is_found, corners = self.negative_somewhere([[(top, way)], [(top, -way)]])
        return np.asarray(corners[is_found.argmax()])

    def _climbed(self, corner: Flags, top: int, bottom: int, way: int) -> Flags:
        """Move to neighbouring corners while they are clearly better, which spares most proofs."""
        low, high = self.box.astype(float)[:, :, None]
        flips = np.eye(len(corner), len(corner) + 1, 1, dtype=bool)
        while True:
            near = corner[:, None] ^ flips
            values = self._values.plain(np.where(near, high, low))
            with np.errstate(all="ignore"):
                scores = way * values[top] / values[bottom]
            if not np.isfinite(scores).all():
                return corner
            gains = scores[0] - scores[1:]
            if not (is_better := gains > 1e-6 * abs(scores[0])).any():
                return corner
            # All the good moves at once, if they add up; otherwise the best one.
            jump = corner ^ is_better
            there = self._values.plain(np.where(jump[:, None], high, low))[:, 0]
            is_good = there[bottom] != 0 and way * there[top] / there[bottom] < scores.min()
            corner = jump if is_good else near[:, scores.argmin()]

    def extremes(self) -> tuple[list[Flags], list[Flags]]:
        """Find the corners of the least and the greatest values, by Dinkelbach's method."""
        signs = self.signs_below
        tasks = [(top, bottom, way) for way in (1, -1) for top, bottom in self.parts]
        corners = [self._start(*task) for task in tasks]
        pending, rounds_left = list(range(len(tasks))), _ROUNDS_OF_CLIMBING
        while pending:
            for n in pending if rounds_left > 0 else ():
                corners[n] = self._climbed(corners[n], *tasks[n])
            rounds_left -= 1  # Floats could lead in circles, so the last rounds do without them.
            distinct = {corners[n].tobytes(): corners[n] for n in pending}
            points = np.where(np.array(list(distinct.values())).T, *self.box[::-1, :, None])
            values = dict(zip(distinct, self._values.plain(points).T, strict=True))
            sums = {}
            for n in pending:
                (top, bottom, way), at = tasks[n], values[corners[n].tobytes()]
                if at[bottom]:  # Otherwise the value is infinite already.
                    way *= signs[bottom][0]
                    sums[n] = [(top, way), (bottom, -way * Fraction(at[top]) / at[bottom])]
            is_beaten, better = self.negative_somewhere(list(sums.values()))
            pending = [n for n, beaten in zip(sums, is_beaten, strict=True) if beaten]
            for n, corner in zip(pending, better[is_beaten], strict=True):
                corners[n] = corner
        return corners[: len(self.parts)], corners[len(self.parts) :]


def component_dominance(system: System, measure: Measure = birnbaum) -> Table:
    r"""Return, for each component, the set of those that dominate it in a measure.

    .. math:: i \succ j \iff M_i(q) \ge M_j(q) \text{ for all } q, \text{ and } M_i(q) > M_j(q)
              \text{ for some}

    The non-dominated components have the empty set. The measure's values must share their
    denominator, as those of ``birnbaum`` and ``fussell_vesely`` do.

    References
    ----------
    Toppila and Salo (2017), section 4.

    Examples
    --------
    >>> tree = sr.fails_when("A | B & C").given(q=sr.Between("0.1", "0.2"))
    >>> sr.component_dominance(tree)
    component  dominated_by
    A          {}
    B          {A}
    C          {A}
    """
    quotients = _Quotients(Box(system), measure)
    below = quotients.signs_below
    if len(below) != 1 or any(len(path) != 1 for path in quotients.paths):
        raise ModelError("dominance needs a table of values with one denominator, such as birnbaum")
    ((sign, _),) = below.values()
    top = {key: part for (key,), (part, _) in zip(quotients.paths, quotients.parts, strict=True)}
    pairs = list(permutations(top, 2))
    sums = [[(top[i], sign), (top[j], -sign)] for i, j in pairs]
    is_less = dict(zip(pairs, quotients.negative_somewhere(sums)[0], strict=True))
    return Table(
        {
            j: frozenset(i for i in top if i != j and is_less[j, i] and not is_less[i, j])
            for j in top
        },
        "dominated_by",
    )
