"""The Open-PSA Model Exchange Format: fault trees with constant probabilities."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from symrel.algebra.values import Value, as_value, check_probability
from symrel.errors import ModelError
from symrel.formats.xml_tree import Element, parse
from symrel.logic import formula
from symrel.logic.formula import Formula
from symrel.logic.gates import connective, link
from symrel.model.core import Core
from symrel.model.system import System
from symrel.names import listing, natural_order, unknown

_CONTAINERS = ("define-fault-tree", "model-data")
_DEFINITIONS = ("define-gate", "define-basic-event", "define-house-event")
_REFERENCES = ("gate", "basic-event", "house-event", "event")
_REMARKS = ("label", "attributes")
_CONNECTIVES = {
    "and": "And", "or": "Or", "xor": "Xor", "not": "Not",
    "nand": "Nand", "nor": "Nor", "iff": "Equivalent", "imply": "Implies",
}  # fmt: skip
_INPUT_COUNTS = {"not": 1, "iff": 2, "imply": 2}


def read_openpsa(paths: Sequence[Path], top: str | None, exact: bool) -> System:
    """Return the fault tree that some files define together."""
    model = _Model(paths)
    gates = {name: model.formula(_only_child(x)) for name, x in model.of_kind("gate").items()}
    try:
        linked = link(gates)
    except ModelError as error:
        raise ModelError(f"{paths[0]}: {error}") from None
    core = Core(linked[_top(gates, top, paths[0])])
    events = model.of_kind("basic-event")
    q = {name: _probability(x, exact) for name, x in events.items() if _content(x)}
    wanted = {name: q[name] for name in core.components if name in q}
    return System(core, "failure").given(q=wanted, exact=exact)


def _top(gates: dict[str, Formula], top: str | None, path: Path) -> str:
    if top is not None:
        if top not in gates:
            raise unknown(top, gates, "gate")
        return top
    tops = natural_order(set(gates).difference(*map(formula.variables, gates.values())))
    if not tops:
        raise ModelError(f"{path} defines no gate")
    if len(tops) > 1:
        raise ModelError(f"{path} has several top gates; choose one of {listing(tops)} as the top")
    return tops[0]


class _Model:
    """The definitions of events, which share one namespace."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self._defined: dict[str, Element] = {}
        for path in paths:
            for definition in _definitions(parse(path)):
                name = definition["name"]
                if (first := self._defined.setdefault(name, definition)) is not definition:
                    raise definition.error(f"{name!r} is defined already, at {first.place}")

    def of_kind(self, kind: str) -> dict[str, Element]:
        return {name: x for name, x in self._defined.items() if x.tag == f"define-{kind}"}

    def formula(self, root: Element) -> Formula:
        elements = [root]
        for element in elements:
            elements += element.children
        formulas: dict[Element, Formula] = {}
        for element in reversed(elements):
            formulas[element] = self._gate(element, [formulas[x] for x in element.children])
        return formulas[root]

    def _gate(self, element: Element, inputs: list[Formula]) -> Formula:
        tag = element.tag
        if tag in (*_REFERENCES, "constant"):
            if inputs:
                raise element.error(f"<{tag}> takes no inputs")
            return _constant(element) if tag == "constant" else self._reference(element)
        if tag not in (*_CONNECTIVES, "atleast", "cardinality"):
            raise _unsupported(element)
        if not inputs or len(inputs) != _INPUT_COUNTS.get(tag, len(inputs)):
            needed = _INPUT_COUNTS.get(tag, "1 or more")
            raise element.error(f"<{tag}> has {len(inputs)} inputs, and takes {needed}")
        if tag in _CONNECTIVES:
            return connective(_CONNECTIVES[tag], inputs)
        least = _count(element, "min", 1 if tag == "atleast" else 0, len(inputs))
        if tag == "atleast":
            return formula.at_least(least, inputs)
        too_many = formula.at_least(_count(element, "max", least, len(inputs)) + 1, inputs)
        return formula.all_of([formula.at_least(least, inputs), formula.negation(too_many)])

    def _reference(self, element: Element) -> Formula:
        name = element["name"]
        kind = element.attributes.get("type", "event") if element.tag == "event" else element.tag
        if (definition := self._defined.get(name)) is None:
            raise element.error(unknown(name, self._defined, kind.replace("-", " ")))
        if kind != "event" and definition.tag != f"define-{kind}":
            raise element.error(f"{name!r} is no {kind}; see its definition at {definition.place}")
        if definition.tag != "define-house-event":
            return formula.variable(name)
        return (
            _constant(_only_child(definition)) if _content(definition) else formula.constant(False)
        )


def _definitions(root: Element) -> Iterator[Element]:
    if root.tag != "opsa-mef":
        raise root.error(f"expected the root element <opsa-mef> but found <{root.tag}>")
    for container in _content(root):
        for element in _content(container) if container.tag in _CONTAINERS else [container]:
            if element.tag not in _DEFINITIONS:
                raise _unsupported(element)
            yield element


def _content(element: Element) -> list[Element]:
    return [child for child in element.children if child.tag not in _REMARKS]


def _only_child(definition: Element) -> Element:
    content = _content(definition)
    if len(content) != 1:
        raise definition.error(f"{definition['name']!r} needs one definition, not {len(content)}")
    return content[0]


def _constant(element: Element) -> Formula:
    if element.tag != "constant":
        raise _unsupported(element)
    if element["value"] not in ("true", "false", "1", "0"):
        raise element.error(f"a constant is 'true' or 'false', not {element['value']!r}")
    return formula.constant(element["value"] in ("true", "1"))


def _count(element: Element, attribute: str, least: int, most: int) -> int:
    text = element[attribute]
    if not (text.isascii() and text.isdigit() and len(text) < 10 and least <= int(text) <= most):
        raise element.error(
            f"<{element.tag}> needs {attribute} from {least} to its {most} inputs, not {text!r}"
        )
    return int(text)


def _probability(definition: Element, exact: bool) -> Value:
    element = _only_child(definition)
    if element.tag not in ("float", "int"):
        raise _unsupported(element)
    what, text = f"the probability of {definition['name']!r}", element["value"]
    try:
        value = as_value(text, what)
        check_probability(value, what)
    except ModelError as error:
        raise element.error(error) from None
    return value if exact else float(value)


def _unsupported(element: Element) -> ModelError:
    return element.error(f"<{element.tag}> is not supported here")
