"""Draw a system: choose the kind of drawing, and turn its formula into a tree to lay out."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from symrel.arithmetic.values import Result
from symrel.diagram.build import flat
from symrel.display.ordering import SortKey
from symrel.display.table import Columns, Table
from symrel.drawing.blocks import block_diagram
from symrel.drawing.fault_tree import fault_tree
from symrel.drawing.graphs import decision_diagram, network
from symrel.drawing.sketch import Sketch, TreeNode
from symrel.errors import ModelError, TooLarge
from symrel.logic.formula import Formula, all_of, any_of, negation, postorder, variable
from symrel.model.failure_function import FailureFunction
from symrel.model.system import System, as_system
from symrel.names import check_choice, natural_key, shown
from symrel.plotting.tables import as_floats, measure_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Shade = Callable[[System], Table] | Mapping[str, Result]
"""A measure, or its value for each component."""

KINDS = ("blocks", "tree", "network", "diagram")
_MOST_SYMBOLS = 400
_DEEPEST = 60


def draw(
    system: System, kind: str | None = None, ax: Axes | None = None, shade: Shade | None = None
) -> Figure:
    """Draw a system.

    Parameters
    ----------
    system
        A ``System``. Other models have no structure to draw.
    kind
        "blocks", "tree" (a fault tree), "network" or "diagram" (a decision diagram). The default
        follows the way in which the system was stated. In a decision diagram, a solid edge is
        taken where the component is failed in failure logic, and where it works in success logic.
    ax
        The Matplotlib axes to fit the drawing into. By default a new figure of its size is made.
    shade
        A measure such as ``sr.birnbaum``, or a table, whose values colour the components.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that holds the drawing.

    Examples
    --------
    >>> figure = sr.draw(sr.examples.bridge(), shade=sr.shapley)
    """
    sketch = sketch_of(as_system(system).failure_function, system.logic, kind)
    if shade is None:
        return sketch.draw(ax, {})
    table = shade(system) if callable(shade) else shade
    if not isinstance(table, Mapping) or isinstance(table, Columns):
        raise ModelError(f"shade takes a measure or a table of numbers, not {shown(shade)}")
    table = table if isinstance(table, Table) else Table(table)
    shades = {name: as_floats(name, value) for name, value in table.items()}
    if any(value.ndim for value in shades.values()):
        raise ModelError("shade takes one number for each component")
    label = measure_label(table.title, table.symbol)
    return sketch.draw(ax, {name: float(value) for name, value in shades.items()}, label)


def sketch_of(
    function: FailureFunction, logic: str, kind: str | None, most: int = _MOST_SYMBOLS
) -> Sketch:
    """Lay out a system. The default kind follows the way in which it was stated."""
    if len(function.components) > most:
        raise _too_large(most)
    has_negation = any(node.kind in ("not", "xor", "table") for node in postorder(function.failure))
    if kind is None:
        is_tree = logic == "failure" or has_negation
        kind = "network" if function.network else "tree" if is_tree else "blocks"
    check_choice(kind, KINDS, "kind")
    if kind == "network":
        if function.network is None:
            raise ModelError("only a system made by network() can be drawn as one")
        return network(function.network)
    if kind == "diagram":
        diagram, names = flat(function.failure)
        if len(diagram) > most:
            raise _too_large(most)
        if logic == "failure":
            return decision_diagram(diagram, names, ("works", "failed"))
        return decision_diagram(diagram.dual(), names, ("failed", "works"))
    if kind == "blocks" and has_negation:
        raise ModelError("a block diagram cannot show a negation; use kind='tree'")
    top = _Unfolding(kind == "tree", most).node(function.failure, 0)
    return fault_tree(top) if kind == "tree" else block_diagram(top)


def _too_large(most: int) -> TooLarge:
    return TooLarge(f"the drawing would have more than {most} symbols; draw a part of the system")


class _Unfolding:
    """Turns a formula into a tree. A fault tree shows a repeated gate once, then by a triangle."""

    def __init__(self, is_fault_tree: bool, most: int) -> None:
        self._is_fault_tree, self._most, self._count = is_fault_tree, most, 0
        self._drawn: set[Formula] = set()

    def node(self, formula: Formula, depth: int) -> TreeNode:
        self._count += 1
        if self._count > self._most or depth > _DEEPEST:
            raise _too_large(self._most)
        kind = formula.kind
        if kind == "variable":
            return TreeNode("event", formula.detail)
        if kind == "constant":
            return _constant(formula.detail)
        if kind in ("rule", "table"):
            return self.node(self._by_sets(formula), depth)
        if kind == "named" and self._is_fault_tree and formula in self._drawn:
            return TreeNode("transfer", formula.detail)
        inputs = [self.node(child, depth + 1) for child in formula.inputs]
        if kind == "named":
            self._drawn.add(formula)
            if self._is_fault_tree and inputs[0].label:  # One gate cannot show two names.
                return TreeNode("or", formula.detail, inputs)
            return inputs[0]._replace(label=formula.detail) if self._is_fault_tree else inputs[0]
        if kind in ("and", "or") and len(inputs) < 2:
            return inputs[0] if inputs else _constant(kind == "and")
        if kind == "atleast":
            return TreeNode("vote", "", inputs, formula.detail)
        return TreeNode(kind, "", inputs)

    def _by_sets(self, rule: Formula) -> Formula:
        """Give gates to a part that has none: by its cut sets, or for blocks by its path sets."""
        places = [variable(str(n)) for n in range(len(rule.inputs))]
        function = FailureFunction(rule.with_inputs(places))
        sets = (function if self._is_fault_tree else function.dual).prime_sets
        if sets.count() > self._most:
            raise _too_large(self._most)

        def literal(place: object, truth: bool) -> Formula:
            child = rule.inputs[int(str(place))]
            return child if truth else negation(child)

        def key(child: Formula) -> SortKey:
            return natural_key(child.detail if child.kind == "variable" else "")

        groups = [sorted((literal(*x) for x in members), key=key) for members in sets.listed()]
        groups.sort(key=lambda group: (len(group), list(map(key, group))))
        return any_of(map(all_of, groups)) if self._is_fault_tree else all_of(map(any_of, groups))


def _constant(truth: bool) -> TreeNode:
    return TreeNode("true", "true") if truth else TreeNode("false", "false")
