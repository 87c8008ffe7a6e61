"""Formulas as NumPy functions, against exact arithmetic and the numeric measures."""

import math
import pickle
from fractions import Fraction
from itertools import pairwise

import mpmath
import numpy as np
import pytest
import sympy
from oracle import Case
from systems import bridge

import symrel as sr
from symrel.arithmetic.arrays.precisions import LongDecimals

a, b, c = sympy.symbols("a b c")
k, n = sympy.symbols("k n")
t = sr.t

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def assert_nine_digits(found, expected):
    np.testing.assert_allclose(found, np.asarray(expected, float), rtol=1e-9, atol=0)


def exactly(expr, **values):
    point = {x: sympy.Rational(values[x.name]) for x in expr.free_symbols}
    return float(expr.subs(point).doit().evalf(30, maxn=2_000))


@pytest.fixture
def without_decimals(monkeypatch):
    """Fail if any sample takes the slow way."""
    monkeypatch.setattr(LongDecimals, "active", lambda _: pytest.fail("decimals were needed"))


def test_shapes():
    f = sr.as_function([a, b, c], a * b + 1)
    assert f(2, 3, 0) == 7
    assert type(f(2, "1/2", Fraction(1, 3))) is float
    assert f(np.ones((2, 1)), [1, 2, 3], 0).tolist() == [[2, 3, 4]] * 2
    assert f(1, 1, np.zeros(4)).tolist() == [2] * 4
    assert f(np.zeros((0, 3)), 1, 1).shape == (0, 3)
    assert sr.as_function(a, 5)(np.zeros(2)).tolist() == [5, 5]
    assert sr.as_function([], sympy.pi)() == math.pi


def test_symbols_go_by_name_and_names_stay_text():
    assert sr.as_function("t", 2 * t)(3) == sr.as_function(sympy.Symbol("t"), 2 * t)(3) == 6
    odd = sympy.Symbol("raise SystemExit; x")
    assert sr.as_function([odd, "lambda"], odd - sympy.Symbol("lambda"))(3, 1) == 2
    first, second = sympy.Dummy("x"), sympy.Dummy("x")
    assert sr.as_function([first, second], first - second)(3, 1) == 2
    assert sr.as_function([a, b], sr.Where(a + b, {b: a**2}))(3, 100) == 12


def test_containers():
    columns = sr.importance(sr.fails_when("A | B & C"))
    found = sr.as_function([sr.q(x) for x in "ABC"], columns)(0.1, 0.2, 0.3)
    expected = sr.importance(sr.fails_when("A | B & C").given(q=[0.1, 0.2, 0.3]))
    assert isinstance(found, sr.Columns)
    assert str(found) == str(expected)
    assert sr.as_function(a, {"x": (a, [2 * a]), "note": "a"})(2) == {"x": (2, [4]), "note": "a"}
    matrix = sr.as_function(a, sympy.ImmutableMatrix([[a, 1, 0], [0, 0, -a]]))([1, 2])
    assert matrix[..., 1].tolist() == [[2, 1, 0], [0, 0, -2]]
    pair, q = sr.fails_when("A & B"), [sr.q("A"), sr.q("B")]
    assert sr.as_function(q, sr.taylor(pair, dq="1/4"))(0.5, 0.5) == 5 / 16
    assert sr.as_function(q, sr.derive(sr.birnbaum, pair, "A"))(0.5, 0.25) == 0.25


def test_pickle():
    f = sr.as_function([a], sr.Table({"x": sr.Where(b + b**2, {b: sympy.gamma(a)})}))
    assert pickle.loads(pickle.dumps(f))(4)["x"] == 42


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sr.as_function([a], a + b), "holds b"),
        (lambda: sr.as_function([a], sympy.Integral(b * t, (t, 0, a))), "holds b"),
        (lambda: sr.as_function([a, "a"], a), "a is listed twice"),
        (lambda: sr.as_function({a, b}, a), "no order"),
        (lambda: sr.as_function(a + b, [a, b]), "first takes symbols"),
        (lambda: sr.as_function(a, "a + 1"), "expression or a table"),
        (lambda: sr.as_function(a, bridge()), "must be a number"),
        (lambda: sr.as_function(a, sympy.Function("f")(a)), "undefined function"),
        (lambda: sr.as_function(a, sympy.I * a), "not real"),
        (lambda: sr.as_function([a, b], a)(1), r"2 symbols \('a', 'b'\), but got 1"),
        (lambda: sr.as_function([a, b], a)([1, 2], [1, 2, 3]), "do not broadcast"),
        (lambda: sr.as_function(a, a)(b), "value of a"),
        (lambda: sr.as_function(a, a)([math.nan]), "value of a"),
        (lambda: sr.as_function(a, sympy.Integral(1 / (a + t), (t, 0, sympy.oo)))(1), "converge"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(sr.ModelError, match=message):
        call()


@pytest.mark.parametrize(
    "expr",
    [
        1 - (1 - a) * (1 - b),
        1 - sympy.exp(-a * b),
        1 - (1 - sympy.exp(-a)) / a,
        1 - 2 * sympy.exp(-(a**1.5)) + sympy.exp(-2 * a**1.5),
        sympy.log(1 + a) - a,
        sympy.sqrt(1 + a) - 1,
        (1 + a) ** b - 1,
        a + ((1 + b) - 1),
        1 - sympy.erfc(a),
        sympy.gamma(1 + a) - 1,
        (sympy.exp(-1 / a) + b * sympy.exp(-2 / a)) / (3 * sympy.exp(-1 / a) + sympy.exp(-3 / a)),
    ],
    ids=str,
)
def test_cancellation_costs_no_digits(expr):
    values = [0.3, 1e-3, 1e-7, 1e-12] + [1e-18, 1e-40, 1e-90] * (not expr.has(1 / a))
    found = sr.as_function([a, b], expr)(values, np.array(values) / 2)
    reference = sympy.lambdify([a, b], expr, "mpmath")
    with mpmath.workdps(400):
        assert_nine_digits(found, [reference(x, x / 2) for x in map(mpmath.mpf, values)])


def test_the_range_of_floats_does_not_limit_the_steps_between():
    f = sr.as_function([a, b], sr.Where(c / (c + b**2), {c: a**2}))
    assert_nine_digits(f([1e-200, 1e200, 1e-160], [2e-200, 2e200, 2e-160]), [0.2] * 3)


def test_a_single_float_is_the_decimal_typed():
    assert_nine_digits(sr.as_function(a, 1 - a)(0.999999999999), 1e-12)
    assert sr.as_function(a, sympy.exp(3 * 0.1 * a) - sympy.exp(3 * a / 10))(1) == 0


@pytest.mark.parametrize(
    "expr",
    [
        sympy.polygamma(0, a) * sympy.gamma(b) + sympy.pi,
        sympy.uppergamma(a, b) - sympy.lowergamma(b, a) / 3,
        sympy.meijerg([], [1, 1], [0, 0, a], [], b),
        sympy.Piecewise((a, (a > b) & (a < 3)), (b, sympy.Eq(a, b) | (a >= 4)), (7, True)),
        sympy.Max(a, b, 2) - sympy.Min(a, b) * sympy.sign(a - b) + abs(a - 3),
        sympy.binomial(a + 5, b) * sympy.floor(a),
        a * sympy.CRootOf(c**5 - c - 1, 0),
        sympy.LambertW(a) + sympy.atan(b),
    ],
    ids=str,
)
def test_special_functions(expr):
    points = [(0.5, 1.25), (2.5, 2.0), (1.5, 1.5), (4.0, 0.75), (3.0, 1.0)]
    found = sr.as_function([a, b], expr)(*np.array(points).T)
    assert_nine_digits(found, [exactly(expr, a=x, b=y) for x, y in points])


def test_sums():
    h = sympy.Sum(sympy.binomial(n, k) * (1 - a) ** k * a ** (n - k), (k, 2, n))
    found = sr.as_function([n, a], 1 - h)([3, 6, 4], [0.1, 1e-9, 0])
    assert_nine_digits(found, [0.028, 6e-45 - 5e-54, 0])


def test_integrals():
    laws = {
        1: sr.Weibull(scale=a, shape=b),
        2: sr.Exponential(mean=a),
        3: sr.Weibull(scale=a, shape=40),
    }
    for system in (sr.parallel(1, 2, 3), sr.series(1, sr.parallel(2, 3))):
        mttf = sr.mttf(system.given(lifetime=laws))
        assert mttf.has(sympy.Integral)
        for scale, shape in [(1e-4, 0.5), (1e6, 3.0)]:
            numbers = [sr.Weibull(scale=scale, shape=x) for x in (shape, 1, 40)]
            expected = sr.mttf(system.given(lifetime=numbers))
            assert_nine_digits(sr.as_function([a, b], mttf)(scale, shape), expected)
    named = sympy.Integral(sr.Where(c + c**2, {c: sympy.exp(-a * t)}), (t, 0, b))
    expected = [0, 1.5 - math.exp(-2) - math.exp(-4) / 2]
    assert_nine_digits(sr.as_function([a, b], named)(1, [0, 2]), expected)


def test_division_by_zero(without_decimals):
    f = sr.as_function([a, b], [a / b, a / ((1 + b) * (1 - b) + b**2 - 1), -sympy.oo])
    inf, nan = math.inf, math.nan
    expected = [[inf, -inf, nan, 10], [inf, -inf, nan, inf], [-inf] * 4]
    np.testing.assert_allclose(f([1, -1, 0, 1], [0, -0.0, 0, 0.1]), expected)


def test_exact_zeros_and_small_rates_stay_in_numpy(without_decimals):
    rates = np.geomspace(1e-18, 1, 50)
    Q = sr.as_function([a, t], 1 - sympy.exp(-a * t))
    assert_nine_digits(Q(rates, [[0], [1]]), [0 * rates, -np.expm1(-rates)])
    system, p = bridge(), np.random.default_rng(0).random((5, 50))
    p[0], p[1, :25], p[3, 10:] = 1, 0, 1
    found = sr.as_function([sr.p(x) for x in system.components], sr.birnbaum(system))(*p)
    for name, expected in sr.birnbaum(system.given(p=list(p))).items():
        assert_nine_digits(found[name], expected)


def test_long_sums_and_long_chains():
    x = sympy.symbols("x:100")
    pairs = sympy.Add(*(x[i] * x[j] for i in range(100) for j in range(i)))
    assert sr.as_function(x, pairs)(*[2] * 100) == 4 * 4950
    names = sympy.symbols("S:2001")
    steps = {new: a * old + 1 for old, new in pairwise(names)}
    assert_nine_digits(sr.as_function([a, names[0]], sr.Where(names[-1], steps))(1, 0), 2000)


@pytest.mark.parametrize("seed", range(12))
def test_against_the_truth_table(seed):
    case = Case(seed)
    system = case.system.in_logic("failure").in_form("named")
    f = sr.as_function([sr.q(x) for x in case.names], system.unreliability(separate=False))
    q = 10 ** np.random.default_rng(seed).uniform(-30, 0, (len(case.names), 5))
    exact = [dict(zip(case.names, map(Fraction, sample), strict=True)) for sample in q.T]
    assert_nine_digits(f(*q), [case.truth.Q(point) for point in exact])


@pytest.mark.parametrize("name", ["chinese", "das9201", "edf9201", "baobab1", None])
def test_named_results_of_large_trees(name, models):
    tree = (
        sr.read(models / "aralia" / f"{name}.xml") if name else sr.examples.residual_heat_removal()
    )
    named = tree.symbolic().in_form("named")
    f = sr.as_function(map(sr.q, tree.components), (named.unreliability(), sr.birnbaum(named)))
    q = 10 ** np.random.default_rng(0).uniform(-8, -0.3, (len(tree.components), 40))
    Q, B = f(*q)
    numeric = tree.symbolic().given(q=list(q))
    assert_nine_digits(Q, numeric.unreliability())
    assert_nine_digits(list(B.values()), list(sr.birnbaum(numeric).values()))
