"""Plots of tables. Matplotlib is imported on first use."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from symrel.algebra.values import Floats
from symrel.display.grid import Grid, Key, key_cell
from symrel.display.printers import Text
from symrel.errors import ModelError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INCHES_PER_BAR = 0.22


def plot(grid: Grid, ax: Axes | None) -> Axes:
    """Draw numbers as bars, and arrays as curves."""
    rows = [[_as_floats(key, value) for value in values] for key, values in grid.rows]
    labels = [_verbatim(key_cell(key, Text())) for key, _ in grid.rows]
    titles = [_verbatim(heading.title.replace("_", " ")) for heading in grid.headings]
    has_curves = any(value.ndim for row in rows for value in row)
    if ax is None:
        from matplotlib import pyplot

        height = 4.0 if has_curves else min(1.2 + _INCHES_PER_BAR * len(rows) * len(titles), 40)
        ax = pyplot.subplots(figsize=(6.4, height), layout="constrained")[1]
    (_curves if has_curves else _bars)(ax, rows, labels, titles)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _bars(ax: Axes, rows: list[list[Floats]], labels: list[str], titles: list[str]) -> None:
    thickness = 0.8 / len(titles)
    for column, title in enumerate(titles):
        places = np.arange(len(rows)) + (column + 0.5) * thickness - 0.4
        values = np.array([row[column] for row in rows])
        is_finite = np.isfinite(values)
        ax.barh(places, np.where(is_finite, values, 0), thickness, label=title)
        for place, value in zip(places[~is_finite], values[~is_finite], strict=True):
            ax.text(0, place, " " + str(value).replace("inf", "∞"), va="center")
    ax.set_yticks(range(len(rows)), labels)
    ax.set_ylim(len(rows) - 0.4, -0.6)
    if len(titles) > 1:
        ax.legend(frameon=False)
    else:
        ax.set_xlabel(titles[0])


def _curves(ax: Axes, rows: list[list[Floats]], labels: list[str], titles: list[str]) -> None:
    lines, names = [], []
    for row, label in zip(rows, labels, strict=True):
        for values, title in zip(row, titles, strict=True):
            lines += ax.plot(values.ravel())
            names.append(label if len(titles) == 1 else f"{label}: {title}")
    ax.set(xlabel="sample", ylabel=titles[0] if len(titles) == 1 else "")
    ax.legend(lines, names, frameon=False)


def _as_floats(key: Key, value: Any) -> Floats:
    try:
        return np.asarray(value, dtype=float)
    except TypeError:
        raise ModelError(
            f"only numbers can be plotted, and the entry for {key!r} has symbols; "
            "give numbers with .given() or .subs()"
        ) from None


def _verbatim(text: str) -> str:
    return text.replace("$", r"\$")
