"""Derivations of the MTTF, of Barlow-Proschan importance and of the sensitivities."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import sympy

from symrel import symbols
from symrel.arithmetic.values import as_exact, as_sympy
from symrel.derivation.worksheet import MOST_TERMS, Derivation, Worksheet, subscripted
from symrel.derivation.writing import Form, integral, named, sum_of, total, value
from symrel.display.printers import Latex
from symrel.errors import ModelError, TooLong
from symrel.laws import closed_form
from symrel.measures.birnbaum import birnbaum
from symrel.measures.lifetime import life, shares
from symrel.measures.lifetime.sensitivity import PARAMETERS
from symrel.measures.lifetime.sensitivity import sensitivity as sensitivity_of
from symrel.measures.signatures import members_by_type
from symrel.model.system import System
from symrel.names import as_name
from symrel.size_limits import terms_at_most


def _over_life(integrand: Form) -> Form:
    return integral(integrand, symbols.t, sympy.oo)


def _term_by_term(sheet: Worksheet, integrand: sympy.Expr) -> str:
    """Add the steps of a closed form, if there is one. Return the reason for the last step."""
    if sheet.is_short:
        try:
            with terms_at_most(MOST_TERMS):
                sheet.plain.reliability("expanded")
        except TooLong:
            return "Integrate. The terms are too many to show one by one."
        integrand = integrand.doit(deep=False)
    with suppress(closed_form.NoClosedForm):
        found = closed_form.terms_of(as_exact(integrand)).items()
        terms = sorted(found, key=lambda term: _size(term[0].rate))
        areas = [closed_form.integral({kind: c}, sympy.oo) for kind, c in terms]
        sheet.step(
            "Collect the exponentials.", _over_life(_signed([c * kind.expr for kind, c in terms]))
        )
        sheet.step("Integrate term by term.", _signed(areas))
        return "Add."
    return "There is no closed form; integrate numerically where the data allow."


def _size(rate: sympy.Expr) -> Any:
    return rate.xreplace(dict.fromkeys(rate.free_symbols, sympy.S.One)), str(rate)


def _signed(terms: list[sympy.Expr]) -> Form:
    return sum_of(map(value, terms))


def mttf(system: System) -> Derivation:
    """Derive the MTTF as the area under R."""
    result, sheet = life.mttf(system), Worksheet(system.given(t=symbols.t), [], "success")
    R = sheet.system.reliability() if sheet.is_short else sheet.at_data(sheet.G)
    sheet.step(
        "The mean life is the area under the reliability.", _over_life(named("R(t)", "R(t)", R))
    )
    sheet.step("Write the reliability in those of the components.", _over_life(value(sheet.G)))
    sheet.step("Put in their lifetime laws.", _over_life(value(R)))
    return sheet.done(named("MTTF", r"\mathrm{MTTF}", 0), result, _term_by_term(sheet, R))


def barlow_proschan(system: System, *names: Any) -> Derivation:
    """Derive the importance over the whole life."""
    sheet = Worksheet(system.given(t=symbols.t), names, "success")
    name, result = sheet.name, shares.barlow_proschan(system)[sheet.name]
    if result is sympy.nan or result != result:
        raise ModelError("the components never fail the system, so there is no failure to share")
    B = birnbaum(sheet.plain.in_logic("success"))[name]
    f = -sheet.values.get(symbols.p(name), sympy.S.One).diff(symbols.t)
    by_name = subscripted("B", "B", [name], B) * subscripted("f", "f", [name], f)
    sheet.step("The component fails at a moment when it is critical.", _over_life(by_name))
    sheet.step("Write out its importance and its density.", _over_life(value(B) * value(f)))
    reason = _term_by_term(sheet, sheet.at_data(B) * f)
    return sheet.done(subscripted("I^BP", "I^{BP}", [name]), result, reason)


def sensitivity(
    system: System, *names: Any, wrt: Any = None, types: Any = None, of: str = "reliability"
) -> Derivation:
    """Derive a sensitivity by the chain rule. ``wrt`` may also be the first of the names."""
    if wrt is None and not names:
        raise ModelError(
            "name the parameter, as in derive(sr.sensitivity, system, 'A', wrt='shape')"
        )
    wrt, *keys = names if wrt is None else (wrt, *names)
    result = sensitivity_of(system, wrt, types, of)
    sheet = Worksheet(system.given(t=symbols.t) if of == "mttf" else system, keys, "success")
    data = sheet.system.given_data
    if isinstance(wrt, sympy.Symbol):
        (symbol,) = {
            s for x in sheet.values.values() for s in x.free_symbols if s.name == wrt.name
        } or {wrt}
        own = {i: sheet.at_data(symbols.p(i)).diff(symbol) for i in system.components}
        own, parameter = {i: x for i, x in own.items() if x != 0}, value(wrt)
    else:
        if len(keys) != 1:
            raise ModelError("name one component, or one type together with types=")
        result, key = result[keys[0]], as_name(keys[0])
        members = [key] if types is None else members_by_type(system, types)[key]
        laws: Any = data.known
        own = {i: as_sympy(laws[i].at(f"by_{wrt}", data.time, data.exact)) for i in members}
        parameter = subscripted(wrt, PARAMETERS[wrt], [key])
    B, sign = birnbaum(sheet.plain.in_logic("success")), -1 if of == "unreliability" else 1

    def by_parameter(text: str, latex: str, expr: Any = 0) -> Form:
        fraction = rf"\frac{{\partial {latex}}}{{\partial {parameter.latex}}}"
        return named(f"d{text}/d{parameter.text}", fraction, expr)

    def line(terms: Any) -> Form:
        slope = total([(sign, sum_of(terms))])
        return _over_life(slope) if of == "mttf" else slope

    by_name = (
        subscripted("B", "B", [i], B[i]) * by_parameter(f"R_{i}", f"R_{{{Latex().value(i)}}}", x)
        for i, x in own.items()
    )
    sheet.step(
        "By the chain rule, the parameter acts through each reliability that holds it.",
        line(by_name),
    )
    written = (value(B[i]) * value(x) for i, x in own.items())
    sheet.step("Write out the importance, and differentiate the lifetime law.", line(written))
    subject = {"reliability": ("R", "R"), "unreliability": ("Q", "Q")}.get(
        of, ("MTTF", r"\mathrm{MTTF}")
    )
    return sheet.done(
        by_parameter(*subject), result, "Integrate." if of == "mttf" else "Put in the laws."
    )
