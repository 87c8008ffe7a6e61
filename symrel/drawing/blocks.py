"""Reliability block diagrams, laid out from the system's fault tree."""

from symrel.drawing.sketch import BOX_HEIGHT, Sketch, TreeNode, arc, box_width

_GAP = 14.0
_ROW_GAP = 9.0
_VOTER = 15.0  # The radius of the circle that says k/n.


def block_diagram(top: TreeNode) -> Sketch:
    """Lay out a tree without negations: an "or" is a series, and an "and" a parallel block."""
    sketch, (width, _) = Sketch(), _size(top)
    _place(sketch, top, 0, width, 0)
    for start, end in ((0, -_GAP), (width, width + _GAP)):
        sketch.line((start, 0), (end, 0))
        sketch.shape(arc(end, 0, 2.5, 2.5), solid=True)
    return sketch


def _size(node: TreeNode) -> tuple[float, float]:
    if not node.inputs:
        return box_width(node.label), BOX_HEIGHT
    widths, heights = zip(*map(_size, node.inputs), strict=True)
    if node.kind == "or":
        return sum(widths) + _GAP * (len(widths) - 1), max(heights)
    voter = 2 * _VOTER + _GAP / 2 if node.kind == "vote" else 0
    return max(widths) + 2 * _GAP + voter, sum(heights) + _ROW_GAP * (len(heights) - 1)


def _place(sketch: Sketch, node: TreeNode, left: float, right: float, y: float) -> None:
    """Draw a block in the middle of a stretch of wire."""
    width, _ = _size(node)
    start = (left + right - width) / 2
    sketch.line((left, y), (start, y))
    sketch.line((start + width, y), (right, y))
    if node.kind == "event":
        sketch.box(start + width / 2, y, node.label, node.label)
    elif not node.inputs:  # A part that never fails is a wire, and one that is failed a gap.
        sketch.line((start, y), (start + width, y + BOX_HEIGHT / 2 * (node.kind != "false")))
    elif node.kind == "or":
        for number, child in enumerate(node.inputs):
            end = start + _size(child)[0]
            sketch.line((start - _GAP * bool(number), y), (start, y))
            _place(sketch, child, start, end, y)
            start = end + _GAP
    else:
        _in_parallel(sketch, node, start, start + width, y)


def _in_parallel(sketch: Sketch, node: TreeNode, left: float, right: float, y: float) -> None:
    if node.kind == "vote":
        count = len(node.inputs)
        sketch.shape(arc(right - _VOTER, y, _VOTER, _VOTER))
        sketch.label(right - _VOTER, y, f"{count - node.k + 1}/{count}", size=0.8)
        sketch.line((right - 2 * _VOTER - _GAP / 2, y), (right, y))
        right -= 2 * _VOTER + _GAP / 2
    rows, top = [], y + _size(node)[1] / 2
    for child in node.inputs:
        height = _size(child)[1]
        rows.append(top - height / 2)
        _place(sketch, child, left, right, rows[-1])
        top -= height + _ROW_GAP
    for x in (left, right):
        sketch.line((x, max(rows[0], y)), (x, min(rows[-1], y)))
