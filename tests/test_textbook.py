"""The factored form beside what a textbook prints, and the growth of the short forms."""

import random

import pytest
import sympy
from lengths import length, value_at
from sympy import Add, Mul, exp, log
from systems import bridge, k_of, pairs

import symrel as sr
from symrel import dq, p, q, t


def symbol(stem):
    return lambda name: sympy.Symbol(f"{stem}_{name}")


lam, mu, eta, beta = map(symbol, ("lambda", "mu", "eta", "beta"))


def after(name):
    return q(name) + dq(name)


def dead(name):
    return 1 - exp(-lam(name) * t)


def worn(name):
    return 1 - exp(-((t / eta(name)) ** beta(name)))


def down(name):
    return lam(name) / (lam(name) + mu(name))


def either(*chances):
    return 1 - Mul(*(1 - x for x in chances))


def assert_as_in_the_book(found, book):
    """The two are equal, and ours is at most a quarter longer."""
    rng, symbols = random.Random(0), sorted(found.free_symbols | book.free_symbols, key=str)
    point = {x: sympy.Float(rng.uniform(0.2, 0.45), 60) for x in symbols}
    assert abs(value_at(found, point) / book.xreplace(point) - 1) < 1e-25
    assert length(found) <= 1.25 * length(book), found


class Tree:
    """A random series-parallel system, with its formulas as one would write them by hand."""

    def __init__(self, rng, names, is_and):
        self.names, self.is_and, self.parts = names, is_and, []
        if len(names) > 1:
            cuts = sorted(rng.sample(range(1, len(names)), min(rng.randint(1, 3), len(names) - 1)))
            ends = zip([0, *cuts], [*cuts, None], strict=True)
            self.parts = [Tree(rng, names[a:b], not is_and) for a, b in ends]

    def __str__(self):
        inner = (" & " if self.is_and else " | ").join(map(str, self.parts))
        return f"({inner})" if self.parts else self.names[0]

    def Q(self, at=q):
        if not self.parts:
            return sympy.S(at(self.names[0]))
        return (Mul if self.is_and else either)(*(part.Q(at) for part in self.parts))

    def beside(self, own, at):
        others = (part.Q(at) for part in self.parts if part is not own)
        return Mul(*(x if self.is_and else 1 - x for x in others))

    def B(self, name, at=q):
        own = next((part for part in self.parts if name in part.names), None)
        return sympy.S.One if own is None else own.B(name, at) * self.beside(own, at)

    def density(self):
        if not self.parts:
            return lam(self.names[0]) * (1 - dead(self.names[0]))
        return Add(*(part.density() * self.beside(part, dead) for part in self.parts))

    def hazard(self):
        if self.parts and not self.is_and:
            return Add(*(part.hazard() for part in self.parts))
        return self.density() / (1 - self.Q(dead))


@pytest.mark.parametrize("seed", range(16))
def test_series_parallel_systems(seed):
    rng = random.Random(seed)
    tree = Tree(rng, [f"x{n}" for n in range(rng.randint(3, 18))], seed % 2 == 0)
    system, i = sr.fails_when(str(tree)).in_form("factored"), rng.choice(tree.names)
    aged, old = system.given(lifetime=sr.Exponential), system.given(lifetime=sr.Weibull)
    Q, B, wear = tree.Q(), tree.B(i), (t / eta(i)) ** beta(i) * (1 - worn(i)) * tree.B(i, worn)
    failed = tree.Q(lambda x: 1 if x == i else q(x))
    for found, book in [
        (system.unreliability(), Q),
        (system.reliability(), 1 - tree.Q(lambda x: 1 - p(x))),
        (sr.birnbaum(system)[i], B),
        (sr.criticality(system)[i], q(i) * B / Q),
        (sr.risk_achievement_worth(system)[i], failed / Q),
        (sr.diagnostic(system)[i], q(i) * failed / Q),
        (sr.taylor(system, order=1).terms[i], dq(i) * B),
        (sr.total_order(system)[i], dq(i) * tree.B(i, after) / (tree.Q(after) - Q)),
        (aged.reliability(), 1 - tree.Q(dead)),
        (sr.density(aged), tree.density()),
        (sr.hazard(aged), tree.hazard()),
        (sr.sensitivity(old, "scale")[i], beta(i) / eta(i) * wear),
        (sr.sensitivity(old, "shape")[i], -log(t / eta(i)) * wear),
        (sr.availability(system.given(lifetime=sr.Repairable), steady=True), 1 - tree.Q(down)),
    ]:
        assert_as_in_the_book(found, book)


def pairs_work(numbers):
    return Mul(*(1 - q(f"a{i}") * q(f"b{i}") for i in numbers))


closed, opened = either(p(1), p(2)) * either(p(4), p(5)), either(p(1) * p(4), p(2) * p(5))
rates, x = lam(1) + lam(2) + lam(3), sympy.Symbol("x")
in_series = sr.series(1, 2, 3).given(lifetime=sr.Exponential)
in_parallel = sr.parallel(1, 2).given(lifetime=sr.Exponential)
OTHERS = {
    "bridge": (bridge(), sr.System.reliability, p(3) * closed + (1 - p(3)) * opened),
    "bridge's Birnbaum": (bridge(), lambda s: sr.birnbaum(s)[3], closed - opened),
    "2 of 3": (k_of(2, 3), lambda s: sr.birnbaum(s)[1], p(2) + p(3) - 2 * p(2) * p(3)),
    "one p": (k_of(5, 10).given(p=x), lambda s: sr.birnbaum(s)[1], 126 * x**4 * (1 - x) ** 5),
    "Fussell-Vesely": (
        pairs(5), lambda s: sr.fussell_vesely(s)["a1"],
        q("a1") * q("b1") / (1 - pairs_work(range(1, 6))),
    ),
    "J^2": (pairs(4), lambda s: sr.joint(s, "a1", "a2"), -q("b1") * q("b2") * pairs_work([3, 4])),
    "Taylor term": (
        pairs(5), lambda s: sr.taylor(s, order=2).terms["a1", "b1"],
        dq("a1") * dq("b1") * pairs_work(range(2, 6)),
    ),
    "limit": (
        sr.fails_when("A & B & C"), lambda s: sr.total_order_limit(s)["A"],
        dq("A") / q("A") / Add(*(dq(i) / q(i) for i in "ABC")),
    ),
    "non-coherent": (
        sr.fails_when("(A & B | ~A & C) & (D | E) & (F | G)"),
        lambda s: s.unreliability(separate=False),
        (q("A") * q("B") + (1 - q("A")) * q("C")) * either(q("D"), q("E")) * either(q("F"), q("G")),
    ),
    "rare-event sum": (
        sr.fails_when("A & (B | C) | D").rare_event(), sr.System.unreliability,
        q("A") * (q("B") + q("C")) + q("D"),
    ),
    "R(t)": (in_series, sr.System.reliability, exp(-rates * t)),
    "rate": (in_series, lambda s: sr.sensitivity(s, "rate")[1], -t * exp(-rates * t)),
    "Natvig": (in_series, lambda s: sr.natvig(s)[1], lam(1) / rates),
    "MTTF": (in_parallel, sr.mttf, 1 / lam(1) + 1 / lam(2) - 1 / (lam(1) + lam(2))),
    "shares": (in_parallel, lambda s: sr.barlow_proschan(s)[1], lam(2) / (lam(1) + lam(2))),
}  # fmt: skip


@pytest.mark.parametrize("row", OTHERS)
def test_other_systems(row):
    system, measure, book = OTHERS[row]
    assert_as_in_the_book(measure(system.in_form("factored")), book)


def test_a_taylor_expansion_is_grouped_by_its_changes():
    total = sr.taylor(pairs(2).in_form("factored")).total
    changes = set(map(dq, pairs(2).components))
    groups = [changes.intersection(Mul.make_args(term)) for term in total.args]
    assert groups == [term.free_symbols & changes for term in total.args]
    assert len(set(map(frozenset, groups))) == len(groups) == 15


def test_the_total_order_importance_is_written_in_the_changed_probabilities():
    share = sr.total_order(sr.fails_when("A & B & C").in_form("factored"))["A"]
    assert share == dq("A") * after("B") * after("C") / (
        Mul(*map(after, "ABC")) - Mul(*map(q, "ABC"))
    )


@pytest.mark.parametrize(
    "measure",
    [sr.birnbaum, sr.total_order, lambda s: sr.sensitivity(s.given(lifetime=sr.Weibull), "scale")],
)
def test_the_factored_length_is_linear_in_the_number_of_pairs(measure):
    first, second, third = (
        length(measure(pairs(n).in_form("factored"))["a1"]) for n in (10, 20, 30)
    )
    assert third - second == second - first <= 100


@pytest.mark.parametrize("name", ["chinese", "das9201", "baobab1", "edf9201", "rhrs"])
def test_the_named_form_grows_as_the_diagram_does(models, name):
    path = models / "aralia" / f"{name}.xml"
    system = (sr.examples.residual_heat_removal() if name == "rhrs" else sr.read(path)).symbolic()
    assert length(system.unreliability("named")) <= 5 * system.failure_function.structure.size
