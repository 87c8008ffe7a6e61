"""The plain forms in which results are shown, and their rendering for terminals and notebooks."""

import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

from symrel.display.lines import Breaker, filled, lines_of, printed_width
from symrel.display.notation import symbol_of
from symrel.display.printers import Latex, Text, Written
from symrel.verbatim import escape

Key = str | tuple[str, ...]

MOST_ROWS = 64
MOST_TERMS = 24
MOST_TERMS_ALONE = 100
_SCREEN_WIDTH = 84
_WIDEST_SET = 45
_INDICES = {"component": "i", "type": "k"}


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

    def heading_latex(self, heading: Heading) -> str:
        """Write a column's symbol, with the letter that stands for a row's key."""
        sizes = {len(key) for key, _ in self.rows[:MOST_ROWS] if isinstance(key, tuple)}
        index = "i,j" if sizes == {2} else _INDICES.get(self.corner)
        is_in_words = r"\text" in heading.symbol or heading.symbol == escape(heading.title)
        is_whole = index is None or "_" in heading.symbol or is_in_words
        return heading.symbol if is_whole else f"{heading.symbol}_{{{index}}}"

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


class Chain(NamedTuple):
    """A left-hand side, and values that all equal it, each with its reason."""

    lhs: Written
    steps: Sequence[tuple[str, Written]]


Form = Grid | Equation | Listing | Chain


class Shown:
    """A result that shows its form in a terminal and in a notebook."""

    def _form(self) -> Grid | Equation | Chain:
        raise NotImplementedError

    def __repr__(self) -> str:
        form = self._form()
        if isinstance(form, Chain):
            return _chain_as_text(form)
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
    if grid.note and not grid.rows:
        return grid.note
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


def _chain_as_text(chain: Chain) -> str:
    lhs = chain.lhs.text
    lines = [f"{' ' * len(lhs) if n else lhs} = {x.text}" for n, (_, x) in enumerate(chain.steps)]
    width = max((len(line) for line in lines if len(line) < _SCREEN_WIDTH), default=0)
    return "\n".join(
        f"{line:{width}}  [{why}]" for line, (why, _) in zip(lines, chain.steps, strict=True)
    )


def _cells(text: str) -> int:
    """Count the cells of a terminal that a text takes."""
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text)
    return len(text) + wide - sum(map(bool, map(unicodedata.combining, text)))


def as_array(grid: Grid, printer: Latex, most_rows: int | None = None) -> str:
    """Write a grid as one piece of mathematics."""
    shown = grid.rows[:most_rows]
    first = not grid.corner
    header = " & ".join(
        [rf"\text{{{grid.corner}}}", *map(grid.heading_latex, grid.headings)][first:]
    )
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
    return r" \\[1.3ex]" if r"\frac" in line else r" \\"


def for_notebook(form: Form) -> str:
    """Typeset the head of a result."""
    if isinstance(form, Grid):
        latex = as_array(form, Latex(most_terms=MOST_TERMS), MOST_ROWS)
    elif isinstance(form, Chain):
        latex = _chain(form)
    else:
        latex = _in_lines(form, Latex(most_terms=MOST_TERMS_ALONE))
    if isinstance(form, Grid) and form.note:
        latex = rf"\begin{{array}}{{l}} {latex} \\ \text{{{form.note}}} \end{{array}}"
    return r"$\displaystyle " + " ".join(latex.split("\n")) + "$"


def _in_lines(form: Equation | Listing, printer: Latex) -> str:
    """Break a long sum or listing, which a notebook would leave on one line."""
    if isinstance(form, Listing):
        lhs, lines = "", filled(listing_pieces(form, printer), _SCREEN_WIDTH)
    else:
        lhs = f"{form.lhs} = " if form.lhs else ""
        lines = Breaker(printer, _SCREEN_WIDTH).sum_lines(form.value) or [printer.value(form.value)]
    if len(lines) == 1:
        return lhs + lines[0]
    return rf"\begin{{aligned}} {lhs}& " + r" \\ & ".join(lines) + r" \end{aligned}"


def _chain(chain: Chain) -> str:
    rows = []
    for number, (reason, value) in enumerate(chain.steps):
        first, *rest = lines_of(value, _SCREEN_WIDTH)
        rows += [
            rf"&\phantom{{=}}\; {{\color{{gray}} \small \text{{{reason}}}}} \\",
            f"{'' if number else ' '.join(chain.lhs.pieces)} &= {first}",
            *(rf"\\ &\qquad {line}" for line in rest),
            r"\\[1ex]",
        ]
    return r"\begin{aligned} " + " ".join(rows[:-1]) + r" \end{aligned}"


def as_mathematics(form: Form, printer: Latex) -> str:
    """Write any form as bare mathematics."""
    if isinstance(form, Grid):
        return as_array(form, printer)
    if isinstance(form, Chain):
        return " = ".join(map(printer.value, [form.lhs, *(value for _, value in form.steps)]))
    if isinstance(form, Listing):
        return " ".join(listing_pieces(form, printer))
    return (f"{form.lhs} = " if form.lhs else "") + printer.value(form.value)


def _is_wide_set(latex: str) -> bool:
    is_flat = latex.startswith(r"\{") and r"\left" not in latex
    return is_flat and printed_width(latex) > _WIDEST_SET


def listing_pieces(listing: Listing, printer: Latex) -> list[str]:
    """Write a listing as pieces between which a line may break."""
    items = [printer.value(item) for item in listing.items]
    if listing.left_out:
        items.append(rf"\ldots\ (\text{{{listing.left_out:,} more}})")
    if not items:
        return [r"\varnothing"]
    # A wide set may break between its members. No name has a bare comma before a space.
    items = [x for item in items for x in (item.split(", ") if _is_wide_set(item) else [item])]
    items[0] = r"\bigl\{" + items[0]
    return [item + r",\;" for item in items[:-1]] + [items[-1] + r"\bigr\}"]
