"""Derivations of Birnbaum's importance, of the factors built on it, and of joint importance."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy

from symrel import symbols
from symrel.arithmetic.values import Result
from symrel.derivation.worksheet import Derivation, Worksheet, subscripted
from symrel.derivation.writing import Form, named, operator, total, value
from symrel.display.notation import symbol_of
from symrel.errors import ModelError
from symrel.measures import classical
from symrel.measures.birnbaum import birnbaum as birnbaum_table
from symrel.measures.fussell_vesely import fussell_vesely as fussell_vesely_table
from symrel.measures.joint import joint as joint_value
from symrel.model.statements import from_cuts
from symrel.model.system import System

Definition = Callable[[Form, Form, Form, Form], Form]
"""From q, Q, Q with the component failed and Q with it working, to a measure."""

_FACTORS: dict[str, tuple[str, str, Definition]] = {
    "criticality": (
        "CIF", "The component is failed and critical, given that the system is failed.",
        lambda q, Q, failed, working: q * (failed - working) / Q,
    ),
    "diagnostic": (
        "DIF", "By the rule of Bayes, the component is failed given that the system is.",
        lambda q, Q, failed, working: q * failed / Q,
    ),
    "risk_achievement_worth": (
        "RAW", "Compare the unreliability with the component failed to what it is now.",
        lambda q, Q, failed, working: failed / Q,
    ),
    "risk_reduction_worth": (
        "RRW", "Compare the unreliability to what it would be with a perfect component.",
        lambda q, Q, failed, working: Q / working,
    ),
    "inverse_risk_reduction_worth": (
        "1/RRW", "Compare the unreliability with a perfect component to what it is now.",
        lambda q, Q, failed, working: working / Q,
    ),
    "improvement_potential": (
        "IP", "Take how far a perfect component would lower the unreliability.",
        lambda q, Q, failed, working: Q - working,
    ),
}  # fmt: skip


def birnbaum(system: System, *names: Any, kind: str = "signed") -> Derivation:
    """Derive B, or a criticality of a non-coherent system."""
    sheet = Worksheet(system, names)
    name = sheet.name
    sheet.polynomial()  # Refuses a long one early.
    result, symbolic = (birnbaum_table(x, kind)[name] for x in (system, sheet.plain))
    if kind != "signed":
        return _criticality(Worksheet(system, names, "failure"), kind, symbolic, result)
    high, low = sheet.fixed(name, 1), sheet.fixed(name, 0)
    sheet.step("Compare the system with the component in its two states.", high - low)
    simpler = [value(sheet.simpler(name, end)) for end in (1, 0)]
    sheet.step(
        "Each state leaves a simpler system.", total(zip((1, -1), simpler, strict=True), True)
    )
    sheet.step("Expand both.", total([(1, value(high.expr)), (-1, value(low.expr))], True))
    sheet.step("Subtract.", value(symbolic))
    return sheet.done(subscripted("B", "B", [name]), result)


def _criticality(sheet: Worksheet, kind: str, symbolic: sympy.Expr, result: Result) -> Derivation:
    name, Q = sheet.name, sheet.polynomial(separate=True)
    literals = [
        symbols.subscripted(x, name) for x in {"failure": "q", "repair": "p"}.get(kind, "qp")
    ]
    own = {symbols.q(i): 1 - symbols.p(i) for i in sheet.system.components}
    if sheet.system.logic == "failure":
        own = {symbols.p(i): 1 - symbols.q(i) for i in sheet.system.components}
    sheet.assign({s: sheet.at_data(x) for s, x in own.items() if s not in sheet.values})
    slopes = [_derivative(sheet, named("Q", "Q", Q), [x]) for x in literals]
    sheet.step(
        "Differentiate the polynomial that keeps p and q apart.", total((1, x) for x in slopes)
    )
    sheet.step("Write out the derivative.", total(((1, value(x.expr)) for x in slopes), True))
    sheet.step("Use p + q = 1.", value(symbolic))
    return sheet.done(subscripted(f"B^{kind}", symbol_of(f"{kind}_criticality"), [name]), result)


def _derivative(sheet: Worksheet, operand: Form, variables: list[sympy.Symbol]) -> Form:
    order = f"^{{{len(variables)}}}" * (len(variables) > 1)
    below = r" \, ".join(rf"\partial {value(x).latex}" for x in variables)
    text = " ".join(f"d/d{value(x).text}" for x in variables)
    expr = sheet.tidy(operand.expr.diff(*variables))
    return operator(text, rf"\frac{{\partial{order}}}{{{below}}}", operand, expr)


def _in_own_logic(sheet: Worksheet, expr: sympy.Expr) -> sympy.Expr:
    """Write an expression in q in the variables of the system's logic."""
    if sheet.is_failure:
        return expr
    return sheet.tidy(
        expr.xreplace({symbols.q(i): 1 - symbols.p(i) for i in sheet.plain.components})
    )


def factor(title: str) -> Callable[..., Derivation]:
    """Return the derivation of one of the classical factors."""

    def derivation(system: System, *names: Any, **options: Any) -> Derivation:
        sheet = Worksheet(system, names)
        name, measure = sheet.name, getattr(classical, title)
        in_q = Worksheet(sheet.plain, names, "failure")
        in_q.polynomial()  # Refuses a long one early.
        result, symbolic = (measure(x, **options)[name] for x in (system, sheet.plain))
        key = f"inverse_{title}" if options.get("inverse") else title
        text, reason, definition = _FACTORS[key]
        by_name = [value(symbols.q(name)), in_q.whole(), in_q.fixed(name, 1), in_q.fixed(name, 0)]
        parts = [named(x.text, x.latex, _in_own_logic(sheet, x.expr)) for x in by_name]
        sheet.step(reason, definition(*parts))
        sheet.step("Write out the polynomials.", definition(*(value(x.expr) for x in parts)))
        sheet.step("Simplify.", value(symbolic))
        return sheet.done(subscripted(text, symbol_of(key), [name]), result)

    return derivation


def fussell_vesely(system: System, *names: Any) -> Derivation:
    """Derive FV from the cut sets that hold the component."""
    sheet = Worksheet(system, names)
    name, in_q = sheet.name, Worksheet(sheet.plain, names, "failure")
    Q = _in_own_logic(sheet, in_q.G)
    if system.is_rare_event:
        union = sympy.Add(
            *(sympy.Mul(*x) for x in system.prime_implicants() if symbols.q(name) in x)
        )
        union = union.xreplace({symbols.p(i): 1 - symbols.q(i) for i in system.components})
    else:
        cuts = from_cuts(cut for cut in system.minimal_cuts() if name in cut)
        union = cuts.unreliability(system.form)
    union = _in_own_logic(sheet, union)
    of_name = subscripted("K", "K", [name])
    some_cut = named(f"P({of_name.text})", f"P({of_name.latex})", union)
    reason = "Let K be the failure of some minimal cut set that holds the component."
    sheet.step(reason, some_cut / named("Q", "Q", Q))
    sheet.step("Write out the polynomials.", value(union) / value(Q))
    sheet.step("Simplify.", value(fussell_vesely_table(sheet.plain)[name]))
    lhs = subscripted("FV", symbol_of("fussell_vesely"), [name])
    return sheet.done(lhs, fussell_vesely_table(system)[name])


def joint(system: System, *names: Any) -> Derivation:
    """Derive J^k, one derivative at a time."""
    result, sheet = joint_value(system, *names), Worksheet(system, names)
    group = list(names[0]) if isinstance(names[0], list | tuple) else list(names)
    literals = [x for x in group if symbols.as_literal(x)]
    if literals and len(literals) < len(group):
        raise ModelError("to derive a joint importance, give names alone or p and q symbols alone")
    variables = literals or [sheet.x(symbols.component_of(x)) for x in group]
    G = sheet.polynomial(separate=bool(literals))
    reason = "The joint importance is the mixed derivative."
    sheet.step(reason, _derivative(sheet, named(sheet.letter, sheet.letter, G), variables))
    reason = "Write out the polynomial."
    for done, x in enumerate(variables):
        sheet.step(reason, _derivative(sheet, value(G), variables[done:]))
        G, reason = sheet.tidy(G.diff(x)), "Differentiate: keep the terms that hold the variable."
        reason = "Differentiate." if sheet.is_short else reason
    sheet.step(reason, value(G))
    k = len(group)
    return sheet.done(
        subscripted(f"J^{k}", f"J^{{{k}}}", list(map(symbols.component_of, group))), result
    )
