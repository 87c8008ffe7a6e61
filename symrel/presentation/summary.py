"""What a short report on a system holds."""

from __future__ import annotations

from dataclasses import dataclass

import sympy

from symrel.algebra.values import Result, has_symbols
from symrel.budgets import terms_at_most
from symrel.display.table import Columns, Table
from symrel.errors import TooLarge
from symrel.measures.birnbaum import birnbaum
from symrel.measures.classical import importance
from symrel.model.calculation import Calculation
from symrel.model.data import has_interval
from symrel.model.system import System
from symrel.portfolio.bounds import bounds

READABLE_TERMS = 100
_READABLE_NODES = 5_000
_READABLE_RATIO_TERMS = 8


@dataclass(frozen=True)
class Summary:
    """The polynomial if it is short, the probability if there are data, and the importances."""

    system: System
    polynomial: sympy.Expr | None
    probability: Result | None
    table: Columns

    @classmethod
    def of(cls, system: System) -> Summary:
        """Analyse a system."""
        if not any(map(has_interval, system._data.known.values())):
            Calculation(system).prepare()
        polynomial = _readable_polynomial(system)
        missing = system._data.lacking(system.components)
        try:
            if any(map(has_interval, system._data.known.values())):
                ranges = Columns({"birnbaum": bounds(system, birnbaum)})
                return cls(system, polynomial, bounds(system, lambda x: x._form().value), ranges)
            probability = system._form().value if system._data.known else None
            is_symbolic = bool(missing) or has_symbols(probability)
            return cls(system, polynomial, probability, _table(system, polynomial, is_symbolic))
        except TooLarge:
            if not missing:
                raise
            note = "The importance formulas are too long to print; give the components numbers."
            return cls(system, polynomial, None, Columns({"birnbaum": Table({})}, note=note))

    @property
    def symbol(self) -> str:
        """Q or h."""
        return "Q" if self.system.logic == "failure" else "h"

    @property
    def description(self) -> str:
        """What kind of system it is."""
        system, count = self.system, len(self.system.components)
        kind = (
            "coherent"
            if system.is_coherent
            else "monotone"
            if system.is_monotone
            else "non-coherent"
        )
        return f"A {kind} system of {count} component{'s' * (count != 1)}."


def _readable_polynomial(system: System) -> sympy.Expr | None:
    if system._core.structure.size > _READABLE_NODES:
        return None
    try:
        with terms_at_most(4 * READABLE_TERMS):
            polynomial = system.symbolic()._form().value
    except TooLarge:
        return None
    return polynomial if len(sympy.Add.make_args(polynomial)) <= READABLE_TERMS else None


def _table(system: System, polynomial: sympy.Expr | None, is_symbolic: bool) -> Columns:
    is_short = polynomial is not None and len(polynomial.args) <= _READABLE_RATIO_TERMS
    if is_short or not is_symbolic:
        return importance(system)
    with terms_at_most(100 * READABLE_TERMS):
        note = "The other measures are long quotients; they are shown when all data are numbers."
        return Columns({"birnbaum": birnbaum(system)}, note=note)
