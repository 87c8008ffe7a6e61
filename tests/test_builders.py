"""Each way to state a system gives the function that it should."""

import random

import networkx as nx
import pytest
import sympy
from oracle import Truth, random_fractions, subsets
from systems import bridge, grid_edges

import symrel as sr


def assert_states(system, is_failed, rng):
    truth = Truth(system.components, is_failed)
    q = random_fractions(rng, system.components)
    assert system.given(q=q).unreliability() == truth.Q(q)
    assert set(system.minimal_cuts()) == truth.cuts


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.usefixtures("builder")
def test_nested_blocks_with_repeated_names(seed):
    rng = random.Random(seed)

    def block(depth):
        if depth == 0:
            name = rng.choice("ABCDEF")
            return name, lambda failed: name not in failed
        parts, tests = zip(*(block(rng.randrange(depth)) for _ in range(3)), strict=True)
        k = rng.randint(1, 3)
        system = {1: sr.parallel(*parts), 2: sr.k_of_n(2, *parts), 3: sr.series(*parts)}[k]
        return system, lambda failed: sum(test(failed) for test in tests) >= k

    system, works = block(3)
    assert_states(system, lambda failed: not works(failed), rng)


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize(("k", "n"), [(k, n) for n in range(1, 7) for k in range(1, n + 1)])
def test_consecutive(k, n, circular):
    starts = range(n if circular else n - k + 1)
    runs = [{str((start + step) % n) for step in range(k)} for start in starts]
    system = sr.consecutive(k, range(n), circular=circular)
    assert_states(system, lambda failed: any(run <= failed for run in runs), random.Random(n))


@pytest.mark.parametrize("seed", range(15))
def test_weighted_vote(seed):
    rng = random.Random(seed)
    weights = {name: rng.randint(0, 9) / 2 for name in "ABCDEF"}
    quota = rng.randint(1, int(4 * sum(weights.values()))) / 4
    system = sr.weighted_vote(quota, weights)
    assert_states(system, lambda s: sum(w for i, w in weights.items() if i not in s) < quota, rng)


@pytest.mark.parametrize("failing", ["edges", "nodes", "both"])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_network_agrees_with_networkx(seed, directed, failing):
    rng = random.Random(seed)
    edges = {f"e{n}": (rng.choice("abcde"), rng.choice("abcde")) for n in range(7)}
    nodes = sorted({node for edge in edges.values() for node in edge})
    source, *others = terminals = rng.sample(nodes, rng.randint(2, 3))

    def is_cut_off(failed):
        graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
        graph.add_nodes_from(nodes)
        graph.add_edges_from(edge for name, edge in edges.items() if name not in failed)
        graph.remove_nodes_from(failed)
        return not all(nx.has_path(graph, source, other) for other in others)

    assert_states(sr.network(edges, terminals, failing, directed), is_cut_off, rng)


def test_networkx_graph():
    system = sr.network(nx.grid_2d_graph(2, 2), [(0, 0), (1, 1)], failing="nodes")
    assert set(system.minimal_cuts()) == {frozenset({"0,1", "1,0"})}


@pytest.mark.parametrize(("n", "count"), [(2, 5), (3, 431), (4, 555195), (5, 10286937043)])
def test_connected_spanning_subgraphs_of_a_grid(n, count):
    edges = grid_edges(n, n)
    assert sr.network(edges, "all").given(p="1/2").reliability() * 2 ** len(edges) == count


def test_sets_need_not_be_minimal():
    padded = sr.from_paths([*bridge().minimal_paths(), [1, 2, 3, 4]])
    assert padded.reliability() == sr.from_cuts(bridge().minimal_cuts()).reliability()


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("A | B & ~C", lambda A, B, C: A or (B and not C)),
        ("A or B and not C", lambda A, B, C: A or (B and not C)),
        ("A ^ B & C | B", lambda A, B, C: ((B and C) != A) or B),
        ("not (A xor B) AND 'C'", lambda A, B, C: A == B and C),
        ("atleast(2, A, ~B, B | C)", lambda A, B, C: A + (not B) + (B or C) >= 2),
    ],
)
def test_precedence(text, holds):
    system = sr.fails_when(text)
    for state in subsets("ABC"):
        truths = [name in state for name in "ABC"]
        assert system.given(q=list(map(int, truths))).unreliability() == int(holds(*truths))


def test_sympy_booleans():
    A, B, C = sympy.symbols("A B C")
    formula = sympy.ITE(A, sympy.Implies(B, C), sympy.Equivalent(B, C) ^ A)
    system = sr.fails_when(formula)
    for state in subsets([A, B, C]):
        expected = formula.subs({x: x in state for x in (A, B, C)})
        q = {x.name: int(x in state) for x in (A, B, C)}
        assert system.given(q=q).unreliability() == int(bool(expected))


def test_components_are_in_natural_order_and_ints_are_names():
    system = sr.series("x10", "x2", 10, "9", 9)
    assert system.components == ("9", "10", "x2", "x10")
    assert sr.birnbaum(system)[10] == sr.birnbaum(system)["10"]


def test_parts_bring_their_data():
    pump = sr.parallel("A", "B").given(q="0.1")
    assert sr.series(pump, "C").reliability() == sympy.Rational(99, 100) * sr.p("C")


def test_modules_do_not_depend_on_how_the_system_is_stated():
    edges = {"A": "sx", "B": "sx", "C": "xt", "D": "st"}
    system = sr.network({name: tuple(ends) for name, ends in edges.items()}, ["s", "t"])
    assert system.modules() == (frozenset("AB"), frozenset("ABC"))
