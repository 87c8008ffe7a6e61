"""Derivations of the measures that count states: Shapley, Banzhaf and the signatures."""

from __future__ import annotations

import math
from typing import Any

import sympy

from symrel.derivation.worksheet import Derivation, Worksheet, subscripted
from symrel.derivation.writing import Form, integral, named, sum_of, value, vector
from symrel.errors import ModelError, TooLarge
from symrel.measures import power, signatures
from symrel.measures.joint import joint
from symrel.model.survival_signature import SurvivalSignature
from symrel.model.system import System
from symrel.model.types import as_group
from symrel.names import as_count, check_choice

_MOST_ENTRIES = 64


def _critical_counts(system: System, name: str) -> list[tuple[int, sympy.Expr]]:
    counts = enumerate(power.critical_path_counts(system)[name], 1)
    return [(size, count) for size, count in counts if count]


def shapley(
    system: System, *names: Any, order: int | None = None, method: str = "counts"
) -> Derivation:
    """Derive the index from the critical path counts, or as an integral; a group's, as that."""
    check_choice(method, ("counts", "integral"), "method")
    sheet, group = Worksheet(system.symbolic(), names), as_group(names, system.components)
    if order not in (None, len(group)):
        raise ModelError(f"order={order} takes {order} components")
    result, lhs = (
        power.shapley(system, len(group))[group if len(group) > 1 else group[0]],
        subscripted("phi", r"\varphi", group),
    )
    if len(group) > 1 or method == "integral":
        p = sympy.Symbol("p")
        J = joint(sheet.plain.in_logic("success").in_form("expanded").given(p=p), *group)
        slope = subscripted(*(("B", "B") if len(group) == 1 else ("J", "J")), group)
        on_diagonal = named(f"{slope.text}(p)", rf"{slope.latex}(p, \ldots, p)", J)
        sheet.step("Average the derivative of h over one p for all.", integral(on_diagonal, p, 1))
        sheet.step("Write out the derivative.", integral(value(J), p, 1))
        powers = reversed(sympy.Poly(J, p).terms())
        sheet.step(
            "Integrate each power.",
            sum_of(value(c) / value(k + 1) if k else value(c) for (k,), c in powers),
        )
        return sheet.done(lhs, result, "Add.")
    n, counts = len(system.components), _critical_counts(system, group[0])

    def weight(size: int) -> Form:
        expr = sympy.Rational(1, n * math.comb(n - 1, size - 1))
        return named(
            f"{size - 1}!*{n - size}!/{n}!", rf"\frac{{{size - 1}! \, {n - size}!}}{{{n}!}}", expr
        )

    definition = named(
        "sum[r] n_r*(r - 1)!*(n - r)!/n!",
        r"\sum_{r=1}^{n} n_r \, \frac{(r - 1)! \, (n - r)!}{n!}",
        sum(count * weight(size).expr for size, count in counts),
    )
    sheet.step("Weigh each state in which the component is critical, by how many work.", definition)
    sheet.step("Count those states for each size.", sum_of(value(c) * weight(r) for r, c in counts))
    sheet.step("Work out the weights.", sum_of(value(c * weight(r).expr) for r, c in counts))
    return sheet.done(lhs, result, "Add.")


def banzhaf(system: System, *names: Any, normalized: bool = False) -> Derivation:
    """Derive the index from the number of critical states."""
    sheet = Worksheet(system.symbolic(), names)
    name, n = sheet.name, len(system.components)
    own = sum_of(value(count) for _, count in _critical_counts(system, name))
    by_name = subscripted("n", "n", [name], own.expr)
    if normalized:
        whole = sum_of(value(sum(row)) for row in power.critical_path_counts(system).values())
        reason, below = "those of all components", named("sum[j] n_j", r"\sum_j n_j", whole.expr)
    else:
        whole = named(f"2**{n - 1}", f"2^{{{n - 1}}}", 2 ** (n - 1))
        reason, below = "all states of the others", named("2**(n - 1)", "2^{n - 1}", whole.expr)
    sheet.step(f"Divide the critical states of the component by {reason}.", by_name / below)
    sheet.step("Count the critical states of each size.", own / whole)
    return sheet.done(subscripted("psi", r"\psi", [name]), power.banzhaf(system, normalized)[name])


def _phi(table: SurvivalSignature, row: tuple[int, ...]) -> Form:
    counts = ", ".join(map(str, row))
    return named(f"Phi({counts})", rf"\Phi({counts})", table[row])


def _counted(table: SurvivalSignature, row: tuple[int, ...]) -> Form:
    """Write an entry as its working states over all its states."""
    pairs = list(zip(table.sizes.values(), row, strict=True))
    states = named(
        f"({'*'.join(f'C({n}, {k})' for n, k in pairs)})",
        " ".join(rf"\binom{{{n}}}{{{k}}}" for n, k in pairs),
        math.prod(math.comb(n, k) for n, k in pairs),
    )
    return value(table[row] * states.expr) / states


def signature(system: System, *place: Any) -> Derivation:
    """Derive the whole signature, or its entry at a place from 1 to n."""
    sheet, n = Worksheet(system.symbolic(), []), len(system.components)
    result: Any = signatures.signature(system)
    places = [as_count(x, "the place in the signature") for x in place] or list(range(1, n + 1))
    if len(place) > 1 or max(places, default=1) > n:
        raise ModelError(f"give one place in the signature, from 1 to {n}, or none")
    table = signatures.survival_signature(system, [system.components])
    for reason, write in (
        ("The system survives one failure fewer, but not this one.", _phi),
        ("Count the working states among those with that many components working.", _counted),
    ):
        entries = [write(table, (n - i + 1,)) - write(table, (n - i,)) for i in places]
        sheet.step(reason, entries[0] if place else vector(entries))
    lhs = subscripted("s", "s", [str(places[0])]) if place else named("s", "s", 0)
    return sheet.done(lhs, result[places[0] - 1] if place else result, "Subtract.")


def survival_signature(system: System, *row: Any, types: Any) -> Derivation:
    """Derive one row, or else all in the table's order."""
    sheet, table = Worksheet(system.symbolic(), []), signatures.survival_signature(system, types)
    rows = [row[0] if len(row) == 1 and isinstance(row[0], tuple) else row] if row else list(table)
    if len(rows) > _MOST_ENTRIES:
        raise TooLarge(
            "the table is too long to work through; give one row, as in derive(..., 1, 2)"
        )
    result = tuple(table[x] for x in rows)
    if row:
        general = named("W/N", r"\frac{\text{working states}}{\text{states}}", result[0])
    else:
        general = vector(_phi(table, x) for x in rows)
    sheet.step("Among the states with these numbers working, take the share that work.", general)
    counted = [_counted(table, x) for x in rows]
    sheet.step("Count them.", counted[0] if row else vector(counted))
    lhs = _phi(table, rows[0]) if row else named("Phi", r"\Phi", 0)
    return sheet.done(lhs, result[0] if row else result)
