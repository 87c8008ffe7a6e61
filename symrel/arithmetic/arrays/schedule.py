"""A circuit in layers that share rows of memory, so that many samples fit at once."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from symrel.arithmetic.arrays.precisions import Planes, Precision
from symrel.arithmetic.arrays.special import Special
from symrel.arithmetic.circuit import Wire, needed
from symrel.arithmetic.quadrature import Array
from symrel.arithmetic.values import Floats
from symrel.arithmetic.wiring import constant_of

Argument = Fraction | Floats
"""One exact number for all samples, or an array with a float for each."""

Positions = NDArray[np.intp]

_BYTES_PER_BLOCK = 1 << 26
_NUMBERS_PER_CALL = 1 << 15  # Few enough that NumPy's temporary arrays stay in the cache.


class Schedule:
    """The operations that some outputs need, in order.

    Each value has a row of memory, which is reused once no later operation reads that value.
    """

    def __init__(
        self, inputs: Sequence[Wire], outputs: Sequence[Wire], specials: Mapping[str, Special]
    ) -> None:
        wires = needed(outputs)
        # Each operation comes as late as it can, which keeps the fewest values alive.
        height = dict.fromkeys(wires, 0)
        last_use = dict.fromkeys(outputs, -1)
        layers = defaultdict(list)
        for wire in reversed(wires):
            level = height[wire]
            if wire.sources:
                layers[level, wire.kind].append(wire)
            for source in wire.sources:
                height[source] = max(height[source], level + 1)
                last_use[source] = min(last_use.get(source, level), level)
        constants = [wire for wire in wires if wire.kind == "constant"]
        self._constants = list(map(constant_of, constants))
        self._used = [place for place, wire in enumerate(inputs) if wire in height]
        row = {x: n for n, x in enumerate([*constants, *(inputs[n] for n in self._used)])}
        self.size = len(row)
        dying = defaultdict(list)
        for wire, level in last_use.items():
            dying[level].append(wire)
        free: list[int] = []
        self._layers: list[tuple[str, Special | None, Positions]] = []
        for level, kind in sorted(layers, reverse=True):
            free += (row[wire] for wire in dying.pop(level + 1, ()))
            for wire in (layer := layers[level, kind]):
                row[wire] = free.pop() if free else self._new_row()
            rows = np.array([[row[x] for x in (wire, *wire.operands)] for wire in layer])
            self._layers.append((kind, specials.get(kind), rows.T.copy()))
        self._outputs = [row[wire] for wire in outputs]

    def _new_row(self) -> int:
        self.size += 1
        return self.size - 1

    def run(
        self, precision: Precision, arguments: Sequence[Argument], samples: Positions
    ) -> Iterator[tuple[Positions, Planes]]:
        """Yield blocks of the samples, with a row for each output. ``precision`` must be active."""
        width = _BYTES_PER_BLOCK // (self.size * precision.bytes_per_number)
        width = max(min(width, _NUMBERS_PER_CALL, len(samples)), 1)
        loaded = list(enumerate([*self._constants, *(arguments[n] for n in self._used)]))
        exact = {row: x for row, x in loaded if isinstance(x, Fraction)}
        arrays = {row: x for row, x in loaded if not isinstance(x, Fraction)}
        numbers = precision.of_fractions(list(exact.values()))
        memory: Array = np.empty((precision.planes, self.size * width), precision.dtype)
        for start in range(0, len(samples), width):
            block = samples[start : start + width]
            planes = [x[: self.size * len(block)].reshape(self.size, -1) for x in memory]
            floats = np.array([x.flat[block] for x in arrays.values()]).reshape(-1, len(block))
            for plane, x, y in zip(planes, numbers, precision.of_floats(floats), strict=True):
                plane[list(exact)], plane[list(arrays)] = x[:, None], y
            self._sweep(precision, planes, _NUMBERS_PER_CALL // len(block))
            yield block, [plane[self._outputs] for plane in planes]

    def _sweep(self, precision: Precision, planes: Planes, rows_per_call: int) -> None:
        for kind, special, rows in self._layers:
            for start in range(0, rows.shape[1], rows_per_call):
                targets, *sources = rows[:, start : start + rows_per_call]
                operands = [[plane.take(source, 0) for plane in planes] for source in sources]
                result = precision.step(kind, special, operands)
                for plane, values in zip(planes, result, strict=True):
                    plane[targets] = values
