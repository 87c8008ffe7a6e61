"""Events, critical states, and the importance of gates, groups and modules."""

from itertools import product

import numpy as np
import pytest
from oracle import Case, chance, random_formula, ratio, subsets
from sympy import Rational as R
from systems import bridge

import symrel as sr

DEFINITIONS = ("conditional", "extreme", "exists", "forall")
TREE = sr.fails_when("G & C | A & D", {"G": "A & B"}).given(q=["0.1", "0.2", "0.3", "0.4"])


@pytest.mark.parametrize("gate", ["G", "A & B"])
def test_dutuit_and_rauzy_example(gate):
    assert TREE.unreliability() == R(109, 2500)
    table = sr.gate_importance(TREE, gate)
    assert [list(table[d].values())[:3] for d in DEFINITIONS] == [
        [R(1341, 2450), R(1341, 5341), R(29, 109)],
        [R(29, 50), 1, R(29, 109)],
        [R(137, 250), R(29, 109), R(29, 109)],
        [R(27, 50), R(9, 109), R(29, 109)],
    ]
    assert list(table["conditional"].values())[3:] == [R(1450, 109), R(5341, 4000)]
    counts = [
        sr.critical_states(TREE, gate, state, d).count()
        for d in DEFINITIONS[1:]
        for state in ("failed", "working")
    ]
    assert counts == [5, 7, 3, 7, 1, 7]
    assert sr.gate_importance(TREE, definition="forall")["birnbaum"] == {"G": R(27, 50)}


def test_the_misprints_in_sections_2_1_and_4_2():
    tree = sr.fails_when("A & B | A & C | C & D")
    assert sr.gate_importance(tree, "A & B", "extreme")["birnbaum"] == 1 - sr.q("C") * sr.q("D")
    assert (~sr.fails_when("atleast(2, A, B, C)").failure.conditioned(["A", "B"])).is_empty


def random_gate(case, coherent=True):
    text, holds = random_formula(case.rng, case.names, coherent, depth=case.rng.choice([1, 2]))
    names = frozenset(name for name in case.names if name in text)
    return text, {state for state in case.truth.states if holds(state)}, names


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.usefixtures("builder")
def test_events_are_sets(seed):
    case = Case(seed)
    text, states, _ = random_gate(case, coherent=False)
    s, c, failed = case.given.failure, case.given.event(text), case.truth.failed
    first = case.names[0]
    pairs = [
        (s & c, failed & states), (s | c, failed | states), (s ^ c, failed ^ states),
        (s - c, failed - states), (~s, case.truth.working),
        (s.conditioned(working=first), {x for x in case.truth.states if x - {first} in failed}),
    ]  # fmt: skip
    for event, expected in pairs:
        assert event.minterms() == expected
        assert event.count() == len(expected)
        assert event.probability() == chance(expected, case.q)
        if 0 < len(expected) < len(case.truth.states):
            assert case.given.event(repr(event)) == event
    assert s.probability(given=c) == ratio(chance(failed & states, case.q), chance(states, case.q))
    assert case.at(case.system.event(text).probability()) == chance(states, case.q)
    assert (s <= c) == (failed <= states)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.usefixtures("builder")
def test_zones(seed):
    case = Case(seed)
    name, failed = case.names[-1], case.truth.failed
    expected = {key: set() for key in product(*[("failed", "working")] * 2, (True, False))}
    for x in case.truth.states:
        is_critical = (x in failed) != (x ^ {name} in failed)
        words = ["failed" if truth else "working" for truth in (x in failed, name in x)]
        expected[(*words, is_critical)].add(x)
    zones = sr.zones(case.system, name)
    assert {key: event.minterms() for key, event in zones.items()} == expected
    assert sr.critical_states(case.system, name) == zones["failed", "failed", True]


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.usefixtures("builder")
def test_each_definition_by_truth_table(seed):
    case = Case(seed, coherent=True)
    text, c, names = random_gate(case)
    s, everything, q = case.truth.failed, set(case.truth.states), case.q
    failed = {"extreme": {x for x in s if x - names not in s}}
    working = {"extreme": {x for x in everything - s if x | names in s}}
    failed["exists"], working["exists"] = failed["extreme"] & c, working["extreme"] - c
    failed["forall"] = {x for x in s & c if not any(y <= x for y in s - c)}
    working["forall"] = {x for x in everything - s - c if not any(y >= x for y in c - s)}
    Q, table = chance(s, q), sr.gate_importance(case.given, text)
    for state, expected in (("failed", failed), ("working", working)):
        events = [sr.critical_states(case.system, text, state, d) for d in DEFINITIONS[1:]]
        assert [event.minterms() for event in events] == list(expected.values())
        assert events[2] <= events[1] <= events[0]
    for d in DEFINITIONS[1:]:
        assert table[d]["birnbaum"] == chance(failed[d] | working[d], q)
        assert table[d]["criticality"] == ratio(chance(failed[d], q), Q)
        assert table[d]["diagnostic"] == ratio(chance(s & c, q), Q)
    given = [chance(s & x, q) / chance(x, q) for x in (c, everything - c)]
    extremes = [case.truth.Q(q | dict.fromkeys(names, x)) for x in (1, 0)]
    group = sr.group_importance(case.given, names)
    for found, (high, low) in (
        (table["conditional"], given), (table["extreme"], extremes), (group, extremes),
    ):  # fmt: skip
        assert found["birnbaum"] == high - low
        assert found["criticality"] == ratio(Q - low, Q)
        assert found["risk_achievement_worth"] == ratio(high, Q)
        assert found["risk_reduction_worth"] == ratio(Q, low)
    for title, dq in (("differential", 1), ("proportional_differential", sr.proportional(1))):
        assert group[title] == sum(sr.differential(case.given, dq=dq)[i] for i in names)
    d = DEFINITIONS[seed % 4]
    symbolic = sr.gate_importance(case.system, text, d)
    assert case.at(symbolic["birnbaum"]) == table[d]["birnbaum"]
    arrays = case.system.given(q={i: np.full(2, float(x)) for i, x in q.items()})
    assert sr.gate_importance(arrays, text, d)["birnbaum"] == pytest.approx(
        [float(table[d]["birnbaum"])] * 2
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_definitions_agree_on_one_component(seed):
    case = Case(seed, coherent=True)
    classical = sr.importance(case.given)
    for name in case.names:
        for column in sr.gate_importance(case.given, name).values():
            assert dict(column) == {title: classical[title][name] for title in column}


@pytest.mark.parametrize("seed", range(8))
def test_the_chain_rule_holds_for_modules_and_only_for_them(seed):
    case = Case(3 * seed, coherent=True)
    rest_of = {m: subsets(set(case.names) - m) for m in subsets(case.names, [2, 3])}
    for members, rests in rest_of.items():
        behaviours = {tuple(x | y in case.truth.failed for y in rests) for x in subsets(members)}
        if len(behaviours) == 2:
            table = sr.chain_rule(case.given, members)
            assert all(
                table["module"][i] * table["within"][i] == table["birnbaum"][i] for i in members
            )
        else:
            with pytest.raises(sr.ModelError, match="no module"):
                sr.chain_rule(case.given, members)


def test_a_module_s_barlow_proschan_importance():
    system = sr.series("A", sr.parallel("B", "C")).given(lifetime=sr.Exponential(rate=1))
    assert sr.module_importance(system, ["B", "C"], "barlow_proschan") == R(1, 3)


def test_a_gate_of_a_success_formula_means_its_failure():
    system = sr.works_when("A & pumps", {"pumps": "B | C", "spare": "A | B"})
    assert system.gates == ("pumps", "spare")
    assert system.event("pumps") == system.event("B & C")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (
            lambda: sr.gate_importance(sr.fails_when("A & ~B | C"), "A & C", "forall"),
            "'B' is negated",
        ),
        (lambda: sr.critical_states(TREE, "A & ~C"), "coherent gate, but 'C'"),
        (lambda: sr.gate_importance(TREE, "g", "forall"), "did you mean 'G'"),
        (lambda: sr.gate_importance(TREE, "G", "all"), "'forall'"),
        (lambda: TREE.failure & bridge().failure, "other components"),
        (lambda: TREE.failure and TREE.event("A"), "truth value"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(sr.ModelError, match=cause):
        call()
