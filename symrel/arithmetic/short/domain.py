"""The number domain of the factored and the named form."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

import sympy

from symrel.arithmetic.definitions import Definitions, written_length
from symrel.arithmetic.domains import FACTORS_PER_TERM, Domain, Pole, Ratio, over_zero
from symrel.arithmetic.kinds import NumberKind
from symrel.arithmetic.short.graph import Quantity, Term, as_line, below, length_of
from symrel.arithmetic.short.naming import Names, names_for
from symrel.arithmetic.short.quotients import Divider
from symrel.arithmetic.short.record import Record
from symrel.arithmetic.short.shortening import Shortener, too_long_factored
from symrel.arithmetic.short.writing import Writer, check_depth
from symrel.arithmetic.values import Chances, Number, Result, Value
from symrel.arithmetic.where import Where, combined
from symrel.errors import TooLong
from symrel.generics import K
from symrel.size_limits import limits

_MOST_TERMS_TO_TRY_BOTH = 1_500


class ShortForms(Domain):
    """Formulas that are never multiplied out. Floats are computed exactly and rounded last."""

    def __init__(self, values: Iterable[Value], uses_names: bool) -> None:
        self.record = Record(uses_names)
        self._graphs = [self.record.graph]
        self._digits = NumberKind.of(values).digits

    @contextmanager
    def arithmetic(self) -> Iterator[None]:
        try:
            yield
        except RecursionError:
            raise too_long_factored() from None
        finally:
            for graph in self._graphs:
                graph.clear()

    def context(self) -> dict[type, object]:
        return {Record: self.record}

    def lift(self, value: Value) -> Number:
        return self.record.lift(value)

    def lift_pair(self, pair: Chances) -> Chances:
        if not all(isinstance(value, sympy.Expr) for value in pair):
            return super().lift_pair(pair)
        # One is written as 1 minus the other, so that the two are seen to add up to 1.
        shorter, longer = sorted(pair, key=written_length)
        lifted = self.lift(shorter)
        rest = 1 - lifted
        if isinstance(rest, Term) and longer.is_Mul and written_length(longer) <= rest.length:
            self.record.spellings[rest.residue] = longer
        return Chances(lifted, rest) if shorter is pair.failed else Chances(rest, lifted)

    def export(self, number: Number) -> Result:
        return self.results({(): number})[()]

    def divide(self, top: Number, bottom: Number) -> Result:
        return self.export(Ratio(top, bottom))

    def results(self, numbers: Mapping[K, Number]) -> dict[K, Result]:
        write = self._named if self.record.uses_names else self._factored
        given = list(numbers.values())
        return dict(zip(numbers, map(_with_infinities, given, write(given)), strict=True))

    def _shortened(self, numbers: list[Number], is_thorough: bool) -> Iterator[Quantity]:
        parts = [part for x in numbers for part in (x if isinstance(x, Ratio) else [x])]
        shortener = Shortener(self.record, parts, is_thorough)
        self._graphs.append(shortener.graph)
        divider = Divider(shortener)
        for number in numbers:
            top, bottom = number if isinstance(number, Ratio) else (number, 0)
            formula = divider.quotient(top, bottom) if bottom else shortener.copy(top)
            yield shortener.with_named_products(formula)

    def _factored(self, numbers: list[Number]) -> list[sympy.Expr]:
        """Write the numbers in the factored form."""
        formulas, room = [], FACTORS_PER_TERM * limits.terms
        for formula in self._shortened(numbers, is_thorough=True):
            room -= length_of(formula)
            if length_of(formula) > limits.terms or room < 0:
                raise too_long_factored()
            formulas.append(formula)
        check_depth(below(formulas))
        writer = Writer(Names({}, {}, []), self.record.spellings, self._digits)
        return list(map(writer.result, formulas))

    def _named(self, numbers: list[Number]) -> list[sympy.Expr]:
        """Write the numbers in the named form, with one set of definitions for all."""
        # Rewriting every sum may find more, or may undo what the nodes of a diagram share.
        is_small = self.record.graph.size <= _MOST_TERMS_TO_TRY_BOTH
        tries = [list(self._shortened(numbers, x)) for x in (False, True)[: 1 + is_small]]
        formulas, names = min(
            ((formulas, names_for(formulas, self.record.hints)) for formulas in tries),
            key=lambda found: sum(found[1].lengths),
        )
        if max([len(names.terms), *names.lengths]) > limits.terms:
            raise TooLong(
                f"the named formula has too many or too long definitions (limits.terms = "
                f"{limits.terms:,}); give numbers with .given(q=...), or analyse the parts one at "
                "a time"
            )
        writer = Writer(names, self.record.spellings, self._digits)
        definitions = {name: function for function, name in names.functions.items()}
        definitions |= {name: writer.definition(term) for term, name in names.terms.items()}
        exprs = list(map(writer.result, formulas))
        only = formulas[0] if len(formulas) == 1 else None
        if isinstance(only, Term) and (name := names.terms.get(as_line(only)[2])):
            exprs = [exprs[0].xreplace({name: definitions[name]})]  # Not "Q, where Q = ...".
        shared = Definitions(definitions)
        return [
            Where(expr, shared) if isinstance(formula, Term) else expr
            for formula, expr in zip(formulas, exprs, strict=True)
        ]


def _with_infinities(number: Number, expr: sympy.Expr) -> Result:
    if isinstance(number, Ratio) and not number.bottom:
        return over_zero(expr.expr if isinstance(expr, Where) else expr)
    if isinstance(number, Pole):
        return combined(lambda quotient: sympy.sign(quotient) * sympy.oo, expr)
    return expr
