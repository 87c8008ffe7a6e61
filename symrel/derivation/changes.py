"""Derivations of the Taylor expansion, of D^k and D^T, and of the limit of D^T."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import sympy

from symrel import symbols
from symrel.algebra.values import as_exact
from symrel.derivation.worksheet import Derivation, Worksheet, subscripted
from symrel.derivation.writing import Form, named, operator, product, sum_of, total, value
from symrel.measures import differential as measures
from symrel.measures.changes import Changes
from symrel.measures.taylor import taylor as taylor_expansion
from symrel.model.system import System
from symrel.model.types import Group, as_group


class _Sheet(Worksheet):
    """A worksheet in which some components change, each by its own symbol."""

    def __init__(self, system: System, names: Any, dq: Any, dp: Any) -> None:
        super().__init__(system, names)
        changes, sign = Changes(self.calculation, dq, dp), 1 if self.is_failure else -1
        sizes = self.calculation.run(
            lambda _, point, extras: {i: sign * x for i, x in changes.in_q(point, extras).items()},
            changes.extras,
        )
        self.dx = {i: symbols.subscripted(f"d{self.stem}", i) for i in sizes}
        self.assign({self.dx[i]: size for i, size in sizes.items()})
        self.change = named(f"Delta {self.letter}", rf"\Delta {self.letter}", self.moved() - self.G)

    def moved(self, but: Collection[str] = (), scale: Any = 1) -> sympy.Expr:
        moves = {self.x(i): self.x(i) + scale * dx for i, dx in self.dx.items() if i not in but}
        return self.G.xreplace(moves)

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
        changes: dict[str, Any] = {f"d{self.stem}": self.dx}
        terms = {}
        for group, term in taylor_expansion(self.plain, order=order, **changes).terms.items():
            J = term.xreplace(dict.fromkeys(self.dx.values(), sympy.S.One))
            k, sizes = len(group), value(sympy.Mul(*(self.dx[i] for i in group)))
            coefficient = subscripted(
                *(("B", "B") if k == 1 else (f"J^{k}", f"J^{{{k}}}")), group, J
            )
            terms[group] = coefficient * sizes, product([value(J)] * (J != 1) + [sizes])
        return terms


def taylor(system: System, dq: Any = None, dp: Any = None, order: int | None = None) -> Derivation:
    """Derive the change in G from its joint importances."""
    result, sheet = taylor_expansion(system, dq, dp, order).total, _Sheet(system, [], dq, dp)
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
    return sheet.done(lhs, result, "Multiply out.")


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
    result = measures.differential(system, dq, dp, order, over, [group])[group]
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
    result = measures.total_order(system, dq, dp, [group])[group]
    after, without, before = sheet.after(), sheet.after(but=group), sheet.whole()
    reason = "The terms that hold the component are what is lost if it alone stays."
    sheet.step(reason, (after - without) / (after - before))
    if all(sheet.at_data(x.expr).is_number for x in (after, before)):
        a, b, c = (value(sheet.at_data(x.expr)) for x in (after, without, before))
        sheet.step("Evaluate the polynomial at the three points.", (a - b) / (a - c))
    else:
        terms = sheet.terms()
        own = sum_of(x for members, (_, x) in terms.items() if set(members) & set(group))
        sheet.step("Expand both differences.", own / sum_of(x for _, x in terms.values()))
    return sheet.done(subscripted("D^T", "D^{T}", group), result)


def total_order_limit(system: System, *names: Any, dq: Any = None, dp: Any = None) -> Derivation:
    """Derive the limit from the lowest powers of the size of the change."""
    sheet = _Sheet(system, names, dq, dp)
    name, s = sheet.name, sympy.Dummy("s", positive=True)
    after = sheet.moved(scale=s)
    differences = after - sheet.moved([name], s), after - sheet.G
    top, bottom = (_powers(sheet, x, s) for x in differences)

    def limit(ratio: Form) -> Form:
        expr = sympy.Limit(ratio.expr, s, 0, "+") if ratio.expr.has(s) else ratio.expr
        return operator("lim[s -> 0]", r"\lim_{s \downarrow 0}", ratio, expr)

    def series(powers: list[tuple[int, sympy.Expr]]) -> Form:
        size = (
            named(f"s**{k}" if k > 1 else "s", f"s^{{{k}}}" if k > 1 else "s", s**k)
            for k, _ in powers
        )
        return total(
            (1, product([value(c)] * (c != 1) + [x]))
            for (_, c), x in zip(powers, size, strict=True)
        )

    ratio, lhs = series(top) / series(bottom), subscripted("D^T", "D^{T}", [name])
    scaled = named(
        f"{lhs.text}(s*d{sheet.stem})", rf"{lhs.latex}(s \, \Delta {sheet.stem})", ratio.expr
    )
    sheet.step("Scale the change by s, and let s shrink.", limit(scaled))
    sheet.step("Expand the change with the component, and the whole change, in s.", limit(ratio))
    sheet.step("Only the lowest powers matter.", limit(series(top[:1]) / series(bottom[:1])))
    result = measures.total_order_limit(system, dq, dp)[name]
    return sheet.done(subscripted("lim D^T", r"\lim D^{T}", [name]), result, "Take the limit.")


def _powers(sheet: _Sheet, expr: sympy.Expr, s: sympy.Symbol) -> list[tuple[int, sympy.Expr]]:
    """Return the powers of s that occur at the data, with their coefficients."""
    exact = expr.xreplace({symbol: as_exact(x) for symbol, x in sheet.values.items()})
    return [(k, c) for (k,), c in reversed(sympy.Poly(exact, s).terms()) if c != 0]


def _group(system: System, names: Any) -> Group:
    is_listed = len(names) == 1 and isinstance(names[0], list | tuple)
    return as_group(names[0] if is_listed else names, system.components, "the derivation")
