"""Rewrite a formula so that its independent parts stand out, and find them.

A module is a gate whose variables occur nowhere else. It gets a diagram of its own, and counts
as one variable in its parent's. Only gates without negations are taken, so every diagram but
the top one is monotone. The test by visit dates is Dutuit and Rauzy's (1996).
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from symrel.logic.formula import Formula, fold, postorder

_JUNCTIONS = ("and", "or")
_NOT_MONOTONE = ("not", "xor", "table", "closure", "together")
_ROUNDS = 4  # Merging twins can make new twins; later rounds rarely find any.


def modularize(root: Formula) -> tuple[Formula, set[Formula]]:
    """Return an equivalent formula, and those of its nodes that are variables or modules."""
    root = _flatten(_share(root))
    for _ in range(_ROUNDS):
        merged = _merge_twins(root)
        if merged is root:
            break
        root = _flatten(_share(merged))
    root = _group_private_inputs(root)
    return root, _Visits(root).independent


def _share(root: Formula) -> Formula:
    """Drop trivial gates, and make equal subformulas one node."""
    known: dict[Hashable, Formula] = {}

    def shared(node: Formula, inputs: list[Formula]) -> Formula:
        kind, detail = node.kind, node.detail
        if kind == "atleast" and detail in (1, len(inputs)):
            kind, detail = "or" if detail == 1 else "and", None
        if kind in _JUNCTIONS:
            inputs = list(dict.fromkeys(inputs))
        if kind in ("and", "or", "xor", "named") and len(inputs) == 1:
            return inputs[0]
        if kind == "not" and inputs[0].kind == "not":
            return inputs[0].inputs[0]
        key = kind, detail, frozenset(inputs) if kind in _JUNCTIONS else tuple(inputs)
        return known.setdefault(key, Formula(kind, tuple(inputs), detail))

    return fold(root, shared)


def _flatten(root: Formula) -> Formula:
    """Merge each junction into its only parent, where that is of the same kind."""
    uses = Counter(child for node in postorder(root) for child in node.inputs)
    flat_inputs: dict[Formula, list[Formula]] = {}

    def absorb(node: Formula) -> list[Formula]:
        inputs, pending = [], list(reversed(node.inputs))
        while pending:
            child = pending.pop()
            if child.kind == node.kind and child.kind in _JUNCTIONS and uses[child] == 1:
                pending.extend(reversed(child.inputs))
            else:
                inputs.append(child)
        flat_inputs[node] = list(dict.fromkeys(inputs)) if node.kind in _JUNCTIONS else inputs
        return flat_inputs[node]

    flat: dict[Formula, Formula] = {}
    for node in postorder(root, absorb):
        flat[node] = node.with_inputs(flat[child] for child in flat_inputs[node])
    return flat[root]


def _merge_twins(root: Formula) -> Formula:
    """Join independent nodes that always occur together, in several junctions of one kind."""
    visits = _Visits(root)
    twins: dict[tuple[Formula, ...], list[Formula]] = defaultdict(list)
    for node, parents in visits.parents.items():
        if len(parents) > 1 and node in visits.independent:
            kinds = {parent.kind for parent in parents}
            if kinds in ({"and"}, {"or"}):
                twins[tuple(parents)].append(node)
    group_of = {node: group for group in twins.values() if len(group) > 1 for node in group}
    new: dict[Formula, Formula] = {}
    joined: dict[Formula, Formula] = {}
    for node in postorder(root):
        for child in node.inputs:
            if child in group_of and child not in joined:
                gate = Formula(node.kind, tuple(new[twin] for twin in group_of[child]))
                joined.update(dict.fromkeys(group_of[child], gate))
        new[node] = node.with_inputs(joined.get(child) or new[child] for child in node.inputs)
    return new[root]


def _group_private_inputs(root: Formula) -> Formula:
    """Give the inputs of a junction that share nothing with the rest a gate of their own."""
    visits = _Visits(root)

    def grouped(node: Formula, inputs: list[Formula]) -> Formula:
        if node.kind not in _JUNCTIONS:
            return node.with_inputs(inputs)
        new = dict(zip(node.inputs, inputs, strict=True))

        def joined(nodes: list[Formula]) -> Formula:
            return nodes[0] if len(nodes) == 1 else Formula(node.kind, tuple(nodes))

        clusters = list(visits.private_clusters(node))
        private = [joined([new[child] for child in cluster]) for cluster in clusters]
        for cluster in clusters:
            for child in cluster:
                del new[child]
        if not private:
            return node.with_inputs(inputs)
        return joined([joined(private), *new.values()])

    return fold(root, grouped)


class _Span(NamedTuple):
    first: int
    last: int


class _Visits:
    """When a depth-first walk meets each node, and what follows from that."""

    def __init__(self, root: Formula) -> None:
        self.parents: dict[Formula, list[Formula]] = defaultdict(list)
        self.inside: dict[Formula, _Span] = {}  # From entering the node to leaving it.
        self.reach: dict[Formula, _Span] = {}  # Every meeting with it or anything below it.
        self.monotone: set[Formula] = set()
        self.independent: set[Formula] = set()
        last_met = self._walk(root)
        for node, inside in self.inside.items():
            below = [self.reach[child] for child in node.inputs]
            first = min([inside.first, *(span.first for span in below)])
            last = max([inside.last, *(span.last for span in below)])
            self.reach[node] = _Span(first, max(last, last_met[node]))
            for child in node.inputs:
                self.parents[child].append(node)
            if node.kind not in _NOT_MONOTONE and self.monotone.issuperset(node.inputs):
                self.monotone.add(node)
                if (first, last) == inside:
                    self.independent.add(node)

    def _walk(self, root: Formula) -> dict[Formula, int]:
        clock = 0
        last_met = {root: clock}
        stack = [(root, clock, iter(root.inputs))]
        while stack:
            node, entered, pending = stack[-1]
            clock += 1
            child = next(pending, None)
            if child is None:
                self.inside[node] = _Span(entered, clock)
                stack.pop()
                continue
            if child not in last_met:
                stack.append((child, clock, iter(child.inputs)))
            last_met[child] = clock
        return last_met

    def private_clusters(self, gate: Formula) -> Iterator[list[Formula]]:
        """Yield the groups of a gate's inputs that share no variable with anything else."""
        clusters: list[tuple[list[Formula], _Span]] = []
        for child in sorted(gate.inputs, key=self.reach.__getitem__):
            span = self.reach[child]
            if child in self.independent and len(self.parents[child]) == 1:
                yield [child]
            elif clusters and span.first <= clusters[-1][1].last:
                members, so_far = clusters.pop()
                members.append(child)
                clusters.append((members, _Span(so_far.first, max(so_far.last, span.last))))
            else:
                clusters.append(([child], span))
        inside = self.inside[gate]
        for members, span in clusters:
            is_private = inside.first < span.first and span.last < inside.last
            if is_private and self.monotone.issuperset(members):
                yield members
