"""Joint importances: the mixed derivatives of the system's polynomial."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from symrel.arithmetic.series import Expansion, Leading, net
from symrel.arithmetic.values import Chances, Number, Result
from symrel.catalogue import Needs
from symrel.diagram.probability import Point, Unreliability
from symrel.diagram.sets import Literal
from symrel.display.table import Table
from symrel.errors import TooLarge
from symrel.measures.record import measure
from symrel.model.base import Model
from symrel.model.evaluator import Evaluator
from symrel.model.polynomials import apart, run_apart
from symrel.model.types import Group, as_group, joint_members
from symrel.names import as_count
from symrel.size_limits import limits
from symrel.symbols import as_literal, component_of

_PAIRS_PER_TERM = 5  # More pairs than limits.terms are allowed, since many turn out to be zero.


@measure("J", needs=Needs.LINEAR)
def joint(system: Model, *group: object) -> Result:
    r"""Return the joint importance of k components.

    .. math:: J^k_{i_1, \dots, i_k} = \frac{\partial^k G}{\partial x_{i_1} \cdots \partial x_{i_k}}

    G is Q and x is q in failure logic; G is h and x is p in success logic. A name differentiates
    by the component, with p = 1 - q. A symbol such as ``sr.p("C")`` differentiates the p/q
    polynomial by that variable alone, and the result then keeps p and q apart.

    Parameters
    ----------
    system
        Any model but a ``SurvivalSignature``. For a ``k_of_n`` with symbols for k or n, any
        different names stand for different components.
    *group
        The components, as names or as their symbols, one by one or in one collection.

    Returns
    -------
    Expression, float or array
        The derivative. It is 0 if a component is named twice.

    References
    ----------
    Hong and Lie (1993); Borgonovo (2010), section 2.

    Examples
    --------
    >>> tree = sr.fails_when("A & B | A & C | B & ~C")
    >>> sr.joint(tree, "A", "C")
    1
    >>> sr.joint(tree, sr.q("B"), sr.p("C"))
    1 - q_A
    """
    group = joint_members(group)
    names = [component_of(item) for item in group]
    evaluator = Evaluator(system)
    if len(as_group(names, system.components)) < len(names):  # G is linear in each one.
        return evaluator.run(lambda *_: {"J": 0})["J"]
    if any(map(as_literal, group)):
        return _by_literals(evaluator, group)

    def derivative(Q: Unreliability, point: Point, _: object) -> dict[str, Number]:
        # With s for each member's q, the coefficient of s^k in Q is the mixed derivative.
        moving = dict.fromkeys(names, Chances(Leading(1, 1), Leading(1, -1)))
        value = Q.value({**point, **moving}).failed
        return {"J": sign(evaluator.logic, len(names)) * _coefficient(value, len(names))}

    return evaluator.run(derivative, differentiates=True)["J"]


def _by_literals(evaluator: Evaluator, group: Sequence[object]) -> Result:
    """Differentiate the polynomial that keeps p and q apart."""
    polynomial = apart(evaluator)
    toward_q = 1 if evaluator.logic == "failure" else -1

    def derivative(weights: dict[Literal, Number], _: object) -> dict[str, Number]:
        for item in group:
            if literal := as_literal(item):
                weights[literal.name, literal.stem == "q"] = Leading(1, 1)
            else:
                weights[component_of(item), True] = Leading(1, toward_q)
                weights[component_of(item), False] = Leading(1, -toward_q)
        return {"J": _coefficient(polynomial(weights), len(group))}

    return run_apart(evaluator, derivative)["J"]


def _coefficient(value: Number, degree: int) -> Number:
    """Return the coefficient of s^degree, where no higher power can occur."""
    term = Leading.of(value)
    return term.coefficient if term.degree == degree else 0


def sign(logic: str, order: int) -> int:
    """Return the sign that turns a derivative of Q by the q into one of G by the x.

    In success logic G is 1 - Q and each x is 1 - q, so the sign flips once, and again for each x.
    """
    return -1 if logic == "success" and order % 2 == 0 else 1


@measure("J", needs=Needs.LINEAR | Needs.LISTED)
def interactions(system: Model, order: int = 2) -> Table:
    r"""Return all the joint importances of one order that are not zero.

    .. math:: J^k_{i_1, \dots, i_k} = \frac{\partial^k G}{\partial x_{i_1} \cdots \partial x_{i_k}}

    G and x are as for ``joint``.

    Parameters
    ----------
    system
        A ``System`` or a ``Multilinear``.
    order
        k, the number of components in each group.

    Returns
    -------
    Table
        :math:`J^k` for each group where it is not zero, keyed by the tuple of its names.

    References
    ----------
    Hong and Lie (1993); Borgonovo (2010), section 2.

    Examples
    --------
    >>> sr.interactions(sr.works_when("A & (B | C)"))
    group  J^2
    A, B   1 - p_C
    A, C   1 - p_B
    B, C   -p_A
    """
    evaluator, order = Evaluator(system), as_count(order, "order")
    factor = sign(evaluator.logic, order)
    results = evaluator.run(
        lambda Q, point, _: {g: factor * J for g, J in mixed_derivatives(Q, point, order).items()},
        differentiates=order > 2,
    )
    entries = nonzero_in_order(results, system.components)
    return Table(entries, f"J^{order}", symbol=f"J^{{{order}}}", index="group")


def mixed_derivatives(Q: Unreliability, point: Point, order: int) -> dict[Group, Number]:
    """Return the derivatives of Q by each group of q's of one size. Zeros may be missing."""
    if order == 1:
        return {(name,): slope for name, slope in Q.gradient(point).slopes.items()}
    if order == 2:
        return dict(_by_pairs(Q, point))
    marked = {
        name: Chances(*(Expansion({0: x, 1 << n: slope}, order) for x, slope in ((q, 1), (p, -1))))
        for n, (name, (q, p)) in enumerate(point.items())
    }
    terms = by_group(Q.value(marked).failed, list(point))
    return {group: term for group, term in terms.items() if len(group) == order}


def _by_pairs(Q: Unreliability, point: Point) -> Iterator[tuple[Group, Number]]:
    """Yield the second derivatives: how the gradient differs with a component failed or not."""
    names = list(point)
    if math.comb(len(names), 2) > _PAIRS_PER_TERM * limits.terms:
        raise TooLarge(
            f"{len(names):,} components have too many pairs for limits.terms = {limits.terms:,}; "
            "use joint() for the pairs that matter"
        )
    for place, name in enumerate(names[:-1]):
        failed, working = (Q.gradient({**point, name: Chances(q, 1 - q)}).slopes for q in (1, 0))
        for other in names[place + 1 :]:
            yield (name, other), net(failed[other], -working[other])


def by_group(expansion: Number, names: Sequence[str]) -> dict[Group, Number]:
    """Key the terms of an expansion by their groups, where marker n stands for ``names[n]``."""
    return {
        tuple(names[n] for n in range(markers.bit_length()) if markers >> n & 1): term
        for markers, term in Expansion.terms_of(expansion).items()
        if markers  # The constant term belongs to no group.
    }


def nonzero_in_order(results: Mapping[Group, Result], names: Sequence[str]) -> dict[Group, Result]:
    """Drop the results that are zero. Sort the rest by the group's size, then by its members."""
    place = {name: number for number, name in enumerate(names)}
    groups = (group for group, result in results.items() if np.any(result != 0))
    return {g: results[g] for g in sorted(groups, key=lambda g: (len(g), [place[i] for i in g]))}
