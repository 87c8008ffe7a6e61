"""The decision diagram, as three immutable arrays."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from symrel.errors import TooLarge
from symrel.size_limits import limits

FALSE, TRUE = 0, 1
NodeArray = NDArray[np.int32]


@dataclass(frozen=True, eq=False, repr=False)
class Diagram:
    """An ordered binary decision diagram of one function, or of several that share nodes.

    Nodes 0 and 1 are the terminals, on the level below the last. The others follow from the
    bottom level up, so children come before their parents. A node stands for its ``high`` child
    where the variable of its level is true, and for its ``low`` child elsewhere.
    """

    level: NodeArray
    low: NodeArray
    high: NodeArray
    roots: tuple[int, ...]

    @classmethod
    def of(cls, level: ArrayLike, low: ArrayLike, high: ArrayLike, roots: Sequence[int]) -> Diagram:
        """Make a diagram from nodes in any order, except that the terminals must come first."""
        level, low, high = (np.asarray(column, dtype=np.int32) for column in (level, low, high))
        order = np.argsort(-level, kind="stable")
        place = np.empty_like(level)
        place[order] = np.arange(len(order))
        tops = tuple(int(place[root]) for root in roots)
        return cls(level[order], place[low[order]], place[high[order]], tops)

    def __len__(self) -> int:
        return len(self.level)

    def __reduce__(self) -> tuple[object, ...]:
        return Diagram, (self.level, self.low, self.high, self.roots)  # Without the caches.

    @property
    def root(self) -> int:
        """The node of the first function."""
        return self.roots[0]

    @property
    def levels(self) -> int:
        """The number of variables."""
        return int(self.level[0])

    @cached_property
    def columns(self) -> tuple[list[int], list[int], list[int]]:
        """Level, low and high as lists, which loops in Python read faster."""
        return self.level.tolist(), self.low.tolist(), self.high.tolist()

    def rows(self) -> Iterator[tuple[int, int, int]]:
        """Yield the level, low and high of each inner node."""
        return islice(zip(*self.columns, strict=True), 2, None)

    @cached_property
    def layers(self) -> list[tuple[int, slice]]:
        """Each level that has nodes, with its nodes, from the bottom up."""
        starts = ((self.level[1:] != self.level[:-1]).nonzero()[0] + 1).tolist()
        return [(int(self.level[a]), slice(a, b)) for a, b in pairwise([*starts, len(self)])]

    @cached_property
    def like_next(self) -> frozenset[int]:
        """The levels whose variable can be swapped with the next one without changing anything."""
        level, low, high = self.level, self.low, self.high
        next_level = level + 1
        only_first = np.where(level[high] == next_level, low[high], high)
        only_second = np.where(level[low] == next_level, high[low], low)
        unlike = [level[2:][(only_first != only_second)[2:]], level[list(self.roots)] - 1]
        unlike += [level[child][level[child] > next_level] - 1 for child in (low, high)]
        return frozenset(range(self.levels - 1)) - set(np.unique(np.concatenate(unlike)).tolist())

    @cached_property
    def uses_all_levels(self) -> bool:
        """Whether each level has a node."""
        return len(self.layers) == self.levels

    def is_chain_to(self, terminal: int) -> bool:
        """Tell whether this is a plain conjunction (for FALSE) or disjunction (for TRUE)."""
        exits = self.high if terminal == TRUE else self.low
        return 2 < len(self) == self.levels + 2 and bool((exits[2:] == terminal).all())

    def negated(self) -> Diagram:
        """Return the diagram of ¬f(x)."""
        swap = np.arange(len(self), dtype=np.int32)
        swap[:2] = TRUE, FALSE
        roots = tuple(int(swap[root]) for root in self.roots)
        return Diagram(self.level, swap[self.low], swap[self.high], roots)

    def dual(self) -> Diagram:
        """Return the diagram of ¬f(¬x)."""
        negated = self.negated()
        return Diagram(self.level, negated.high, negated.low, negated.roots)

    def compact(self) -> tuple[Diagram, list[int]]:
        """Drop the levels that have no node, and tell which levels are kept."""
        if self.uses_all_levels:
            return self, list(range(self.levels))
        kept, level = np.unique(self.level, return_inverse=True)
        return Diagram(level.astype(np.int32), self.low, self.high, self.roots), kept[:-1].tolist()


def too_many_nodes(what: str = "the decision diagram") -> TooLarge:
    """Make the error for a diagram that outgrows its budget."""
    return TooLarge(
        f"{what} is too large for limits.nodes = {limits.nodes:,} or for the memory; raise "
        "symrel.limits.nodes if there is memory to spare, or analyse the parts one at a time"
    )
