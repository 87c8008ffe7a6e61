"""Quotients of short formulas, with what their two parts share cancelled."""

from collections.abc import Callable, Iterator
from fractions import Fraction

import sympy
from sympy.polys.rings import PolyElement

from symrel.arithmetic.short import splitting
from symrel.arithmetic.short.gathering import Row, divided, gathered, in_most
from symrel.arithmetic.short.graph import (
    Factors,
    NodeKind,
    Quantity,
    Scalar,
    Term,
    as_line,
    length_of,
    over,
)
from symrel.arithmetic.short.shortening import Shortener
from symrel.arithmetic.short.splitting import Monomials

_MOST_MONOMIALS_TO_CANCEL = 80
_MOST_FACTORS_TO_CANCEL = 1_000  # In the named form, whose length must not grow quadratically.
_MUCH_SHORTER = 0.8  # A formula at this share of another's length is worth a change of shape.


class Divider:
    """Divides formulas of a record. The quotients are in the shortener's graph."""

    def __init__(self, shortener: Shortener) -> None:
        self._shortener = shortener
        self._graph = shortener.graph
        self._relative: dict[Quantity, tuple[Factors, Quantity] | None] = {}

    def quotient(self, top: Quantity, bottom: Quantity) -> Quantity:
        """Return the shortest quotient that can be found. The bottom must not be zero."""
        above, below = self._shortener.copy(top), self._shortener.copy(bottom)
        plain = self._graph.product([(above, 1), (below, -1)])
        if not (isinstance(above, Term) and isinstance(below, Term)):
            return plain
        if self._shortener.record.uses_names and above.atoms.bit_count() > _MOST_FACTORS_TO_CANCEL:
            return plain
        rows = self._shortener.rows(top)
        # This is built first, since of equally long formulas the graph keeps the first.
        apart = self._term_by_term(rows, below) if rows else None
        best = min(*self._cancelled(above, below), plain, key=length_of)
        if apart is not None and _MUCH_SHORTER * length_of(apart) <= length_of(best):
            best = apart
        if relative := self._as_relative(bottom):
            divisor, rest = relative
            share = self._over(rows or [self._graph.factors(above)], divisor)
            other = self._merged(self._graph.product([(share, 1), (rest, -1)]))
            if length_of(other) <= _MUCH_SHORTER * length_of(best):
                return other
        return best

    def _merged(self, product: Quantity) -> Quantity:
        scale, factors = self._graph.factors(product)
        return self._graph.product(factors.items(), scale)

    def _cancelled(self, above: Term, below: Term) -> Iterator[Quantity]:
        """Yield the quotient with common factors cancelled, in each of several ways."""
        if (reduced := self._in_lowest_terms(above, below)) is not None:
            yield reduced
        (top_scale, top), (bottom_scale, bottom) = map(self._graph.factors, (above, below))
        scale, factors = over(top_scale, bottom_scale), divided(top, bottom)
        yield self._graph.product(factors.items(), scale)

        def may_cancel(name: Term, factors: Factors) -> bool:
            opposite = (x for x, power in factors.items() if power * factors[name] < 0)
            return any(name.atoms & other.atoms for other in opposite)

        scale, factors = self._with_names_opened(scale, factors, may_cancel)
        yield self._graph.product(factors.items(), scale)

    def _with_names_opened(
        self, scale: Scalar, factors: Factors, is_wanted: Callable[[Term, Factors], bool]
    ) -> Row:
        """Replace the names that stand for products by their factors, the outermost first."""
        while True:
            names = (x for x in factors if _product_behind(x) and is_wanted(x, factors))
            name = max(names, key=lambda x: as_line(x)[2].number, default=None)
            if name is None or (behind := _product_behind(name)) is None:
                return scale, factors
            power, own = factors[name], self._graph.factors(behind[1])[1]
            scale *= Fraction(behind[0]) ** power
            factors = divided(factors, {name: power} | {x: -n * power for x, n in own.items()})

    def _in_lowest_terms(self, above: Term, below: Term) -> Quantity | None:
        """Cancel a common factor that shows only once both parts are multiplied out."""
        region = self._shortener.region([above, below])
        polynomials = region.polynomials([above, below]) if region else None
        if not (region and polynomials) or sum(map(len, polynomials)) > _MOST_MONOMIALS_TO_CANCEL:
            return None
        if all(max(splitting.degrees(x), default=0) <= 1 for x in polynomials):
            return None
        top, bottom = map(_in_sympy, polynomials)
        common, *cofactors = top.cofactors(bottom)
        if len(common) == 1 and not any(common.LM):
            return None
        weights, search = self._shortener.weights(region.leaves), self._shortener.search

        def written(polynomial: PolyElement) -> Quantity:
            terms = {m: over(int(c.numerator), int(c.denominator)) for m, c in polynomial.items()}
            return search.shortest(terms, weights).build(region.leaves)

        def shortest(polynomial: PolyElement) -> Quantity:
            number, factors = polynomial.sqf_list()
            if all(power == 1 for _, power in factors):
                return written(polynomial)
            scale = over(int(number.numerator), int(number.denominator))
            powers = self._graph.product(((written(x), power) for x, power in factors), scale)
            return min(written(polynomial), powers, key=length_of)

        powers = zip(map(shortest, cofactors), (1, -1), strict=True)
        return self._merged(self._graph.product(powers))

    def _over(self, rows: list[Row], divisor: Factors) -> Quantity:
        rows = [(scale, divided(factors, divisor)) for scale, factors in rows]
        return gathered(self._graph, rows, self._shortener.shortened)

    def _term_by_term(self, rows: list[Row], below: Term) -> Quantity | None:
        """Divide each addend on its own. So the hazard of a series is a sum of hazards."""
        held = {factor for _, factors in rows for factor in factors}
        scale, divisor = self._with_names_opened(
            *self._graph.factors(below), lambda name, _: name not in held
        )
        # A factor that all addends hold cancels anyway, and leaves the quotient in one piece.
        if any(not all(x in factors for _, factors in rows) for x in held.intersection(divisor)):
            return self._graph.line(0, over(1, scale), self._over(rows, divisor))
        return None

    def _as_relative(self, bottom: Quantity) -> tuple[Factors, Quantity] | None:
        """Write a sum whose addends each lack a few factors as those factors times a short sum.

        So a·y·z + x·b·z + x·y·c is x·y·z times a/x + b/y + c/z.
        """
        if bottom not in self._relative:
            rows = self._shortener.rows(bottom)
            divisor = in_most(rows)
            self._relative[bottom] = (divisor, self._over(rows, divisor)) if divisor else None
        return self._relative[bottom]


def _product_behind(factor: Term) -> tuple[Scalar, Term] | None:
    """Return k and x if a factor is k·x, where x is a product that is hidden behind a name.

    The factor is either a name for k·x, or 1 minus a name for 1 - k·x.
    """
    constant, slope, name = as_line(factor)
    if name.kind is not NodeKind.NAME:
        return None
    own_constant, own_slope, core = as_line(name.parts[0][0])
    is_product = core.kind is NodeKind.PRODUCT and constant + slope * own_constant == 0
    return (slope * own_slope, core) if is_product else None


def _in_sympy(polynomial: Monomials) -> PolyElement:
    ring = sympy.ring([f"x{place}" for place in range(len(next(iter(polynomial))))], sympy.QQ)[0]
    return ring({m: sympy.QQ(c.numerator, c.denominator) for m, c in polynomial.items()})
