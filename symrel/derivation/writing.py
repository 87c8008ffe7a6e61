"""Expressions as a textbook writes them: in a chosen order, with brackets and named parts."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import sympy

from symrel.arithmetic.functions import quotient
from symrel.arithmetic.where import combined, separated
from symrel.display.named import Bare, has_definitions
from symrel.display.printers import Latex, Text, Written

_SUM, _PRODUCT, _ATOM = range(3)


@dataclass(frozen=True)
class Form:
    """A value, and one way to write it. Both are built together, so they cannot disagree.

    ``text`` and ``latex`` leave out the definitions of a ``Where``. A derivation shows those of all
    its steps at once, which may change some names, and then ``rewrite`` gives the form anew.
    """

    expr: Any
    text: str
    latex: str
    binding: int = _ATOM
    size: Form | None = None  # What follows the sign, if this is minus a product.
    sources: tuple[sympy.Expr, ...] = ()  # The expressions in it that have definitions.
    rewrite: Callable[[Bare], Form] | None = field(default=None, compare=False)

    def renamed(self, bare: Bare) -> Form:
        """Return the form with each of its sources replaced by a plain expression."""
        return self.rewrite(bare) if self.rewrite else self

    @property
    def written(self) -> Written:
        """The form for a printer."""
        rewrite = (lambda bare: self.renamed(bare).written) if self.sources else None
        return Written(self.text, [self.latex], self.sources, rewrite)

    def within(self, binding: int) -> Form:
        """Add brackets where the context binds tighter."""
        if self.binding >= binding:
            return self
        return _made(lambda x: Form(x.expr, f"({x.text})", rf"\left({x.latex}\right)"), self)

    def __add__(self, other: Form) -> Form:
        return total([(1, self), (1, other)])

    def __sub__(self, other: Form) -> Form:
        return total([(1, self), (-1, other)])

    def __neg__(self) -> Form:
        return _made(lambda x: x.size or replace(total([(-1, x)]), size=x), self)

    def __mul__(self, other: Form) -> Form:
        return _made(_times, self, other)

    def __truediv__(self, other: Form) -> Form:
        return _made(_over, self, other)


def _made(make: Callable[..., Form], *parts: Form) -> Form:
    """Build a form from parts, and remember how if they have definitions."""
    sources = tuple(source for part in parts for source in part.sources)
    if not sources:
        return make(*parts)
    form = make(*(replace(part, sources=(), rewrite=None) for part in parts))
    return replace(
        form, sources=sources, rewrite=lambda bare: make(*(part.renamed(bare) for part in parts))
    )


def _times(left: Form, right: Form) -> Form:
    if left.size:
        return -(right if left.size.text == "1" else left.size * right)
    if right.size:
        return -(left * right.size)
    left, right = left.within(_PRODUCT), right.within(_PRODUCT)
    has_numeral = right.latex[0].isdigit() or right.latex.startswith(r"\frac")
    latex = left.latex + (r" \cdot " if has_numeral else r" \, ") + right.latex
    return Form(left.expr * right.expr, f"{left.text}*{right.text}", latex, _PRODUCT)


def _over(top: Form, bottom: Form) -> Form:
    if top.size:
        return -(top.size / bottom)
    text = f"{top.within(_PRODUCT).text}/{bottom.within(_ATOM).text}"
    latex = rf"\frac{{{top.latex}}}{{{bottom.latex}}}"
    return Form(combined(quotient, top.expr, bottom.expr), text, latex, _PRODUCT)


def value(expr: Any) -> Form:
    """Write an expression as the printers do."""
    expr = expr if isinstance(expr, sympy.Expr) else sympy.S.One * expr
    if has_definitions(expr):
        form = value(separated([expr], for_display=True)[0][0])
        size = form.size and replace(form.size, expr=-expr)
        return replace(
            form, expr=expr, size=size, sources=(expr,), rewrite=lambda bare: value(bare[id(expr)])
        )
    text = Text().plain(expr)
    if not expr.is_Add and text.startswith("-") and not Text().plain(-expr).startswith("-"):
        return -value(-expr)
    latex = Latex().plain(expr)
    is_sum = expr.is_Add or text.startswith("-") or latex.startswith("-")
    return Form(
        expr, text, latex, _SUM if is_sum else _PRODUCT if "*" in text or "/" in text else _ATOM
    )


def named(text: str, latex: str, expr: Any) -> Form:
    """Write a value by its name."""
    return Form(sympy.S.One * expr, text, latex)


def total(terms: Iterable[tuple[int, Form]], keep_groups: bool = False) -> Form:
    """Add terms with signs. With ``keep_groups``, each sum among them keeps its brackets."""
    terms = list(terms)
    if not terms:
        return value(0)
    signs, forms = zip(*terms, strict=True)
    return _made(lambda *parts: _total(list(zip(signs, parts, strict=True)), keep_groups), *forms)


def _total(terms: list[tuple[int, Form]], keep_groups: bool) -> Form:
    if len(terms) == 1 and terms[0][0] > 0:
        return terms[0][1]
    texts: list[str] = []
    pieces: list[str] = []
    for sign, term in terms:
        if sign > 0 and term.size and not keep_groups:
            sign, term = -1, term.size
        has_minus = term.text.startswith("-") or term.latex.startswith("-")
        is_grouped = sign < 0 or keep_groups or (pieces and has_minus)
        shown = term.within(_PRODUCT) if is_grouped else term
        mark = "- " if sign < 0 else "+ " if pieces else ""
        texts.append((mark if pieces else mark.strip()) + shown.text)
        pieces.append(mark + shown.latex)
    expr = combined(sympy.Add, *(term.expr if sign > 0 else -term.expr for sign, term in terms))
    return Form(expr, " ".join(texts), " ".join(pieces), _SUM)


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

    def applied(inner: Form) -> Form:
        whole_text = f"{text} {inner.text}" + f" d{end}" * bool(end)
        return Form(
            expr, whole_text, f"{latex} {inner.latex}" + rf" \, d{end}" * bool(end), _PRODUCT
        )

    return _made(applied, operand.within(_PRODUCT))


def integral(operand: Form, variable: sympy.Symbol, end: Any) -> Form:
    """Write an integral from 0."""
    expr = sympy.Integral(operand.expr, (variable, 0, end))
    return operator(
        f"int[0, {end}]", rf"\int_0^{{{sympy.latex(end)}}}", operand, expr, variable.name
    )


def vector(entries: Iterable[Form]) -> Form:
    """Write a tuple."""
    return _made(_vector, *entries)


def _vector(*entries: Form) -> Form:
    text = f"({', '.join(entry.text for entry in entries)})"
    latex = r"\left(" + r",\; ".join(entry.latex for entry in entries) + r"\right)"
    return Form(sympy.Tuple(*(entry.expr for entry in entries)), text, latex)
