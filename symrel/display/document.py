"""Results as LaTeX for a document."""

from collections.abc import Mapping
from typing import Any

import sympy

from symrel.display.grid import (
    Chain,
    Equation,
    Form,
    Grid,
    Heading,
    Listing,
    as_mathematics,
    listing_pieces,
)
from symrel.display.lines import Breaker, filled, lines_of, printed_width
from symrel.display.notation import with_subscript
from symrel.display.printers import DIGITS, Latex, Written, sort_key
from symrel.display.table import Columns, Table
from symrel.errors import ModelError
from symrel.names import as_count, unknown

_PAGE_WIDTH = 66  # The text of a 10 pt article is 69 digits wide.
_COLUMN_GAP = 2.5
_ROWS_ON_A_PAGE = 30


def latex(
    result: Any,
    lhs: str | sympy.Expr | Mapping[str, str] | None = None,
    width: int | None = None,
    inline: bool = False,
    digits: int = DIGITS,
) -> str:
    r"""Return any result as a block of LaTeX for a document's body.

    Terms come in order of degree and then of component. The block needs only the packages
    amsmath, amssymb, booktabs and longtable.

    Parameters
    ----------
    result
        An expression, a number, a table, a family of sets, a derivation, a system, and so on.
    lhs
        The left-hand side, or the symbol of a table's measure. A string is taken as LaTeX.
        For several columns, it is a mapping from their titles.
    width
        The width of the page, in digits. The default suits a 10 pt article.
    inline
        Whether to return the bare mathematics, on one line and with no environment around it.
    digits
        The significant digits of a float.

    Examples
    --------
    >>> print(sr.latex(sr.parallel("A", "B").reliability(), lhs="h"))
    \begin{equation*}
      h = p_{A} + p_{B} - p_{A} p_{B}
    \end{equation*}
    """
    printer = Latex(as_count(digits, "digits"))
    page = _PAGE_WIDTH if width is None else as_count(width, "width", least=10)
    form = _form_of(result)
    if isinstance(lhs, Mapping):
        form, lhs = _renamed(form, lhs), None
    left = lhs if lhs is None or isinstance(lhs, str) else printer.value(lhs)
    if isinstance(form, Chain) and left:
        form = form._replace(lhs=Written(left, [left]))
    if isinstance(form, Equation):
        form = Equation(left or form.lhs, form.value)
    elif isinstance(form, Grid) and left and len(form.headings) == 1:
        form = form._replace(headings=[Heading(form.headings[0].title, left)])
    if inline:
        is_unnamed = not (left and isinstance(form, Listing))
        return ("" if is_unnamed else f"{left} = ") + as_mathematics(form, printer)
    if isinstance(form, Grid):
        return _grid(form, printer, page)
    if isinstance(form, Chain):
        return _chain(form, page)
    if isinstance(form, Listing):
        return _aligned([(left, filled(listing_pieces(form, printer), _room([left], page)))])
    return _equations([form], Breaker(printer, page), page)


def _renamed(form: Form, symbols: Mapping[str, str]) -> Grid:
    if not isinstance(form, Grid):
        raise ModelError("a mapping as lhs renames the columns of a table")
    titles = [heading.title for heading in form.headings]
    for title in symbols.keys() - titles:
        raise unknown(str(title), titles, "column")
    return form._replace(headings=[Heading(t, symbols.get(t, own)) for t, own in form.headings])


def _chain(chain: Chain, page: int) -> str:
    """Set each reason as a line of text above its step."""
    lhs = " ".join(chain.lhs.pieces)
    room, rows = _room([lhs], page) - 2, []
    for number, (reason, value) in enumerate(chain.steps):
        first, *rest = lines_of(value, room)
        rows += [rf"\intertext{{{reason}}}"] * bool(number)
        lines = [f"{'' if number else lhs} &= {first}".strip(), *(rf"&\qquad {x}" for x in rest)]
        rows += [rf"{line} \displaybreak[0] \\" for line in lines[:-1]] + lines[-1:]
    return rf"\noindent {chain.steps[0][0]}" + "\n" + _environment("align*", rows)


def _form_of(result: Any) -> Form:
    if isinstance(result, Listing):
        return result
    if result is None:
        raise ModelError("there is no LaTeX for None")
    if hasattr(result, "_form"):
        form: Form = result._form()
        return form
    if isinstance(result, Mapping):
        has_columns = result and all(isinstance(value, Table) for value in result.values())
        return (Columns(result) if has_columns else Table(result))._form()
    if isinstance(result, tuple | list) and all(isinstance(x, frozenset) for x in result):
        return Listing(result)
    if isinstance(result, set | frozenset):
        return Listing(sorted(result, key=sort_key))
    return Equation(None, result)


def _room(left_sides: list[str | None], page: int) -> float:
    taken = max((printed_width(lhs) + 3 for lhs in left_sides if lhs), default=0)
    return max(page - taken - 2, page / 3)


def _equations(equations: list[Equation], breaker: Breaker, page: int) -> str:
    breaker.width = min(_room([equation.lhs for equation in equations], page), page - 8)
    return _aligned(breaker.broken(equations))


def _aligned(equations: list[tuple[str | None, list[str]]]) -> str:
    if len(equations) == 1 and len(equations[0][1]) == 1:
        lhs, (line,) = equations[0]
        return _environment("equation*", [f"{lhs} = {line}" if lhs else line])
    rows = []
    for lhs, (first, *rest) in equations:
        rows += [f"{lhs} &= {first}" if lhs else f"& {first}", *(rf"&\quad {x}" for x in rest)]
    # LaTeX keeps an alignment on one page unless it is told otherwise.
    end = r" \displaybreak[0] \\" if len(rows) > _ROWS_ON_A_PAGE // 3 else r" \\"
    return _environment("align*", [row + end for row in rows[:-1]] + rows[-1:])


def _environment(name: str, lines: list[str], argument: str = "") -> str:
    body = [f"  {line}" for line in lines]
    return "\n".join([rf"\begin{{{name}}}{argument}", *body, rf"\end{{{name}}}"])


def _grid(grid: Grid, printer: Latex, page: int) -> str:
    """Set the columns in as many tables as the width asks for, and wide ones as equations."""
    if grid.note and not grid.rows:
        return grid.note
    if not grid.corner:
        lines = [[h.symbol for h in grid.headings], *(map(printer.value, x) for _, x in grid.rows)]
        table = _booktabs([list(map(_cell, column)) for column in zip(*lines, strict=True)])
        return "\n".join([table] + [grid.note] * bool(grid.note))
    keys = [grid.key_latex(key, printer) for key, _ in grid.rows]
    index = [grid.corner.capitalize(), *(f"${key}$" for key in keys)]
    room = page - max(map(printed_width, [grid.corner, *keys])) - _COLUMN_GAP
    blocks: list[str | list[list[str]]] = []
    left, breaker = 0.0, Breaker(printer, page)  # One for all columns, so no name is used twice.
    for place, heading in enumerate(grid.headings):
        values = [row[place] for _, row in grid.rows]
        cells = [grid.heading_latex(heading), *map(printer.value, values)]
        needed = max(map(printed_width, cells)) + _COLUMN_GAP
        if needed > room and values:
            sides = [_left_side(grid, heading, key) for key in keys]
            blocks.append(_equations(list(map(Equation, sides, values)), breaker, page))
            continue
        if needed > left or not blocks or isinstance(blocks[-1], str):
            columns = [index]
            blocks.append(columns)
            left = room
        columns.append([_cell(cell) for cell in cells])
        left -= needed
    written = [block if isinstance(block, str) else _booktabs(block) for block in blocks]
    return "\n".join(written + [grid.note] * bool(grid.note))


def _left_side(grid: Grid, heading: Heading, key: str) -> str:
    if grid.corner != "measure":
        return with_subscript(heading.symbol, key)
    return key if heading.title == "value" else with_subscript(key, heading.symbol)


def _cell(mathematics: str) -> str:
    return rf"$\displaystyle {mathematics}$" if r"\frac" in mathematics else f"${mathematics}$"


def _booktabs(columns: list[list[str]]) -> str:
    header, *rows = (" & ".join(cells) + r" \\" for cells in zip(*columns, strict=True))
    rows = [row + r" \addlinespace" * (r"\frac" in row) for row in rows[:-1]] + rows[-1:]
    layout = "{" + "l" * len(columns) + "}"
    top = [r"\toprule", header, r"\midrule"]
    if len(rows) + sum(r"\frac" in row for row in rows) > _ROWS_ON_A_PAGE:
        return _environment("longtable", [*top, r"\endhead", *rows, r"\bottomrule"], layout)
    table = _environment("tabular", [*top, *rows, r"\bottomrule"], layout)
    return _environment("center", table.split("\n"))
