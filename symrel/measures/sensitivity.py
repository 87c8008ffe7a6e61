"""Sensitivities of the system's reliability to the parameters of the lifetimes."""

import sympy

from symrel.algebra.functions import apply
from symrel.algebra.values import Result, Value, as_result, as_value
from symrel.display.table import Table
from symrel.errors import ModelError
from symrel.measures.birnbaum import birnbaum
from symrel.model.lifetimes import Law
from symrel.model.system import System, as_system
from symrel.names import check_choice, listing

_SYMBOLS = {"rate": r"\lambda", "scale": r"\eta", "shape": r"\beta", "mean": r"\mu"}


def sensitivity(system: System, wrt: str) -> Table:
    r"""Return the derivative of the system's reliability by a parameter of each lifetime.

    .. math:: \frac{\partial R}{\partial \theta_i} = B_i \, \frac{\partial R_i}{\partial \theta_i}

    ``wrt`` is "rate", "mean", "scale" or "shape". The table holds the components whose laws
    have that parameter.

    References
    ----------
    Huang and Coolen (2018), section 3.

    Examples
    --------
    >>> sr.sensitivity(sr.series(1, 2).given(lifetime=sr.Exponential), "rate")[1]
    -t*exp(-lambda_1*t)*exp(-lambda_2*t)
    """
    check_choice(wrt, _SYMBOLS, "wrt")
    data = as_system(system)._data
    laws = {name: law for name in system.components if isinstance(law := data.known.get(name), Law)}
    slopes = {name: law._slope(wrt, data.time, data.exact) for name, law in laws.items()}
    if all(slope is None for slope in slopes.values()):
        raise ModelError(f"none of {listing(system.components)} has a lifetime law with a {wrt}")
    B = birnbaum(system)
    return Table(
        {i: _product(B[i], slope, data.exact) for i, slope in slopes.items() if slope is not None},
        f"dR/d{wrt}",
        symbol=rf"\partial R / \partial {_SYMBOLS[wrt]}",
    )


def _product(importance: Result, slope: Value, exact: bool) -> Result:
    first = as_value(importance, "B") if isinstance(importance, sympy.Expr) else importance
    return as_result(apply(lambda _, x, y: x * y, [first, slope], exact))
