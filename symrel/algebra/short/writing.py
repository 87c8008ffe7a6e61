"""Terms as SymPy expressions.

Sums and products are assembled directly, with their parts in SymPy's own order. That gives the
same expressions as ``Add`` and ``Mul`` do, many times faster.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cmp_to_key

import sympy

from symrel.algebra.closed_form import factored_sum
from symrel.algebra.short.graph import Formula, Graph, Kind, Scalar, Term, addends, as_line
from symrel.algebra.short.naming import Names
from symrel.algebra.short.shortening import too_long_factored

_DEEPEST = 60  # SymPy prints and substitutes by recursion.
_FEW_FACTORS = 8
_DIGITS_TO_SPARE = 6
_CANONICAL = cmp_to_key(sympy.Basic.compare)


class Writer:
    """Writes terms. One that has a name is written as that name, except in its ``definition``."""

    def __init__(
        self,
        graph: Graph,
        names: Names,
        spellings: Mapping[int, sympy.Expr],
        digits: int | None,
    ) -> None:
        """With ``digits``, the fractions among the coefficients are written as floats."""
        self._graph, self._spellings, self._digits = graph, spellings, digits
        self._names, self._functions = names
        self._written: dict[Term, sympy.Expr] = dict(names.terms)
        self._order: dict[tuple[int, int], int] = {}
        self._kept: list[sympy.Expr] = []  # So that the ids in _order stay in use.

    def result(self, formula: Formula) -> sympy.Expr:
        """Write a whole result."""
        return self._expr(formula) if isinstance(formula, Term) else self._number(formula)

    def definition(self, term: Term) -> sympy.Expr:
        """Write what a name stands for."""
        return self._expr(term.parts[0][0]) if term.kind is Kind.NAME else self._own(term)

    def _is_open(self, term: Term) -> bool:
        return term not in self._names

    def _expr(self, term: Term) -> sympy.Expr:
        if term not in self._written:
            self._written[term] = self._own(term)
        return self._written[term]

    def _own(self, term: Term) -> sympy.Expr:
        if term.kind is Kind.ATOM:
            return term.expr.xreplace(self._functions)
        if term.kind is Kind.PRODUCT:
            opens = self._is_open
            return self._product(self._graph.factors(term, lambda x: x is term or opens(x))[1])
        core = as_line(term)[2]
        if core is not term and not self._is_open(core):
            return self._sum(term.constant, {core: as_line(term)[1]})
        if term.residue in self._spellings:
            return self._spellings[term.residue]
        return self._sum(*addends(term, self._is_open))

    def _sum(self, constant: Scalar, parts: Mapping[Term, Scalar]) -> sympy.Expr:
        exprs = [self._expr(part) for part in parts]
        terms = [_scaled(self._number(k), x) for k, x in zip(parts.values(), exprs, strict=True)]
        first = [self._number(constant)] if constant else []
        # Two products are the same expression if their exponentials merge to the same.
        if len(set(exprs)) < len(exprs) or any(x.is_Add or _has_coefficient(x) for x in exprs):
            return sympy.Add(*first, *terms)
        return sympy.Add._from_args([*first, *sorted(terms, key=_CANONICAL)], True)

    def _product(self, factors: Mapping[Term, int]) -> sympy.Expr:
        plain, others, exponents = [], [], []
        for factor, power in factors.items():
            base = self._expr(factor)
            if base.func is sympy.exp:
                exponents.append(base.exp * power)
            elif base.is_Symbol or base.is_Add:
                plain.append(base if power == 1 else base**power)
            else:
                others.append(base**power)
        if exponents:
            others.append(sympy.exp(_merged(exponents)))
        if not others:
            return sympy.Mul._from_args(self._sorted(plain), True)
        # These may have a base in common, with each other or with a symbol.
        brackets = [x for x in plain if x.is_Add] if len(plain) > _FEW_FACTORS else []
        rest = (x for x in plain if not (brackets and x.is_Add))
        number, merged = sympy.Mul(*others, *rest).as_coeff_Mul()
        if not brackets:
            return _scaled(number, merged)
        all_factors = [*brackets, *(x for x in sympy.Mul.make_args(merged) if x != 1)]
        product = sympy.Mul._from_args(self._sorted(all_factors), True)
        return _scaled(number, product)

    def _sorted(self, factors: list[sympy.Expr]) -> list[sympy.Expr]:
        """Sort factors. The entries of a table have most in common, so comparisons are kept."""
        if len(factors) <= _FEW_FACTORS:
            return sorted(factors, key=_CANONICAL)

        def compare(first: sympy.Expr, second: sympy.Expr) -> int:
            if (key := (id(first), id(second))) not in self._order:
                self._order[key] = first.compare(second)
                self._kept += first, second
            return self._order[key]

        return sorted(factors, key=cmp_to_key(compare))

    def _number(self, number: Scalar) -> sympy.Expr:
        exact = sympy.Rational(number.numerator, number.denominator)
        if self._digits is None or exact.is_Integer:
            return exact
        # In 1 - k·x with k next to 1, the digits that count are those of 1 - k.
        gap = abs(1 - abs(Fraction(number)))
        nines = int(math.log10(gap.denominator) - math.log10(gap.numerator))
        return exact.evalf(self._digits + (nines if nines > _DIGITS_TO_SPARE else 0))


def _has_coefficient(expr: sympy.Expr) -> bool:
    return bool(expr.is_Number or (expr.is_Mul and expr.args[0].is_Number))


def _scaled(number: sympy.Expr, expr: sympy.Expr) -> sympy.Expr:
    if number is sympy.S.One:
        return expr
    if expr.is_Add or _has_coefficient(expr):
        return number * expr
    return sympy.Mul._from_args((number, *sympy.Mul.make_args(expr)), True)


def _merged(exponents: list[sympy.Expr]) -> sympy.Expr:
    """Add the exponents of a product, as in exp(-(λ₁ + λ₂)t)."""
    if len(exponents) == 1:
        return exponents[0]
    return -factored_sum(sympy.Add.make_args(-sympy.Add(*exponents)))


def check_depth(terms: Iterable[Term]) -> None:
    """Refuse brackets that are nested too deeply. The terms must come after their parts."""
    depths: dict[Term, int] = {}
    for term in terms:
        is_product = term.kind is Kind.PRODUCT
        inner = (depths[x] + (is_product and x.kind is not Kind.PRODUCT) for x, _ in term.parts)
        depths[term] = max(inner, default=0)
        if depths[term] > _DEEPEST:
            raise too_long_factored()
