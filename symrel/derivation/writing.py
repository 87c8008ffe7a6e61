"""Expressions as a textbook writes them: in a chosen order, with brackets and named parts."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import sympy

from symrel.algebra.functions import quotient
from symrel.display.lines import printed_width
from symrel.display.printers import Latex, Text, Written, above_and_below

_SUM, _PRODUCT, _ATOM = range(3)
_WIDEST_FRACTION = 48


@dataclass(frozen=True)
class Form:
    """A value, and one way to write it. Both are built together, so they cannot disagree."""

    expr: Any
    text: str
    pieces: tuple[str, ...]
    binding: int = _ATOM
    size: Form | None = None  # What follows the sign, if this is minus a product.
    parts: tuple[Form, Form] | None = None  # Above and below the bar, if this is a long fraction.

    @property
    def latex(self) -> str:
        """The LaTeX on one line."""
        return " ".join(self.pieces)

    @property
    def written(self) -> Written:
        """The form for a printer."""
        if (parts := (self.size or self).parts) is None:
            return Written(self.text, self.pieces)
        long = {x: part for x, part in zip("NM", parts, strict=True) if _is_wide(part.latex)}
        top, bottom = (x if x in long else part.latex for x, part in zip("NM", parts, strict=True))
        fraction = "- " * bool(self.size) + rf"\frac{{{top}}}{{{bottom}}}, \quad \text{{where}}"
        definitions = ([f"{x} = {part.pieces[0]}", *part.pieces[1:]] for x, part in long.items())
        return Written(self.text, self.pieces, [[fraction], *definitions])

    def within(self, binding: int) -> Form:
        """Add brackets where the context binds tighter."""
        if self.binding >= binding:
            return self
        if len(self.pieces) > 3 or printed_width(self.latex) > _WIDEST_FRACTION / 2:
            pieces = [r"\bigl(" + self.pieces[0], *self.pieces[1:]]
            pieces[-1] += r"\bigr)"
        else:
            pieces = [rf"\left({self.latex}\right)"]
        return Form(self.expr, f"({self.text})", tuple(pieces))

    def __add__(self, other: Form) -> Form:
        return total([(1, self), (1, other)])

    def __sub__(self, other: Form) -> Form:
        return total([(1, self), (-1, other)])

    def __neg__(self) -> Form:
        return self.size or replace(total([(-1, self)]), size=self)

    def __mul__(self, other: Form) -> Form:
        if self.size:
            return -(other if self.size.text == "1" else self.size * other)
        if other.size:
            return -(self * other.size)
        left, right = self.within(_PRODUCT), other.within(_PRODUCT)
        has_numeral = right.latex[0].isdigit() or right.latex.startswith(r"\frac")
        first, *rest = right.pieces
        joint = f"{left.pieces[-1]} " + (r"\cdot " if has_numeral else r"\, ") + first
        pieces = [*left.pieces[:-1], joint, *rest]
        if _is_wide(joint):
            pieces = [*left.pieces, r"\times " + first, *rest]
        return Form(self.expr * other.expr, f"{left.text}*{right.text}", tuple(pieces), _PRODUCT)

    def __truediv__(self, other: Form) -> Form:
        if self.size:
            return -(self.size / other)
        left, right = self.within(_PRODUCT), other.within(_ATOM)
        pieces: tuple[str, ...] = (rf"\frac{{{self.latex}}}{{{other.latex}}}",)
        parts = (self, other) if _is_wide(self.latex) or _is_wide(other.latex) else None
        if parts:  # Inside a longer formula, it is written with a slash.
            pieces = (*left.pieces, r"\Big/ " + right.pieces[0], *right.pieces[1:])
        expr, text = quotient(self.expr, other.expr), f"{left.text}/{right.text}"
        return Form(expr, text, pieces, _PRODUCT, parts=parts)


def _is_wide(latex: str) -> bool:
    return printed_width(latex) > _WIDEST_FRACTION


def value(expr: Any) -> Form:
    """Write an expression as the printers do."""
    expr, printer = sympy.S.One * expr, Latex()
    text = Text().value(expr)
    if not expr.is_Add and text.startswith("-") and not Text().value(-expr).startswith("-"):
        return -value(-expr)
    if expr.is_Add or (expr.is_Mul and _is_wide(printer.value(expr))):
        return replace(_spread(expr, printer), expr=expr, text=text)
    binding = _SUM if text.startswith("-") else _PRODUCT if "*" in text or "/" in text else _ATOM
    return Form(expr, text, (printer.value(expr),), binding)


def _spread(expr: sympy.Expr, printer: Latex) -> Form:
    """Write a sum, or a long product, so that lines can break inside it."""
    if expr.is_Add:
        return total((1 if sign == "+" else -1, value(x)) for sign, x in printer.signed_terms(expr))
    top, bottom = above_and_below(expr)
    if bottom != 1:
        return value(top) / value(bottom)
    return product(map(value, expr.as_ordered_factors()))


def named(text: str, latex: str, expr: Any) -> Form:
    """Write a value by its name."""
    return Form(sympy.S.One * expr, text, (latex,))


def total(terms: Iterable[tuple[int, Form]], keep_groups: bool = False) -> Form:
    """Add terms with signs. With ``keep_groups``, each sum among them keeps its brackets."""
    terms = list(terms)
    if not terms:
        return value(0)
    if len(terms) == 1 and terms[0][0] > 0:
        return terms[0][1]
    texts: list[str] = []
    pieces: list[str] = []
    for sign, term in terms:
        if sign > 0 and term.size and not keep_groups:
            sign, term = -1, term.size
        is_grouped = sign < 0 or keep_groups or (pieces and term.text.startswith("-"))
        shown = term.within(_PRODUCT) if is_grouped else term
        mark = "- " if sign < 0 else "+ " if pieces else ""
        texts.append((mark if pieces else mark.strip()) + shown.text)
        pieces += [mark + shown.pieces[0], *shown.pieces[1:]]
    expr = sympy.Add(*(sign * term.expr for sign, term in terms))
    return Form(expr, " ".join(texts), tuple(pieces), _SUM)


def sum_of(terms: Iterable[Form]) -> Form:
    """Add terms."""
    return total((1, term) for term in terms)


def product(factors: Iterable[Form]) -> Form:
    """Multiply factors."""
    first, *rest = list(factors) or [value(1)]
    for factor in rest:
        first *= factor
    return first


def operator(text: str, latex: str, operand: Form, expr: Any, end: str = "") -> Form:
    """Write an operator, such as an integral or a limit, before its operand."""
    inner = operand.within(_PRODUCT)
    pieces = [f"{latex} {inner.pieces[0]}", *inner.pieces[1:]]
    pieces[-1] += rf" \, d{end}" if end else ""
    return Form(expr, f"{text} {inner.text}" + f" d{end}" * bool(end), tuple(pieces), _PRODUCT)


def integral(operand: Form, variable: sympy.Symbol, end: Any) -> Form:
    """Write an integral from 0."""
    expr = sympy.Integral(operand.expr, (variable, 0, end))
    return operator(
        f"int[0, {end}]", rf"\int_0^{{{sympy.latex(end)}}}", operand, expr, variable.name
    )


def vector(entries: Iterable[Form]) -> Form:
    """Write a tuple."""
    entries = list(entries)
    pieces = [piece for x in entries for piece in (*x.pieces[:-1], x.pieces[-1] + r",\;")]
    pieces[-1] = pieces[-1].removesuffix(r",\;") + r"\Bigr)"
    pieces[0] = r"\Bigl(" + pieces[0]
    text = f"({', '.join(entry.text for entry in entries)})"
    return Form(sympy.Tuple(*(entry.expr for entry in entries)), text, tuple(pieces))
