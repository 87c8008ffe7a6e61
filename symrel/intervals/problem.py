"""A portfolio problem, as users state it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from symrel.arithmetic.values import check_probability
from symrel.errors import ModelError
from symrel.intervals.box import Box
from symrel.intervals.contenders import Contenders
from symrel.intervals.risk import Function, Risk
from symrel.intervals.sign import Flags
from symrel.model.data import per_component
from symrel.model.evaluator import Evaluator
from symrel.model.system import System, as_system, require_monotone
from symrel.model.types import as_group
from symrel.model.votes import as_amount
from symrel.names import as_items


class Problem:
    """A coherent system on its box, and what improving each candidate does."""

    def __init__(self, system: System, factor: Any, candidates: Any = None) -> None:
        require_monotone(as_system(system), "a portfolio")
        if not system.components:
            raise ModelError("a portfolio needs a system with components")
        self.box = Box(system)
        self.names = system.components
        self.is_candidate = self.flags(self.names if candidates is None else candidates)
        self.factors = np.array(self._each(factor, "factor", 1), object)
        for name, value in zip(self.names, self.factors, strict=True):
            check_probability(value, f"the factor of {name!r}")

    def flags(self, names: Any) -> Flags:
        """Read a set of names, which may be empty."""
        listed = [names] if isinstance(names, str | int) else as_items(names, "a portfolio")
        chosen = set(as_group(listed, self.names)) if listed else set()
        return np.array([name in chosen for name in self.names])

    def names_in(self, flags: Flags) -> frozenset[str]:
        """Undo ``flags``."""
        return frozenset(name for name, flag in zip(self.names, flags, strict=True) if flag)

    def _each(self, given: Any, what: str, for_others: int) -> list[Fraction]:
        values = per_component(
            given.tolist() if isinstance(given, np.ndarray) else given, self.names, what
        )
        for name in sorted(self.names_in(self.is_candidate) - values.keys()):
            raise ModelError(f"{what}= has no value for {name!r}; give one, or give candidates=")
        return [as_amount(values.get(i, for_others), f"the {what} of {i!r}") for i in self.names]

    @property
    def function(self) -> Function:
        """Q, or the rare-event sum."""
        Q = Evaluator(self.box.system.symbolic()).function({})
        return lambda point: Q.value(point).failed

    def risk(self) -> Risk:
        """Return Q under each portfolio."""
        risk = Risk(
            self.function, self.names, self.box.fractions(), self.factors, self.box.is_rounded
        )
        if not self.box.system.is_rare_event:
            risk.is_stronger = self._is_stronger
        return risk

    def _is_stronger(self, j: int, i: int) -> bool:
        failure, strong, weak = self.box.system.failure, self.names[j], self.names[i]
        return failure.conditioned(weak, strong) <= failure.conditioned(strong, weak)

    def contenders(self, risk: Risk, budget: Any, cost: Any) -> Contenders:
        """Read one budget, or several, and scale each to whole numbers."""
        rows = []
        for amount, prices in _constraints(budget, cost):
            row = [*self._each(prices, "cost", 0), as_amount(amount, "the budget")]
            unit = math.lcm(*(x.denominator for x in row))
            rows.append([int(x * unit) for x in row])
        is_short = all(sum(row) < 1 << 62 for row in rows)
        table = np.array(rows, np.int64 if is_short else object)
        return Contenders(risk, table[:, :-1], table[:, -1], self.is_candidate)


def _constraints(budget: Any, cost: Any) -> Sequence[tuple[Any, Any]]:
    if hasattr(budget, "items"):
        if budget and hasattr(cost, "items") and set(cost) == set(budget):
            return [(amount, cost[label]) for label, amount in budget.items()]
    elif not isinstance(budget, list | tuple):
        return [(budget, cost)]
    elif budget and isinstance(cost, list | tuple) and len(cost) == len(budget):
        return list(zip(budget, cost, strict=True))
    raise ModelError(
        "several budgets need as many costs, under the same labels or in the same order"
    )
