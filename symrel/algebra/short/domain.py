"""The number domain of the factored and the named form."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import sympy

from symrel.algebra.definitions import Definitions, written_length
from symrel.algebra.domains import FACTORS_PER_TERM, Domain, Pole, Ratio, float_digits, over_zero
from symrel.algebra.short.graph import Formula, Term, as_line, below, length_of
from symrel.algebra.short.naming import Names, names_for
from symrel.algebra.short.quotients import Divider
from symrel.algebra.short.record import Record
from symrel.algebra.short.shortening import Shortener, too_long_factored
from symrel.algebra.short.writing import Writer, check_depth
from symrel.algebra.values import Complementary, Number, Result, Value
from symrel.algebra.where import Where, combined
from symrel.budgets import limits
from symrel.errors import TooLong


class ShortForms(Domain):
    """Formulas that are never multiplied out. Floats are computed exactly and rounded last."""

    def __init__(self, values: Iterable[Value], uses_names: bool) -> None:
        self.record = Record(uses_names)
        self._digits = float_digits(values)

    @contextmanager
    def arithmetic(self) -> Iterator[None]:
        try:
            yield
        except RecursionError:
            raise too_long_factored() from None
        finally:
            self.record.graph.clear()

    def context(self) -> dict[Any, Any]:
        return {Record: self.record}

    def lift(self, value: Value) -> Number:
        return self.record.lift(value)

    def lift_pair(self, pair: Complementary) -> Complementary:
        if not all(isinstance(value, sympy.Expr) for value in pair):
            return super().lift_pair(pair)
        # One is written as 1 minus the other, so that the two are seen to add up to 1.
        shorter, longer = sorted(pair, key=written_length)
        lifted = self.lift(shorter)
        rest = 1 - lifted
        if isinstance(rest, Term) and longer.is_Mul and written_length(longer) <= rest.length:
            self.record.spellings[rest.residue] = longer
        return Complementary(lifted, rest) if shorter is pair.first else Complementary(rest, lifted)

    def export(self, number: Number) -> Result:
        return self.results({(): number})[()]

    def divide(self, top: Number, bottom: Number) -> Result:
        return self.export(Ratio(top, bottom))

    def results(self, numbers: Mapping[Any, Number]) -> dict[Any, Result]:
        parts = [part for x in numbers.values() for part in (x if isinstance(x, Ratio) else [x])]
        shortener = Shortener(self.record, parts)
        divider = Divider(shortener)

        def shortened(number: Number) -> Formula:
            if not isinstance(number, Ratio):
                return shortener.copy(number)
            return divider.quotient(*number) if number.bottom else shortener.copy(number.top)

        try:
            formulas = self._within_limits(map(shortened, numbers.values()))
            write = self._named if self.record.uses_names else self._factored
            exprs = write(shortener, formulas)
        finally:
            shortener.graph.clear()
        return {
            key: _with_infinities(number, expr)
            for (key, number), expr in zip(numbers.items(), exprs, strict=True)
        }

    def _within_limits(self, formulas: Iterable[Formula]) -> list[Formula]:
        kept, room = [], FACTORS_PER_TERM * limits._terms_here
        for formula in formulas:
            room -= length_of(formula)
            if not self.record.uses_names and (length_of(formula) > limits._terms_here or room < 0):
                raise too_long_factored()
            kept.append(formula)
        return kept

    def _factored(self, shortener: Shortener, formulas: list[Formula]) -> list[sympy.Expr]:
        check_depth(below(formulas))
        writer = Writer(shortener.graph, Names({}, {}), self.record.spellings, self._digits)
        return list(map(writer.result, formulas))

    def _named(self, shortener: Shortener, formulas: list[Formula]) -> list[sympy.Expr]:
        names = names_for(formulas, self.record.hints)
        if len(names.terms) > limits._terms_here:
            raise TooLong(
                f"the named formula has more than limits.terms = {limits.terms:,} definitions; "
                "give numbers with .given(q=...), or analyse the parts one at a time"
            )
        writer = Writer(shortener.graph, names, self.record.spellings, self._digits)
        definitions = {name: function for function, name in names.functions.items()}
        definitions |= {name: writer.definition(term) for term, name in names.terms.items()}
        exprs = list(map(writer.result, formulas))
        only = formulas[0] if len(formulas) == 1 else None
        if isinstance(only, Term) and (name := names.terms.get(as_line(only)[2])):
            exprs = [exprs[0].xreplace({name: definitions[name]})]  # Not "Q, where Q = ...".
        shared = Definitions(definitions)
        return [
            Where._sharing(expr, shared) if isinstance(formula, Term) else expr
            for formula, expr in zip(formulas, exprs, strict=True)
        ]


def _with_infinities(number: Number, expr: sympy.Expr) -> Result:
    if isinstance(number, Ratio) and not number.bottom:
        return over_zero(expr.expr if isinstance(expr, Where) else expr)
    if isinstance(number, Pole):
        return combined(lambda quotient: sympy.sign(quotient) * sympy.oo, expr)
    return expr
