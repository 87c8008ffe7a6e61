"""A system as an Open-PSA file, in the part of the format that SCRAM accepts too."""

import re
from functools import reduce
from urllib.parse import quote

import numpy as np
import sympy

from symrel import symbols
from symrel.arithmetic.values import Value, as_exact, as_sympy, has_symbols
from symrel.diagram.diagram import FALSE, TRUE, Diagram
from symrel.diagram.unfold import threshold
from symrel.display.numerals import exact_text
from symrel.formats import openpsa
from symrel.formats.openpsa.operations import PeriodicTest
from symrel.formats.source import warn
from symrel.laws.parametric import Exponential, Weibull
from symrel.laws.repairable import Repairable
from symrel.logic.formula import Formula, postorder, variables
from symrel.model.common_cause import CommonCause
from symrel.model.data import Data, Stated, has_interval, time_symbol
from symrel.model.system import System
from symrel.names import listing

_IDENTIFIER = re.compile(r"[A-Za-z_]\w*(-\w+)*", re.ASCII)
_TRUTHS = ['<constant value="false"/>', '<constant value="true"/>']
_TAGS = {
    sympy.Add: "add", sympy.Mul: "mul", sympy.Pow: "pow", sympy.exp: "exp", sympy.log: "log",
    sympy.Abs: "abs", sympy.Min: "min", sympy.Max: "max", sympy.ceiling: "ceil",
    sympy.floor: "floor", sympy.sin: "sin", sympy.cos: "cos", sympy.Lt: "lt", sympy.Le: "leq",
    sympy.Gt: "gt", sympy.Ge: "geq", sympy.Eq: "eq", sympy.Ne: "df", sympy.And: "and",
    sympy.Or: "or", sympy.Not: "not",
}  # fmt: skip


class _Unwritable(Exception):
    """The format has no place for a datum."""


def as_openpsa(system: System) -> str:
    """Return the text of the file."""
    data = system.given_data
    tree, numbers = _Tree(system), _Numbers(data)
    lines, left_out = [], []
    for name in system.components:
        try:
            expression = numbers.probability(name)
        except _Unwritable:
            left_out.append(name)
            expression = numbers.value_now(name)
        identifier = tree.identifiers[name]
        remarks = _real_name(name, identifier)
        lines.append(_definition("basic-event", identifier, remarks, expression))
    if left_out:
        names = listing(left_out)
        warn(f"Open-PSA cannot hold the data of {names}; only a known number is written")
    if numbers.is_timed:
        role = {openpsa.ROLE: "time"}
        lines.append(_definition("parameter", "mission-time", role, numbers.written(data.t)))
    remarks = {openpsa.LOGIC: system.logic}
    remarks |= {openpsa.APPROXIMATION: "rare-event"} if system.is_rare_event else {}
    remarks |= {} if numbers.is_timed else {openpsa.TIME: "symbolic"}
    return "\n".join([
        '<?xml version="1.0" encoding="UTF-8"?>', "<opsa-mef>", f"  {_attributes(remarks)}",
        '  <define-fault-tree name="system">', *reversed(tree.lines), "  </define-fault-tree>",
        "  <model-data>", *lines, "  </model-data>", "</opsa-mef>", "",
    ])  # fmt: skip


def _element(tag: str, *children: str) -> str:
    return f"<{tag}>{''.join(children)}</{tag}>"


def _attributes(remarks: dict[str, str]) -> str:
    items = [f'<attribute name="{name}" value="{value}"/>' for name, value in remarks.items()]
    return _element("attributes", *items) if items else ""


def _definition(kind: str, identifier: str, remarks: dict[str, str], body: str) -> str:
    return f'    <define-{kind} name="{identifier}">{_attributes(remarks)}{body}</define-{kind}>'


def _real_name(name: str, identifier: str) -> dict[str, str]:
    return {} if name == identifier else {openpsa.NAME: quote(name, safe="", errors="replace")}


class _Tree:
    """The gates' definitions. A method that adds a gate returns the XML that refers to it."""

    def __init__(self, system: System) -> None:
        function, names = system.failure_function, system.components
        self.lines: list[str] = []
        self._gates: list[str] = []
        self._taken = {name for name in names if _IDENTIFIER.fullmatch(name)}
        self.identifiers = {i: i if i in self._taken else self._new_identifier(i) for i in names}
        self._references: dict[Formula, str] = {}
        for node in list(postorder(function.roots))[:-1]:
            self._references[node] = self._reference(node)
        top = self._references[function.failure]
        # An event that the top does not reach would be lost, and such a gate would be a second top.
        # They go into an and-gate with the constant false, which changes nothing.
        text = "".join([top, *self.lines])
        mentioned = set(re.findall(r'<(?:gate|basic-event) name="[^"]*"/>', text))
        everything = [*map(self._basic_event, names), *self._gates]
        if idle := [x for x in everything if x not in mentioned]:
            top = self._junction("or", [top, self._gate(_element("and", _TRUTHS[False], *idle))])
        if not top.startswith("<gate"):
            self._gate(top)

    def _new_identifier(self, name: str) -> str:
        """Return an identifier like the name, which the format allows and nothing else has."""
        is_valid = _IDENTIFIER.fullmatch(name)
        stem = name if is_valid else "_" + re.sub(r"\W+", "_", name, flags=re.ASCII)
        identifier, number = stem, len(self._taken)
        while identifier in self._taken:
            identifier, number = f"{stem}_{number}", number + 1
        self._taken.add(identifier)
        return identifier

    def _basic_event(self, name: str) -> str:
        return f'<basic-event name="{self.identifiers[name]}"/>'

    def _gate(self, body: str, name: str | None = None) -> str:
        identifier = self._new_identifier(name or "_gate")
        remarks = _real_name(name, identifier) if name else {openpsa.ROLE: "unnamed"}
        self.lines.append(_definition("gate", identifier, remarks, body))
        self._gates.append(f'<gate name="{identifier}"/>')
        return self._gates[-1]

    def _junction(self, kind: str, inputs: list[str]) -> str:
        neutral = _TRUTHS[kind == "and"]
        inputs = [x for x in dict.fromkeys(inputs) if x != neutral] or [neutral]
        return inputs[0] if len(inputs) == 1 else self._gate(_element(kind, *inputs))

    def _reference(self, node: Formula) -> str:
        inputs = [self._references[child] for child in node.inputs]
        match node.kind:
            case "variable":
                return self._basic_event(node.detail)
            case "constant":
                return _TRUTHS[bool(node.detail)]
            case "named":
                return self._gate(inputs[0], node.detail)
            case "not":
                return self._gate(_element("not", *inputs))
            case "and" | "or":
                return self._junction(node.kind, inputs)
            case "xor":
                return reduce(self._xor, inputs)
            case "atleast":
                return self._vote(node, inputs)
        return self._diagram(node.detail, inputs, is_monotone=node.kind == "rule")

    def _xor(self, one: str, other: str) -> str:
        return _TRUTHS[False] if one == other else self._gate(_element("xor", one, other))

    def _vote(self, node: Formula, inputs: list[str]) -> str:
        k = int(node.detail)
        if not 1 <= k <= len(inputs):
            return _TRUTHS[k < 1]
        if k in (1, len(inputs)):
            return self._junction("or" if k == 1 else "and", inputs)
        if sum(len(variables(child)) or 1 for child in node.inputs) > len(variables(node)):
            # SCRAM 0.16 miscounts a vote whose inputs turn out to be the same.
            return self._diagram(threshold(k, [1] * len(inputs)), inputs, is_monotone=True)
        return self._gate(f'<atleast min="{k}">{"".join(inputs)}</atleast>')

    def _diagram(self, diagram: Diagram, inputs: list[str], is_monotone: bool) -> str:
        """Write a decision diagram as and-gates and or-gates, a few for each of its nodes."""
        nodes = [_TRUTHS[FALSE], _TRUTHS[TRUE]]
        for level, low, high in diagram.rows():
            if_true, if_false = self._junction("and", [inputs[level], nodes[high]]), nodes[low]
            if not is_monotone:
                negated = self._gate(_element("not", inputs[level]))
                if_false = self._junction("and", [negated, if_false])
            nodes.append(self._junction("or", [if_true, if_false]))
        return nodes[diagram.root]


class _Numbers:
    """The components' data as expressions. A time that is given becomes a parameter."""

    def __init__(self, data: Data) -> None:
        self.data = data
        is_open = has_symbols(data.time) or isinstance(data.t, np.ndarray) or data.t is sympy.oo
        self.is_timed = not is_open

    def probability(self, name: str) -> str:
        datum = self.data.known.get(name)
        if datum is None:
            return ""
        if isinstance(datum, CommonCause):
            if not (total := self.probability(datum.members[0])):
                raise _Unwritable
            return _element("mul", self.written(datum.share(name, True)), total)
        if has_interval(datum):
            raise _Unwritable
        if isinstance(datum, Stated):
            value = self.written(datum.value)
            return value if datum.stem == "q" else _element("sub", self.written(1), value)
        given = {key: self.written(value) for key, value in datum.parameters.items()}
        if isinstance(datum, Exponential):
            rate = given.get("rate") or _element("div", self.written(1), given["mean"])
            return _element("exponential", rate, self.written(symbols.t))
        if isinstance(datum, Weibull):
            return _element("Weibull", *given.values(), self.written(symbols.t))
        if isinstance(datum, Repairable) and datum.parameters["failure_rate"] != 0:
            return _element("GLM", self.written(0), *given.values(), self.written(symbols.t))
        raise _Unwritable

    def value_now(self, name: str) -> str:
        """Return a component's q as a number, if it is one."""
        datum = self.data.known[name]
        if has_interval(self.data.shared_datum(datum) if isinstance(datum, CommonCause) else datum):
            return ""
        q = self.data.point([name], "failure")[name].failed
        return "" if has_symbols(q) or isinstance(q, np.ndarray) else self.written(float(q))

    def written(self, value: Value) -> str:
        if isinstance(value, np.ndarray):
            raise _Unwritable
        if isinstance(value, float):
            return f'<float value="{value!r}"/>'
        expr = value if isinstance(value, sympy.Basic) else as_sympy(as_exact(value))
        if expr.is_Float:
            return self.written(float(expr))
        if expr.is_Rational:
            return self._fraction(expr)
        if expr.is_Symbol and time_symbol(expr) and (self.is_timed or self.data.t is None):
            return '<parameter name="mission-time"/>' if self.is_timed else "<system-mission-time/>"
        if expr in (sympy.pi, sympy.E):
            return "<pi/>" if expr is sympy.pi else _element("exp", self.written(1))
        if isinstance(expr, sympy.Piecewise) and expr.args[-1].cond is sympy.true:
            cases = (_element("case", *map(self.written, x.args[::-1])) for x in expr.args[:-1])
            return _element("switch", *cases, self.written(expr.args[-1].expr))
        if isinstance(expr, PeriodicTest):
            is_brief = expr.args[6] == 0  # The five-argument form, whose tests take no time.
            arguments = [expr.args[n] for n in (0, 2, 3, 4, 10)] if is_brief else expr.args
            return _element("periodic-test", *map(self.written, arguments))
        if expr.func not in _TAGS:
            raise _Unwritable
        return _element(_TAGS[expr.func], *map(self.written, expr.args))

    def _fraction(self, number: sympy.Rational) -> str:
        """Write a decimal where that is exact, and otherwise a quotient."""
        if as_sympy(as_exact(float(number))) == number or max(abs(number.p), number.q) > 1e300:
            return self.written(float(number))
        parts = (f'<float value="{exact_text(x)}"/>' for x in number.as_numer_denom())
        return _element("div", *parts)
