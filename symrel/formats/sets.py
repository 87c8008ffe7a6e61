"""Text files of cut sets or path sets, one to a line."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from symrel.errors import ModelError
from symrel.formats.files import FileFormat
from symrel.formats.source import error_at, read_text
from symrel.model.statements import from_cuts, from_paths

_TOKEN = re.compile(
    r'"(?P<quoted>(?:[^"]|"")*)"|(?P<comment>#(?:\s.*|$))|(?P<mark>[,;\t"])|[^\s,;"]+'
)
_BRACKETS = re.compile(r"\{(.*)\}|\[(.*)\]|\((.*)\)")
_NOT_A_NAME = re.compile(r"^[&|*+]$|[{}]|^\[")
_PRODUCT = re.compile(r'[^"#]*\w[&|*+·]\w')

Cell = list[str]
"""The words between two separators."""


def _sets(paths: Sequence[Path]) -> list[list[str]]:
    return [members for path in paths for members in _sets_in(path)]


def _sets_in(path: Path) -> Iterator[list[str]]:
    """Yield the sets in a file, and refuse a line that could be read in two ways.

    Names are split at commas, semicolons or tabs if the file has any, and otherwise at spaces.
    """
    lines = dict(enumerate(read_text(path).split("\n"), 1))
    rows = {n: cells for n, line in lines.items() if (cells := _cells(line, path, n))}
    if not rows:
        raise ModelError(f"{path} holds no set")
    has_separators = any(len(cells) > 1 for cells in rows.values())
    alone = {cell[0] for cells in rows.values() for cell in cells if len(cell) == 1}
    has_groups = has_separators or any(len(cells[0]) > 1 for cells in rows.values())
    for number, cells in rows.items():
        if not has_groups and _PRODUCT.match(lines[number]):
            problem = f"{cells[0][0]!r} may be one name or several; quote it, or use commas"
            raise error_at(path, number, problem)
        for cell in cells if has_separators else ():
            if len(cell) > 1 and alone.intersection(cell):
                problem = f"{' '.join(cell)!r} may be one name or several; quote it, or add commas"
                raise error_at(path, number, problem)
        yield [" ".join(cell) for cell in cells] if has_separators else cells[0]


def _cells(line: str, path: Path, number: int) -> list[Cell]:
    """Split a line at its separators, without its comment and its outer brackets."""
    end = next((token.start() for token in _TOKEN.finditer(line) if token["comment"]), None)
    line = line[:end].strip()
    if line.startswith("#"):
        return []
    if enclosed := _BRACKETS.fullmatch(line.rstrip(",;")):
        line = enclosed[enclosed.lastindex or 0]
        if not line.strip():
            raise error_at(path, number, "a set cannot be empty")
    cells: list[Cell] = [[]]
    depth = 0
    for token in _TOKEN.finditer(f"{line},"):
        word = token[0] if token["quoted"] is None else token["quoted"].replace('""', '"')
        if token["mark"] == '"':
            raise error_at(path, number, "a quote is never closed")
        if token["quoted"] is None:
            depth += sum(map(word.count, "([")) - sum(map(word.count, ")]"))
            if _NOT_A_NAME.search(word) or (word.startswith("(") and not cells[-1]):
                problem = f"expected a name but found {word!r}; give one set a line, or quote it"
                raise error_at(path, number, problem)
        if depth < 0 or (depth and token["mark"]):
            raise error_at(path, number, "the brackets do not match; give one set a line")
        if token["mark"]:
            cells.append([])
        elif word:
            cells[-1].append(word)
    return [cell for cell in cells if cell]


FileFormat("cuts", [], lambda paths: from_cuts(_sets(paths))).register()
FileFormat("paths", [], lambda paths: from_paths(_sets(paths))).register()
