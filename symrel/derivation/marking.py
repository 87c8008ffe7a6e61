"""Mark a student's formula against the right one."""

import random
from collections.abc import Iterator
from dataclasses import dataclass

import sympy

from symrel import symbols
from symrel.arithmetic.kinds import NumberKind
from symrel.arithmetic.values import Value, as_exact, as_sympy, as_value
from symrel.derivation.worksheet import Derivation
from symrel.display.grid import Equation, Shown
from symrel.display.printers import DIGITS, Latex, Text, Written, sort_key
from symrel.errors import ModelError

_DIGITS = 40
_ROUNDS = 12
_POWERS_OF_TIME = (*range(1, 10), -2, -4, -6)
_FLOAT_SLACK = 1e-12


@dataclass(frozen=True, repr=False)
class Verdict(Shown):
    """What ``check_answer`` returns. It is true if the formulas are equal.

    Attributes
    ----------
    point
        A value for each symbol, at which the formulas differ. It is None if they are equal.
    values
        What the answer and the right formula give at that point. It is None if they are equal.
    """

    point: dict[sympy.Symbol, sympy.Expr] | None = None
    values: tuple[sympy.Expr, sympy.Expr] | None = None

    def __bool__(self) -> bool:
        return self.point is None

    def _display_(self) -> Equation:
        if self.point is None or self.values is None:
            return Equation(None, Written("Correct.", [r"\text{Correct.}"]))
        given, right = self.values
        differ = (n for n in range(DIGITS, _DIGITS) if Text(n).value(given) != Text(n).value(right))
        digits = next(differ, _DIGITS)
        text, latex = Text(digits).value, Latex(digits).value
        place = ", ".join(f"{text(s)} = {text(x)}" for s, x in self.point.items())
        pieces = [rf"{latex(s)} = {latex(x)},\;" for s, x in self.point.items()]
        return Equation(None, Written(
            f"Wrong: {f'at {place}, ' * bool(place)}it gives {text(given)}, not {text(right)}.",
            [r"\text{Wrong: }" + r"\text{at }" * bool(place), *pieces,
             rf"\text{{it gives }} {latex(given)},\;", rf"\text{{not }} {latex(right)}."],
        ))  # fmt: skip


def check_answer(answer: Value, correct: Value | Derivation) -> Verdict:
    """Tell whether a formula equals the right one given p + q = 1, and where they differ if not.

    Symbols of one name are the same, whatever their assumptions. The two formulas are compared
    exactly, first at simple points and then at random ones, where different formulas almost never
    agree. Formulas with floats need agree only to twelve digits.

    Parameters
    ----------
    answer
        The formula to mark: a SymPy expression or a number.
    correct
        The right formula, or a ``Derivation`` of it.

    Returns
    -------
    Verdict
        It is true if the two are equal. Otherwise it holds a point at which they differ.

    Examples
    --------
    >>> right = sr.parallel("A", "B").reliability()
    >>> sr.check_answer(1 - sr.q("A") * sr.q("B"), right)
    Correct.
    >>> sr.check_answer(sr.p("A") + sr.p("B"), right)
    Wrong: at p_A = 1/2, p_B = 1/2, it gives 1, not 3/4.
    """
    stated = _as_expr(answer, "the answer"), _as_expr(correct, "the right formula")
    pair = as_exact(stated[0]), as_exact(stated[1])
    has_floats = NumberKind.of(stated).digits is not None
    terms = [term for x in pair for term in sympy.Add.make_args(x)] if has_floats else []
    free = sorted(set().union(*(x.free_symbols for x in pair)), key=sort_key)
    for point in _points(free):
        given, right = (_evaluated(x, point) for x in pair)
        if pair[0] != pair[1] and right.is_finite and not _agree(given, right):
            slack = _FLOAT_SLACK * sum(abs(_evaluated(term, point)) for term in terms)
            if not (slack and _agree(given, right, slack)):
                return Verdict(point, (given, right))
    if not free and pair[0] != pair[1] and not pair[1].is_finite:
        return Verdict({}, pair)
    return Verdict()


def _as_expr(given: Value | Derivation, what: str) -> sympy.Expr:
    given = given.result if isinstance(given, Derivation) else given
    if isinstance(given, sympy.Expr):
        return given
    number = as_value(given, what)
    if NumberKind.of([number]).shape is not None:
        raise ModelError(f"{what} must be one formula, not an array")
    return as_sympy(number)


def _points(free: list[sympy.Symbol]) -> Iterator[dict[sympy.Symbol, sympy.Expr]]:
    """Yield points with p + q = 1: halves first, then tenths, then long random fractions."""
    generator = random.Random(0)
    rounds = [(whole, 0) for whole in (2, *[10] * _ROUNDS, *[2**64] * _ROUNDS)]
    if any(symbol.name == "t" for symbol in free):  # Lifetimes may differ only late, or early.
        rounds += [(10, power) for power in _POWERS_OF_TIME for _ in range(3)]
    for whole, power in rounds:
        drawn: dict[str | tuple[str, str], sympy.Expr] = {}
        point = {}
        for symbol in free:
            stem, name = symbols.take_apart(symbol) or (symbol.name, "")
            is_chance = stem in ("p", "q", "dp", "dq")
            key = (stem[:-1], name) if is_chance else symbol.name
            # Other symbols are times and parameters, which may well exceed 1.
            top = generator.randrange(1, whole if is_chance or whole == 2 else 4 * whole)
            x = drawn.setdefault(key, sympy.Rational(top, whole))
            x *= sympy.Integer(10) ** power if symbol.name == "t" else 1
            point[symbol] = 1 - x if stem == "p" else -x if stem == "dp" else x
        yield point


def _evaluated(expr: sympy.Expr, point: dict[sympy.Symbol, sympy.Expr]) -> sympy.Expr:
    if expr.has(sympy.Derivative):
        expr = expr.replace(lambda x: x.is_Derivative, lambda x: x.doit(deep=False))
    if expr.is_rational_function():
        return expr.xreplace(point)
    # Exact powers of long fractions would take for ever.
    return expr.subs({s: x.evalf(2 * _DIGITS) for s, x in point.items()}).evalf(_DIGITS)


def _agree(given: sympy.Expr, right: sympy.Expr, slack: sympy.Expr = 0) -> bool:
    if given.is_Rational and right.is_Rational and not slack:
        return bool(given == right)
    gap, size = abs(given - right).evalf(_DIGITS), abs(right).evalf(_DIGITS)
    most = slack + size * 1e-25 + sympy.Float("1e-60")
    return bool(gap.is_Number and gap.is_finite and gap <= most)
