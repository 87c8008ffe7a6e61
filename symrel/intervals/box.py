"""The box of a system's interval data, and its corners."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import Any

import mpmath
import numpy as np
import sympy

from symrel.arithmetic.between import ends_of
from symrel.arithmetic.circuit import Circuit, Wire
from symrel.arithmetic.values import (
    Chances,
    Result,
    Value,
    as_fraction,
    as_mpf,
    as_result,
    as_value,
    has_symbols,
)
from symrel.errors import ModelError
from symrel.laws.base import Law
from symrel.laws.parametric import Lognormal
from symrel.model.data import Data, Stated, has_interval
from symrel.model.system import System, as_system

_DIGITS = 100  # Of a probability such as exp(-1), while corners are compared.
_MOST_BITS = 100_000


class Box:
    """For each component, the data that give its least and its greatest q."""

    def __init__(self, system: System) -> None:
        self.system = as_system(system)
        self.names = system.components
        data = system.given_data
        for group in data.common_causes:
            if has_interval(data.shared_datum(group)):
                raise ModelError(
                    f"the events of the common-cause group of {group.members[0]!r} cannot vary "
                    "on their own; give its members one number"
                )
        self.ends = {i: _extremes(i, data) for i in self.names if has_interval(data.known.get(i))}
        self._points = [self.at([is_high] * len(self.names)) for is_high in (False, True)]
        self._chances = [x.given_data.point(self.names, system.logic) for x in self._points]

    def at(self, corner: Iterable[Any]) -> System:
        """Return the system at a corner, which tells for each component whether its q is high."""
        ends = self.ends
        chosen = {
            i: ends[i][bool(high)] for i, high in zip(self.names, corner, strict=True) if i in ends
        }
        data = self.system.given_data
        return replace(self.system, given_data=replace(data, known={**data.known, **chosen}))

    def q_at(self, corner: Iterable[Any]) -> dict[str, Result]:
        """Return each component's q at a corner."""
        pairs = zip(self.names, corner, strict=True)
        return {i: as_result(self._chances[bool(high)][i].failed) for i, high in pairs}

    def fractions(self) -> Any:
        """Return the least and the greatest q's exactly, as two rows."""
        with mpmath.workdps(_DIGITS):
            points = [_precise(x.given_data).point(self.names, x.logic) for x in self._points]
        rows = [[_as_fraction(i, pair) for i, pair in point.items()] for point in points]
        return np.array(rows, dtype=object).reshape(2, -1)

    @property
    def is_rounded(self) -> bool:
        """Whether some of the ``fractions`` only come very near their q's."""
        chances = (q for point in self._chances for q, _ in point.values())
        return self.system.given_data.depends_on_time or any(
            isinstance(q, sympy.Expr) for q in chances
        )

    def traced(self) -> tuple[System, list[Wire]]:
        """Return the system with a variable of a circuit for each q."""
        circuit = Circuit()
        q = [circuit.input(name) for name in self.names]
        known = {name: Stated("q", wire) for name, wire in zip(self.names, q, strict=True)}
        return replace(self.system, given_data=Data(known)), q


def _precise(data: Data) -> Data:
    """Make the laws work at mpmath's precision, on the decimals that were typed."""
    is_plain = isinstance(data.t, float | Fraction) and not data.exact
    return replace(data, t=as_mpf(data.t)) if is_plain else data


def _extremes(name: str, data: Data) -> tuple[Stated | Law, Stated | Law]:
    datum: Any = data.known[name]
    if isinstance(datum, Stated):
        low, high = (Stated(datum.stem, end) for end in ends_of(datum.value, name))
        return (low, high) if datum.stem == "q" else (high, low)
    if isinstance(datum, Lognormal) and "mean" in datum.parameters:
        raise ModelError(f"give the intervals of {name!r} for mu and sigma, not for mean and std")
    # With the others fixed, a law is monotone in each parameter.
    choices = product(*(ends_of(value, name) for value in datum.parameters.values()))
    laws = [type(datum)(**dict(zip(datum.parameters, x, strict=True))) for x in choices]
    laws.sort(key=lambda law: _as_fraction(name, law.chances(data.time, data.exact)))
    return laws[0], laws[-1]


def _as_fraction(name: str, chances: Chances) -> Fraction:
    if any(has_symbols(x) or isinstance(x, np.ndarray) for x in chances):
        raise ModelError(
            f"{name!r} needs one number or one interval of numbers; give q=, or a lifetime and t="
        )
    q, p = map(_rational, chances)
    return q if q <= p else 1 - p


def _rational(value: Value) -> Fraction:
    if isinstance(value, sympy.Expr):
        value = as_value(value.evalf(_DIGITS), "a probability")
    is_nothing = isinstance(value, mpmath.mpf) and mpmath.mag(value) < -_MOST_BITS
    return Fraction(0) if is_nothing else as_fraction(value)
