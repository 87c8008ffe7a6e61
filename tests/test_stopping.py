import random
from fractions import Fraction
from itertools import product

import mpmath
import pytest
import sympy
from sympy import Rational as R

import symrel as sr

GAME = {
    "transition": [["0.6", "0.3", "0.1"], [0, "0.5", "0.5"], [0, 0, 1]],
    "start": [1, 0, 0],
    "horizon": 3,
    "payoff": {"A": [4, 5, 12], "B": [6, 3, 9], "C": [9, 8, 4]},
    "cost": {"A": [0, 1, 3], "B": [0, 1, 2], "C": [0, 0, 1]},
}


@pytest.mark.parametrize(
    ("k", "values", "shares"),
    [
        (3, [R(8991, 1000), R(918, 125), R(1543, 250)], [8991, 7344, 6172]),
        (2, [R(1539, 250), R(603, 125), R(929, 125)], [1539, 1206, 1858]),
        (1, [R(51, 10), R(27, 5), R(41, 5)], [51, 54, 82]),
    ],
)
def test_known_equilibria(k, values, shares):
    result = sr.stopping_game(sr.k_of_n(k, "A", "B", "C"), **GAME)
    assert list(result.values.values()) == values
    assert list(result.importance.values()) == [R(x, sum(shares)) for x in shares]
    floats = GAME | {"transition": [[float(x) for x in row] for row in GAME["transition"]]}
    assert list(sr.stopping_game(sr.k_of_n(k, *"ABC"), **floats).values.values()) == list(
        map(float, values)
    )


def random_game(seed):
    rng = random.Random(seed)

    def distribution():
        weights = [rng.randint(1, 4) for _ in range(3)]
        return [Fraction(x, sum(weights)) for x in weights]

    return rng.randint(1, 3), {
        "transition": [distribution() for _ in range(3)],
        "start": distribution(),
        "payoff": {i: [rng.randint(0, 20) for _ in range(3)] for i in "ABC"},
        "cost": {i: [rng.randint(0, 2) for _ in range(3)] for i in "ABC"},
    }


def expected_cost(game, k, votes, keeper):
    """Follow the distribution of the chain forward."""
    alive, total = game["start"], 0
    for step in range(len(votes["A"]) + 1):
        total += sum(x * c for x, c in zip(alive, game["cost"][keeper], strict=True))
        alive = [sum(alive[x] * game["transition"][x][y] for x in range(3)) for y in range(3)]
        for state in range(3):
            if step == len(votes["A"]) or sum(votes[i][step][state] for i in "ABC") >= k:
                total += alive[state] * game["payoff"][keeper][state]
                alive[state] = 0
    return total


@pytest.mark.parametrize("seed", range(12))
def test_no_keeper_gains_by_deviating_alone(seed):
    k, game = random_game(seed)
    result = sr.stopping_game(sr.k_of_n(k, *"ABC"), **game, horizon=3)
    votes = dict(result.strategy)
    for keeper in "ABC":
        assert expected_cost(game, k, votes, keeper) == result.values[keeper]
        for other in product(product((0, 1), repeat=3), repeat=2):
            assert expected_cost(game, k, votes | {keeper: other}, keeper) >= result.values[keeper]


@pytest.mark.parametrize("seed", range(8))
def test_a_stationary_equilibrium(seed):
    k, game = random_game(seed)
    k = min(k, 2)
    result = sr.stopping_game(sr.k_of_n(k, *"ABC"), **game, horizon=sympy.oo)
    game["start"] = list(map(float, game["start"]))
    votes = {i: x * 300 for i, x in result.strategy.items()}
    for keeper in "ABC":
        value = float(result.values[keeper])
        assert expected_cost(game, k, votes, keeper) == pytest.approx(value)
        for other in product((0, 1), repeat=3):
            assert expected_cost(game, k, votes | {keeper: [other] * 300}, keeper) >= value - 1e-9


def test_none_is_found_where_waiting_pays_for_ever():
    with pytest.raises(sr.SymrelError, match="no stationary equilibrium was found"):
        sr.stopping_game(
            sr.series("A"), transition=[[1]], payoff=[[1]], cost=[[-1]], start=[1], horizon=sympy.oo
        )


def test_a_symbolic_payoff():
    x, system = sympy.Symbol("x"), sr.k_of_n(2, *"ABC")

    def values(first):
        game = GAME | {"horizon": 2, "payoff": GAME["payoff"] | {"A": [first, 5, 12]}}
        return sr.stopping_game(system, **game).values

    for number in (1, 40):
        assert values(x).subs(x, number) == values(number)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (
            {"transition": [[1, 0, 0], [0.5, 0.4, 0], [0, 0, 1]]},
            "row 2 of transition must sum to 1",
        ),
        ({"start": [1, 0]}, "start has 2 entries"),
        ({"payoff": {"A": [1, 2, 3]}}, "no row for 'B'"),
        ({"cost": {"A": [1, 2]}}, "cost of 'A' has 2 entries"),
        ({"horizon": 0}, "horizon"),
    ],
)
def test_bad_input(change, cause):
    with pytest.raises(sr.ModelError, match=cause):
        sr.stopping_game(sr.series(*"ABC"), **GAME | change)


def test_the_precision_of_mpmath():
    with mpmath.workdps(50):
        third = mpmath.mpf(1) / 3
        game = sr.stopping_game(
            sr.series("A"), transition=[[1]], payoff=[[third]], start=[1], horizon=2
        )
        assert abs(game.values["A"] - third) < 1e-49
