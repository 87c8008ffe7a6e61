"""Leading terms, against truth tables, minimal cut sets and SymPy's own series."""

import math

import numpy as np
import pytest
import sympy
from oracle import Case, chance
from systems import bridge, turbine

import symrel as sr

t = sr.t
qA, qB, qC = map(sr.q, "ABC")
lam, mu, tau, beta, eta, q, x = sympy.symbols("lambda mu tau beta eta q x")
l1, l2, l3, m1, m2 = sympy.symbols("lambda_1 lambda_2 lambda_3 mu_1 mu_2")
PAIR = sr.parallel(1, 2)
TREE = sr.fails_when("A | B & C")


def cut(polynomial, orders):
    """The terms of the lowest total degrees of an expanded polynomial in the q."""
    by_degree = sympy.sift(
        sympy.Add.make_args(sympy.expand(polynomial)),
        lambda term: sum(n for s, n in term.as_powers_dict().items() if str(s).startswith("q")),
    )
    return sympy.Add(*(term for n in sorted(by_degree)[:orders] for term in by_degree[n]))


def assert_equal(found, expected):
    assert sympy.simplify(found - expected) == 0, found


@pytest.mark.parametrize("seed", range(24))
def test_against_the_truth_table(seed):
    case, orders = Case(seed), 1 + seed // 2 % 3
    ring, *variables = sympy.ring([sr.q(name) for name in case.names], sympy.ZZ)
    point = dict(zip(case.names, variables, strict=True))
    Q = ring(chance(case.truth.failed, point)).as_expr()
    assert sr.leading_terms(case.system, orders=orders) == cut(Q, orders)
    slopes = sr.leading_terms(case.system.in_logic("failure"), sr.birnbaum, orders)
    assert dict(slopes) == {name: cut(Q.diff(sr.q(name)), orders) for name in case.names}
    for name, found in sr.leading_terms(case.system, sr.criticality).items():
        top = cut(sr.q(name) * Q.diff(sr.q(name)), 1)
        assert found is sympy.nan if Q == 0 else sympy.cancel(found - top / cut(Q, 1)) == 0


@pytest.mark.parametrize("seed", range(6))
def test_against_the_series_in_time(seed):
    case = Case(seed, size=4)
    laws = [
        sr.Exponential(rate=lam),
        sr.Weibull(scale=2, shape=2),
        sr.Repairable(failure_rate=1, repair_rate=3),
        sr.Gamma(shape=2, rate=1),
    ]
    system = case.system.given(lifetime=laws[: len(case.names)])
    found = sr.leading_terms(system, orders=2)
    Q, series = system.unreliability(), sympy.S.Zero
    for n in range(sympy.degree(found, t) + 1 if found != 0 else 4):
        series, Q = series + Q.subs(t, 0) * t**n / math.factorial(n), Q.diff(t)
    assert found == sympy.expand(series)
    assert len(sympy.Poly(found, t).terms()) == 2 or not system.unreliability().has(t)


def test_success_logic_keeps_its_signs():
    assert sr.leading_terms(PAIR, lambda s: sr.joint(s, 1, 2)) == -1
    assert sr.leading_terms(PAIR, sr.System.reliability, 2) == 1 - sr.q(1) * sr.q(2)


def test_shapes_and_ratios():
    columns = sr.leading_terms(TREE, sr.importance)
    assert isinstance(columns, sr.Columns)
    assert dict(columns["criticality"]) == {"A": 1, "B": qB * qC / qA, "C": qB * qC / qA}
    assert sr.leading_terms(sr.fails_when("A & B"), sr.risk_reduction_worth)["A"] is sympy.oo
    assert sr.leading_terms(TREE, sr.criticality, 2)["A"] == (qA - qA * qB * qC) / (qA + qB * qC)
    assert sr.leading_terms(TREE, orders=50) == TREE.unreliability()


def test_other_models():
    assert sr.leading_terms(TREE.rare_event(), orders=3) == qA + qB * qC
    pumps = sr.parallel("A", "B").with_common_cause(["A", "B"], beta=beta)
    assert sr.leading_terms(pumps) == beta * qA
    assert sr.leading_terms(sr.Multilinear(3 * x * qA + x * qA * qB + 2 * qB * qC)) == (
        3 * x * qA + 2 * qB * qC
    )
    signature = sr.survival_signature(bridge(), {"A": [1, 2, 3, 4, 5]})
    assert sr.leading_terms(signature, orders=2) == 2 * qA**2 + 2 * qA**3


def test_data():
    assert sr.leading_terms(bridge().given(q=x), orders=3) == 2 * x**2 + 2 * x**3 - 5 * x**4
    assert sr.leading_terms(bridge().given(p=sympy.Symbol("p"))) == 2 * q**2
    assert sr.leading_terms(bridge().given(p=x)) == 2 * (1 - x) ** 2
    assert sr.leading_terms(TREE.given(q=[x**3, x, 2 * x])) == 2 * x**2
    assert sr.leading_terms(TREE.given(q={"B": "1/10"})) == qA + qC / 10
    assert sr.leading_terms(TREE.given(q={"B": 0.1})) == qA + 0.1 * qC
    assert sr.leading_terms(TREE.given(q={"A": 0})) == qB * qC


def test_data_that_are_all_numbers():
    found = sr.leading_terms(bridge().given(q=0.1))
    assert (type(found), found) == (float, 0.02)
    assert sr.leading_terms(bridge().given(p="0.9"), orders=2) == sympy.Rational(22, 1000)
    assert sr.leading_terms(PAIR.given(lifetime=sr.Exponential(rate=1e-3), t=10)) == 1e-4
    worn = PAIR.given(lifetime=sr.Weibull(scale=3835, shape=1.2345678), t=10)
    assert sr.leading_terms(worn) == pytest.approx((10 / 3835) ** (2 * 1.2345678), rel=1e-12)


def test_lifetimes():
    pair = PAIR.given(lifetime=sr.Exponential)
    assert sr.leading_terms(pair, sr.hazard) == 2 * l1 * l2 * t
    assert sr.leading_terms(pair.given(t=10)) == 100 * l1 * l2
    assert sr.leading_terms(pair.given(t=tau)) == l1 * l2 * tau**2
    assert_equal(sr.leading_terms(pair, sr.mttf), sr.mttf(pair))
    six = sr.parallel(*range(6)).given(lifetime=sr.Exponential)
    assert sr.leading_terms(six, sr.mttf) == sr.mttf(six)
    assert sr.leading_terms(PAIR.given(lifetime=sr.Exponential(mean=eta), t=1)) == eta**-2
    assert sr.leading_terms(PAIR.given(lifetime=sr.Lifetime((1 + t) ** -beta))) == beta**2 * t**2
    assert sr.leading_terms(PAIR.given(lifetime=sr.Lifetime(sympy.Max(0, 1 - t)))) == t**2
    late = {1: sr.Weibull(scale=1, shape=1, shift=5), 2: sr.Weibull(scale=1, shape=3)}
    assert sr.leading_terms(sr.series(1, 2).given(lifetime=late)) == t**3
    gamma = sr.series(1).given(lifetime=sr.Gamma(shape=beta, rate=1))
    assert_equal(sr.leading_terms(gamma), t**beta / beta / sympy.gamma(beta))


def test_repair():
    pair = PAIR.given(lifetime=sr.Repairable)
    assert sr.leading_terms(pair) == l1 * l2 * t**2
    second = sympy.expand(l1 * l2 * t**2 * (1 - (l1 + l2 + m1 + m2) * t / 2))
    assert sr.leading_terms(pair, orders=2) == second

    def steady(system):
        return 1 - sr.availability(system, steady=True)

    assert sr.leading_terms(pair, steady) == l1 * l2 / (m1 * m2)
    both = sr.series(1, 2).given(lifetime=sr.Repairable)
    assert sr.leading_terms(both, steady) == l1 / m1 + l2 / m2
    numeric = PAIR.given(lifetime=sr.Repairable(failure_rate=1, repair_rate=100))
    assert sr.leading_terms(numeric, steady) == sympy.Rational(1, 10_000)


def test_weibull_exponents():
    alike = bridge().given(lifetime=sr.Weibull(scale=eta, shape=beta))
    u = (t / eta) ** beta
    assert sr.leading_terms(alike) == 2 * u**2
    assert_equal(sr.leading_terms(alike, sr.hazard), 4 * beta * u**2 / t)
    laws = [sr.Weibull(scale=1, shape="1.5"), sr.Exponential(rate=1)]
    found = sr.leading_terms(sr.series(1, 2).given(lifetime=laws), orders=3)
    assert found == t + t ** sympy.Rational(3, 2) - t**2 / 2
    assert float(sr.leading_terms(turbine()).subs(t, 1)) == pytest.approx(29051**-1.05, rel=1e-12)
    own = PAIR.given(lifetime=sr.Weibull)
    hazards = [-sympy.log(sr.series(i).given(lifetime=sr.Weibull).reliability()) for i in (1, 2)]
    assert sr.leading_terms(own) == sympy.expand_log(hazards[0] * hazards[1], force=True)


@pytest.mark.parametrize(
    ("system", "orders", "message"),
    [
        (sr.series(1, 2), 1, "beta_1 and beta_2"),
        (PAIR, 2, r"beta_1 \+ 2\*beta_2"),
        (sr.series(1, sr.parallel(2, 3, 4, 5)), 1, r"beta_1 and beta_2 \+ beta_3"),
    ],
)
def test_exponents_that_cannot_be_ordered(system, orders, message):
    with pytest.raises(sr.ModelError, match=message):
        sr.leading_terms(system.given(lifetime=sr.Weibull), orders=orders)


def test_averages_over_a_test_interval():
    system, z = PAIR.given(lifetime=sr.Exponential(rate=lam)), lam * tau
    one = 1 - (1 - sympy.exp(-z)) / z
    two = 1 - 2 * (1 - sympy.exp(-z)) / z + (1 - sympy.exp(-2 * z)) / (2 * z)
    assert sr.leading_terms(system, lambda _: (one, two)) == (z / 2, z**2 / 3)
    assert sr.leading_terms(system, lambda _: two, 2) == z**2 / 3 - z**3 / 4
    mean = [(1 - sympy.exp(-rate * tau)) / (rate * tau) for rate in (l1, l2, l1 + l2)]
    found = sr.leading_terms(
        PAIR.given(lifetime=sr.Exponential), lambda _: 1 - mean[0] - mean[1] + mean[2]
    )
    assert found == l1 * l2 * tau**2 / 3


def test_cancellation_that_the_formula_does_not_show():
    root = sympy.sqrt(2)
    assert sr.leading_terms(TREE, lambda _: (root + qA) * (root - qB) - 2) == root * qA - root * qB
    zero = (1 - sympy.exp(-qA)) * sympy.exp(-qB) - sympy.exp(-qB) + sympy.exp(-qA - qB)
    assert sr.leading_terms(TREE, lambda _: (zero, zero + qC), 2) == (0, qC)


@pytest.mark.parametrize("form", ["factored", "named"])
def test_forms(form):
    system = sr.fails_when("(A | B | C) & (D | E | F)")
    found = sr.leading_terms(system.in_form(form))
    assert found.expand() == sr.leading_terms(system)
    assert found != found.expand()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sr.leading_terms(qA), "expected a System"),
        (lambda: sr.leading_terms(TREE, "birnbaum"), "must be a function"),
        (lambda: sr.leading_terms(TREE, sr.System.dual), "numbers or formulas"),
        (lambda: sr.leading_terms(TREE, orders=0), "orders"),
        (lambda: sr.leading_terms(TREE.given(q=np.zeros(2))), "as_function"),
        (lambda: sr.leading_terms(TREE.given(q=sr.Between(0, 1))), "bounds"),
        (lambda: sr.leading_terms(PAIR.given(lifetime=sr.Lognormal)), "no known expansion"),
        (lambda: sr.leading_terms(PAIR.given(lifetime=sr.Lognormal, t=1)), "no failure rate"),
        (lambda: sr.leading_terms(TREE, lambda _: sympy.exp(-1 / qA)), "no known expansion"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(sr.ModelError, match=message):
        call()


def test_the_limit_on_terms(limit):
    limit(terms=100)
    assert len(sr.leading_terms(sr.k_of_n(9, *range(10))).args) == 45
    with pytest.raises(sr.TooLarge, match="fewer orders"):
        sr.leading_terms(sr.k_of_n(6, *range(10)))


@pytest.mark.parametrize("name", ["chinese", "baobab1", "das9201"])
def test_large_trees_against_their_cut_sets(name, models):
    tree = sr.read(models / "aralia" / f"{name}.xml").symbolic()

    def shortest(sets):
        least = min(map(len, sets))
        return sympy.Add(*(sympy.Mul(*map(sr.q, x)) for x in sets if len(x) == least))

    cuts = [frozenset(x) for x in tree.minimal_cuts()]
    assert sr.leading_terms(tree) == shortest(cuts)
    for event, found in sr.leading_terms(tree, sr.birnbaum).items():
        assert found == shortest([x - {event} for x in cuts if event in x])
