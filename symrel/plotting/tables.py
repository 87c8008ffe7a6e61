"""Bars, curves and heat maps. Matplotlib is imported on first use."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from symrel.arithmetic.values import Floats
from symrel.display.grid import Grid, RowKey, key_cell
from symrel.display.printers import Text
from symrel.display.ranges import Range
from symrel.errors import ModelError
from symrel.names import natural_order

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from matplotlib.figure import Figure as Figure

_INCHES_PER_BAR = 0.22
_MOST_NUMBERED_CELLS = 12
_STYLES: tuple[Any, ...] = ("-", "--", ":", "-.")


def new_axes(ax: Axes | None, width: float = 6.4, height: float = 4.0) -> Axes:
    """Return the axes given, or those of a new figure."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(min(width, 60), min(height, 60)), layout="constrained")[1]
    return ax


def verbatim(text: str) -> str:
    """Keep Matplotlib from reading a name as mathematics."""
    return Text().value(text).replace("$", r"\$")


def as_floats(key: RowKey, value: Any) -> Floats:
    """Return an entry as numbers."""
    try:
        return np.asarray(np.nan if value is None else value, dtype=float)
    except TypeError:
        raise ModelError(
            f"only numbers can be plotted, and the entry for {key!r} has symbols; "
            "give numbers with .given() or .subs()"
        ) from None


def plot(grid: Grid, ax: Axes | None) -> Axes:
    """Draw numbers as bars, those of pairs as a heat map, and arrays as curves."""
    rows = {key: [as_floats(key, value) for value in values] for key, values in grid.rows}
    titles = [heading.title.replace("_", " ") for heading in grid.headings]
    are_ranges = any(isinstance(value, Range) for _, values in grid.rows for value in values)
    if not are_ranges and any(value.ndim for row in rows.values() for value in row):
        return table_curves(ax, None, grid, "sample")
    are_pairs = rows and all(isinstance(key, tuple) and len(key) == 2 for key in rows)
    if are_pairs and len(titles) == 1 and not are_ranges:
        names = natural_order({name for key in rows for name in key})
        matrix = np.where(np.eye(len(names)), np.nan, 0)
        for key, (value,) in rows.items():
            i, j = map(names.index, key)
            matrix[i, j] = matrix[j, i] = value
        return heat_map(
            ax, matrix, names, names, grid.headings[0].title.replace("^2", "²"), signed=True
        )
    ax = new_axes(ax, height=1.2 + _INCHES_PER_BAR * len(rows) * len(titles))
    cells = [[np.broadcast_to(x, (2,) if are_ranges else ()) for x in row] for row in rows.values()]
    return bars(ax, [key_cell(key, Text()) for key in rows], titles, np.array(cells))


def bars(
    ax: Axes, labels: Sequence[str], titles: Sequence[str], values: Floats, upright: bool = False
) -> Axes:
    """Draw a group of bars for each row of values. A pair is a bar from one end to the other."""
    if values.ndim < 3:
        values = np.stack([np.zeros_like(values), values], -1).reshape(-1, len(titles), 2)
    # An infinite bar runs past all the others.
    reach = 1.25 * (np.abs(values[np.isfinite(values)]).max(initial=0) or 1)
    thickness, drawn = 0.8 / len(titles), np.nan_to_num(values, posinf=reach, neginf=-reach)
    for column, title in enumerate(titles):
        places = np.arange(len(labels)) + (column + 0.5) * thickness - 0.4
        starts, ends = drawn[:, column].T
        style: Any = {"label": verbatim(title), "color": f"C{column}", "edgecolor": f"C{column}"}
        (ax.bar if upright else ax.barh)(places, ends - starts, thickness, starts, **style)
        for row, side in np.argwhere(~np.isfinite(values[:, column])):
            place, end = places[row], drawn[row, column, side]
            x, y = (place, end) if upright else (end, place)
            ax.text(x, y, " " + str(values[row, column, side]).replace("inf", "∞"), va="center")
    (ax.xaxis if upright else ax.yaxis).set_ticks(range(len(labels)), list(map(verbatim, labels)))
    (ax.axhline if upright else ax.axvline)(0, color="black", linewidth=0.6)
    if upright and max(map(len, labels), default=0) > 3:
        ax.tick_params("x", labelrotation=90)
    elif not upright:
        ax.set_ylim(len(labels) - 0.4, -0.6)
    if len(titles) > 1:
        ax.legend(frameon=False)
    else:
        (ax.set_ylabel if upright else ax.set_xlabel)(verbatim(titles[0]))
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def curves(
    ax: Axes | None,
    x: Floats | None,
    rows: Mapping[str, Mapping[str, Floats]],
    across: str,
    up: str,
) -> Axes:
    """Draw each row in a colour of its own, and each of its entries in a line style."""
    from matplotlib.lines import Line2D

    ax = new_axes(ax)
    legend: list[tuple[Any, str]] = []
    titles: list[str] = []
    for label, row in rows.items():
        colour, titles = f"C{len(ax.lines) // len(row) % 10}", list(row)
        for values, style in zip(row.values(), cycle(_STYLES)):
            points = (values.ravel(),) if x is None else (x, np.broadcast_to(values, x.shape))
            # Components that are alike have one curve; dashes let both show.
            style = _STYLES[_twins(ax, points[-1]) % 4] if len(row) == 1 else style
            (line,) = ax.plot(*points, style, color=colour)
            legend += [(line, verbatim(label))] * bool(label and values is next(iter(row.values())))
    if len(titles) > 1:
        keys = (Line2D([], [], linestyle=style, color="black") for style in cycle(_STYLES))
        legend += zip(keys, map(_raised, titles), strict=False)
    if legend:
        ax.legend(
            *zip(*legend, strict=True), frameon=False, loc="upper left", bbox_to_anchor=(1, 1)
        )
    ax.set(xlabel=across, ylabel=up)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _raised(title: str) -> str:
    """Typeset D^2 and its like."""
    return (
        f"${title[0]}^{{{title[2:]}}}$"
        if re.fullmatch(r"[DJ]\^(T|\d+)", title)
        else verbatim(title)
    )


def table_curves(ax: Axes | None, x: Floats | None, grid: Grid, across: str) -> Axes:
    """Draw a table whose entries are arrays."""
    titles = [heading.title.replace("_", " ") for heading in grid.headings]
    rows = {
        key_cell(key, Text()): {t: as_floats(key, v) for t, v in zip(titles, values, strict=True)}
        for key, values in grid.rows
    }
    return curves(ax, x, rows, across, verbatim(titles[0]) if len(titles) == 1 else "")


def _twins(ax: Axes, values: Floats) -> int:
    others = (np.asarray(line.get_ydata()) for line in ax.lines)
    return sum(x.shape == values.shape and np.allclose(x, values, 1e-9, 0, True) for x in others)


def heat_map(
    ax: Axes | None,
    matrix: Floats,
    rows: Sequence[str],
    columns: Sequence[str],
    title: str,
    signed: bool,
) -> Axes:
    """Draw a matrix of signed values in two colours, or one of shares in greys."""
    cell = 0.55 if max(matrix.shape) <= _MOST_NUMBERED_CELLS else 0.25
    ax = new_axes(ax, 2.2 + cell * len(columns), max(1.0 + cell * len(rows), 2.4))
    reach = np.abs(matrix[np.isfinite(matrix)]).max(initial=0) or 1 if signed else 1
    style = {"cmap": "RdBu_r", "vmin": -reach} if signed else {"cmap": "Greys", "vmin": 0}
    cells = ax.pcolormesh(matrix, vmax=reach, edgecolors="0.85", linewidth=0.5, **style)
    ax.set_xticks(np.arange(len(columns)) + 0.5, list(map(verbatim, columns)))
    ax.set_yticks(np.arange(len(rows)) + 0.5, list(map(verbatim, rows)))
    ax.tick_params(length=0)
    ax.tick_params("x", labelrotation=90 * (max(map(len, columns)) > 3))
    ax.set_ylim(len(rows), 0)
    ax.spines[:].set_visible(False)
    for (i, j), value in np.ndenumerate(matrix if cell > 0.5 else np.zeros((0, 0))):
        if not np.isnan(value):
            colour = "white" if abs(value) > 0.6 * reach else "black"
            ax.text(
                j + 0.5, i + 0.5, f"{value:.2g}", ha="center", va="center", color=colour, size=8
            )
    ax.figure.colorbar(cells, ax=ax, label=verbatim(title))
    return ax
