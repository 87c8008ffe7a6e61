"""Ways to split a small polynomial into simpler ones."""

import math
import random
from collections.abc import Iterable
from itertools import accumulate, combinations
from typing import NamedTuple

import numpy as np

from symrel.arithmetic.short.graph import Scalar, content, over

Monomial = tuple[int, ...]
Monomials = dict[Monomial, Scalar]
"""A polynomial: the coefficient of each tuple of exponents. None of them is zero."""


def _summed(terms: Iterable[tuple[Monomial, Scalar]]) -> Monomials:
    total: Monomials = {}
    for monomial, coefficient in terms:
        total[monomial] = total.get(monomial, 0) + coefficient
    return {monomial: coefficient for monomial, coefficient in total.items() if coefficient}


def _with(monomial: Monomial, place: int, exponent: int) -> Monomial:
    return (*monomial[:place], exponent, *monomial[place + 1 :])


def degrees(polynomial: Monomials) -> list[int]:
    """Return the degree in each variable."""
    return list(map(max, zip(*polynomial, strict=True)))


def compact(polynomial: Monomials) -> tuple[list[int], Monomials]:
    """Return the places of the variables that occur, and the polynomial in those alone."""
    own = degrees(polynomial)
    places = [place for place, degree in enumerate(own) if degree]
    if len(places) == len(own):
        return places, polynomial
    return places, {tuple(m[n] for n in places): c for m, c in polynomial.items()}


def normalised(polynomial: Monomials) -> tuple[Scalar, Monomials]:
    """Take out a number, so that the rest is not negative where all the variables are 1/2."""
    top = max(map(sum, polynomial))
    middle = sum(c * 2 ** (top - sum(m)) for m, c in polynomial.items())
    scale = content(polynomial.values())
    scale = -scale if (middle or polynomial[min(polynomial)]) < 0 else scale
    return scale, polynomial if scale == 1 else {m: over(c, scale) for m, c in polynomial.items()}


def shifted(polynomial: Monomials, constant: Scalar) -> Monomials:
    """Add a constant."""
    return _summed([*polynomial.items(), ((0,) * len(next(iter(polynomial))), constant)])


def collected(polynomial: Monomials, place: int) -> dict[int, Monomials]:
    """Return the coefficient of each power of one variable."""
    by_power: dict[int, Monomials] = {}
    for monomial, coefficient in polynomial.items():
        by_power.setdefault(monomial[place], {})[_with(monomial, place, 0)] = coefficient
    return dict(sorted(by_power.items()))


def cofactors(polynomial: Monomials, place: int) -> tuple[Monomials, Monomials, Monomials]:
    """Return the polynomial at x = 1 and at x = 0, and its slope, for an x of degree one."""
    by_power = collected(polynomial, place)
    at_zero, slope = by_power.get(0, {}), by_power.get(1, {})
    return _summed([*at_zero.items(), *slope.items()]), at_zero, slope


def without_roots(polynomial: Monomials, place: int) -> tuple[int, int, Monomials]:
    """Return a, b and g such that the polynomial is x^a·(1 - x)^b·g."""
    lowest, highest = (end(m[place] for m in polynomial) for end in (min, max))
    rows: dict[Monomial, list[Scalar]] = {}
    for monomial, coefficient in polynomial.items():
        row = rows.setdefault(_with(monomial, place, 0), [0] * (highest - lowest + 1))
        row[monomial[place] - lowest] = coefficient
    divisions = 0
    while not any(map(sum, rows.values())):  # Dividing by 1 - x takes the running sums.
        rows = {rest: list(accumulate(row))[:-1] for rest, row in rows.items()}
        divisions += 1
    terms = ((_with(m, place, n), c) for m, row in rows.items() for n, c in enumerate(row))
    return lowest, divisions, _summed(terms)


class MergedPair(NamedTuple):
    """Two variables that act only through z, which is a new last variable of ``polynomial``.

    Each has a line c + k·x, and z is the product or the sum of the two lines.
    """

    places: tuple[int, int]
    lines: tuple[tuple[Scalar, Scalar], tuple[Scalar, Scalar]]
    is_product: bool
    polynomial: Monomials


def merged_pair(polynomial: Monomials) -> MergedPair | None:
    """Find two variables in series, in parallel or in a plain sum."""
    columns = enumerate(zip(*polynomial, strict=True))
    # For each variable of degree one, a bit mask of the monomials that hold it.
    holding = {n: int("".join(map(str, column)), 2) for n, column in columns if max(column) == 1}
    for (i, with_i), (j, with_j) in combinations(holding.items(), 2):
        both = (with_i & with_j).bit_count()
        sizes = {with_i.bit_count() - both, with_j.bit_count() - both, both} - {0}
        if len(sizes) == 1 and (pair := _as_pair(polynomial, i, j)):
            return pair
    return None


def _as_pair(polynomial: Monomials, i: int, j: int) -> MergedPair | None:
    """Test whether the polynomial is f + (a·x + b·y + c·x·y)·g, where f and g lack x and y."""
    rows: dict[Monomial, list[Scalar]] = {}
    for monomial, coefficient in polynomial.items():
        rest = _with(_with(monomial, i, 0), j, 0)
        rows.setdefault(rest, [0, 0, 0, 0])[monomial[i] + 2 * monomial[j]] = coefficient
    _, a, b, c = first = next(row for row in rows.values() if any(row[1:]))
    if not (c or (a and b)):
        return None
    lead = 3 if c else 1
    if any(x[n] * first[lead] != first[n] * x[lead] for x in rows.values() for n in (1, 2, 3)):
        return None
    lines: tuple[tuple[Scalar, Scalar], tuple[Scalar, Scalar]]
    size: Scalar
    constant: Scalar
    if c:
        roots = over(-b, c), over(-a, c)
        if not set(roots) <= {0, 1}:  # A factor such as 1 - 2x would mean nothing.
            return None
        lines = ((1, -1) if roots[0] else (0, 1), (1, -1) if roots[1] else (0, 1))
        constant, size = lines[0][0] * lines[1][0], lines[0][1] * lines[1][1]
    else:
        scale = content((a, b)) * (1 if a > 0 else -1)
        lines = ((0, over(a, scale)), (0, over(b, scale)))
        constant, size = 0, lines[0][1]
    terms: list[tuple[Monomial, Scalar]] = []
    for rest, row in rows.items():
        slope = over(row[lead], size)
        terms += [((*rest, 0), row[0] - slope * constant), ((*rest, 1), slope)]
    return MergedPair((i, j), lines, bool(c), _summed(terms))


def is_like_a_probability(polynomial: Monomials) -> bool:
    """Tell whether it may be the probability of an event, or a difference of two.

    It is then multilinear, and -1, 0 or 1 wherever each variable is 0 or 1. It may be shifted.
    """
    own = degrees(polynomial)
    are_small_and_whole = (c.denominator == 1 and -1e6 < c < 1e6 for c in polynomial.values())
    if max(own, default=0) > 1 or not all(are_small_and_whole):
        return False
    corners = np.zeros((2,) * len(own), np.int64)
    for monomial, coefficient in polynomial.items():
        corners[monomial] = coefficient
    for axis in range(len(own)):
        corners = corners.cumsum(axis)
    return bool(np.ptp(corners) <= 1 or abs(corners).max() <= 1)


def unmerged_variables(polynomial: Monomials) -> int:
    """Count the variables that are left once all pairs are merged."""
    while pair := merged_pair(polynomial):
        polynomial = compact(pair.polynomial)[1]
    return len(compact(polynomial)[0])


def independent_addends(polynomial: Monomials) -> tuple[Scalar, list[Monomials]]:
    """Split into a constant and polynomials that share no variable."""
    groups: list[tuple[set[int], Monomials]] = []
    constant: Scalar = 0
    for monomial, coefficient in sorted(polynomial.items(), reverse=True):
        places, terms = {n for n, e in enumerate(monomial) if e}, {monomial: coefficient}
        if not places:
            constant = coefficient
            continue
        for group in [group for group in groups if not places.isdisjoint(group[0])]:
            groups.remove(group)
            group[1].update(terms)
            places, terms = places | group[0], group[1]
        groups.append((places, terms))
    return constant, [terms for _, terms in groups]


def independent_factors(polynomial: Monomials) -> tuple[Scalar, Monomials, Monomials] | None:
    """Find c, g and h such that the polynomial is c + g·h, where g and h share no variable.

    For x in g and y in h, f = g·h has f·∂²f/∂x∂y = ∂f/∂x·∂f/∂y. That is tested at a random point.
    """
    count, generator = len(next(iter(polynomial))), random.Random(0)
    point = [generator.getrandbits(48) for _ in range(count)]
    whole = math.lcm(*(c.denominator for c in polynomial.values()))
    value, first, second = 0, [0] * count, [[0] * count for _ in range(count)]
    for monomial, coefficient in polynomial.items():
        term = int(coefficient * whole) * math.prod(map(pow, point, monomial))
        value += term
        held = [(place, exponent) for place, exponent in enumerate(monomial) if exponent]
        for i, exponent in held:
            first[i] += exponent * term
            for j, other in held:
                second[i][j] += exponent * other * term
    for constant in (0, 1, -1):
        rest = value - constant * whole
        group = [0]  # It grows to all the variables that are linked to the first.
        for i in group:
            linked = (j for j in range(count) if rest * second[i][j] != first[i] * first[j])
            group += [j for j in linked if j not in group]
        if len(group) < count and (pair := _as_product(shifted(polynomial, -constant), group)):
            return constant, *pair
    return None


def _as_product(polynomial: Monomials, group: list[int]) -> tuple[Monomials, Monomials] | None:
    def inside(monomial: Monomial, is_inside: bool) -> Monomial:
        return tuple(e if (n in group) == is_inside else 0 for n, e in enumerate(monomial))

    def factor(side: bool) -> Monomials:
        fixed = inside(sample, not side)
        return {inside(m, side): c for m, c in polynomial.items() if inside(m, not side) == fixed}

    sample = min(polynomial)
    first, second = factor(True), {m: over(c, polynomial[sample]) for m, c in factor(False).items()}
    is_product = len(first) * len(second) == len(polynomial) and all(
        c == first.get(inside(m, True), 0) * second.get(inside(m, False), 0)
        for m, c in polynomial.items()
    )
    return (first, second) if is_product else None
