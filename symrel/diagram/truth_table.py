"""Functions of a few variables as the bits of one int, which is far quicker than a manager."""

from collections.abc import Sequence
from functools import lru_cache

from symrel.diagram.diagram import FALSE, TRUE, Diagram

MOST_LEVELS = 10


class TruthTables:
    """Bit s of a function is its value in the state s, whose highest bit is the first level's."""

    false = 0

    def __init__(self, levels: int) -> None:
        self.levels = levels
        self.true = (1 << (1 << levels)) - 1
        runs = (1 << level for level in reversed(range(levels)))
        self.variables = [self.true // ((1 << run) + 1) << run for run in runs]

    def compose(self, diagram: Diagram, inputs: Sequence[int]) -> int:
        """Return a diagram's function of the given functions."""
        nodes = [self.false, self.true]
        for level, low, high in diagram.rows():
            nodes.append(inputs[level] & nodes[high] | ~inputs[level] & nodes[low])
        return nodes[diagram.root]

    def export(self, roots: Sequence[int]) -> Diagram:
        """Return functions as arrays."""
        return _diagram(self.levels, tuple(root & self.true for root in roots))


@lru_cache(maxsize=256)  # Redundant trains are modules of one shape, and share a diagram.
def _diagram(levels: int, roots: tuple[int, ...]) -> Diagram:
    rows = [(levels, FALSE, FALSE), (levels, TRUE, TRUE)]
    number: dict[tuple[int, int], int] = {}

    def node(table: int, level: int) -> int:
        half = 1 << levels - level >> 1
        if not table or table.bit_count() == max(2 * half, 1):
            return TRUE if table else FALSE
        high, low = table >> half, table & (1 << half) - 1
        if high == low:
            return node(low, level + 1)
        if (table, level) not in number:
            rows.append((level, node(low, level + 1), node(high, level + 1)))
            number[table, level] = len(rows) - 1
        return number[table, level]

    tops = [node(root, 0) for root in roots]
    level, low, high = zip(*rows, strict=True)
    return Diagram.of(level, low, high, tops)
