"""A circuit that divides, as one quotient of two circuits that do not."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import sympy

from symrel.arithmetic.circuit import Wire, needed
from symrel.arithmetic.lowest.graded import Graded
from symrel.arithmetic.wiring import balanced
from symrel.errors import ModelError


class Quotient(NamedTuple):
    """A numerator, and the factors of its denominator with their exponents."""

    top: Wire
    below: Counter[Wire]


def product(graded: Graded, factors: Counter[Wire]) -> Wire:
    """Multiply factors, in an order that lets equal products share their wires."""
    ordered = sorted(factors, key=lambda wire: wire.number)
    return balanced(graded.multiply, [graded.power(x, factors[x]) for x in ordered] or [graded.one])


def _factors(wire: Wire) -> Counter[Wire]:
    factors: Counter[Wire] = Counter()
    pending = [wire]
    while pending:
        if (factor := pending.pop()).kind == "mul":
            pending += factor.operands
        else:
            factors[factor] += 1
    return factors


def quotients(graded: Graded, outputs: Sequence[Wire]) -> list[Quotient]:
    """Put each output over its least common denominator, as far as the factors are evident."""
    found: dict[Wire, Quotient] = {}
    none: Counter[Wire] = Counter()

    def of(wire: Wire) -> Quotient:
        return found.get(wire) or Quotient(wire, none)

    for wire in needed(outputs):
        if wire.kind != "div" and found.keys().isdisjoint(wire.sources):
            continue
        if len(wire.sources) == 1:
            raise ModelError(
                "there are no leading terms for a function of a fraction whose denominator is a "
                "sum with small terms"
            )
        x, y = map(of, wire.sources)
        if wire.kind == "mul":
            found[wire] = Quotient(graded.multiply(x.top, y.top), x.below + y.below)
        elif wire.kind == "div":
            top = graded.multiply(x.top, product(graded, y.below - x.below))
            found[wire] = Quotient(top, (x.below - y.below) + _factors(y.top))
        else:
            common = x.below | y.below
            tops = (graded.multiply(z.top, product(graded, common - z.below)) for z in (x, y))
            combine = graded.add if wire.kind == "add" else graded.subtract
            found[wire] = Quotient(combine(*tops), common)
    return list(map(of, outputs))


def is_homogeneous(graded: Graded, output: Wire) -> bool:
    """Tell whether each sum that leads to an output adds terms of one degree."""
    degrees: dict[Wire, sympy.Expr] = {}
    for wire in needed([output]):
        x, y = (*(degrees[source] for source in wire.sources), 0, 0)[:2]
        if wire.kind == "input":
            degrees[wire] = graded.generators[wire].degree
        elif wire.kind in ("add", "sub"):
            if x != y and wire.sources[0] is not graded.zero:
                return False
            degrees[wire] = y
        elif wire.kind in graded.series:
            return False
        else:
            degrees[wire] = x + y if wire.kind == "mul" else x - y if wire.kind == "div" else -x
    return True
