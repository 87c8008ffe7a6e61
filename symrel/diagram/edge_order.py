"""The search for an order of a network's edges that keeps the frontier narrow."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

Edge = tuple[int, int]
Neighbours = Mapping[int, Sequence[int]]


def narrow_order(edges: Sequence[Edge], terminals: Sequence[int]) -> list[int]:
    """Return the edges' numbers in the best of several orders."""
    neighbours: dict[int, list[int]] = defaultdict(list)
    for one, other in edges:
        neighbours[one].append(other)
        neighbours[other].append(one)
    far_end = _breadth_first(neighbours, terminals[0])[-1]
    candidates = [list(range(len(edges)))]
    for start in (terminals[0], far_end):
        for search in (_breadth_first, _greedy):
            place = defaultdict(int, {v: n for n, v in enumerate(search(neighbours, start), 1)})
            ends = [sorted((place[one], place[other])) for one, other in edges]
            candidates.append(sorted(candidates[0], key=lambda n: ends[n]))
            candidates.append(sorted(candidates[0], key=lambda n: ends[n][::-1]))
    return min(candidates, key=lambda order: _cost([edges[number] for number in order]))


def _cost(edges: list[Edge]) -> int:
    """Estimate the number of states, which grows about threefold with each frontier vertex."""
    last_edge = {vertex: place for place, edge in enumerate(edges) for vertex in edge}
    frontier: set[int] = set()
    cost = 0
    for place, edge in enumerate(edges):
        frontier.update(edge)
        frontier.difference_update(vertex for vertex in edge if last_edge[vertex] == place)
        cost += 3 ** min(len(frontier), 40)
    return cost


def _breadth_first(neighbours: Neighbours, start: int) -> list[int]:
    order, seen = [start], {start}
    for vertex in order:
        new = [other for other in dict.fromkeys(neighbours[vertex]) if other not in seen]
        seen.update(new)
        order += new
    return order


def _greedy(neighbours: Neighbours, start: int) -> list[int]:
    """Take the vertex that opens the fewest edges, and the latest among equals."""
    order: dict[int, None] = {}
    growth = {start: 0}
    while growth:
        vertex = min(reversed(growth), key=growth.__getitem__)
        del growth[vertex]
        order[vertex] = None
        for other in neighbours[vertex]:
            if other not in order:
                growth[other] = growth.get(other, len(neighbours[other])) - 2
    return list(order)
