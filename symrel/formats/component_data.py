"""Tables of component data."""

from __future__ import annotations

import os
import re
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import Any

from symrel.arithmetic.between import Between, ends_of
from symrel.arithmetic.values import Value, check_probability
from symrel.errors import ModelError
from symrel.formats import headers
from symrel.formats.cells import Numerals, Sheet, sheets
from symrel.formats.headers import Column
from symrel.formats.source import as_path, errors_at
from symrel.laws.base import Law
from symrel.laws.parametric import Exponential, Weibull
from symrel.laws.repairable import Repairable
from symrel.names import as_name, listing, unknown

_AGREEMENT = Fraction(1, 1000)  # How far two columns for one thing may differ by rounding.
_BLANKS = ("", "-", "–", "—", "n/a", "na")
_LAWS = re.compile("exponential|weibull|gamma|erlang|(log ?)?(normal|logistic)|gumbel")
_DECIMALS = re.compile(r"\d+([eE][-+]?\d+| ?%)?")

_Datum = Value | Between | Law
"""What a row says of its component."""


def read_data(
    path: str | os.PathLike[str], exact: bool = False, sheet: str | None = None
) -> dict[str, dict[str, Any]]:
    """Read a CSV, TSV or xlsx table of components, as keyword arguments for ``given``.

    One column names the components. Each row then has a q or a p; a failure rate or an MTTF,
    perhaps with a repair rate or an MTTR; or a Weibull scale and shape. Columns of lower and upper
    bounds give intervals, of q unless they say otherwise. Other columns are ignored.

    Parameters
    ----------
    path
        The file.
    exact
        Whether numbers are the exact decimals in the file, rather than floats.
    sheet
        The worksheet, where several hold such a table.

    Returns
    -------
    dict
        For each of "q", "p" and "lifetime" that the table gives, the data by component, for use
        as ``system.given(**data)``.
    """
    file = as_path(path)
    found = sheets(file)
    if sheet is not None:
        by_title = {x.title: x for x in found if x.title}
        if (sheet := as_name(sheet)) not in by_title:
            raise unknown(sheet, by_title, "sheet")
        found = [by_title[sheet]]
    tables = (table for x in found if (table := _Table.find(x, file)))
    if (first := next(tables, None)) is None:
        raise ModelError(
            f"{file} has no header with a column of components, such as 'component', and one of "
            "data, such as 'q', 'p', 'rate', 'MTTF', 'scale' and 'shape', or 'lower' and 'upper'"
        )
    if first.sheet.title and len(titles := [x.sheet.title for x in (first, *tables)]) > 1:
        raise ModelError(f"{file} has tables on {listing(titles)}; give sheet=")
    return first.data(bool(exact))


class _Table:
    """A header, what its columns mean, and the rows below it."""

    def __init__(self, sheet: Sheet, path: Path, header: list[str], columns: dict[int, Column]):
        self.sheet, self.path, self.header, self.columns = sheet, path, header, columns
        titles = list(map(headers.words, header))
        self.name_at = next(titles.index(name) for name in headers.NAMES if name in titles)
        self.remarks = headers.remarks(header)
        self._time_units: set[str] = set()
        for place, column in columns.items():
            what = f"the column {header[place]!r}"
            if column.quantity == "unclear":
                raise ModelError(f"{what} may be of failure or of success; call it 'q' or 'p'")
            if sum(column[:2] == other[:2] for other in columns.values()) > 1:
                raise ModelError(f"{what} has a twin; keep one")
            self._note_unit(column)

    def _note_unit(self, column: Column) -> None:
        if column.time_unit:
            self._time_units.add(column.time_unit)
        if len(self._time_units) > 1:
            raise ModelError(f"the numbers mix units of time: {listing(sorted(self._time_units))}")

    @classmethod
    def find(cls, sheet: Sheet, path: Path) -> _Table | None:
        """Find the header, below any title. The table keeps the rows that follow."""
        rows = iter(sheet.rows)
        for number, row in rows:
            with errors_at(f"{path}, row {number}"):
                has_names = any(headers.words(x) in headers.NAMES for x in row)
                if has_names and (columns := headers.columns(row)):
                    return cls(sheet._replace(rows=rows), path, row, columns)
        return None

    def data(self, exact: bool) -> dict[str, dict[str, _Datum]]:
        rows = [(n, row) for n, row in self.sheet.rows if any(row) and row != self.header]
        cells = (cell for _, row in rows for n, cell in enumerate(row) if n in self.columns)
        numerals = Numerals(cells, {";": ",", ",": "."}.get(self.sheet.separator))
        data: dict[str, dict[str, _Datum]] = {}
        seen: dict[str, int] = {}
        for number, row in rows:
            if row[0].startswith("#") and sum(map(bool, row)) == 1:
                continue
            with errors_at(f"{self.path}, row {number}"):
                row += [""] * (len(self.header) - len(row))
                self._check_split(row, numerals)
                if not (name := str(row[self.name_at])):
                    raise ModelError("the component has no name")
                if seen.setdefault(name, number) != number:
                    raise ModelError(f"{name!r} is in row {seen[name]} already")
                keyword, value = self._datum(name, row, numerals, exact)
                data.setdefault(keyword, {})[name] = value
        if not data:
            raise ModelError(f"{self.path} has a header but no rows")
        return data

    def _check_split(self, row: list[str], numerals: Numerals) -> None:
        """Refuse a row that a decimal comma may have split."""
        if self.sheet.separator and any(row[len(self.header) :]):
            raise ModelError("it has more cells than the header; is a decimal comma unquoted?")
        if self.sheet.separator != "," or numerals.mark == ".":
            return
        for place, (whole, rest) in enumerate(pairwise(row[: len(self.header)])):
            is_ignored = place + 1 not in (self.name_at, *self.columns)
            if place in self.columns and is_ignored and _DECIMALS.fullmatch(rest):
                is_odd = whole == "0" or not rest.isdigit() or not self.header[place + 1]
                if whole.isdigit() and is_odd:
                    raise ModelError(
                        f"{whole},{rest} may be one number with a decimal comma; quote it if so, "
                        f"and otherwise write {whole}.0"
                    )

    def _datum(
        self, name: str, row: list[str], numerals: Numerals, exact: bool
    ) -> tuple[str, _Datum]:
        """Return the keyword of ``given`` that a row is for, and its value."""
        numbers: dict[str, dict[str, Fraction]] = {}  # By quantity, and then by bound.
        remarks = [(kind, row[n]) for n, kind in self.remarks.items() if row[n] not in _BLANKS]
        for place, column in self.columns.items():
            if row[place].casefold() not in _BLANKS:
                if column.quantity != "shape" and column.scale == 1 and not column.time_unit:
                    for unit in (text for kind, text in remarks if kind == "unit"):
                        column = column.with_unit(headers.words(unit), f"the cell {unit!r}")
                        self._note_unit(column)
                what = f"the {self.header[place]} of {name!r}"
                number, is_percent = numerals.value(row[place], what)
                is_scaled_already = is_percent and column.scale == Fraction(1, 100)
                number *= 1 if is_scaled_already else column.scale
                numbers.setdefault(column.quantity, {})[column.bound] = number
        if "" in numbers:  # Bare bounds belong to the table's one quantity, or else to q.
            named = {column.quantity for column in self.columns.values()} - {""}
            if len(named) > 1:
                raise ModelError("say what the bounds are of, as in 'q lower' and 'q upper'")
            numbers.setdefault(named.pop() if named else "q", {}).update(numbers.pop(""))
        _drop_repeats(name, numbers)
        values = {x: _value(name, ends, exact) for x, ends in numbers.items()}
        keyword, value = _as_datum(name, values)
        if isinstance(value, Law):
            value.checked(name)
            for kind, text in remarks:
                _check_remark(name, value, kind, headers.words(text))
        return keyword, value


def _check_remark(name: str, law: Law, kind: str, text: str) -> None:
    """Refuse a row whose text columns contradict the law that its numbers give."""
    is_weibull = isinstance(law, Weibull)
    names_a_law = kind == "law" or (kind == "kind" and _LAWS.fullmatch(text))
    if names_a_law and not text.startswith("weib" if is_weibull else "exp"):
        raise ModelError(f"{name!r} has the distribution {text!r}, which its numbers do not give")
    if kind == "location" and is_weibull and re.fullmatch(r"[\d e]+", text) and text.strip("0 "):
        raise ModelError(
            f"the location of {name!r} may be a place or a time; call the column 'place' or 'shift'"
        )


def _drop_repeats(name: str, numbers: dict[str, dict[str, Fraction]]) -> None:
    """Where a row says one thing twice, as with q and p, check that both agree and keep one."""
    for main, extra in (("q", "p"), ("rate", "mttf"), ("repair rate", "mttr")):
        if main in numbers and extra in numbers:
            x, y = numbers[main].get(""), numbers[extra].get("")
            if x is None or y is None or not _agree(x, y, are_complements=main == "q"):
                raise ModelError(f"the {main} and the {extra} of {name!r} disagree; keep one")
            del numbers[main if main == "q" and x > y else extra]  # The smaller has more digits.


def _agree(x: Fraction, y: Fraction, are_complements: bool) -> bool:
    if not are_complements:
        return abs(x * y - 1) <= _AGREEMENT
    last_digits = (Fraction(1, 10**n) for z in (x, y) for n in range(13) if z * 10**n % 1 == 0)
    return abs(x + y - 1) <= min(max(last_digits, default=Fraction(1, 10**12)), _AGREEMENT)


def _value(name: str, ends: dict[str, Fraction], exact: bool) -> Value | Between:
    if any(abs(number) > 1e300 for number in ends.values()):
        raise ModelError(f"a number of {name!r} is out of range")
    numbers = {end: number if exact else float(number) for end, number in ends.items()}
    if set(ends) == {""}:
        return numbers[""]
    if "lower" not in ends or "upper" not in ends:
        raise ModelError(f"{name!r} needs both a lower and an upper bound")
    interval = Between(numbers["lower"], numbers["upper"])
    if not ends["lower"] <= ends.get("", ends["lower"]) <= ends["upper"]:
        raise ModelError(f"the value of {name!r} lies outside its bounds")
    return interval


def _as_datum(name: str, values: dict[str, Value | Between]) -> tuple[str, _Datum]:
    def rate(direct: str, inverse: str) -> Value | Between:
        if direct in values:
            return values[direct]
        ends = ends_of(values[inverse], inverse)
        if min(ends) <= 0:
            raise ModelError(f"the {inverse} of {name!r} must be positive")
        return Between(1 / ends[1], 1 / ends[0]) if len(ends) == 2 else 1 / ends[0]

    match sorted(values):
        case ["p" | "q" as stem]:
            for end in ends_of(values[stem], stem):
                check_probability(end, f"{stem} of {name!r}")
            return stem, values[stem]
        case ["rate"] | ["mttf"]:
            return "lifetime", Exponential(rate=values.get("rate"), mean=values.get("mttf"))
        case ["rate", "repair rate"] | ["mttr", "rate"] | ["mttf", "mttr" | "repair rate"]:
            rates = rate("rate", "mttf"), rate("repair rate", "mttr")
            return "lifetime", Repairable(failure_rate=rates[0], repair_rate=rates[1])
        case ["scale", "shape"] | ["scale", "shape", "shift"]:
            return "lifetime", Weibull(**values)
    raise ModelError(
        f"{name!r} has {listing(values) or 'no value'}; it needs a q, a p, a rate or an MTTF, "
        "or a scale and a shape"
    )
