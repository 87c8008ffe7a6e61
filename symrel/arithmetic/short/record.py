"""The record of one computation: its graph, and the names that its parts may take."""

import math
import random
from collections.abc import Callable
from typing import NamedTuple

import mpmath
import sympy

from symrel.arithmetic.definitions import is_numbered, written_length
from symrel.arithmetic.short.graph import Graph, Quantity, Scalar, Term, as_line, over
from symrel.arithmetic.values import Value, as_fraction, as_value
from symrel.arithmetic.where import Named, Where, separated

_RANGE_OF_SAMPLES = (0.2, 0.3)
_IN_FLOATS: dict[type, Callable[..., float]] = {
    sympy.Add: lambda *terms: sum(terms),
    sympy.Mul: lambda *factors: math.prod(factors),
    sympy.Pow: math.pow,
    sympy.exp: math.exp,
    sympy.log: math.log,
    sympy.gamma: math.gamma,
    sympy.polygamma: mpmath.fp.psi,
}
_HIGHEST_POWER = 10_000  # A number to a higher power than this is better left to SymPy.


class Label(NamedTuple):
    """A name for constant + slope·x, where x is the ``term``."""

    name: sympy.Symbol
    term: Term
    shortest: int  # The name is used only if x has at least this many symbols.
    constant: Scalar
    slope: Scalar


class Record:
    """A graph, with what is known about how to write it. Its terms are keyed by their residues.

    Attributes
    ----------
    labels
        The names that gates and modules lend. The named form always uses them.
    hints
        The names to use if a term turns out to need one.
    spellings
        Better ways to write 1 - x, such as μ/(λ + μ).
    """

    def __init__(self, uses_names: bool) -> None:
        self.uses_names = uses_names
        self.graph = Graph()
        self.labels: dict[int, Label] = {}
        self.hints: dict[int, sympy.Symbol] = {}
        self.spellings: dict[int, sympy.Expr] = {}
        self._samples: dict[sympy.Symbol, float] = {}
        self._random = random.Random(0)
        self._lifted: dict[sympy.Expr, Quantity] = {}

    def label(self, formula: object, name: sympy.Symbol, shortest: int = 2) -> None:
        """Name a formula, unless it has a name or ends up with fewer symbols than ``shortest``."""
        if self.uses_names and isinstance(formula, Term) and formula.length > 1:
            constant, slope, core = as_line(formula)
            self.labels.setdefault(core.residue, Label(name, core, shortest, constant, slope))

    def hint(self, formula: object, name: sympy.Symbol) -> None:
        """Suggest the name to use if this formula turns out to need one."""
        if isinstance(formula, Term):
            self.hints.setdefault(formula.residue, name)

    def lift(self, value: Value) -> Quantity:
        """Bring a number or an expression into the graph. A float is the decimal that was typed."""
        if not isinstance(value, sympy.Expr):
            return over(*as_fraction(value).as_integer_ratio())
        if not isinstance(value, Where):
            return self._expression(value, self._lifted, {})
        (expr,), definitions = separated([value])
        known: dict[sympy.Expr, Quantity] = {}
        for name, definition in definitions.items():
            known[name] = self._expression(definition, known, definitions)
            if not is_numbered(name):
                self.label(known[name], name)
        return self._expression(expr, known, definitions)

    def _expression(
        self, expr: sympy.Expr, known: dict[sympy.Expr, Quantity], definitions: Named
    ) -> Quantity:
        def lifted(part: sympy.Expr) -> Quantity:
            return self._expression(part, known, definitions)

        if expr in known:
            return known[expr]
        if expr.is_Rational or expr.is_Float:
            formula = self.lift(as_value(expr, "a coefficient"))
        elif expr.is_Add:
            formula = self.graph.total((lifted(term), 1) for term in expr.args)
        elif expr.is_Mul:
            formula = self.graph.product((lifted(factor), 1) for factor in expr.args)
        elif _is_whole_power(expr) and (base := lifted(expr.base)):
            formula = self.graph.product([(base, int(expr.exp))])
        elif definitions and not expr.free_symbols.isdisjoint(definitions):
            formula = self._atom(Where(expr, definitions))
        elif expr.func is sympy.exp:
            # exp(-2λt) is the square of exp(-λt).
            number, rest = expr.exp.as_coeff_Mul()
            power = abs(int(number)) if number.is_Integer and abs(number) < _HIGHEST_POWER else 1
            formula = self._atom(sympy.exp(number / power * rest) if power > 1 else expr) ** power
        else:
            formula = self._atom(expr)
        known[expr] = formula
        return formula

    def _atom(self, expr: sympy.Expr) -> Term:
        return self.graph.atom(expr, max(written_length(expr), 1), self._sample(expr))

    def _sample(self, expr: sympy.Expr) -> float:
        """Return the value where each symbol is small, or nan if that is not plain."""
        if expr.is_Symbol:
            if expr not in self._samples:
                self._samples[expr] = self._random.uniform(*_RANGE_OF_SAMPLES)
            return self._samples[expr]
        try:
            if expr.is_Atom:
                return float(expr)
            if expr.func in _IN_FLOATS:
                return float(_IN_FLOATS[expr.func](*map(self._sample, expr.args)))
        except (ArithmeticError, TypeError, ValueError):
            pass
        return math.nan


def _is_whole_power(expr: sympy.Expr) -> bool:
    return bool(expr.is_Pow and expr.exp.is_Integer and abs(expr.exp) < _HIGHEST_POWER)
