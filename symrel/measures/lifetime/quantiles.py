"""The time by which a given share of systems has failed."""

import math
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np
import sympy

from symrel.arithmetic.evaluation import reshaped
from symrel.arithmetic.substitution import rounded
from symrel.arithmetic.values import (
    Result,
    Value,
    as_exact,
    as_mpf,
    as_sympy,
    as_value,
    check_probability,
    has_symbols,
)
from symrel.errors import ModelError, TooLarge
from symrel.laws.closed_form import NoClosedForm, raised
from symrel.measures.lifetime.integrals import Expansion, precision_of
from symrel.measures.lifetime.lifetime_model import LifetimeModel, Model
from symrel.measures.lifetime.numeric import LOG_RANGE, in_floats
from symrel.model.evaluator import Evaluator

_HIGHEST_DEGREE = 24
_POINTS_A_ROUND = 17


def quantile(system: Model, fraction: Any) -> Result:
    r"""Return the time by which the system has failed with a given probability.

    .. math:: t_\alpha = \inf \{ t : Q(t) \ge \alpha \}

    The B10 life is ``quantile(system, 0.1)``. There is a closed form for a series of
    exponentials or of Weibulls of one shape, and for small systems with one such law for all.
    Otherwise the data must be numbers, and the result is a float.

    References
    ----------
    Barlow and Proschan (1975).

    Examples
    --------
    >>> sr.quantile(sr.series(1, 2).given(lifetime=sr.Exponential), "1/2")
    log(2)/(lambda_1 + lambda_2)
    """
    share = as_value(fraction, "the fraction")
    check_probability(share, "the fraction")
    if np.any(share == 0) or np.any(share == 1):
        raise ModelError("the fraction must lie strictly between 0 and 1; B10 is 0.1")
    times = LifetimeModel.of(system, "a quantile").by_sample(lambda *x: {(): _quantile(*x)}, share)
    return reshaped(times, system.form)[()]


def _quantile(aging: LifetimeModel, share: Value) -> Result:
    values = [*aging.parameters, share]
    is_symbolic, digits = any(map(has_symbols, values)), precision_of(values, aging.exact)
    if is_symbolic or digits is None:
        try:
            time = _closed(aging.mapped(as_exact), as_sympy(as_exact(share)))
            if is_symbolic or not time.has(sympy.CRootOf):
                return time if digits is None else rounded(time, digits)
        except (NoClosedForm, TooLarge):
            if is_symbolic:
                raise ModelError("this quantile has no closed form; give numbers") from None
    share = float(share) if isinstance(share, sympy.Expr) else share
    time = _by_bracketing(in_floats(aging), as_exact(share))
    if not any(isinstance(value, mpmath.mpf) for value in values):
        return time
    if not 0 < time < np.inf:
        return mpmath.mpf(time)

    def excess(factor: mpmath.mpf) -> mpmath.mpf:
        return aging.at(factor * time).model.unreliability() / as_mpf(share) - 1

    return time * mpmath.findroot(excess, (1, 1 + mpmath.mpf(1e-9)), verify=False)


def _closed(aging: LifetimeModel, share: sympy.Expr) -> sympy.Expr:
    expansion = Expansion(aging)
    terms = expansion.terms(expansion.function.value(expansion.point).working)
    if not terms or any(kind.power != 0 or kind.logs or kind.shape is None for kind in terms):
        raise NoClosedForm
    # R must be a polynomial in z = exp(-A t^b) for one A.
    first = next(iter(terms))
    ratios = [sympy.cancel(kind.rate / first.rate) for kind in terms]
    if not all(x.is_Rational for x in [*ratios, *terms.values()]):
        raise NoClosedForm
    unit = sympy.Rational(math.gcd(*(x.p for x in ratios)), math.lcm(*(x.q for x in ratios)))
    if len(terms) == 1:
        survival = (1 - share) / terms[first]
    elif max(ratios) / unit > _HIGHEST_DEGREE or not share.is_Rational:
        raise NoClosedForm
    else:
        z = sympy.Symbol("z")
        R = sympy.Add(*(c * z ** (x / unit) for c, x in zip(terms.values(), ratios, strict=True)))
        (survival,) = {x for x in sympy.Poly(R - (1 - share), z).real_roots() if 0 < x < 1}
    wait = sympy.log(1 / survival) if survival.is_Rational else -sympy.log(survival)
    root = sympy.S.One / first.shape
    return (wait / unit) ** root * raised(first.rate, -root)


def _by_bracketing(aging: LifetimeModel, share: Fraction) -> float:
    def has_failed(times: Any) -> Any:
        side = share > 0.5  # The smaller of Q and R has the digits.
        chance = Evaluator(aging.at(times).model).run(lambda Q, x, _: {(): Q.value(x)[side]})[()]
        reached = chance <= float(1 - share) if side else chance >= float(share)
        return np.broadcast_to(reached, times.shape)

    low, high = np.exp([-LOG_RANGE, LOG_RANGE])
    at_once, ever = has_failed(np.array([low, high]))
    if at_once or not ever:
        return 0.0 if at_once else np.inf
    while high - low > 4e-16 * high:
        is_wide = high > 2 * low
        times = (np.geomspace if is_wide else np.linspace)(low, high, _POINTS_A_ROUND)
        first = 1 + int(np.argmax([*has_failed(times[1:-1]), True]))
        low, high = times[first - 1 : first + 1]
    return float(high)
