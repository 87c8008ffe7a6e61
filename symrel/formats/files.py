"""Reading a model, whatever its format."""

import os
from pathlib import Path

from symrel.errors import ModelError
from symrel.formats.openpsa import read_openpsa
from symrel.model.system import System
from symrel.names import Name, as_name, check_choice, shown


def read(
    *paths: str | os.PathLike[str],
    top: Name | None = None,
    format: str | None = None,
    exact: bool = False,
) -> System:
    """Read a fault tree, with its data, from Open-PSA files.

    Parameters
    ----------
    paths
        One file, or several that form one model.
    top
        The top gate. It is needed only where several gates feed no other.
    format
        "openpsa", which is the default.
    exact
        Whether probabilities are the exact decimals in the file, rather than floats.
    """
    if not paths:
        raise ModelError("read needs at least one file")
    for path in paths:
        if not isinstance(path, str | os.PathLike):
            raise ModelError(f"expected the path of a file, not {shown(path)}")
    if format is not None:
        check_choice(format, ("openpsa",), "format")
    return read_openpsa(list(map(Path, paths)), None if top is None else as_name(top), bool(exact))
