"""The named form: its names, and how a Where and a table behave in SymPy."""

import pickle

import numpy as np
import pytest
import sympy
from lengths import length, value_at
from sympy import Rational, Symbol, exp
from systems import bridge, k_of, pairs

import symrel as sr
from symrel import q

x, y, A, S = sympy.symbols("x y Q_a S_1")
NAMED = sr.Where(A * S + x, {A: x * y + 1, S: exp(A) * y - x})
PLAIN = (x * y + 1) * (exp(x * y + 1) * y - x) + x
GATES = {"power": "grid | fuse", "valves": "V1 | V2 & V3"}
COOLING = sr.fails_when("power | pump & valves", GATES).in_form("named")


def same(first, second):
    return sympy.expand(first.doit() - second) == 0


def names(where):
    return [name.name for name in where.definitions]


def test_the_parts():
    assert (NAMED.expr, list(NAMED.definitions)) == (A * S + x, [A, S])
    assert NAMED.free_symbols == {x, y}
    assert NAMED.doit() == PLAIN
    assert NAMED == NAMED.func(*NAMED.args) == pickle.loads(pickle.dumps(NAMED))
    assert hash(NAMED) == hash(sr.Where(NAMED.expr, NAMED.definitions))


@pytest.mark.parametrize(
    "operation",
    [
        lambda e: e + 1,
        lambda e: 2 - e,
        lambda e: x * e,
        lambda e: e / y,
        lambda e: -(e**2),
        lambda e: e.diff(x),
        lambda e: sympy.diff(e, x, 2, y),
        lambda e: e.subs(x, y + 1),
        lambda e: e.subs([(x, y), (y, 2 * x)]),
        lambda e: e.subs({x: y, y: x}, simultaneous=True),
        lambda e: e.xreplace({y: x**2}),
    ],
)
def test_an_operation_keeps_the_names(operation):
    result = operation(NAMED)
    assert isinstance(result, sr.Where)
    assert same(result, operation(PLAIN))


def test_numbers():
    point = {x: Rational(1, 3), y: 2}
    assert NAMED.subs(point) == PLAIN.subs(point)
    assert NAMED.evalf(30, subs=point) == PLAIN.evalf(30, subs=point)
    assert float(sympy.sin(NAMED).subs(point)) == pytest.approx(float(sympy.sin(PLAIN).subs(point)))
    assert sympy.lambdify([x, y], NAMED)(0.5, 2) == pytest.approx(float(PLAIN.subs({x: 0.5, y: 2})))


def test_a_small_probability_keeps_its_digits():
    system = k_of(3, 8)
    Q = system.unreliability("named").subs(dict.fromkeys(map(q, system.components), 1e-9))
    assert float(Q) == pytest.approx(system.given(q=1e-9).unreliability(), rel=1e-12, abs=0)
    aged = system.given(lifetime=sr.Exponential).in_form("named")
    rates = dict.fromkeys(aged.unreliability().free_symbols, 1) | {sr.t: Rational(1, 10**9)}
    expected = system.given(lifetime=sr.Exponential(rate=1), t=1e-9).unreliability()
    assert float(aged.unreliability().evalf(subs=rates)) == pytest.approx(expected, abs=0)


def test_the_names_are_bound():
    assert NAMED.subs(A, 5) == NAMED == NAMED.xreplace({S: 1})
    assert NAMED.diff(A) == 0
    for result, expected in [
        (NAMED * A, PLAIN * A),
        (NAMED.subs(x, S), PLAIN.subs(x, S)),
        (NAMED + sr.Where(A + S, {A: x - y, S: A**2}), PLAIN + x - y + (x - y) ** 2),
    ]:
        assert same(result, expected)
        assert result.free_symbols == expected.free_symbols
        assert not set(names(result)) & {symbol.name for symbol in result.free_symbols}


def test_equal_definitions_are_merged():
    table = sr.birnbaum(COOLING)
    assert names(table["pump"] * COOLING.unreliability()).count("Q_power") == 1
    assert table["pump"] - sr.birnbaum(COOLING)["pump"] == 0


def test_a_name_gives_way_to_a_symbol_of_the_data():
    own = Symbol("Q_power", positive=True)
    Q = COOLING.given(q={"pump": own}).unreliability()
    assert own in Q.free_symbols
    assert "Q_power" not in names(Q)
    assert same(Q, COOLING.given(q={"pump": own}).unreliability("expanded"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((A, {A: S, S: x}), "must come first"),
        ((A, {A: A + 1}), "must come first"),
        ((A, {"Q_a": x}), "SymPy symbol"),
        (("x + 1", {}), "must be a number"),
        ((A, [x, y]), "mapping"),
    ],
)
def test_bad_definitions(arguments, cause):
    with pytest.raises(sr.ModelError, match=cause):
        sr.Where(*arguments)


def test_text_is_never_an_expression():
    with pytest.raises(sr.ModelError, match="must be a number"):
        NAMED.subs(x, "y + 1")
    with pytest.raises(TypeError):
        NAMED + "y"


def test_a_large_formula_is_never_written_out():
    system = k_of(20, 40)
    h = system.reliability("named")
    values = {sr.p(i): Rational(int(i), 50) for i in system.components}
    numbers = system.given(p={symbol.name[2:]: value for symbol, value in values.items()})
    assert h.subs(values) == numbers.reliability()
    assert value_at(h.diff(sr.p(7)), values) == sr.birnbaum(numbers)[7]
    assert length(h.diff(sr.p(7))) < 2 * length(h)
    assert "where" in sympy.latex(h)
    with pytest.raises(sr.TooLarge, match="written out"):
        h.doit()


def test_gates_lend_their_names_and_then_modules():
    B = sr.birnbaum(COOLING)["pump"]
    power, valves = sympy.symbols("Q_power Q_valves")
    assert B.expr == valves * (1 - power)
    assert B.definitions[power] == 1 - (1 - q("grid")) * (1 - q("fuse"))
    assert set(names(B)) == {"Q_power", "Q_valves", "Q_{V2,V3}"}
    assert names(sr.works_when("A & g", {"g": "B | C"}).reliability("named")) == ["h_g"]
    assert names(sr.fails_when("A & g", {"g": "B ^ C"}).unreliability("named", False)) == ["Q_g"]
    assert {"Q", "Q'", "Q'_power"} <= set(names(sr.total_order(COOLING)["pump"]))
    assert all(name.startswith("S_") for name in names(k_of(5, 10).reliability("named")))


def test_a_gate_that_is_no_module_lends_its_name_to_its_own_importance():
    tree = sr.fails_when("c & C | A & D", {"c": "A & B"}).in_form("named")
    table = sr.gate_importance(tree, "c", "conditional")
    assert table["birnbaum"].definitions[Symbol("Q_c")] == q("A") * q("B")


def test_rows_of_like_components_look_alike():
    table = sr.criticality(pairs(3).in_form("named"))
    assert {length(entry.expr) for entry in table.values()} == {4}


def test_a_gates_name_stands_for_its_probability():
    for gate in GATES:
        name, definitions = Symbol(f"Q_{gate}"), COOLING.unreliability().definitions
        expected = COOLING.in_form("expanded").event(gate).probability()
        assert same(sr.Where(name, definitions), expected)


@pytest.mark.parametrize("wrt", ["mean", "std"])
def test_a_weibull_sensitivity_names_its_special_functions(wrt):
    system = sr.parallel("A", "B").given(lifetime=sr.Weibull).in_form("named")
    slope, shape = sr.sensitivity(system, wrt)["A"], Symbol("beta_A")
    special = {sympy.gamma(1 + n / shape) for n in (1, 2)}
    special |= {sympy.polygamma(0, 1 + n / shape) for n in (1, 2)}
    assert special <= set(slope.definitions.values())
    assert not slope.expr.has(sympy.gamma, sympy.polygamma)


def test_an_integral_keeps_the_names_that_hold_its_variable():
    laws = [sr.Weibull(scale=x, shape=shape) for shape in (1, 2, 3)]
    system = sr.series(1, sr.parallel(2, 3)).given(lifetime=laws)
    mean = sr.mttf(system.in_form("named"))
    assert mean.free_symbols == {x}
    assert not mean.doit().has(sr.Where)
    assert float(mean.subs(x, 2).evalf(5)) == pytest.approx(float(sr.mttf(system).subs(x, 2)), 1e-4)


def test_the_entries_of_a_table_share_their_definitions():
    definitions = {}
    for column in sr.importance(k_of(3, 6).in_form("named")).values():
        for entry in column.values():
            for name, value in entry.definitions.items():
                assert definitions.setdefault(name, value) == value
    assert repr(sr.birnbaum(COOLING)).count("Q_power =") == 1


@pytest.mark.parametrize("form", ["expanded", "factored", "named"])
def test_a_table_goes_back_into_sympy(form):
    table = sr.birnbaum(pairs(2).in_form(form))
    assert sympy.Matrix(table) == sympy.Matrix(list(table.values()))
    assert sympy.expand(table) == sr.birnbaum(pairs(2))
    assert sympy.simplify(table).expand() == table.doit().expand() == table.factor().expand()
    assert r"\begin{array}" in sympy.latex(table)
    assert table.subs(dict.fromkeys(map(q, table), "1/2")) == sr.banzhaf(pairs(2))
    columns = sr.birnbaum_split(pairs(2).in_form(form))
    assert sympy.Matrix(columns)[1, 1] == columns["failure"]["a2"]


def test_a_table_of_floats_is_an_array():
    table = sr.birnbaum(bridge().given(q=0.1))
    assert np.asarray(table).tolist() == list(table.values())


@pytest.mark.parametrize("form", ["expanded", "factored", "named"])
def test_subs_goes_by_name(form):
    system = pairs(2).given(lifetime=sr.Exponential(rate=1))
    found = sr.birnbaum(system.in_form(form)).subs(Symbol("t"), 1).evalf()
    assert {i: float(B) for i, B in found.items()} == pytest.approx(
        dict(sr.birnbaum(system.given(t=1.0)))
    )


@pytest.mark.parametrize("measure", [sr.differential, sr.total_order_limit, sr.fussell_vesely])
@pytest.mark.parametrize(("formula", "value"), [("A & B & C", 0), ("A | B | C", 1)])
def test_subs_at_a_pole_of_a_definition_gives_the_value_of_the_whole(measure, formula, value):
    system, at = sr.fails_when(formula), {sr.q("A"): value}
    named, plain = measure(system.in_form("named")).subs(at), measure(system).subs(at)
    rest = {sr.q("B"): "1/3", sr.q("C"): "1/5", sr.dq("A"): 1, sr.dq("B"): 2, sr.dq("C"): 3}
    assert dict(named.subs(rest)) == dict(plain.subs(rest))


def test_subs_at_a_pole_of_a_large_formula_gives_no_finite_value():
    system = sr.fails_when(" & ".join(f"a{i}" for i in range(12))).in_form("named")
    assert sr.differential(system, dq=1)["a0"].subs(sr.q("a0"), 0) in (sympy.nan, 1)


@pytest.mark.parametrize("others", [0, 12])
def test_subs_keeps_the_sign_of_an_infinity(others):
    x, y, name, *rest = sympy.symbols(f"x y S z:{others}")
    formula = sr.Where((sum(rest) - y) / name, {name: x * y + x})
    assert formula.subs({x: 0, y: 1} | dict.fromkeys(rest, 0)) == -sympy.oo


def test_limits_series_and_coefficients_are_those_of_the_written_formula():
    Q = sr.fails_when("A & B | C").in_form("named").unreliability()
    a, b, c = map(sr.q, "ABC")
    assert sympy.limit(Q, a, 0) == c
    assert sympy.expand(sympy.series(Q, a, 0, 2).removeO()) == a * b + c - a * b * c
    assert Q.coeff(c) == 1 - a * b
    assert Q.as_leading_term(a) == c
    assert sympy.solveset(Q.subs({b: "1/2", c: 0}) - 1, a) == {2}
    assert sympy.ccode(Q) == f"({sympy.ccode(Q.doit())})"


def test_names_that_would_print_alike_are_told_apart():
    tree = sr.fails_when("g & h | P", {"g": "A | B", "h": "C | D"}).in_form("named")
    B = sr.birnbaum(tree.given(q={"P": sympy.Symbol("Q_{g}")}))["C"]
    assert len({sr.latex(x, inline=True) for x in (*B.definitions, *B.free_symbols)}) == 5
    table = sr.birnbaum(sr.from_cuts([["a,b", "c"], ["a", "b,c"], ["z"]]).in_form("named"))
    assert len({sr.latex(x, inline=True) for x in table["z"].definitions}) == 2
