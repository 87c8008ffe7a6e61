"""Sums of products, with the factors that several of them share taken out."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from symrel.arithmetic.short.graph import Factors, Graph, Quantity, Scalar, Term

Row = tuple[Scalar, Factors]
"""One addend of a sum: its coefficient and its factors."""

_MOST_ROWS_TO_NEST = 12


def divided(factors: Factors, divisor: Factors) -> Factors:
    """Return the factors of a quotient."""
    quotient = factors | {x: factors.get(x, 0) - power for x, power in divisor.items()}
    return {factor: power for factor, power in quotient.items() if power}


def _common(rows: Sequence[Row]) -> Factors:
    common = rows[0][1]
    for _, factors in rows:
        common = {
            factor: min(power, own, key=abs)
            for factor, power in common.items()
            if (own := factors.get(factor, 0)) * power > 0
        }
    return common


def _counts(rows: Sequence[Row]) -> Counter[tuple[Term, bool]]:
    """Count the rows that have each factor above the line, and below it."""
    return Counter((x, power > 0) for _, factors in rows for x, power in factors.items())


def in_most(rows: Sequence[Row]) -> Factors:
    """Return the factors that more than half of the rows have above the line."""
    return {x: 1 for (x, is_above), n in _counts(rows).items() if is_above and 2 * n > len(rows)}


def plain_sum(graph: Graph, rows: Iterable[Row]) -> Quantity:
    """Add the rows as they are."""
    return graph.total((graph.product(factors.items()), scale) for scale, factors in rows)


def gathered(
    graph: Graph, rows: Sequence[Row], shortened: Callable[[Quantity], Quantity]
) -> Quantity:
    """Add the rows, taking out first the factor that saves most.

    ``shortened`` is applied to each sum that is left inside a bracket.
    """
    addends: list[Quantity] = []
    while len(rows) > 1:
        group = rows if _common(rows) else _best_group(rows)
        if not group:
            break
        if _MOST_ROWS_TO_NEST < len(group) < len(rows) < 4 * len(group) / 3:
            # Most rows share the factor. Taking such factors out one by one would nest as deep as
            # the sum is long. Splitting the sum in halves keeps it shallow and short.
            middle = len(rows) // 2
            addends += [gathered(graph, x, shortened) for x in (rows[:middle], rows[middle:])]
            rows = []
            break
        common = _common(group)
        inside = plain_sum(graph, ((scale, divided(factors, common)) for scale, factors in group))
        addends.append(graph.product([*common.items(), (shortened(inside), 1)]))
        taken = set(map(id, group))
        rows = [row for row in rows if id(row) not in taken]
    return graph.total((addend, 1) for addend in (*addends, plain_sum(graph, rows)))


def _best_group(rows: Sequence[Row]) -> list[Row]:
    """Return the rows that hold the factor which saves most symbols when taken out."""
    savings = {key: (count - 1) * key[0].length for key, count in _counts(rows).items()}
    if not any(savings.values()):
        return []
    factor, is_above = max(savings, key=savings.__getitem__)
    return [row for row in rows if factor in row[1] and (row[1][factor] > 0) == is_above]
