"""Expressions compiled to run on arrays, with as many digits as each sample needs."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np
import sympy
from numpy.typing import NDArray
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from symrel.arithmetic.arrays import binders
from symrel.arithmetic.arrays.double_double import DoubleDouble, WithExactZeros
from symrel.arithmetic.arrays.precisions import LongDecimals, Precision
from symrel.arithmetic.arrays.schedule import Argument, Schedule
from symrel.arithmetic.arrays.special import SPECIALS, Special, through_sympy
from symrel.arithmetic.bounded import TOLERANCE
from symrel.arithmetic.circuit import Wire
from symrel.arithmetic.values import Floats
from symrel.arithmetic.where import Where, separated, shared_definitions
from symrel.arithmetic.wiring import Wiring
from symrel.errors import ModelError
from symrel.garbage_collection import without_garbage_collection
from symrel.names import shown

_NEGLIGIBLE = 1e-316  # Floats this small have fewer than nine digits anyway.
_SAMPLES_WORTH_PRUNING = 100
_OVER_ZERO: Mapping[sympy.Basic, int] = {sympy.oo: 1, sympy.zoo: 1, -sympy.oo: -1, sympy.nan: 0}
"""Each of these is the given number divided by zero."""

_PRECISIONS = (
    Precision(),
    DoubleDouble(),
    WithExactZeros(),
    LongDecimals(76),
    LongDecimals(380),
    LongDecimals(1_000, is_last=True),
)
"""From the fastest to the most accurate. A sample moves on until its error is small enough."""


class Compiled:
    """A function from the values of some symbols to those of some expressions."""

    @without_garbage_collection()
    def __init__(self, symbols: Sequence[sympy.Symbol | str], exprs: Sequence[sympy.Expr]) -> None:
        """Compile. A string stands for every symbol of that name."""
        wiring = _NumericWiring(symbols)
        self._outputs = wiring.of_results(exprs)
        self._inputs, self._specials = list(wiring.inputs.values()), wiring.specials
        self.schedule = Schedule(self._inputs, self._outputs, self._specials)

    def __call__(self, arguments: Sequence[Argument], count: int) -> Floats:
        """Return a row for each expression, and a column for each of ``count`` samples."""
        results = np.empty((len(self._outputs), count))
        is_open = np.ones(results.shape, bool)
        schedule, rows = self.schedule, np.arange(len(results))
        for precision in _PRECISIONS:
            if not is_open.any():
                break
            samples = np.flatnonzero(is_open.any(axis=0))
            open_rows = np.flatnonzero(is_open.any(axis=1))
            is_long = len(samples) > _SAMPLES_WORTH_PRUNING or isinstance(precision, LongDecimals)
            if is_long and 2 * len(open_rows) < len(rows):
                rows = open_rows
                schedule = Schedule(self._inputs, [self._outputs[n] for n in rows], self._specials)
            with precision.active():
                for block, planes in schedule.run(precision, arguments, samples):
                    cells = np.ix_(rows, block)
                    values, errors = (np.asarray(plane, float) for plane in planes[:2])
                    results[cells] = np.where(is_open[cells], values, results[cells])
                    is_open[cells] &= ~_is_settled(values, errors)
                    if precision is _PRECISIONS[0] and _is_mostly_open(is_open[cells]):
                        break  # Nearly all would be done twice, so the rest skip plain floats.
        results += 0.0  # This turns -0 into 0.
        return results


def _is_mostly_open(is_open: NDArray[np.bool_]) -> bool:
    return bool(is_open.any(axis=0).mean() > 0.8 and is_open.any(axis=1).mean() >= 0.5)


def _is_settled(values: Floats, errors: Floats) -> NDArray[np.bool_]:
    """Tell which values are accurate enough to be returned."""
    with np.errstate(all="ignore"):
        is_accurate = (errors <= TOLERANCE * abs(values)) & (errors < math.inf)
    return is_accurate | (errors < _NEGLIGIBLE)


class _NumericWiring(Wiring):
    """Adds the wires "input" and "choose", and one kind for each special function."""

    def __init__(self, symbols: Sequence[sympy.Symbol | str]) -> None:
        super().__init__()
        self.inputs = {symbol: self.circuit.input(n) for n, symbol in enumerate(symbols)}
        self.specials: dict[str, Special] = dict(SPECIALS)

    def of_results(self, exprs: Sequence[sympy.Expr]) -> list[Wire]:
        """Make the wires of results, one set of definitions at a time, so that no names clash."""
        groups = defaultdict(list)
        for place, expr in enumerate(exprs):
            groups[shared_definitions(expr) if isinstance(expr, Where) else None].append(place)
        outputs: dict[int, Wire] = {}
        for places in groups.values():
            plain, definitions = separated([exprs[place] for place in places])
            self.wires = {}
            for name, value in definitions.items():
                self.wires[name] = self.of(value)
            outputs.update(zip(places, map(self.of, plain), strict=True))
        return [outputs[place] for place in range(len(exprs))]

    def other(self, expr: sympy.Basic) -> Wire:
        kind = type(expr).__name__
        if expr.is_Symbol:
            return self._input(expr)
        if isinstance(expr, Where):
            return self.of(expr.doit())
        if isinstance(expr, AppliedUndef):
            raise ModelError(f"{shown(expr)} is an undefined function, so it has no values")
        if expr in _OVER_ZERO:
            return self.divide(self.circuit.of(_OVER_ZERO[expr]), [(self.zero, 1)])
        if isinstance(expr, sympy.Piecewise):
            result = self.of(sympy.nan)
            for value, condition in reversed(expr.args):
                result = self._choice(condition, self.of(value), result)
            return result
        if kind in ("Max", "Min"):
            return reduce(lambda x, y: self.circuit.wire(kind, x, y), map(self.of, expr.args))
        if kind in SPECIALS:
            return self.circuit.wire(kind, *map(self.of, expr.args))
        return self._whole(expr)

    def _input(self, symbol: sympy.Symbol) -> Wire:
        by_name = None if symbol.is_Dummy else self.inputs.get(symbol.name)
        if (wire := self.inputs.get(symbol, by_name)) is None:
            raise ModelError(f"the result holds {symbol}, which is not among the symbols")
        return wire

    def _choice(self, condition: Boolean, x: Wire, y: Wire) -> Wire:
        """Return a wire that is x where a condition holds, and y elsewhere."""
        if condition in (sympy.true, sympy.false):
            return x if condition else y
        if isinstance(condition, sympy.And):
            return reduce(lambda rest, part: self._choice(part, rest, y), condition.args, x)
        if isinstance(condition, sympy.Or):
            return reduce(lambda rest, part: self._choice(part, x, rest), condition.args, y)
        if isinstance(condition, sympy.Not | sympy.ITE):
            return self._choice(condition.to_nnf(), x, y)
        if not isinstance(condition, sympy.Rel):
            raise ModelError(f"the condition {shown(condition)} is no comparison of numbers")
        left, right = map(self.of, condition.args)
        if condition.rel_op in ("<", ">="):
            left, right = right, left
        gap = self.subtract(left, right)
        if condition.rel_op in ("==", "!="):
            gap = self.circuit.wire("Abs", gap)
        is_strict = condition.rel_op in ("<", ">", "!=")
        return self.circuit.wire("choose", gap, *((x, y) if is_strict else (y, x)))

    def _whole(self, expr: sympy.Expr) -> Wire:
        """Treat an integral, a sum or a rare function as one function of its free symbols."""
        if expr.is_number and expr.is_extended_real is False:
            raise ModelError(f"the result holds {shown(expr)}, which is not real")
        symbols = sorted(expr.free_symbols, key=sympy.default_sort_key)
        if isinstance(expr, sympy.Integral):
            special = binders.integral(expr, symbols, Compiled)
        elif isinstance(expr, sympy.Sum) and not expr.limits[-1].has(sympy.oo, -sympy.oo):
            special = binders.total(expr, symbols, Compiled)
        else:
            special = through_sympy(expr, symbols)
        kind = f"formula {len(self.specials)}"
        if symbols:
            self.specials[kind] = special
            return self.circuit.wire(kind, *map(self.of, symbols))
        # An operation needs an operand, so a constant such as π gets one that it ignores.
        self.specials[kind] = special._replace(precise=lambda _: special.precise())
        return self.circuit.wire(kind, self.one)
