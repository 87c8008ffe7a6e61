"""Families of sets of literals, held as zero-suppressed diagrams, one for each module."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from symrel.arithmetic.series import Series, net
from symrel.arithmetic.values import Chances, Number
from symrel.diagram import sweep
from symrel.diagram.diagram import FALSE, TRUE, Diagram
from symrel.diagram.float_sweep import Weights
from symrel.diagram.probability import Gradient, Point
from symrel.diagram.structure import Input, Structure

Literal = tuple[Input, bool]
"""A component or a part, and whether it is failed."""

WeightOf = Callable[[Any], Number]
"""A function that gives the weight of a component's literal, which is a name and a truth value."""

_Linked = Any
"""A linked list: None, or a pair of the first item and the rest."""


@dataclass(frozen=True, eq=False, repr=False)
class Sets:
    """A family of sets of components' literals.

    Each path to TRUE in a diagram is a set: the literals of the levels that it leaves by a high
    edge. A part's literal stands for any one set of that literal's own diagram. The top is last.
    """

    families: Mapping[Literal, tuple[Diagram, list[Literal]]]

    @classmethod
    def of(cls, structure: Structure, diagrams: Mapping[tuple[int, bool], Diagram]) -> Sets:
        """Join diagrams in which levels 2i and 2i + 1 stand for input i being true and false."""
        families: dict[Literal, tuple[Diagram, list[Literal]]] = {}
        for (number, truth), diagram in diagrams.items():
            compact, levels = diagram.compact()
            inputs = structure.parts[number].inputs
            families[number, truth] = compact, [(inputs[n // 2], n % 2 == 0) for n in levels]
        return cls(families)

    @classmethod
    def disjoint_products(cls, structure: Structure) -> Sets:
        """Return the paths of a structure's diagrams, which exclude each other."""
        outcomes = {
            (number, truth): _paths(part.diagram if truth else part.diagram.negated())
            for number, part in enumerate(structure.parts)
            for truth in (False, True)
        }
        return cls.of(structure, outcomes)

    @cached_property
    def top(self) -> Literal:
        """The key of the whole family."""
        return list(self.families)[-1]

    @cached_property
    def size(self) -> int:
        """The number of nodes."""
        return sum(len(diagram) for diagram, _ in self.families.values())

    def total(self, weight: WeightOf) -> Number:
        """Sum, over the sets, the product of the weights of their literals."""
        return self.totals(weight)[self.top]

    def totals(self, weight: WeightOf) -> dict[Literal, Number]:
        """Return the ``total`` of each module's family."""
        swept = self._swept(weight)
        return {key: swept[key][1][diagram.root] for key, (diagram, _) in self.families.items()}

    def _swept(self, weight: WeightOf) -> dict[Literal, tuple[Weights, list[Number]]]:
        """Return each diagram's weights, and the values of its nodes."""
        totals: dict[Literal, Number] = {}
        swept: dict[Literal, tuple[Weights, list[Number]]] = {}
        for key, (diagram, literals) in self.families.items():
            weights = [(totals[x] if x in totals else weight(x), 1) for x in literals]
            swept[key] = weights, sweep.forward(diagram, weights)
            totals[key] = swept[key][1][diagram.root]
        return swept

    def derivatives(self, weight: WeightOf) -> tuple[Number, dict[Literal, Number]]:
        """Return the total, and its derivative by the weight of each literal that occurs."""
        swept = self._swept(weight)
        slopes: dict[Literal, Number] = {self.top: 1}
        for key in reversed(list(self.families)):
            (diagram, literals), (weights, values) = self.families[key], swept[key]
            reach = sweep.backward(diagram, weights, slopes.pop(key, 0))
            for level, nodes in diagram.layers:
                pairs = zip(reach[nodes], diagram.columns[2][nodes], strict=True)
                slope = sum(share * values[high] for share, high in pairs)
                slopes[literals[level]] = slopes.get(literals[level], 0) + slope
        return swept[self.top][1][self.families[self.top][0].root], slopes

    def value(self, point: Point) -> Chances:
        """Return the sum of the sets' probabilities, and 1 minus it."""
        total = self.total(_weight_at(point))
        return Chances(total, net(1, -total))

    def gradient(self, point: Point) -> Gradient:
        """Return the value, and its derivative by each q, where p is 1 - q."""
        total, by = self.derivatives(_weight_at(point))
        slopes = {name: net(by.get((name, True), 0), -by.get((name, False), 0)) for name in point}
        return Gradient(Chances(total, net(1, -total)), slopes)

    def count(self, max_order: int | None = None) -> int:
        """Count the sets, or those of at most ``max_order`` literals."""
        if max_order is None:
            return int(self.total(lambda _: 1))
        return sum(Series.coefficients_of(self.total(lambda _: Series([0, 1], max_order))))

    def holds(self, literals: frozenset[Literal]) -> bool:
        """Tell whether a set is in the family."""
        sizes = _Sizes.of(self.total(lambda x: _Sizes(2 if x in literals else 0)))
        return len(literals) in sizes

    @cached_property
    def _sizes(self) -> dict[Literal, list[_Sizes]]:
        swept = self._swept(lambda _: _Sizes(2))
        return {key: list(map(_Sizes.of, values)) for key, (_, values) in swept.items()}

    def orders(self) -> list[int]:
        """Return the sizes that the sets have."""
        return list(self._sizes[self.top][self.families[self.top][0].root])

    def listed(self) -> Iterator[frozenset[Literal]]:
        """Yield all the sets, from the smallest up."""
        return (members for order in self.orders() for members in self.of_order(order))

    def of_order(self, order: int) -> Iterator[frozenset[Literal]]:
        """Yield the sets of one size, which must be among ``orders()``.

        A branch is entered only if it holds a set of the size wanted, so no search is wasted.
        """
        # A task is a node of some diagram, with the number of literals wanted from it. Both the
        # tasks and the literals chosen are linked lists, so that branches share them.
        first = self.top, self.families[self.top][0].root, order
        branches: list[tuple[_Linked, _Linked]] = [((first, None), None)]
        while branches:
            tasks, chosen = branches.pop()
            if tasks is None:
                yield frozenset(_unlinked(chosen))
                continue
            (key, node, wanted), later = tasks
            if wanted == 0:
                branches.append((later, chosen))
                continue
            (diagram, literals), sizes = self.families[key], self._sizes[key]
            level, low, high = (column[node] for column in diagram.columns)
            if wanted in sizes[low]:
                branches.append((((key, low, wanted), later), chosen))
            literal = literals[level]
            if literal in self.families:
                root = self.families[literal][0].root
                for inner in self._sizes[literal][root]:
                    if wanted - inner in sizes[high]:
                        rest = (key, high, wanted - inner), later
                        branches.append((((literal, root, inner), rest), chosen))
            elif wanted - 1 in sizes[high]:
                branches.append((((key, high, wanted - 1), later), (literal, chosen)))


def _weight_at(point: Point) -> WeightOf:
    return lambda literal: point[literal[0]][not literal[1]]


def _unlinked(linked: _Linked) -> Iterator[Literal]:
    while linked:
        literal, linked = linked
        yield literal


def _paths(diagram: Diagram) -> Diagram:
    """Replace each node by two: one for its variable, and below it one for the negation."""
    count = len(diagram)
    negative = np.arange(count, 2 * count - 2)
    return Diagram.of(
        np.r_[2 * diagram.level, 2 * diagram.level[2:] + 1],
        np.r_[FALSE, TRUE, negative, np.full(count - 2, FALSE)],
        np.r_[diagram.high, diagram.low[2:]],
        diagram.roots,
    )


class _Sizes:
    """The sizes that occur in a family, as a bit mask. A sum is a union; a product adds sizes."""

    __slots__ = ("mask",)

    def __init__(self, mask: int) -> None:
        self.mask = mask

    @staticmethod
    def of(item: _Sizes | int) -> _Sizes:
        return item if isinstance(item, _Sizes) else _Sizes(item)

    def __contains__(self, size: int) -> bool:
        return size >= 0 and bool(self.mask >> size & 1)

    def __iter__(self) -> Iterator[int]:
        mask = self.mask
        while mask:
            yield (mask & -mask).bit_length() - 1
            mask &= mask - 1

    def __add__(self, other: _Sizes | int) -> _Sizes:
        return _Sizes(self.mask | self.of(other).mask)

    def __mul__(self, other: _Sizes | int) -> _Sizes:
        few, many = sorted((self, self.of(other)), key=lambda sizes: sizes.mask.bit_count())
        mask = 0
        for size in few:
            mask |= many.mask << size
        return _Sizes(mask)

    __radd__ = __add__
    __rmul__ = __mul__
