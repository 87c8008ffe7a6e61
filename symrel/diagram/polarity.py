"""Whether a function only rises, or only falls, with a variable."""

from collections.abc import Iterable

from symrel.diagram.diagram import FALSE, TRUE, Diagram, too_many_nodes
from symrel.diagram.structure import Structure
from symrel.size_limits import python_nodes


def is_monotone(structure: Structure) -> bool:
    """Tell whether no failure ever repairs the system."""
    if structure.is_known_monotone:
        return True
    diagram = structure.top.diagram
    _, lows, highs = diagram.columns
    return _all_imply(diagram, zip(lows[2:], highs[2:], strict=True))


def negated_component(structure: Structure) -> str:
    """Return a component whose failure can repair a system that is not monotone."""
    diagram, inputs = structure.top
    _, lows, highs = diagram.columns
    item = next(
        inputs[level]
        for level, nodes in diagram.layers
        if not _all_imply(diagram, zip(lows[nodes], highs[nodes], strict=True))
    )
    while not isinstance(item, str):
        item = structure.parts[item].inputs[0]
    return item


def _all_imply(diagram: Diagram, pairs: Iterable[tuple[int, int]]) -> bool:
    """Tell whether, in every pair of nodes, the first implies the second."""
    levels, lows, highs = diagram.columns
    seen = set()
    for pair in pairs:
        pending = [pair]
        while pending:
            premise, conclusion = pair = pending.pop()
            if premise in (FALSE, conclusion) or conclusion == TRUE or pair in seen:
                continue
            if premise == TRUE or conclusion == FALSE:
                return False
            seen.add(pair)
            if len(seen) > python_nodes():
                raise too_many_nodes("the test for coherence")
            top = min(levels[premise], levels[conclusion])
            for children in (lows, highs):
                first, second = (children[n] if levels[n] == top else n for n in pair)
                pending.append((first, second))
    return True
