"""Integrals over a system's life: in closed form, or else unevaluated or by quadrature."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from typing import Any, NamedTuple

import mpmath
import sympy

from symrel import symbols
from symrel.arithmetic.evaluation import SHORT_FORMS, in_some_form
from symrel.arithmetic.functions import as_operand
from symrel.arithmetic.polynomial import Polynomial, Ring
from symrel.arithmetic.substitution import rounded
from symrel.arithmetic.values import (
    Chances,
    Number,
    Value,
    as_exact,
    as_sympy,
    has_symbols,
)
from symrel.arithmetic.where import Where
from symrel.diagram.probability import Point, Unreliability
from symrel.errors import TooLarge, TooLong
from symrel.laws import closed_form
from symrel.laws.closed_form import Kind, NoClosedForm, Terms
from symrel.measures.lifetime.lifetime_model import LifetimeModel, Results, factors_of
from symrel.measures.lifetime.numeric import by_quadrature
from symrel.model.evaluator import Evaluator
from symrel.size_limits import limits

_COST_OF_A_TERM = 10  # A term with exponentials takes SymPy about that many times longer.


class Integrand(NamedTuple):
    """With a ``formula`` w of the laws, Bᵢ·wᵢ for each name. Without, m·t^(m - 1)·R, keyed ()."""

    formula: str | None = None
    names: tuple[str, ...] = ()
    moment: int = 1


def integrate(aging: LifetimeModel, integrand: Integrand, until: Value = sympy.oo) -> Results:
    """Integrate from time 0. Only an integrand that is left as it is obeys the model's form."""
    return aging.by_sample(lambda one, end: _integrate(one, integrand, end), until)


def _integrate(aging: LifetimeModel, integrand: Integrand, until: Value) -> Results:
    values = [*aging.parameters, until]
    is_symbolic = any(map(has_symbols, values))
    digits = precision_of(values, aging.exact)
    in_mpmath = any(isinstance(value, mpmath.mpf) for value in values)
    if is_symbolic or digits is None:
        end = as_sympy(as_exact(until))
        try:
            results = _closed(aging.mapped(as_exact), integrand, end)
            return {key: x if digits is None else rounded(x, digits) for key, x in results.items()}
        except NoClosedForm:
            if is_symbolic:
                return _unevaluated(aging, integrand, as_sympy(until))
        except TooLarge:
            if is_symbolic and aging.model.form == "expanded":
                raise
            if is_symbolic:  # A closed form has a term for each of the polynomial's.
                return in_some_form(
                    aging.model.form,
                    lambda form: _unevaluated(aging.in_form(form), integrand, as_sympy(until)),
                    SHORT_FORMS,
                )
    return by_quadrature(aging, *integrand, until, in_mpmath)


def precision_of(values: list[Value], exact: bool) -> int | None:
    """Return the digits that results should have, or None if they are exact."""
    if exact:
        return None
    if any(isinstance(value, mpmath.mpf) for value in values):
        return int(mpmath.mp.dps)
    is_rounded = (
        x.has(sympy.Float) if isinstance(x, sympy.Expr) else isinstance(x, float) for x in values
    )
    return 15 if any(is_rounded) else None


class Expansion:
    """The system's polynomials, with one variable for each distinct law, as sums of terms."""

    def __init__(self, aging: LifetimeModel) -> None:
        self._evaluator = Evaluator(aging.at(symbols.t).model)
        survival = {i: as_sympy(p) for i, (_, p) in self._evaluator.point.items()}
        degrees: Counter[sympy.Expr] = Counter()
        for name, function in survival.items():
            degrees[function] += self._evaluator.degrees.get(name, 1)
        self.factors = [closed_form.terms_of(function) for function in degrees]
        if len({kind.shape for terms in self.factors for kind in terms} - {None}) > 1:
            raise NoClosedForm
        self._ring = Ring(list(degrees.values()))
        variable = {function: self._ring.generator(n) for n, function in enumerate(degrees)}
        self.point = {i: Chances(1 - variable[R], variable[R]) for i, R in survival.items()}
        constants = self._evaluator.constants.items()
        self.function = self._evaluator.function({k: self._ring.constant(x) for k, x in constants})
        self._monomials: dict[int, Terms] = {0: {Kind(): sympy.S.One}}

    def polynomial(self, number: Number) -> Polynomial:
        """Return a result of the sweep, which may be an int, as a polynomial."""
        polynomial: Polynomial = self._ring.constant(0) + number
        return polynomial

    def terms(self, number: Number) -> Terms:
        """Put the survival functions into a polynomial."""
        polynomial = self.polynomial(number)
        if len(polynomial.terms) * _COST_OF_A_TERM > limits.terms:
            raise TooLong(
                f"the closed form is too long for limits.terms = {limits.terms:,}; give the "
                "parameters numbers, let components share their laws, or take the integral as it "
                "is with .in_form('factored')"
            )
        return closed_form.collected(
            (kind, as_sympy(Fraction(count, polynomial.denominator)) * coefficient)
            for monomial, count in polynomial.terms.items()
            for kind, coefficient in self._monomial(monomial).items()
        )

    def _monomial(self, monomial: int) -> Terms:
        missing = []
        while monomial not in self._monomials:
            generator, _ = next(self._ring.powers(monomial))
            missing.append((monomial, generator))
            monomial -= 1 << self._ring.offsets[generator]
        terms = self._monomials[monomial]
        for longer, generator in reversed(missing):
            terms = self._monomials[longer] = closed_form.product(terms, self.factors[generator])
        return terms


def _closed(aging: LifetimeModel, integrand: Integrand, until: sympy.Expr) -> Results:
    expansion = Expansion(aging)
    factors = factors_of(expansion.function, expansion.point, integrand.formula is not None)
    results = {}
    for key, weight in _weights(aging, integrand).items():
        # What does not depend on time stays in front.
        constant, rest = weight.as_independent(symbols.t, as_Add=False)
        terms = closed_form.product(expansion.terms(factors[key]), closed_form.terms_of(rest))
        results[key] = closed_form.integral(terms, until, constant)
    return results


def _weights(aging: LifetimeModel, integrand: Integrand) -> dict[Any, sympy.Expr]:
    formula, names, m = integrand
    if formula is None:
        return {(): m * symbols.t ** (m - 1)}
    return {i: as_sympy(aging.laws[i].at(formula, symbols.t, aging.exact)) for i in names}


def _unevaluated(aging: LifetimeModel, integrand: Integrand, until: sympy.Expr) -> Results:
    weights, is_by_component = _weights(aging, integrand), integrand.formula is not None

    def integrands(form: str) -> Results:
        evaluator = Evaluator(aging.at(symbols.t).model, form=form)
        if form in SHORT_FORMS:
            return evaluator.run(weighted, {key: as_operand(x) for key, x in weights.items()})
        factors = evaluator.run(lambda Q, point, _: factors_of(Q, point, is_by_component))
        return {key: weight * factors[key] for key, weight in weights.items()}

    def weighted(Q: Unreliability, point: Point, extras: dict[Any, Number]) -> Results:
        factors = factors_of(Q, point, is_by_component)
        return {key: weight * factors[key] for key, weight in extras.items()}

    time = sympy.Symbol("u", positive=True) if until.has(symbols.t) else symbols.t

    def integral(function: sympy.Expr) -> sympy.Expr:
        if isinstance(function, Where) and not function.definitions:
            function = function.expr
        if time is not symbols.t:
            function = function.xreplace({symbols.t: time})
        return sympy.S.Zero if function == 0 else sympy.Integral(function, (time, 0, until))

    functions = in_some_form(aging.model.form, integrands)
    return {key: integral(as_sympy(function)) for key, function in functions.items()}
