"""A drawing as lines, shapes and labels, measured in points, and its rendering by Matplotlib."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from symrel.arithmetic.values import Floats
from symrel.plotting.tables import as_plain_text, new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike

FONT_SIZE = 10.0
BOX_HEIGHT = 20.0
_INK, _PAPER = "#222222", "#f4f4f4"
_MARGIN = 6.0
_BAR_POINTS = 72.0  # The width that a colour bar and its label take.
_Colours = Mapping[str, Any]


class TreeNode(NamedTuple):
    """A node of a tree: "event", "true", "false", "and", "or", "xor", "not", "vote" or "transfer".

    The ``label`` of an event is its component, and that of a gate is its name, if it has one.
    A vote is failed when ``k`` of its inputs are.
    """

    kind: str
    label: str = ""
    inputs: Sequence[TreeNode] = ()
    k: int = 0


def text_width(text: str) -> float:
    """Return how wide a label prints."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    font = FontProperties(size=FONT_SIZE)
    return float(text_to_path.get_text_width_height_descent(as_plain_text(text), font, False)[0])


def box_width(text: str) -> float:
    """Return how wide a box around a label is."""
    return max(1.05 * text_width(text) + 12, 26)


def arc(x: float, y: float, a: float, b: float, start: float = 0, stop: float = 360) -> Floats:
    """Return points on an ellipse with half-axes a and b, between two angles in degrees."""
    angles = np.radians(np.linspace(start, stop, 41))
    return np.column_stack([x + a * np.cos(angles), y + b * np.sin(angles)])


class Sketch:
    """A drawing. A shape or a label may have an ``owner``: the component whose value shades it."""

    def __init__(self) -> None:
        self._lines: list[tuple[Floats, bool]] = []
        self._shapes: list[tuple[Floats, str, bool]] = []
        self._labels: list[tuple[float, float, str, str, float]] = []

    def line(self, *points: ArrayLike, dashed: bool = False) -> None:
        """Join points."""
        self._lines.append((np.array(points, float), dashed))

    def shape(self, points: ArrayLike, owner: str = "", solid: bool = False) -> None:
        """Fill an outline."""
        self._shapes.append((np.array(points, float), owner, solid))

    def label(self, x: float, y: float, text: str, owner: str = "", size: float = 1) -> None:
        """Centre text on a point."""
        self._labels.append((x, y, text, owner, size))

    def box(self, x: float, y: float, text: str, owner: str = "", width: float = 0) -> None:
        """Centre a labelled box on a point."""
        half = np.array([(width or box_width(text)) / 2, BOX_HEIGHT / 2])
        self.shape((x, y) + half * [(-1, -1), (1, -1), (1, 1), (-1, 1)], owner)
        self.label(x, y, text, owner)

    def _extent(self) -> Floats:
        points = np.vstack([x for x, _ in self._lines] + [x for x, _, _ in self._shapes])
        return np.array([points.min(axis=0) - _MARGIN, points.max(axis=0) + _MARGIN])

    def draw(self, ax: Axes | None, shades: Mapping[str, float], label: str = "") -> Figure:
        """Render at full size in a new figure, or scaled to fit the axes given.

        ``shades`` has the values that colour the components, and ``label`` says what they are.
        """
        width, height = np.diff(self._extent(), axis=0)[0]
        bar = None
        if ax is None:
            whole = (width + _BAR_POINTS, max(height, 110)) if shades else (width, height)
            ax = new_axes(None, whole[0] / 72, whole[1] / 72)
            ax.figure.figure.set_layout_engine("none")
            ax.set_position((0, 0, width / whole[0], 1))
            if shades:
                bar = ax.figure.add_axes(((width + 8) / whole[0], 0.1, 9 / whole[0], 0.8))
        self._render(ax, _colours(ax, shades, label, bar) if shades else {})
        return ax.figure.figure

    def as_png(self) -> tuple[bytes, dict[str, int]]:
        """Render for a notebook, without opening a window or leaving a figure in pyplot."""
        from matplotlib.figure import Figure

        width, height = np.diff(self._extent(), axis=0)[0] / 72
        figure, image = Figure(figsize=(width, height)), io.BytesIO()
        self._render(figure.add_axes((0, 0, 1, 1)), {})
        figure.savefig(image, format="png", dpi=192)
        return image.getvalue(), {"width": round(96 * width)}

    def _render(self, ax: Axes, colours: _Colours) -> None:
        from matplotlib.patches import Polygon

        extent = self._extent()
        ax.set(xlim=extent[:, 0], ylim=extent[:, 1], aspect="equal")
        ax.set_axis_off()
        ax.apply_aspect()
        scale = ax.bbox.width * 72 / ax.figure.dpi / np.diff(extent[:, 0])[0]
        for points, dashed in self._lines:
            ax.plot(*points.T, "--" if dashed else "-", color=_INK, linewidth=scale, zorder=1)
        for points, owner, solid in self._shapes:
            fill = _INK if solid else colours.get(owner, _PAPER if owner else "white")
            ax.add_patch(Polygon(points, facecolor=fill, edgecolor=_INK, linewidth=scale, zorder=2))
        for x, y, text, owner, size in self._labels:
            is_dark = owner in colours and sum(colours[owner][:3]) < 1.4
            label = ax.text(x, y, as_plain_text(text), ha="center", va="center_baseline", zorder=3)
            label.set(size=FONT_SIZE * size * scale, color="white" if is_dark else _INK)


def _colours(ax: Axes, shades: Mapping[str, float], label: str, bar: Axes | None) -> _Colours:
    """Draw a colour bar, in ``bar`` or else beside ``ax``, and return each component's colour."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    finite = [value for value in shades.values() if np.isfinite(value)]
    reach = max(map(abs, finite), default=0) or 1
    is_signed = min(finite, default=0) < 0
    palette = "RdBu_r" if is_signed else "YlOrRd"
    scale = ScalarMappable(Normalize(-reach * is_signed, reach), palette)
    ax.figure.colorbar(scale, bar, ax, label=label, shrink=0.7).ax.tick_params(labelsize=8)
    known = {name: np.clip(x, -reach, reach) for name, x in shades.items() if not np.isnan(x)}
    return {name: scale.to_rgba(value) for name, value in known.items()}
