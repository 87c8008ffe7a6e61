"""Each measure of random systems equals its definition over the truth table, exactly."""

import math
from fractions import Fraction

import pytest
import sympy
from oracle import Case, chance, ratio, subsets

import symrel as sr

pytestmark = [pytest.mark.parametrize("seed", range(30)), pytest.mark.usefixtures("builder")]


def test_birnbaum(seed):
    case = Case(seed)
    for kind, weights in {
        "signed": (1, -1), "failure": (1, 0), "repair": (0, 1), "total": (1, 1)
    }.items():  # fmt: skip
        exact, symbolic = sr.birnbaum(case.given, kind), sr.birnbaum(case.system, kind)
        for i in case.names:
            failure, repair = (chance(case.truth.critical(i, x), case.q) for x in (True, False))
            assert exact[i] == case.at(symbolic[i]) == weights[0] * failure + weights[1] * repair


def classical(truth, q, i):
    Q, failed, working = truth.Q(q), truth.Q(q | {i: 1}), truth.Q(q | {i: 0})
    in_a_cut = {s for s in truth.states if any(i in cut and cut <= s for cut in truth.cuts)}
    return {
        "birnbaum": failed - working,
        "criticality": ratio(q[i] * (failed - working), Q),
        "diagnostic": ratio(chance({s for s in truth.failed if i in s}, q), Q),
        "fussell_vesely": ratio(chance(in_a_cut, q), Q),
        "risk_achievement_worth": ratio(failed, Q),
        "risk_reduction_worth": ratio(Q, working),
        "improvement_potential": Q - working,
    }


def test_classical_measures(seed):
    case = Case(seed)
    together = sr.importance(case.given)
    symbolic = sr.importance(case.system)
    for i in case.names:
        for title, expected in classical(case.truth, case.q, i).items():
            assert getattr(sr, title)(case.given)[i] == together[title][i] == expected
            if expected not in (sympy.oo, sympy.nan):
                assert case.at(symbolic[title][i]) == expected
        inverse = ratio(case.truth.Q(case.q | {i: 0}), case.truth.Q(case.q))
        assert sr.risk_reduction_worth(case.given, inverse=True)[i] == inverse


@pytest.mark.parametrize("kind", [int, float])
def test_classical_measures_at_certainty(seed, kind):
    case = Case(seed)
    q = {i: case.rng.choice([0, 1]) for i in case.names}
    table = sr.importance(case.system.given(q={i: kind(x) for i, x in q.items()}))
    for i in case.names:
        for title, expected in classical(case.truth, q, i).items():
            assert float(table[title][i]) == pytest.approx(float(expected), nan_ok=True)


def test_birnbaum_split(seed):
    case = Case(seed)
    split, Q = sr.birnbaum_split(case.given), case.truth.Q(case.q)
    for i in case.names:
        assert split["functioning"][i] == Q - case.truth.Q(case.q | {i: 0})
        assert split["failure"][i] == case.truth.Q(case.q | {i: 1}) - Q


def test_joint_importance(seed):
    case = Case(seed)
    for order in range(1, len(case.names) + 1):
        expected = {
            tuple(sorted(group)): case.toward_G ** (order + 1)
            * case.truth.derivative(case.q, group)
            for group in subsets(case.names, [order])
        }
        assert dict(sr.interactions(case.given, order)) == {g: J for g, J in expected.items() if J}
        for group, J in expected.items():
            assert sr.joint(case.given, *group) == case.at(sr.joint(case.system, *group)) == J


def test_joint_importance_of_literals(seed):
    case = Case(seed)
    is_failure = case.system.logic == "failure"
    G = case.truth.inclusion_exclusion(case.truth.failed if is_failure else case.truth.working)
    for group in subsets(case.names, [1, 2]):
        literals = [case.rng.choice([sr.p, sr.q])(i) for i in sorted(group)]
        assert sr.joint(case.system, *literals) == G.diff(*literals).expand()
        assert sr.joint(case.given, *literals) == case.at(G.diff(*literals))


def test_taylor(seed):
    case = Case(seed)
    terms = {
        tuple(sorted(group)): case.toward_G * term
        for group, term in case.truth.taylor_terms(case.q, case.dq).items()
        if term
    }
    after = {i: case.q[i] + case.dq[i] for i in case.names}
    change = case.toward_G * (case.truth.Q(after) - case.truth.Q(case.q))
    expansion = sr.taylor(case.given, dq=case.dq)
    assert dict(expansion.terms) == terms
    assert expansion.order == max(map(len, terms), default=0)
    assert expansion.total == change == sum(terms.values())
    for order, total in expansion.by_order().items():
        assert total == sum(term for group, term in terms.items() if len(group) == int(order))
    truncated = sr.taylor(case.given, dp={i: -x for i, x in case.dq.items()}, order=2)
    assert truncated.total == sum(term for group, term in terms.items() if len(group) <= 2)
    for separate in (False, True):
        assert case.at(sr.taylor(case.system, separate=separate).total) == change


@pytest.mark.parametrize("is_proportional", [False, True])
def test_differential_and_total_order(seed, is_proportional):
    case = Case(seed)
    dq = {i: -q / 4 for i, q in case.q.items()} if is_proportional else case.dq
    change = sr.proportional("-1/4") if is_proportional else dq
    terms = case.truth.taylor_terms(case.q, dq)
    groups = {"first": case.names[:2], "last": case.names[-3:]}

    def held(members, order=math.inf):
        return sum(x for group, x in terms.items() if len(group) <= order and group & {*members})

    for members, options in (({i: [i] for i in case.names}, {}), (groups, {"groups": groups})):
        total = sr.total_order(case.given, dq=change, **options)
        assert dict(total) == {k: ratio(held(x), held(case.names)) for k, x in members.items()}
        for order in (1, 2, 3):
            for over, whole in (
                ("truncated", held(case.names, order)),
                ("exact", held(case.names)),
            ):
                table = sr.differential(case.given, dq=change, order=order, over=over, **options)
                assert dict(table) == {k: ratio(held(x, order), whole) for k, x in members.items()}
    effects = sr.effects(case.given, dq=change)
    for i in case.names:
        assert effects["individual"][i] == case.toward_G * held([i], 1)
        assert effects["interaction"][i] == case.toward_G * (held([i]) - held([i], 1))
        assert effects["total"][i] == case.toward_G * held([i])


def test_symbolic_total_order_and_the_black_box(seed):
    case = Case(seed, size=4)
    after = {i: case.q[i] + case.dq[i] for i in case.names}
    calls = []
    expected = sr.finite_change(lambda q: calls.append(q) or case.truth.Q(q), case.q, after)
    assert len(calls) == len(case.names) + 2
    assert sr.total_order(case.given, dq=case.dq) == expected
    if case.truth.Q(after) != case.truth.Q(case.q):
        assert {i: case.at(x) for i, x in sr.total_order(case.system).items()} == expected


def test_limit_of_total_order(seed):
    case = Case(seed)
    q = {i: case.rng.choice([0, 0, x]) for i, x in case.q.items()}
    direction = {i: case.rng.randint(1, 3) for i in case.names}
    s = Fraction(1, 10**40)
    terms = case.truth.taylor_terms(q, {i: s * x for i, x in direction.items()})
    limits = sr.total_order_limit(case.system.given(q=q), dq=direction)
    for i in case.names:
        near = float(ratio(sum(x for group, x in terms.items() if i in group), sum(terms.values())))
        near = near * math.inf if abs(near) > 1e20 else near
        assert float(limits[i]) == pytest.approx(near, abs=1e-20, nan_ok=True)


def test_power_indices(seed):
    case = Case(seed)
    n, everything = len(case.names), frozenset(case.names)

    def gain(group, others):
        return sum(
            (-1) ** (len(group) - len(x)) * (everything - x - others in case.truth.working)
            for x in subsets(group)
        )

    def index(group):
        free = n - len(group)
        return sum(
            Fraction(gain(group, x), (free + 1) * math.comb(free, len(x)))
            for x in subsets(everything - group)
        )

    shapley, counts = sr.shapley(case.system), sr.critical_path_counts(case.system)
    swings = {}
    for i in case.names:
        by_size = [sum(gain({i}, x) for x in subsets(everything - {i}, [r])) for r in range(n)]
        swings[i] = sum(by_size)
        assert shapley[i] == index({i})
        assert list(counts[i]) == by_size
    assert dict(sr.banzhaf(case.system)) == {i: ratio(x, 2 ** (n - 1)) for i, x in swings.items()}
    normalized = {i: ratio(x, sum(swings.values())) for i, x in swings.items()}
    assert dict(sr.banzhaf(case.system, normalized=True)) == normalized
    for order in (2, 3):
        expected = {tuple(sorted(group)): index(group) for group in subsets(case.names, [order])}
        assert dict(sr.shapley(case.system, order)) == expected


def test_multilinear_agrees_with_its_system(seed):
    case = Case(seed)
    expr = case.system.unreliability("factored", separate=False)
    function = sr.Multilinear(expr)
    names = function.components
    q, dq = ({i: values[i] for i in names} for values in (case.q, case.dq))
    terms = case.truth.taylor_terms(case.q, case.dq)
    expected = {tuple(sorted(group)): term for group, term in terms.items() if term}
    assert dict(sr.taylor(function.given(q=q), dq=dq).terms) == expected
    for i, share in sr.total_order(function.given(q=q), dq=dq).items():
        assert share == ratio(sum(x for g, x in terms.items() if i in g), sum(terms.values()))
