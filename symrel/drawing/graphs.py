"""Networks and decision diagrams."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from symrel.arithmetic.values import Floats
from symrel.diagram.diagram import Diagram
from symrel.drawing.sketch import BOX_HEIGHT, Sketch, arc, box_width, text_width
from symrel.model.failure_function import Network

_RELAXATIONS = 200
_STRETCHES = (1, 1.25, 1.5, 2, 2.5, 3)
_CURVE = np.linspace(0, 1, 21)[:, None]


def _radius(label: str) -> float:
    return max(text_width(label) / 2 + 6, 10.5)


def _bent(start: Floats, end: Floats, bend: float) -> Floats:
    """Return a curve whose middle lies to one side of the straight line."""
    normal: Floats = (end - start)[::-1] * (1, -1) / np.hypot(*(end - start))
    return start + _CURVE * (end - start) + 4 * _CURVE * (1 - _CURVE) * bend * normal


def network(graph: Network) -> Sketch:
    """Lay out a network. Terminals have a double ring."""
    widest = max([0, *map(box_width, graph.edges)]) * (graph.failing != "nodes")
    places = _places(graph) * (2 * max(map(_radius, graph.nodes)) + widest + 36)
    for stretch in _STRETCHES:
        sketch, is_crowded = _laid_out(graph, places * stretch, widest)
        if not is_crowded:
            break
    return sketch


def _laid_out(graph: Network, places: Floats, widest: float) -> tuple[Sketch, bool]:
    """Return the sketch, and whether any labels overlap."""
    sketch, is_crowded = Sketch(), False
    bundles = defaultdict(list)
    for name, ends in graph.edges.items():
        bundles[frozenset(ends)].append(name)
    taken = [(place, 2 * _radius(node)) for place, node in zip(places, graph.nodes, strict=True)]
    for name, (tail, head) in graph.edges.items():
        bundle = bundles[frozenset((tail, head))]
        offset = (bundle.index(name) - (len(bundle) - 1) / 2) * (widest + 8)
        if tail == head:
            reach = 22 + 14 * bundle.index(name)
            curve = arc(places[tail][0], places[tail][1] + reach, reach / 2, reach, -90, 270)[::2]
        else:
            curve = _bent(places[tail], places[head], offset if tail < head else -offset)
        sketch.line(*curve)
        if graph.directed:
            _arrow(sketch, curve, _radius(graph.nodes[head]) + 3)
        if graph.failing != "nodes":
            (x, y), hits = _free_spot(curve, box_width(name), taken)
            is_crowded |= hits > 0
            sketch.box(x, y, name, name)
    for number, (node, (x, y)) in enumerate(zip(graph.nodes, places, strict=True)):
        owner = node if graph.failing != "edges" and number not in graph.terminals else ""
        for extra in (2.5, 0) if number in graph.terminals else (0,):
            sketch.shape(arc(x, y, _radius(node) + extra, 10.5 + extra), owner)
        sketch.label(x, y, node, owner)
    return sketch, is_crowded


def _free_spot(
    curve: Floats, width: float, taken: list[tuple[Floats, float]]
) -> tuple[Floats, int]:
    """Choose the clearest point near the middle of an edge, and count the labels that it hits."""

    def crowding(step: int) -> tuple[int, int]:
        gaps = ((abs(curve[step] - place), other) for place, other in taken)
        hits = sum(x < (width + other) / 2 + 2 and y < BOX_HEIGHT + 3 for (x, y), other in gaps)
        return hits, abs(step - 10)

    best = min(range(3, 18), key=crowding)
    hits, _ = crowding(best)
    taken.append((curve[best], width))
    return curve[best], hits


def _arrow(sketch: Sketch, curve: Floats, distance: float) -> None:
    way = curve[-1] - curve[-4]
    way /= np.hypot(*way)
    tip, side = curve[-1] - distance * way, 3 * way[::-1] * (1, -1)
    sketch.shape([tip, tip - 8 * way + side, tip - 8 * way - side], solid=True)


def _places(graph: Network) -> Floats:
    """Place the nodes, with neighbours about 1 apart.

    Names such as "2,3" are taken as a row and a column. Otherwise stress majorisation moves the
    nodes until their distances are near the numbers of edges between them. The result is turned
    so that the terminals lie from left to right.
    """
    if all(re.fullmatch(r"-?[0-9]{1,2},-?[0-9]{1,2}", node) for node in graph.nodes):
        cells = (node.split(",") for node in graph.nodes)
        return np.array([(float(column), -float(row)) for row, column in cells])
    count = len(graph.nodes)
    hops = np.where(np.eye(count), 0, np.inf)
    for tail, head in graph.edges.values():
        hops[tail, head] = hops[head, tail] = tail != head
    for via in range(count):
        hops = np.minimum(hops, hops[:, [via]] + hops[[via]])
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    centring = np.eye(count) - 1 / count
    sizes, axes = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    places: Floats = axes[:, :-3:-1] * np.sqrt(np.abs(sizes[:-3:-1]))
    places += np.random.default_rng(0).normal(0, 0.02, places.shape)  # So that no nodes coincide.
    weights = 1 / np.where(hops, hops, np.inf) ** 2
    for _ in range(_RELAXATIONS):
        for node in range(count):
            away = places[node] - places
            distances = np.maximum(np.hypot(*away.T), 1e-9)[:, None]
            wanted = places + hops[node, :, None] * away / distances
            places[node] = weights[node] @ wanted / weights[node].sum()
    x, y = places[graph.terminals[-1]] - places[graph.terminals[0]]
    places = places @ np.array([[x, -y], [y, x]]) / np.hypot(x, y)
    places[:, 1] *= -1 if places[min(1, count - 1), 1] < places[:, 1].mean() else 1
    closest = min(np.hypot(*(a - b)) for a, b in combinations(places, 2))
    return np.asarray(places / max(closest, 0.5))


def decision_diagram(diagram: Diagram, names: Sequence[str], outcomes: tuple[str, str]) -> Sketch:
    """Lay out a diagram level by level. An edge is solid where its variable is true."""
    sketch, (levels, lows, highs) = Sketch(), diagram.columns
    step = max([2 * _radius(name) for name in names] + [*map(box_width, outcomes)]) + 14
    parents: dict[int, list[float]] = defaultdict(list)
    places: dict[int, Floats] = {}
    rows = [range(x.start, x.stop) for _, x in reversed(diagram.layers)]
    for depth, row in enumerate([*rows, range(2) if rows else diagram.roots]):
        order = sorted(row, key=lambda node: float(np.mean(parents[node] or [0])))
        for place, node in enumerate(order):
            places[node] = np.array([(place - (len(order) - 1) / 2) * step, -44.0 * depth])
            parents[lows[node]].append(places[node][0] - 1)
            parents[highs[node]].append(places[node][0] + 1)
    for node, (x, y) in places.items():
        if node < 2:
            sketch.box(x, y, outcomes[node])
            continue
        name = names[levels[node]]
        sketch.shape(arc(x, y, _radius(name), 10.5), name)
        sketch.label(x, y, name, name)
        for child in (lows[node], highs[node]):
            others = np.array([p for n, p in places.items() if n not in (node, child)])
            curve = _around(places[node], places[child], others, step)
            sketch.line(*curve, dashed=child == lows[node])
    return sketch


def _around(start: Floats, end: Floats, obstacles: Floats, step: float) -> Floats:
    """Return the straightest curve that runs through the fewest nodes."""

    def hits(curve: Floats) -> int:
        gaps = np.abs(curve[:, None] - obstacles.reshape(-1, 2))
        return int((gaps < (max(step / 2 - 12, 14), 14)).all(axis=2).any(axis=0).sum())

    return min((_bent(start, end, k * step / 4) for k in (0, 1, -1, 2, -2, 3, -3, 4, -4)), key=hits)
