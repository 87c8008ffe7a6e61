"""Sweeps of one diagram: forward for its probability, and backward for all the derivatives.

The loops work on any numbers that add and multiply. Fractions and arrays of floats have faster
paths that give the same results.
"""

import math
from decimal import Decimal
from fractions import Fraction
from itertools import islice

from symrel.arithmetic.bounded import Bounded
from symrel.arithmetic.series import Series, net
from symrel.arithmetic.values import Chances, Number
from symrel.diagram import float_sweep
from symrel.diagram.diagram import Diagram
from symrel.diagram.float_sweep import Weights

_NEARLY_NOTHING = Decimal("1e-20")


def forward(
    diagram: Diagram, weights: Weights, false: Number = 0, true: Number = 1
) -> list[Number]:
    """Return, for each node, the weighted sum over its paths to the terminals."""
    values = [false, true]
    for level, low, high in diagram.rows():
        if_true, if_false = weights[level]
        values.append(if_true * values[high] + if_false * values[low])
    return values


def backward(diagram: Diagram, weights: Weights, start: Number = 1) -> list[Number]:
    """Return, for each inner node, the weighted sum over its paths from the root."""
    reach: list[Number] = [0] * len(diagram)
    reach[diagram.root] = start
    for share, level, low, high in zip(*map(reversed, (reach, *diagram.columns)), strict=True):
        if high > 1:
            reach[high] += weights[level][0] * share
        if low > 1:
            reach[low] += weights[level][1] * share
    return reach


def chances(diagram: Diagram, weights: Weights) -> list[Chances]:
    """Return, for each root, the probabilities that its function is true and false."""
    kind = _kind_of(weights)
    if kind is Bounded:
        return float_sweep.chances(diagram, weights)
    if kind is Fraction:
        shares, whole = _in_whole_numbers(weights)
        values = forward(diagram, shares, true=whole)
        return [_with_rest(Fraction(values[root], whole)) for root in diagram.roots]
    values = forward(diagram, weights)
    if any(is_nearly_one(values[root]) for root in diagram.roots):
        rest = forward(diagram, weights, false=1, true=0)
        return [Chances(values[root], rest[root]) for root in diagram.roots]
    return [_with_rest(values[root]) for root in diagram.roots]


def slopes(diagram: Diagram, weights: Weights) -> tuple[Chances, list[Number]]:
    """Return the chances of the root, and the derivative of the first by each level's weight."""
    kind = _kind_of(weights)
    if kind is Bounded:
        return float_sweep.slopes(diagram, weights)
    if kind is Fraction:
        shares, whole = _in_whole_numbers(weights)
        values = forward(diagram, shares, true=whole)
        sums = _whole_gaps(diagram, weights, values, backward(diagram, shares, whole))
        chance = Fraction(values[diagram.root], whole)
        return _with_rest(chance), [Fraction(total // whole, whole) for total in sums]
    values, reach = forward(diagram, weights), backward(diagram, weights)
    chance = values[diagram.root]
    if kind is int:
        return _with_rest(chance), _whole_gaps(diagram, weights, values, reach)
    if is_nearly_one(chance):
        rest = forward(diagram, weights, false=1, true=0)
        return Chances(chance, rest[diagram.root]), [-g for g in _gaps(diagram, rest, reach)]
    return _with_rest(chance), _gaps(diagram, values, reach)


def is_nearly_one(number: Number) -> bool:
    """Tell whether a rounded probability is so close to 1 that 1 minus it may lack digits."""
    constant = Series.coefficients_of(number)[0]
    return isinstance(constant, Decimal) and abs(1 - constant) < _NEARLY_NOTHING


def _gaps(diagram: Diagram, values: list[Number], reach: list[Number]) -> list[Number]:
    """Return each level's derivative: the sum, over its nodes, of reach times (high - low)."""
    sums: list[Number] = [0] * diagram.levels
    for share, level, low, high in islice(zip(reach, *diagram.columns, strict=True), 2, None):
        sums[level] = net(sums[level], share * net(values[high], -values[low]))
    return sums


def _whole_gaps(
    diagram: Diagram, weights: Weights, values: list[int], reach: list[int]
) -> list[int]:
    """Do as ``_gaps`` for long ints. Two levels that can be swapped share one costly sum."""
    _, lows, highs = diagram.columns
    sums = [0] * diagram.levels
    for level, nodes in diagram.layers:
        if level in diagram.like_next and weights[level] == weights[level + 1]:
            sums[level] = sums[level + 1]
        else:
            rows = zip(reach[nodes], lows[nodes], highs[nodes], strict=True)
            sums[level] = sum(share * (values[high] - values[low]) for share, low, high in rows)
    return sums


def _with_rest(chance: Number) -> Chances:
    return Chances(chance, 1 - chance)


def _kind_of(weights: Weights) -> type | None:
    """Return the type that all weights have but for ints, if there is one."""
    kinds = {type(weight) for pair in weights for weight in pair} - {int} or {int}
    return kinds.pop() if len(kinds) == 1 else None


class _Share:
    """A fraction that only multiplies ints which its denominator divides, so no gcd is needed."""

    __slots__ = ("denominator", "numerator")

    def __init__(self, fraction: Fraction) -> None:
        self.numerator, self.denominator = fraction.numerator, fraction.denominator

    def __mul__(self, whole: int) -> int:
        return whole // self.denominator * self.numerator


def _in_whole_numbers(weights: Weights) -> tuple[Weights, int]:
    """Scale by the product of the denominators, which spares a gcd at every node."""
    whole = math.prod(if_true.denominator for if_true, _ in weights)
    return [(_Share(if_true), _Share(if_false)) for if_true, if_false in weights], whole
