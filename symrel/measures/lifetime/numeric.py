"""Quadrature over a system's life. It runs in the logarithm of time, so the unit is immaterial."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import mpmath
import numpy as np
import sympy

from symrel.arithmetic import quadrature
from symrel.arithmetic.evaluation import estimate
from symrel.arithmetic.quadrature import Array
from symrel.arithmetic.values import Chances, Value, as_mpf, has_symbols
from symrel.errors import ModelError
from symrel.laws.base import Law
from symrel.measures.lifetime.lifetime_model import LifetimeModel, Results, factors_of
from symrel.model.evaluator import Evaluator

LOG_RANGE = 690.0  # The logarithm of nearly the largest float.
_TAIL = 128.0  # How far past the last failures the integral runs, in the logarithm.
_NEGLIGIBLE = 1e-12


def in_floats(aging: LifetimeModel, number: Callable[[Any], Any] = float) -> LifetimeModel:
    """Round every parameter, so that nothing is computed exactly."""

    def converted(value: Value) -> Value:
        return value if has_symbols(value) else number(value)

    rounded = aging.mapped(converted)
    return LifetimeModel(rounded.model.given(exact=False), rounded.laws)


def _as_mpf(value: Any) -> mpmath.mpf:
    if value is sympy.oo:
        return mpmath.inf
    return (
        mpmath.mpf(value.evalf(mpmath.mp.dps)) if isinstance(value, sympy.Expr) else as_mpf(value)
    )


def by_quadrature(
    aging: LifetimeModel,
    formula: str | None,
    names: tuple[str, ...],
    moment: int,
    until: Value,
    in_mpmath: bool,
) -> Results:
    """Integrate Bᵢ times a formula of the law for each name, or without one m·t^(m - 1)·R."""
    number = _as_mpf if in_mpmath else float
    rough, aging = in_floats(aging), in_floats(aging, number)
    end = number(until)
    # Each piece starts where some component begins to age, for the density may be infinite there.
    starts = sorted({number(0), *(x._start for x in aging.laws.values() if x._start < end)})
    total = np.zeros(len(names) or 1) + number(0)
    for origin, stop in pairwise([*starts, end]):
        if stop == origin:
            continue

        # Rounding must not carry a point to where the next component has begun to age.
        longest = (stop - origin) * (1 - 2 * (mpmath.eps if in_mpmath else math.ulp(1)))

        def integrands(u: Array, origin: Any = origin, longest: Any = longest) -> Array:
            wait = np.frompyfunc(mpmath.exp, 1, 1)(u) if in_mpmath else np.exp(u)
            return _integrands(aging, formula, names, moment, origin, np.minimum(wait, longest))

        top = min(mpmath.log(stop - origin), LOG_RANGE)
        edges = _edges(set(rough.laws.values()), float(origin), float(top))
        is_cut_short = edges[-1] < float(top) or top == LOG_RANGE
        with np.errstate(all="ignore"):
            piece = quadrature.integrate(
                integrands, [*edges[:-1], edges[-1] if is_cut_short else top], in_mpmath
            )
            if is_cut_short and stop == math.inf:
                ends = np.array([number(edges[-1]) - n for n in (2, 1, 0)])
                piece = _with_tail(piece, integrands(ends))
            elif is_cut_short:
                piece = piece + quadrature.integrate(integrands, [edges[-1], top], in_mpmath)
        total = total + piece
    return dict(zip(names or [()], map(mpmath.mpf if in_mpmath else float, total), strict=True))


def _with_tail(integrals: Array, last: Array) -> Array:
    """Add what lies past the end: nothing, the tail of a power of t, or infinitely much."""
    return np.array([x + _tail(x, *values) for x, values in zip(integrals, last, strict=True)])


def _tail(integral: Any, first: Any, second: Any, last: Any) -> Any:
    if not abs(last) > _NEGLIGIBLE * abs(integral):
        return 0
    if abs(last) >= 0.999 * abs(second):
        return last * math.inf
    before, decay = (math.log(abs(x / y)) for x, y in ((first, second), (second, last)))
    if abs(last * (before - decay)) / decay**3 > 100 * _NEGLIGIBLE * abs(integral):
        raise ModelError("the tail of the lifetime is too heavy to integrate to nine digits")
    return last / decay


def _edges(laws: set[Law], origin: float, top: float) -> list[float]:
    """Split the logarithm of time until no law has much of its mass within one panel."""
    edges = np.array([min(-LOG_RANGE, top - 1), top])
    failed = np.array([law._after("failure", origin, np.exp(edges)) for law in laws] or [[0, 0]])
    for _ in range(50):
        wide = np.flatnonzero((np.diff(failed) > 0.25).any(axis=0))
        if not len(wide):
            break
        middles = (edges[wide] + edges[wide + 1]) / 2
        new = [law._after("failure", origin, np.exp(middles)) for law in laws]
        edges, failed = (
            np.insert(edges, wide + 1, middles),
            np.insert(failed, wide + 1, new, axis=1),
        )
    is_over = (failed[:, -1:] - failed <= 0.25).all(axis=0)
    last = min(max(edges[np.argmax(is_over)], 0 if is_over.all() else -math.inf) + _TAIL, top)
    return [*edges[edges < last].tolist(), last]


def _integrands(
    aging: LifetimeModel,
    formula: str | None,
    names: tuple[str, ...],
    m: int,
    origin: Any,
    wait: Array,
) -> Array:
    def of_laws(formula: str, names: Any) -> dict[str, Array]:
        values = {x: x._after(formula, origin, wait) for x in {aging.laws[i] for i in names}}
        return {i: values[aging.laws[i]] for i in names}

    failed, working = (of_laws(outcome, aging.laws) for outcome in ("failure", "survival"))
    point = {i: Chances(failed[i], working[i]) for i in aging.laws}
    results = _swept(aging, point, len(wait), gradient=formula is not None)
    if formula is None:
        R = results[()]
        return np.atleast_2d(np.where(R != 0, m * (wait + origin) ** (m - 1) * wait * R, R))
    return np.array([results[i] * weight * wait for i, weight in of_laws(formula, names).items()])


def _swept(aging: LifetimeModel, point: dict[str, Chances], count: int, gradient: bool) -> Results:
    evaluator = Evaluator(aging.at(0.0).model)

    def computation(numbers: dict[Any, Any]) -> Results:
        return factors_of(evaluator.function(numbers), {i: numbers[i] for i in point}, gradient)

    return estimate(computation, {**point, **evaluator.constants}, count, evaluator.prepare())
