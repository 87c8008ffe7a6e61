"""Structural importance, or voting power. It depends on the structure function alone."""

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import combinations
from operator import add, mul

import sympy

from symrel.arithmetic.domains import Ratio
from symrel.arithmetic.packing import Packing
from symrel.arithmetic.values import Chances, Number, as_sympy
from symrel.catalogue import Needs
from symrel.diagram.probability import Point, Probability, Unreliability
from symrel.display.table import Table
from symrel.errors import TooLarge
from symrel.generics import K
from symrel.measures.joint import mixed_derivatives, sign
from symrel.measures.record import measure
from symrel.model.base import Model
from symrel.model.evaluator import Definition, Evaluator
from symrel.model.types import Group
from symrel.names import as_count
from symrel.size_limits import limits

_BITS_PER_NODE = 256  # The memory of a diagram's node, which turns limits.nodes into bits.


@measure(r"\varphi", needs=Needs.EXACT, section="Structural importance")
def shapley(system: Model, order: int = 1) -> Table:
    r"""Return the Shapley-Shubik index, which is Barlow and Proschan's structural importance.

    .. math:: \varphi_i = \sum_{r=1}^{n} n_r(i) \frac{(r - 1)! \, (n - r)!}{n!}
                        = \int_0^1 B_i(p, \dots, p) \, dp

    The :math:`n_r(i)` are the ``critical_path_counts``. A higher order gives the Shapley
    interaction index of each group of that size. It is the same integral, of the mixed derivative
    of h by the members' p, whatever the logic.

    Parameters
    ----------
    system
        Any model for order 1, and a ``System`` or a ``Multilinear`` for a higher order. A
        ``SurvivalSignature`` gives each type the sum over its members. A ``k_of_n`` with symbols
        for k or n gives 1/n. The data are not used.
    order
        The number of components in each group.

    Returns
    -------
    Table
        The index of each component, or of each group for a higher order.

    References
    ----------
    Szajowski and Średnicka (2020), eqs. 39 and 45; Grabisch and Roubens (1999).

    Examples
    --------
    >>> sr.shapley(sr.weighted_vote(3, {"A": 2, "B": 1, "C": 1}))
    component  shapley
    A          2/3
    B          1/6
    C          1/6
    """
    order = as_count(order, "order")
    count = size_of(system)
    if order > 1:
        system.check(Needs.LINEAR, "an interaction index")
    if math.comb(count, order) > limits.terms:
        raise TooLarge(
            f"there are more than limits.terms = {limits.terms:,} groups; lower the order"
        )
    # The integral of p^(k - 1) is 1/k. A common denominator keeps the sums in integers.
    whole = math.lcm(*range(1, count + 1))
    weights = [whole // power for power in range(1, count + 1)]
    indices = {
        group: as_sympy(sum(map(mul, coefficients, weights))) / whole
        for group, coefficients in _derivatives_in_common_p(system, order).items()
    }
    if order == 1:
        return Table({name: indices[name,] for name in system.components}, "shapley")
    groups = combinations(system.components, order)
    return Table({g: indices.get(g, sympy.S.Zero) for g in groups}, "shapley", index="group")


@measure(r"\psi", needs=Needs.EXACT, section="Structural importance")
def banzhaf(system: Model, normalized: bool = False) -> Table:
    r"""Return the Banzhaf index, which is Birnbaum's structural importance.

    .. math:: \psi_i = 2^{1 - n} \sum_{r=1}^{n} n_r(i) = B_i(\tfrac12, \dots, \tfrac12)

    The :math:`n_r(i)` are the ``critical_path_counts``.

    Parameters
    ----------
    system
        Any model. A ``SurvivalSignature`` gives each type the sum over its members. A ``k_of_n``
        with symbols for k or n gives the value of one component, in place of a table. The data are
        not used.
    normalized
        Whether to divide the indices by their sum.

    Returns
    -------
    Table
        The index for each component.

    References
    ----------
    Szajowski and Średnicka (2020), eqs. 47 and 53.

    Examples
    --------
    >>> sr.banzhaf(sr.weighted_vote(3, {"A": 2, "B": 1, "C": 1}), normalized=True)["A"]
    3/5
    """

    def indices(Q: Unreliability, point: Point, _: object) -> dict[str, Number]:
        B = Q.gradient(point).slopes
        total = system.copies * sum(B.values()) if normalized else 1
        return {name: Ratio(B[name], total) for name in B}

    at_one_half = system.symbolic().given(q=Fraction(1, 2))
    return Table(Evaluator(at_one_half).run(indices), "banzhaf")


@measure("n", needs=Needs.EXACT | Needs.LISTED)
def critical_path_counts(system: Model) -> Table:
    r"""Return, for each component, the tuple :math:`(n_1(i), \dots, n_n(i))`.

    .. math:: n_r(i) = \sum_{x:\ r - 1 \text{ others work}} \phi(1_i, x) - \phi(0_i, x)

    It counts the states in which r components work, and i is one of them and is critical. In a
    non-coherent system, a state in which the component's working fails the system counts -1.

    Parameters
    ----------
    system
        A ``System``, a ``Multilinear`` or a ``SurvivalSignature``. A signature gives each type the
        sum over its members. The data are not used.

    Returns
    -------
    Table
        A tuple of n counts for each component.

    References
    ----------
    Szajowski and Średnicka (2020), Definition 6.

    Examples
    --------
    >>> sr.critical_path_counts(sr.series("A", sr.parallel("B", "C")))["A"]
    (0, 2, 1)
    """
    count = size_of(system)
    counts = {i: by_size(B, count) for (i,), B in _derivatives_in_common_p(system, 1).items()}
    return Table(counts, "critical_path_counts")


def by_size(powers: Iterable[Number], count: int) -> tuple[sympy.Expr, ...]:
    """Turn the coefficients of p^k into those of p^k q^(count - 1 - k), which count states."""
    sizes: list[Number] = []
    for coefficient in (*powers, *[0] * count)[:count]:
        sizes = list(map(add, [*sizes, coefficient], [0, *sizes]))  # Times p + q.
    return tuple(map(as_sympy, sizes))


def size_of(system: Model) -> int:
    """Return the number of components. A type counts once for each of its members."""
    degrees = system.function.degrees if system.function else {}
    return sum(degrees.get(name, 1) for name in system.components)


def in_common_p(system: Model, formula: Definition[K]) -> dict[K, list[sympy.Expr]]:
    """Compute a formula with one p for all. List each result's coefficients, from p^0 up."""
    p = sympy.Dummy("p")
    results = Evaluator(system.symbolic().given(q=1 - p), form="expanded").run(formula)
    return {key: sympy.Poly(x, p).all_coeffs()[::-1] for key, x in results.items()}


def _derivatives_in_common_p(system: Model, order: int) -> dict[Group, list[Number]]:
    """Return the coefficients of each derivative of h, when all components share one p."""

    def derivatives(Q: Unreliability, point: Point, _: object = None) -> dict[Group, Number]:
        of_Q = mixed_derivatives(Q, point, order)
        return {group: sign("success", order) * J for group, J in of_Q.items()}

    if system.function is not None:
        return in_common_p(system, derivatives)
    # A system's coefficients are integers, so one long integer can hold each whole polynomial.
    structure, count = system.failure_function.structure, len(system.components)
    packing = Packing(3**count)  # No coefficient can be larger.
    if structure.size * packing.bits * len(structure.relevant) > _BITS_PER_NODE * limits.nodes:
        raise TooLarge(
            f"exact counts over {count:,} components need more memory than limits.nodes = "
            f"{limits.nodes:,} allows; banzhaf() needs far less"
        )
    p = packing.variable
    point = dict.fromkeys(system.components, Chances(1 - p, p))
    return {g: packing.unpack(J) for g, J in derivatives(Probability(structure), point).items()}
