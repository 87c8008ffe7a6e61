"""Galileo (.dft) files, as far as they hold static fault trees."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import sympy

from symrel.arithmetic.rounding import rounded
from symrel.arithmetic.values import Value, as_sympy, as_value, check_probability
from symrel.errors import ModelError
from symrel.formats.files import FileFormat
from symrel.formats.source import error_at, errors_at, is_xml, parameter_symbol, read_text, warn
from symrel.laws.base import Law
from symrel.laws.parametric import Exponential, Gamma, Lognormal, Weibull
from symrel.laws.repairable import Repairable
from symrel.logic.formula import Formula, all_of, any_of, at_least, variable
from symrel.logic.gates import GateCycle, link
from symrel.model.failure_function import FailureFunction
from symrel.model.system import System
from symrel.names import listing, unknown

_TOKEN = re.compile(
    r'//[^\n]*|/\*.*?\*/|"(?P<quoted>[^"\n]*)"|(?P<bad>"|/\*)|(?P<word>[;=]|(?:[^\s;="/]|/(?![/*]))+)',
    re.DOTALL,
)
_VOTE = re.compile(r"([0-9]{1,9})of([0-9]{1,9})|vot([0-9]{1,9})")
_DYNAMIC = re.compile(r"(pand|por|wsp|csp|hsp|spare|seq|mutex|fdep|pdep)\b.*")
_PIECE = re.compile(r"[0-9.]+(?:[eE][-+]?[0-9]+)?|\w+|\S")
_PASSED_OVER = ("cov", "res", "interval")
_LONGEST_EXPRESSION = 200


class _Statement(NamedTuple):
    """The words up to a semicolon. A first word in quotes is a name, and never a keyword."""

    words: list[str]
    path: Path
    line: int
    starts_quoted: bool

    def error(self, problem: object) -> ModelError:
        return error_at(self.path, self.line, problem)


def read_galileo(paths: Sequence[Path], top: str | None, exact: bool) -> System:
    """Return the fault tree that some files define together."""
    tops: list[_Statement] = []
    defined: dict[str, _Statement] = {}
    parameters: dict[str, sympy.Symbol] = {}
    for statement in (x for path in paths for x in _statements(path)):
        first, *rest = statement.words
        if first in ("toplevel", "param") and not statement.starts_quoted:
            if len(rest) != 1:
                raise statement.error(f"{first} takes one name; is a ';' missing?")
            if first == "toplevel":
                tops.append(statement)
            else:
                parameters[rest[0]] = parameter_symbol(rest[0])
        elif (earlier := defined.setdefault(first, statement)) is not statement:
            raise statement.error(f"{first!r} is defined already, on line {earlier.line}")
    gates = {name: _gate(x, defined) for name, x in defined.items() if not _is_event(x)}
    data = {name: _datum(x, parameters, exact) for name, x in defined.items() if name not in gates}
    try:
        linked = link(gates)
    except GateCycle as cycle:
        raise defined[cycle.gate].error(cycle) from None
    name = _toplevel(tops, defined, paths[0]) if top is None else top
    if name not in defined:
        raise unknown(name, defined, "gate")
    system = System(FailureFunction(linked.get(name) or variable(name)), "failure")
    laws = {i: data[i] for i in system.components if isinstance(data[i], Law)}
    return system.given(lifetime=laws, q={i: data[i] for i in system.components if i not in laws})


def _statements(path: Path) -> Iterator[_Statement]:
    text = read_text(path)
    statement, line, position = None, 1, 0
    for token in _TOKEN.finditer(text):
        line, position = line + text.count("\n", position, token.start()), token.start()
        if token["bad"]:
            raise error_at(path, line, f"this {token[0]} is never closed")
        if token["quoted"] == "":
            raise error_at(path, line, "a name cannot be empty")
        if token["word"] == ";":
            yield from [statement] if statement else []
            statement = None
        elif word := token["word"] or token["quoted"]:
            statement = statement or _Statement([], path, line, not token["word"])
            statement.words.append(word)
    if statement:
        raise statement.error("this statement does not end with ';'")


def _toplevel(tops: list[_Statement], defined: dict[str, _Statement], path: Path) -> str:
    if len(tops) != 1:
        raise tops[1].error("a second toplevel") if tops else ModelError(f"{path} has no toplevel")
    if (name := tops[0].words[1]) not in defined:
        raise tops[0].error(unknown(name, defined, "gate"))
    return name


def _is_event(statement: _Statement) -> bool:
    """Tell a basic event, ``name key=value ...``, from a gate, such as ``name pdep=0.3 ...``."""
    words = statement.words
    return words[2:3] == ["="] and not _DYNAMIC.fullmatch(words[1].lower())


def _gate(statement: _Statement, defined: dict[str, _Statement]) -> Formula:
    name, *rest = statement.words
    kind, children = rest[0].lower() if rest else "", rest[1:]
    if dynamic := _DYNAMIC.fullmatch(kind):
        problem = f"{name!r} is a dynamic gate ({dynamic[1]}); only static trees are read"
        raise statement.error(problem)
    vote = _VOTE.fullmatch(kind)
    if not children or not (vote or kind in ("and", "or")):
        problem = f"{name!r} needs and, or or KofN with inputs, or data such as lambda="
        raise statement.error(problem)
    for child in children:
        if child not in defined:
            raise statement.error(unknown(child, defined, "event"))
    inputs = list(map(variable, children))
    if not vote:
        return all_of(inputs) if kind == "and" else any_of(inputs)
    k, n = int(vote[1] or vote[3]), int(vote[2] or len(inputs))
    if not 1 <= k <= n == len(inputs):
        raise statement.error(f"{name!r} is {kind}, but has {len(inputs)} inputs")
    return at_least(k, inputs)


def _datum(statement: _Statement, parameters: dict[str, sympy.Symbol], exact: bool) -> Law | Value:
    """Return a basic event's lifetime law, or its probability."""
    name, *words = statement.words
    keys = [place - 1 for place, word in enumerate(words) if word == "="]
    given: dict[str, Value] = {}
    with errors_at(f"{statement.path}, line {statement.line}: in {name!r}"):
        for start, stop in zip(keys, [*keys[1:], len(words)], strict=True):
            if (key := words[start].lower()) in given:
                raise ModelError(f"{key} is given twice")
            value = _ValueParser(" ".join(words[start + 2 : stop]), parameters).value()
            is_count = key in ("phases", "repl")
            given[key] = as_value(value if exact or is_count else rounded(value, 15), key)
        if passed := [key for key in _PASSED_OVER if given.pop(key, None) is not None]:
            warn(str(statement.error(f"passed over in {name!r}: {listing(passed)}")))
        given.pop("dorm", None)  # Dormancy matters only under a spare gate.
        if given.pop("repl", 1) != 1:
            raise ModelError("repl is not supported; write each replica as an event")
        law = _law(given)
        return law.checked(name) if isinstance(law, Law) else law


def _law(given: dict[str, Value]) -> Law | Value:
    match sorted(given):
        case ["prob"]:
            check_probability(given["prob"], "prob")
            return given["prob"]
        case ["lambda"]:
            return Exponential(rate=given["lambda"])
        case ["lambda", "repair"]:
            return Repairable(failure_rate=given["lambda"], repair_rate=given["repair"])
        case ["lambda", "phases"] if as_sympy(given["phases"]).is_Integer:
            return Gamma(shape=given["phases"], rate=given["lambda"])
        case ["rate", "shape"]:
            return Weibull(scale=given["rate"], shape=given["shape"])
        case ["mean", "stddev"]:
            return Lognormal(mu=given["mean"], sigma=given["stddev"])
    raise ModelError(
        f"{listing(given) or 'nothing'} is no law; give prob, lambda, lambda and repair, "
        "lambda and whole phases, shape and rate, or mean and stddev"
    )


class _ValueParser:
    """Reads numbers and declared parameters that are joined by + - * / and brackets."""

    def __init__(self, text: str, parameters: dict[str, sympy.Symbol]) -> None:
        if len(text) > _LONGEST_EXPRESSION:
            raise ModelError(f"a value has at most {_LONGEST_EXPRESSION} characters")
        self._text, self.parameters = text, parameters
        self._pieces = ["", *reversed(_PIECE.findall(text))]  # A stack, where "" ends the text.

    def value(self, until: str = "") -> sympy.Expr:
        """Read a sum, and then the piece that must end it."""
        total = self._product()
        while self._pieces[-1] in ("+", "-"):
            total += self._product()  # The sign is read with the factor.
        if self._pieces.pop() != until:
            raise ModelError(f"cannot read the value {self._text!r}; is a ';' missing?")
        return total

    def _product(self) -> sympy.Expr:
        product = self._factor()
        while self._pieces[-1] in ("*", "/"):
            power = 1 if self._pieces.pop() == "*" else -1
            product *= self._factor() ** power
        return product

    def _factor(self) -> sympy.Expr:
        piece = self._pieces.pop()
        if piece in ("+", "-"):
            return self._factor() * (1 if piece == "+" else -1)
        if piece == "(":
            return self.value(until=")")
        if piece.isidentifier():
            if piece not in self.parameters:
                raise unknown(piece, self.parameters, "param")
            return self.parameters[piece]
        return as_sympy(as_value(piece, "a value"))


def _is_galileo(text: str) -> bool:
    return "toplevel" in text and not is_xml(text)


FileFormat("galileo", [".dft"], read_galileo, recognises=_is_galileo).register()
