"""Sensitivities of the reliability and of the MTTF to the parameters of the lifetimes."""

from collections.abc import Mapping

import numpy as np
import sympy

from symrel import symbols
from symrel.arithmetic.domains import Ratio
from symrel.arithmetic.evaluation import SHORT_FORMS, in_some_form, reshaped, shares_of
from symrel.arithmetic.expressions import factored_sum
from symrel.arithmetic.functions import as_operand, combine, sum_of
from symrel.arithmetic.series import net_sum
from symrel.arithmetic.values import Number, Result, Value, as_result, has_symbols
from symrel.catalogue import Needs
from symrel.diagram.probability import Point, Unreliability
from symrel.display.table import Table
from symrel.errors import ModelError
from symrel.laws.base import Law
from symrel.measures.lifetime.integrals import integrate
from symrel.measures.lifetime.life import mttf
from symrel.measures.lifetime.lifetime_model import WHOLE, LifetimeModel, Results
from symrel.measures.record import measure
from symrel.measures.signatures import members_by_type
from symrel.model.base import Model
from symrel.model.evaluator import Evaluator
from symrel.model.types import Group
from symrel.names import check_choice, listing, unknown

Members = Mapping[str, Group]
"""The components of each type."""

_SUBJECTS = {"reliability": "R", "unreliability": "Q", "mttf": "MTTF"}
PARAMETERS = {
    "rate": r"\lambda", "scale": r"\eta", "shape": r"\beta", "mean": r"\mu", "std": r"\sigma"
}  # fmt: skip
"""The parameters of the built-in laws, each with its LaTeX."""


@measure(r"\partial R / \partial \theta")
def sensitivity(
    system: Model,
    wrt: str | sympy.Symbol,
    types: object = None,
    of: str = "reliability",
    elasticity: bool = False,
) -> Table | Result:
    r"""Return the derivative of the system's reliability, or of its MTTF, by a parameter.

    .. math:: \frac{\partial R}{\partial \theta_i} = B_i \, \frac{\partial R_i}{\partial \theta_i},
        \qquad \frac{\partial \mathrm{MTTF}}{\partial \theta_i}
        = \int_0^\infty \frac{\partial R}{\partial \theta_i} \, dt

    Parameters
    ----------
    system
        Any model. For the MTTF it needs what ``mttf`` does.
    wrt
        The name of a parameter: "rate", "scale", "shape", "mean", "std", or one of your own
        ``Law``. The mean varies at a fixed standard deviation, and the reverse, except in the
        exponential law, where they are equal. Or any symbol in the data.
    types
        ``{"pump": [1, 2], ...}``, for a table by type: the parameter moves in all its members.
    of
        "reliability", "unreliability" or "mttf".
    elasticity
        Whether to return :math:`(\theta / R) \, \partial R / \partial \theta`, which has no unit.

    Returns
    -------
    Table or expression
        For a name, a table of the components whose laws have it. For a symbol, one expression.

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
    if isinstance(wrt, sympy.Symbol):
        if types is not None:
            raise ModelError("types= goes with a named parameter; a symbol gives one expression")
        return _by_symbol(system, _in_data(system, wrt, of), of, elasticity)
    data, formula = system.given_data, f"by_{wrt}"
    given = {i: law for i in system.components if isinstance(law := data.known.get(i), Law)}
    stems = {
        name: stem
        for law in set(given.values())
        for name, stem in law.parameter_symbols.items()
        if law.has_formula(f"by_{name}")
    }
    check_choice(wrt, PARAMETERS | stems, "wrt")
    if not (laws := {name: law for name, law in given.items() if law.has_formula(formula)}):
        names = listing(system.components)
        raise ModelError(f"none of {names} has a lifetime law with a {wrt} to differentiate by")
    # A model that is not linear in its components has types for components.
    is_by_type = types is not None or Needs.LINEAR in system.lacks
    groups = _having(members_by_type(system, types), laws, wrt) if is_by_type else None
    values = {i: law.value_of(wrt, data.exact) for i, law in laws.items()} if elasticity else None
    if of == "mttf":
        slopes = integrate(LifetimeModel.of(system, "mttf"), formula)
        slopes = _finished(system, of, {i: slopes[i] for i in laws}, values, groups)
    else:
        own = {law: law.at(formula, data.time, data.exact) for law in set(laws.values())}
        slopes = _by_chain_rule(system, of, {i: own[x] for i, x in laws.items()}, values, groups)
    top, bottom = _SUBJECTS[of], PARAMETERS.get(wrt) or sympy.latex(sympy.Symbol(stems[wrt]))
    title, latex = f"d{top}/d{wrt}", r"\mathrm{MTTF}" if of == "mttf" else top
    if elasticity:
        title, latex, bottom = f"dln{top}/dln{wrt}", rf"\ln {latex}", rf"\ln {bottom}"
    symbol = rf"\partial {latex} / \partial {bottom}"
    return Table(slopes, title, symbol=symbol, index="type" if is_by_type else "component")


def _by_chain_rule(
    model: Model, of: str, own: Results, values: Results | None, groups: Members | None
) -> Results:
    """Multiply each Birnbaum importance by the derivative of the component's ``own`` reliability.

    With the parameter's ``values``, the results are elasticities. ``groups`` are added up.
    """
    sign = 1 if of == "reliability" else -1
    extras = {("own", i): x for i, x in own.items()}
    extras |= {("value", i): x for i, x in (values or {}).items()}

    def short(Q: Unreliability, point: Point, given: Mapping[object, Number]) -> Results:
        whole, B = Q.gradient(point)
        terms = {i: sign * given.get(("value", i), 1) * given["own", i] * B[i] for i in own}
        if groups is not None:
            terms = {label: net_sum(terms[i] for i in names) for label, names in groups.items()}
        if values is None:
            return terms
        return {key: Ratio(term, whole[of == "reliability"]) for key, term in terms.items()}

    def in_form(form: str) -> Results:
        evaluator = Evaluator(model, form=form)
        inputs = [*extras.values(), *(q for q, _ in evaluator.point.values())]
        if form in SHORT_FORMS and any(has_symbols(x) or isinstance(x, sympy.Expr) for x in inputs):
            return evaluator.run(short, {key: as_operand(x) for key, x in extras.items()})
        B = evaluator.run(lambda Q, x, _: {i: sign * B for i, B in Q.gradient(x).slopes.items()})
        slopes = {i: _times(B[i], slope) for i, slope in own.items()}
        return _finished(model.in_form(form), of, slopes, values, groups)

    return in_some_form(model.form, in_form)


def _finished(
    model: Model, of: str, slopes: Results, values: Results | None, groups: Members | None
) -> Results:
    """Add up the groups, and turn derivatives into elasticities if there are ``values``."""
    if values is not None:
        slopes = {i: _times(values[i], slope) for i, slope in slopes.items()}
    if groups is not None:
        sums = [(label, sum_of([slopes[i] for i in names])) for label, names in groups.items()]
        slopes = {k: factored_sum(x.args) if isinstance(x, sympy.Add) else x for k, x in sums}
    if values is None:
        return reshaped(slopes, model.form)
    if of == "mttf":
        return shares_of(slopes, mttf(model), model.form)
    whole = Evaluator(model).run(lambda Q, point, _: {WHOLE: Q.value(point)[of == "reliability"]})
    return shares_of(slopes, whole[WHOLE], model.form)


def _times(first: Result, second: Value) -> Result:
    return combine(lambda _, x, y: x * y, first, second)


def _having(members: Members, laws: Mapping[str, Law], wrt: str) -> Members:
    """Return the types whose members have the parameter."""
    for label, names in members.items():
        lacking = [name for name in names if name not in laws]
        if 0 < len(lacking) < len(names):
            raise ModelError(f"{lacking[0]!r} has no {wrt}, unlike others of the type {label!r}")
    return {label: names for label, names in members.items() if names[0] in laws}


def _in_data(model: Model, wrt: sympy.Symbol, of: str) -> sympy.Symbol:
    """Find the data's symbol of that name, so that the caller need not repeat its assumptions."""
    at_symbol = model if of != "mttf" else LifetimeModel.of(model, "mttf").at(symbols.t)
    chances = (x for _, p in Evaluator(at_symbol).point.values() for x in np.ravel(p))
    found = {symbol for x in chances if has_symbols(x) for symbol in x.free_symbols}
    by_name = {symbol.name: symbol for symbol in sorted(found, key=str)}
    if wrt not in found and wrt.name not in by_name:
        raise unknown(wrt.name, by_name, "symbol of the data")
    return wrt if wrt in found else by_name[wrt.name]


def _diff(value: Value, symbol: sympy.Symbol) -> Result:
    return combine(lambda _, x: x.diff(symbol), value) if has_symbols(value) else as_result(0)


def _by_symbol(model: Model, symbol: sympy.Symbol, of: str, elasticity: bool) -> Result:
    """Differentiate by a symbol, which moves in all the components that have it."""
    if of == "mttf":
        slopes = {WHOLE: _diff(mttf(model), symbol)}
        return _finished(model, of, slopes, {WHOLE: symbol} if elasticity else None, None)[WHOLE]
    own = {i: model.copies * _diff(p, symbol) for i, (_, p) in Evaluator(model).point.items()}
    values = dict.fromkeys(own, symbol) if elasticity else None
    return _by_chain_rule(model, of, own, values, {WHOLE: tuple(own)})[WHOLE]
