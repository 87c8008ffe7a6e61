"""A system whose components all have lifetimes, and are never repaired."""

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
from symrel.arithmetic.values import Number, Result, Value, common_shape
from symrel.diagram.probability import Point, Unreliability
from symrel.errors import ModelError
from symrel.laws.base import Law
from symrel.laws.parametric import Exponential
from symrel.laws.repairable import Repairable
from symrel.laws.survival import Lifetime
from symrel.model.common_cause import CommonCause
from symrel.model.data import Data, has_interval
from symrel.model.evaluator import Evaluator
from symrel.model.survival_signature import SurvivalSignature
from symrel.model.system import System, as_system, require_monotone

Model = System | SurvivalSignature
Results = dict[Any, Result]

_UNDERFLOW = 1e-280


def with_data(model: Model, data: Data) -> Model:
    """Return a model with other data."""
    return (
        model.with_data(data)
        if isinstance(model, SurvivalSignature)
        else replace(model, given_data=data)
    )


def factors_of(Q: Unreliability, point: Point, gradient: bool) -> Results:
    """Return the Birnbaum importances, or else R under the key ()."""
    return Q.gradient(point).slopes if gradient else {(): Q.value(point).working}


@dataclass(frozen=True)
class LifetimeModel:
    """A model, and the law of each of its components."""

    model: Model
    laws: Mapping[str, Law]

    @classmethod
    def of(cls, model: Model, measure: str) -> LifetimeModel:
        """Check that a system has one lifetime, which ends at its first failure."""
        idle: tuple[str, ...] = ()
        if not isinstance(model, SurvivalSignature):
            require_monotone(as_system(model), measure)
            idle = model.irrelevant
            if model.is_rare_event:
                raise ModelError(f"{measure} has no rare-event form; leave out .rare_event()")
        elif not model.is_monotone:
            raise ModelError(
                f"{measure} needs a signature that never falls as more components work"
            )
        laws = {}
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
            if name in idle:
                law = (
                    law
                    if isinstance(law, Law) and not isinstance(law, Repairable)
                    else Exponential(rate=0)
                )
            elif isinstance(law, Repairable):
                raise ModelError(
                    f"{measure} assumes no repair, but {name!r} is repairable; see availability()"
                )
            if not isinstance(law, Law):
                raise ModelError(
                    f"{measure} needs a lifetime law for {name!r}; use .given(lifetime=...)"
                )
            laws[name] = law
        return cls(with_data(model, replace(model.given_data, known=laws)), laws)

    @property
    def exact(self) -> bool:
        """Whether floats are read as the decimals typed."""
        return self.model.given_data.exact

    @property
    def parameters(self) -> list[Value]:
        """The values of all the laws' parameters. A survival function gives its atoms."""
        values: list[Value] = []
        for law in set(self.laws.values()):
            if not isinstance(law, Lifetime):
                values += law.parameters.values()
            elif law._is_numeric:
                values += map(float, law._survival.atoms(sympy.Float))
            else:
                values.append(law._survival)
        return values

    def at(self, t: Value) -> LifetimeModel:
        """Return the same system at another time."""
        data = replace(self.model.given_data, t=None if t is symbols.t else t)
        return LifetimeModel(with_data(self.model, data), self.laws)

    def mapped(self, function: Callable[[Value], Value]) -> LifetimeModel:
        """Return the system with a function applied to each parameter."""
        new = {law: law.mapped(function) for law in set(self.laws.values())}
        laws = {name: new[law] for name, law in self.laws.items()}
        return LifetimeModel(
            with_data(self.model, replace(self.model.given_data, known=laws)), laws
        )

    def each(self, formula: str) -> dict[str, Value]:
        """Evaluate a formula of each component's law, at the system's time."""
        time = self.model.given_data.time
        values = {law: law.at(formula, time, self.exact) for law in set(self.laws.values())}
        for name, law in self.laws.items():
            if isinstance(value := values[law], sympy.Expr) and value.has(sympy.zoo, sympy.nan):
                raise ModelError(f"the {formula} of {name!r} is infinite at t = {time}")
        return {name: values[law] for name, law in self.laws.items()}

    def by_sample(self, work: Callable[..., Results], *more: Value) -> Results:
        """Call ``work(aging, *more)``, for each element if there are arrays."""
        shape = common_shape([*self.parameters, *more])
        if shape is None:
            return work(self, *more)
        columns: dict[Any, list[Result]] = {}
        for index in np.ndindex(shape):
            aging = self.mapped(partial(sample_of, shape=shape, index=index))
            for key, result in work(aging, *(sample_of(x, shape, index) for x in more)).items():
                columns.setdefault(key, []).append(result)
        return {key: np.array(column).reshape(shape) for key, column in columns.items()}

    def in_form(self, form: str) -> LifetimeModel:
        """Return the same system with its formulas in another form."""
        return LifetimeModel(self.model.in_form(form), self.laws)

    def with_densities(
        self, formula: Callable[[Number, dict[str, Number]], Mapping[Any, Number]]
    ) -> Results:
        """Compute ``formula(R, shares)``, where a component's share of the density is fᵢBᵢ."""
        densities = self.each("density")
        is_symbolic = any(isinstance(f, sympy.Expr) for f in densities.values())

        def computation(Q: Unreliability, point: Point, f: Mapping[str, Number]) -> Results:
            value, B = Q.gradient(point)
            wanted = formula(value.working, {i: f[i] * B[i] for i in point})
            return dict(wanted) if is_symbolic else {(): value.working, **wanted}

        results = Evaluator(self.model).run(computation, densities)
        R, time = results.pop((), None), self.model.given_data.time
        # Far in the tail every float is 0, but their quotients are not.
        if isinstance(R, float) and R < _UNDERFLOW and time is not sympy.oo:
            redone = self.at(mpmath.mpf(float(time))).with_densities(formula)
            return {key: float(value) for key, value in redone.items()}
        if isinstance(R, np.ndarray) and R.dtype == float and time is not sympy.oo:
            for index in map(tuple, np.argwhere(R < _UNDERFLOW)):
                one = self.mapped(partial(sample_of, shape=R.shape, index=index))
                redone = one.at(float(sample_of(time, R.shape, index))).with_densities(formula)
                for key, value in redone.items():
                    results[key][index] = value
        return results
