"""Sweeps in NumPy, a level at a time, over many samples at once.

Each node gets the probabilities of both outcomes, so that neither is 1 minus the other. A
derivative is a difference of two nodes, which may agree to many digits; so for derivatives each
probability is held as the unevaluated sum of two floats (Dekker, 1971).
"""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from symrel.arithmetic.bounded import EPSILON, Bounded, halves
from symrel.arithmetic.values import Chances, Floats, Number
from symrel.diagram.diagram import FALSE, TRUE, Diagram

Weights = Sequence[tuple[Number, Number]]
"""For each level, the weight of the high edge and of the low edge."""


class _WeightTable:
    """The weights as arrays by level, outcome and sample, made to add up to 1 exactly."""

    def __init__(self, weights: Weights) -> None:
        self.samples = next(len(w.value) for w in chain(*weights) if isinstance(w, Bounded))
        given, errors = np.zeros((2, len(weights), 2, self.samples))
        for level, pair in enumerate(weights):
            for side, weight in enumerate(pair):
                if isinstance(weight, Bounded):
                    given[level, side], errors[level, side] = weight.value, weight.error
                else:
                    given[level, side] = weight
        first_is_smaller = given[:, :1] <= given[:, 1:]
        is_smaller = np.concatenate([first_is_smaller, ~first_is_smaller], axis=1)
        smaller = given.min(axis=1, keepdims=True)
        larger = 1 - smaller
        self.head = np.where(is_smaller, smaller, larger)
        self.tail = np.where(is_smaller, 0, (1 - larger) - smaller)
        # A probability is a sum of products of weights, so their relative errors add up.
        relative = np.where(is_smaller & (errors > 0), errors / np.abs(given), 0)
        self.error = relative.sum(axis=(0, 1)) + 4 * len(weights) * EPSILON

    def outcomes(self, value: Floats) -> Chances:
        return Chances(*(Bounded(side, self.error * np.abs(side)) for side in value))


def _terminals(diagram: Diagram, samples: int) -> Floats:
    values = np.zeros((len(diagram), 2, samples))
    values[TRUE, 0] = values[FALSE, 1] = 1
    return values


def chances(diagram: Diagram, weights: Weights) -> list[Chances]:
    """Return, for each root, the probabilities that its function is true and false."""
    table = _WeightTable(weights)
    values = _terminals(diagram, table.samples)
    for level, nodes in diagram.layers:
        if_true, if_false = table.head[level]
        high, low = diagram.high[nodes], diagram.low[nodes]
        values[nodes] = if_true * values[high] + if_false * values[low]
    return [table.outcomes(values[root]) for root in diagram.roots]


def slopes(diagram: Diagram, weights: Weights) -> tuple[Chances, list[Number]]:
    """Return the chances of the root, and the derivative of the first by each level's weight."""
    table = _WeightTable(weights)
    head, tail = _forward_in_pairs(diagram, table)
    high, low = diagram.high[2:], diagram.low[2:]
    gaps = (head[high] - head[low]) + (tail[high] - tail[low])
    sizes = head[high] + head[low]
    gap = np.where(sizes[:, 0] <= sizes[:, 1], gaps[:, 0], -gaps[:, 1])
    error = table.error * np.abs(gap) + 16 * diagram.levels * EPSILON**2 * sizes.min(axis=1)
    reach = _backward(diagram, table)[2:]
    starts = [nodes.start - 2 for _, nodes in diagram.layers]
    sums, errors = (np.add.reduceat(reach * column, starts) for column in (gap, error))
    result: list[Number] = [0] * diagram.levels
    for (level, _), total, total_error in zip(diagram.layers, sums, errors, strict=True):
        result[level] = Bounded(total, total_error)
    return table.outcomes(head[diagram.root]), result


def _forward_in_pairs(diagram: Diagram, table: _WeightTable) -> tuple[Floats, Floats]:
    """Return each node's probabilities as two floats: the nearest, and what it leaves out."""
    head = _terminals(diagram, table.samples)
    tail = np.zeros_like(head)
    children = np.stack([diagram.high, diagram.low])
    weight, weight_tail = table.head[:, :, None, None], table.tail[:, :, None, None]
    weight_upper, weight_lower = halves(weight)
    for level, nodes in diagram.layers:
        value, value_tail = head[children[:, nodes]], tail[children[:, nodes]]
        upper, lower = halves(value)
        product = weight[level] * value
        lost = weight_upper[level] * upper - product + weight_upper[level] * lower
        lost += weight_lower[level] * upper
        lost += weight_lower[level] * lower
        lost += weight[level] * value_tail + weight_tail[level] * value
        total = product[0] + product[1]
        rest = (product.min(axis=0) - (total - product.max(axis=0))) + (lost[0] + lost[1])
        head[nodes] = total + rest
        tail[nodes] = rest - (head[nodes] - total)
    return head, tail


def _backward(diagram: Diagram, table: _WeightTable) -> Floats:
    """Return the probability of reaching each node from the root."""
    reach = np.zeros((len(diagram), table.samples))
    reach[diagram.root] = 1
    sample = np.arange(table.samples)
    children = np.stack([diagram.high, diagram.low]).astype(np.intp)[:, :, None] * table.samples
    for level, nodes in reversed(diagram.layers):
        shares = table.head[level][:, None] * reach[nodes]
        # ``at`` is many times faster on one axis than on two.
        np.add.at(reach.ravel(), (children[:, nodes] + sample).ravel(), shares.ravel())
    return reach
