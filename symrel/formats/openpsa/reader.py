"""From the definitions in Open-PSA files to a system, and the record of the format."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from symrel.errors import ModelError
from symrel.formats import openpsa
from symrel.formats.files import FileFormat
from symrel.formats.openpsa.definitions import Definition, Definitions, Namespace, Scope
from symrel.formats.openpsa.expressions import Expressions, truth_of
from symrel.formats.openpsa.writer import as_openpsa
from symrel.formats.openpsa.xml_tree import Element
from symrel.formats.source import is_xml
from symrel.logic import formula
from symrel.logic.formula import Formula
from symrel.logic.gates import GateCycle, connective, link
from symrel.model.common_cause import CommonCause
from symrel.model.data import Data, as_time
from symrel.model.failure_function import FailureFunction
from symrel.model.system import System
from symrel.names import listing, natural_order, unknown

_REFERENCES = ("gate", "basic-event", "house-event", "event")
_CONNECTIVES = {
    "and": "And", "or": "Or", "xor": "Xor", "not": "Not",
    "nand": "Nand", "nor": "Nor", "iff": "Equivalent", "imply": "Implies",
}  # fmt: skip
_INPUT_COUNTS = {"not": 1, "iff": 2, "imply": 2}
_MODELS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "phi"}


def read_openpsa(paths: Sequence[Path], top: str | None, exact: bool, symbolic: Any) -> System:
    """Return the fault tree that some files define together."""
    model = Definitions(paths)
    events, root = model.events.by_key, model.roots[0]
    gates = _Gates(model.events)
    try:
        linked = link(gates.formulas)
    except GateCycle as cycle:
        raise events[cycle.gate].element.error(cycle) from None
    names = _real_names(events)
    core = FailureFunction(_renamed(linked[gates.top(top, names, paths[0])], names))

    expressions = Expressions(model.parameters, bool(exact), symbolic)
    used = set(core.components)
    known = {
        name: expressions.datum(x.element.only_child, x.scope, name)
        for key, x in events.items()
        if x.kind == "basic-event" and (name := names.get(key) or key) in used and x.element.content
    }
    time = openpsa.MISSION_TIME if expressions.time is None else expressions.time
    data = Data(known, None if root.remark(openpsa.TIME) == "symbolic" else as_time(time))
    for element, scope, members in model.groups:
        if used.intersection(members):
            core, data = _with_group(core, data, element, scope, members, expressions)
    logic = "success" if root.remark(openpsa.LOGIC) == "success" else "failure"
    if not data.depends_on_time:
        data = replace(data, t=None)
    return System(core, logic, data, root.remark(openpsa.APPROXIMATION) == "rare-event")


class _Gates:
    """Each gate's formula, in the keys of the events that it mentions."""

    def __init__(self, events: Namespace) -> None:
        self._events = events
        self._variables: dict[str, Formula] = {}
        self.formulas = {
            key: self._formula(x.element.only_child, x.scope)
            for key, x in events.by_key.items()
            if x.kind == "gate"
        }

    def top(self, wanted: str | None, names: dict[str, str | None], path: Path) -> str:
        if wanted is not None:
            keys = {path: x.key for path, x in self._events.by_path.items() if x.kind == "gate"}
            keys |= {names.get(key) or key: key for key in self.formulas}
            if wanted not in keys:
                raise unknown(wanted, self.formulas, "gate")
            return keys[wanted]
        tops = natural_order(self.formulas.keys() - self._variables.keys())
        if not tops:
            raise ModelError(f"{path} defines no gate")
        if len(tops) > 1:
            raise ModelError(
                f"{path} has several top gates; choose one of {listing(tops, 30)} as the top"
            )
        return tops[0]

    def _formula(self, root: Element, scope: Scope) -> Formula:
        elements = [root]
        for element in elements:
            elements += element.children
        formulas: dict[Element, Formula] = {}
        for element in reversed(elements):
            if element.tag not in (*_REFERENCES, "constant"):
                formulas[element] = _gate(element, [formulas[x] for x in element.children])
            elif element.children:
                raise element.error(f"<{element.tag}> takes no inputs")
            else:
                formulas[element] = self._leaf(element, scope)
        return formulas[root]

    def _leaf(self, element: Element, scope: Scope) -> Formula:
        if element.tag == "constant":
            return formula.constant(truth_of(element))
        kind = element.attributes.get("type", "event") if element.tag == "event" else element.tag
        found = self._events.find(element, scope, kind)
        if kind not in ("event", found.kind):
            problem = f"{found.key!r} is no {kind}; see its definition at {found.element.place}"
            raise element.error(problem)
        if found.kind == "house-event":
            if found.element.content and found.element.only_child.tag != "constant":
                raise found.element.only_child.unsupported()
            return formula.constant(any(map(truth_of, found.element.content)))
        if found.key not in self._variables:
            self._variables[found.key] = formula.variable(found.key)
        return self._variables[found.key]


def _gate(element: Element, inputs: list[Formula]) -> Formula:
    tag = element.tag
    if tag not in (*_CONNECTIVES, "atleast", "cardinality"):
        raise element.unsupported()
    if not inputs or len(inputs) != _INPUT_COUNTS.get(tag, len(inputs)):
        needed = _INPUT_COUNTS.get(tag, "1 or more")
        raise element.error(f"<{tag}> has {len(inputs)} inputs, and takes {needed}")
    if tag in _CONNECTIVES:
        return connective(_CONNECTIVES[tag], inputs)
    least = _count(element, "min", 0, len(inputs))
    if tag == "atleast":
        return formula.at_least(least, inputs)
    too_many = formula.at_least(_count(element, "max", least, len(inputs)) + 1, inputs)
    return formula.all_of([formula.at_least(least, inputs), formula.negation(too_many)])


def _count(element: Element, attribute: str, least: int, most: int) -> int:
    text = element[attribute]
    if not (text.isascii() and text.isdigit() and len(text) < 10 and least <= int(text) <= most):
        raise element.error(
            f"<{element.tag}> needs {attribute} from {least} to {most}, not {text!r}"
        )
    return int(text)


def _real_names(events: dict[str, Definition]) -> dict[str, str | None]:
    """Return the names that ``write`` had to replace. A gate of its own making has None."""
    names: dict[str, str | None] = {}
    taken = {key for key, x in events.items() if x.kind == "basic-event"}
    for key, x in events.items():
        if x.kind == "gate" and x.element.remark(openpsa.ROLE) == "unnamed":
            names[key] = None
        elif encoded := x.element.remark(openpsa.NAME):
            names[key] = name = unquote(encoded, errors="replace")
            if x.kind == "basic-event" and name != key:
                if name in taken:
                    raise x.element.error(f"two basic events have the name {name!r}")
                taken.add(name)
    return names


def _renamed(root: Formula, names: dict[str, str | None]) -> Formula:
    def renamed(node: Formula, inputs: list[Formula]) -> Formula:
        if node.kind not in ("variable", "named") or node.detail not in names:
            return node.with_inputs(inputs)
        name = names[node.detail]
        return inputs[0] if name is None else Formula(node.kind, tuple(inputs), name)

    return formula.fold(root, renamed) if names else root


def _with_group(
    core: FailureFunction,
    data: Data,
    element: Element,
    scope: Scope,
    members: list[str],
    values: Expressions,
) -> tuple[FailureFunction, Data]:
    if (model := _MODELS.get(element["model"])) is None:
        raise element.error(unknown(element["model"], _MODELS, "common-cause model"))
    parts = [part for part in element.content if part.tag != "members"]
    tags = [part.tag for part in parts]
    if tags not in (["distribution", "factors"], ["distribution", "factor"]):
        raise element.error("a common-cause group takes <members>, <distribution> and its factors")
    total = values.datum(parts[0].only_child, scope, element["name"])
    first = {"beta": len(members), "mgl": 2}.get(model, 1)
    by_level: dict[int, Any] = {}
    level = first - 1
    for factor in parts[1].content if tags[1] == "factors" else parts[1:]:
        level = (
            _count(factor, "level", first, len(members))
            if "level" in factor.attributes
            else level + 1
        )
        if factor.tag != "factor" or level in by_level:
            raise factor.error("each level takes one <factor>")
        by_level[level] = values.value(factor.only_child, scope)
    if sorted(by_level) != list(range(first, first + len(by_level))) or not by_level:
        raise element.error(f"the factors must have the levels from {first} on, without a gap")
    factors = [by_level[level] for level in sorted(by_level)]
    try:
        given = factors[0] if model == "beta" and len(factors) == 1 else factors
        group = CommonCause.of(natural_order(members), {model: given})
    except ModelError as error:
        raise element.error(error) from None
    data = replace(data, known={**data.known, **dict.fromkeys(members, total)}).with_group(group)
    gates = {name: gate for name, gate in group.gates().items() if name in core.components}
    return core.substituted(gates), data


FileFormat("openpsa", [".xml", ".opsa"], read_openpsa, as_openpsa, is_xml).register()
