"""The LaTeX environments of a document: displayed equations, tables and floats."""

import re
from collections.abc import Sequence
from itertools import pairwise

from symrel.display.lines import packed
from symrel.errors import ModelError
from symrel.latex_escapes import escape
from symrel.names import shown

ROWS_ON_A_PAGE = 30

_MOST_GROUPS_IN_AN_ALIGNMENT = 240  # TeX holds a whole alignment in its memory.
_MOST_ROWS_IN_A_FLOAT = 36
_LABEL = re.compile(r"[A-Za-z0-9:._/+-]+")
_TEXT_ESCAPES = {
    **{character: "\\" + character for character in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    **{character: f"${character}$" for character in "<>|"},
}


def label_command(label: object) -> str:
    r"""Return ``\label`` for a user's key, or nothing for None."""
    if label is None:
        return ""
    if not (isinstance(label, str) and _LABEL.fullmatch(label)):
        raise ModelError(
            f"a label is made of letters, digits and the signs : . _ / + -, not {shown(label)}"
        )
    return rf"\label{{{label}}}"


def text_latex(text: str) -> str:
    """Return LaTeX that prints a user's text as it stands, outside mathematics."""

    def escaped(character: str) -> str:
        if character.isascii() and character.isprintable():
            return _TEXT_ESCAPES.get(character, character)
        latex = escape(character)
        return character if character in latex else f"${latex}$"

    return "".join(map(escaped, " ".join(text.split())))


def environment(name: str, lines: Sequence[str], argument: str = "") -> str:
    """Put indented lines into an environment."""
    body = [f"  {line}" for line in lines]
    return "\n".join([rf"\begin{{{name}}}{argument}", *body, rf"\end{{{name}}}"])


def alignment(rows: Sequence[str], label: str = "", may_break: bool = False) -> str:
    """Display aligned rows, and the text between them. With a label, the last has the number."""
    # LaTeX keeps an alignment on one page unless it is told otherwise.
    may_break = may_break or height(" \\\\ ".join(rows), False) > ROWS_ON_A_PAGE // 3
    end = r" \displaybreak[0] \\" if may_break else r" \\"
    lines = []
    for row, following in pairwise(rows):
        is_text, is_before_text = (x.startswith(r"\intertext") for x in (row, following))
        ended = row + r" \notag" * bool(label) + end * (not is_before_text)
        lines.append(row if is_text else ended)
    return environment("align" if label else "align*", [*lines, f"{rows[-1]} {label}".rstrip()])


def where_block(groups: Sequence[Sequence[str]]) -> list[str]:
    """Return the word "where" and the definitions, or nothing if there are none."""
    size = _MOST_GROUPS_IN_AN_ALIGNMENT
    parts = (groups[start : start + size] for start in range(0, len(groups), size))
    blocks = [alignment([row for group in part for row in group]) for part in parts]
    return [r"\noindent where", *blocks] if blocks else []


def height(latex: str, counts_fractions: bool = True) -> int:
    """Estimate the height of some LaTeX, in lines of text."""
    rows = latex.split(r"\\")
    return len(rows) + counts_fractions * sum(r"\frac" in row for row in rows)


def tabular(cells: Sequence[Sequence[str]], may_be_long: bool, heading: str = "") -> list[str]:
    """Set rows of cells, the first as the head. A long table is one longtable, or several tables.

    ``heading`` is the caption of a longtable.
    """
    header, *rows = (" & ".join(row) + r" \\" for row in cells)
    layout = "{" + "l" * len(cells[0]) + "}"
    top = [r"\toprule", header, r"\midrule"]
    heights = [height(row.removesuffix(r"\\")) for row in rows]
    if sum(heights) > ROWS_ON_A_PAGE and may_be_long:
        first = [heading + r" \\", *top, r"\endfirsthead"] * bool(heading)
        return [environment("longtable", [*first, *top, r"\endhead", *_body(rows)], layout)]
    parts = packed(rows, heights, ROWS_ON_A_PAGE)
    tables = (environment("tabular", [*top, *_body(part)], layout) for part in parts)
    return [environment("center", table.split("\n")) for table in tables]


def _body(rows: list[str]) -> list[str]:
    spaced = (row + r" \addlinespace" * (height(row) > 2) for row in rows[:-1])
    return [*spaced, *rows[-1:], r"\bottomrule"]


def captioned(blocks: Sequence[str], heading: str) -> str:
    """Put blocks into a table float, or if they are too long, into the text below a caption."""
    if sum(height(block) + 2 for block in blocks) > _MOST_ROWS_IN_A_FLOAT:
        as_table = r"\expandafter\def\csname @captype\endcsname{table}"
        box = environment("minipage", [as_table, heading], r"{\linewidth}")
        return "\n".join([r"\par\noindent" + box + r"\par\nopagebreak", *blocks])
    lines = "\n".join(blocks).split("\n")
    if len(blocks) == 1 and lines[0] == r"\begin{center}":
        lines = [r"\centering", r"\medskip", *(line.removeprefix("  ") for line in lines[1:-1])]
    return environment("table", [heading, *lines], "[htbp]")
