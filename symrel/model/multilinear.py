"""Any multilinear expression, in place of a system."""

from collections.abc import Mapping
from typing import ClassVar, TypeVar

import sympy

from symrel.arithmetic.values import Chances, Result
from symrel.catalogue import Needs
from symrel.display.grid import Equation, Shown
from symrel.display.printers import Text
from symrel.errors import ModelError
from symrel.model.base import Model
from symrel.model.data import Data
from symrel.model.expression import Expression
from symrel.names import shown

AnyMultilinear = TypeVar("AnyMultilinear", bound="Multilinear")


class Multilinear(Model, Shown):
    """An expression G of degree at most one in each symbol, in place of a system.

    G stands for h if every symbol is a p, and otherwise for Q. ``sr.q(name)`` and ``sr.p(name)``
    belong to the component of that name. Any other symbol is a variable under its own name, and
    ``q=`` and ``dq=`` give its value and its change. Neither need lie in [0, 1].

    Parameters
    ----------
    expr
        The SymPy expression G.

    Examples
    --------
    >>> x, y, z = sympy.symbols("x y z")
    >>> sr.joint(sr.Multilinear(3 * x * y * z + x), x, y)
    3*z
    """

    function: Expression
    has_probabilities = False
    lacks: ClassVar[Mapping[Needs, str]] = {
        Needs.STRUCTURE: "needs a System; a Multilinear has no structure function"
    }

    def __init__(self, expr: sympy.Expr) -> None:
        if not isinstance(expr, sympy.Expr):
            raise ModelError(f"Multilinear takes a SymPy expression, not {shown(expr)}")
        self._expr = expr
        self.function = Expression(expr)
        self.logic = "success" if self.function.is_success else "failure"

    @property
    def expr(self) -> sympy.Expr:
        """The expression."""
        return self._expr

    @property
    def components(self) -> tuple[str, ...]:
        """The names of the variables, in natural order."""
        return self.function.components

    @property
    def is_monotone(self) -> bool:
        """Whether Q rises with each q, from 0 where all components work to 1 where none does."""
        return self.function.is_monotone

    def _why_not_monotone(self) -> str:
        return "an expression whose Q rises with each q, from 0 to 1"

    def with_data(self: AnyMultilinear, data: Data) -> AnyMultilinear:
        for name in self.function.plain.keys() & data.known.keys():
            if getattr(data.known[name], "stem", None) != "q":
                raise ModelError(f"{name!r} is no component's p or q; give its value as q=")
        return super().with_data(data)

    def point(self, logic: str) -> dict[str, Chances]:
        plain, known = self.function.plain.items(), self.given_data.known
        return super().point(logic) | {i: Chances(x, 1 - x) for i, x in plain if i not in known}

    def value(self) -> Result:
        """Return G at the values given."""
        return self._probability(self.logic, None, False)

    def _display_(self) -> Equation:
        return Equation("G", self._expr)

    def __repr__(self) -> str:
        return f"Multilinear({Text(most_terms=8).value(self._expr)})"
