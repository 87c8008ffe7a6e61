"""Differential importance: each component's share of a change, to any order."""

from collections.abc import Iterator, Mapping
from typing import Any

from symrel.arithmetic.domains import Pole, Ratio
from symrel.arithmetic.series import Series, net, net_sum
from symrel.arithmetic.values import Number
from symrel.catalogue import Needs
from symrel.diagram.probability import Point, Unreliability, rise
from symrel.display.table import Columns, Table
from symrel.measures.changes import Changes, moved, moving
from symrel.measures.record import measure
from symrel.measures.taylor import total_of
from symrel.model.base import Model
from symrel.model.evaluator import Evaluator
from symrel.model.types import Group, as_groups
from symrel.names import as_count, check_choice

Extras = Mapping[Any, Number]


@measure("D", variants={"D": "D"})
def differential(
    system: Model,
    dq: Any = None,
    dp: Any = None,
    order: int = 1,
    over: str = "truncated",
    groups: Any = None,
) -> Table:
    r"""Return the differential importance D, or :math:`D^k` for a higher order k.

    .. math:: D^k_i = \frac{\text{Taylor terms up to order } k \text{ that hold } i}
                           {\text{all Taylor terms up to order } k},
              \qquad D_i = D^1_i = \frac{B_i \Delta x_i}{\sum_j B_j \Delta x_j}

    Parameters
    ----------
    system
        Any model for order 1, and a ``System`` or a ``Multilinear`` for a higher order. A
        ``SurvivalSignature`` gives each type the sum over its members. A ``k_of_n`` with symbols
        for k or n gives the value of one component, in place of a table.
    dq, dp
        The changes in q or in p: one for all components, a list in their order, a mapping (the
        others do not change), or ``proportional(r)``. With neither, each change is a symbol.
    order
        k, the highest order of the terms that count.
    over
        "truncated" divides by the terms up to order k, and "exact" by the whole change ΔG.
    groups
        Lists of names, in a mapping from labels or in a list. The table then has a row for each
        group, which gets every term that holds any of its members, once.

    Returns
    -------
    Table
        The share of each component, or of each group.

    References
    ----------
    Borgonovo (2010), eqs. 5, 10 and 13; its Table 4 and Figure 1 are ``over="exact"``.

    Examples
    --------
    >>> sr.differential(sr.fails_when("A & B"), dq="0.01")["A"]
    q_B/(q_A + q_B)
    """
    evaluator = Evaluator(system)
    order = as_count(order, "order")
    check_choice(over, ("truncated", "exact"), "over")
    changes, members = Changes(evaluator, dq, dp), _members(groups, system)
    if order > 1:
        system.check(Needs.LINEAR | Needs.LISTED, "a differential importance of higher order")
    if order > 1 or over == "exact":  # Otherwise only the direction of the change counts.
        changes.checked()

    def shares(Q: Unreliability, point: Point, extras: Extras) -> dict[Any, Number]:
        deltas = changes.in_q(point, extras)
        if order == 1:
            B = Q.gradient(point).slopes
            own = {i: deltas.get(i, 0) * B[i] for i in point}
            whole = system.copies * net_sum(own.values())
            held = (
                own
                if members is None
                else {g: net_sum(own[i] for i in x) for g, x in members.items()}
            )
        elif members is None:
            B = Q.gradient(moving(point, deltas, order - 1)).slopes
            held = {i: deltas.get(i, 0) * total_of(B[i], first=0) for i in point}
            whole = total_of(Q.value(moving(point, deltas, order)).failed)
        else:
            whole = total_of(Q.value(moving(point, deltas, order)).failed)
            held = {
                label: net(
                    whole, -total_of(Q.value(moving(point, deltas, order, but=group)).failed)
                )
                for label, group in members.items()
            }
        if over == "exact":
            whole = rise(Q.value(point), Q.value(moved(point, deltas)))
        return {key: Ratio(terms, whole) for key, terms in held.items()}

    results = evaluator.run(shares, changes.extras, differentiates=order > 1)
    title, symbol = ("differential", "D") if order == 1 else (f"D^{order}", f"D^{{{order}}}")
    return Table(results, title, symbol=symbol, index="component" if members is None else "group")


@measure("D^{T}", needs=Needs.LINEAR)
def total_order(system: Model, dq: Any = None, dp: Any = None, groups: Any = None) -> Table:
    r"""Return the total-order importance: the share of a change that involves each component.

    .. math:: D^T_i = \frac{G(x + \Delta x) - G(x + \Delta x \text{ but for } i)}{\Delta G}
                    = \frac{\Delta x_i \, B_i(x + \Delta x)}{\Delta G}

    G is Q and x is q in failure logic; G is h and x is p in success logic. Both give the same
    shares. The numerator is the sum of all the Taylor terms that hold component i. G is linear in
    :math:`x_i`, so that sum is :math:`\Delta x_i` times Birnbaum's importance after the change, and
    no term needs to be listed.

    Parameters
    ----------
    system
        Any model but a ``SurvivalSignature``. A ``k_of_n`` with symbols for k or n gives the value
        of one component, in place of a table.
    dq, dp
        The changes in q or in p: one for all components, a list in their order, a mapping (the
        others do not change), or ``proportional(r)``. With neither, each change is a symbol.
    groups
        Lists of names, in a mapping from labels or in a list. The table then has a row for each
        group, which gets every term that holds any of its members, once.

    Returns
    -------
    Table
        :math:`D^T` for each component, or for each group. The shares need not add up to 1, since a
        term counts for every component that it holds.

    References
    ----------
    Borgonovo (2010), eqs. 48 and 54.

    Examples
    --------
    >>> tree = sr.fails_when("A & B | A & C | B & ~C").given(q=["0.1", "0.2", "0.3"])
    >>> sr.total_order(tree, dq="0.1")
    component  total_order
    A          4/9
    B          2/3
    C          -1/9
    """
    evaluator = Evaluator(system)
    changes, members = Changes(evaluator, dq, dp).checked(), _members(groups, system)

    def shares(Q: Unreliability, point: Point, extras: Extras) -> dict[Any, Number]:
        deltas = changes.in_q(point, extras)
        if members is None:
            after, B = Q.gradient(moved(point, deltas))
            held = {i: deltas.get(i, 0) * B[i] for i in point}
        else:
            after = Q.value(moved(point, deltas))
            held = {
                g: rise(Q.value(moved(point, deltas, but=x)), after) for g, x in members.items()
            }
        whole = rise(Q.value(point), after)
        return {key: Ratio(terms, whole) for key, terms in held.items()}

    results = evaluator.run(shares, changes.extras)
    return Table(results, "total_order", index="component" if members is None else "group")


@measure(r"\lim D^{T}", needs=Needs.LINEAR | Needs.LISTED)
def total_order_limit(system: Model, dq: Any = None, dp: Any = None) -> Table:
    r"""Return the limit of :math:`D^T` as the change shrinks along its direction.

    .. math:: \lim_{s \downarrow 0} D^T_i(s \, \Delta x)

    It is :math:`D_i` wherever that is defined. If the first-order change is 0, the limit comes from
    the lowest order whose change is not 0. A component that holds terms of a still lower order gets
    ±∞.

    Parameters
    ----------
    system
        A ``System`` or a ``Multilinear``.
    dq, dp
        The direction of the change, stated as for ``total_order``. Its size does not matter.

    Returns
    -------
    Table
        The limit for each component.

    References
    ----------
    Borgonovo (2010), Proposition 6.

    Examples
    --------
    >>> sr.total_order_limit(sr.fails_when("A & B | A & C").given(q=0), dq=[1, 1, 2])
    component  total_order_limit
    A          1
    B          1/3
    C          2/3
    """
    evaluator = Evaluator(system)
    changes = Changes(evaluator, dq, dp)

    def limits(Q: Unreliability, point: Point, extras: Extras) -> dict[str, Number]:
        deltas = changes.in_q(point, extras)
        for order in _doubling(max(len(deltas), 1)):
            B = Q.gradient(moving(point, deltas, order - 1) if order > 1 else point).slopes
            held = {i: [deltas.get(i, 0) * b for b in Series.coefficients_of(B[i])] for i in point}
            # A term of order k is held by k components, so this is k times the sum of that order.
            sums = [net_sum(x[k] for x in held.values() if k < len(x)) for k in range(order)]
            if any(sums):
                break
        return {i: _limit(terms, sums) for i, terms in held.items()}

    return Table(evaluator.run(limits, changes.extras, branches=True), "total_order_limit")


def _doubling(most: int) -> Iterator[int]:
    order = 1
    while order < most:
        yield order
        order *= 2
    yield most


def _limit(held: list[Number], sums: list[Number]) -> Ratio:
    lowest = next((k for k, total in enumerate(sums) if total), None)
    own = next((k for k, term in enumerate(held) if term), None)
    if lowest is None:
        return Ratio(0 if own is None else held[own], 0)
    if own is None or own > lowest:
        return Ratio(0, 1)
    return (Ratio if own == lowest else Pole)((lowest + 1) * held[own], sums[lowest])


@measure(
    r"\xi",
    needs=Needs.LINEAR,
    variants={"individual": r"\xi^{1}", "interaction": r"\xi^{\mathcal{I}}", "total": r"\xi^{T}"},
)
def effects(system: Model, dq: Any = None, dp: Any = None) -> Columns:
    r"""Return each component's individual, interaction and total effect on G, unscaled.

    .. math:: \xi^1_i = \Delta x_i \, B_i(x), \qquad \xi^T_i = \Delta x_i \, B_i(x + \Delta x),
              \qquad \xi^{\mathcal{I}}_i = \xi^T_i - \xi^1_i

    Parameters
    ----------
    system
        Any model but a ``SurvivalSignature``. A ``k_of_n`` with symbols for k or n gives one table,
        which holds the values of one component.
    dq, dp
        The changes in q or in p: one for all components, a list in their order, a mapping (the
        others do not change), or ``proportional(r)``. With neither, each change is a symbol.

    Returns
    -------
    Columns
        The columns "individual", "interaction" and "total", with a row for each component.

    References
    ----------
    Borgonovo (2010), section 5; Toppila and Salo (2017), section 5.

    Examples
    --------
    >>> sr.effects(sr.fails_when("A & B"))
    component  individual  interaction  total
    A          q_B*dq_A    dq_A*dq_B    q_B*dq_A + dq_A*dq_B
    B          q_A*dq_B    dq_A*dq_B    q_A*dq_B + dq_A*dq_B
    """
    evaluator = Evaluator(system)
    changes = Changes(evaluator, dq, dp).checked()
    toward_x = 1 if evaluator.logic == "failure" else -1

    def cells(Q: Unreliability, point: Point, extras: Extras) -> dict[tuple[str, str], Number]:
        deltas = changes.in_q(point, extras)
        before, after = Q.gradient(point).slopes, Q.gradient(moved(point, deltas)).slopes
        return {
            (title, i): toward_x * deltas.get(i, 0) * slope
            for i in point
            for title, slope in zip(
                titles, (before[i], net(after[i], -before[i]), after[i]), strict=True
            )
        }

    titles = ("individual", "interaction", "total")
    return Columns.of_cells(titles, evaluator.run(cells, changes.extras))


def _members(groups: Any, system: Model) -> dict[Any, Group] | None:
    if groups is None:
        return None
    system.check(Needs.LISTED, "groups=")
    return as_groups(groups, system.components)
