"""Signatures: the structure, as far as exchangeable components can tell it."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import sympy

from symrel import symbols
from symrel.arithmetic.series import net_sum
from symrel.arithmetic.values import Number, as_sympy
from symrel.catalogue import Needs
from symrel.diagram.counting import working_states
from symrel.diagram.probability import Point, Unreliability
from symrel.display.table import Table
from symrel.errors import ModelError
from symrel.measures.power import by_size, in_common_p, size_of
from symrel.measures.record import measure
from symrel.model.base import Model
from symrel.model.data import same_datum
from symrel.model.evaluator import Evaluator
from symrel.model.survival_signature import SurvivalSignature
from symrel.model.system import System
from symrel.model.types import Group, as_types


@measure("s", needs=Needs.EXACT | Needs.MONOTONE | Needs.LISTED)
def signature(system: Model) -> tuple[sympy.Rational, ...]:
    r"""Return the probabilities that the first, second, ... component to fail fails the system.

    .. math:: s_i = \Phi(n - i + 1) - \Phi(n - i)

    Φ(l) is the probability that the system works when l of its n components do. All orders of
    failure are taken to be equally likely.

    Parameters
    ----------
    system
        A ``System``, a ``Multilinear`` or a ``SurvivalSignature``. It must be monotone. The data
        are not used.

    Returns
    -------
    tuple
        The exact probabilities :math:`(s_1, \dots, s_n)`.

    References
    ----------
    Samaniego (1985).

    Examples
    --------
    >>> sr.signature(sr.series("A", sr.parallel("B", "C")))
    (1/3, 2/3, 0)
    """
    n = size_of(system)
    if system.function is None:
        counts = list(working_states(system.failure_function.structure, [system.components]))
    else:
        h = in_common_p(system, lambda Q, point, _: {"h": Q.value(point).working})["h"]
        counts = list(by_size(h, n + 1))
    phi = [as_sympy(count) / math.comb(n, working) for working, count in enumerate(counts)]
    return tuple(phi[n - i] - phi[n - i - 1] for i in range(n))


@measure(r"\Phi", needs=Needs.STRUCTURE | Needs.EXACT)
def survival_signature(system: System, types: object) -> SurvivalSignature:
    r"""Return the probability that the system works, given how many of each type do.

    .. math:: \Phi(l_1, \dots, l_K) = \prod_k \binom{n_k}{l_k}^{-1} \sum_{x \in S_l} \phi(x)

    Type k has :math:`n_k` members, and :math:`S_l` holds the states in which :math:`l_k` of them
    work.

    Parameters
    ----------
    system
        A ``System``. No other kind of model has the structure function that this needs.
    types
        The members of each type, as in ``{"pump": [1, 2], "valve": [3]}``. Types in a list are
        named 1, 2, .... Each component must be in exactly one.

    Returns
    -------
    SurvivalSignature
        The table of Φ, which is also a model. A type whose members have the same data keeps them.

    References
    ----------
    Huang and Coolen (2018), eq. 5.

    Examples
    --------
    >>> system = sr.series("A", sr.parallel("B", "C"))
    >>> sr.survival_signature(system, {"x": ["A", "B"], "y": ["C"]})
    l_x  l_y  Phi
    0    0    0
    0    1    0
    1    0    0
    1    1    1/2
    2    0    1
    2    1    1
    """
    members = as_types(types, system.components)
    sizes = {label: len(names) for label, names in members.items()}
    counts = working_states(system.failure_function.structure, list(members.values()))
    table = {
        working: Fraction(count, math.prod(map(math.comb, sizes.values(), working)))
        for working, count in np.ndenumerate(counts)
    }
    known = system.given_data.known
    shared = {
        label: known[first]
        for label, (first, *rest) in members.items()
        if first in known and all(same_datum(known[first], known.get(name)) for name in rest)
    }
    data = replace(system.given_data, known=shared)
    return SurvivalSignature(table, sizes).with_data(data).in_form(system.form)


@measure(r"\partial R / \partial R")
def type_importance(system: Model, types: object = None) -> Table:
    r"""Return the derivative of the reliability by the reliability that a type's members share.

    .. math:: \frac{\partial R}{\partial R_k} = \sum_{i \text{ of type } k} B_i

    Parameters
    ----------
    system
        Any model. A ``System`` or a ``Multilinear`` with no data gets one symbol for each type. A
        ``k_of_n`` with symbols for k or n has one type, and gives its value in place of a table.
    types
        The members of each type, as for ``survival_signature``. Leave it out for a
        ``SurvivalSignature`` or a symbolic ``k_of_n``, which know their types.

    Returns
    -------
    Table
        The importance of each type.

    References
    ----------
    Huang and Coolen (2018), eq. 8.

    Examples
    --------
    >>> sr.type_importance(sr.series("A", sr.parallel("B", "C")), {"x": "A", "y": ["B", "C"]})
    type  type_importance
    x     2*p_y - p_y**2
    y     2*p_x - 2*p_x*p_y
    """
    members = members_by_type(system, types)
    if not (_is_by_type(system) or system.given_data.known):
        symbol = symbols.p if system.logic == "success" else symbols.q
        shared = {names: symbol(label) for label, names in members.items()}
        system = system.given(p=shared) if system.logic == "success" else system.given(q=shared)

    def sums(Q: Unreliability, point: Point, _: object) -> dict[str, Number]:
        B = Q.gradient(point).slopes
        return {k: system.copies * net_sum(B[i] for i in names) for k, names in members.items()}

    return Table(Evaluator(system).run(sums), "type_importance", index="type")


def members_by_type(system: Model, types: object) -> dict[str, Group]:
    """Return the members of each type. In a signature, each name is a type already."""
    if _is_by_type(system):
        if types is not None:
            raise ModelError("this model has its own types; leave types= out")
        return {label: (label,) for label in system.components}
    return as_types(types, system.components)


def _is_by_type(system: Model) -> bool:
    """Tell whether each of a model's names stands for several components."""
    return Needs.LINEAR in system.lacks or Needs.LISTED in system.lacks
