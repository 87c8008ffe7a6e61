"""The record of each measure: its name, symbol, definition, source and needs.

Tables, LaTeX, axis labels, derivations, the report, the command line and the manual's table all
read these records. ``symrel.measures.record.measure`` makes them.
"""

import importlib
import inspect
import pkgutil
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Flag, auto
from functools import cache


class Needs(Flag):
    """What a measure asks of a model, beyond Q and its derivatives."""

    NOTHING = 0
    LINEAR = auto()
    """Q is linear in each component, as it is not in a type with several members."""
    LISTED = auto()
    """The components are known one by one, as they are not when their number is a symbol."""
    STRUCTURE = auto()
    """A structure function, which only a ``System`` has."""
    EXACT = auto()
    """The true Q, and not the rare-event sum."""
    MONOTONE = auto()
    """No failure ever repairs the system."""
    LAWS = auto()
    """A lifetime law for each component, and no repair.

    The decorator does not check this one. A measure checks it by calling ``LifetimeModel.of``.
    """


@dataclass(frozen=True)
class MeasureRecord:
    """The record of a measure.

    Attributes
    ----------
    name
        That of its function, which is also the title of its table.
    symbol
        How it is written, in LaTeX.
    function
        The measure itself. Its docstring holds the definition and the source.
    needs
        What it asks of a model.
    variants
        The symbol for the title of each other table or column that it gives.
    short_name
        Its title where columns are narrow.
    section
        The section of a report that shows it, if any does.
    """

    name: str
    symbol: str
    function: Callable[..., object]
    needs: Needs = Needs.NOTHING
    variants: Mapping[str, str] = field(default_factory=dict)
    short_name: str | None = None
    section: str | None = None

    @property
    def definition(self) -> str:
        """The definition in LaTeX: the first formula of the docstring."""
        return self._from_docstring(r"\.\. math::(.*?)(?:\n\n|\Z)")

    @property
    def source(self) -> str:
        """The docstring's references."""
        return self._from_docstring(r"References\n-+\n(.*?)(?:\n\n|\Z)")

    def _from_docstring(self, pattern: str) -> str:
        found = re.search(pattern, inspect.getdoc(self.function) or "", re.DOTALL)
        return " ".join(found[1].split()) if found else ""


RECORDS: dict[str, MeasureRecord] = {}
"""The records of the measures that have been imported, by name."""


@cache
def _import_all() -> None:
    for package in map(importlib.import_module, ("symrel.measures", "symrel.intervals")):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)


def all_measures() -> Mapping[str, MeasureRecord]:
    """Return every record. symrel imports a measure on first use, so this imports the rest."""
    _import_all()
    return RECORDS


def symbol_for(title: str) -> str | None:
    """Return the LaTeX for the title of a table or a column, if a measure gives one of it."""

    def among(records: Mapping[str, MeasureRecord]) -> str | None:
        if title in records:
            return records[title].symbol
        return next((x.variants[title] for x in records.values() if title in x.variants), None)

    return among(RECORDS) or among(all_measures())


def short_title(title: str) -> str:
    """Return the title of a measure's table, for a narrow column."""
    return (RECORDS[title].short_name if title in RECORDS else None) or title
