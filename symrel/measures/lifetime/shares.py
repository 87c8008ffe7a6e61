"""Each component's share in the system's failure, over its whole life."""

import numpy as np
import sympy

from symrel.arithmetic.domains import Ratio
from symrel.arithmetic.evaluation import reshaped, shares_of
from symrel.arithmetic.functions import sum_of
from symrel.arithmetic.values import Result, Value, has_symbols
from symrel.display.table import Table
from symrel.errors import ModelError
from symrel.measures.lifetime.integrals import integrate
from symrel.measures.lifetime.lifetime_model import ONE_LIFE, LifetimeModel, Results
from symrel.measures.record import measure
from symrel.model.base import Model
from symrel.model.data import as_time


@measure("I^{BP}", needs=ONE_LIFE)
def barlow_proschan(system: Model, until: object = sympy.oo, at: object = None) -> Table:
    r"""Return the probability that a component's failure is the one that fails the system.

    .. math:: I^{BP}_i = \frac{\int_0^T B_i(t) f_i(t) \, dt}{\sum_j \int_0^T B_j(t) f_j(t) \, dt}

    The forms are those of ``mttf``.

    Parameters
    ----------
    system
        A monotone model with a lifetime law for each component, and no repair.
    until
        The time T. The result is conditional on a failure of the system by then.
    at
        A time, in place of ``until``. The result is then conditional on a failure at that
        instant, and the integrals drop out.

    Returns
    -------
    Table
        Each component's share. The shares add up to 1.

    References
    ----------
    Barlow and Proschan (1975); Szajowski and Średnicka (2020), eqs. 16, 18 and 19.

    Examples
    --------
    >>> sr.barlow_proschan(sr.series("A", "B").given(lifetime=sr.Exponential))["A"]
    lambda_A/(lambda_A + lambda_B)
    """
    lifetimes, end = LifetimeModel.of(system, "barlow_proschan"), as_time(until)
    if at is None:
        parts = integrate(lifetimes, "density", end)
        shares = shares_of(parts, _failed_by(lifetimes, end, parts), system.form)
    elif end is sympy.oo:
        shares = lifetimes.from_density(
            lambda R, f, parts: {i: Ratio(part, f) for i, part in parts.items()}, as_time(at)
        )
    else:
        raise ModelError("give until= or at=, not both")
    return Table(shares, "barlow_proschan")


def _failed_by(lifetimes: LifetimeModel, end: Value, parts: Results) -> Result:
    """Return the sum of the components' parts. It is Q(T) - Q(0), which is a shorter formula."""
    total = lifetimes.model.copies * sum_of(list(parts.values()))
    irregular = [name for name, law in lifetimes.laws.items() if not law.is_regular]
    if not (has_symbols(total) or isinstance(total, sympy.Expr)):
        if irregular:  # A density misses the jumps of a survival function.
            last = 1e300 if end is sympy.oo else np.asarray(end, dtype=float)[()]
            failed = lifetimes.at(last).given(exact=False).unreliability()
            if not np.allclose(np.asarray(total, float), np.asarray(failed, float), 1e-7, 0):
                raise ModelError(
                    f"this measure needs survival functions without jumps; check {irregular[0]!r}"
                )
    elif not (irregular or lifetimes.has_symbolic_size):
        start, stop = lifetimes.at(0), lifetimes.at(end)
        if end is not sympy.oo:
            return stop.unreliability() - start.unreliability()
        if np.all(stop.reliability() == 0) and np.all(start.reliability() == 1):
            return 1
    return total


@measure("I^{N}", needs=ONE_LIFE, variants={"natvig_gain": r"\mathrm{E} Z"})
def natvig(system: Model, normalized: bool = True) -> Table:
    r"""Return each component's share of the life that one minimal repair would add to the system.

    .. math:: I^N_i = \frac{E Z_i}{\sum_j E Z_j}, \qquad
              E Z_i = -\int_0^\infty B_i(t) \, R_i(t) \ln R_i(t) \, dt

    The forms are those of ``mttf``.

    Parameters
    ----------
    system
        A monotone model with a lifetime law for each component, and no repair.
    normalized
        Whether to give the shares, or the gains :math:`E Z_i` themselves.

    Returns
    -------
    Table
        Each component's share, or its gain.

    References
    ----------
    Natvig (1979, 1985).

    Examples
    --------
    >>> laws = [sr.Exponential(rate=1), sr.Exponential(rate=2)]
    >>> sr.natvig(sr.parallel("A", "B").given(lifetime=laws))["A"]
    16/21
    """
    gains = integrate(LifetimeModel.of(system, "natvig"), "repair_gain")
    if not normalized:
        return Table(reshaped(gains, system.form), "natvig_gain")
    total = system.copies * sum_of(list(gains.values()))
    return Table(shares_of(gains, total, system.form), "natvig")
