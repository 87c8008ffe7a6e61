"""A model whose components all have lifetimes, and are never repaired."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import mpmath
import numpy as np
import sympy

from symrel import symbols
from symrel.arithmetic.functions import sample_of
from symrel.arithmetic.kinds import NumberKind
from symrel.arithmetic.series import net_sum
from symrel.arithmetic.values import Number, Result, Value, common_shape
from symrel.catalogue import Needs
from symrel.diagram.probability import Point, Unreliability
from symrel.errors import ModelError
from symrel.laws.base import Law
from symrel.laws.parametric import Exponential
from symrel.model.base import Model
from symrel.model.common_cause import CommonCause
from symrel.model.data import has_interval
from symrel.model.evaluator import Evaluator

Results = dict[str, Result]
"""Results by component. One that belongs to the whole system has the key ``WHOLE``."""

WHOLE = ""
ONE_LIFE = Needs.MONOTONE | Needs.EXACT | Needs.LAWS
"""What a system needs to have one lifetime, which ends at its first failure."""

_UNDERFLOW = 1e-280


@dataclass(frozen=True)
class LifetimeModel:
    """A model, and the law of each of its components. Make one with ``of``."""

    model: Model
    laws: Mapping[str, Law]

    @classmethod
    def of(cls, model: Model, measure: str) -> LifetimeModel:
        """Check that a model has one lifetime. ``measure`` names what asks, for the errors."""
        model.check(ONE_LIFE, measure)
        laws, irrelevant = {}, set(model.irrelevant)
        for name in model.components:
            law = model.given_data.known.get(name)
            if isinstance(law, CommonCause):
                raise ModelError(
                    f"{measure} needs lifetimes, and the common-cause event {name!r} has only a "
                    "share of a probability; give the common cause a component of its own"
                )
            if has_interval(law):
                raise ModelError(
                    f"{measure} needs single values, but {name!r} is given an interval; "
                    "bounds gives ranges only of measures of the q's at a given time"
                )
            if isinstance(law, Law) and not law.is_repaired:
                laws[name] = law
            elif name in irrelevant:  # Any law will do for a component that never matters.
                laws[name] = Exponential(rate=0)
            elif isinstance(law, Law):
                raise ModelError(
                    f"{measure} assumes no repair, but {name!r} is repairable; see availability()"
                )
            else:
                raise ModelError(
                    f"{measure} needs a lifetime law for {name!r}; use .given(lifetime=...)"
                )
        return cls(model.with_data(replace(model.given_data, known=laws)), laws)

    @property
    def inputs(self) -> list[Value]:
        """The values that decide the kind of the results, the time aside."""
        constants = self.model.function.constants.values() if self.model.function else ()
        return [*constants, *(x for law in set(self.laws.values()) for x in law.inputs)]

    @property
    def has_symbolic_size(self) -> bool:
        """Whether R is a sum up to a symbol, and so no polynomial."""
        return self.model.function is not None and self.model.function.is_closed_form

    def at(self, t: Value) -> Model:
        """Return the model at another time."""
        return self.model.with_data(replace(self.model.given_data, t=None if t is symbols.t else t))

    def mapped(self, function: Callable[[Value], Value]) -> LifetimeModel:
        """Return the same model with a function applied to each parameter of its laws."""
        new = {law: law.mapped(function) for law in set(self.laws.values())}
        laws = {name: new[law] for name, law in self.laws.items()}
        return LifetimeModel(self.model.with_data(replace(self.model.given_data, known=laws)), laws)

    def by_sample(self, work: Callable[[LifetimeModel, Value], Results], value: Value) -> Results:
        """Call ``work`` with the model and a value. With arrays, call it once for each element."""
        shape = common_shape([*self.inputs, value])
        if shape is None:
            return work(self, value)
        samples = (partial(sample_of, shape=shape, index=index) for index in np.ndindex(shape))
        rows = [work(self.mapped(sample), sample(value)) for sample in samples]
        keys = rows[0] if rows else ()
        return {key: np.array([row[key] for row in rows]).reshape(shape) for key in keys}

    def from_density(
        self, formula: Callable[[Number, Number, Results], Results], time: Value
    ) -> Results:
        """Compute ``formula(R, f, shares)`` at a time. The density f is the sum of the fᵢBᵢ."""
        exact = self.model.given_data.exact
        of_law = {law: law.at("density", time, exact) for law in set(self.laws.values())}
        densities = {name: of_law[law] for name, law in self.laws.items()}
        for name, value in densities.items():
            if isinstance(value, sympy.Expr) and value.has(sympy.zoo, sympy.nan):
                raise ModelError(f"the density of {name!r} is infinite at t = {time}")
        is_numeric = time is not sympy.oo and NumberKind.of(of_law.values()).is_plain_floats

        def computation(Q: Unreliability, point: Point, f: Results) -> dict[Any, Number]:
            value, B = Q.gradient(point)
            shares = {i: f[i] * B[i] for i in point}
            wanted = formula(value.working, self.model.copies * net_sum(shares.values()), shares)
            return {None: value.working, **wanted} if is_numeric else {**wanted}

        results = Evaluator(self.at(time)).run(computation, densities)
        R = results.pop(None, None)
        # Far in the tail every float is 0, but their quotients are not. mpmath has no such limit.
        if isinstance(R, float) and R < _UNDERFLOW:
            redone = self.from_density(formula, mpmath.mpf(float(time)))
            return {key: float(value) for key, value in redone.items()}
        if isinstance(R, np.ndarray) and R.dtype == float:
            for index in map(tuple, np.argwhere(R < _UNDERFLOW)):
                sample = partial(sample_of, shape=R.shape, index=index)
                redone = self.mapped(sample).from_density(formula, float(sample(time)))
                for key, value in redone.items():
                    results[key][index] = value
        return results
