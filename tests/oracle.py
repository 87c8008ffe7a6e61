"""Systems as truth tables, and each measure by its definition. Nothing here uses a diagram."""

import math
import random
from fractions import Fraction
from functools import cached_property
from itertools import combinations, product

import sympy

import symrel as sr


def subsets(items, sizes=None):
    items = list(items)
    sizes = range(len(items) + 1) if sizes is None else sizes
    return [frozenset(chosen) for size in sizes for chosen in combinations(items, size)]


def minimal(sets):
    sets = set(sets)
    return {members for members in sets if not any(other < members for other in sets)}


def ratio(top, bottom):
    if bottom:
        return sympy.Rational(Fraction(top) / bottom)
    return sympy.nan if not top else sympy.oo if top > 0 else -sympy.oo


def chance(states, q):
    """The probability of some states, each given as its set of failed components."""
    return sum(math.prod(q[i] if i in state else 1 - q[i] for i in q) for state in states)


class Truth:
    """The states in which a system is failed."""

    def __init__(self, names, is_failed):
        self.names = tuple(names)
        self.states = subsets(self.names)
        self.failed = {state for state in self.states if is_failed(state)}
        self.working = set(self.states) - self.failed

    def Q(self, q, **fixed):
        return chance(self.failed, q | fixed)

    def derivative(self, q, group):
        """The mixed derivative of Q, as an alternating sum over the corners."""
        return sum(
            (-1) ** (len(group) - len(ones)) * self.Q(q | {i: int(i in ones) for i in group})
            for ones in subsets(group)
        )

    def taylor_terms(self, q, dq):
        return {
            group: self.derivative(q, group) * math.prod(dq[i] for i in group)
            for group in subsets(self.names)[1:]
        }

    def critical(self, name, for_failure=True):
        """The states in which the component's failure fails the system, or its repair does."""
        first, second = (self.failed, self.working)[:: 1 if for_failure else -1]
        return {s for s in self.states if s | {name} in first and s - {name} in second}

    @cached_property
    def is_monotone(self):
        return not any(self.critical(name, for_failure=False) for name in self.names)

    @cached_property
    def cuts(self):
        return minimal(self.failed)

    @cached_property
    def paths(self):
        return minimal(frozenset(self.names) - state for state in self.working)

    def primes(self, states):
        """The prime implicants of some states, as sets of (name, is failed)."""
        choices = product((None, True, False), repeat=len(self.names))
        terms = (
            frozenset((i, x) for i, x in zip(self.names, choice, strict=True) if x is not None)
            for choice in choices
        )
        others = set(self.states) - states
        return minimal(
            term
            for term in terms
            if not any(all((i in state) == x for i, x in term) for state in others)
        )

    def inclusion_exclusion(self, states):
        """The p/q polynomial: the sum over all sets of primes, with x·x = x and p·q = 0."""
        terms = {}
        for prime in self.primes(states):
            for term, sign in [(frozenset(), -1), *terms.items()]:
                union = term | prime
                if len(dict(union)) == len(union):
                    terms[union] = terms.get(union, 0) - sign
        return sympy.Add(*(sign * sympy.Mul(*as_symbols(term)) for term, sign in terms.items()))


def as_symbols(term):
    return frozenset(sr.q(name) if is_failed else sr.p(name) for name, is_failed in term)


def random_formula(rng, names, coherent, depth=3):
    """Return a formula as text, and as a function of the set of true variables."""
    if depth == 0 or (depth < 3 and rng.random() < 0.25):
        name = rng.choice(names)
        text, holds = name, lambda state: name in state
    else:
        parts = [random_formula(rng, names, coherent, depth - 1) for _ in range(rng.randint(2, 3))]
        texts, tests = zip(*parts, strict=True)
        k = rng.randint(1, len(parts))
        rules = [
            (f"({' & '.join(texts)})", all),
            (f"({' | '.join(texts)})", any),
            (f"atleast({k}, {', '.join(texts)})", lambda truths: sum(truths) >= k),
            (f"({' ^ '.join(texts)})", lambda truths: sum(truths) % 2 == 1),
        ]
        text, rule = rng.choice(rules[: 3 if coherent or rng.random() < 0.5 else 4])
        holds = lambda state: rule([test(state) for test in tests])  # noqa: E731
    if not coherent and rng.random() < 0.2:
        return f"~{text}", lambda state: not holds(state)
    return text, holds


def random_fractions(rng, names, low=1, high=19):
    return {name: Fraction(rng.randint(low, high), 20) for name in names}


class Case:
    """A random system with its truth table. Some have a module, and some an idle component."""

    def __init__(self, seed, coherent=None, size=5):
        self.rng = rng = random.Random(seed)
        coherent = seed % 2 == 0 if coherent is None else coherent
        names = list("ABCDEFGH"[:size])
        has_module = seed % 3 == 0
        text, outer = random_formula(rng, [*names[:-2], "M"] if has_module else names, coherent)
        inner_text, inner = random_formula(rng, names[-2:], True, depth=1)
        self.text, self.gates = text, {"M": inner_text}

        def holds(state):
            return outer(state | {"M"} if inner(state) else state)

        if rng.random() < 0.5:
            self.system = sr.fails_when(text, self.gates)
            self.truth = Truth(self.system.components, holds)
        else:
            self.system = sr.works_when(text, self.gates)
            everything = frozenset(self.system.components)
            self.truth = Truth(self.system.components, lambda s: not holds(everything - s))
        self.names = self.truth.names
        self.q = random_fractions(rng, self.names)
        self.dq = {i: x - self.q[i] for i, x in random_fractions(rng, self.names, 0, 20).items()}
        self.given = self.system.given(q=self.q)
        self.toward_G = 1 if self.system.logic == "failure" else -1

    def at(self, expr):
        """The value of a symbolic result at the case's data."""
        values = {}
        for i, q in self.q.items():
            dq = self.dq[i]
            values |= {sr.q(i): q, sr.p(i): 1 - q, sr.dq(i): dq, sr.dp(i): -dq}
        return sympy.S(expr).xreplace({symbol: sympy.Rational(x) for symbol, x in values.items()})
