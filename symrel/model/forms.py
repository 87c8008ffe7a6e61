"""A function's probability written as a product or as a sum of disjoint products."""

from collections.abc import Mapping
from typing import NamedTuple

import sympy

from symrel.budgets import limits
from symrel.diagram.diagram import FALSE, TRUE, Diagram
from symrel.diagram.implicants import Primes
from symrel.diagram.probability import looked_up
from symrel.diagram.sets import Literal, Sets
from symrel.diagram.structure import Structure
from symrel.errors import TooLarge

Weights = Mapping[Literal, sympy.Expr]
"""The probability of each component's two literals."""

_DEEPEST = 60  # SymPy prints and substitutes by recursion.


class _Nested(NamedTuple):
    """An expression, with how many factors it prints and how deep its brackets go."""

    expr: sympy.Expr
    length: int = 1
    depth: int = 0

    @classmethod
    def of(cls, expr: sympy.Expr, *used: "_Nested") -> "_Nested":
        length = sum(piece.length for piece in used)
        depth = 1 + max(piece.depth for piece in used)
        if length > limits.terms or depth > _DEEPEST:
            raise TooLarge(
                f"the factored formula is too long (limits.terms = {limits.terms:,}) or too deeply "
                "nested; give numbers, or one symbol for all, with .given(q=...)"
            )
        return cls(expr, length, depth)


def factored(structure: Structure, weights: Weights) -> sympy.Expr:
    """Write series and parallel modules as products, and any other by pivotal decomposition."""
    return _factored_parts(structure, weights, True, len(structure.parts))[-1].expr


def _factored_parts(
    structure: Structure, weights: Weights, truth: bool, count: int
) -> list[_Nested]:
    """Return each part's probability of being true, or with ``truth`` false of being false."""
    leaves = {name: _Nested(weights[name, truth]) for name in structure.relevant}
    parts: list[_Nested] = []
    for diagram, inputs in structure.parts[:count]:
        parts.append(
            _factored(diagram if truth else diagram.dual(), looked_up(inputs, leaves, parts))
        )
    return parts


def _factored(diagram: Diagram, inputs: list[_Nested]) -> _Nested:
    _, lows, highs = diagram.columns
    if diagram.is_chain_to(FALSE):
        return _Nested.of(sympy.Mul(*(x.expr for x in inputs)), *inputs)
    if diagram.is_chain_to(TRUE):
        return _Nested.of(1 - sympy.Mul(*(1 - x.expr for x in inputs)), *inputs)
    nodes = [_Nested(sympy.S.Zero, 0), _Nested(sympy.S.One, 0)]
    for level, layer in diagram.layers:
        x = inputs[level]
        for low, high in zip(lows[layer], highs[layer], strict=True):
            if_true, if_false = nodes[high], nodes[low]
            if high == TRUE:
                expr = 1 - (1 - x.expr) * (1 - if_false.expr)
            else:
                expr = x.expr * if_true.expr + (1 - x.expr) * if_false.expr
            twice = [x] if min(low, high) > TRUE else []
            nodes.append(_Nested.of(expr, x, if_true, if_false, *twice))
    return nodes[diagram.root]


def factored_apart(primes: Primes, weights: Weights) -> sympy.Expr:
    """Write the p/q polynomial by the recursion that defines it."""
    structure = primes.structure
    known: dict[Literal, _Nested] = {x: _Nested(weight) for x, weight in weights.items()}
    for truth in (True, False):
        parts = _factored_parts(structure, weights, truth, len(structure.parts) - 1)
        known |= {(number, truth): part for number, part in enumerate(parts)}
    nodes = [_Nested(sympy.S.Zero, 0), _Nested(sympy.S.One, 0)]
    for level, high, low, both in primes.top.splits:
        base, used = nodes[both].expr, [nodes[both]]
        expr = base
        for truth, child in ((True, high), (False, low)):
            if child != both:
                x = known[structure.top.inputs[level], truth]
                expr += x.expr * (nodes[child].expr - base)
                used += [x, nodes[child], nodes[both]]
        nodes.append(_Nested.of(expr, *used))
    return nodes[primes.top.root].expr


def sum_of_products(sets: Sets, weights: Weights) -> sympy.Expr:
    """Write one product for each set of literals."""
    if sets.count() > limits.terms:
        raise TooLarge(
            f"there are more than limits.terms = {limits.terms:,} products; use form='factored', "
            "or give numbers with .given(q=...)"
        )
    products = (x for order in sets.orders() for x in sets.of_order(order))
    return sympy.Add(*(sympy.Mul(*(weights[x] for x in product)) for product in products))


def factored_sum(sets: Sets, weights: Weights) -> sympy.Expr:
    """Write the sum of the products, with the factors that they share drawn out."""
    known: dict[Literal, _Nested] = {x: _Nested(weight) for x, weight in weights.items()}
    for key, (diagram, literals) in sets.families.items():
        nodes = [_Nested(sympy.S.Zero, 0), _Nested(sympy.S.One, 0)]
        for level, low, high in diagram.rows():
            x, holding, lacking = known[literals[level]], nodes[high], nodes[low]
            node = _Nested.of(x.expr * holding.expr + lacking.expr, x, holding, lacking)
            # A longer sum, or a longer product, opens no bracket.
            depth = max(x.depth + 1, holding.depth + holding.expr.is_Add, lacking.depth)
            nodes.append(node._replace(depth=depth))
        known[key] = nodes[diagram.root]
    return known[sets.top].expr
