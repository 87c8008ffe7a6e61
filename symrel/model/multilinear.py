"""Any multilinear expression, in place of a system."""

from __future__ import annotations

import copy
from typing import Any, NoReturn, TypeVar

import sympy

from symrel.arithmetic.values import Result
from symrel.display.grid import Equation, for_notebook
from symrel.display.printers import Text
from symrel.errors import ModelError
from symrel.model.data import Data, per_component
from symrel.model.evaluator import Evaluator
from symrel.model.expression import Expression
from symrel.model.polynomials import checked_form
from symrel.model.system import System
from symrel.names import shown

Self = TypeVar("Self", bound="Multilinear")


class Multilinear:
    """An expression G of degree at most one in each symbol.

    The Taylor, joint and differential functions accept it in place of a system. ``sr.q(name)``
    and ``sr.p(name)`` belong to the component of that name. Any other symbol is a variable under
    its own name, and ``q=`` and ``dq=`` give its value and its change. Neither need lie in [0, 1].

    Examples
    --------
    >>> x, y, z = sympy.symbols("x y z")
    >>> sr.joint(sr.Multilinear(3 * x * y * z + x), x, y)
    3*z
    """

    is_rare_event = False

    def __init__(self, expr: sympy.Expr) -> None:
        if not isinstance(expr, sympy.Expr):
            raise ModelError(f"Multilinear takes a SymPy expression, not {shown(expr)}")
        self._expr = expr
        self._function = Expression(expr)
        self.given_data = Data()
        self._chosen_form: str | None = None

    @property
    def expr(self) -> sympy.Expr:
        """The expression."""
        return self._expr

    @property
    def components(self) -> tuple[str, ...]:
        """The names of the variables, in natural order."""
        return self._function.components

    @property
    def logic(self) -> str:
        """The notation: "success" if every symbol is a p, and otherwise "failure"."""
        return "success" if self._function.is_success else "failure"

    @property
    def form(self) -> str | None:
        """How the formulas that come from it are written."""
        return self._chosen_form

    def in_form(self: Self, form: str | None) -> Self:
        """Return a copy whose every formula comes in one form, as for ``System.in_form``."""
        written = copy.copy(self)
        written._chosen_form = checked_form(form)
        return written

    @property
    def failure_function(self) -> NoReturn:
        raise ModelError("this measure needs a System; a Multilinear has no structure function")

    def given(self: Self, *, p: Any = None, q: Any = None, exact: bool | None = None) -> Self:
        """Return a copy with values for the variables, stated as for ``System.given``."""
        for name in per_component(p, self.components, "p"):
            if name in self._function.plain:
                raise ModelError(f"{name!r} is no component's p or q; give its value as q=")
        valued = copy.copy(self)
        valued.given_data = self.given_data.updated(
            self.components, {"p": p, "q": q}, None, exact, False
        )
        return valued

    def value(self) -> Result:
        """Return G at the values given."""
        side = self._function.is_success
        return Evaluator(self).run(lambda Q, point, _: {"G": Q.value(point)[side]})["G"]

    def _display_(self) -> Equation:
        return Equation("G", self._expr)

    def __repr__(self) -> str:
        return f"Multilinear({Text(most_terms=8).value(self._expr)})"

    def _repr_latex_(self) -> str:
        return for_notebook(self._display_())


def as_model(model: object) -> System | Multilinear:
    """Refuse anything but a system or a multilinear expression."""
    if isinstance(model, System | Multilinear):
        return model
    hint = "; wrap an expression in Multilinear()" if isinstance(model, sympy.Expr) else ""
    raise ModelError(f"expected a System, not {shown(model)}{hint}")
