"""Lifetime laws: a component's reliability as a function of time."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
import sympy

from symrel.algebra.functions import Functions, apply
from symrel.algebra.values import Complementary, Number, Value, as_value, first_outside
from symrel.display.printers import Text
from symrel.errors import ModelError
from symrel.symbols import subscripted

Method = Callable[..., Number]


class Law:
    """A lifetime law with the survival function exp(-H(t))."""

    _parameters: dict[str, Value]
    _SYMBOLS: ClassVar[dict[str, str]]
    """The stem of each parameter's symbol, where each component gets its own."""

    def _keep(self, **parameters: Any) -> None:
        self._parameters = {}
        for name, given in parameters.items():
            what = f"the {name} of {type(self).__name__}"
            value = as_value(given, what)
            may_be_zero = name in ("rate", "shift")
            if first_outside(value, 0) is not None or (not may_be_zero and np.any(value == 0)):
                bound = "zero or more" if may_be_zero else "positive"
                raise ModelError(f"{what} must be {bound}, not {Text().value(given)}")
            self._parameters[name] = value

    @classmethod
    def _with_own_symbols(cls, name: str) -> Law:
        return cls(**{key: subscripted(stem, name) for key, stem in cls._SYMBOLS.items()})

    def __repr__(self) -> str:
        shown = {k: v for k, v in self._parameters.items() if k != "shift" or np.any(v != 0)}
        arguments = ", ".join(f"{name}={value}" for name, value in shown.items())
        return f"{type(self).__name__}({arguments})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Law) or type(self) is not type(other):
            return NotImplemented
        mine, theirs = self._parameters, other._parameters
        return mine.keys() == theirs.keys() and all(np.all(mine[k] == theirs[k]) for k in mine)

    def __hash__(self) -> int:
        return hash((type(self), *self._parameters))

    def _at(self, method: Method, t: Value, exact: bool) -> Value:
        def formula(functions: Functions, time: Number, *values: Number) -> Number:
            return method(functions, time, **dict(zip(self._parameters, values, strict=True)))

        return apply(formula, [t, *self._parameters.values()], exact)

    def _hazard(self, f: Functions, t: Number, **parameters: Number) -> Number:
        """Return the cumulative hazard H(t)."""
        raise NotImplementedError

    def _hazard_slopes(self) -> dict[str, Method]:
        """Return ∂H/∂θ for each parameter θ."""
        raise NotImplementedError

    def _chances(self, t: Value, exact: bool) -> Complementary:
        """Return the probabilities of having failed by a time, and of surviving it."""
        return Complementary(
            self._at(lambda f, t, **x: -f.expm1(-self._hazard(f, t, **x)), t, exact),
            self._at(lambda f, t, **x: f.exp(-self._hazard(f, t, **x)), t, exact),
        )

    def _slope(self, parameter: str, t: Value, exact: bool) -> Value | None:
        """Return ∂R/∂θ, or None if the law has no such parameter."""
        slope = self._hazard_slopes().get(parameter)
        if slope is None:
            return None
        return self._at(
            lambda f, t, **x: -slope(f, t, **x) * f.exp(-self._hazard(f, t, **x)), t, exact
        )

    def _symbols(self) -> set[sympy.Symbol]:
        values = self._parameters.values()
        return {s for value in values if isinstance(value, sympy.Expr) for s in value.free_symbols}


class Exponential(Law):
    r"""The law of a constant failure rate, :math:`R(t) = e^{-\lambda t}`.

    Give either ``rate`` or ``mean``, which is 1/rate. The class itself, as a lifetime, gives
    each component a rate :math:`\lambda_i` of its own.

    Examples
    --------
    >>> sr.series(1, 2).given(lifetime=sr.Exponential(mean=4), t=2).reliability()
    exp(-1)
    """

    _SYMBOLS: ClassVar = {"rate": "lambda"}

    def __init__(self, *, rate: Any = None, mean: Any = None) -> None:
        if (rate is None) == (mean is None):
            raise ModelError("Exponential takes either rate= or mean=")
        self._keep(**({"rate": rate} if mean is None else {"mean": mean}))

    def _hazard(self, f: Functions, t: Number, **given: Number) -> Number:
        return given["rate"] * t if "rate" in given else t / given["mean"]

    def _hazard_slopes(self) -> dict[str, Method]:
        def by_mean(f: Functions, t: Number, **given: Number) -> Number:
            return -t * self._hazard(f, 1, **given) ** 2

        return {"rate": lambda f, t, **given: t, "mean": by_mean, "scale": by_mean}


class Weibull(Law):
    r"""The Weibull law, :math:`R(t) = \exp(-((t - t_0)/\eta)^\beta)` from the time :math:`t_0` on.

    The parameters are ``scale`` :math:`\eta`, ``shape`` :math:`\beta` and ``shift`` :math:`t_0`.
    The class itself, as a lifetime, gives each component a scale and a shape of its own.

    Examples
    --------
    >>> sr.series("A").given(lifetime=sr.Weibull).reliability()
    exp(-(t/eta_A)**beta_A)
    """

    _SYMBOLS: ClassVar = {"scale": "eta", "shape": "beta"}

    def __init__(self, *, scale: Any, shape: Any, shift: Any = 0) -> None:
        self._keep(scale=scale, shape=shape, shift=shift)

    def _hazard(self, f: Functions, t: Number, **given: Number) -> Number:
        scale, shape = given["scale"], given["shape"]
        return f.if_positive(t - given["shift"], lambda age: (age / scale) ** shape)

    def _hazard_slopes(self) -> dict[str, Method]:
        def by_scale(f: Functions, t: Number, **given: Number) -> Number:
            return -given["shape"] / given["scale"] * self._hazard(f, t, **given)

        def by_shape(
            f: Functions, t: Number, scale: Number, shape: Number, shift: Number
        ) -> Number:
            return f.if_positive(t - shift, lambda x: (x / scale) ** shape * f.log(x / scale))

        return {"scale": by_scale, "shape": by_shape}
