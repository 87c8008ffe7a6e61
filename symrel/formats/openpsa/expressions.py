"""The values of Open-PSA expressions, as formulas in time."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import sympy

from symrel import symbols
from symrel.arithmetic.rounding import rounded
from symrel.arithmetic.values import Value, as_sympy, as_value, check_probability
from symrel.errors import TooLarge
from symrel.formats.openpsa import ROLE, operations
from symrel.formats.openpsa.definitions import Defined, Namespace, Scope
from symrel.formats.openpsa.xml_tree import XmlNode
from symrel.formats.source import errors_at, parameter_symbol
from symrel.laws.base import Law
from symrel.laws.parametric import Exponential, Weibull
from symrel.laws.repairable import Repairable
from symrel.model.data import Stated
from symrel.names import as_items, as_name, unknown

_LEAVES = ("float", "int", "bool", "system-mission-time")
_MOST_OPERATIONS = 2_000  # These two limit a formula with symbols, since SymPy recurses into it.
_DEEPEST = 50


class _Computed(NamedTuple):
    """A value, the operation and arguments that gave it, and the size of its formula."""

    expr: sympy.Expr
    tag: str = ""
    arguments: tuple[sympy.Expr, ...] = ()
    size: int = 1
    depth: int = 0


def truth_of(element: XmlNode) -> bool:
    """Read the value of a ``<constant>`` or a ``<bool>``."""
    if (text := element["value"].lower()) not in ("true", "false", "1", "0"):
        raise element.error(f"a constant is 'true' or 'false', not {element['value']!r}")
    return text in ("true", "1")


class Expressions:
    """Evaluates expressions, each once."""

    def __init__(self, parameters: Namespace, exact: bool, symbolic: bool | Iterable[str]) -> None:
        self.parameters, self._exact = parameters, exact
        self._computed: dict[XmlNode, _Computed] = {}
        self.time: Value | None = None
        for definition in parameters.by_key.values():
            if definition.element.remark(ROLE) == "time":
                self.time = self.value(definition.element.only_child, definition.scope)
                self._computed[definition.element] = _Computed(symbols.t)
        for definition in self._symbolic_parameters(symbolic):
            self._computed[definition.element] = _Computed(parameter_symbol(definition.key))

    def _symbolic_parameters(self, symbolic: bool | Iterable[str]) -> Iterator[Defined]:
        """Yield the parameters that stay symbols: those named, or all that depend on no other."""
        known = self.parameters.by_key
        if isinstance(symbolic, bool):
            for definition in known.values() if symbolic else ():
                elements = [definition.element]
                for element in elements:
                    elements += element.content
                is_derived = any(x.tag in ("parameter", "system-mission-time") for x in elements)
                if not is_derived and definition.element not in self._computed:
                    yield definition
            return
        listed = [symbolic] if isinstance(symbolic, str) else as_items(symbolic, "symbolic")
        for name in map(as_name, listed):
            if name not in known:
                raise unknown(name, known, "parameter")
            yield known[name]

    def value(self, element: XmlNode, scope: Scope) -> Value:
        """Return an expression's value, exact or in floats."""
        return self._as_value(self._evaluated(element, scope).expr, element)

    def _as_value(self, expr: sympy.Expr, element: XmlNode) -> Value:
        if expr.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.I):
            raise element.error("the expression has no real, finite value")
        if expr.is_Rational and not self._exact:
            return int(expr.p) / int(expr.q)
        return as_value(expr if self._exact else rounded(expr, 15), "the expression")

    def datum(self, element: XmlNode, scope: Scope, name: str) -> Stated | Law:
        """Return a basic event's law where its expression is one, and otherwise its probability."""
        q, tag, arguments, *_ = self._evaluated(element, scope)
        # The smaller of q and p is stored, since a float near 1 would lose the other's digits.
        stem = "p" if q.is_Rational and 1 < 2 * q <= 2 else "q"
        value = self._as_value(1 - q if stem == "p" else q, element)
        with errors_at(element.place):
            check_probability(value, f"the probability of {name!r}")
            if arguments[-1:] == (symbols.t,) and not any(x.has(symbols.t) for x in arguments[:-1]):
                match tag, [self._as_value(x, element) for x in arguments[:-1]]:
                    case "exponential", [rate]:
                        return Exponential(rate=rate).checked(name)
                    case "Weibull", [scale, shape, shift]:
                        return Weibull(scale=scale, shape=shape, shift=shift).checked(name)
                    case "GLM", [0, rate, repair_rate]:
                        return Repairable(failure_rate=rate, repair_rate=repair_rate).checked(name)
        return Stated(stem, value)

    def _evaluated(self, root: XmlNode, scope: Scope) -> _Computed:
        """Evaluate with a stack, since parameters may chain deeper than Python recurses."""
        pending: list[tuple[XmlNode, Scope]] = [(root, scope)]
        opened: dict[XmlNode, list[tuple[XmlNode, Scope]]] = {}
        while pending:
            element, scope = pending[-1]
            if element in self._computed:
                pending.pop()
            elif element in opened:
                operands = [self._computed[operand] for operand, _ in opened.pop(element)]
                self._computed[element] = self._applied(element, operands)
            else:
                opened[element] = self._operands(element, scope)
                for operand, _ in opened[element]:
                    if operand in opened:
                        names = [x["name"] for x in opened if x.tag == "define-parameter"]
                        cycle = [*names[names.index(operand["name"]) :], operand["name"]]
                        raise element.error(f"the parameters form a cycle: {' -> '.join(cycle)}")
                pending += opened[element]
        return self._computed[root]

    def _operands(self, element: XmlNode, scope: Scope) -> list[tuple[XmlNode, Scope]]:
        if element.tag == "parameter":
            definition = self.parameters.find(element, scope, "parameter")
            return [(definition.element, definition.scope)]
        if element.tag == "define-parameter":
            return [(element.only_child, scope)]
        if element.tag not in operations.OPERATIONS and element.tag not in _LEAVES:
            raise element.unsupported()
        children = element.content
        if element.tag == "switch":
            if not children or any(x.tag != "case" or len(x.content) != 2 for x in children[:-1]):
                raise element.error("<switch> takes cases of two expressions each, then a default")
            children = [*(x for case in children[:-1] for x in case.content), children[-1]]
        return [(child, scope) for child in children]

    def _applied(self, element: XmlNode, operands: list[_Computed]) -> _Computed:
        tag = element.tag
        if tag in ("parameter", "define-parameter"):
            return operands[0]
        if tag in _LEAVES:
            return _Computed(_leaf(element))
        counts, function = operations.OPERATIONS[tag]
        arguments = tuple(operand.expr for operand in operands)
        if len(arguments) not in counts:
            raise element.error(f"<{tag}> cannot take {len(arguments)} arguments")
        if tag in operations.NOT_NEGATIVE and any(x.is_negative for x in arguments):
            raise element.error(f"the arguments of <{tag}> cannot be negative")
        size = 1 + sum(operand.size for operand in operands)
        depth = 1 + max((operand.depth for operand in operands), default=0)
        try:
            expr = function(*arguments)
        except (ArithmeticError, TypeError, ValueError):
            expr = sympy.nan  # This is no error yet, for it may lie in a branch that is not taken.
        if expr.is_number:
            near = operations.approximated(expr)
            is_kept = (expr.is_Rational or (self._exact and depth < 8)) and near is not sympy.nan
            expr = expr if is_kept and not operations.is_long(expr) else near
        if expr.is_Atom:
            return _Computed(expr, tag, arguments)
        if size > _MOST_OPERATIONS or depth > _DEEPEST:
            raise TooLarge(
                f"{element.place}: a formula may have {_MOST_OPERATIONS:,} operations on symbols "
                f"or on the time, {_DEEPEST} deep; simplify it"
            )
        return _Computed(expr, tag, arguments, size, depth)


def _leaf(element: XmlNode) -> sympy.Expr:
    if element.content:
        raise element.error(f"<{element.tag}> takes no arguments")
    if element.tag == "system-mission-time":
        return symbols.t
    if element.tag == "bool":
        return sympy.Integer(truth_of(element))
    text = element["value"]
    number = as_value(text, f"{element.place}: the value of <{element.tag}>")
    if abs(number) > 1e308:
        raise element.error(f"the number {text} is out of range")
    return as_sympy(number)
