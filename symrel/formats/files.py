"""Reading a model, whatever its format, and writing one."""

import os
from pathlib import Path
from typing import Any

from symrel.errors import ModelError
from symrel.formats.galileo import read_galileo
from symrel.formats.openpsa.reader import read_openpsa
from symrel.formats.openpsa.writer import as_openpsa
from symrel.formats.sets import read_sets
from symrel.formats.source import as_path, read_text, write_text
from symrel.garbage_collection import without_garbage_collection
from symrel.model.system import System, as_system
from symrel.names import Name, as_name, check_choice

INPUT_FORMATS = ("openpsa", "galileo", "cuts", "paths")
_SUFFIXES = {".xml": "openpsa", ".opsa": "openpsa", ".dft": "galileo"}


@without_garbage_collection()
def read(
    *paths: str | os.PathLike[str],
    top: Name | None = None,
    format: str | None = None,
    exact: bool = False,
    mission_time: Any = None,
    symbolic: Any = False,
) -> System:
    """Read a model, with its data.

    Parameters
    ----------
    paths
        One file, or several that form one model.
    top
        The top gate. It is needed only where several gates feed no other.
    format
        "openpsa" or "galileo", which are recognised without it, or "cuts" or "paths" for a text
        file with one set on each line.
    exact
        Whether numbers are the exact decimals in the file, rather than floats.
    mission_time
        The time, or ``sr.t`` for formulas in time. The default is 8760 for Open-PSA and ``sr.t``
        for Galileo.
    symbolic
        The names of the Open-PSA parameters to keep as symbols, or True for all that are not
        defined through others.
    """
    if not paths:
        raise ModelError("read needs at least one file")
    files = list(map(as_path, paths))
    format = _format_of(files[0]) if format is None else format
    check_choice(format, INPUT_FORMATS, "format")
    gate = None if top is None else as_name(top)
    if format == "openpsa":
        system = read_openpsa(files, gate, bool(exact), symbolic)
    elif symbolic:
        raise ModelError("symbolic= is for the parameters of Open-PSA files")
    elif format == "galileo":
        system = read_galileo(files, gate, bool(exact))
    elif gate is not None:
        raise ModelError("a file of sets has no gates for top= to choose among")
    else:
        system = read_sets(files, format)
    return system.given(t=mission_time, exact=exact)


def _format_of(path: Path) -> str:
    if path.suffix.lower() in _SUFFIXES:
        return _SUFFIXES[path.suffix.lower()]
    text = read_text(path)
    if text.lstrip().startswith("<"):
        return "openpsa"
    if "toplevel" in text:
        return "galileo"
    raise ModelError(f"say what {path} holds, with the format 'cuts' or 'paths'")


def write(system: System, path: str | os.PathLike[str]) -> None:
    """Write a system as an Open-PSA fault tree, which ``read`` turns back into the system.

    Data that the format cannot hold, such as symbols and intervals, are left out with a warning.
    """
    if _SUFFIXES.get(as_path(path).suffix.lower()) == "galileo":
        raise ModelError("write gives Open-PSA, not Galileo; end the file's name with .xml")
    write_text(path, as_openpsa(as_system(system)))
