from itertools import pairwise

import mpmath
import numpy as np
import pytest
import sympy
from oracle import Case
from systems import HUANG_TYPES, bridge, huang_bridge, pairs

import symrel as sr
from symrel.catalogue import all_measures
from symrel.measures import record

a, k = sympy.symbols("a k", positive=True)
FACTORS = [
    sr.birnbaum, sr.criticality, sr.diagnostic, sr.fussell_vesely, sr.risk_achievement_worth,
    sr.risk_reduction_worth, sr.improvement_potential,
]  # fmt: skip


def check(derivation, expected, at=lambda expr: expr):
    """Each step equals the next, and the last is the measure's own result."""
    values = [sympy.S(at(step.expr)).doit() for step in derivation.steps]
    for first, second in pairwise([*values, sympy.S(at(expected)).doit()]):
        assert first == second or abs(sympy.N(first - second)) < 1e-9
    assert derivation.result == expected
    assert all(step.reason.endswith(".") and "\n" not in step.reason for step in derivation.steps)


@pytest.mark.parametrize("has_data", [False, True])
@pytest.mark.parametrize(
    ("seed", "form"),
    [*((n, None) for n in range(10)), *enumerate(["factored", "factored", "named", "named"])],
)
def test_each_step_equals_the_next(seed, form, has_data):
    case = Case(seed, size=4)
    system = (case.given if has_data else case.system).in_form(form)
    i, j = case.names[0], case.names[-1]
    change = {"dq": case.dq} if has_data else {}

    def derived(measure, *names, expected, **options):
        check(sr.derive(measure, system, *names, **options), expected, case.at)

    for method in ("pivotal", "inclusion-exclusion", "disjoint"):
        for measure in (sr.System.reliability, sr.System.unreliability):
            expected = measure(system, separate=method == "inclusion-exclusion")
            derived(measure, expected=expected, method=method)
    for measure in FACTORS:
        derived(measure, i, expected=measure(system)[i])
    derived(
        "risk_reduction_worth", i, inverse=True, expected=sr.risk_reduction_worth(system, True)[i]
    )
    for kind in ("failure", "repair", "total"):
        derived(sr.birnbaum, j, kind=kind, expected=sr.birnbaum(system, kind)[j])
    for group in ((i, j), (sr.q(i), sr.p(j))):
        derived(sr.joint, *group, expected=sr.joint(system, *group))
    for order in (None, 2):
        derived(
            sr.taylor,
            **change,
            order=order,
            expected=sr.taylor(system, **change, order=order).total,
        )
    for measure in (sr.differential, sr.total_order, sr.total_order_limit):
        derived(measure, i, **change, expected=measure(system, **change)[i])
    options = {"order": 2, "over": "exact", **change}
    derived(sr.differential, i, **options, expected=sr.differential(system, **options)[i])
    for method in ("counts", "integral"):
        derived(sr.shapley, i, method=method, expected=sr.shapley(system)[i])
    derived(sr.shapley, i, j, expected=sr.shapley(system, 2)[i, j])
    for normalized in (False, True):
        derived(sr.banzhaf, i, normalized=normalized, expected=sr.banzhaf(system, normalized)[i])


@pytest.mark.parametrize("form", ["factored", "named"])
def test_lifetime_derivations_in_a_short_form(form):
    system = sr.series(1, sr.parallel(2, 3)).given(lifetime=sr.Exponential).in_form(form)
    rates = {sympy.Symbol(f"lambda_{i}"): sympy.Integer(i) for i in (1, 2, 3)}

    def at(expr):
        return expr.xreplace(rates).doit(deep=False)

    check(sr.derive(sr.mttf, system), sr.mttf(system), at)
    check(sr.derive(sr.barlow_proschan, system, 2), sr.barlow_proschan(system)[2], at)
    expected = sr.sensitivity(system, "rate")[2]
    check(sr.derive(sr.sensitivity, system, 2, wrt="rate"), expected, lambda x: at(x).subs(sr.t, 1))


@pytest.mark.parametrize("measure", [sr.birnbaum, sr.criticality, sr.total_order])
def test_a_system_too_long_to_expand_is_derived_in_a_short_form(measure):
    derivation = sr.derive(measure, pairs(12), "a1")
    assert derivation.result == measure(pairs(12).in_form("factored"))["a1"]
    with pytest.raises(sr.TooLarge):
        sr.derive(measure, pairs(12).in_form("expanded"), "a1")


def test_the_rare_event_sum():
    system = sr.fails_when("A & B | A & C | D").rare_event().given(q="0.1")
    check(sr.derive("unreliability", system), system.unreliability())
    for measure in FACTORS:
        check(sr.derive(measure, system, "A"), measure(system)["A"])


def test_a_limit_where_the_gradient_vanishes():
    system = sr.fails_when("A & B | A & C").given(q=0)
    check(sr.derive(sr.total_order_limit, system, "C", dq=[1, 1, 2]), sympy.Rational(2, 3))


def test_signatures():
    check(sr.derive(sr.signature, bridge(), 3), sympy.Rational(3, 5))
    check(sr.derive(sr.signature, bridge()), sr.signature(bridge()))
    check(
        sr.derive(sr.survival_signature, huang_bridge(), 2, 2, types=HUANG_TYPES),
        sympy.Rational(4, 9),
    )


@pytest.mark.parametrize("law", [sr.Exponential(mean=a), sr.Weibull(scale=a, shape=k)], ids=repr)
def test_lifetimes(law):
    system = sr.series(1, sr.parallel(2, 3)).given(lifetime=law)

    def at(expr):
        expr = expr.xreplace({a: sympy.Rational(3, 2), k: 2})
        expr = expr.replace(sympy.Integral, area).replace(
            sympy.polygamma, lambda *x: sympy.polygamma(*x).evalf()
        )
        return expr.subs(sr.t, 1).evalf()

    def area(integrand, _):
        return sympy.S(mpmath.quad(sympy.lambdify(sr.t, integrand, "mpmath"), [0, 1, 5, 100]))

    check(sr.derive(sr.mttf, system), sr.mttf(system), at)
    check(sr.derive(sr.barlow_proschan, system, 2), sr.barlow_proschan(system)[2], at)
    types = {"one": [1], "pair": [2, 3]}
    for of in ("reliability", "unreliability", "mttf"):
        check(
            sr.derive(sr.sensitivity, system, 2, wrt="std", of=of),
            sr.sensitivity(system, "std", of=of)[2],
            at,
        )
        check(sr.derive(sr.sensitivity, system, a, of=of), sr.sensitivity(system, a, of=of), at)
    by_type = sr.derive(sr.sensitivity, system, "scale", "pair", types=types)
    check(by_type, sr.sensitivity(system, "scale", types)["pair"], at)


@pytest.mark.parametrize(("form", "steps"), [(None, 4), ("factored", 2), ("named", 2)])
def test_the_bridge_pivots_on_its_middle(form, steps):
    derivation = sr.derive("reliability", bridge().in_form(form))
    assert "h(p_3=1)" in repr(derivation)
    assert "where" not in repr(derivation)
    assert len(derivation.steps) == steps


def test_another_pivot_keeps_its_own_step():
    _, simpler, regrouped = repr(sr.derive("reliability", bridge().in_form("named"), 1)).split("\n")
    assert simpler.startswith("  = p_1*")
    assert regrouped.endswith("[Regroup the terms.]")


def test_a_law_is_differentiated_in_the_form_of_the_system():
    system = sr.parallel("A", "B").in_form("named").given(lifetime=sr.Weibull)
    _, written, _, *_ = repr(sr.derive(sr.sensitivity, system, "A", wrt="mean")).splitlines()
    assert "Gamma_{1,A}" in written
    assert "gamma(" not in written


@pytest.mark.parametrize("has_data", [False, True])
@pytest.mark.parametrize(("seed", "form"), list(enumerate([None, None, None, "factored", "named"])))
def test_gates_groups_and_types(seed, form, has_data):
    case = Case(seed, size=4)
    system = (case.given if has_data else case.system).in_form(form)
    first, *rest = case.names
    gate = sr.parallel(*rest[-2:])

    def derived(measure, *names, expected, **options):
        check(sr.derive(measure, system, *names, **options), expected, case.at)

    for definition in ("conditional", "extreme", "forall")[: 3 if system.is_monotone else 1]:
        for row, expected in sr.gate_importance(system, gate, definition).items():
            derived(sr.gate_importance, gate, definition, row, expected=expected)
    for row, expected in list(sr.group_importance(system, rest).items())[:4]:
        derived(sr.group_importance, rest, row=row, expected=expected)
    for column, table in sr.birnbaum_split(system).items():
        derived(sr.birnbaum_split, first, column=column, expected=table[first])
    derived(sr.critical_path_counts, first, expected=sr.critical_path_counts(system)[first])
    types = {first: rest, rest[0]: [first]}  # Each type has the name of another type's member.
    expected = sr.type_importance(system, types)[first]
    derived(sr.type_importance, first, types=types, expected=expected)


def at_some_values(expr):
    """Evaluate with each symbol between 1 and 2, and with numerical integrals."""
    if not isinstance(expr, sympy.Expr):
        return expr
    expr = expr.replace(lambda x: isinstance(x, sr.Where), lambda x: x.doit(deep=False))
    symbols = expr.free_symbols - {sr.t}
    expr = expr.xreplace({x: 1 + sympy.Rational(sum(x.name.encode()) % 7, 7) for x in symbols})

    def area(integrand, _):
        return mpmath.fp.quad(sympy.lambdify(sr.t, integrand, "math"), [0, 1, 5, 60])

    return expr.replace(sympy.Integral, lambda *x: sympy.S(area(*x))).subs(sr.t, 1).evalf()


def by_type():
    return sr.survival_signature(sr.series(1, sr.parallel(2, 3)), {"one": [1], "pair": [2, 3]})


@pytest.mark.parametrize(
    ("form", "data"),
    [
        (None, {"lifetime": sr.Exponential}),
        ("factored", {"lifetime": sr.Exponential(rate="1/2"), "t": 2}),
        ("named", {"lifetime": sr.Exponential}),
        (None, {"lifetime": sr.Weibull(scale=1.5, shape=2.0), "t": 0.5}),
        ("named", {"lifetime": sr.Weibull(scale=a, shape=2)}),
    ],
)
@pytest.mark.parametrize("is_by_type", [False, True])
def test_the_measures_of_a_lifetime(is_by_type, form, data):
    model = by_type() if is_by_type else sr.series("pair", sr.k_of_n(2, 1, 2, 3))
    model = model.given(**data).in_form(form)
    for measure in (sr.density, sr.hazard, sr.mttf):
        check(sr.derive(measure, model), measure(model), at_some_values)
    check(sr.derive(sr.moment, model, 2), sr.moment(model, 2), at_some_values)
    for measure, options in (
        (sr.barlow_proschan, {}),
        (sr.natvig, {}),
        (sr.natvig, {"normalized": False}),
    ):
        expected = measure(model, **options)["pair"]
        check(sr.derive(measure, model, "pair", **options), expected, at_some_values)


@pytest.mark.parametrize("form", [None, "named"])
def test_modules_and_availability(form):
    system = sr.fails_when("A | G", gates={"G": "B & C"}).in_form(form)
    aged = system.given(lifetime=sr.Exponential)
    for members in ("G", ["B", "C"]):
        for kind in ("birnbaum", "barlow_proschan"):
            derivation = sr.derive(sr.module_importance, aged, members, kind)
            check(derivation, sr.module_importance(aged, members, kind), at_some_values)
    repaired = system.given(lifetime=sr.Repairable)
    for steady in (False, True):
        derivation = sr.derive(sr.availability, repaired, steady=steady)
        check(derivation, sr.availability(repaired, steady), at_some_values)


def test_a_share_is_conditional_on_a_failure_that_may_never_come():
    system = sr.series(1, 2).given(lifetime=sr.Lifetime((1 + sympy.exp(-sr.t)) / 2))
    check(sr.derive(sr.barlow_proschan, system, 1), sympy.Rational(1, 2))


@pytest.mark.parametrize("data", [{}, {"q": "0.1"}, {"q": 0.3}])
def test_models_that_are_no_system(data):
    for G, name in ((3 * a * k + a, "a"), (bridge().reliability(), "1")):
        model = sr.Multilinear(G).given(**data)
        for measure in set(FACTORS) - {sr.fussell_vesely}:
            check(sr.derive(measure, model, name), measure(model)[name], at_some_values)
        pair = model.components[:2]
        check(sr.derive(sr.joint, model, *pair), sr.joint(model, *pair), at_some_values)
    model = by_type().given(**data)
    check(
        sr.derive(sr.type_importance, model, "pair"),
        sr.type_importance(model)["pair"],
        at_some_values,
    )


def test_a_measure_of_ones_own_gets_its_definition_and_its_value(monkeypatch):
    monkeypatch.setitem(all_measures(), "doubled", None)  # So that its record is removed again.

    @record.measure(r"\mathrm{DB}")
    def doubled(system):
        r"""Return twice Birnbaum's importance.

        .. math:: \mathrm{DB}_i = 2 B_i
        """
        return sr.birnbaum(system).mapped(lambda x: 2 * x)

    derivation = sr.derive(doubled, sr.series("A", "B"), "A")
    check(derivation, 2 * sr.p("B"))
    assert repr(derivation).startswith("DB_A = 2 B_i")
    assert r"\mathrm{DB}_{A}" in sr.latex(derivation)


def test_marking():
    right = sr.derive(sr.birnbaum, bridge(), 3)
    p, q = ({i: symbol(i) for i in range(1, 6)} for symbol in (sr.p, sr.q))
    assert sr.check_answer(p[1] * p[5] * q[2] * q[4] + p[2] * p[4] * q[1] * q[5], right)
    wrong = 2 * p[1] * p[5] * q[2] * q[4]
    verdict = sr.check_answer(wrong, right)
    assert not verdict
    assert verdict.values == (wrong.subs(verdict.point), right.result.subs(verdict.point))
    assert verdict.values[0] != verdict.values[1]
    assert sr.check_answer(0.5 * sr.dq(1), -sr.dp(1) / 2)
    own_t = sympy.Symbol("t")
    assert sr.check_answer(sympy.exp(-((own_t / a) ** k)), sympy.exp(-(sr.t**k) * a**-k))
    assert not sr.check_answer(sympy.exp(-own_t / a), sympy.exp(-sr.t * a))
    assert not sr.check_answer(p[1] + sympy.Rational(1, 10**40), p[1])
    assert not sr.check_answer("1/3", "0.333")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sr.derive(sr.latex, bridge()), "no derivation of latex; choose from"),
        (lambda: sr.derive(sr.interval_effects, bridge(), 1), "no single equation"),
        (lambda: sr.derive(sr.importance, bridge(), 1), "one row of a table"),
        (lambda: sr.derive(sr.natvig, bridge(), 1), "needs a lifetime law"),
        (lambda: sr.derive(sr.group_importance, bridge(), 1, 2), "row must be one of"),
        (
            lambda: sr.derive(sr.gate_importance, bridge(), "1", "forall", "risk_reduction_worth"),
            "row must",
        ),
        (lambda: sr.derive(sr.module_importance, bridge(), [1, 2]), "no module"),
        (lambda: sr.derive(sr.shapley, sr.Multilinear(a * k), a), "has no structure function"),
        (lambda: sr.derive(sr.birnbaum, sr.k_of_n(2, n=k), 1), "numbers for k and n"),
        (lambda: sr.derive(sr.criticality, by_type(), "pair"), "derivation of criticality"),
        (lambda: sr.derive(sr.birnbaum, "A & B", "A"), "expected a System"),
        (
            lambda: sr.derive(
                sr.hazard, by_type().given(lifetime=sr.Exponential(rate=1.0), t=900.0)
            ),
            "too small",
        ),
        (lambda: sr.derive(sr.criticality, bridge().given(q=np.ones(2)), 1), "not arrays"),
        (
            lambda: sr.derive(
                sr.quantile,
                by_type().given(lifetime=sr.Exponential(rate=1.0)),
                fraction=np.full(2, 0.5),
            ),
            "not arrays",
        ),
        (lambda: sr.derive(sr.birnbaum, bridge()), "name one component"),
        (lambda: sr.derive(sr.birnbaum, bridge(), 7), "unknown component '7'"),
        (lambda: sr.derive(sr.birnbaum, bridge(), 1, sort="x"), "'sort'"),
        (lambda: sr.derive("reliability", bridge(), method="magic"), "'pivotal'"),
        (lambda: sr.check_answer("p_1 * p_2", sr.p(1)), "must be a number"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(sr.ModelError, match=cause):
        call()


def test_marking_formulas_in_time():
    late = sr.Weibull(scale=1000, shape=2, shift=100)
    both, either = (x(1, 2).given(lifetime=late).reliability() for x in (sr.series, sr.parallel))
    assert not sr.check_answer(both, either)
    rounded = sr.parallel(1, 2).given(lifetime=sr.Exponential(mean=3.0)).unreliability()
    assert sr.check_answer((1 - sympy.exp(-sr.t / 3)) ** 2, rounded)
    assert not sr.check_answer(1e-18, 2e-18)
    verdict = sr.check_answer(sympy.exp(-1e-9 * sr.t), sympy.exp(-2e-9 * sr.t))
    assert "0.9999999995, not 0.999999999" in repr(verdict)


def test_a_long_fraction_gets_named_parts():
    text = sr.latex(sr.derive(sr.criticality, bridge().given(lifetime=sr.Weibull), 1))
    assert r"\frac{N}{M}" in text
    assert r"\Big/" not in text


def test_the_share_of_a_component_that_does_not_matter():
    system = sr.fails_when("B | A & B").given(lifetime={"B": sr.Exponential})
    assert sr.derive(sr.barlow_proschan, system, "A").result == 0
    with pytest.raises(sr.ModelError, match="no failure to share"):
        sr.derive(sr.barlow_proschan, sr.fails_when("A & ~A"), "A")


@pytest.mark.parametrize("form", [None, "factored", "named"])
@pytest.mark.parametrize("logic", ["success", "failure"])
@pytest.mark.parametrize("data", [{}, {"q": ["0.1", "0.2", "0.3"]}])
def test_effects_and_the_chain_rule(form, logic, data):
    system = sr.fails_when("A | B & C").in_logic(logic).in_form(form).given(**data)
    for column, table in sr.effects(system, dq="0.01").items():
        derivation = sr.derive(sr.effects, system, "B", column=column, dq="0.01")
        check(derivation, table["B"], at_some_values)
    derivation = sr.derive(sr.chain_rule, system, ["B", "C"], "B")
    check(derivation, sr.birnbaum(system)["B"], at_some_values)
