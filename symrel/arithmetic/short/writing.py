"""Terms as SymPy expressions.

Sums and products are assembled directly, with their parts in SymPy's own order. That gives the
same expressions as ``Add`` and ``Mul`` do, many times faster.
"""

import math
from bisect import insort
from collections.abc import Iterable, Mapping
from fractions import Fraction

import sympy

from symrel.arithmetic.expressions import CANONICAL, factored_sum
from symrel.arithmetic.short.graph import NodeKind, Quantity, Scalar, Term, addends, as_line
from symrel.arithmetic.short.naming import Names
from symrel.arithmetic.short.shortening import too_long_factored
from symrel.arithmetic.values import as_sympy

_DEEPEST_NESTING = 60  # SymPy prints and substitutes by recursion.
_FEW_FACTORS = 8
_DIGITS_TO_SPARE = 6


class Writer:
    """Writes terms. One that has a name is written as that name, except in its ``definition``."""

    def __init__(
        self, names: Names, spellings: Mapping[int, sympy.Expr], digits: int | None
    ) -> None:
        """With ``digits``, the fractions among the coefficients are written as floats."""
        self._spellings, self._digits = spellings, digits
        self._names, self._functions = names.terms, names.functions
        self._written: dict[Term, sympy.Expr] = dict(names.terms)
        self._ranked: list[sympy.Expr] = []
        self._ranks: dict[int, int] = {}  # By the id of each factor in _ranked.

    def result(self, formula: Quantity) -> sympy.Expr:
        """Write a whole result. A minus sign in front goes into a difference, if there is one."""
        if not isinstance(formula, Term):
            return self._number(formula)
        constant, slope, core = as_line(formula)
        if not constant and slope < 0 and core.kind is NodeKind.PRODUCT and self._is_open(core):
            factors = core.graph.factors(core, self._is_open)[1]
            for factor in [x for x, power in factors.items() if power == 1 and self._is_open(x)]:
                if factor.kind is NodeKind.SUM and any(own < 0 for _, own in factor.parts):
                    del factors[factor]
                    rest = self._product(factors)
                    return sympy.Mul(self._number(-slope), rest, -self._expr(factor))
        return self._expr(formula)

    def definition(self, term: Term) -> sympy.Expr:
        """Write what a name stands for."""
        return self._expr(term.parts[0][0]) if term.kind is NodeKind.NAME else self._own(term)

    def _is_open(self, term: Term) -> bool:
        return term not in self._names

    def _expr(self, term: Term) -> sympy.Expr:
        if term not in self._written:
            self._written[term] = self._own(term)
        return self._written[term]

    def _own(self, term: Term) -> sympy.Expr:
        if term.kind is NodeKind.ATOM:
            return term.expr.xreplace(self._functions)
        if term.kind is NodeKind.PRODUCT:
            opens = self._is_open
            return self._product(term.graph.factors(term, lambda x: x is term or opens(x))[1])
        constant, slope, core = as_line(term)
        if core is not term and not self._is_open(core):
            return self._sum(constant, {core: slope})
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
        return sympy.Add._from_args([*first, *sorted(terms, key=CANONICAL)], True)

    def _product(self, factors: Mapping[Term, int]) -> sympy.Expr:
        brackets, others, exponentials = [], [], {}
        for factor, power in factors.items():
            base = self._expr(factor)
            if base.is_Add:
                brackets.append(base if power == 1 else sympy.Pow(base, power, evaluate=False))
            elif base.func is sympy.exp:
                exponentials[base] = power
            else:
                others += sympy.Mul.make_args(base if power == 1 else base**power)
        others += _merged(exponentials)
        bases = {factor.as_base_exp()[0] for factor in others}
        number = sympy.S.One
        if len(bases) < len(others) or any(x.is_Number or x.is_Add for x in bases):
            few = len(brackets) <= _FEW_FACTORS  # Only SymPy knows how such factors combine.
            number, rest = sympy.Mul(*others, *(brackets if few else ())).as_coeff_Mul()
            brackets, others = [] if few else brackets, [*sympy.Mul.make_args(rest)] * (rest != 1)
        return _scaled(number, sympy.Mul._from_args(self._sorted(others + brackets), True))

    def _sorted(self, factors: list[sympy.Expr]) -> list[sympy.Expr]:
        """Sort factors. The entries of a table have most in common, so their order is kept."""
        if len(factors) <= _FEW_FACTORS:
            return sorted(factors, key=CANONICAL)
        ranks = self._ranks
        known = sorted((x for x in factors if id(x) in ranks), key=lambda x: ranks[id(x)])
        new = [x for x in factors if id(x) not in ranks]
        if len(new) > _FEW_FACTORS:
            self._ranked = sorted(factors, key=CANONICAL)
            self._ranks = {id(factor): rank for rank, factor in enumerate(self._ranked)}
            return self._ranked
        for factor in new:
            insort(known, factor, key=CANONICAL)
        return known

    def _number(self, number: Scalar) -> sympy.Expr:
        exact = as_sympy(number)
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


def _merged(exponentials: Mapping[sympy.Expr, int]) -> list[sympy.Expr]:
    """Multiply powers of exponentials into at most one, as in exp(-(λ₁ + λ₂)t)."""
    if list(exponentials.values()) in ([], [1]):
        return list(exponentials)
    terms = sympy.Add.make_args(-sympy.Add(*(x.exp * power for x, power in exponentials.items())))
    return [sympy.exp(-factored_sum(terms))]


def check_depth(terms: Iterable[Term]) -> None:
    """Refuse brackets that are nested too deeply. The terms must come after their parts."""
    depths: dict[Term, int] = {}
    for term in terms:
        is_product = term.kind is NodeKind.PRODUCT
        inner = (depths[x] + (is_product and x.kind is not NodeKind.PRODUCT) for x, _ in term.parts)
        depths[term] = max(inner, default=0)
        if depths[term] > _DEEPEST_NESTING:
            raise too_long_factored()
