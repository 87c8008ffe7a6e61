"""The distribution of the system's own lifetime, and its availability."""

from typing import Any

import sympy

from symrel.arithmetic.domains import Ratio
from symrel.arithmetic.evaluation import in_some_form, reshaped
from symrel.arithmetic.series import net_sum
from symrel.arithmetic.values import Result, as_result, has_symbols
from symrel.measures.lifetime.integrals import Integrand, integrate
from symrel.measures.lifetime.lifetime_model import LifetimeModel, Model
from symrel.model.survival_signature import SurvivalSignature
from symrel.model.symbolic_size import KOutOfN
from symrel.model.system import System, as_system
from symrel.names import as_count


def density(system: Model) -> Result:
    r"""Return the density of the system's lifetime, at its time t.

    .. math:: f(t) = -R'(t) = \sum_i f_i(t) \, B_i(t)

    References
    ----------
    Szajowski and Średnicka (2020), eq. 15.

    Examples
    --------
    >>> sr.density(sr.parallel(1, 2).given(lifetime=sr.Exponential(rate=1)))
    2*exp(-t) - 2*exp(-2*t)
    """
    aging = LifetimeModel.of(system, "the density")
    return aging.with_densities(lambda _, shares: {"f": net_sum(shares.values())})["f"]


def hazard(system: Model) -> Result:
    r"""Return the system's failure rate, at its time t.

    .. math:: z(t) = f(t) / R(t)

    References
    ----------
    Barlow and Proschan (1975), with the density of Szajowski and Średnicka (2020), eq. 15.

    Examples
    --------
    >>> sr.hazard(sr.series(1, 2).given(lifetime=sr.Exponential))
    lambda_1 + lambda_2
    """
    aging = LifetimeModel.of(system, "the hazard")
    return aging.with_densities(lambda R, shares: {"z": Ratio(net_sum(shares.values()), R)})["z"]


def mttf(system: Model | KOutOfN) -> Result:
    r"""Return the mean time to failure.

    .. math:: \mathrm{MTTF} = \int_0^\infty R(t) \, dt

    Exponential and Erlang laws, or Weibull laws of one shape, give a closed form. Other laws
    give an unevaluated integral if symbols remain, and otherwise a float, right to nine digits.
    So does a closed form that would pass ``limits.terms``, unless the form is "expanded".

    References
    ----------
    Barlow and Proschan (1975).

    Examples
    --------
    >>> sr.mttf(sr.parallel(1, 2).given(lifetime=sr.Exponential))
    -1/(lambda_1 + lambda_2) + 1/lambda_2 + 1/lambda_1
    """
    if isinstance(system, KOutOfN):
        return system.closed_forms["mttf"]()
    aging = LifetimeModel.of(system, "the MTTF")
    if isinstance(system, System) and len(system.components) == 1 and not system.irrelevant:
        (law,) = aging.laws.values()
        if law.has_formula("by_mean"):
            return reshaped({(): as_result(law.value_of("mean", aging.exact))}, system.form)[()]
    return reshaped(integrate(aging, Integrand()), system.form)[()]


def moment(system: Model, order: int) -> Result:
    r"""Return a moment of the system's lifetime, in the forms that ``mttf`` has.

    .. math:: E[T^m] = m \int_0^\infty t^{m - 1} R(t) \, dt

    References
    ----------
    Barlow and Proschan (1975).

    Examples
    --------
    >>> sr.moment(sr.series(1, 2).given(lifetime=sr.Exponential), 2)
    2/(lambda_1 + lambda_2)**2
    """
    results = integrate(
        LifetimeModel.of(system, "a moment"), Integrand(moment=as_count(order, "order"))
    )
    return reshaped(results, system.form)[()]


def availability(system: Model, steady: bool = False) -> Any:
    r"""Return the probability that a system with repairs works at its time t, or in the long run.

    .. math:: A(t) = h(A_1(t), \dots, A_n(t)), \qquad A_i(\infty) = \mu_i / (\lambda_i + \mu_i)

    Any measure takes the steady state from ``system.given(t=sympy.oo)``.

    References
    ----------
    Barlow and Proschan (1975).

    Examples
    --------
    >>> pumps = sr.parallel(1, 2).given(lifetime=sr.Repairable(failure_rate=1, repair_rate=9))
    >>> sr.availability(pumps, steady=True)
    99/100
    """
    model = system if isinstance(system, SurvivalSignature) else as_system(system)
    if not steady:
        return model.reliability()

    def in_the_long_run(form: str) -> Result:
        result = model.given(t=sympy.oo).reliability(form)
        is_formula = form == "expanded" and isinstance(result, sympy.Expr) and has_symbols(result)
        return sympy.factor(result) if is_formula and len(result.args) <= 16 else result

    return in_some_form(model.form, in_the_long_run)
