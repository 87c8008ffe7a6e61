"""Sensitivities of the reliability and of the MTTF to the parameters of the lifetimes."""

from typing import Any

import numpy as np
import sympy

from symrel.algebra.closed_form import factored_sum
from symrel.algebra.functions import combine, quotient, sum_of
from symrel.algebra.values import Result, Value, as_result, has_symbols
from symrel.display.table import Table
from symrel.errors import ModelError
from symrel.measures.lifetime.aging import Aging, Model
from symrel.measures.lifetime.integrals import Integrand, integrate
from symrel.measures.lifetime.life import mttf
from symrel.measures.signatures import members_by_type
from symrel.model.calculation import Calculation
from symrel.model.laws.base import Law
from symrel.model.survival_signature import SurvivalSignature
from symrel.model.system import as_system
from symrel.names import check_choice, listing, unknown

_SUBJECTS = {"reliability": "R", "unreliability": "Q", "mttf": "MTTF"}
PARAMETERS = {
    "rate": r"\lambda", "scale": r"\eta", "shape": r"\beta", "mean": r"\mu", "std": r"\sigma"
}  # fmt: skip


def sensitivity(
    system: Model,
    wrt: str | sympy.Symbol,
    types: Any = None,
    of: str = "reliability",
    elasticity: bool = False,
) -> Any:
    r"""Return the derivative of the system's reliability, or of its MTTF, by a parameter.

    .. math:: \frac{\partial R}{\partial \theta_i} = B_i \, \frac{\partial R_i}{\partial \theta_i},
        \qquad \frac{\partial \mathrm{MTTF}}{\partial \theta_i}
        = \int_0^\infty \frac{\partial R}{\partial \theta_i} \, dt

    Parameters
    ----------
    wrt
        "rate", "scale", "shape", "mean" or "std" gives a table of the components whose laws have
        that parameter. The mean varies at a fixed standard deviation, and the reverse, but for
        the exponential law, where they are one. A symbol in the data gives one expression.
    types
        ``{"pump": [1, 2], ...}``, for a table by type: the parameter moves in all its members.
    of
        "reliability", "unreliability" or "mttf".
    elasticity
        Whether to return :math:`(\theta / R) \, \partial R / \partial \theta`, which has no unit.

    References
    ----------
    Huang and Coolen (2018), eqs. 7 to 10 and A.8.

    Examples
    --------
    >>> aged = sr.series(1, 2).given(lifetime=sr.Exponential)
    >>> sr.sensitivity(aged, "rate")[1]
    -t*exp(-lambda_1*t)*exp(-lambda_2*t)
    >>> sr.sensitivity(aged, "rate", of="mttf", elasticity=True)[1]
    -lambda_1/(lambda_1 + lambda_2)
    """
    check_choice(of, _SUBJECTS, "of")
    model = system if isinstance(system, SurvivalSignature) else as_system(system)
    if isinstance(wrt, sympy.Symbol):
        if types is not None:
            raise ModelError("types= goes with a named parameter; a symbol gives one expression")
        symbol = _in_data(model, wrt, of)
        slope = _diff(mttf(model), symbol) if of == "mttf" else _by_symbol(model, symbol, of)
        return quotient(_times(symbol, slope), _whole(model, of)) if elasticity else slope
    check_choice(wrt, PARAMETERS, "wrt")
    data, formula = model._data, f"by_{wrt}"
    laws = {
        name: law
        for name in model.components
        if isinstance(law := data.known.get(name), Law) and law._has(formula)
    }
    if not laws:
        raise ModelError(f"none of {listing(model.components)} has a lifetime law with a {wrt}")
    if of == "mttf":
        slopes = integrate(Aging.of(model, "the MTTF"), Integrand(formula, tuple(laws)))
    else:
        B = _by_reliabilities(model, of)
        own = {law: law._at(formula, data.time, data.exact) for law in set(laws.values())}
        slopes = {i: _times(B[i], own[law]) for i, law in laws.items()}
    if elasticity:
        slopes = {i: _times(laws[i]._value(wrt, data.exact), x) for i, x in slopes.items()}
    is_by_type = types is not None or isinstance(model, SurvivalSignature)
    if is_by_type:
        slopes = _by_type(slopes, members_by_type(model, types), wrt)
    top, bottom = _SUBJECTS[of], PARAMETERS[wrt]
    title, latex = f"d{top}/d{wrt}", r"\mathrm{MTTF}" if of == "mttf" else top
    if elasticity:
        whole = _whole(model, of)
        slopes = {key: quotient(slope, whole) for key, slope in slopes.items()}
        title, latex, bottom = f"dln{top}/dln{wrt}", rf"\ln {latex}", rf"\ln {bottom}"
    symbol = rf"\partial {latex} / \partial {bottom}"
    return Table(slopes, title, symbol=symbol, index="type" if is_by_type else "component")


def _by_reliabilities(model: Model, of: str) -> dict[str, Result]:
    sign = 1 if of == "reliability" else -1
    return Calculation(model).run(
        lambda Q, point, _: {i: sign * B for i, B in Q.gradient(point).slopes.items()}
    )


def _whole(model: Model, of: str) -> Result:
    if of == "mttf":
        return mttf(model)
    return Calculation(model).run(lambda Q, point, _: {"R": Q.value(point)[of == "reliability"]})[
        "R"
    ]


def _times(first: Result, second: Value) -> Result:
    return combine(lambda _, x, y: x * y, first, second)


def _by_type(slopes: dict[str, Result], members: dict[str, Any], wrt: str) -> dict[str, Result]:
    sums = {}
    for label, names in members.items():
        lacking = [name for name in names if name not in slopes]
        if not lacking:
            sums[label] = _common_factors_out(sum_of([slopes[name] for name in names]))
        elif len(lacking) < len(names):
            raise ModelError(f"{lacking[0]!r} has no {wrt}, unlike others of the type {label!r}")
    return sums


def _common_factors_out(total: Result) -> Result:
    return factored_sum(total.args) if isinstance(total, sympy.Add) else total


def _in_data(model: Model, wrt: sympy.Symbol, of: str) -> sympy.Symbol:
    """Find the symbol of that name, so that its assumptions need not be repeated."""
    at_symbol = model if of != "mttf" else Aging.of(model, "the MTTF").at(None).model
    chances = (x for _, p in Calculation(at_symbol).point.values() for x in np.ravel(p))
    found = {symbol for x in chances if has_symbols(x) for symbol in x.free_symbols}
    by_name = {symbol.name: symbol for symbol in sorted(found, key=str)}
    if wrt not in found and wrt.name not in by_name:
        raise unknown(wrt.name, by_name, "symbol of the data")
    return wrt if wrt in found else by_name[wrt.name]


def _diff(value: Value, symbol: sympy.Symbol) -> Result:
    return combine(lambda _, x: x.diff(symbol), value) if has_symbols(value) else as_result(0)


def _by_symbol(model: Model, symbol: sympy.Symbol, of: str) -> Result:
    B, point = _by_reliabilities(model, of), Calculation(model).point
    return _common_factors_out(
        sum_of([_times(B[i], _diff(p, symbol)) for i, (_, p) in point.items()])
    )
