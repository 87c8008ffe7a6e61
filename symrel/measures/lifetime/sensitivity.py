"""Sensitivities of the reliability and of the MTTF to the parameters of the lifetimes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy

from symrel.arithmetic.domains import Ratio
from symrel.arithmetic.evaluation import SHORT_FORMS, in_some_form, reshaped, shares_of
from symrel.arithmetic.expressions import factored_sum
from symrel.arithmetic.functions import as_operand, combine, sum_of
from symrel.arithmetic.series import net_sum
from symrel.arithmetic.values import Number, Result, Value, as_result, has_symbols
from symrel.diagram.probability import Point, Unreliability
from symrel.display.table import Table
from symrel.errors import ModelError
from symrel.laws.base import Law
from symrel.measures.lifetime.integrals import Integrand, integrate
from symrel.measures.lifetime.life import mttf
from symrel.measures.lifetime.lifetime_model import LifetimeModel, Model
from symrel.measures.signatures import members_by_type
from symrel.model.evaluator import Evaluator
from symrel.model.survival_signature import SurvivalSignature
from symrel.model.system import as_system
from symrel.model.types import Group
from symrel.names import check_choice, listing, unknown

Slopes = Mapping[str, Result]
Groups = Mapping[str, Group]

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
        return _by_symbol(model, _in_data(model, wrt, of), of, elasticity)
    check_choice(wrt, PARAMETERS, "wrt")
    data, formula = model.given_data, f"by_{wrt}"
    laws = {
        name: law
        for name in model.components
        if isinstance(law := data.known.get(name), Law) and law.has_formula(formula)
    }
    if not laws:
        raise ModelError(f"none of {listing(model.components)} has a lifetime law with a {wrt}")
    is_by_type = types is not None or isinstance(model, SurvivalSignature)
    groups = _having(members_by_type(model, types), laws, wrt) if is_by_type else None
    values = {i: law.value_of(wrt, data.exact) for i, law in laws.items()} if elasticity else None
    if of == "mttf":
        slopes = integrate(LifetimeModel.of(model, "the MTTF"), Integrand(formula, tuple(laws)))
        slopes = _finished(model, of, slopes, values, groups)
    else:
        own = {law: law.at(formula, data.time, data.exact) for law in set(laws.values())}
        slopes = _by_chain_rule(model, of, {i: own[x] for i, x in laws.items()}, values, groups)
    top, bottom = _SUBJECTS[of], PARAMETERS[wrt]
    title, latex = f"d{top}/d{wrt}", r"\mathrm{MTTF}" if of == "mttf" else top
    if elasticity:
        title, latex, bottom = f"dln{top}/dln{wrt}", rf"\ln {latex}", rf"\ln {bottom}"
    symbol = rf"\partial {latex} / \partial {bottom}"
    return Table(slopes, title, symbol=symbol, index="type" if is_by_type else "component")


def _by_chain_rule(
    model: Model, of: str, own: Slopes, values: Slopes | None, groups: Groups | None
) -> dict[str, Result]:
    """Multiply each Birnbaum importance by the derivative of the component's ``own`` reliability.

    With the parameter's ``values``, the results are elasticities. ``groups`` are added up.
    """
    sign = 1 if of == "reliability" else -1
    extras = {("own", i): x for i, x in own.items()}
    extras |= {("value", i): x for i, x in (values or {}).items()}

    def short(Q: Unreliability, point: Point, given: Mapping[Any, Number]) -> dict[str, Number]:
        whole, B = Q.gradient(point)
        terms = {i: sign * given.get(("value", i), 1) * given["own", i] * B[i] for i in own}
        if groups is not None:
            terms = {label: net_sum(terms[i] for i in names) for label, names in groups.items()}
        if values is None:
            return terms
        return {key: Ratio(term, whole[of == "reliability"]) for key, term in terms.items()}

    def in_form(form: str) -> dict[str, Result]:
        evaluator = Evaluator(model, form=form)
        inputs = [*extras.values(), *(q for q, _ in evaluator.point.values())]
        if form in SHORT_FORMS and any(has_symbols(x) or isinstance(x, sympy.Expr) for x in inputs):
            return evaluator.run(short, {key: as_operand(x) for key, x in extras.items()})
        B = evaluator.run(
            lambda Q, point, _: {i: sign * B for i, B in Q.gradient(point).slopes.items()}
        )
        slopes = {i: _times(B[i], slope) for i, slope in own.items()}
        return _finished(model.in_form(form), of, slopes, values, groups)

    return in_some_form(model.form, in_form)


def _finished(
    model: Model, of: str, slopes: Slopes, values: Slopes | None, groups: Groups | None
) -> dict[str, Result]:
    """Add up the groups, and turn derivatives into elasticities if there are ``values``."""
    if values is not None:
        slopes = {i: _times(values[i], slope) for i, slope in slopes.items()}
    if groups is not None:
        sums = {label: sum_of([slopes[i] for i in names]) for label, names in groups.items()}
        slopes = {label: _common_factors_out(total) for label, total in sums.items()}
    if values is None:
        return reshaped(slopes, model.form)
    return shares_of(slopes, _whole(model, of), model.form)


def _whole(model: Model, of: str) -> Result:
    if of == "mttf":
        return mttf(model)
    return Evaluator(model).run(lambda Q, point, _: {"R": Q.value(point)[of == "reliability"]})["R"]


def _times(first: Result, second: Value) -> Result:
    return combine(lambda _, x, y: x * y, first, second)


def _having(members: Groups, laws: Mapping[str, Law], wrt: str) -> Groups:
    """Return the types whose members have the parameter."""
    for label, names in members.items():
        lacking = [name for name in names if name not in laws]
        if 0 < len(lacking) < len(names):
            raise ModelError(f"{lacking[0]!r} has no {wrt}, unlike others of the type {label!r}")
    return {label: names for label, names in members.items() if names[0] in laws}


def _common_factors_out(total: Result) -> Result:
    return factored_sum(total.args) if isinstance(total, sympy.Add) else total


def _in_data(model: Model, wrt: sympy.Symbol, of: str) -> sympy.Symbol:
    """Find the symbol of that name, so that its assumptions need not be repeated."""
    at_symbol = model if of != "mttf" else LifetimeModel.of(model, "the MTTF").at(None).model
    chances = (x for _, p in Evaluator(at_symbol).point.values() for x in np.ravel(p))
    found = {symbol for x in chances if has_symbols(x) for symbol in x.free_symbols}
    by_name = {symbol.name: symbol for symbol in sorted(found, key=str)}
    if wrt not in found and wrt.name not in by_name:
        raise unknown(wrt.name, by_name, "symbol of the data")
    return wrt if wrt in found else by_name[wrt.name]


def _diff(value: Value, symbol: sympy.Symbol) -> Result:
    return combine(lambda _, x: x.diff(symbol), value) if has_symbols(value) else as_result(0)


def _by_symbol(model: Model, symbol: sympy.Symbol, of: str, elasticity: bool) -> Result:
    if of == "mttf":
        slopes = {"": _diff(mttf(model), symbol)}
        return _finished(model, of, slopes, {"": symbol} if elasticity else None, None)[""]
    own = {i: _diff(p, symbol) for i, (_, p) in Evaluator(model).point.items()}
    values = dict.fromkeys(own, symbol) if elasticity else None
    return _by_chain_rule(model, of, own, values, {"": tuple(own)})[""]
