"""Separate the definitions of a named form from the values, so that each is shown only once."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import sympy

from symrel.arithmetic.definitions import symbols_in
from symrel.arithmetic.values import Result
from symrel.arithmetic.where import Named, holds_names, separated

Bare = Mapping[int, sympy.Expr]
"""Expressions without their definitions, by the ``id`` of the expression that has them."""

_FLAT = frozenset([sympy.Symbol, sympy.Mul])
_NUMBERED = re.compile(r"S_\{(\d+)\}")


@dataclass(frozen=True)
class Written:
    """A value that is written out already: as text, and as LaTeX in pieces that spaces join.

    ``sources`` are the expressions in it that have definitions. When it is shown beside other
    values, their names may clash and be changed; ``rewrite`` then writes it with the new names.
    """

    text: str
    pieces: Sequence[str]
    sources: Sequence[sympy.Expr] = ()
    rewrite: Callable[[Bare], Written] | None = None


def has_definitions(expr: sympy.Basic) -> bool:
    """Tell whether an expression holds a ``Where``. This is quick for a long polynomial."""
    if expr.is_Add and _FLAT.issuperset(type(x) for x in expr.args if not x.is_Number):
        kinds = set(map(type, chain.from_iterable(term.args for term in expr.args)))
        if all(issubclass(kind, sympy.Atom) for kind in kinds):
            return False
    return not expr.is_Atom and holds_names(expr)


def _expressions(value: object) -> Iterator[sympy.Basic]:
    if isinstance(value, Written):
        yield from value.sources
    elif isinstance(value, tuple | list | sympy.MatrixBase):
        for item in value:
            yield from _expressions(item)
    elif isinstance(value, sympy.Basic):
        yield value


def _replaced(value: Result, bare: Bare) -> Result:
    if isinstance(value, Written):
        return value.rewrite(bare) if value.rewrite else value
    if isinstance(value, sympy.MatrixBase):
        return sympy.Matrix(*value.shape, [bare.get(id(x), x) for x in value])
    if isinstance(value, tuple | list):
        return [_replaced(item, bare) for item in value]
    return bare.get(id(value), value)


def without_definitions(values: Sequence[object]) -> tuple[Sequence[Result], Named]:
    """Return the values without their definitions, and all those definitions, each once."""
    exprs = list(_expressions(values))
    if not any(map(has_definitions, exprs)):
        return values, {}
    # A step of a derivation may have named its own sums S_1, S_2, ....
    steps = (x for x in values if isinstance(x, Written) and not x.sources)
    numbers = (n for step in steps for piece in step.pieces for n in _NUMBERED.findall(piece))
    taken = [sympy.Symbol(f"S_{number}") for number in numbers]
    plain, definitions = separated(exprs, taken, for_display=True)
    return _replaced(values, dict(zip(map(id, exprs), plain, strict=True))), definitions


def first_needed(values: Sequence[object], definitions: Named, most: int | None) -> Named:
    """Return up to ``most`` definitions, starting with those of the names in the values."""
    if most is None or len(definitions) <= most:
        return definitions
    pending: list[sympy.Basic] = list(_expressions(values))
    kept: set[sympy.Symbol] = set()
    for expr in pending:
        names = [x for x in symbols_in(expr) if x in definitions and x not in kept]
        for name in sorted(names, key=lambda x: (len(x.name), x.name))[: most - len(kept)]:
            kept.add(name)
            pending.append(definitions[name])
    kept = kept or set(list(definitions)[-most:])
    return {name: value for name, value in definitions.items() if name in kept}
