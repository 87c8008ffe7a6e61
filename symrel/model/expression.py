"""A multilinear SymPy expression, evaluated as it is written and so never expanded."""

import math
from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from itertools import accumulate, count
from operator import mul
from typing import Any, NamedTuple

import sympy
from sympy.polys.rings import PolyElement

from symrel.arithmetic.kinds import NumberKind
from symrel.arithmetic.series import net, net_sum
from symrel.arithmetic.values import Chances, Number, Value, as_exact, as_sympy, as_value
from symrel.diagram.probability import Gradient, Point, by_literal
from symrel.errors import ModelError, TooLarge
from symrel.model.evaluator import ModelFunction
from symrel.names import natural_order, shown
from symrel.size_limits import limits
from symrel.symbols import as_literal, component_of

_ROUNDING = sympy.QQ(1, 10**12)  # Coefficients that are no fractions may be off by this much.


class _Operation(NamedTuple):
    """A sum or a product of earlier steps, or else the weight with the key ``leaf``."""

    leaf: Any = None
    is_product: bool = False
    operands: tuple[int, ...] = ()


class _NotLinear(ModelError):
    pass


class Expression(ModelFunction):
    """An expression as a list of steps. A symbol that is no p or q is treated as a q."""

    def __init__(self, expr: sympy.Expr) -> None:
        free = expr.free_symbols
        self.plain = {symbol.name: symbol for symbol in free if not as_literal(symbol)}
        self.components = natural_order({component_of(symbol) for symbol in free})
        stems = Counter((component_of(s), (as_literal(s) or "q")[0]) for s in free)
        for name, symbol in self.plain.items():
            if stems[name, "q"] + stems[name, "p"] > 1:
                raise ModelError(f"two different symbols stand for {symbol.name!r}")
        self.is_success = bool(free) and all(stem == "p" for _, stem in stems)
        try:
            self._compile(expr)
        except _NotLinear:  # The higher powers may cancel.
            self._compile(sympy.expand(expr))

    def _compile(self, expr: sympy.Expr) -> None:
        self.steps: list[_Operation] = []
        self.constants: dict[Any, Value] = {}
        self._add(expr)
        self.size = len(self.steps)

    def _add(self, expr: sympy.Expr) -> set[str]:
        """Append the steps for an expression, and return its variables."""
        names: set[str] = set()
        if expr.is_number:
            step = _Operation(("constant", len(self.constants)))
            self.constants[step.leaf] = as_value(expr, "a coefficient")
        elif expr.is_Symbol:
            names.add(component_of(expr))
            step = _Operation((component_of(expr), (as_literal(expr) or "q")[0] == "q"))
        elif expr.is_Add or expr.is_Mul:
            operands = []
            for argument in expr.args:
                inner = self._add(argument)
                if expr.is_Mul and (twice := names & inner):
                    raise _NotLinear(f"{shown(expr)} is not linear in {min(twice)!r}")
                names |= inner
                operands.append(len(self.steps) - 1)
            step = _Operation(None, bool(expr.is_Mul), tuple(operands))
        else:
            raise _NotLinear(f"the expression is not multilinear: it holds {shown(expr)}")
        self.steps.append(step)
        return names

    def values(self, weights: Mapping[Any, Number]) -> list[Number]:
        """Return the value of each step, from the weights of the literals and the constants."""
        values: list[Number] = []
        for leaf, is_product, operands in self.steps:
            if not operands:
                value = weights[leaf]
            elif is_product:
                value = math.prod(values[n] for n in operands)
            else:
                value = net_sum(values[n] for n in operands)
            values.append(value)
        return values

    def at(self, weights: Mapping[Any, Number]) -> Number:
        """Return the value of the whole."""
        return self.values(weights)[-1]

    @cached_property
    def is_monotone(self) -> bool:
        """Whether Q rises with each q, from 0 where every q is 0 to 1 where every q is 1."""
        ring, *qs = sympy.ring([sympy.Dummy() for _ in self.components] or "q", sympy.QQ)
        exact = {k: as_sympy(as_exact(x)) for k, x in self.constants.items()}
        numbers = {k: ring(x if x.is_Rational else float(x)) for k, x in exact.items()}
        point = {name: Chances(q, 1 - q) for name, q in zip(self.components, qs, strict=False)}
        Q, slopes = self.with_constants(numbers).gradient(point)
        slack = 0 if NumberKind.of(self.constants.values()).domain == "exact" else _ROUNDING
        least, most = ring(Q.failed).coeff(1), sum(ring(Q.failed).values())
        has_ends = abs(least) <= slack and abs(most - 1) <= slack
        return has_ends and _are_never_negative({ring(x) + slack for x in slopes.values()})

    def _values(self, point: Point) -> list[Number]:
        return self.values({**self.numbers, **by_literal(point)})

    def _as_pair(self, value: Number) -> Chances:
        rest = 1 - value
        return Chances(rest, value) if self.is_success else Chances(value, rest)

    def value(self, point: Point) -> Chances:
        return self._as_pair(self._values(point)[-1])

    def gradient(self, point: Point) -> Gradient:
        steps, values = self.steps, self._values(point)
        slopes: dict[str, Number] = dict.fromkeys(point, 0)
        above: dict[int, Number] = {len(steps) - 1: -1 if self.is_success else 1}
        for number in reversed(range(len(steps))):
            (leaf, is_product, operands), slope = steps[number], above.pop(number)
            if is_product:
                factors = [values[n] for n in operands]
                before = accumulate(factors[:-1], mul, initial=slope)
                after = list(accumulate(factors[:0:-1], mul, initial=1))[::-1]
                above.update(zip(operands, map(mul, before, after), strict=True))
            elif operands:
                above.update(dict.fromkeys(operands, slope))
            elif leaf not in self.constants:
                name, is_q = leaf
                slopes[name] = net(slopes[name], slope if is_q else -slope)
        return Gradient(self._as_pair(values[-1]), slopes)


def _are_never_negative(polynomials: set[PolyElement]) -> bool:
    """Tell whether multilinear polynomials are 0 or more on the unit cube.

    Each is least where its variables are 0 or 1. So fix one variable at a time, and drop those
    polynomials whose coefficients are all positive.
    """
    for place in count():
        polynomials = {x for x in polynomials if any(c < 0 for c in x.values())}
        if not polynomials or any(x.coeff(1) < 0 for x in polynomials):
            break
        if len(polynomials) > limits.terms:
            raise TooLarge("it is too costly to tell whether Q is monotone; state it as a System")
        polynomials = {x.subs(x.ring.gens[place], end) for x in polynomials for end in (0, 1)}
    return not polynomials
