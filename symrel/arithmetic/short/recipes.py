"""The shortest way to write a small polynomial, such as that of a module that splits no further.

The search first takes out what splits: pairs of variables that act as one, independent addends and
independent factors. Of what is left, it compares the expanded form with the pivotal ones. A sum of
disjoint products is never shorter than the pivotal form from which it is multiplied out.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from symrel.arithmetic.short import splitting
from symrel.arithmetic.short.graph import Quantity, Scalar, over
from symrel.arithmetic.short.splitting import Monomials

Lengths = tuple[int, ...]
"""The length of the formula that each variable stands for."""

_MOST_VARIABLES_FOR_ALL_PIVOTS = 5
_MOST_VARIABLES_FOR_TWO_PIVOTS = 8
_MOST_WORK = (
    2_000_000  # Monomials times variables: a second or two. After that, one pivot is tried.
)


class Recipe(NamedTuple):
    """A way to write a polynomial. ``build`` follows it on formulas for the variables."""

    build: Callable[[Sequence[Quantity]], Quantity]
    length: int = 0
    depth: int = 0
    brackets: int = 0
    is_sum: bool = False

    @property
    def cost(self) -> tuple[int, int, int]:
        """What decides between two recipes."""
        return self.length, self.depth, self.brackets


def _variable(place: int, weights: Lengths) -> Recipe:
    return Recipe(lambda xs: xs[place], weights[place])


def _sum(constant: Scalar, addends: Iterable[tuple[Scalar, Recipe]]) -> Recipe:
    parts = list(addends)
    return Recipe(
        lambda xs: sum((weight * part.build(xs) for weight, part in parts), constant),
        sum(part.length for _, part in parts),
        max((part.depth for _, part in parts), default=0),
        sum(part.brackets for _, part in parts),
        len(parts) + bool(constant) > 1 or any(part.is_sum for _, part in parts),
    )


def _product(powers: Iterable[tuple[Recipe, int]]) -> Recipe:
    parts = [(part, power) for part, power in powers if power]
    return Recipe(
        lambda xs: math.prod(part.build(xs) ** power for part, power in parts),
        sum(part.length for part, _ in parts),
        max((part.depth + part.is_sum for part, _ in parts), default=0),
        sum(part.brackets + part.is_sum for part, _ in parts),
    )


def _times(first: Recipe, second: Recipe) -> Recipe:
    return _product([(first, 1), (second, 1)])


def _plus(*parts: Recipe) -> Recipe:
    return _sum(0, ((1, part) for part in parts))


def _complement(recipe: Recipe) -> Recipe:
    return _sum(1, [(-1, recipe)])


class Search:
    """Finds recipes, and remembers them for polynomials of the same shape."""

    def __init__(self) -> None:
        self._found: dict[tuple[frozenset[tuple[tuple[int, ...], Scalar]], Lengths], Recipe] = {}
        self._work_left = _MOST_WORK

    @property
    def is_exhausted(self) -> bool:
        """Whether the budget of work for one result is spent."""
        return self._work_left < 0

    def shortest(self, polynomial: Monomials, weights: Lengths) -> Recipe:
        """Return the shortest recipe that the search finds."""
        places, own = splitting.compact(polynomial)
        if not places:
            return _sum(own.get((), 0), [])
        scale, own = splitting.normalised(own)
        own_weights = tuple(weights[place] for place in places)
        key = frozenset(own.items()), own_weights
        if key not in self._found:
            self._work_left -= len(own) * len(places) ** 2
            self._found[key] = min(self._candidates(own, own_weights), key=lambda x: x.cost)
        found = self._found[key]
        return found._replace(build=lambda xs: scale * found.build([xs[n] for n in places]))

    def _candidates(self, polynomial: Monomials, weights: Lengths) -> Iterator[Recipe]:
        yield _sum(0, (
            (coefficient, _product((_variable(n, weights), e) for n, e in enumerate(monomial)))
            for monomial, coefficient in sorted(polynomial.items())
        ))._replace(is_sum=len(polynomial) > 1)  # fmt: skip
        if len(polynomial) == 1:
            return
        if split := self._split(polynomial, weights):
            yield split
            return
        degrees = splitting.degrees(polynomial)
        if max(degrees) > 1:
            yield from self._by_powers(polynomial, weights, degrees)
            if 1 in degrees:
                yield from self._pivotal(polynomial, weights, degrees.index(1))
        elif len(weights) > 1:
            for place in self._pivots(polynomial, weights):
                yield from self._pivotal(polynomial, weights, place)

    def _split(self, polynomial: Monomials, weights: Lengths) -> Recipe | None:
        """Return a recipe from smaller polynomials, if this one splits into any."""
        if len(weights) == 1:
            return None
        if pair := splitting.merged_pair(polynomial):
            x, y = (_variable(place, weights) for place in pair.places)
            (x_shift, x_slope), (y_shift, y_slope) = pair.lines
            if pair.is_product:
                joined = _times(_sum(x_shift, [(x_slope, x)]), _sum(y_shift, [(y_slope, y)]))
            else:
                joined = _sum(0, [(x_slope, x), (y_slope, y)])
            outer = self.shortest(pair.polynomial, (*weights, joined.length))
            return outer._replace(
                build=lambda xs: outer.build([*xs, joined.build(xs)]),
                depth=outer.depth + joined.depth,
                brackets=outer.brackets + joined.brackets,
            )
        constant, addends = splitting.independent_addends(polynomial)
        if len(addends) > 1:
            return _sum(constant, ((1, self.shortest(addend, weights)) for addend in addends))
        if found := splitting.independent_factors(polynomial):
            constant, first, second = found
            product = _times(self.shortest(first, weights), self.shortest(second, weights))
            return _sum(constant, [(1, product)])
        return None

    def _pivots(self, polynomial: Monomials, weights: Lengths) -> Sequence[int]:
        """Return the variables to try: all of a few, or those that leave the simplest cases."""
        count = len(weights)
        if count <= _MOST_VARIABLES_FOR_ALL_PIVOTS and not self.is_exhausted:
            return range(count)

        def difficulty(place: int) -> tuple[int, int]:
            cases = splitting.cofactors(polynomial, place)[:2]
            size = sum(2 ** splitting.unmerged_variables(case) for case in cases)
            return size * weights[place], sum(map(len, cases))

        self._work_left -= len(polynomial) * count**2
        tries_two = count <= _MOST_VARIABLES_FOR_TWO_PIVOTS and not self.is_exhausted
        return sorted(range(count), key=difficulty)[: 1 + tries_two]

    def _pivotal(self, polynomial: Monomials, weights: Lengths, place: int) -> Iterator[Recipe]:
        """Yield ways to write the polynomial by the two cases of one variable."""
        x = _variable(place, weights)
        at_one, at_zero, slope = splitting.cofactors(polynomial, place)
        is_plain_sum = all(coefficient > 0 for coefficient in polynomial.values())
        low = self.shortest(at_zero, weights)
        if not is_plain_sum:
            high = self.shortest(at_one, weights)
            yield _plus(_times(x, high), _times(_complement(x), low))
        has_few_variables = len(weights) <= _MOST_VARIABLES_FOR_ALL_PIVOTS
        if is_plain_sum or has_few_variables or len(slope) < len(at_one):
            recipe = _plus(low, _times(x, self.shortest(slope, weights)))
            # Textbooks write a probability by its two cases, so this form must save more than one
            # x.
            unusual = recipe._replace(length=recipe.length + x.length, depth=recipe.depth + 2)
            yield recipe if is_plain_sum else unusual

    def _by_powers(
        self, polynomial: Monomials, weights: Lengths, degrees: Sequence[int]
    ) -> Iterator[Recipe]:
        """Take out powers of x and of 1 - x, or else collect the powers of one variable."""
        for constant in (0, 1):
            rest = splitting.shifted(polynomial, -constant)
            powers = []
            for place in range(len(weights)):
                x = _variable(place, weights)
                of_x, of_complement, rest = splitting.without_roots(rest, place)
                powers += [(x, of_x), (_complement(x), of_complement)]
            if any(power for _, power in powers) and (constant == 0 or len(rest) == 1):
                yield _sum(constant, [(1, _product([*powers, (self.shortest(rest, weights), 1)]))])
        if len(weights) > 1:
            places = sorted(range(len(weights)), key=lambda n: over(degrees[n], weights[n]))
            for place in places[: 1 if self.is_exhausted or len(weights) > 3 else 3]:
                x, by_power = _variable(place, weights), splitting.collected(polynomial, place)
                yield _plus(*(
                    _product([(x, power), (self.shortest(coefficient, weights), 1)])
                    for power, coefficient in by_power.items()
                ))  # fmt: skip
