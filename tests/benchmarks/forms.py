"""The factored and the named form: their times, their lengths, and their numbers."""

import numpy as np
import sympy
from aralia import path_of
from lengths import length, value_at
from systems import k_of, pairs
from timing import header, row, timed

import symrel as sr

TREES = ("chinese", "das9201", "baobab1", "edf9201")
POINTS = 10_000


def by_hand(count, at):
    """Q of the pairs as one would type it into SymPy."""
    return 1 - sympy.Mul(*(1 - at(f"a{i}") * at(f"b{i}") for i in range(1, count + 1)))


def after(name):
    return sr.q(name) + sr.dq(name)


def worn(name):
    return 1 - sympy.exp(-((sr.t / sympy.Symbol(f"eta_{name}")) ** sympy.Symbol(f"beta_{name}")))


def birnbaum_by_hand(count):
    return by_hand(count, sr.q).diff(sr.q("a1"))


def total_order_by_hand(count):
    moved = by_hand(count, after)
    return sr.dq("a1") * moved.diff(sr.q("a1")) / (moved - by_hand(count, sr.q))


def sensitivity_by_hand(count):
    return -by_hand(count, worn).diff(sympy.Symbol("eta_a1"))


def scale_sensitivity(system):
    return sr.sensitivity(system.given(lifetime=sr.Weibull), "scale")


def assert_equal(first, second):
    symbols = sorted(first.free_symbols | second.free_symbols, key=str)
    point = {x: sympy.Float(0.1 + 0.3 * n / len(symbols), 60) for n, x in enumerate(symbols)}
    assert abs(value_at(first, point) / value_at(second, point) - 1) < 1e-20


def report_pairs():
    header(
        "Factored, pairs in series", "Symbols for 25, 50, 100", "All 200, s", "SymPy, one, s"
    )  # fmt: skip
    for work, measure, peer in [
        ("Birnbaum importance", sr.birnbaum, birnbaum_by_hand),
        ("D^T", sr.total_order, total_order_by_hand),
        ("Weibull scale sensitivity", scale_sensitivity, sensitivity_by_hand),
    ]:

        def formula(count, measure=measure):
            return measure(pairs(count).in_form("factored"))["a1"]

        (ours, found), (theirs, expected) = (timed(lambda f=f: f(100)) for f in (formula, peer))
        assert_equal(found, expected)
        row(work, ", ".join(str(length(formula(n))) for n in (25, 50, 100)), ours, theirs)


def report_vote():
    header("D^T of 5-of-10", "Symbols in one entry", "All ten, s", "Times faster")
    results = {
        form: timed(lambda form=form: sr.total_order(k_of(5, 10).in_form(form))[1])
        for form in ("expanded", "factored", "named")
    }
    slowest, expected = results["expanded"]
    for form, (seconds, found) in results.items():
        assert_equal(found, expected)
        row(form.capitalize(), f"{length(found):,}", seconds, slowest / seconds)


def stated(name):
    return (
        sr.read(path_of(name)) if name in TREES else sr.examples.residual_heat_removal()
    ).symbolic()


def named_results(name):
    system = stated(name).in_form("named")
    return system.unreliability(), sr.birnbaum(system)


def report_trees():
    header(
        "Tree", "Nodes", "Symbols in Q", "Q and all Birnbaum, s", "`as_function`, s",
        "`given`, s", "Largest relative error",
    )  # fmt: skip
    for name in (*TREES, "residual heat removal"):
        seconds, (Q, B) = timed(lambda name=name: named_results(name), runs=3)
        system, rng = stated(name), np.random.default_rng(0)
        q = {i: 10 ** rng.uniform(-6, -1, POINTS) for i in system.components}

        def by_formula(Q=Q, B=B, q=q):
            return sr.as_function(list(map(sr.q, q)), [Q, *B.values()])(*q.values())

        def by_sweep(system=system, q=q):
            valued = system.given(q=q)
            return [valued.unreliability(), *sr.birnbaum(valued).values()]

        (ours, found), (theirs, expected) = (timed(job, runs=1) for job in (by_formula, by_sweep))
        error = np.max(abs(np.array(found) / np.array(expected) - 1))
        assert error < 1e-9, name
        nodes = system.failure_function.structure.size
        row(name, f"{nodes:,}", f"{length(Q):,}", seconds, ours, theirs, f"{error:.0e}")


def report_leading_terms():
    def job():
        system = stated("baobab1")
        return sr.leading_terms(system), sr.leading_terms(system, sr.birnbaum)

    seconds, (Q, B) = timed(job, runs=3, patience=10)
    cuts = list(stated("baobab1").minimal_cuts())
    assert sympy.Add(*(sympy.Mul(*map(sr.q, x)) for x in cuts if len(x) == len(cuts[0]))) == Q
    header("Work", "Symbols", "Seconds")
    symbols = sum(map(length, (Q, *B.values())))
    row("Leading terms of baobab1: Q and all Birnbaum importances", f"{symbols:,}", seconds)


def report():
    for part in (report_pairs, report_vote, report_trees, report_leading_terms):
        part()
        print()
