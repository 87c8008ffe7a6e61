"""One value as text or as LaTeX, with terms in order of degree and then of component."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import mpmath
import numpy as np
import sympy
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from symrel.display.numerals import decimal_latex, decimal_text, is_too_long
from symrel.errors import ModelError
from symrel.names import natural_key, shown
from symrel.symbols import take_apart
from symrel.verbatim import escape

DIGITS = 6
_FLOAT_DIGITS = 15
_STEM_RANK = {"q": 0, "p": 1, "dq": 2, "dp": 3}
_NUMBER, _CHANGE = -1, 2
_MOST_SAMPLES = 4
_MOST_TERMS_TO_SORT = 2_000


@dataclass(frozen=True)
class Written:
    """A value that is written out already: as text, and as LaTeX between which lines may break.

    A long fraction also has ``lines``: itself with named parts, and then each part.
    """

    text: str
    pieces: Sequence[str]
    lines: Sequence[Sequence[str]] = ()


@lru_cache(maxsize=1 << 16)
def _factor_key(factor: sympy.Expr) -> tuple[Any, ...]:
    """Order factors: numbers, parameters, p and q by component, changes, and the rest."""
    if factor.is_Number:
        return _NUMBER, 0
    base, exponent = factor.as_base_exp()
    power = int(exponent) if exponent.is_Integer and exponent > 0 else 1
    if not base.is_Symbol:
        symbols = sorted(_factor_key(symbol) for symbol in factor.free_symbols)
        # A product of survival functions has the degree of its polynomial in p.
        inner = exponent if factor.func is sympy.exp else base if exponent.is_negative else 1
        sizes = [abs(term.as_coeff_Mul()[0]) for term in sympy.Add.make_args(inner)]
        return 3, symbols, 0, -power * sum(int(x) if x.is_Integer else 1 for x in sizes)
    parts = take_apart(base)
    if parts is None or parts.stem not in _STEM_RANK:
        return 0, natural_key(base.name), 0, -power
    return 1 + parts.stem.startswith("d"), natural_key(parts.name), _STEM_RANK[parts.stem], -power


def _split(term: sympy.Expr) -> tuple[sympy.Expr, list[sympy.Expr]]:
    """Return a term's coefficient, and its other factors in order."""
    factors = list(sympy.Mul.make_args(term))
    coefficient = factors.pop(0) if factors[0].is_Number else sympy.S.One
    return coefficient, sorted(factors, key=_factor_key)


def _is_power_of_symbol(x: sympy.Expr) -> bool:
    return bool(x.is_Symbol or (x.is_Pow and x.base.is_Symbol and x.exp.is_Integer and x.exp > 0))


def _is_monomial(coefficient: sympy.Expr, factors: list[sympy.Expr]) -> bool:
    return bool(coefficient.is_Rational or coefficient.is_Float) and all(
        map(_is_power_of_symbol, factors)
    )


def above_and_below(term: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """Split a product at its fraction bar. Unlike in ``sympy.fraction``, exp(-x) stays above."""
    factors = sympy.Mul.make_args(term)
    below = [x for x in factors if x.is_Pow and x.exp.is_Number and x.exp < 0]
    if not below:
        return term, sympy.S.One
    return sympy.Mul(*(x for x in factors if x not in below)), sympy.Mul(*(1 / x for x in below))


def sort_key(item: Any) -> Any:
    """Order the members of a set: names naturally, and symbols as in a product."""
    if isinstance(item, frozenset):
        return len(item), sorted(map(sort_key, item))
    return natural_key(item) if isinstance(item, str) else _factor_key(sympy.S.One * item)


class _Style:
    """What the two printers share. ``most_terms`` cuts long sums short."""

    _print: Any
    times: str
    more: str
    dots: str

    def __init__(self, digits: int | None = None, most_terms: int | None = None) -> None:
        super().__init__()
        self.digits, self._asked = digits or DIGITS, digits
        self.most_terms = most_terms
        self._sums_printed = 0

    def _digits_of(self, number: sympy.Float) -> int:
        """Show no more digits than a float has, and all that ``evalf`` was asked for."""
        own = int(mpmath.libmp.prec_to_dps(number._prec))
        return own if self._asked is None and own != _FLOAT_DIGITS else min(own, self.digits)

    def _ordered(self, expr: sympy.Expr) -> tuple[list[tuple[Any, list[int]]], list[sympy.Expr]]:
        """Return the terms in order, each with the ranks of its factors; and those factors."""
        terms = sympy.Add.make_args(expr)
        if self.most_terms is not None:
            terms = terms[:_MOST_TERMS_TO_SORT]  # SymPy keeps the short ones first.
        products = [term.args if term.is_Mul else (term,) for term in terms]
        # By identity, for hashing and comparing in SymPy would take most of the time.
        objects = {id(factor): factor for product in products for factor in product}
        factors = sorted(dict.fromkeys(objects.values()), key=_factor_key)
        place = {factor: rank for rank, factor in enumerate(factors)}
        rank_of = {key: place[factor] for key, factor in objects.items()}.__getitem__
        keys = list(map(_factor_key, factors))
        powers = [-key[-1] for key in keys]
        numbers = sum(key[0] == _NUMBER for key in keys)
        changes = {rank for rank, key in enumerate(keys) if key[0] == _CHANGE}

        def order(item: tuple[Any, list[int]]) -> tuple[Any, ...]:
            ranks = item[1][item[1][0] < numbers :]
            changed = [rank for rank in ranks if rank in changes] if changes else []
            return len(changed), changed, sum(map(powers.__getitem__, ranks)), ranks

        ranked = (sorted(map(rank_of, map(id, product))) for product in products)
        return sorted(zip(terms, ranked, strict=True), key=order)[: self.most_terms], factors

    def signed_terms(self, expr: sympy.Expr) -> list[tuple[str, sympy.Expr]]:
        """Return the terms of a sum in order, each as a sign and a size."""
        terms = (term for term, _ in self._ordered(expr)[0])
        return [("-", _negated(x)) if _is_negative(x) else ("+", x) for x in terms]

    def printed_terms(self, expr: sympy.Expr) -> list[tuple[str, list[str]]]:
        """Return the sign and the printed factors of each term."""
        return self._monomials(expr) or [(s, [self._print(x)]) for s, x in self.signed_terms(expr)]

    def left_out(self, expr: sympy.Expr, shown: int) -> str:
        """Say how many terms of a sum are not shown."""
        return self.more.format(f"{len(expr.args) - shown:,}") if shown < len(expr.args) else ""

    def _monomials(self, expr: sympy.Expr) -> list[tuple[str, list[str]]] | None:
        """Print the terms of a polynomial, each distinct factor once."""
        terms, factors = self._ordered(expr)
        if not all(x.is_Rational or x.is_Float or _is_power_of_symbol(x) for x in factors):
            return None
        signs = ["-" if x.is_Number and x.is_negative else "+" for x in factors]
        texts = [self._print(abs(x) if x.is_Number else x) for x in factors]
        minus_one = factors.index(sympy.S.NegativeOne) if sympy.S.NegativeOne in factors else None
        return [
            (signs[ranks[0]], [texts[n] for n in ranks[ranks[0] == minus_one :] or ranks])
            for _, ranks in terms
        ]

    def _print_Add(self, expr: sympy.Expr, order: object = None) -> str:
        self._sums_printed += 1
        if self.most_terms is not None and self._sums_printed > 3 * self.most_terms:
            return self.dots  # A nested formula is long through its many short sums.
        terms = self.printed_terms(expr)
        text = " ".join(f"{sign} {self.times.join(factors)}" for sign, factors in terms)
        text = text[2:] if text[0] == "+" else "-" + text[2:]
        return text + self.left_out(expr, len(terms))

    def _print_Mul(self, expr: sympy.Expr) -> str:
        coefficient, factors = _split(expr)
        if not _is_monomial(coefficient, factors):
            return str(super()._print_Mul(expr))  # type: ignore[misc]
        size = [] if abs(coefficient) is sympy.S.One else [abs(coefficient)]
        return "-" * (coefficient.is_negative is True) + self.times.join(
            map(self._print, size + factors)
        )


def _is_negative(term: sympy.Expr) -> bool:
    first = term.args[0] if term.is_Mul else term
    return bool(first.is_Number and first.is_extended_negative)


def _negated(term: sympy.Expr) -> sympy.Expr:
    """Negate a term without sorting its factors again."""
    if not term.is_Mul:
        return -term
    size, rest = -term.args[0], term.args[1:]
    return sympy.Mul._from_args(rest if size is sympy.S.One else (size, *rest), True)


class Text(_Style, StrPrinter):  # type: ignore[misc]
    """Values for a terminal."""

    times, dots = "*", "..."
    more = " + ... ({} more terms)"

    def value(self, value: Any) -> str:
        """Return any cell of a table."""
        value = value._written() if hasattr(value, "_written") else value
        self._sums_printed = 0
        if value is None or isinstance(value, Written):
            return value.text if value else "-"
        if isinstance(value, str):
            return value if value.isprintable() else repr(value)
        if isinstance(value, sympy.Rational) and is_too_long(value):
            return "~" + decimal_text(value, self.digits)
        if isinstance(value, float | mpmath.mpf):
            return decimal_text(value, self.digits)
        if isinstance(value, np.ndarray):
            return f"[{_listed(self, _head(value), '...')}]"
        if isinstance(value, frozenset | set):
            return "{" + _listed(self, sorted(value, key=sort_key), "...") + "}"
        if isinstance(value, tuple | list):
            return f"({_listed(self, value, '...')})"
        return str(self.doprint(value))

    def _print_Symbol(self, symbol: sympy.Symbol) -> str:
        parts = take_apart(symbol)
        is_plain = parts is None or "{" not in symbol.name
        return (
            str(symbol.name)
            if is_plain or not parts
            else f"{parts.stem}_{{{self.value(parts.name)}}}"
        )

    def _print_Float(self, number: sympy.Float) -> str:
        return decimal_text(number, self._digits_of(number))


class Latex(_Style, LatexPrinter):  # type: ignore[misc]
    """Values as mathematics that LaTeX, MathJax and KaTeX all accept."""

    times, dots = " ", r"\cdots"
    more = r" + \cdots\ (\text{{{} more terms}})"

    def value(self, value: Any) -> str:
        """Return any cell of a table. A string is a name."""
        value = value._written() if hasattr(value, "_written") else value
        self._sums_printed = 0
        if value is None or isinstance(value, Written):
            return " ".join(value.pieces) if value else r"\text{--}"
        if isinstance(value, str):
            is_bare = value.isascii() and (value.isdigit() or (value.isalpha() and len(value) == 1))
            return value if is_bare else escape(value)
        if isinstance(value, sympy.Rational) and is_too_long(value):
            return r"{\approx}\," + decimal_latex(value, self.digits)
        if isinstance(value, float | mpmath.mpf):
            return decimal_latex(value, self.digits)
        if isinstance(value, np.ndarray):
            return r"\left[" + _listed(self, _head(value), r"\ldots") + r"\right]"
        if isinstance(value, frozenset | set):
            members = _listed(self, sorted(value, key=sort_key), r"\ldots")
            return rf"\{{{members}\}}" if value else r"\varnothing"
        if isinstance(value, tuple | list):
            return r"\left(" + _listed(self, value, r"\ldots") + r"\right)"
        if isinstance(value, sympy.Basic | sympy.MatrixBase) or hasattr(value, "denominator"):
            return str(self._print(value))
        raise ModelError(f"there is no LaTeX for {shown(value)}")

    def _print_Symbol(self, symbol: sympy.Symbol, style: str = "plain") -> str:
        return _symbol_latex(symbol)

    def _print_Float(self, number: sympy.Float) -> str:
        return decimal_latex(number, self._digits_of(number))

    def _print_Mul(self, expr: sympy.Expr) -> str:
        factors = sympy.Mul.make_args(expr)
        if all(x.as_base_exp()[1].is_number for x in factors):
            return super()._print_Mul(expr)
        # SymPy would simplify each negative exponent, to see whether it is constant.
        coefficient, rest = expr.as_coeff_Mul()
        numbers = abs(coefficient).as_numer_denom()
        above, below = (
            [x for x in (number, *part.as_ordered_factors()) if x is not sympy.S.One]
            for number, part in zip(numbers, above_and_below(rest), strict=True)
        )
        sign = "- " * coefficient.is_negative
        if not below:
            return str(sign + self._side_by_side(above))
        top, bottom = (
            self._print(x[0]) if len(x) == 1 else self._side_by_side(x) for x in (above, below)
        )
        return rf"{sign}\frac{{{top or 1}}}{{{bottom}}}"

    def _side_by_side(self, factors: list[sympy.Expr]) -> str:
        texts = []
        for n, factor in enumerate(factors):
            text = self._print(factor)
            if self._needs_mul_brackets(factor, first=n == 0, last=n == len(factors) - 1):
                text = rf"\left({text}\right)"
            texts.append(r"\cdot " * (n > 0 and text[0].isdigit()) + text)
        return " ".join(texts)

    def _print_log(self, expr: sympy.Expr, exp: str | None = None) -> str:
        return rf"\ln{f'^{{{exp}}}' if exp else ''}\left({self._print(expr.args[0])}\right)"

    def _print_NaN(self, _: sympy.Expr) -> str:
        return r"\mathrm{NaN}"


@lru_cache(maxsize=1 << 16)
def _symbol_latex(symbol: sympy.Symbol) -> str:
    latex, parts = str(sympy.latex(symbol)), take_apart(symbol)
    return r"\Delta " + latex[1:] if parts and parts.stem in ("dq", "dp") else latex


def _head(array: Any) -> list[Any]:
    if array.size <= _MOST_SAMPLES:
        return list(array.ravel().tolist())
    return [*array.flat[: _MOST_SAMPLES - 2].tolist(), ..., array.flat[-1:].tolist()[0]]


def _listed(printer: Text | Latex, items: Iterable[Any], dots: str) -> str:
    items = list(items)
    if printer.most_terms is not None and len(items) > printer.most_terms:
        items = [*items[: printer.most_terms], ...]
    return ", ".join(dots if item is ... else printer.value(item) for item in items)
