"""A formula seen as a small polynomial in the independent formulas inside it."""

import heapq
import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from symrel.arithmetic.polynomial import Polynomial, Ring
from symrel.arithmetic.short.graph import NodeKind, Term, over
from symrel.arithmetic.short.splitting import Monomials
from symrel.errors import TooLarge

MOST_LEAVES = 12
_MOST_OPEN = 24  # Terms that wait to become leaves, or to be entered.
_MOST_MONOMIALS = 300
_HIGHEST_DEGREE = 2_000


class Region(NamedTuple):
    """The upper part of a graph: its ``inner`` terms, and the ``leaves`` on which they depend."""

    inner: list[Term]
    leaves: list[Term]

    def length_with_names(self) -> int:
        """Count its symbols, if each leaf is one, and each term that is used twice gets a name."""
        uses = Counter(part for term in self.inner for part, _ in term.parts)
        shared = (term for term in self.inner if uses[term] > 1 and term.kind is not NodeKind.LINE)
        lines = (term for term in self.inner if term.kind is NodeKind.LINE)
        return (
            sum(uses[leaf] for leaf in self.leaves)
            + sum(uses[term] + 1 for term in shared)
            + sum(max(uses[term] - 1, 0) for term in lines)
        )

    def polynomials(self, roots: Sequence[Term]) -> list[Monomials] | None:
        """Return the roots as polynomials in the leaves, unless those are long."""
        degree = dict.fromkeys(self.leaves, 1)
        for term in self.inner:
            if term.kind is NodeKind.PRODUCT:
                degree[term] = sum(degree[part] * int(power) for part, power in term.parts)
            else:
                degree[term] = max(degree[part] for part, _ in term.parts)
        if (highest := max(degree.values())) > _HIGHEST_DEGREE:
            return None
        ring = Ring([highest] * len(self.leaves), _MOST_MONOMIALS, len(self.inner))
        values = {leaf: ring.generator(place) for place, leaf in enumerate(self.leaves)}
        with suppress(TooLarge):
            for term in self.inner:
                values[term] = _expanded(term, values, ring)
            return [self._monomials(values[root]) for root in roots]
        return None

    def _monomials(self, polynomial: Polynomial) -> Monomials:
        places, denominator = range(len(self.leaves)), polynomial.denominator
        rows = ((dict(polynomial.ring.powers(m)), c) for m, c in polynomial.terms.items())
        return {tuple(row.get(n, 0) for n in places): over(c, denominator) for row, c in rows}


def _expanded(term: Term, values: dict[Term, Polynomial], ring: Ring) -> Polynomial:
    if term.kind is NodeKind.PRODUCT:
        first, *rest = (values[part] for part, power in term.parts for _ in range(int(power)))
        return math.prod(rest, start=first)
    addends = (values[x] if k == 1 else values[x] * ring.constant(k) for x, k in term.parts)
    return sum(addends, ring.constant(term.constant))


def is_plain_sum(term: Term) -> bool:
    """Tell whether a term is a sum such as q + Δq or λ + μ, which a reader takes as one thing."""
    is_pair = term.kind is NodeKind.SUM and len(term.parts) == term.length == 2
    return is_pair and all(part.kind is NodeKind.ATOM for part, _ in term.parts)


def _is_closed(term: Term) -> bool:
    """Tell whether a term is always a leaf, whatever atoms it shares with others."""
    is_quotient = term.kind is NodeKind.PRODUCT and any(power < 0 for _, power in term.parts)
    return term.kind is NodeKind.ATOM or is_quotient or is_plain_sum(term)


def region_of(roots: Sequence[Term], most_inner: int) -> Region | None:
    """Descend from the roots until the terms reached share no atom. Give up if they are many."""
    waiting = set(roots)
    queue = sorted((-root.number, root) for root in waiting)
    inner: list[Term] = []
    leaves: list[Term] = []
    has_few_atoms = all(root.atoms.bit_count() <= MOST_LEAVES for root in roots)
    while queue:
        _, term = heapq.heappop(queue)
        waiting.remove(term)
        is_top = term in roots or (len(inner) == 1 and inner[0].kind is NodeKind.LINE)
        if _is_closed(term) or not (
            is_top
            or term.kind is NodeKind.LINE
            or any(term.atoms & other.atoms for others in (waiting, leaves) for other in others)
        ):
            leaves.append(term)
        else:
            inner.append(term)
            for part, _ in term.parts:
                if part not in waiting:
                    waiting.add(part)
                    heapq.heappush(queue, (-part.number, part))
        is_wide = len(waiting) > _MOST_OPEN and not has_few_atoms
        if is_wide or len(leaves) > MOST_LEAVES or len(inner) > most_inner:
            return None
    return Region(inner[::-1], leaves[::-1])
