"""Each component's share in the system's failure, over its whole life."""

from typing import Any

import numpy as np
import sympy

from symrel.arithmetic.domains import Ratio
from symrel.arithmetic.evaluation import reshaped, shares_of
from symrel.arithmetic.functions import sum_of
from symrel.arithmetic.series import net_sum
from symrel.arithmetic.values import Result, has_symbols
from symrel.display.table import Table
from symrel.errors import ModelError
from symrel.laws.survival import Lifetime
from symrel.measures.lifetime.integrals import Integrand, integrate
from symrel.measures.lifetime.lifetime_model import LifetimeModel, Model
from symrel.model.data import as_time
from symrel.model.survival_signature import SurvivalSignature


def barlow_proschan(system: Model, until: Any = sympy.oo, at: Any = None) -> Table:
    r"""Return the probability that a component's failure is the one that fails the system.

    .. math:: I^{BP}_i = \frac{\int_0^T B_i(t) f_i(t) \, dt}{\sum_j \int_0^T B_j(t) f_j(t) \, dt}

    It is conditional on a failure by the time ``until``, T. With ``at``, it is conditional on a
    failure at that instant, and the integrals drop out. The forms are those of ``mttf``.

    References
    ----------
    Barlow and Proschan (1975); Szajowski and Średnicka (2020), eqs. 16, 18 and 19.

    Examples
    --------
    >>> sr.barlow_proschan(sr.series("A", "B").given(lifetime=sr.Exponential))["A"]
    lambda_A/(lambda_A + lambda_B)
    """
    aging, end = LifetimeModel.of(system, "Barlow-Proschan importance"), as_time(until)
    if at is not None:
        if end is not sympy.oo:
            raise ModelError("give until= or at=, not both")

        def at_instant(_: object, shares: dict[str, Any]) -> dict[str, Ratio]:
            whole = net_sum(shares.values())
            return {i: Ratio(share, whole) for i, share in shares.items()}

        return _table(system, aging.at(as_time(at)).with_densities(at_instant), "barlow_proschan")
    shares = integrate(aging, Integrand("density", system.components), end)
    total = sum_of(list(shares.values()))
    if has_symbols(total) or isinstance(total, sympy.Expr):
        total = 1 if end is sympy.oo and _surely_fails(aging) else _failed_by(aging, end, total)
    else:
        _check_no_jumps(aging, end, total)
    return _table(system, shares_of(shares, total, system.form), "barlow_proschan")


def _surely_fails(aging: LifetimeModel) -> bool:
    laws = aging.laws.values()
    if any(isinstance(law, Lifetime) for law in laws):
        return False
    return bool(np.all(aging.at(sympy.oo).model.reliability() == 0)) and bool(
        np.all(aging.at(0).model.reliability() == 1)
    )


def _failed_by(aging: LifetimeModel, end: Any, total: Result) -> Result:
    """Return the sum of the shares in its short form, Q(T) - Q(0)."""
    if end is sympy.oo or any(isinstance(law, Lifetime) for law in aging.laws.values()):
        return total
    return aging.at(end).model.unreliability() - aging.at(0).model.unreliability()


def _check_no_jumps(aging: LifetimeModel, end: Any, total: Result) -> None:
    if own := [name for name, law in aging.laws.items() if isinstance(law, Lifetime)]:
        last = 1e300 if end is sympy.oo else np.asarray(end, dtype=float)[()]
        failed = aging.at(last).model.given(exact=False).unreliability()
        if not np.allclose(np.asarray(total, float), np.asarray(failed, float), 1e-7, 0):
            raise ModelError(
                f"this measure needs survival functions without jumps; check {own[0]!r}"
            )


def natvig(system: Model, normalized: bool = True) -> Table:
    r"""Return each component's share of the life that one minimal repair would add to the system.

    .. math:: I^N_i = \frac{E Z_i}{\sum_j E Z_j}, \qquad
              E Z_i = -\int_0^\infty B_i(t) \, R_i(t) \ln R_i(t) \, dt

    ``normalized=False`` gives the gains :math:`E Z_i`. The forms are those of ``mttf``.

    References
    ----------
    Natvig (1979, 1985).

    Examples
    --------
    >>> laws = [sr.Exponential(rate=1), sr.Exponential(rate=2)]
    >>> sr.natvig(sr.parallel("A", "B").given(lifetime=laws))["A"]
    16/21
    """
    aging = LifetimeModel.of(system, "Natvig importance")
    gains = integrate(aging, Integrand("repair_gain", system.components))
    if not normalized:
        return _table(system, reshaped(gains, system.form), "natvig_gain")
    total = sum_of(list(gains.values()))
    return _table(system, shares_of(gains, total, system.form), "natvig")


def _table(system: Model, entries: dict[str, Result], title: str) -> Table:
    index = "type" if isinstance(system, SurvivalSignature) else "component"
    return Table(entries, title, index=index)
