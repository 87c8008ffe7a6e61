"""The plain forms in which results are shown, and their rendering for terminals and notebooks."""

import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

from symrel.display.notation import symbol_of
from symrel.display.printers import Latex, Text

Key = str | tuple[str, ...]

MOST_ROWS = 64
MOST_TERMS = 24


class Heading(NamedTuple):
    """What a column holds, in words and as LaTeX."""

    title: str
    symbol: str


class Grid(NamedTuple):
    """Rows of values under headings. ``corner`` names the keys; an empty one hides them."""

    corner: str
    headings: Sequence[Heading]
    rows: Sequence[tuple[Key, Sequence[Any]]]
    note: str = ""

    def key_latex(self, key: Key, printer: Latex) -> str:
        """Write a row's key. A measure gets its symbol."""
        return symbol_of(str(key)) if self.corner == "measure" else key_cell(key, printer)


class Equation(NamedTuple):
    """A value, and the LaTeX of its left-hand side."""

    lhs: str | None
    value: Any


class Listing(NamedTuple):
    """Items to show between braces, and how many more there are."""

    items: Sequence[Any]
    left_out: int = 0


class Shown:
    """A result that shows its form in a terminal and in a notebook."""

    def _form(self) -> Grid | Equation:
        raise NotImplementedError

    def __repr__(self) -> str:
        form = self._form()
        return as_text(form) if isinstance(form, Grid) else Text().value(form.value)

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_latex_(self) -> str:
        return for_notebook(self._form())


def key_cell(key: Key, printer: Text | Latex) -> str:
    """Write a row's key."""
    return ", ".join(map(printer.value, (key,) if isinstance(key, str) else key))


def as_text(grid: Grid, most_rows: int | None = MOST_ROWS) -> str:
    """Align a grid for a terminal."""
    printer = Text(most_terms=MOST_TERMS)
    shown = grid.rows[:most_rows]
    lines = [[grid.corner, *(printer.value(heading.title) for heading in grid.headings)]]
    lines += [[key_cell(key, printer), *map(printer.value, values)] for key, values in shown]
    lines = [line[not grid.corner :] for line in lines]
    widths = [max(map(_cells, column)) for column in zip(*lines, strict=True)]
    text = [
        "  ".join(
            cell + " " * (width - _cells(cell)) for cell, width in zip(line, widths, strict=True)
        ).rstrip()
        for line in lines
    ]
    if len(shown) < len(grid.rows):
        text.append(f"... ({len(grid.rows) - len(shown):,} more rows)")
    return "\n".join(text + [grid.note] * bool(grid.note))


def _cells(text: str) -> int:
    """Count the cells of a terminal that a text takes."""
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text)
    return len(text) + wide - sum(map(bool, map(unicodedata.combining, text)))


def as_array(grid: Grid, printer: Latex, most_rows: int | None = None) -> str:
    """Write a grid as one piece of mathematics."""
    shown = grid.rows[:most_rows]
    first = not grid.corner
    header = " & ".join([rf"\text{{{grid.corner}}}", *(h.symbol for h in grid.headings)][first:])
    lines = [
        " & ".join(
            [grid.key_latex(key, printer), *(_tall(printer.value(value)) for value in values)][
                first:
            ]
        )
        for key, values in shown
    ]
    if len(shown) < len(grid.rows):
        lines.append(rf"\vdots & \text{{{len(grid.rows) - len(shown):,} more rows}}")
    body = "".join(line + row_end(line) + "\n" for line in lines)
    layout = "c" * (len(grid.headings) - 1) + "|c" if first else "l|" + "l" * len(grid.headings)
    return f"\\begin{{array}}{{{layout}}}\n{header} \\\\ \\hline\n{body}\\end{{array}}"


def _tall(latex: str) -> str:
    return r"\displaystyle " + latex if r"\frac" in latex else latex


def row_end(line: str) -> str:
    """End a row, with room below it if it has a fraction."""
    return r" \\[2ex]" if r"\frac" in line else r" \\"


def for_notebook(form: Grid | Equation | Listing) -> str:
    """Typeset the head of a result."""
    printer = Latex(most_terms=MOST_TERMS)
    latex = as_mathematics(form, printer, MOST_ROWS)
    if isinstance(form, Grid) and form.note:
        latex = rf"\begin{{array}}{{l}} {latex} \\ \text{{{form.note}}} \end{{array}}"
    return r"$\displaystyle " + " ".join(latex.split("\n")) + "$"


def as_mathematics(
    form: Grid | Equation | Listing, printer: Latex, most_rows: int | None = None
) -> str:
    """Write any form as bare mathematics."""
    if isinstance(form, Grid):
        return as_array(form, printer, most_rows)
    if isinstance(form, Listing):
        return " ".join(listing_pieces(form, printer))
    return (f"{form.lhs} = " if form.lhs else "") + printer.value(form.value)


def listing_pieces(listing: Listing, printer: Latex) -> list[str]:
    """Write a listing as pieces between which a line may break."""
    items = [printer.value(item) for item in listing.items]
    if listing.left_out:
        items.append(rf"\ldots\ (\text{{{listing.left_out:,} more}})")
    if not items:
        return [r"\varnothing"]
    items[0] = r"\bigl\{" + items[0]
    return [item + r",\;" for item in items[:-1]] + [items[-1] + r"\bigr\}"]
