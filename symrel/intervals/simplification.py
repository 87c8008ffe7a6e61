"""The effects of the intervals on Q, and the simpler function that they suggest."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np

from symrel.arithmetic.functions import quotient
from symrel.arithmetic.values import Chances, Number, as_sympy
from symrel.display.table import Columns
from symrel.intervals.problem import Problem
from symrel.intervals.risk import Risk
from symrel.measures.birnbaum import birnbaum
from symrel.measures.differential import effects
from symrel.model.system import System


def interval_effects(system: System, portfolio: Any = (), factor: Any = 0) -> Columns:
    r"""Return the effects of moving every q from its upper to its lower bound, as shares of ΔQ.

    .. math:: \beta^1_i = \frac{\Delta q_i \, B_i(\bar q)}{\Delta Q}, \qquad
              \beta^T_i = \frac{\Delta q_i \, B_i(\underline q)}{\Delta Q}, \qquad
              \beta^{\mathcal I}_i = \beta^T_i - \beta^1_i

    The improvements of ``portfolio`` are made first.

    References
    ----------
    Toppila and Salo (2017), eqs. 9 to 12 and Table 6.

    Examples
    --------
    >>> sr.interval_effects(sr.fails_when("A & B").given(q=sr.Between("0.1", "0.3")))
    component  individual  interaction  total
    A          3/4         -1/2         1/4
    B          3/4         -1/2         1/4
    """
    problem = Problem(system, factor, portfolio)
    table = _effects(problem, problem.is_candidate)
    corner = problem.box.q_at(problem.is_candidate).values()
    is_exact = all(getattr(q, "is_Rational", False) for q in corner)
    if any(isinstance(q, mpmath.mpf) for q in corner):
        return table.mapped(lambda x: mpmath.mpf(x.evalf(mpmath.mp.dps)))
    return table if is_exact else table.mapped(float)


def _effects(problem: Problem, improved: Any) -> Columns:
    low, high = problem.box.fractions() * np.where(improved, problem.factors, 1)
    plain = problem.box.system.symbolic().in_logic("failure")
    start = plain.given(q=list(high))
    change = plain.given(q=list(low)).unreliability() - start.unreliability()
    return effects(start, dq=list(low - high)).mapped(lambda effect: quotient(effect, change))


def simplified(problem: Problem, likely_best: Any, threshold: Fraction) -> Risk:
    """Fix the events that matter little, and make those that interact little linear.

    An event must qualify both before any improvement and after those of ``likely_best``.
    """
    cases = [_effects(problem, improved) for improved in (False, likely_best)]

    def is_small(name: str, titles: tuple[str, ...], scale: str | None) -> bool:
        sizes = (
            (case[title][name], case[scale][name] if scale else 1)
            for case in cases
            for title in titles
        )
        return all(not x.is_finite or abs(x) <= as_sympy(threshold) * abs(y) for x, y in sizes)

    box, exact = problem.box.fractions(), problem.function
    is_fixed = np.array([is_small(i, ("total", "interaction"), None) for i in problem.names])
    B = birnbaum(problem.box.system.symbolic().given(q=list(box[1])))
    slopes = {
        name: Fraction(int(B[name].p), int(B[name].q))
        for name, fixed in zip(problem.names, is_fixed, strict=True)
        if not fixed and is_small(name, ("interaction",), "individual")
    }

    def function(point: Mapping[str, Chances]) -> Number:
        rest = exact({**point, **dict.fromkeys(slopes, Chances(0, 1))})
        return rest + sum(point[name].failed * slope for name, slope in slopes.items())

    box[0] = np.where(is_fixed, box[1], box[0])
    return Risk(function, problem.names, box, problem.factors, problem.box.is_rounded)
