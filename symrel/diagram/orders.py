"""Candidate variable orders for a formula. No single one suits every fault tree."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator

from symrel.logic.formula import Formula, postorder


def candidate_orders(gates: list[Formula], atoms: Collection[Formula]) -> Iterator[list[Formula]]:
    """Yield distinct depth-first orders of the atoms. ``gates`` has inputs first, the top last."""
    weight = dict.fromkeys(atoms, 1)
    for gate in gates:
        weight[gate] = sum(weight[child] for child in gate.inputs)
    uses = Counter(child for gate in gates for child in gate.inputs)
    priorities: list[Callable[[Formula], int]] = [
        lambda node: node in atoms,  # Gates first.
        lambda node: -weight[node],
        lambda node: 0,  # As written.
        lambda node: -uses[node],
        lambda node: weight[node],
    ]
    seen = []
    for priority in priorities:
        order = _depth_first(gates[-1], atoms, priority)
        if order not in seen:
            seen.append(order)
            yield order


def _depth_first(
    top: Formula, atoms: Collection[Formula], priority: Callable[[Formula], int]
) -> list[Formula]:
    walk = postorder(top, lambda node: () if node in atoms else sorted(node.inputs, key=priority))
    return [node for node in walk if node in atoms]
