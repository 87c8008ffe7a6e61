"""The papers' plots: measures against time, against the size of a change, and against a budget."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from symrel.arithmetic.values import Floats, as_value
from symrel.display.table import Columns, Table
from symrel.errors import ModelError
from symrel.measures.changes import Changes
from symrel.measures.differential import differential, total_order
from symrel.model.base import as_model
from symrel.model.evaluator import Evaluator
from symrel.model.multilinear import Multilinear
from symrel.model.system import System
from symrel.names import as_count, as_items
from symrel.plotting import tables as plots

if TYPE_CHECKING:
    from symrel.plotting.tables import Axes


def _axis(values: Any, what: str) -> Floats:
    floats = plots.as_floats(what, as_items(values, what))
    return np.asarray(as_value(floats, what))


def plot_over_time(
    system: Any,
    times: Any,
    measure: Callable[..., Any] | None = None,
    ax: Axes | None = None,
    **options: Any,
) -> Axes:
    """Plot the reliability, or a measure, against time.

    ``measure`` is a function of the system, such as ``sr.hazard`` or ``sr.birnbaum``. It gets the
    ``options``, as ``sr.sensitivity`` needs ``wrt=``.

    Examples
    --------
    >>> axes = sr.plot_over_time(sr.examples.wind_turbine(), range(0, 9000, 100), sr.birnbaum)
    """
    axis = _axis(times, "times")
    timed = system.given(t=axis, exact=False)
    function: Any = type(timed).reliability if measure is None else measure
    try:
        inspect.signature(function).bind(timed, **options)
    except TypeError as error:
        raise ModelError(f"the measure must be a function, with its options: {error}") from None
    result = function(timed, **options)
    if not isinstance(result, Table | Columns):
        title = "reliability" if measure is None else getattr(measure, "__name__", "")
        values = {"": {"": plots.as_floats("the system", result)}}
        return plots.curves(ax, axis, values, "time", title.replace("<lambda>", ""))
    return plots.table_curves(ax, axis, result._display_(), "time")


def plot_change(
    system: System | Multilinear,
    sizes: Any,
    dq: Any = None,
    dp: Any = None,
    orders: Sequence[int] = (1, 2),
    over: str = "exact",
    ax: Axes | None = None,
) -> Axes:
    """Plot D, D^k and D^T against the size of the change, as in Borgonovo's Figures 1 and 2.

    The change is each of the ``sizes`` times ``dq`` or ``dp``; the default is ``dq=1``.
    ``over`` is as for ``differential``.

    Examples
    --------
    >>> tree = sr.fails_when("A & B & C").given(q=[0.02, 0.01, 0.3])
    >>> axes = sr.plot_change(tree, [0.001, 0.01, 0.1, 0.5])
    """
    axis, evaluator = _axis(sizes, "sizes"), Evaluator(as_model(system))
    changes = Changes(evaluator, 1 if dq is None and dp is None else dq, dp)
    direction = evaluator.run(lambda _, point, extras: changes.in_q(point, extras), changes.extras)
    scaled = {name: plots.as_floats(name, x) * axis for name, x in direction.items()}
    model = system.given(exact=False)
    listed = [as_count(k, "an order") for k in as_items(orders, "orders")]
    tables = {
        f"D^{k}" if k > 1 else "D": differential(model, scaled, order=k, over=over) for k in listed
    }
    tables["D^T"] = total_order(model, scaled)
    rows = {i: {title: plots.as_floats(i, x[i]) for title, x in tables.items()} for i in scaled}
    return plots.curves(ax, axis, rows, "size of the change", "share of the change")


def plot_core_index(results: Mapping[Any, Any], ax: Axes | None = None) -> Axes:
    """Plot the core indices against the budget, as in Toppila and Salo's Figure 1.

    ``results`` maps each budget to what ``portfolios`` or ``sampled_core_index`` gave for it.

    Examples
    --------
    >>> system = sr.examples.bridge().given(q=sr.Between(0.1, 0.2))
    >>> axes = sr.plot_core_index({budget: sr.portfolios(system, budget) for budget in (1, 2)})
    """
    tables = (
        [getattr(x, "core_index", x) for x in results.values()]
        if isinstance(results, Mapping)
        else []
    )
    if not tables or not all(isinstance(table, Table) for table in tables):
        raise ModelError("results must map each budget to its portfolios")
    names = list(tables[0])
    matrix = np.array([[float(table[name]) for name in names] for table in tables])
    ax = plots.heat_map(ax, matrix, list(map(str, results)), names, "core index", signed=False)
    ax.set(xlabel="component", ylabel="budget")
    return ax


def plot_effects(effects: Columns, most: int = 20, ax: Axes | None = None) -> Axes:
    """Plot a Pareto chart of the largest effects, as in Toppila and Salo's Figure 3.

    ``effects`` comes from ``effects`` or ``interval_effects``.

    Examples
    --------
    >>> axes = sr.plot_effects(sr.interval_effects(sr.examples.residual_heat_removal()))
    """
    titles = ["total", "individual", "interaction"]
    if not isinstance(effects, Columns) or set(effects) != set(titles):
        raise ModelError("plot_effects takes what effects() or interval_effects() returns")
    rows = {i: [float(plots.as_floats(i, effects[x][i])) for x in titles] for i in effects["total"]}
    names = sorted(rows, key=lambda name: -abs(rows[name][0]))[:most]
    ax = plots.bars(plots.new_axes(ax, 7), names, titles, np.array([rows[i] for i in names]), True)
    ax.set(xlabel="component", ylabel="effect")
    return ax
