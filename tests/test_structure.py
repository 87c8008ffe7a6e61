"""Structure queries and polynomials of random systems, against the truth table."""

import math
import pickle

import pytest
import sympy
from oracle import Case, Truth, as_symbols, chance, subsets

import symrel as sr

pytestmark = [pytest.mark.parametrize("seed", range(40)), pytest.mark.usefixtures("builder")]


def test_coherence(seed):
    case = Case(seed)
    system, truth = case.system, case.truth
    idle = tuple(i for i in case.names if not truth.critical(i) and not truth.critical(i, False))
    assert system.irrelevant == idle
    assert system.is_monotone == truth.is_monotone
    assert system.is_coherent == (truth.is_monotone and not idle)


def test_cuts_and_paths(seed):
    case = Case(seed)
    for family, expected in (
        (case.system.minimal_cuts, case.truth.cuts),
        (case.system.minimal_paths, case.truth.paths),
    ):
        assert set(family()) == expected
        assert family().count() == len(expected)
        assert {x for x in case.truth.states if x in family()} == expected
        short = {x for x in expected if len(x) <= 2}
        assert set(family(max_order=2)) == short
        assert family(max_order=2).count() == len(short)


def test_prime_implicants(seed):
    case = Case(seed)
    for of, states in (("failure", case.truth.failed), ("success", case.truth.working)):
        expected = set(map(as_symbols, case.truth.primes(states)))
        assert set(case.system.prime_implicants(of=of)) == expected
        assert case.system.prime_implicants(of=of).count() == len(expected)


def test_dual_and_envelope(seed):
    case = Case(seed)
    everything = frozenset(case.names)
    dual = Truth(case.names, lambda state: everything - state in case.truth.working)
    envelope = Truth(case.names, lambda state: any(cut <= state for cut in case.truth.failed))
    assert case.given.dual().unreliability() == dual.Q(case.q)
    assert case.given.coherent_envelope().unreliability() == envelope.Q(case.q)
    assert sr.series(case.given.coherent_envelope()).unreliability() == envelope.Q(case.q)


def test_modules(seed):
    case = Case(seed, size=6)
    relevant = frozenset(case.names) - set(case.system.irrelevant)

    def is_module(members):
        rests = subsets(relevant - members)
        rows = {tuple(x | rest in case.truth.failed for rest in rests) for x in subsets(members)}
        return len(rows) <= 2

    found = [x for x in subsets(relevant, range(2, len(relevant))) if is_module(x)]
    strong = {x for x in found if all(x <= y or y <= x or not x & y for y in found)}
    assert set(case.system.modules()) == strong


def test_polynomial_is_inclusion_exclusion_over_the_primes(seed):
    case = Case(seed)
    assert case.system.unreliability() == case.truth.inclusion_exclusion(case.truth.failed)
    assert case.system.reliability() == case.truth.inclusion_exclusion(case.truth.working)


@pytest.mark.parametrize("form", ["expanded", "factored", "disjoint"])
def test_every_form_has_the_probability(seed, form):
    case = Case(seed)
    Q = case.truth.Q(case.q)
    assert case.given.unreliability(form) == Q
    for separate in (True, False):
        assert case.at(case.system.unreliability(form, separate)) == Q
        assert case.at(case.system.reliability(form, separate)) == 1 - Q


def test_factored_form_expands_to_the_polynomial(seed):
    system = Case(seed).system
    assert sympy.expand(system.unreliability("factored")) == system.unreliability()


def test_derivatives_by_literals_are_the_criticalities(seed):
    case = Case(seed)
    for i in case.names:
        Q = case.system.unreliability()
        assert case.at(Q.diff(sr.q(i))) == chance(case.truth.critical(i), case.q)
        assert case.at(Q.diff(sr.p(i))) == chance(case.truth.critical(i, False), case.q)


def test_rare_event_sum(seed):
    case = Case(seed)
    primes = case.truth.primes(case.truth.failed)
    expected = sympy.Add(*(math.prod(as_symbols(prime)) for prime in primes))
    rare = case.system.rare_event()
    assert rare.unreliability() == expected
    assert sympy.expand(rare.unreliability("factored")) == expected
    assert case.given.rare_event().unreliability() == case.at(expected)
    slopes = sr.birnbaum(case.given.rare_event())
    for i in case.names:
        assert slopes[i] == case.at(expected.diff(sr.q(i)) - expected.diff(sr.p(i)))


def test_pickle(seed):
    case = Case(seed)
    before = pickle.loads(pickle.dumps(case.given))
    case.given.minimal_cuts()
    after = pickle.loads(pickle.dumps(case.given))
    assert before.unreliability() == after.unreliability() == case.truth.Q(case.q)
