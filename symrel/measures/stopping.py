"""The stopping game, in which the components' keepers vote on when to stop a Markov chain."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any

import mpmath
import numpy as np
import sympy
from sympy.polys.matrices import DomainMatrix

from symrel.arithmetic.evaluation import reshaped
from symrel.arithmetic.functions import quotient
from symrel.arithmetic.substitution import rounded
from symrel.arithmetic.values import (
    Chances,
    Value,
    as_exact,
    as_sympy,
    as_value,
    check_probability,
    has_symbols,
)
from symrel.catalogue import Needs
from symrel.diagram.probability import Probability
from symrel.display.grid import Grid, Shown
from symrel.display.table import Columns, Table
from symrel.errors import ModelError, SymrelError, TooLarge
from symrel.measures.record import measure
from symrel.model.data import per_component
from symrel.model.system import System
from symrel.names import as_count, as_items

Vector = list[Value]
"""A value for each state of the chain."""
ByKeeper = dict[str, Vector]

_ROUNDING = Fraction(1, 10**12)
_MOST_STATES_TO_SEARCH = 10
_MOST_CASES = 2_000


@dataclass(frozen=True, repr=False)
class Equilibrium(Shown):
    """The equilibrium of a stopping game, as ``stopping_game`` returns it.

    Each component has a keeper, who votes on when to stop. The tables are keyed by component.

    Attributes
    ----------
    values
        Each keeper's expected payoff and costs.
    importance
        The values divided by their sum.
    strategy
        Each keeper's votes: for each step before the horizon, a tuple with 1 for each state in
        which the keeper votes to stop. An infinite horizon has one tuple, for every step.
    stops
        The outcome of the votes, in the same form.
    """

    values: Table
    importance: Table
    strategy: Table
    stops: tuple[tuple[Any, ...], ...]

    def _display_(self) -> Grid:
        return Columns({"keeper_value": self.values, "voting_game": self.importance})._display_()


@measure(
    r"\mathrm{VGI}",
    needs=Needs.STRUCTURE | Needs.MONOTONE,
    variants={"keeper_value": "v", "voting_game": r"\mathrm{VGI}"},
)
def stopping_game(
    system: System, *, transition: Any, payoff: Any, cost: Any = None, start: Any, horizon: Any
) -> Equilibrium:
    r"""Return the equilibrium of the stopping game, and the voting game importance.

    Each component has a keeper. After each step of a Markov chain X, every keeper votes on whether
    to stop. The chain stops if the components of those who vote to stop are enough to make the
    system work, and at the horizon in any case. With τ for that step, each keeper minimises

    .. math:: v_i = E\Bigl[f_i(X_\tau) + \sum_{k=1}^{\tau} c_i(X_{k-1})\Bigr],
              \qquad \mathrm{VGI}_i = v_i \Big/ \sum_j v_j

    and votes to stop when the payoff is at most the cost of going on. The arithmetic is exact.
    Floats are read as the decimals typed, and the results are then floats.

    Parameters
    ----------
    system
        A coherent ``System``. No other kind of model has the structure function that this needs.
    transition
        The chain's matrix, with a row for each state.
    payoff, cost
        For each component, f and c in each state. Costs that are left out are 0.
    start
        The distribution of the first state.
    horizon
        The number of steps, or ``sympy.oo`` for a stationary equilibrium. That is returned only
        once it is checked; if none is found, a ``SymrelError`` says so.

    Returns
    -------
    Equilibrium
        The keepers' values, their shares of the sum, their votes and the outcome of the votes.

    References
    ----------
    Szajowski and Średnicka (2020), Definitions 12 and 13.

    Examples
    --------
    >>> sr.stopping_game(
    ...     sr.series("A", "B"), transition=[["1/2", "1/2"], [0, 1]], start=[1, 0], horizon=2,
    ...     payoff={"A": [1, 4], "B": [3, 2]}, cost={"B": [0, 1]},
    ... )
    component  keeper_value  voting_game
    A          13/4          13/22
    B          9/4           9/22
    """
    game = _Game(system, transition, payoff, cost, start)
    if horizon is sympy.oo or (isinstance(horizon, float) and horizon == np.inf):
        worth, votes = game.stationary()
    else:
        worth, votes = game.backward(as_count(horizon, "horizon"))
    values = {i: as_sympy(_dot(game.start, x)) for i, x in game.going_on(worth).items()}
    total = sympy.Add(*values.values())
    shares = {i: quotient(x, total) for i, x in values.items()}
    payoffs, importance = (
        reshaped({i: game.result(x) for i, x in exact.items()}, system.form)
        for exact in (values, shares)
    )
    return Equilibrium(
        Table(payoffs, "keeper_value"),
        Table(importance, "voting_game"),
        Table({i: tuple(_as_flags(step[i]) for step in votes) for i in values}, "strategy"),
        tuple(_as_flags(game.outcome(step)) for step in votes),
    )


def _dot(first: Vector, second: Vector) -> Value:
    return sum((x * y for x, y in zip(first, second, strict=True) if x != 0), Fraction(0))


def _is_decided(vote: Any) -> bool:
    return isinstance(vote, bool) or vote in (sympy.true, sympy.false)


def _as_flags(votes: Vector) -> tuple[Any, ...]:
    return tuple(int(bool(vote)) if _is_decided(vote) else vote for vote in votes)


class _Game:
    def __init__(self, system: System, transition: Any, payoff: Any, cost: Any, start: Any) -> None:
        self.system = system
        self.has_floats = self.has_mpf = self.has_symbols = False
        rows = _as_list(transition, "transition")
        self.size = len(rows)
        self.transition = [
            self._distribution(x, f"row {n} of transition") for n, x in enumerate(rows, 1)
        ]
        self.start = self._distribution(start, "start")
        self.payoff = self._by_keeper(payoff, "payoff", None)
        self.cost = self._by_keeper(cost, "cost", [0] * self.size)

    def _vector(self, given: Any, what: str) -> Vector:
        values = [as_value(x, f"each entry of {what}") for x in _as_list(given, what)]
        if len(values) != self.size:
            raise ModelError(
                f"{what} has {len(values)} entries, but the chain has {self.size} states"
            )
        if any(isinstance(value, np.ndarray) for value in values):
            raise ModelError(f"each entry of {what} must be one number")
        self.has_floats |= any(as_sympy(value).has(sympy.Float) for value in values)
        self.has_mpf |= any(isinstance(value, mpmath.mpf) for value in values)
        self.has_symbols |= any(map(has_symbols, values))
        return list(map(as_exact, values))

    def _distribution(self, given: Any, what: str) -> Vector:
        chances = self._vector(given, what)
        for chance in chances:
            check_probability(chance, f"each entry of {what}")
        total = sympy.cancel(as_sympy(sum(chances)))
        if total != 1 and not (
            self.has_floats and total.is_Rational and abs(total - 1) < _ROUNDING
        ):
            raise ModelError(f"{what} must sum to 1, but sums to {self.result(total)}")
        return chances if total == 1 else [chance / as_value(total, what) for chance in chances]

    def _by_keeper(self, given: Any, what: str, default: Any) -> ByKeeper:
        table = given if given is None or hasattr(given, "items") else _as_list(given, what)
        rows = per_component(table, self.system.components, what)
        for name in self.system.components:
            if rows.setdefault(name, default) is None:
                raise ModelError(f"{what} has no row for {name!r}")
        return {i: self._vector(rows[i], f"the {what} of {i!r}") for i in self.system.components}

    def result(self, value: sympy.Expr) -> Any:
        if not (self.has_floats and not self.system.given_data.exact):
            return value
        if not value.is_number:
            return rounded(value, mpmath.mp.dps if self.has_mpf else 15)
        return mpmath.mpf(value.evalf(mpmath.mp.dps)) if self.has_mpf else float(value)

    def going_on(self, worth: ByKeeper) -> ByKeeper:
        """Return the cost of one more step, when the state after it has a given worth."""
        return {
            i: [
                c + _dot(row, worth[i])
                for c, row in zip(self.cost[i], self.transition, strict=True)
            ]
            for i in worth
        }

    def votes(self, going_on: ByKeeper) -> ByKeeper:
        def vote(excess: Value) -> Any:
            return (sympy.expand(excess) if isinstance(excess, sympy.Expr) else excess) <= 0

        return {
            i: [vote(f - more) for f, more in zip(self.payoff[i], going_on[i], strict=True)]
            for i in going_on
        }

    def outcome(self, votes: ByKeeper) -> Vector:
        """Tell in which states the votes stop the chain."""
        stops = []
        for state in range(self.size):
            if all(_is_decided(x[state]) for x in votes.values()):
                works = {i: int(bool(x[state])) for i, x in votes.items()}
                point = {i: Chances(1 - x, x) for i, x in works.items()}
                stops.append(
                    Probability(self.system.failure_function.structure).value(point).working == 1
                )
            else:
                paths = self.system.minimal_paths()
                stops.append(sympy.Or(*(sympy.And(*(votes[i][state] for i in x)) for x in paths)))
        return stops

    def backward(self, horizon: int) -> tuple[ByKeeper, list[ByKeeper]]:
        """Return the worth of each state after the first step, and the votes at each step."""
        worth, votes = self.payoff, []
        for _ in range(horizon - 1):
            going_on = self.going_on(worth)
            votes.append(self.votes(going_on))
            stops = self.outcome(votes[-1])
            worth = {i: list(map(_chosen, stops, self.payoff[i], going_on[i])) for i in worth}
        return worth, votes[::-1]

    def stationary(self) -> tuple[ByKeeper, list[ByKeeper]]:
        """Find states to stop in that the keepers' own votes bring about."""
        if self.has_symbols:
            raise ModelError(
                "an infinite horizon needs numbers, for the equilibrium is searched for"
            )
        tried: set[tuple[bool, ...]] = set()
        for stops in self._first_guesses():
            while stops not in tried:
                tried.add(stops)
                if (worth := self._worth_of(stops)) is None:
                    break
                votes = self.votes(self.going_on(worth))
                stops, guess = tuple(map(bool, self.outcome(votes))), stops
                if stops == guess:
                    return worth, [votes]
        raise SymrelError("no stationary equilibrium was found; give a finite horizon")

    def _first_guesses(self) -> Iterator[tuple[bool, ...]]:
        yield (True,) * self.size
        if self.size <= _MOST_STATES_TO_SEARCH:
            yield from product((True, False), repeat=self.size)

    def _worth_of(self, stops: Sequence[bool]) -> ByKeeper | None:
        """Solve W = f where the chain stops and W = c + PW elsewhere, if it surely stops."""
        size = range(self.size)
        left = [
            [int(x == y) - (0 if stops[x] else self.transition[x][y]) for y in size] for x in size
        ]
        right = [
            [(self.payoff if stops[x] else self.cost)[i][x] for i in self.payoff] for x in size
        ]
        matrix, target = DomainMatrix.from_Matrix(sympy.Matrix(left)).unify(
            DomainMatrix.from_Matrix(sympy.Matrix(right))
        )
        if matrix.rank() < self.size:
            return None
        columns = matrix.to_field().lu_solve(target.to_field()).to_Matrix().T.tolist()
        return {
            i: [as_value(x, "a value") for x in column]
            for i, column in zip(self.payoff, columns, strict=True)
        }


def _chosen(stops: Any, payoff: Value, going_on: Value) -> Value:
    if _is_decided(stops):
        return payoff if stops else going_on
    if sympy.count_ops(stops) > _MOST_CASES or stops.has(sympy.Piecewise):
        raise TooLarge(
            "the votes depend on the symbols at more than one step, which makes too many cases; "
            "give numbers, or symbols with assumptions that decide the votes"
        )
    return sympy.Piecewise((as_sympy(payoff), stops), (as_sympy(going_on), True))


def _as_list(given: Any, what: str) -> list[Any]:
    return as_items(given.tolist() if hasattr(given, "tolist") else given, what)
