"""Fault trees, with the standard symbols."""

from collections.abc import Sequence

import numpy as np

from symrel.drawing.sketch import BOX_HEIGHT, Sketch, TreeNode, arc, box_width

_HALF = 13.0  # Half of a gate's width.
_GATE_HEIGHT = 26.0
_RADIUS = 7.0
_STEM = 8.0
_GAP = 9.0
_MOST_LEAVES_IN_A_ROW = 12
_LEAF_HEIGHT = BOX_HEIGHT + 4 + 2 * _RADIUS
_TRIANGLE = np.array([(-1.1, -1), (0, 1), (1.1, -1)])
_HOUSE = np.array([(-1, -1), (-1, 0.3), (0, 1), (1, 0.3), (1, -1)])


def fault_tree(top: TreeNode) -> Sketch:
    """Lay out a tree from the top down. In a wide one, each gate's events stand in a column."""
    layout = _Layout(is_stacked=_leaves(top) > _MOST_LEAVES_IN_A_ROW)
    layout.place([top], 0, 0)
    return layout.sketch


def _leaves(node: TreeNode) -> int:
    return sum(map(_leaves, node.inputs)) or 1


class _Layout:
    def __init__(self, is_stacked: bool) -> None:
        self.sketch, self._is_stacked = Sketch(), is_stacked

    def _columns(self, gate: TreeNode) -> list[Sequence[TreeNode]]:
        leaves = [child for child in gate.inputs if not child.inputs]
        if not self._is_stacked or len(leaves) < 2:
            return [[child] for child in gate.inputs]
        stacks = [leaves[start : start + 4] for start in range(0, len(leaves), 4)]
        return [*stacks, *([child] for child in gate.inputs if child.inputs)]

    def _width(self, column: Sequence[TreeNode]) -> float:
        if len(column) > 1:
            return _STEM + max(box_width(leaf.label) for leaf in column)
        below = self._columns(column[0])
        row = sum(map(self._width, below)) + _GAP * (len(below) - 1)
        return max(box_width(column[0].label), 2 * _HALF, row)

    def place(self, nodes: Sequence[TreeNode], left: float, top: float) -> float:
        """Draw a subtree or a stack of events, and return the x of the line that leads up."""
        node, width = nodes[0], self._width(nodes)
        if len(nodes) > 1:
            self._stack(nodes, left, top, width - _STEM)
            return left
        columns = self._columns(node)
        if not columns:
            self._leaf(node, left + width / 2, top, box_width(node.label))
            return left + width / 2
        head = BOX_HEIGHT + _STEM * 0.6 if node.label else 0
        rail = top - head - _GATE_HEIGHT - _STEM
        start = left + (width - sum(map(self._width, columns)) - _GAP * (len(columns) - 1)) / 2
        stems = []
        for column in columns:
            stems.append(self.place(column, start, rail - _STEM))
            self.sketch.line((stems[-1], rail), (stems[-1], rail - _STEM))
            start += self._width(column) + _GAP
        room = max(box_width(node.label) / 2, _HALF)
        x = float(np.clip((stems[0] + stems[-1]) / 2, left + room, left + width - room))
        self.sketch.line((min(stems[0], x), rail), (max(stems[-1], x), rail))
        self.sketch.line((x, top), (x, rail))
        if node.label:
            self.sketch.box(x, top - BOX_HEIGHT / 2, node.label)
        self._gate(node, x, top - head - _GATE_HEIGHT)
        return x

    def _stack(self, leaves: Sequence[TreeNode], left: float, top: float, width: float) -> None:
        for number, leaf in enumerate(leaves):
            y = top - number * (_LEAF_HEIGHT + 6)
            middle = y - BOX_HEIGHT / 2
            self.sketch.line((left, top), (left, middle), (left + _STEM, middle))
            self._leaf(leaf, left + _STEM + width / 2, y, width)

    def _leaf(self, node: TreeNode, x: float, top: float, width: float) -> None:
        owner, y = node.label if node.kind == "event" else "", top - _LEAF_HEIGHT + _RADIUS
        self.sketch.line((x, top), (x, y))
        self.sketch.box(x, top - BOX_HEIGHT / 2, node.label or node.kind, owner, width)
        if node.kind == "event":
            self.sketch.shape(arc(x, y, _RADIUS, _RADIUS), owner)
        else:
            self.sketch.shape((x, y) + _RADIUS * (_TRIANGLE if node.kind == "transfer" else _HOUSE))

    def _gate(self, node: TreeNode, x: float, base: float) -> None:
        sketch = self.sketch
        if node.kind == "and":
            dome = arc(x, base + _GATE_HEIGHT - _HALF, _HALF, _HALF, 0, 180)
            sketch.shape([(x + _HALF, base), *dome, (x - _HALF, base)])
        elif node.kind == "not":
            tip = (x, base + _GATE_HEIGHT - 7)
            sketch.shape([(x - 0.8 * _HALF, base), tip, (x + 0.8 * _HALF, base)])
            sketch.shape(arc(x, base + _GATE_HEIGHT - 3.5, 3.5, 3.5))
        else:
            side = arc(x - _HALF, base, 2 * _HALF, _GATE_HEIGHT / np.sin(np.pi / 3), 0, 60)
            mirrored = (side * (-1, 1) + (2 * x, 0))[::-1]
            sketch.shape([*side, *mirrored, *arc(x, base, _HALF, 5, 180, 0)])
            if node.kind == "xor":
                sketch.line(*arc(x, base - 4, _HALF, 5, 180, 0))
            elif node.kind == "vote":
                text = f"{node.k}/{len(node.inputs)}"
                sketch.label(x, base + 11.5, text, size=min(0.8, 2.6 / len(text)))
