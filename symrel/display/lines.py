"""Break long formulas into lines of a given width, counted in digits."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import sympy

from symrel.display.printers import Latex, Written, above_and_below

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_SCRIPT_SCALE = 0.85
_WIDTHS = {
    **dict.fromkeys(
        [
            r"\left",
            r"\right",
            r"\bigl",
            r"\bigr",
            r"\mathrm",
            r"\mathcal",
            r"\text",
            r"\operatorname",
        ],
        0.0,
    ),
    **dict.fromkeys([r"\displaystyle", r"\limits", r"\!"], 0.0),
    **dict.fromkeys([r"+", r"-", r"\times"], 2.5),
    **dict.fromkeys(
        [r"=", r"\approx", r"\cdots", r"\ldots", r"\ln", r"\lim", r"\exp", r"\sqrt", r"\int"], 3.0
    ),
    **dict.fromkeys([r"\,", r"\;", r".", r"i", r"j", r"l"], 0.7),
    **dict.fromkeys([r"m", r"w", r"\%", r"\#", r"\&", r"\Delta", r"\infty"], 1.8),
}


def printed_width(latex: str) -> float:
    """Estimate how wide mathematics prints."""
    return _group_width(iter(_TOKEN.findall(latex)))


def _group_width(tokens: Iterator[str]) -> float:
    width = 0.0
    while (token := next(tokens, "}")) != "}":
        width += _atom_width(token, tokens)
    return width


def _atom_width(token: str, tokens: Iterator[str]) -> float:
    if token == "{":
        return _group_width(tokens)
    if token in ("_", "^"):
        return _SCRIPT_SCALE * _atom_width(next(tokens, ""), tokens) + 0.1
    if token == r"\frac":
        return 0.5 + max(_atom_width(next(tokens, ""), tokens) for _ in range(2))
    return _WIDTHS.get(token, 1.6 if token.isupper() else 1.0 if token.isdigit() else 1.05)


def filled(pieces: Sequence[str], width: float, widths: Sequence[float] = ()) -> list[str]:
    """Put as many pieces on each line as fit. Their widths may be known already."""
    lines: list[list[str]] = []
    room = 0.0
    for piece, needed in zip(pieces, widths or map(printed_width, pieces), strict=True):
        if needed > room or not lines:
            lines.append([])
            room = width
        lines[-1].append(piece)
        room -= needed
    return [" ".join(line) for line in lines]


def lines_of(value: Written, width: float) -> list[str]:
    """Break what is written out already."""
    return [line for pieces in value.lines or [value.pieces] for line in filled(pieces, width)]


class Breaker:
    """Breaks equations into lines. A long sum inside a term gets a name, and lines of its own."""

    def __init__(self, printer: Latex, width: float) -> None:
        self.printer = printer
        self.width = width
        self._names: dict[sympy.Expr, sympy.Symbol] = {}
        self._undefined: list[tuple[str | None, Any]] = []
        self._taken: set[str] = set()
        self._unsearched: list[object] = []

    def broken(
        self, equations: Sequence[tuple[str | None, Any]]
    ) -> list[tuple[str | None, list[str]]]:
        """Return each left-hand side with the lines of its right."""
        self._unsearched = [value for _, value in equations]
        result = []
        pending = list(equations)
        for lhs, value in pending:
            result.append((lhs, self.sum_lines(value) or filled(self._pieces(value), self.width)))
            pending += self._undefined
            self._undefined = []
        return result

    def sum_lines(self, value: object) -> list[str] | None:
        """Break a sum whose terms each fit on a line, with each factor measured once."""
        if not isinstance(value, sympy.Add):
            return None
        terms = self.printer.printed_terms(value)
        width_of = cache(printed_width)
        widths = [width_of(sign) + sum(map(width_of, factors)) for sign, factors in terms]
        pieces = [f"{sign} {' '.join(factors)}" for sign, factors in terms]
        pieces[0] = pieces[0].removeprefix("+ ")
        if max(widths) > self.width:
            return None
        left_out = self.printer.left_out(value, len(terms))
        return filled(pieces, self.width, widths) + [left_out] * bool(left_out)

    def _pieces(self, value: object) -> list[str]:
        if isinstance(value, Written):
            return list(value.pieces)
        if isinstance(value, tuple | list) and len(value) > 1:
            items = [self.printer.value(item) for item in value]
            return [
                r"\bigl(" + items[0] + ",",
                *(x + "," for x in items[1:-1]),
                items[-1] + r"\bigr)",
            ]
        if not isinstance(value, sympy.Expr) or value.is_Atom:
            return [self.printer.value(value)]
        pieces: list[str] = []
        for sign, term in self.printer.signed_terms(value):
            first, *rest = self._term_pieces(term)
            pieces += [first if sign == "+" and not pieces else f"{sign} {first}", *rest]
        return pieces

    def _term_pieces(self, term: sympy.Expr) -> list[str]:
        for shorten in (None, self._with_named_sums, self._with_named_fraction):
            term = shorten(term) if shorten else term
            latex = self.printer.value(term)
            if len(latex) < self.width / 2 or printed_width(latex) <= self.width - 3:
                return [latex]
        factors = [
            rf"\left({self.printer.value(x)}\right)" if x.is_Add else self.printer.value(x)
            for x in term.as_ordered_factors()
        ]
        first, *rest = filled(factors, self.width - 6)
        return [first, *(r"\times " + line for line in rest)]

    def _with_named_sums(self, term: sympy.Expr) -> sympy.Expr:
        top, bottom = above_and_below(term)
        if bottom.has(sympy.Add):
            return term  # A fraction keeps its shape, and its two parts get the names.
        return self._named_inside(top) / bottom

    def _named_inside(self, expr: sympy.Expr) -> sympy.Expr:
        if expr.is_Atom or self._fits(expr, self.width / 2):
            return expr
        if expr.is_Add:
            return self._name(expr, "S")
        args = [self._named_inside(x) if isinstance(x, sympy.Expr) else x for x in expr.args]
        return expr.func(*args)

    def _with_named_fraction(self, term: sympy.Expr) -> sympy.Expr:
        top, bottom = above_and_below(term)
        if bottom.is_Number:
            return term
        top, bottom = (
            part if self._fits(part, self.width - 4) else self._name(part, stem)
            for part, stem in ((top, "N"), (bottom, "M"))
        )
        return top / bottom

    def _fits(self, expr: sympy.Expr, width: float) -> bool:
        return len(expr.args) < width and printed_width(self.printer.value(expr)) <= width

    def _name(self, expr: sympy.Expr, stem: str) -> sympy.Symbol:
        while self._unsearched:
            self._taken |= {symbol.name for symbol in _symbols_in(self._unsearched.pop())}
        if expr not in self._names:
            number = 1
            while f"{stem}_{number}" in self._taken:
                number += 1
            self._taken.add(f"{stem}_{number}")
            self._names[expr] = sympy.Symbol(f"{stem}_{number}")
            self._undefined.append((self.printer.value(self._names[expr]), expr))
        return self._names[expr]


def _symbols_in(value: object) -> set[sympy.Symbol]:
    return set(value.free_symbols) if isinstance(value, sympy.Expr) else set()
