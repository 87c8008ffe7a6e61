import math
from collections import Counter
from itertools import permutations

import numpy as np
import pytest
import sympy
from oracle import Case
from sympy import Rational as R
from systems import HUANG_TYPES, TURBINE_TYPES, bridge, grid, huang_bridge, k_of, turbine

import symrel as sr


def test_the_bridge():
    assert sr.signature(bridge()) == (0, R(1, 5), R(3, 5), R(1, 5), 0)


def test_huang_and_coolen_tables_1_and_3():
    table = sr.survival_signature(huang_bridge(), HUANG_TYPES)
    known = {(1, 2): R(1, 9), (1, 3): R(1, 3), (2, 2): R(4, 9), (2, 3): R(2, 3)}
    assert table == {(a, b): known.get((a, b), int(a == 3)) for a in range(4) for b in range(4)}
    table = sr.survival_signature(turbine(), TURBINE_TYPES)
    assert {key for key, value in table.items() if value} == {(1, 1, 1, 1), (2, 1, 1, 1)}
    assert len(repr(table).splitlines()) == 4


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.usefixtures("builder")
def test_survival_signature_by_truth_table(seed):
    case = Case(seed, size=6)
    types = {}
    for name in case.names:
        types.setdefault(case.rng.choice("xyz"), []).append(name)

    def counts(state):
        return tuple(len(set(members) - state) for members in types.values())

    working, states = (Counter(map(counts, x)) for x in (case.truth.working, case.truth.states))
    table = sr.survival_signature(case.system, types)
    assert table == {key: R(working[key], total) for key, total in states.items()}

    p = {label: case.rng.choice([0, 1, R(1, 3), R(4, 5)]) for label in types}
    q = {name: 1 - p[label] for label, members in types.items() for name in members}
    known = sr.SurvivalSignature(dict(table), table.sizes)
    assert known.given(p=p).unreliability() == case.truth.Q(q)
    assert known.reliability("disjoint").expand() == known.reliability()
    slopes = {k: sum(case.truth.derivative(q, [i]) for i in x) for k, x in types.items()}
    assert sr.type_importance(known.given(p=p)) == slopes
    assert sr.type_importance(case.system.given(q=q), types) == slopes
    assert sr.type_importance(known) == {k: known.reliability().diff(sr.p(k)) for k in types}


@pytest.mark.parametrize("seed", range(10))
def test_signature_by_orders_of_failure(seed):
    case = Case(seed, coherent=True)
    fatal = Counter(
        next(n for n in range(1, 6) if frozenset(order[:n]) in case.truth.failed)
        for order in permutations(case.names)
    )
    n = len(case.names)
    assert sr.signature(case.system) == tuple(R(fatal[i + 1], math.factorial(n)) for i in range(n))


def test_a_signature_stands_for_its_system():
    system = huang_bridge()
    table = sr.survival_signature(system, HUANG_TYPES)
    times = np.array([0, 0.5, 3])
    assert table.given(t=times).reliability() == pytest.approx(system.given(t=times).reliability())
    assert sr.mttf(table) == pytest.approx(0.539960187465, rel=1e-11)
    assert sr.sensitivity(table.given(t=0.5), "std")[2] == pytest.approx(-0.346381214632)
    assert sum(sr.barlow_proschan(table).values()) == pytest.approx(1)
    one_type = sr.survival_signature(bridge(), [range(1, 6)])
    assert sr.mttf(one_type.given(lifetime=sr.Exponential(rate=1))) == R(49, 60)


def test_a_grid_sums_to_its_reliability():
    system = grid(4, 4)
    types = {"across": range(1, 13), "down": range(13, 25)}
    table = sr.survival_signature(system, types).given(p={"across": "0.9", "down": "0.7"})
    assert table.reliability() == system.given(p=["0.9"] * 12 + ["0.7"] * 12).reliability()


@pytest.mark.parametrize(("k", "n"), [(1, 3), (2, 4), (3, 5), (4, 4)])
def test_symbolic_size(k, n):
    K, N, p, q, rate = sympy.symbols("k n p q lambda")
    general, plain = sr.k_of_n(K, n=N), k_of(k, n).given(p=p)

    def at_size(expr):
        return expr.subs({K: k, N: n}).doit().expand()

    assert at_size(general.reliability()) == plain.reliability()
    assert at_size(general.unreliability()) == plain.given(q=q).unreliability()
    assert at_size(sr.birnbaum(general)) == sr.birnbaum(plain)[1]
    assert at_size(sr.joint(general, 1, 2, 3)) == sr.joint(plain, 1, 2, 3)
    aged = plain.given(lifetime=sr.Exponential(rate=rate))
    assert at_size(sr.mttf(general.given(lifetime=sr.Exponential))) == sr.mttf(aged)
    assert sr.k_of_n(k, n=n).reliability() == k_of(k, n).reliability()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sr.survival_signature(bridge(), [[1, 2, 3], [3, 4, 5]]), "'3' is in two types"),
        (lambda: sr.type_importance(bridge(), {"a": [1, 2, 3, 5]}), "'4' is in no type"),
        (lambda: sr.signature(sr.fails_when("A & ~B")), "'B' is negated"),
        (lambda: sr.SurvivalSignature({(1, 1): 2}), r"\[0, 1\]"),
        (lambda: sr.SurvivalSignature({(1, 3): 1}, [1, 2]), "does not fit"),
        (lambda: sr.k_of_n(sympy.Symbol("k"), "A", "B"), "n=n"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(sr.ModelError, match=cause):
        call()
