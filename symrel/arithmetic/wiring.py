"""SymPy expressions to a circuit, without recursion over long sums or chains of names."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import cast

import sympy

from symrel.arithmetic.circuit import Circuit, Wire


def balanced(operation: Callable[[Wire, Wire], Wire], wires: Sequence[Wire]) -> Wire:
    """Combine wires in pairs, and then the pairs, so that the circuit stays shallow."""
    while len(wires) > 1:
        pairs = list(map(operation, wires[::2], wires[1::2]))
        wires = [*pairs, *wires[2 * len(pairs) :]]
    return wires[0]


class Wiring:
    """Turns expressions into wires: sums, products, quotients, whole powers and numbers.

    A subclass handles symbols and functions, in ``other``.
    """

    def __init__(self) -> None:
        self.circuit = Circuit()
        self.zero, self.one = self.circuit.of(0), self.circuit.of(1)
        self.wires: dict[sympy.Basic, Wire] = {}

    def other(self, expr: sympy.Basic) -> Wire:
        """Return the wire of a symbol or a function."""
        raise NotImplementedError

    def of(self, expr: sympy.Basic) -> Wire:
        """Return the wire of an expression. The names in it must be in ``wires`` already."""
        if (wire := self.wires.get(expr)) is None:
            wire = self.wires[expr] = self._new(expr)
        return wire

    def _new(self, expr: sympy.Basic) -> Wire:
        if expr.is_Add:
            return self._sum(expr.args)
        if expr.is_Mul or _is_whole_power(expr):
            return self._product(sympy.Mul.make_args(expr))
        if expr.is_Rational:
            return self.circuit.of(Fraction(int(expr.p), int(expr.q)))
        if expr.is_Float:  # As in ``subs``, it is the decimal shown: 3 * 0.1 is 0.3.
            return self.circuit.of(Fraction(str(expr)))
        return self.other(expr)

    def _sum(self, terms: Sequence[sympy.Expr]) -> Wire:
        added, subtracted = [], []
        for term in terms:
            if term.is_Mul and term.args[0] is sympy.S.NegativeOne:
                subtracted.append(self._product(term.args[1:]))
            else:
                added.append(self.of(term))
        total = balanced(self.add, added or [self.zero])
        return self.subtract(total, balanced(self.add, subtracted)) if subtracted else total

    def _product(self, factors: Sequence[sympy.Expr]) -> Wire:
        above, below = [], []
        for factor in factors:
            if not _is_whole_power(factor):
                above.append(self.of(factor))
            elif (exponent := int(factor.exp)) > 0:
                above.append(self.power(self.of(factor.base), exponent))
            else:
                below.append((self.of(factor.base), -exponent))
        top = balanced(self.multiply, above or [self.one])
        return self.divide(top, below) if below else top

    def operation(self, kind: str, *operands: Wire) -> Wire:
        """Return the wire of an operation on other wires."""
        return self.circuit.wire(kind, *operands)

    def add(self, x: Wire, y: Wire) -> Wire:
        """Return x + y."""
        return self.operation("add", x, y)

    def subtract(self, x: Wire, y: Wire) -> Wire:
        """Return x - y."""
        return self.operation("sub", x, y)

    def multiply(self, x: Wire, y: Wire) -> Wire:
        """Return x·y."""
        return y if x is self.one else x if y is self.one else self.operation("mul", x, y)

    def divide(self, top: Wire, powers: Sequence[tuple[Wire, int]]) -> Wire:
        """Divide by a product of powers."""
        bottom = balanced(self.multiply, [self.power(*pair) for pair in powers])
        return self.operation("div", top, bottom)

    def power(self, base: Wire, exponent: int) -> Wire:
        """Raise to a positive whole power, by squaring."""
        result = base
        for bit in f"{exponent:b}"[1:]:
            result = self.multiply(result, result)
            if bit == "1":
                result = self.multiply(result, base)
        return result


def _is_whole_power(expr: sympy.Basic) -> bool:
    return bool(expr.is_Pow and expr.exp.is_Integer and expr.exp.p)


def constant_of(wire: Wire) -> Fraction:
    """Return the value of a wire of the kind "constant"."""
    return cast(Fraction, wire.operands[0])
