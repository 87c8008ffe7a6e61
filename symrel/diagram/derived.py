"""Derived functions: the envelope, the critical states, and the unions of cut sets."""

from collections.abc import Callable, Iterable, Iterator

from symrel.diagram.diagram import Diagram, too_many_nodes
from symrel.diagram.native import FunctionSpace, Handle, with_growing_capacity
from symrel.generics import T
from symrel.size_limits import python_nodes


def bottom_up(
    root: Handle, values: dict[Handle, T], children: Callable[[Handle], Iterable[Handle]]
) -> Iterator[tuple[Handle, list[T]]]:
    """Yield each node that has no value yet, with its children's. The caller stores its value."""
    pending = [(root, list(children(root)))] if root not in values else []
    while pending:
        node, below = pending[-1]
        missing = next((child for child in below if child not in values), None)
        if missing is None:
            pending.pop()
            yield node, [values[child] for child in below]
        elif len(values) > python_nodes():
            raise too_many_nodes()
        else:
            pending.append((missing, list(children(missing))))


def envelope(diagram: Diagram) -> Diagram:
    """Return the least monotone function above a function."""

    def job(capacity: int) -> Diagram:
        space = FunctionSpace(diagram.levels, capacity)
        return space.export([_closed_upward(space, diagram)[diagram.root]])

    return with_growing_capacity(job, "the coherent envelope")


def _closed_upward(space: FunctionSpace, diagram: Diagram) -> list[Handle]:
    """Return, for each node, the states that hold all the true variables of one of its paths."""
    nodes = [space.false, space.true]
    for level, low, high in diagram.rows():
        nodes.append(space.variables[level] & nodes[high] | nodes[low])
    return nodes


def critical_states(diagram: Diagram, for_failure: bool) -> Diagram:
    """Return, for each level, the states in which turning it true turns the function true.

    With ``for_failure`` false, they are those in which it turns the function false.
    """

    def job(capacity: int) -> Diagram:
        space = FunctionSpace(diagram.levels, capacity)
        function = space.compose(diagram, space.variables)
        pairs = (space.cofactors(function, level) for level in range(diagram.levels))
        return space.export([high & ~low if for_failure else low & ~high for high, low in pairs])

    return with_growing_capacity(job, "the set of critical states")


def unions_of_sets(sets: Diagram, most: int) -> Diagram:
    """Return, for each variable, the states that hold the rest of some set that has it.

    ``sets`` is a zero-suppressed diagram with one level for each variable.
    """
    what = "the union of the cut sets of each component"
    rows = list(zip(*sets.columns, strict=True))
    if sum(len(sets) - nodes.start for _, nodes in sets.layers) > most // 2:
        raise too_many_nodes(what)

    def job(capacity: int) -> Diagram:
        space = FunctionSpace(sets.levels, capacity)
        any_set = _closed_upward(space, sets)
        unions = [space.false] * sets.levels
        for own_level, nodes in sets.layers:
            having = [space.false] * nodes.start + [any_set[high] for _, _, high in rows[nodes]]
            for level, low, high in rows[nodes.stop :]:
                having.append(space.variables[level] & having[high] | having[low])
            unions[own_level] = having[sets.root]
        return space.export(unions)

    return with_growing_capacity(job, what, most)
