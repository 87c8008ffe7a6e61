"""Ready-made systems from the literature."""

from pathlib import Path

from symrel.arithmetic.between import Between
from symrel.arithmetic.values import Value
from symrel.formats.component_data import read_data
from symrel.formats.files import read
from symrel.laws.parametric import Weibull
from symrel.model.blocks import parallel, series
from symrel.model.networks import network
from symrel.model.system import System
from symrel.model.votes import as_amount

__all__ = ["bridge", "wind_turbine", "residual_heat_removal"]

_FOLDER = Path(__file__).parent


def bridge() -> System:
    """Return the five-component bridge, as a network from s to t.

    Returns
    -------
    System
        Its components are 1 to 5, and 3 is the bridge. It has no data.

    Examples
    --------
    >>> sr.examples.bridge().minimal_paths()
    {{1, 4}, {2, 5}, {1, 3, 5}, {2, 3, 4}}
    """
    return network([("s", "a"), ("s", "b"), ("a", "b"), ("a", "t"), ("b", "t")], ["s", "t"])


def wind_turbine() -> System:
    """Return the wind turbine of Huang and Coolen (2018), with its Weibull lifetimes.

    Returns
    -------
    System
        Two bearings in parallel, in series with a shaft, a gearbox and a generator.

    Examples
    --------
    >>> round(sr.mttf(sr.examples.wind_turbine()))
    2923
    """
    laws = {
        ("bearing A", "bearing B"): Weibull(scale=3835, shape=1.09),
        "shaft": Weibull(scale=6389, shape=1.43),
        "gearbox": Weibull(scale=29051, shape=1.05),
        "generator": Weibull(scale=17541, shape=1.11),
    }
    blocks = series(parallel("bearing A", "bearing B"), "shaft", "gearbox", "generator")
    return blocks.given(lifetime=laws)


def residual_heat_removal(width: Value = 1) -> System:
    """Return a reconstruction of the case study of Toppila and Salo (2017), with its intervals.

    The paper does not print its data. This two-train system has the paper's 31 events and 147
    cut sets, and intervals fitted to its Table 6, so results may differ a little from the
    paper's. The paper uses ``.rare_event()``.

    Parameters
    ----------
    width
        The share of each interval that is kept, about its midpoint.

    Returns
    -------
    System
        The fault tree, with a ``Between`` for each q.

    Examples
    --------
    >>> sr.examples.residual_heat_removal().minimal_cuts().count()
    147
    """
    share, q = as_amount(width, "width"), {}
    for name, full in read_data(_FOLDER / "rhrs_intervals.csv", exact=True)["q"].items():
        cut = (1 - share) * (full.hi - full.lo) / 2
        q[name] = Between(full.lo + cut, full.hi - cut)
    return read(_FOLDER / "rhrs_cut_sets.txt", format="cuts").given(q=q)
