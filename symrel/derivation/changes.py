"""Derivations of the Taylor expansion, of D^k and D^T, and of the limit of D^T."""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import Any

import sympy

from symrel import symbols
from symrel.arithmetic.values import as_exact
from symrel.derivation.worksheet import Derivation, Worksheet, subscripted
from symrel.derivation.writing import Form, named, operator, product, sum_of, total, value
from symrel.errors import TooLarge
from symrel.measures import differential as measures
from symrel.measures.changes import Changes
from symrel.measures.taylor import taylor as taylor_expansion
from symrel.model.evaluator import Evaluator
from symrel.model.system import System
from symrel.model.types import Group, as_group

_MOST_GROUPS = 1_023
_SHRINK = "Scale the change by s, and let s shrink."


class _Sheet(Worksheet):
    """A worksheet in which some components change, each by its own symbol."""

    def __init__(self, system: System, names: Any, dq: Any, dp: Any) -> None:
        super().__init__(system, names)
        changes, sign = Changes(self.evaluator, dq, dp), 1 if self.is_failure else -1
        sizes = Evaluator(system, form="expanded").run(
            lambda _, point, extras: {i: sign * x for i, x in changes.in_q(point, extras).items()},
            changes.extras,
        )
        self.dx = {i: symbols.subscripted(f"d{self.stem}", i) for i in sizes}
        self.assign({self.dx[i]: size for i, size in sizes.items()})
        self.change = named(f"Delta {self.letter}", rf"\Delta {self.letter}", self.moved() - self.G)

    def moves(self, but: Collection[str] = (), scale: Any = 1) -> dict[sympy.Expr, sympy.Expr]:
        return {self.x(i): self.x(i) + scale * dx for i, dx in self.dx.items() if i not in but}

    def moved(self, but: Collection[str] = (), scale: Any = 1) -> sympy.Expr:
        return self.G.xreplace(self.moves(but, scale))

    def after(self, but: Group = ()) -> Form:
        """Write G after the changes by its name."""
        x = self.stem
        text, latex = f"{self.letter}({x} + d{x}", rf"{self.letter}({x} + \Delta {x}"
        for dx in (value(self.dx[i]) for i in but if i in self.dx):
            text, latex = f"{text} - {dx.text}", f"{latex} - {dx.latex}"
        return named(text + ")", latex + ")", self.moved(but))

    def terms(self, order: int | None = None) -> dict[Group, tuple[Form, Form]]:
        """Return each Taylor term, with its coefficient by name and written out."""
        self.polynomial()  # Refuses a long one early.
        sizes = range(1, min(order or len(self.dx), len(self.dx)) + 1)
        if self.is_short and sum(math.comb(len(self.dx), k) for k in sizes) > _MOST_GROUPS:
            raise TooLarge("the Taylor terms are too many to work through; give a lower order=")
        changes: dict[str, Any] = {f"d{self.stem}": self.dx}
        terms = {}
        for group, term in taylor_expansion(self.plain, order=order, **changes).terms.items():
            J = term.xreplace(dict.fromkeys(self.dx.values(), sympy.S.One))
            k, size = len(group), value(sympy.Mul(*(self.dx[i] for i in group)))
            coefficient = subscripted(
                *(("B", "B") if k == 1 else (f"J^{k}", f"J^{{{k}}}")), group, J
            )
            written = value(term) if self.is_short else product([value(J)] * (J != 1) + [size])
            terms[group] = coefficient * size, written
        return terms


def taylor(system: System, dq: Any = None, dp: Any = None, order: int | None = None) -> Derivation:
    """Derive the change in G from its joint importances."""
    sheet, result = _Sheet(system, [], dq, dp), taylor_expansion(system, dq, dp, order).total
    terms, lhs = sheet.terms(order), sheet.change
    if order is None:
        sheet.step(
            "Take the value after the change minus the value before.", sheet.after() - sheet.whole()
        )
        reason = "A multilinear function has a finite and exact Taylor expansion."
    else:
        lhs = named(f"{lhs.text}_{order}", f"{lhs.latex}_{{{order}}}", 0)
        reason = f"Keep the Taylor terms up to order {order}."
    sheet.step(reason, sum_of(by_name for by_name, _ in terms.values()))
    sheet.step("Write out the derivatives.", sum_of(written for _, written in terms.values()))
    return sheet.done(lhs, result, "Collect the terms." if sheet.is_short else "Multiply out.")


def differential(
    system: System,
    *names: Any,
    dq: Any = None,
    dp: Any = None,
    order: int = 1,
    over: str = "truncated",
) -> Derivation:
    """Derive D or D^k of a component or of a group."""
    sheet, group = _Sheet(system, names, dq, dp), _group(system, names)
    is_single = sheet.is_short and len(group) == 1
    table = measures.differential(system, dq, dp, order, over, None if is_single else [group])
    result = table[group[0] if is_single else group]
    kept = sheet.terms(order)
    own = [term for members, term in kept.items() if set(members) & set(group)]
    whole = kept.values() if over == "truncated" else sheet.terms().values()
    reasons = (
        "Divide the Taylor terms that hold the component by the sum.",
        "Write out the derivatives.",
    )
    for side, reason in enumerate(reasons):
        sheet.step(reason, sum_of(x[side] for x in own) / sum_of(x[side] for x in whole))
    text, latex = ("D", "D") if order == 1 else (f"D^{order}", f"D^{{{order}}}")
    return sheet.done(subscripted(text, latex, group), result)


def total_order(system: System, *names: Any, dq: Any = None, dp: Any = None) -> Derivation:
    """Derive D^T of a component or of a group, from three values of G."""
    sheet, group = _Sheet(system, names, dq, dp), _group(system, names)
    is_single = sheet.is_short and len(group) == 1
    table = measures.total_order(system, dq, dp, None if is_single else [group])
    result = table[group[0] if is_single else group]
    after, without, before = sheet.after(), sheet.after(but=group), sheet.whole()
    reason = "The terms that hold the component are what is lost if it alone stays."
    sheet.step(reason, (after - without) / (after - before))
    if all(sheet.at_data(x.expr).is_number for x in (after, before)):
        a, b, c = (value(sheet.at_data(x.expr)) for x in (after, without, before))
        sheet.step("Evaluate the polynomial at the three points.", (a - b) / (a - c))
    elif is_single and (name := group[0]) in sheet.dx:
        x, B = sheet.stem, subscripted("B", "B", group)
        slope = sheet.G.diff(sheet.x(name)).xreplace(sheet.moves())
        moved = named(f"{B.text}({x} + d{x})", rf"{B.latex}({x} + \Delta {x})", slope)
        reason = "The polynomial is linear in the component, with its importance as the slope."
        sheet.step(reason, value(sheet.dx[name]) * moved / (after - before))
    elif not sheet.is_short:
        terms = sheet.terms()
        own = sum_of(x for members, (_, x) in terms.items() if set(members) & set(group))
        sheet.step("Expand both differences.", own / sum_of(x for _, x in terms.values()))
    reason = "Write out the polynomials." if sheet.is_short else "Simplify."
    return sheet.done(subscripted("D^T", "D^{T}", group), result, reason)


def total_order_limit(system: System, *names: Any, dq: Any = None, dp: Any = None) -> Derivation:
    """Derive the limit from the lowest powers of the size of the change."""
    sheet = _Sheet(system, names, dq, dp)
    name, s = sheet.name, sympy.Dummy("s", positive=True)
    result = measures.total_order_limit(system, dq, dp)[name]
    lhs = subscripted("lim D^T", r"\lim D^{T}", [name])
    if sheet.is_short and _by_first_order(sheet):
        return sheet.done(lhs, result)
    if sheet.is_short:  # The higher powers of s are found by multiplying out.
        sheet = _Sheet(system.in_form("expanded"), names, dq, dp)
    after = sheet.moved(scale=s)
    differences = after - sheet.moved([name], s), after - sheet.G
    top, bottom = (_powers(sheet, x, s) for x in differences)

    def limit(ratio: Form) -> Form:
        expr = sympy.Limit(ratio.expr, s, 0, "+") if ratio.expr.has(s) else ratio.expr
        return _limit(ratio, expr)

    def series(powers: list[tuple[int, sympy.Expr]]) -> Form:
        size = (
            named(f"s**{k}" if k > 1 else "s", f"s^{{{k}}}" if k > 1 else "s", s**k)
            for k, _ in powers
        )
        return total(
            (1, product([value(c)] * (c != 1) + [x]))
            for (_, c), x in zip(powers, size, strict=True)
        )

    ratio = series(top) / series(bottom)
    sheet.step(_SHRINK, limit(_scaled(sheet, ratio.expr)))
    sheet.step("Expand the change with the component, and the whole change, in s.", limit(ratio))
    sheet.step("Only the lowest powers matter.", limit(series(top[:1]) / series(bottom[:1])))
    return sheet.done(lhs, result, "Take the limit.")


def _limit(operand: Form, expr: sympy.Expr) -> Form:
    return operator("lim[s -> 0]", r"\lim_{s \downarrow 0}", operand, expr)


def _scaled(sheet: _Sheet, expr: sympy.Expr) -> Form:
    """Write D^T of a change that is s times as large."""
    D, x = subscripted("D^T", "D^{T}", [sheet.name]), sheet.stem
    return named(f"{D.text}(s*d{x})", rf"{D.latex}(s \, \Delta {x})", expr)


def _by_first_order(sheet: _Sheet) -> bool:
    """Add the steps for a change whose first order does not vanish, and tell whether it is one."""
    terms = sheet.terms(order=1)
    own, whole = terms.get((sheet.name,), (value(0), value(0))), terms.values()
    by_name, written = (own[side] / sum_of(x[side] for x in whole) for side in (0, 1))
    if sheet.tidy(sheet.at_data(sum_of(x for x, _ in whole).expr)) == 0:
        return False
    sheet.step(_SHRINK, _limit(_scaled(sheet, by_name.expr), by_name.expr))
    sheet.step("Only the Taylor terms of the first order are left.", by_name)
    sheet.step("Write out the derivatives.", written)
    return True


def _powers(sheet: _Sheet, expr: sympy.Expr, s: sympy.Symbol) -> list[tuple[int, sympy.Expr]]:
    """Return the powers of s that occur at the data, with their coefficients."""
    exact = expr.xreplace({symbol: as_exact(x) for symbol, x in sheet.values.items()})
    return [(k, c) for (k,), c in reversed(sympy.Poly(exact, s).terms()) if c != 0]


def _group(system: System, names: Any) -> Group:
    is_listed = len(names) == 1 and isinstance(names[0], list | tuple)
    return as_group(names[0] if is_listed else names, system.components, "the derivation")
