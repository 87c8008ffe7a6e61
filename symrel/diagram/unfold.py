"""Diagrams built level by level, from the state that the decisions so far have left."""

from collections.abc import Callable, Hashable, Sequence
from itertools import accumulate
from typing import TypeVar

import numpy as np

from symrel.budgets import limits
from symrel.diagram.diagram import FALSE, TRUE, Diagram, too_many_nodes

State = TypeVar("State", bound=Hashable)
Step = Callable[[State], tuple[State | bool, State | bool]]
"""From a state, the next one if the variable is false and if it is true. A bool ends the walk."""


def unfold(start: State | bool, steps: Sequence[Step[State]]) -> Diagram:
    """Return the reduced diagram of a walk with one step for each level."""
    if isinstance(start, bool):
        return Diagram.of([len(steps)] * 2, [FALSE, TRUE], [FALSE, TRUE], [int(start)])
    states = [start]
    layers = []
    room = limits._python_nodes
    for step in steps:
        # Each level numbers its states from 2, after the terminals.
        following: dict[State, int] = {}
        layers.append([
            after if isinstance(after, bool) else following.setdefault(after, len(following) + 2)
            for state in states
            for after in step(state)
        ])  # fmt: skip
        states = list(following)
        room -= len(states)
        if room < 0:
            raise too_many_nodes()
    return _reduced(layers)


def _reduced(layers: list[list[int]]) -> Diagram:
    levels, lows, highs = [len(layers)] * 2, [FALSE, TRUE], [FALSE, TRUE]
    node_of = [FALSE, TRUE]
    for level in reversed(range(len(layers))):
        children = [node_of[state] for state in layers[level]]
        new: dict[tuple[int, int], int] = {}
        node_of = [FALSE, TRUE] + [
            low if low == high else new.setdefault((low, high), len(levels) + len(new))
            for low, high in zip(children[::2], children[1::2], strict=True)
        ]
        levels += [level] * len(new)
        lows += [low for low, _ in new]
        highs += [high for _, high in new]
    return Diagram.of(levels, lows, highs, [node_of[2]])


def threshold(need: int, weights: Sequence[int]) -> Diagram:
    """Return the function that is true when the true variables weigh ``need`` or more."""
    if need in (1, len(weights)) and set(weights) == {1}:
        return _chain(len(weights), TRUE if need == 1 else FALSE)

    def settled(missing: int, available: int) -> int | bool:
        return True if missing <= 0 else False if missing > available else missing

    def step(weight: int, later: int) -> Step[int]:
        return lambda missing: (settled(missing, later), settled(missing - weight, later))

    total = sum(weights)
    later_weights = (total - so_far for so_far in accumulate(weights))
    return unfold(settled(need, total), list(map(step, weights, later_weights)))


def _chain(count: int, exit_to: int) -> Diagram:
    """Return a disjunction, which exits to TRUE, or a conjunction, which exits to FALSE."""
    level = [count, *range(count, -1, -1)]
    exits, onward = (
        [FALSE, TRUE, *[exit_to] * count],
        [FALSE, TRUE, 1 - exit_to, *range(2, count + 1)],
    )
    low, high = (onward, exits) if exit_to == TRUE else (exits, onward)
    levels, lows, highs = np.array([level, low, high], np.int32)
    return Diagram(levels, lows, highs, (count + 1,))


def consecutive_run(k: int, count: int, circular: bool) -> Diagram:
    """Return the function that is true when k neighbouring variables are."""

    def step(level: int) -> Step[tuple[int, int]]:
        def settled(opening_run: int, run: int) -> tuple[int, int] | bool:
            if level == count - 1:
                return opening_run + run >= k
            return run >= k or (opening_run, run)

        def decide(state: tuple[int, int]) -> tuple[tuple[int, int] | bool, tuple[int, int] | bool]:
            opening_run, run = state
            first_gap = circular and run == level
            return settled(run if first_gap else opening_run, 0), settled(opening_run, run + 1)

        return decide

    return unfold((0, 0), [step(level) for level in range(count)])
