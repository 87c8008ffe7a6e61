"""Prime implicants, and the p/q polynomial that is their inclusion-exclusion sum.

Both follow one recursion (Coudert and Madre, 1992). With f₁ and f₀ the cofactors by x, and
c = f₁ ∧ f₀, the primes of f are those of c, those of f₁ but not c with x added, and those of f₀
but not c with ¬x added.
"""

from collections.abc import Mapping
from typing import NamedTuple

from symrel.arithmetic.values import Number
from symrel.diagram import sweep
from symrel.diagram.derived import bottom_up
from symrel.diagram.diagram import FALSE, TRUE, Diagram
from symrel.diagram.native import FamilySpace, FunctionSpace, Handle, with_growing_capacity
from symrel.diagram.sets import Literal, Sets
from symrel.diagram.structure import Structure

_WHAT = "the diagram of the prime implicants"


class Split(NamedTuple):
    """A node with three children: f₁, f₀ and their conjunction."""

    level: int
    high: int
    low: int
    both: int


class Ternary(NamedTuple):
    """A diagram of ``Split`` nodes, numbered from 2, with children before their parents."""

    splits: list[Split]
    root: int

    @classmethod
    def of_monotone(cls, diagram: Diagram, truth: bool = True) -> "Ternary":
        """Split a monotone function, or its negation. One cofactor implies the other."""
        diagram = diagram if truth else diagram.negated()
        levels, lows, highs = (column[2:] for column in diagram.columns)
        return cls(list(map(Split, levels, highs, lows, lows if truth else highs)), diagram.root)

    @classmethod
    def of_any(cls, diagram: Diagram) -> "Ternary":
        """Split any function."""

        def children(function: Handle) -> list[Handle]:
            high, low = function.cofactors()
            return [high, low, high & low]

        def job(capacity: int) -> Ternary:
            space = FunctionSpace(diagram.levels, capacity)
            function = space.compose(diagram, space.variables)
            number = {space.false: FALSE, space.true: TRUE}
            splits = []
            for node, below in bottom_up(function, number, children):
                number[node] = len(number)
                splits.append(Split(node.node_level(), *below))
            return cls(splits, number[function])

        return with_growing_capacity(job, _WHAT)

    def literals(self) -> set[tuple[int, bool]]:
        """Return the levels that occur in some prime implicant, each with its truth there."""
        positive = {(split.level, True) for split in self.splits if split.high != split.both}
        return positive | {(split.level, False) for split in self.splits if split.low != split.both}


class Primes:
    """The prime implicants of a structure, module by module."""

    def __init__(self, structure: Structure, is_monotone: bool) -> None:
        self.structure = structure
        top = structure.top.diagram
        self.top = Ternary.of_monotone(top) if is_monotone else Ternary.of_any(top)
        # The outcomes of each part that some prime implicant asks for.
        self.truths: list[set[bool]] = [set() for _ in structure.parts]
        for level, truth in self.top.literals():
            if isinstance(item := structure.top.inputs[level], int):
                self.truths[item].add(truth)
        for number in reversed(range(len(structure.parts) - 1)):
            for item in structure.parts[number].inputs:
                if isinstance(item, int):
                    self.truths[item] = self.truths[number]

    def sets(self) -> Sets:
        """Return them as a family of sets of literals."""
        parts = self.structure.parts
        wanted = {
            (number, truth): Ternary.of_monotone(parts[number].diagram, truth)
            for number, truths in enumerate(self.truths)
            for truth in sorted(truths)
        } | {(len(parts) - 1, True): self.top}

        def job(capacity: int) -> Sets:
            space = FamilySpace(2 * max(len(part.inputs) for part in parts), capacity)
            families = {}
            for (number, truth), ternary in wanted.items():
                levels = 2 * len(parts[number].inputs)
                families[number, truth] = space.export([_primes(space, ternary)], levels)
            return Sets.of(self.structure, families)

        return with_growing_capacity(job, _WHAT)

    def polynomial(self, weights: Mapping[Literal, Number]) -> Number:
        """Evaluate the p/q polynomial, with a weight of its own for each literal.

        It is the probability that the function is true whatever the unknown variables are, if
        each is true, false or unknown with the probabilities q, p and 1 - q - p.
        """
        known = dict(weights)
        for number, (diagram, inputs) in enumerate(self.structure.parts):
            for truth in self.truths[number]:
                pairs = [(known[item, truth], 1 - known[item, truth]) for item in inputs]
                outcome = diagram if truth else diagram.dual()
                known[number, truth] = sweep.forward(outcome, pairs)[outcome.root]
        values: list[Number] = [0, 1]
        for level, high, low, both in self.top.splits:
            value = values[both]
            for truth, child in ((True, high), (False, low)):
                if child != both:
                    weight = known[self.structure.top.inputs[level], truth]
                    value = value + weight * (values[child] - values[both])
            values.append(value)
        return values[self.top.root]


def _primes(space: FamilySpace, ternary: Ternary) -> Handle:
    primes = [space.false, space.true]
    for level, high, low, both in ternary.splits:
        family = primes[both]
        for literal, child in ((2 * level + 1, low), (2 * level, high)):
            if child != both:
                own = space.difference(primes[child], primes[both])
                family = space.branch(literal, own, family)
        primes.append(family)
    return primes[ternary.root]
