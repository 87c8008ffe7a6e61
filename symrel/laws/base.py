"""What all laws share: their parameters, and the evaluation of their formulas."""

from __future__ import annotations

import copy
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np
import sympy

from symrel import symbols
from symrel.arithmetic.between import Between, ends_of
from symrel.arithmetic.functions import Functions, apply
from symrel.arithmetic.substitution import with_symbols_renamed
from symrel.arithmetic.values import Chances, Number, Value, first_outside
from symrel.display.printers import Text
from symrel.errors import ModelError
from symrel.symbols import subscripted

_STAND_INS = sympy.symbols("a b c", cls=sympy.Dummy)


class Formulas:
    """A law's mathematics, on the numbers of one library.

    A method ``by_x(t)`` is ∂R/∂x, and the attribute ``x`` is the value of that parameter.
    """

    f: Functions

    def survival(self, t: Number) -> Number:
        """Return R(t)."""
        raise NotImplementedError

    def failure(self, t: Number) -> Number:
        """Return 1 - R(t), with all its digits."""
        raise NotImplementedError

    def density(self, t: Number) -> Number:
        """Return -R'(t)."""
        raise NotImplementedError

    def repair_gain(self, t: Number) -> Number:
        """Return -R ln R: how much one minimal repair adds to the probability of surviving."""
        return self.f.if_positive(self.survival(t), lambda R: -R * self.f.log(R))

    def steady(self, formula: str) -> Number:
        """Return the limit of a formula as time goes on."""
        return int(formula == "failure")


class TwoMoments(Formulas):
    """A law whose scale and shape can be traded for its mean and standard deviation."""

    by_scale: Callable[..., Number]
    by_shape: Callable[..., Number]

    def jacobian(self) -> tuple[Number, Number, Number, Number]:
        """Return ∂μ/∂scale and ∂μ/∂shape, then ∂σ/∂scale and ∂σ/∂shape times ``spread``."""
        raise NotImplementedError

    @property
    def spread(self) -> Number:
        """The square root that both derivatives of σ have below the line."""
        raise NotImplementedError

    def by_mean(self, t: Number) -> Number:
        """Return ∂R/∂μ at a fixed σ, through the inverse Jacobian."""
        a, b, c, d = self.jacobian()
        return (d * self.by_scale(t) - c * self.by_shape(t)) / (a * d - b * c)

    def by_std(self, t: Number) -> Number:
        """Return ∂R/∂σ at a fixed μ, through the inverse Jacobian."""
        a, b, c, d = self.jacobian()
        return self.spread * (a * self.by_shape(t) - b * self.by_scale(t)) / (a * d - b * c)


class Law:
    """A law with values for its parameters."""

    parameters: dict[str, Value]
    _FORMULAS: ClassVar[Callable[..., Formulas]]
    _MAY_BE_ZERO: ClassVar[tuple[str, ...]] = ("rate", "shift", "failure_rate", "repair_rate")
    _SYMBOLS: ClassVar[dict[str, str]] = {}
    """The stem of each parameter's symbol, where each component gets its own."""

    def _keep(self, **parameters: Any) -> None:
        self.parameters = {}
        for name, given in parameters.items():
            if given is None:
                continue
            value, *_ = ends_of(given, f"the {name} of {type(self).__name__}")
            self.parameters[name] = given if isinstance(given, Between) else value

    def checked(self, component: str) -> Law:
        """Refuse a parameter that is too low. Only now is there a component to name."""
        for name, given in self.parameters.items():
            value = ends_of(given, name)[0] if isinstance(given, Between) else given
            may_be_zero = name in self._MAY_BE_ZERO
            is_low = first_outside(value, 0) is not None or (not may_be_zero and np.any(value == 0))
            if is_low and name != "mu":
                bound, text = "zero or more" if may_be_zero else "positive", Text().value(given)
                raise ModelError(f"the {name} of {component!r} must be {bound}, not {text}")
        return self

    @classmethod
    def with_own_symbols(cls, name: str) -> Law:
        if not cls._SYMBOLS:
            raise ModelError(f"the lifetime of {name!r} needs its argument: {cls.__name__}(...)")
        return cls(**{key: subscripted(stem, name) for key, stem in cls._SYMBOLS.items()})

    def __repr__(self) -> str:
        shown = {k: v for k, v in self.parameters.items() if k != "shift" or np.any(v != 0)}
        arguments = ", ".join(f"{name}={value}" for name, value in shown.items())
        return f"{type(self).__name__}({arguments})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Law) or type(self) is not type(other):
            return NotImplemented
        mine, theirs = self.parameters, other.parameters
        return mine.keys() == theirs.keys() and all(
            np.array_equal(mine[k], theirs[k]) for k in mine
        )

    def __hash__(self) -> int:
        scalars = (x for x in self.parameters.values() if not isinstance(x, np.ndarray))
        return hash((type(self), *scalars))

    def mapped(self, function: Callable[[Value], Value]) -> Law:
        """Return the same law with a function applied to each parameter."""
        law = copy.copy(self)
        law.parameters = {name: function(value) for name, value in self.parameters.items()}
        return law

    @property
    def _start(self) -> Value:
        """The time up to which the component cannot fail."""
        return self.parameters.get("shift", 0)

    def has_formula(self, formula: str) -> bool:
        return hasattr(type(self)._FORMULAS, formula)

    def _compute(self, work: Callable[..., Number], exact: bool, *more: Value) -> Value:
        def formula(functions: Functions, *values: Number) -> Number:
            parameters = dict(zip(self.parameters, values, strict=False))
            return work(type(self)._FORMULAS(functions, **parameters), *values[len(parameters) :])

        return apply(formula, [*self.parameters.values(), *more], exact)

    def value_of(self, parameter: str, exact: bool) -> Value:
        """Return a parameter, whether or not the law was stated by it."""
        return self._compute(lambda law: getattr(law, parameter), exact)

    def at(self, formula: str, t: Value, exact: bool) -> Value:
        """Evaluate one of the ``Formulas`` at a time."""
        own = {k: x for k, x in self.parameters.items() if not isinstance(x, Fraction)}
        if (t is symbols.t or t is sympy.oo) and _are_plain_symbols(list(own.values())):
            # Components with symbols of their own differ only in those, so one formula serves all.
            stand_ins = {key: _STAND_INS[place] for place, key in enumerate(own)}
            law = copy.copy(self)
            law.parameters = self.parameters | stand_ins
            names = {stand_ins[key]: symbol for key, symbol in own.items()}
            value = _with_stand_ins(law, formula, t)
            return with_symbols_renamed(value, names) if isinstance(value, sympy.Expr) else value
        return self._evaluated(formula, t, exact)

    def _evaluated(self, formula: str, t: Value, exact: bool) -> Value:
        if t is sympy.oo:
            return self._compute(lambda law: law.steady(formula), exact)
        return self._compute(lambda law, t: getattr(law, formula)(t), exact, t)

    def _after(self, formula: str, origin: Value, wait: Value) -> Value:
        """Evaluate at ``origin + wait``, so that a short wait after the start keeps its digits."""
        if not self._start:
            return self.at(formula, wait + origin, False)
        law = copy.copy(self)
        law.parameters = self.parameters | {"shift": self._start - origin}
        return law.at(formula, wait, False)

    def chances(self, t: Value, exact: bool) -> Chances:
        """Return the probabilities of being failed at a time, and of working."""
        return Chances(self.at("failure", t, exact), self.at("survival", t, exact))


def _are_plain_symbols(values: list[Value]) -> bool:
    """Tell whether values are distinct symbols with no assumptions."""
    plain = {x for x in values if type(x) is sympy.Symbol and len(x.assumptions0) == 1}
    return 0 < len(plain) == len(values) <= len(_STAND_INS)


@lru_cache(maxsize=256)
def _with_stand_ins(law: Law, formula: str, t: sympy.Expr) -> Value:
    return law._evaluated(formula, t, False)
