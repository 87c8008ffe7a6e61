"""What text and LaTeX share: how sums, products and definitions are put together."""

from collections.abc import Sequence
from typing import Any

import mpmath
import sympy

from symrel.arithmetic.where import Named
from symrel.display import ordering
from symrel.display.named import nearest, parted
from symrel.display.ordering import (
    above_and_below,
    is_negative,
    is_power_of_symbol,
    negated,
    sort_key,
    with_signs_outside,
)

DIGITS = 6
_FLOAT_DIGITS = 15
_MOST_TERMS_TO_SORT = 2_000


class Style:
    """The base of the two printers. ``most_terms`` cuts long sums and products short."""

    _print: Any
    times: str
    dots: str
    remark: str
    where: str
    comma: str

    def __init__(self, digits: int | None = None, most_terms: int | None = None) -> None:
        super().__init__()
        self.digits, self._asked = digits or DIGITS, digits
        self.most_terms = most_terms
        self._sums_printed = 0
        self._is_by_degree = False

    def value(self, value: Any) -> str:
        """Return any cell of a table, followed by the definitions of the names in it."""
        (plain,), definitions = parted([value])
        return self.plain(plain) + self.where_clause([plain], definitions)

    def plain(self, value: Any) -> str:
        """Return a value that has no definitions."""
        raise NotImplementedError

    def where_clause(self, values: Sequence[Any], definitions: Named) -> str:
        """Write the definitions for some values on one line."""
        head = nearest(values, definitions, self.most_terms)
        equations = [f"{self.plain(name)} = {self.plain(x)}" for name, x in head.items()]
        if len(head) < len(definitions):
            equations.append(self.left_out(len(definitions) - len(head), "definitions"))
        return self.where + self.comma.join(equations) if equations else ""

    def left_out(self, number: int, what: str) -> str:
        """Say how much is not shown."""
        return self.remark.format(f"{number:,} more {what}")

    def _digits_of(self, number: sympy.Float) -> int:
        """Show no more digits than a float has, and all that ``evalf`` was asked for."""
        own = int(mpmath.libmp.prec_to_dps(number._prec))
        return own if self._asked is None and own != _FLOAT_DIGITS else min(own, self.digits)

    def _printed_terms(self, expr: sympy.Expr) -> list[tuple[str, list[str]]]:
        given = expr.args if self.most_terms is None else expr.args[:_MOST_TERMS_TO_SORT]
        terms, factors = ordering.by_degree(given)  # SymPy keeps the short ones first.
        terms = (terms if self._is_by_degree else ordering.as_spoken(terms))[: self.most_terms]
        if not all(map(self._is_in_monomial, factors)):
            signed = (x if self._is_by_degree else with_signs_outside(x) for x, _ in terms)
            return [
                ("-", [self._term(negated(x))]) if is_negative(x) else ("+", [self._term(x)])
                for x in signed
            ]
        # In a polynomial, each distinct factor is printed once.
        signs = ["-" if x.is_Number and x.is_negative else "+" for x in factors]
        texts = [self._print(abs(x) if x.is_Number else x) for x in factors]
        minus_one = factors.index(sympy.S.NegativeOne) if sympy.S.NegativeOne in factors else None
        return [
            (signs[ranks[0]], [texts[n] for n in ranks[ranks[0] == minus_one :] or ranks])
            for _, ranks in terms
        ]

    def _term(self, term: sympy.Expr) -> str:
        return self._factor(term) if term.is_Add else str(self._print(term))

    def _is_in_monomial(self, factor: sympy.Expr) -> bool:
        return bool(factor.is_Rational or factor.is_Float or is_power_of_symbol(factor))

    @property
    def _is_spent(self) -> bool:
        """Whether to stop. A nested formula is long through its many short sums."""
        return self.most_terms is not None and self._sums_printed > 3 * self.most_terms

    def terms(self, expr: sympy.Expr) -> list[tuple[str, list[str]]]:
        """Return the sign and the printed factors of each term of a sum that stands alone."""
        self._sums_printed = 0
        return self._terms(expr)

    def _terms(self, expr: sympy.Expr) -> list[tuple[str, list[str]]]:
        self._sums_printed += 1
        terms = self._printed_terms(expr)
        rest = len(expr.args) - len(terms)
        return terms + [("+", [self.left_out(rest, "terms")])] * bool(rest)

    def _print_Add(self, expr: sympy.Expr, order: object = None) -> str:
        if self._is_spent:
            return self.dots
        text = " ".join(f"{sign} {self.times.join(factors)}" for sign, factors in self._terms(expr))
        return text[2:] if text[0] == "+" else "-" + text[2:]

    def _print_Mul(self, expr: sympy.Expr) -> str:
        factors = sympy.Mul.make_args(expr)
        if all(map(self._is_in_monomial, factors)) and not any(x.is_Number for x in factors[1:]):
            size = negated(expr) if is_negative(expr) else expr
            ordered = sorted(sympy.Mul.make_args(size), key=sort_key)
            return "-" * is_negative(expr) + self.times.join(map(self._print, ordered))
        if self._is_by_degree or not expr.is_commutative:
            return str(super()._print_Mul(expr))  # type: ignore[misc]
        expr = with_signs_outside(expr)
        size = negated(expr) if is_negative(expr) else expr
        return self._quotient(is_negative(expr), *above_and_below(size))

    def _quotient(self, has_minus: bool, above: list[sympy.Expr], below: list[sympy.Expr]) -> str:
        raise NotImplementedError

    def _factor(self, factor: sympy.Expr, is_last: bool = True) -> str:
        raise NotImplementedError

    def _factors(self, factors: list[sympy.Expr]) -> list[str]:
        texts: list[str] = []
        for factor in factors:
            if self._is_spent and len(factors) - len(texts) > 2:
                return [*texts, self.left_out(len(factors) - len(texts), "factors")]
            texts.append(self._factor(factor, len(texts) == len(factors) - 1))
        return texts
