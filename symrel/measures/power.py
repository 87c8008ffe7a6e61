"""Structural importance, or voting power. It depends on the structure function alone."""

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import combinations

import sympy

from symrel.arithmetic.domains import Rationals
from symrel.arithmetic.packing import Packing
from symrel.arithmetic.values import Chances, as_sympy
from symrel.diagram.probability import Probability
from symrel.diagram.structure import Structure
from symrel.display.table import Table
from symrel.errors import ModelError, TooLarge
from symrel.measures.joint import mixed_derivatives, sign
from symrel.model.system import System, as_system
from symrel.model.types import Group
from symrel.names import as_count
from symrel.size_limits import limits

_BITS_PER_NODE = 256  # What a node of a diagram takes, to hold these sweeps to the same memory.


def shapley(system: System, order: int = 1) -> Table:
    r"""Return the Shapley-Shubik index, which is Barlow and Proschan's structural importance.

    .. math:: \varphi_i = \sum_{r=1}^{n} n_r(i) \frac{(r - 1)! \, (n - r)!}{n!}
                        = \int_0^1 B_i(p, \dots, p) \, dp

    A higher order gives the Shapley interaction index of each group of that size: the same
    integral of the mixed derivative of h by their p's, whatever the logic.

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
    count = len(as_system(system).components)
    if math.comb(count, order) > limits.terms:
        raise TooLarge(
            f"there are more than limits.terms = {limits.terms:,} groups; lower the order"
        )
    whole = math.lcm(*range(1, count + 1))
    weights = [whole // power for power in range(1, count + 1)]
    indices = {
        group: sympy.Rational(sum(map(int.__mul__, coefficients, weights)), whole)
        for group, coefficients in _on_diagonal(system, order).items()
    }
    if order == 1:
        return Table({name: indices[name,] for name in system.components}, "shapley")
    groups = combinations(system.components, order)
    return Table({g: indices.get(g, sympy.S.Zero) for g in groups}, "shapley", index="group")


def banzhaf(system: System, normalized: bool = False) -> Table:
    r"""Return the Banzhaf index, which is Birnbaum's structural importance.

    .. math:: \psi_i = 2^{1 - n} \sum_{r=1}^{n} n_r(i) = B_i(\tfrac12, \dots, \tfrac12)

    With ``normalized``, the indices are divided by their sum.

    References
    ----------
    Szajowski and Średnicka (2020), eqs. 47 and 53.

    Examples
    --------
    >>> sr.banzhaf(sr.weighted_vote(3, {"A": 2, "B": 1, "C": 1}), normalized=True)["A"]
    3/5
    """
    half = Chances(Fraction(1, 2), Fraction(1, 2))
    point = dict.fromkeys(as_system(system).components, half)
    B = Probability(exact_structure(system)).gradient(point).slopes
    total = sum(B.values()) if normalized else 1
    return Table({name: Rationals().divide(B[name], total) for name in B}, "banzhaf")


def critical_path_counts(system: System) -> Table:
    r"""Return, for each component, the tuple :math:`(n_1(i), \dots, n_n(i))`.

    .. math:: n_r(i) = \sum_{x:\ r - 1 \text{ others work}} \phi(1_i, x) - \phi(0_i, x)

    It counts the states with r working components in which i is one and is critical. In a
    non-coherent system, a state in which the component's working fails the system counts -1.

    References
    ----------
    Szajowski and Średnicka (2020), Definition 6.

    Examples
    --------
    >>> sr.critical_path_counts(sr.series("A", sr.parallel("B", "C")))["A"]
    (0, 2, 1)
    """
    count = len(as_system(system).components)
    counts = {name: _by_size(powers, count) for (name,), powers in _on_diagonal(system, 1).items()}
    return Table(counts, "critical_path_counts")


def _by_size(powers: Iterable[int], count: int) -> tuple[sympy.Integer, ...]:
    """Rewrite a polynomial in p as one in the products p^k q^(count - 1 - k)."""
    sizes: list[int] = []
    for coefficient in (*powers, *[0] * count)[:count]:
        sizes = list(map(int.__add__, [*sizes, coefficient], [0, *sizes]))  # Times p + q.
    return tuple(map(as_sympy, sizes))


def exact_structure(system: System) -> Structure:
    """Return the diagrams of a system, for a measure that has no rare-event form."""
    if system.is_rare_event:
        raise ModelError(
            "this measure has no rare-event form; use the system without .rare_event()"
        )
    return system.failure_function.structure


def _on_diagonal(system: System, order: int) -> dict[Group, list[int]]:
    """Return the derivatives of h as polynomials in a common p, by their coefficients."""
    structure, count = exact_structure(system), len(system.components)
    packing = Packing(3**count)  # No coefficient can be larger.
    if structure.size * packing.bits * len(structure.relevant) > _BITS_PER_NODE * limits.nodes:
        raise TooLarge(
            f"exact counts over {count:,} components need more memory than limits.nodes = "
            f"{limits.nodes:,} allows; banzhaf() needs far less"
        )
    p = packing.variable
    point = dict.fromkeys(system.components, Chances(1 - p, p))
    derivatives = mixed_derivatives(Probability(structure), point, order)
    return {g: packing.unpack(sign("success", order) * J) for g, J in derivatives.items()}
