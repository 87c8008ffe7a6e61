"""Conditional forms and common causes."""

import math
from fractions import Fraction

import pytest
import sympy
from oracle import Case, subsets
from sympy import Rational as R

import symrel as sr

Q, beta, gamma = sympy.symbols("Q beta gamma")


@pytest.mark.parametrize("seed", range(30))
def test_the_conditional_form_is_exact_for_any_joint_distribution(seed):
    case = Case(seed)
    weights = {state: case.rng.choice([0, 0, 1, 2, 7]) for state in case.truth.states[1:]}
    weights[frozenset()] = 1
    joint = {state: Fraction(x, sum(weights.values())) for state, x in weights.items()}
    states = case.truth.failed if case.system.logic == "failure" else case.truth.working
    form = sr.conditional_form(case.system, order=case.names[::-1][: seed % 3])
    assert form.given(joint=joint).value() == sum(joint[state] for state in states)


def test_the_differential_functions_take_a_conditional_form():
    form = sr.conditional_form(sr.fails_when("A & B | ~A & C"))
    assert form.components == ("A", "B", "B|A", "B|~A", "C|A,B", "C|B", "C|~A", "C|~A,B")
    assert sympy.latex(sr.q("B|A")) == "q_{B|A}"
    pair = sr.conditional_form(sr.fails_when("A & B"))
    assert sr.joint(pair, "A", "B|A") == 1
    pair = pair.given(joint={(): "0.8", "A": "0.1", ("A", "B"): "0.1"})
    assert sr.taylor(pair, dq="0.1").total == R(3, 10) * R(6, 10) - R(1, 10)
    assert sr.total_order(pair, dq="0.1")["B|A"] == R(3, 8)


def two_of_three_fail(by_size):
    events = {subset: by_size[len(subset) - 1] for subset in subsets("ABC")[1:]}
    return sum(
        math.prod(x if subset in chosen else 1 - x for subset, x in events.items())
        for chosen in subsets(events)
        if len(frozenset().union(*chosen)) >= 2
    )


@pytest.mark.parametrize(
    ("model", "by_size"),
    [
        ({"beta": beta}, [1 - beta, 0, beta]),
        ({"mgl": [beta, gamma]}, [1 - beta, beta * (1 - gamma) / 2, beta * gamma]),
        ({"mgl": [beta]}, [1 - beta, beta / 2, 0]),
        ({"alpha": ["0.7", "0.2", "0.1"]}, [R(7, 14), R(2, 14), R(3, 14)]),
        ({"phi": ["0.7", "0.2", "0.1"]}, [R(7, 10), R(2, 10), R(1, 10)]),
    ],
)
def test_common_cause_models(model, by_size):
    plain = sr.k_of_n(2, "A", "B", "C")
    point = {Q: R(1, 7), beta: R(1, 5), gamma: R(1, 3)}
    expected = two_of_three_fail([(Q * x).subs(point) for x in by_size])
    before = plain.given(q=Q).with_common_cause(["A", "B", "C"], **model)
    after = plain.with_common_cause(["A", "B", "C"], **model).given(q=Q)
    assert before.unreliability() == after.unreliability()
    assert before.unreliability().subs(point) == expected


def test_the_derivative_by_beta():
    pumps = sr.parallel("A", "B").given(q=Q).with_common_cause(["A", "B"], beta=beta)
    expected = 1 - (1 - beta * Q) * (1 - ((1 - beta) * Q) ** 2)
    assert (sr.sensitivity(pumps, beta, of="unreliability") - expected.diff(beta)).expand() == 0
    assert pumps.event("A") == pumps.event("'[A]' | '[A, B]'")


PUMPS = sr.parallel("A", "B", "C")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: PUMPS.with_common_cause(["A", "B"]), "one of beta="),
        (lambda: PUMPS.with_common_cause(["A"], beta=0.1), "two or more"),
        (lambda: PUMPS.with_common_cause(["A", "B"], beta=1.1), r"\[0, 1\]"),
        (lambda: PUMPS.with_common_cause(["A", "B"], mgl=[0.1, 0.2]), "1 to 1 factors"),
        (lambda: PUMPS.given(q=[0.1, 0.2, 0.1]).with_common_cause(["A", "B"], beta=0.1), "same"),
        (
            lambda: PUMPS.with_common_cause(["A", "B"], beta=0.1).with_common_cause(
                ["B", "C"], beta=0.1
            ),
            "'B' is in a common-cause group already",
        ),
        (lambda: sr.conditional_form(PUMPS).given(joint={"A": 0.5}), "add up to 0.5"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(sr.ModelError, match=cause):
        call()


@pytest.mark.parametrize("rare", [1.23456789e-12, 1e-18])
def test_a_rare_state_of_a_joint_distribution(rare):
    form = sr.conditional_form(sr.fails_when("A & ~B"))
    valued = form.given(joint={"A": rare, ("A", "B"): 0.3, (): 0.7 - rare})
    assert valued.value() == pytest.approx(rare, rel=1e-9, abs=0)


def test_the_dual_comes_before_a_common_cause():
    with pytest.raises(sr.ModelError, match="dual first"):
        sr.parallel("A", "B").with_common_cause(["A", "B"], beta="0.1").dual()


@pytest.mark.parametrize("form", [None, "factored", "named"])
def test_a_form_that_is_too_large_gives_advice_that_helps(form):
    pairs = sr.fails_when(" | ".join(f"a{i} & b{i}" for i in range(8))).in_form(form)
    with sr.limits(terms=100), pytest.raises(sr.TooLarge, match="dependent part alone") as refusal:
        sr.conditional_form(pairs)
    assert "in_form" not in str(refusal.value)
