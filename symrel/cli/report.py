"""The report on a system, in each format."""

from __future__ import annotations

import csv
import io
import json
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import sympy

from symrel.algebra.values import Result, has_symbols
from symrel.budgets import limits
from symrel.display.document import latex
from symrel.display.grid import Heading, as_text
from symrel.display.numerals import exact_text
from symrel.display.printers import Text
from symrel.display.table import Columns
from symrel.errors import ModelError, TooLarge
from symrel.measures.birnbaum import birnbaum
from symrel.measures.classical import importance
from symrel.model.calculation import Calculation
from symrel.model.data import has_interval
from symrel.model.system import System
from symrel.names import listing
from symrel.portfolio.bounds import bounds

_READABLE_TERMS = 100
_READABLE_NODES = 5_000
_READABLE_RATIO_TERMS = 8
_PROBABILITY_DIGITS = 10
_SHORT_TITLES = {
    "fussell_vesely": "FV",
    "risk_achievement_worth": "RAW",
    "risk_reduction_worth": "RRW",
    "improvement_potential": "improvement",
}


@dataclass(frozen=True)
class Report:
    """The polynomial if it is short, the probability if there are data, and the importances."""

    system: System
    polynomial: sympy.Expr | None
    probability: Result | None
    table: Columns

    @classmethod
    def of(cls, system: System) -> Report:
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
            raise ModelError(
                f"the formulas are too long to print; give {listing(missing, 3)} numbers with --q"
            ) from None

    @property
    def symbol(self) -> str:
        """Q or h."""
        return "Q" if self.system.logic == "failure" else "h"

    @property
    def summary(self) -> str:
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
        with _terms_at_most(4 * _READABLE_TERMS):
            polynomial = system.symbolic()._form().value
    except TooLarge:
        return None
    return polynomial if len(sympy.Add.make_args(polynomial)) <= _READABLE_TERMS else None


@contextmanager
def _terms_at_most(count: int) -> Iterator[None]:
    before, limits.terms = limits.terms, min(limits.terms, count)
    try:
        yield
    finally:
        limits.terms = before


def _table(system: System, polynomial: sympy.Expr | None, is_symbolic: bool) -> Columns:
    is_short = polynomial is not None and len(polynomial.args) <= _READABLE_RATIO_TERMS
    if is_short or not is_symbolic:
        return importance(system)
    with _terms_at_most(100 * _READABLE_TERMS):
        note = "The other measures are long quotients; they are shown when all data are numbers."
        return Columns({"birnbaum": birnbaum(system)}, note=note)


def _as_text(report: Report) -> str:
    lines = [report.summary, ""]
    if report.polynomial is not None:
        lines.append(f"{report.symbol} = {Text().value(report.polynomial)}")
    if report.probability is not None:
        printer = Text(_PROBABILITY_DIGITS, _READABLE_TERMS)
        lines.append(f"{report.symbol} = {printer.value(report.probability)}")
    grid = report.table._form()
    headings = [Heading(_SHORT_TITLES.get(title, title), symbol) for title, symbol in grid.headings]
    blocks = [as_text(grid._replace(headings=headings), most_rows=None)]
    if any(isinstance(x, sympy.Expr) and not x.is_number for _, row in grid.rows for x in row):
        # Formulas are too wide to stand side by side.
        blocks = [str(table) for table in report.table.values()] + [grid.note] * bool(grid.note)
    return "\n\n".join(["\n".join(lines).strip(), *blocks])


def _as_latex(report: Report) -> str:
    values = [value for value in (report.polynomial, report.probability) if value is not None]
    equations = [latex(value, report.symbol, digits=_PROBABILITY_DIGITS) for value in values]
    return "\n".join([report.summary, *equations, latex(report.table, digits=4)])


def _as_csv(report: Report) -> str:
    """One row for each component. The system's probability is repeated in the last column."""
    grid, output = report.table._form(), io.StringIO()
    whole = report.polynomial if report.probability is None else report.probability
    last = "unreliability" if report.symbol == "Q" else "reliability"
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(["component", *report.table, f"system_{last}"])
    for name, values in grid.rows:
        writer.writerow([_inert(str(name)), *(_csv_cell(value) for value in (*values, whole))])
    return output.getvalue().removesuffix("\n")


def _csv_cell(value: Result | None) -> Any:
    is_formula = isinstance(value, sympy.Expr) and not value.is_Number
    return _inert(_plain(value)) if is_formula else _plain(value)


def _inert(text: str) -> str:
    """Keep a spreadsheet from running text as a formula."""
    return (
        "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) or text[0] in "\t\r" else text
    )


def _as_json(report: Report) -> str:
    document = {
        "components": report.system.components,
        "logic": report.system.logic,
        "coherent": report.system.is_coherent,
        "polynomial": _plain(report.polynomial),
        "probability": _plain(report.probability),
        "importance": {
            title: {name: _plain(value) for name, value in table.items()}
            for title, table in report.table.items()
        },
        "note": report.table._form().note or None,
    }
    return json.dumps(document, indent=2, allow_nan=False)


def _plain(value: Result | None) -> Any:
    """Return a finite float as it is, and anything else as text that loses nothing."""
    if isinstance(value, tuple):
        return list(map(_plain, value))
    if value is None or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, float) or value in (sympy.oo, -sympy.oo, sympy.nan):
        return str(float(value))
    return exact_text(value) if value.is_Rational else Text(15).value(value)


FORMATS: dict[str, Callable[[Report], str]] = {
    "text": _as_text,
    "latex": _as_latex,
    "csv": _as_csv,
    "json": _as_json,
}
