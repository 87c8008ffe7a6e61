"""Count the working states by how many components of each type work."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from symrel.arithmetic.packing import Packing
from symrel.diagram.diagram import Diagram
from symrel.diagram.structure import Input, Structure
from symrel.errors import TooLarge
from symrel.size_limits import limits

_BITS_PER_NODE = 512  # The counts may take this many bits for each node of ``limits.nodes``.
_WORK_PER_NODE = 1 << 15
"""Bits that may be added for each node of ``limits.nodes``: about a minute in all."""


def working_states(structure: Structure, types: Sequence[Sequence[str]]) -> NDArray[np.object_]:
    """Return the counts as an array of ints with one axis for each type."""
    shape = [len(members) + 1 for members in types]
    if (entries := math.prod(shape)) > limits.terms:
        raise TooLarge(
            f"the table would have more than limits.terms = {limits.terms:,} rows; use fewer types"
        )
    packing = Packing(3 ** sum(map(len, types)))  # No coefficient of h can be larger.
    if structure.size * entries * packing.bits > _WORK_PER_NODE * limits.nodes:
        raise _too_costly()
    shifts: dict[Input, int] = {
        name: packing.bits * math.prod(shape[axis + 1 :])
        for axis, members in enumerate(types)
        for name in members
    }
    polynomials: dict[Input, int] = {}
    room = _BITS_PER_NODE * limits.nodes // (packing.bits * entries)
    for number, (diagram, inputs) in enumerate(structure.parts):
        polynomials[number] = _reliability(diagram, inputs, shifts, polynomials, room)
    coefficients = packing.unpack(polynomials[len(structure.parts) - 1])
    counts = np.array((coefficients + [0] * entries)[:entries], dtype=object).reshape(shape)
    for axis in range(len(shape)):
        _times_powers_of_one(np.moveaxis(counts, axis, 0))
    return counts


def _too_costly() -> TooLarge:
    return TooLarge(
        f"counting the states takes more than limits.nodes = {limits.nodes:,} allows; use fewer "
        "types, or analyse the parts one at a time"
    )


def _reliability(
    diagram: Diagram,
    inputs: Sequence[Input],
    shifts: Mapping[Input, int],
    modules: dict[Input, int],
    room: int,
) -> int:
    """Return h as a packed polynomial, with one p for each type.

    The value of a node is dropped once its last parent has used it, to save memory.
    """
    _, lows, highs = diagram.columns
    last_parent = {child: n for n in range(2, len(diagram)) for child in (lows[n], highs[n])}
    values = {0: 1, 1: 0}
    for level, nodes in diagram.layers:
        shift, factor = shifts.get(inputs[level]), modules.pop(inputs[level], 0)
        for node in range(nodes.start, nodes.stop):
            if_failed = values[highs[node]]
            gain = values[lows[node]] - if_failed
            values[node] = if_failed + (gain * factor if shift is None else gain << shift)
            for child in (lows[node], highs[node]):
                if last_parent[child] == node:
                    del values[child]
        if len(values) > room:
            raise _too_costly()
    return values[diagram.root]


def _times_powers_of_one(coefficients: NDArray[np.object_]) -> None:
    """Rewrite powers p^k as products p^l q^(n - l), by multiplying each with (p + q)^(n - k)."""
    for end in range(1, len(coefficients)):
        coefficients[1 : end + 1] = coefficients[1 : end + 1] + coefficients[:end]
