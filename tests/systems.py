"""Systems that several tests and benchmarks use."""

import symrel as sr

BRIDGE_PATHS = [[1, 4], [2, 5], [1, 3, 5], [2, 3, 4]]

# The electors of the 50 states and the District of Columbia in 2024, California first.
ELECTORS = [
    54, 40, 30, 28, 19, 19, 17, 16, 16, 15, 14, 13, 12, 11, 11, 11, 11, 10, 10, 10, 10, 10, 9, 9,
    8, 8, 8, 7, 7, 6, 6, 6, 6, 6, 6, 5, 5, 4, 4, 4, 4, 4, 4, 4, 3, 3, 3, 3, 3, 3, 3,
]  # fmt: skip


def bridge():
    return sr.from_paths(BRIDGE_PATHS)


def bridges(count):
    return sr.series(*(
        sr.from_paths([[5 * n + i for i in path] for path in BRIDGE_PATHS]) for n in range(count)
    ))  # fmt: skip


def grid_edges(rows, columns):
    across = [((r, c), (r, c + 1)) for r in range(rows) for c in range(columns - 1)]
    down = [((r, c), (r + 1, c)) for r in range(rows - 1) for c in range(columns)]
    return across + down


def grid(rows, columns):
    return sr.network(grid_edges(rows, columns), [(0, 0), (rows - 1, columns - 1)])


def k_of(k, n):
    return sr.k_of_n(k, *range(1, n + 1))


HUANG_TYPES = {1: [1, 2, 3], 2: [4, 5, 6]}
TURBINE_TYPES = {
    "bearing": ["bearing A", "bearing B"], "shaft": "shaft", "gearbox": "gearbox",
    "generator": "generator",
}  # fmt: skip


def huang_bridge():
    laws = {(1, 2, 3): sr.Exponential(mean=1), (4, 5, 6): sr.Weibull(scale=1, shape=2)}
    return sr.from_paths([[1, 2, 3], [1, 5, 6], [1, 2, 4, 6], [1, 3, 4, 5]]).given(lifetime=laws)


def turbine():
    laws = {
        ("bearing A", "bearing B"): sr.Weibull(scale=3835, shape=1.09),
        "shaft": sr.Weibull(scale=6389, shape=1.43),
        "gearbox": sr.Weibull(scale=29051, shape=1.05),
        "generator": sr.Weibull(scale=17541, shape=1.11),
    }
    blocks = sr.series(sr.parallel("bearing A", "bearing B"), "shaft", "gearbox", "generator")
    return blocks.given(lifetime=laws)


AWKWARD_NAMES = ["mechanical", "pump_A #2", "R&D 50%", "x^{2}"]


def plant():
    """A fault tree of 25 events, with every kind of gate."""
    gates = {
        "no cooling": "'train A' & 'train B' & 'backup'",
        "train A": "PA1 | VA1 | VA2 | power",
        "train B": "PB1 | VB1 | VB2 | power",
        "backup": "tank | operator & ~alarm | (S1 ^ S2)",
        "power": "grid & (DG1 | fuel) & battery",
        "no trip": "sensors | logic & relay",
        "sensors": "atleast(2, T1, T2, T3)",
        "leak": "pipe | seal | flange & bolt",
        "core damage": "'no cooling' | 'no trip' | leak & isolation",
    }
    return sr.fails_when("'core damage'", gates)


def pairs(count):
    """Parallel pairs in series: the system fails when both halves of any pair do."""
    return sr.fails_when(" | ".join(f"a{i} & b{i}" for i in range(1, count + 1)))
