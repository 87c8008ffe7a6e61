"""Names that stand for expressions, in the order in which they are defined."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from itertools import count

import sympy

_NUMBERED = re.compile(r"S_\d+")
_COPY_MARK = re.compile(r"\^\{?\(\d+\)\}?")


def is_numbered(name: sympy.Symbol) -> bool:
    """Tell whether a name is one of S_1, S_2, ..., which stand for no gate or module."""
    return bool(_NUMBERED.fullmatch(name.name))


def symbols_in(expr: sympy.Basic) -> set[sympy.Symbol]:
    """Return the free symbols, a few times faster than SymPy does for sums and products."""
    found, seen, pending = set(), set(), [expr]
    while pending:
        part = pending.pop()
        if part.is_Symbol:
            found.add(part)
        elif not (part.is_Add or part.is_Mul or part.is_Pow or part.is_Number):
            found |= part.free_symbols
        elif id(part) not in seen:
            seen.add(id(part))
            pending += part.args
    return found


class Definitions:
    """Definitions that several results share. Each may use the names that come before it."""

    def __init__(self, values: Mapping[sympy.Symbol, sympy.Expr]) -> None:
        self.values = dict(values)
        self._symbols: dict[sympy.Symbol, set[sympy.Symbol]] = {}

    def __reduce__(self) -> tuple[type[Definitions], tuple[dict[sympy.Symbol, sympy.Expr]]]:
        return Definitions, (self.values,)  # Without the caches.

    @cached_property
    def _places(self) -> dict[sympy.Symbol, int]:
        return {name: place for place, name in enumerate(self.values)}

    def used_by(
        self, exprs: Iterable[sympy.Expr]
    ) -> tuple[dict[sympy.Symbol, sympy.Expr], set[sympy.Symbol]]:
        """Return the definitions that some expressions need, and the symbols that stay free."""
        found = set().union(*map(symbols_in, exprs))
        pending, names = list(found), []
        while pending:
            if (name := pending.pop()) in self.values:
                names.append(name)
                if name not in self._symbols:
                    self._symbols[name] = symbols_in(self.values[name])
                new = self._symbols[name] - found
                found |= new
                pending += new
        names.sort(key=self._places.__getitem__)
        return {name: self.values[name] for name in names}, found.difference(names)


class Namer:
    """Makes new names, each spelled unlike the earlier ones and unlike those in ``taken``."""

    def __init__(self, taken: Iterable[str]) -> None:
        self.taken = set(map(_as_printed, taken))
        self._numbers = count(1)

    def numbered(self) -> sympy.Symbol:
        """Return the next of S_1, S_2, ...."""
        return self._first_free(f"S_{number}" for number in self._numbers)

    def like(self, name: sympy.Symbol) -> sympy.Symbol:
        """Return a name if it is free, and otherwise a marked copy such as Q^(2)."""
        if (printed := _as_printed(name.name)) not in self.taken:
            self.taken.add(printed)
            return name
        if is_numbered(name):
            return self.numbered()
        stem, underscore, subscript = _COPY_MARK.sub("", name.name).partition("_")
        # SymPy adds the braces to a name that has none, and leaves any other name alone.
        mark = "^{{({})}}" if "{" in stem + subscript else "^({})"
        return self._first_free(stem + mark.format(n) + underscore + subscript for n in count(2))

    def _first_free(self, spellings: Iterable[str]) -> sympy.Symbol:
        spelling = next(x for x in spellings if _as_printed(x) not in self.taken)
        self.taken.add(_as_printed(spelling))
        return sympy.Symbol(spelling)


def _as_printed(name: str) -> str:
    """Drop what a reader does not see, so that Q_g and Q_{g} count as one name."""
    return re.sub(r"\\mathrm|[{}]", "", name)


def derivative(expr: sympy.Expr, slope_of: Callable[[sympy.Symbol], sympy.Expr]) -> sympy.Expr:
    """Differentiate by the chain rule, given the derivative of each symbol."""
    if expr.is_Symbol:
        return slope_of(expr)
    if expr.is_Add:
        return sympy.Add(*(derivative(term, slope_of) for term in expr.args))
    if expr.is_Mul:
        factors = expr.args
        slopes = enumerate(derivative(factor, slope_of) for factor in factors)
        return sympy.Add(*(
            sympy.Mul(*factors[:n], slope, *factors[n + 1 :]) for n, slope in slopes if slope != 0
        ))  # fmt: skip
    moving = (symbol for symbol in expr.free_symbols if slope_of(symbol) != 0)
    return sympy.Add(*(expr.diff(symbol) * slope_of(symbol) for symbol in moving))


def written_length(expr: sympy.Basic, lengths: dict[sympy.Basic, int] | None = None) -> int:
    """Count the occurrences of symbols in an expression.

    ``lengths`` is a cache of the counts of subexpressions, which this call adds to.
    """
    lengths = {} if lengths is None else lengths
    if expr not in lengths:
        parts = (written_length(part, lengths) for part in expr.args)
        lengths[expr] = 1 if expr.is_Symbol else sum(parts)
    return lengths[expr]
