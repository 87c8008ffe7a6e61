"""Networks as diagrams, by the frontier method.

The edges are taken in turn. A vertex is on the frontier from its first edge to its last, and the
state says only how the vertices on the frontier are connected so far. Vertices are numbered from 0.
"""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from symrel.diagram.diagram import Diagram
from symrel.diagram.edge_order import Edge, narrow_order
from symrel.diagram.unfold import State, States, Transition, unfold

Move = Callable[[States], States]
"""From states to the next ones: True once the network has failed, and False once it works."""


class Element(NamedTuple):
    """An edge or a vertex, by its number."""

    is_edge: bool
    number: int


def disconnection(
    edges: Sequence[Edge], terminals: Sequence[int], failing: Collection[Element], directed: bool
) -> tuple[Diagram, list[Element]]:
    """Return the function that is true when some terminal is cut off, and each level's element.

    In a directed network, the first terminal must reach each of the others.
    """
    order = [n for n in narrow_order(edges, terminals) if edges[n][0] != edges[n][1]]
    last_edge = {vertex: place for place, number in enumerate(order) for vertex in edges[number]}
    if not all(terminal in last_edge for terminal in terminals):
        return unfold(True, []), []
    leaving = sorted(last_edge, key=last_edge.__getitem__)
    tracker = _Reach(terminals) if directed else _Groups(terminals, leaving)

    elements: list[Element] = []
    branches: list[tuple[list[Move], list[Move]]] = [([], [])]  # If it works, and if it fails.

    def schedule(element: Element | None, if_works: Move, if_fails: Move | None = None) -> None:
        if element is not None and element in failing:
            elements.append(element)
            branches.append(([if_works], [if_fails] if if_fails else []))
        else:
            for moves in branches[-1]:
                moves.append(if_works)

    entered: set[int] = set()
    for place, number in enumerate(order):
        for vertex in edges[number]:
            if vertex not in entered:
                entered.add(vertex)
                schedule(Element(False, vertex), *(tracker.enter(vertex, w) for w in (True, False)))
        schedule(Element(True, number), tracker.join(edges[number]))
        for vertex in edges[number]:
            if last_edge[vertex] == place:
                schedule(None, tracker.leave(vertex))
    (start,) = _after([tracker.start], branches[0][0])
    return unfold(start, [_step(*branch) for branch in branches[1:]]), elements


def _step(if_works: list[Move], if_fails: list[Move]) -> Transition:
    return lambda states: (_after(states, if_works), _after(states, if_fails))


def _after(states: States, moves: list[Move]) -> States:
    for move in moves:
        states = move(states)
    return states


def _each(move: Callable[[State], State]) -> Move:
    return lambda states: [x if x is True or x is False else move(x) for x in states]


class _Groups:
    """Undirected networks. The state is a string with one label for each frontier vertex.

    Connected vertices share the label of the one that leaves last, which makes the state
    canonical without renumbering. An odd label marks a group that holds a terminal.
    """

    start = ""
    _FAILED = "\0"

    def __init__(self, terminals: Sequence[int], leaving: list[int]) -> None:
        self._awaited = set(terminals)
        self._label = {v: 2 * rank + (v in self._awaited) for rank, v in enumerate(leaving, 1)}
        self._frontier: list[int] = []

    def enter(self, vertex: int, works: bool) -> Move:
        if works:
            self._frontier.append(vertex)
            self._awaited.discard(vertex)
        label = chr(self._label[vertex]) if works else self._FAILED
        return lambda states: [x + label if type(x) is str else x for x in states]

    def join(self, edge: Edge) -> Move:
        first, second = map(self._frontier.index, edge)
        all_entered = not self._awaited

        def joined(state: str) -> str | bool:
            one, other = ord(state[first]), ord(state[second])
            if one == other or not one or not other:
                return state
            if all_entered and one & other & 1 and sum(ord(c) & 1 for c in set(state)) == 2:
                return False
            label = chr((one if one > other else other) | (one | other) & 1)
            return state.replace(state[first], label).replace(state[second], label)

        return _each(joined)

    def leave(self, vertex: int) -> Move:
        place = self._frontier.index(vertex)
        del self._frontier[place]
        stranded = chr(self._label[vertex] | 1)
        after = place + 1
        return lambda states: [
            (x[place] == stranded or x[:place] + x[after:]) if type(x) is str else x for x in states
        ]


_Ancestry = tuple[tuple[int, ...], frozenset[int]]


class _Reach:
    """Directed networks. The state holds bit masks of the frontier vertices that lead somewhere.

    There is one mask for each frontier vertex, and one for each terminal not yet reached. The
    mask 1 means reached from the source, and 0 means out of reach for good.
    """

    start: _Ancestry = ((), frozenset())

    def __init__(self, terminals: Sequence[int]) -> None:
        self._source = terminals[0]
        self._awaited = set(terminals[1:])
        self._frontier: list[int] = []

    def enter(self, vertex: int, works: bool) -> Move:
        mask = 0 if not works else 1 if vertex == self._source else 2 << vertex
        wanted = {mask} if vertex in self._awaited else set()
        if works:
            self._frontier.append(vertex)
            self._awaited.discard(vertex)
        return _each(lambda state: ((*state[0], mask), state[1] | wanted))

    def join(self, edge: Edge) -> Move:
        tail, head_bit = self._frontier.index(edge[0]), 2 << edge[1]
        all_entered = not self._awaited

        def joined(state: _Ancestry) -> _Ancestry | bool:
            ancestors = state[0][tail]

            def extended(mask: int) -> int:
                return mask if not mask & head_bit else 1 if ancestors == 1 else mask | ancestors

            wanted = frozenset(map(extended, state[1])) - {1}
            return False if all_entered and not wanted else (tuple(map(extended, state[0])), wanted)

        return _each(joined)

    def leave(self, vertex: int) -> Move:
        place, others = self._frontier.index(vertex), ~(2 << vertex)
        del self._frontier[place]

        def left(state: _Ancestry) -> _Ancestry | bool:
            staying = state[0][:place] + state[0][place + 1 :]
            wanted = frozenset(mask & others for mask in state[1])
            return 0 in wanted or (tuple(mask & others for mask in staying), wanted)

        return _each(left)
