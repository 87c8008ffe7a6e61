"""A derivation while it is written, and once it is done."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy

from symrel import symbols
from symrel.arithmetic.evaluation import SHORT_FORMS, reshaped
from symrel.arithmetic.values import Result, as_sympy
from symrel.arithmetic.where import length_of_all, substituted_in_all
from symrel.derivation.writing import Form, named, value, vector
from symrel.display.grid import Chain, Shown
from symrel.display.notation import with_subscript
from symrel.display.printers import Latex
from symrel.errors import ModelError, TooLong
from symrel.logic.formula import Formula, constant, fold
from symrel.model.evaluator import Evaluator
from symrel.model.failure_function import FailureFunction
from symrel.model.system import System
from symrel.model.types import as_group

MOST_TERMS = 400
_MOST_SYMBOLS = 2_000


@dataclass(frozen=True)
class Step:
    """One line of a derivation: why it holds, and its value at the system's data."""

    reason: str
    expr: Any
    _written: Form = field(repr=False, compare=False)


@dataclass(frozen=True, repr=False)
class Derivation(Shown):
    """What ``derive`` returns: ``steps`` that equal each other, and the measure's ``result``."""

    steps: tuple[Step, ...]
    result: Result
    _lhs: Form

    def _display_(self) -> Chain:
        return Chain(self._lhs.written, [(x.reason, x._written.written) for x in self.steps])


class Worksheet:
    """The steps so far. They are written in symbols; ``values`` puts the data into them."""

    def __init__(self, system: System, names: Sequence[Any], logic: str | None = None) -> None:
        self.system, self.plain = system, system.symbolic()
        self.items, self.is_failure = list(names), (logic or system.logic) == "failure"
        self.letter, self.stem = ("Q", "q") if self.is_failure else ("h", "p")
        self.is_short = system.form in SHORT_FORMS
        self.evaluator = Evaluator(system, logic)
        self.values: dict[Any, sympy.Expr] = {}
        for name, pair in self.evaluator.point.items():
            if name in system.given_data.known:
                self.assign(dict(zip((symbols.q(name), symbols.p(name)), pair, strict=True)))
        self._steps: list[Step] = []

    def assign(self, values: Mapping[Any, Any]) -> None:
        """Give symbols their values."""
        if any(isinstance(x, np.ndarray) for x in values.values()):
            raise ModelError("a derivation needs single numbers or symbols, not arrays")
        self.values |= {s: as_sympy(x) for s, x in values.items() if as_sympy(x) != s}

    @property
    def name(self) -> str:
        """The one component that the derivation is about."""
        if len(self.items) != 1:
            raise ModelError("name one component, as in derive(sr.birnbaum, system, 'A')")
        return as_group(self.items, self.system.components)[0]

    def x(self, name: str) -> sympy.Symbol:
        """Return a component's variable."""
        return symbols.subscripted(self.stem, name)

    def polynomial(self, separate: bool = False) -> sympy.Expr:
        """Return Q or h in symbols, in the system's form."""
        G = self._polynomial_of(self.plain, separate)
        if self.is_short and length_of_all([G]) > _MOST_SYMBOLS:
            raise TooLong(
                f"a formula of over {_MOST_SYMBOLS:,} symbols is too long to work through"
            )
        if not self.is_short and len(G.args) > MOST_TERMS:
            raise TooLong(
                f"a polynomial of over {MOST_TERMS} terms is too long to work through; "
                "use .in_form('factored') or .in_form('named')"
            )
        return G

    def _polynomial_of(self, system: System, separate: bool = False) -> sympy.Expr:
        return (system.unreliability if self.is_failure else system.reliability)(None, separate)

    @cached_property
    def G(self) -> sympy.Expr:
        """Q or h, with p = 1 - q."""
        return self.polynomial()

    def tidy(self, expr: sympy.Expr) -> sympy.Expr:
        """Bring an expression into the system's form."""
        return reshaped({(): expr}, self.system.form)[()] if self.is_short else sympy.expand(expr)

    def simpler(self, name: str, end: int) -> sympy.Expr:
        """Return G with one variable at 0 or 1, in a short form."""
        short = self.plain if self.is_short else self.plain.in_form("factored")
        if self.system.is_rare_event:
            fixed = self.G.xreplace({self.x(name): sympy.Integer(end)})
            return self.tidy(fixed) if self.is_short else fixed
        failure = _without(self.system.failure_function.failure, name, bool(end) == self.is_failure)
        return self._polynomial_of(replace(short, failure_function=FailureFunction(failure)))

    def whole(self) -> Form:
        """Write G by its letter."""
        return named(self.letter, self.letter, self.G)

    def fixed(self, name: str, end: int) -> Form:
        """Write G with one variable at 0 or 1 by its name."""
        x, G = self.x(name), self.G
        expr = self.simpler(name, end) if self.is_short else G.xreplace({x: sympy.Integer(end)})
        text, latex = f"{value(x).text}={end}", f"{value(x).latex} = {end}"
        return named(f"{self.letter}({text})", f"{self.letter}({latex})", expr)

    def at_data(self, expr: Any) -> Any:
        """Put the data into an expression."""
        if isinstance(expr, sympy.Tuple) or not expr.free_symbols & self.values.keys():
            return expr
        if expr.has(sympy.Integral, sympy.Limit):
            return expr.xreplace(self.values)
        return substituted_in_all([expr], self.values)[0]

    def step(self, reason: str, form: Form) -> None:
        """Add a step, unless it looks like the last."""
        if not self._steps or self._steps[-1]._written.latex != form.latex:
            self._steps.append(Step(reason, self.at_data(form.expr), form))

    def done(self, lhs: Form, result: Result, reason: str = "Simplify.") -> Derivation:
        """Close with the measure's own result."""
        form = vector(map(_as_form, result)) if isinstance(result, tuple) else _as_form(result)
        last = self._steps[-1]
        if last.expr != last._written.expr:
            reason = "Put in the data."
        if last._written.latex == form.latex:
            reason = self._steps.pop().reason
        return Derivation((*self._steps, Step(reason, form.expr, form)), result, lhs)


def _without(failure: Formula, name: str, is_failed: bool) -> Formula:
    """Fix a component's state. A gate that holds it is then another gate, and loses its name."""

    def fixed(node: Formula, inputs: list[Formula]) -> Formula:
        if node.kind == "variable" and node.detail == name:
            return constant(is_failed)
        is_changed = tuple(inputs) != node.inputs
        return inputs[0] if node.kind == "named" and is_changed else node.with_inputs(inputs)

    return fold(failure, fixed)


def _as_form(result: Result) -> Form:
    return value(as_sympy(result))


def subscripted(text: str, latex: str, names: Sequence[str], expr: Any = 0) -> Form:
    """Write a symbol with the names of some components below it."""
    below = ",".join(map(Latex().value, names))
    return named(f"{text}_{','.join(names)}", with_subscript(latex, below), expr)
