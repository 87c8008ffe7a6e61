"""Every measure is the same function in the expanded, the factored and the named form."""

import random

import pytest
import sympy
from lengths import entries, length, value_at
from oracle import Case
from systems import bridge, k_of, pairs, plant

import symrel as sr

SHORT = ("factored", "named")


def groups_of(system):
    return [system.components[:2], system.components[-1:]]


STATIC = {
    "Q": lambda s: s.unreliability(),
    "h": lambda s: s.reliability(),
    "Q in q": lambda s: s.unreliability(separate=False),
    "importance": sr.importance,
    "repair": lambda s: sr.birnbaum(s, "repair"),
    "split": sr.birnbaum_split,
    "J^2": sr.interactions,
    "J^3": lambda s: sr.joint(s, *s.components[:3]),
    "J of literals": lambda s: sr.joint(s, sr.p(s.components[0])),
    "terms": lambda s: sr.taylor(s, order=2).terms,
    "total": lambda s: sr.taylor(s).total,
    "total apart": lambda s: sr.taylor(s, order=1, separate=True).total,
    "by order": lambda s: sr.taylor(s).by_order(),
    "D": sr.differential,
    "D^2": lambda s: sr.differential(s, order=2, groups=groups_of(s)),
    "D^T": sr.total_order,
    "D^T in proportion": lambda s: sr.total_order(s, dq=sr.proportional(sympy.Symbol("r"))),
    "limit": sr.total_order_limit,
    "effects": sr.effects,
    "group": lambda s: sr.group_importance(s, s.components[:2]),
    "types": lambda s: sr.type_importance(s, [[x] for x in s.components]),
}
EXACT_ONLY = {
    "gate": lambda s: sr.gate_importance(s, " | ".join(s.components[:2]), "conditional"),
    "event": lambda s: s.event(s.components[0]).probability(given=s.failure),
    "signature": lambda s: sr.survival_signature(s, [s.components]).reliability(),
    "conditional": lambda s: sr.conditional_form(s).value(),
}
OVER_TIME = {
    "R": lambda s: s.reliability(),
    "density": sr.density,
    "hazard": sr.hazard,
    "importance": sr.importance,
    "scale": lambda s: sr.sensitivity(s, "scale"),
    "elasticity": lambda s: sr.sensitivity(s, "mean", of="unreliability", elasticity=True),
    "by symbol": lambda s: sr.sensitivity(s, sr.t, elasticity=True),
    "at an instant": lambda s: sr.barlow_proschan(s, at=sr.t),
}
OVER_LIFE = {
    "MTTF": sr.mttf,
    "moment": lambda s: sr.moment(s, 2),
    "Barlow-Proschan": sr.barlow_proschan,
    "until": lambda s: sr.barlow_proschan(s, until=sr.t),
    "Natvig": sr.natvig,
    "slope of the MTTF": lambda s: sr.sensitivity(s, "rate", of="mttf", elasticity=True),
}


class Point(dict):
    """Gives each symbol a random fraction when it is first asked for."""

    def __init__(self, seed):
        self.rng = random.Random(seed)

    def of(self, *exprs):
        for symbol in sorted(set().union(*(sympy.S(x).free_symbols for x in exprs)), key=str):
            self.setdefault(symbol, sympy.Rational(self.rng.randint(200, 450), 1009))
        return self


def assert_canonical(expr):
    """SymPy itself would have built the very same expression."""
    for part in [expr.expr, *expr.definitions.values()] if isinstance(expr, sr.Where) else [expr]:
        for node in set(sympy.preorder_traversal(part)):
            assert not (node.is_Add or node.is_Mul) or node == node.func(*node.args)


def assert_equal_in_all_forms(system, measures, seed):
    point = Point(seed)
    for title, measure in measures.items():
        expected = entries(measure(system.in_form("expanded")))
        for form in SHORT:
            found = entries(measure(system.in_form(form)))
            assert list(found) == list(expected), (title, form)
            for key, want in expected.items():
                got = sympy.S(found[key])
                assert isinstance(got, sr.Where) == (form == "named") or got.is_number, (title, key)
                assert_canonical(got)
                first, second = (value_at(x, point.of(want, got)) for x in (got, want))
                if first != second:
                    assert not (first.is_Rational and second.is_Rational), (title, form, key)
                    assert complex(first.evalf(30)) == pytest.approx(complex(second.evalf(30)))


@pytest.mark.parametrize("seed", range(12))
def test_static_measures_agree(seed):
    assert_equal_in_all_forms(Case(seed, size=4).system, STATIC | EXACT_ONLY, seed)


@pytest.mark.parametrize("seed", range(20, 40))
def test_short_forms_agree_with_the_truth_table(seed):
    case = Case(seed, size=8)
    values = {s: case.at(s) for i in case.names for s in (sr.p(i), sr.q(i))}
    for form in SHORT:
        system = case.system.in_form(form)
        assert value_at(system.unreliability(), values) == case.truth.Q(case.q)
        for name, B in sr.birnbaum(system).items():
            assert value_at(B, values) == case.truth.derivative(case.q, [name])


@pytest.mark.parametrize("seed", range(40, 55))
def test_other_data_agree(seed):
    system, x = Case(seed, size=4).system, sympy.Symbol("x")
    first, last = system.components[0], system.components[-1]
    valued = [
        system.given(q={first: "0.1"}),
        system.given(q=x),
        system.given(p={last: x**2}),
        system.given(q={last: 0.25}),
        system.rare_event(),
    ][seed % 5]
    assert_equal_in_all_forms(valued, STATIC, seed)


@pytest.mark.parametrize("model", [{"beta": sympy.Symbol("beta")}, {"mgl": ["0.1", "0.3"]}])
def test_common_causes_agree(model):
    system = sr.fails_when("atleast(2, A, B, C) | D").with_common_cause(["A", "B", "C"], **model)
    measures = {title: STATIC[title] for title in ("Q", "h", "importance", "J^2")}
    assert_equal_in_all_forms(system, measures, 0)


@pytest.mark.parametrize("seed", range(4))
def test_lifetime_measures_agree(seed):
    system = Case(seed, coherent=True, size=4).system
    one_law = sr.Exponential(rate=sympy.Symbol("lambda"))
    aged = system.given(lifetime=[sr.Exponential, one_law][seed % 2])
    assert_equal_in_all_forms(aged, OVER_TIME | OVER_LIFE, seed)


@pytest.mark.parametrize("law", [sr.Weibull, sr.Lognormal, sr.Gamma(shape=2, rate=3)], ids=str)
def test_other_laws_agree(law):
    system = sr.series("A", sr.parallel("B", "C")).given(lifetime=law)
    measures = {title: OVER_TIME[title] for title in ("R", "hazard", "scale", "elasticity")}
    assert_equal_in_all_forms(system, measures, 0)


def test_availability_agrees():
    system = sr.series("A", sr.parallel("B", "C")).given(lifetime=sr.Repairable)
    measures = {
        "A(t)": sr.availability,
        "steady": lambda s: sr.availability(s, steady=True),
        "rate": lambda s: sr.sensitivity(s, "rate"),
    }
    assert_equal_in_all_forms(system, measures, 0)


def test_gates_and_modules_agree():
    gates = {"power": "grid | fuse", "valves": "V1 | V2 & V3"}
    measures = {
        "gate": lambda s: sr.gate_importance(s, "valves"),
        "all gates": lambda s: sr.gate_importance(s, definition="forall"),
        "module": lambda s: sr.module_importance(s, "valves"),
        "chain": lambda s: sr.chain_rule(s, "valves"),
    }
    assert_equal_in_all_forms(sr.fails_when("power | pump & valves", gates), measures, 0)


@pytest.mark.parametrize("form", SHORT)
def test_a_tree_with_every_kind_of_gate_agrees_with_its_numbers(form):
    system, point = plant(), Point(0)
    point.of(*map(sr.q, system.components))
    numbers = sr.birnbaum(system.given(q={i: point[sr.q(i)] for i in system.components}))
    assert {i: value_at(B, point) for i, B in sr.birnbaum(system.in_form(form)).items()} == numbers


@pytest.mark.parametrize("seed", range(12))
def test_the_factored_form_is_no_longer_than_the_expanded(seed):
    system = Case(seed, size=6).system
    for measure in (STATIC["Q"], STATIC["h"], sr.birnbaum, sr.criticality):
        short, long = (entries(measure(system.in_form(x))) for x in ("factored", "expanded"))
        assert all(length(short[key]) <= length(long[key]) for key in long)


def test_copies_keep_the_form():
    system = bridge().in_form("named")
    copies = [
        system.given(q={1: "0.1"}),
        system.symbolic(),
        system.in_logic("failure"),
        system.dual(),
        system.rare_event(),
        system.coherent_envelope(),
        system.with_common_cause([1, 2], beta="0.1"),
        sr.series(system, "pump"),
        sr.survival_signature(system, [system.components]).given(lifetime=sr.Exponential),
        sr.conditional_form(system),
        sr.Multilinear(sr.q(1)).in_form("named").given(q={1: 2}),
        sr.k_of_n(2, n=sympy.Symbol("n")).in_form("named").given(q="0.1"),
    ]
    assert {x.form for x in copies} == {"named"}
    assert bridge().form is system.in_form(None).form is None
    assert system.reliability("expanded") == bridge().reliability()


def test_numbers_ignore_the_form():
    for q in ("0.1", 0.1):
        plain = sr.importance(bridge().given(q=q))
        assert sr.importance(bridge().given(q=q).in_form("named")) == plain


@pytest.mark.parametrize("form", ["disjoint", "short", 1])
def test_an_unknown_form_is_refused(form):
    with pytest.raises(sr.ModelError, match="form must be one of 'expanded', 'factored', 'named'"):
        bridge().in_form(form)


def test_without_a_form_the_first_that_fits_is_taken(limit):
    limit(terms=200)
    assert pairs(3).unreliability() == pairs(3).unreliability("expanded")
    assert sr.birnbaum(pairs(11)) == sr.birnbaum(pairs(11).in_form("factored"))
    assert k_of(7, 14).reliability() == k_of(7, 14).reliability("named")
    aged = pairs(11).given(lifetime=sr.Exponential)
    assert sr.sensitivity(aged, "rate") == sr.sensitivity(aged.in_form("factored"), "rate")
    assert isinstance(sr.mttf(aged), sympy.Integral)
    repaired = pairs(11).given(lifetime=sr.Repairable)
    assert length(sr.availability(repaired, steady=True)) == 66


@pytest.mark.parametrize(
    ("form", "size", "advice"),
    [("expanded", 14, "factored"), ("factored", 14, "named"), ("named", 40, "definitions")],
)
def test_a_form_that_is_asked_for_is_refused_past_the_limit(limit, form, size, advice):
    limit(terms=200)
    with pytest.raises(sr.TooLarge, match=advice):
        k_of(size // 2, size).in_form(form).reliability()
