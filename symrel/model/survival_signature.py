"""A system known by its survival signature."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from itertools import accumulate, product, repeat
from operator import mul
from typing import Any, ClassVar

import numpy as np
import sympy

from symrel.arithmetic.functions import apply
from symrel.arithmetic.series import net_sum
from symrel.arithmetic.values import (
    Chances,
    Number,
    Result,
    as_fraction,
    as_result,
    as_sympy,
    as_value,
    check_probability,
    has_symbols,
)
from symrel.catalogue import Needs
from symrel.diagram.probability import Gradient, Point
from symrel.display.grid import MOST_ROWS, Grid, Heading, ShownMapping
from symrel.display.printers import Latex
from symrel.display.table import Table
from symrel.errors import ModelError, UnknownName
from symrel.model.base import Model
from symrel.model.evaluator import Evaluator, ModelFunction
from symrel.names import as_count, by_name, shown

Counts = tuple[int, ...]


class SurvivalSignature(Model, ShownMapping, Mapping[Counts, sympy.Expr]):
    r"""The probability :math:`\Phi(l_1, \dots, l_K)` of working when :math:`l_k` of type k do.

    ``survival_signature`` computes one; this class also takes one from a paper. It stands for a
    system whose components are its types, and a type's importance is the sum of its members'.
    Its reliability is :math:`\sum_l \Phi(l) \prod_k \binom{n_k}{l_k} p_k^{l_k} q_k^{n_k - l_k}`,
    and the form "disjoint" keeps that sum as it is written here.

    Parameters
    ----------
    table
        Φ by the tuple of the numbers working. Rows that are left out are 0.
    sizes
        The number of components of each type: a mapping, or a list for types named 1, 2, ....
        The default is the largest number in each column.

    References
    ----------
    Huang and Coolen (2018), eqs. 5 and 6.

    Examples
    --------
    >>> known = sr.SurvivalSignature({(1, 1): 1, (2, 1): 1}, {"bearing": 2, "shaft": 1})
    >>> known.given(p={"bearing": "0.9", "shaft": "0.8"}).reliability()
    99/125
    """

    function: _TypePolynomial
    lacks: ClassVar[Mapping[Needs, str]] = {
        Needs.STRUCTURE: "needs a System; a signature has no structure function",
        Needs.LINEAR: "needs a System; a signature does not tell the members of a type apart",
    }

    def __init__(self, table: Mapping[Any, Any], sizes: Any = None) -> None:
        if not hasattr(table, "items") or not len(table):
            raise ModelError(f"the table must map (l_1, ..., l_K) to Φ, not be {shown(table)}")
        given = {_as_counts(key): _as_chance(value, key) for key, value in table.items()}
        if sizes is None:
            sizes = [max(column) for column in zip(*given, strict=False)]
        named = by_name(sizes, "sizes")
        self._sizes = {k: as_count(n, f"the size of {k!r}") for k, n in named.items()}
        rows = product(*(range(n + 1) for n in self._sizes.values()))
        self._entries = {counts: given.get(counts, Fraction(0)) for counts in rows}
        for counts in given.keys() - self._entries.keys():
            raise ModelError(f"the row {counts} does not fit the sizes {self._sizes}")
        self.function = _TypePolynomial(self._sizes, self._entries)

    @property
    def sizes(self) -> dict[str, int]:
        """The number of components of each type."""
        return dict(self._sizes)

    @property
    def components(self) -> tuple[str, ...]:
        """The names of the types, in the order of the columns."""
        return tuple(self._sizes)

    @property
    def is_monotone(self) -> bool:
        """Whether Φ never falls as more components work."""
        table = np.array([*self._entries.values()]).reshape([n + 1 for n in self._sizes.values()])
        return all((np.diff(table, axis=axis) >= 0).all() for axis in range(table.ndim))

    def _why_not_monotone(self) -> str:
        return "a signature that never falls as more components work"

    def presented(self, result: Any) -> Any:
        if isinstance(result, Table) and result.index == "component":
            return Table(result, result.title, symbol=result.symbol, index="type")
        return result

    def _probability(self, logic: str, form: str | None, separate: bool) -> Result:
        evaluator, side = Evaluator(self, logic), logic == "success"
        values = [value for pair in evaluator.point.values() for value in pair]
        if form != "disjoint" or not any(map(has_symbols, values)):
            return super()._probability(logic, form, separate)

        def written(_: object, *chances: sympy.Expr) -> sympy.Expr:
            columns = list(zip(self._sizes.values(), chances[::2], chances[1::2], strict=True))
            return sympy.Add(*(
                sympy.Mul(
                    as_sympy(self.function.constants["states", side, counts]),
                    *(p**k * q ** (n - k) for k, (n, q, p) in zip(counts, columns, strict=True)),
                )
                for counts in self._entries
            ))  # fmt: skip

        return as_result(apply(written, values, evaluator.exact))

    def __getitem__(self, counts: object) -> sympy.Expr:
        try:
            return as_sympy(self._entries[_as_counts(counts)])
        except (KeyError, ModelError):
            raise UnknownName(f"no row is {shown(counts)}; the sizes are {self._sizes}") from None

    def _display_(self) -> Grid:
        headings = [Heading(f"l_{k}", f"l_{{{Latex().value(k)}}}") for k in self._sizes]
        rows = self._entries.items()
        is_long = len(rows) > MOST_ROWS // 4
        return Grid(
            "",
            [*headings, Heading("Phi", r"\Phi")],
            [((), [*counts, as_sympy(chance)]) for counts, chance in rows if chance or not is_long],
            "The rows that are 0 are left out." if is_long else "",
        )


def _as_counts(key: object) -> Counts:
    counts = key if isinstance(key, tuple) else (key,)
    return tuple(as_count(count, f"each number in the row {shown(key)}", 0) for count in counts)


def _as_chance(value: Any, key: object) -> Fraction:
    what = f"Φ in the row {shown(key)}"
    chance = as_value(value, what)
    if isinstance(chance, sympy.Expr | np.ndarray):
        raise ModelError(f"{what} must be a number, not {shown(value)}")
    check_probability(chance, what)
    return as_fraction(chance)


class _TypePolynomial(ModelFunction):
    """Q as a function of the types' probabilities. Its constants count states."""

    def __init__(self, sizes: dict[str, int], table: Mapping[Counts, Fraction]) -> None:
        self.degrees = sizes
        self.size = len(table)
        self.constants: dict[Any, Fraction] = {}
        for counts, chance in table.items():
            states = math.prod(map(math.comb, sizes.values(), counts))
            self.constants["states", True, counts] = states * chance
            self.constants["states", False, counts] = states * (1 - chance)
            for axis, n in enumerate(sizes.values()):
                if counts[axis] < n:
                    above = table[(*counts[:axis], counts[axis] + 1, *counts[axis + 1 :])]
                    self.constants["gains", axis, counts] = (
                        (n - counts[axis]) * states * (above - chance)
                    )

    def _sum(self, point: Point, constant: tuple[str, int], sizes: Mapping[str, int]) -> Number:
        """Sum the constants times p^l q^(n - l), one type at a time from the last."""
        terms = [
            self.numbers[(*constant, x)] for x in product(*(range(n + 1) for n in sizes.values()))
        ]
        for name, n in reversed(list(sizes.items())):
            q, p = (list(accumulate(repeat(x, n), mul, initial=1)) for x in point[name])
            weights = list(map(mul, p, reversed(q)))
            starts = range(0, len(terms), n + 1)
            terms = [net_sum(map(mul, terms[at : at + n + 1], weights)) for at in starts]
        return terms[0]

    def value(self, point: Point) -> Chances:
        return Chances(*(self._sum(point, ("states", x), self.degrees) for x in (False, True)))

    def gradient(self, point: Point) -> Gradient:
        # Differences of Φ take the place of eq. 8's quotient, which is 0/0 where p is 0 or 1.
        slopes = {
            name: self._sum(point, ("gains", axis), {**self.degrees, name: n - 1})
            for axis, (name, n) in enumerate(self.degrees.items())
        }
        return Gradient(self.value(point), slopes)
