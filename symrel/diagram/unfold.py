"""Diagrams built from the top down, as a walk through states.

A state sums up the variables decided so far. Paths that reach the same state share a node.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Any

import numpy as np

from symrel.diagram.diagram import FALSE, TRUE, Diagram, too_many_nodes
from symrel.size_limits import python_nodes

State = Any
"""What a walk remembers of the decisions so far: anything hashable."""

States = list[State]
Transition = Callable[[States], tuple[States, States]]
"""Takes states, and returns the next ones if the variable is false and if it is true.

True or False ends the walk with that outcome, so no other state may equal them, as 1 and 0 do.
"""


def unfold(start: State, steps: Sequence[Transition]) -> Diagram:
    """Return the reduced diagram of a walk with one step for each level."""
    if isinstance(start, bool):
        return Diagram.of([len(steps)] * 2, [FALSE, TRUE], [FALSE, TRUE], [int(start)])
    states = [start]
    layers = []
    room = python_nodes()
    for step in steps:
        lows, highs = step(states)
        # Each level numbers its states from 2, after the terminals.
        reached = list(dict.fromkeys([False, True, *lows, *highs]))
        number = dict(zip(reached, range(len(reached)), strict=True)).__getitem__
        layers.append((list(map(number, lows)), list(map(number, highs))))
        states = reached[2:]
        room -= len(states)
        if room < 0:
            raise too_many_nodes()
    return _reduced(layers)


def _reduced(layers: list[tuple[list[int], list[int]]]) -> Diagram:
    levels, lows, highs = [len(layers)] * 2, [FALSE, TRUE], [FALSE, TRUE]
    node_of = [FALSE, TRUE]
    for level in reversed(range(len(layers))):
        if_false, if_true = (map(node_of.__getitem__, states) for states in layers[level])
        new: dict[tuple[int, int], int] = {}
        first = len(levels)
        node_of = [FALSE, TRUE] + [
            pair[0] if pair[0] == pair[1] else new.setdefault(pair, first + len(new))
            for pair in zip(if_false, if_true, strict=True)
        ]
        levels += [level] * len(new)
        lows += [low for low, _ in new]
        highs += [high for _, high in new]
    return Diagram.of(levels, lows, highs, [node_of[2]])


def threshold(need: int, weights: Sequence[int]) -> Diagram:
    """Return the function that is true when the true variables weigh ``need`` or more."""
    if need in (1, len(weights)) and set(weights) == {1}:
        return _chain(len(weights), TRUE if need == 1 else FALSE)

    def settled(states: States, gain: int, available: int) -> States:
        # A state is the weight so far minus the need.
        return [x + gain >= 0 or (x + gain + available >= 0 and x + gain) for x in states]

    def step(weight: int, later: int) -> Transition:
        return lambda states: (settled(states, 0, later), settled(states, weight, later))

    total = sum(weights)
    later_weights = (total - so_far for so_far in accumulate(weights))
    return unfold(settled([-need], 0, total)[0], list(map(step, weights, later_weights)))


@lru_cache(maxsize=64)
def _chain(count: int, exit_to: int) -> Diagram:
    """Return a disjunction, which exits to TRUE, or a conjunction, which exits to FALSE."""
    level = [count, *range(count, -1, -1)]
    exits = [FALSE, TRUE, *[exit_to] * count]
    onward = [FALSE, TRUE, 1 - exit_to, *range(2, count + 1)]
    low, high = (onward, exits) if exit_to == TRUE else (exits, onward)
    levels, lows, highs = np.array([level, low, high], np.int32)
    return Diagram(levels, lows, highs, (count + 1,))


def consecutive_run(k: int, count: int, circular: bool) -> Diagram:
    """Return the function that is true when k neighbouring variables are."""

    def step(level: int) -> Transition:
        def settled(opening_run: int, run: int) -> tuple[int, int] | bool:
            if level == count - 1:
                return opening_run + run >= k
            return run >= k or (opening_run, run)

        return lambda states: (
            [settled(run if circular and run == level else first, 0) for first, run in states],
            [settled(first, run + 1) for first, run in states],
        )

    return unfold((0, 0), [step(level) for level in range(count)])
