"""What an expression does while its small symbols are near zero. All symbols are positive."""

from collections.abc import Set

import sympy

from symrel.errors import ModelError
from symrel.names import shown

_BRANCHING = (sympy.Piecewise, sympy.Max, sympy.Min, sympy.Abs, sympy.sign, sympy.Heaviside)


def cannot_expand(expr: sympy.Basic) -> ModelError:
    """Make the error for a part that has no lowest term."""
    part = "an unevaluated integral" if isinstance(expr, sympy.Integral) else shown(expr)
    return ModelError(
        f"there are no leading terms, since {part} has no known expansion in powers of the "
        "small quantities"
    )


def _positive(expr: sympy.Expr) -> dict[sympy.Symbol, sympy.Symbol]:
    return {symbol: sympy.Dummy(positive=True) for symbol in expr.free_symbols}


def at_zero(expr: sympy.Expr, small: Set[sympy.Symbol]) -> sympy.Expr | None:
    """Return the value where the small symbols are zero, or None if it is not evidently finite."""
    positive = _positive(expr)
    value = expr.xreplace(positive | dict.fromkeys(positive.keys() & small, sympy.S.Zero))
    is_open = any(power.base == 0 for power in value.atoms(sympy.Pow))
    if is_open or value.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
        return None
    return value.xreplace({new: old for old, new in positive.items()})


def first_branches(expr: sympy.Expr, small: Set[sympy.Symbol]) -> sympy.Expr:
    """Replace each piecewise part by the piece that holds just above zero."""

    def truth(relation: sympy.Rel) -> sympy.Basic:
        gap = relation.lhs - relation.rhs
        near = gap if (start := at_zero(gap, small)) in (None, 0) else start
        holds = relation.func(near.xreplace(_positive(near)), 0)
        if holds not in (sympy.true, sympy.false):
            raise ModelError(f"the leading terms depend on whether {shown(relation)}")
        return holds

    def piece(part: sympy.Expr) -> sympy.Expr:
        real = {x: sympy.Dummy(real=True) for x in part.free_symbols}
        pieces = part.xreplace(real).rewrite(sympy.Piecewise)
        if not isinstance(pieces, sympy.Piecewise):
            raise cannot_expand(part)
        back = {new: old for old, new in real.items()}
        for value, condition in pieces.args:
            own = condition.xreplace(back)
            if own.xreplace({x: truth(x) for x in own.atoms(sympy.Rel)}):
                return value.xreplace(back)
        raise cannot_expand(part)

    if not expr.has(*_BRANCHING) or expr.has(sympy.Integral):
        return expr
    return expr.replace(lambda x: isinstance(x, _BRANCHING) and x.free_symbols & small, piece)
