"""Formula to structure: split into modules, and search for an order in which each is small."""

import operator
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import reduce

from symrel.diagram.diagram import Diagram, too_many_nodes
from symrel.diagram.native import Functions, Node, capacities
from symrel.diagram.orders import candidate_orders
from symrel.diagram.structure import Input, Part, Structure
from symrel.diagram.unfold import threshold, unfold
from symrel.logic.formula import Formula, postorder, variable
from symrel.logic.modules import modularize

_OPERATORS = {"and": operator.and_, "or": operator.or_, "xor": operator.xor}


def build(formula: Formula) -> Structure:
    """Return the structure of a formula."""
    top, independent = modularize(formula)
    inputs: dict[Formula, Input] = {}
    constants: dict[Formula, bool] = {}
    parts: list[Part] = []
    for node in postorder(top):
        if node.kind == "variable":
            inputs[node] = node.detail
        elif node.kind == "constant":
            constants[node] = node.detail
        elif node in independent or node is top:
            diagram, atoms = _direct(node, inputs) or _searched(node, inputs, constants)
            if diagram.root < 2 and node.kind != "together":
                constants[node] = bool(diagram.root)
            else:
                inputs[node] = len(parts)
                parts.append(Part(diagram, tuple(inputs[atom] for atom in atoms)))
    if top in constants:
        return Structure((Part(unfold(constants[top], []), ()),), True)
    if top.kind == "variable":
        return Structure((Part(threshold(1, [1]), (top.detail,)),), True)
    return Structure.pruned(parts, top in independent)


def build_together(formulas: Iterable[Formula]) -> Structure:
    """Return a structure whose top has a root for each formula."""
    return build(Formula("together", tuple(formulas)))


def as_formula(structure: Structure) -> Formula:
    """Return a formula for a structure."""
    rules: list[Formula] = []
    for diagram, inputs in structure.parts:
        below = (variable(item) if isinstance(item, str) else rules[item] for item in inputs)
        rules.append(Formula("rule", tuple(below), diagram))
    return rules[-1] if structure.is_known_monotone else replace(rules[-1], kind="table")


def _direct(gate: Formula, inputs: Mapping[Formula, Input]) -> tuple[Diagram, list[Formula]] | None:
    """Build a single gate over distinct inputs, which needs no search."""
    atoms = list(gate.inputs)
    if len(set(atoms)) < len(atoms) or not all(atom in inputs for atom in atoms):
        return None
    if gate.kind in ("rule", "table"):
        return gate.detail, atoms
    need = {"and": len(atoms), "or": 1, "atleast": gate.detail}.get(gate.kind)
    return None if need is None else (threshold(need, [1] * len(atoms)), atoms)


def _searched(
    top: Formula, inputs: Mapping[Formula, Input], constants: Mapping[Formula, bool]
) -> tuple[Diagram, list[Formula]]:
    """Try each order within a capacity that grows, starting with the one that got furthest."""
    below = list(postorder(top, lambda n: () if n in inputs or n in constants else n.inputs))
    gates = [node for node in below if node not in inputs and node not in constants]
    known = {node: constants[node] for node in below if node in constants}
    orders = candidate_orders(gates, set(below).difference(gates))
    attempts = (_Attempt(gates, [a for a in order if a in inputs], known) for order in orders)
    for capacity in capacities():
        failed = []
        for attempt in attempts:
            try:
                return attempt.run(capacity), attempt.order
            except MemoryError:
                failed.append(attempt)
        failed.sort(key=lambda attempt: -attempt.gates_done)
        attempts = (attempt for attempt in failed[: max(len(failed) - 1, 2)])
    raise too_many_nodes()


class _Attempt:
    """The building of one part in one order."""

    def __init__(
        self, gates: list[Formula], order: list[Formula], constants: Mapping[Formula, bool]
    ) -> None:
        self.gates = gates
        self.order = order
        self.constants = constants
        self.gates_done = 0

    def run(self, capacity: int) -> Diagram:
        space = Functions(len(self.order), capacity)
        functions = dict(zip(self.order, space.variables, strict=True))
        functions |= {
            c: space.true if truth else space.false for c, truth in self.constants.items()
        }
        last_user = {child: gate for gate in self.gates for child in gate.inputs}
        for done, gate in enumerate(self.gates):
            self.gates_done = done
            operands = [functions[child] for child in gate.inputs]
            if gate.kind == "together":
                return space.export(operands)
            functions[gate] = _apply(space, gate, operands)
            for child in gate.inputs:
                if last_user[child] is gate:
                    functions.pop(child, None)  # So that the manager can reuse its nodes.
        return space.export([functions[self.gates[-1]]])


def _apply(space: Functions, gate: Formula, operands: list[Node]) -> Node:
    if gate.kind == "not":
        return ~operands[0]
    if gate.kind in ("rule", "table"):
        return space.compose(gate.detail, operands)
    if gate.kind == "closure":
        function = operands[0]
        for x in operands[1:]:
            after = x if gate.detail else ~x
            function |= after & (function & ~after).exists(x)
        return function
    # With the deepest operand first, each step only adds nodes on top of the result so far.
    operands.sort(key=lambda operand: -(operand.node_level() or 0))
    if gate.kind == "atleast":
        return space.compose(threshold(gate.detail, [1] * len(operands)), operands[::-1])
    return reduce(
        _OPERATORS[gate.kind], operands, space.true if gate.kind == "and" else space.false
    )
