"""The probability of a structure and its gradient, by the chain rule through the modules."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol, cast

from symrel.arithmetic.bounded import Bounded
from symrel.arithmetic.series import net
from symrel.arithmetic.values import Chances, Number
from symrel.diagram import sweep
from symrel.diagram.structure import Input, Structure
from symrel.generics import T

Point = Mapping[str, Chances]
"""For each component, q and p."""


class Moved(dict[str, Chances]):
    """The point after a change. The named form gives a prime to its values, as in Q'."""


class Gradient(NamedTuple):
    """Q and h at a point, and ∂Q/∂q for each component."""

    value: Chances
    slopes: dict[str, Number]


class Unreliability(Protocol):
    """A function Q that is linear in each component's q, where p is 1 - q."""

    def value(self, point: Point) -> Chances:
        """Return Q and 1 - Q."""

    def gradient(self, point: Point) -> Gradient:
        """Return the value and all first derivatives."""


class Probability(NamedTuple):
    """The exact probability that a structure is true."""

    structure: Structure

    def value(self, point: Point) -> Chances:
        """Return Q and h."""
        return self.values(point)[0]

    def values(self, point: Point) -> list[Chances]:
        """Return the chances of each root of the top."""
        return sweep.chances(self.structure.top.diagram, self.weights(point)[-1])

    def weights(self, point: Point) -> list[list[Chances]]:
        """Return, for each part, the chances of its inputs."""
        outcomes: list[Chances] = []
        weights = []
        for part in self.structure.parts:
            weights.append(looked_up(part.inputs, point, outcomes))
            if part is not self.structure.top:
                outcomes += sweep.chances(part.diagram, weights[-1])
        return weights

    def outcomes(self, point: Point) -> list[Chances]:
        """Return the chances of each part."""
        outcomes: list[Chances] = []
        for diagram, inputs in self.structure.parts:
            outcomes += sweep.chances(diagram, looked_up(inputs, point, outcomes))
        return outcomes

    def gradient(self, point: Point) -> Gradient:
        """Return Q, h and every Birnbaum importance."""
        outcomes, local = self.local_slopes(point)
        return Gradient(outcomes[-1], dict.fromkeys(point, 0) | chained(self.structure, local))

    def local_slopes(self, point: Point) -> tuple[list[Chances], list[list[Number]]]:
        """Return each part's chances, and its derivatives by its own inputs."""
        outcomes: list[Chances] = []
        local = []
        for diagram, inputs in self.structure.parts:
            outcome, slopes = sweep.slopes(diagram, looked_up(inputs, point, outcomes))
            outcomes.append(outcome)
            local.append(slopes)
        return outcomes, local


def by_literal(point: Point) -> dict[Any, Number]:
    """Return each q under the key (name, True), and each p under (name, False)."""
    return {(name, not side): pair[side] for name, pair in point.items() for side in (0, 1)}


def looked_up(inputs: Sequence[Input], by_name: Mapping[str, T], by_part: Sequence[T]) -> list[T]:
    """Look up each input of a part: a component in ``by_name``, and a module in ``by_part``."""
    return [by_name[item] if isinstance(item, str) else by_part[item] for item in inputs]


def chained(structure: Structure, factors: Sequence[Sequence[Number]]) -> dict[str, Number]:
    """Apply the chain rule: multiply the factors on the path from the top to each component.

    ``factors`` has one number for each input of each part.
    """
    products: dict[Input, Number] = {}
    for number in reversed(range(len(structure.parts))):
        above = products.pop(number, None)
        for item, factor in zip(structure.parts[number].inputs, factors[number], strict=True):
            products[item] = factor if above is None else above * factor
    return cast(dict[str, Number], products)  # Each part's product has been taken out again.


def rise(before: Chances, after: Chances) -> Number:
    """Return the change in Q, taken from Q or from h, whichever holds its digits better."""
    if sweep.is_nearly_one(before.failed):
        return net(before.working, -after.working)
    change = net(after.failed, -before.failed)
    if isinstance(change, Bounded) and isinstance(other := before.working - after.working, Bounded):
        return change.or_better(other)
    return change
