"""Text files of cut sets or path sets, one to a line."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from symrel.errors import ModelError
from symrel.formats.source import error_at, read_text
from symrel.model.statements import from_cuts, from_paths
from symrel.model.system import System

_TOKEN = re.compile(
    r'"(?P<quoted>(?:[^"]|"")*)"|(?P<comment>#(?:\s.*|$))|(?P<mark>[,;\t"])|[^\s,;"]+'
)
_BRACKETS = re.compile(r"\{(.*)\}|\[(.*)\]|\((.*)\)")
_OPERATORS = ("&", "|", "*", "+")

Cell = list[str]
"""The words between two separators."""


def read_sets(paths: Sequence[Path], kind: str) -> System:
    """Return the system of the "cuts" or the "paths" in some files."""
    sets = [members for path in paths for members in _sets_in(path)]
    return from_cuts(sets) if kind == "cuts" else from_paths(sets)


def _sets_in(path: Path) -> Iterator[list[str]]:
    """Split at commas, semicolons or tabs if the file has any, and otherwise at spaces."""
    lines = enumerate(read_text(path).split("\n"), 1)
    rows = {number: cells for number, line in lines if (cells := _cells(line, path, number))}
    if not rows:
        raise ModelError(f"{path} holds no set")
    has_separators = any(len(cells) > 1 for cells in rows.values())
    alone = {cell[0] for cells in rows.values() for cell in cells if len(cell) == 1}
    for number, cells in rows.items():
        for cell in cells if has_separators else ():
            if len(cell) > 1 and alone.intersection(cell):
                problem = f"{' '.join(cell)!r} may be one name or several; quote it, or add commas"
                raise error_at(path, number, problem)
        yield [" ".join(cell) for cell in cells] if has_separators else cells[0]


def _cells(line: str, path: Path, number: int) -> list[Cell]:
    line = line.strip()
    if line.startswith("#"):
        return []
    if enclosed := _BRACKETS.fullmatch(line.rstrip(",;")):
        line = enclosed[enclosed.lastindex or 0]
        if not line.strip():
            raise error_at(path, number, "a set cannot be empty")
    cells: list[Cell] = [[]]
    for token in _TOKEN.finditer(line):
        word = token[0] if token["quoted"] is None else token["quoted"].replace('""', '"')
        if token["mark"] == '"':
            raise error_at(path, number, "a quote is never closed")
        if token["mark"]:
            cells.append([])
        elif token["quoted"] is None and (word in _OPERATORS or re.search("[{}]", word)):
            raise error_at(path, number, f"expected a name but found {word!r}; give one set a line")
        elif word and not token["comment"]:
            cells[-1].append(word)
    return [cell for cell in cells if cell]
