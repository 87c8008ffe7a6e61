"""An expression together with the definitions of the names in it."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from types import MappingProxyType
from typing import Any

import mpmath
import sympy
from sympy.printing.printer import Printer

from symrel.arithmetic import rounding, substitution
from symrel.arithmetic.definitions import Definitions, Namer, derivative, symbols_in, written_length
from symrel.arithmetic.domains import over_zero
from symrel.arithmetic.kinds import NumberKind
from symrel.arithmetic.substitution import Replacements
from symrel.arithmetic.values import Result, as_sympy, as_value
from symrel.errors import ModelError, TooLarge
from symrel.names import shown
from symrel.size_limits import limits

Named = dict[sympy.Symbol, sympy.Expr]
"""Names, each with the expression that it stands for."""

OfExpressions = Callable[..., sympy.Expr]

# These bind a variable. A definition that holds that variable cannot be moved outside them.
_BINDERS = (sympy.Integral, sympy.Sum, sympy.Product, sympy.Limit, sympy.Derivative, sympy.Subs)
_MOST_PARTS_OF_A_NUMBER = 60
_MOST_SYMBOLS_TO_SIMPLIFY = 200
_MOST_SYMBOLS_TO_CANCEL = 10
_GUARD_DIGITS = (15, 40, 120, 400, 1_000)


def _arithmetic(operation: OfExpressions, is_reflected: bool = False) -> OfExpressions:
    """Make an operator that keeps the definitions of both operands outside its result."""

    def method(self: Where, other: object) -> sympy.Expr:
        try:
            operand = sympy.sympify(other, strict=True)  # Being strict, it refuses text.
        except sympy.SympifyError:
            return NotImplemented
        if not isinstance(operand, sympy.Expr) or operand.is_Matrix:
            return NotImplemented
        return combined(operation, *((operand, self) if is_reflected else (self, operand)))

    return method


class Where(sympy.Expr):  # type: ignore[misc]
    """A short expression, and the definitions of the names in it: the named form of a result.

    It is a SymPy expression. ``free_symbols``, ``subs``, ``diff``, ``evalf``, arithmetic and
    ``sympy.latex`` work without writing it out, and ``doit`` writes it out. The names are bound,
    as the variable of an integral is: ``subs`` does not reach them, and one that would clash with
    another symbol is renamed.

    Parameters
    ----------
    expr
        The expression.
    definitions
        A mapping from symbols to expressions, each of which may use the symbols before it.

    Examples
    --------
    >>> tree = sr.fails_when("power | valves", gates={"valves": "A & B"}).in_form("named")
    >>> Q = tree.unreliability()
    >>> Q.expr
    -(1 - Q_valves)*(1 - q_power) + 1
    >>> dict(Q.definitions)
    {Q_valves: q_A*q_B}
    >>> Q.diff(sr.q("power"))
    1 - Q_valves, where Q_valves = q_A*q_B
    >>> Q.subs({sr.q("A"): "1/2", sr.q("B"): "1/2", sr.q("power"): 0})
    1/4
    """

    __slots__ = ("_expr", "_shared", "_used")

    _expr: sympy.Expr
    _shared: Definitions
    _used: tuple[Named, set[sympy.Symbol]] | None

    is_commutative = True
    _op_priority = 10.005  # Above that of other expressions, so that x * where comes here.

    def __new__(cls, expr: object, *definitions: object) -> Where:
        """Make one from a mapping, as users do, or from pairs, as SymPy does.

        symrel itself passes one ``Definitions``, which all entries of a table share. Each entry
        picks out the definitions that it uses only when it is asked for them.
        """
        only = definitions[0] if len(definitions) == 1 else None
        if not isinstance(only, Definitions):  # Those of a table are known to be sound.
            pairs = list(only.items() if isinstance(only, Mapping) else definitions)
            expr, only = _as_expr(expr), _checked(pairs)
        where: Where = object.__new__(cls)
        where._assumptions, where._mhash = cls.default_assumptions, None
        where._expr, where._shared, where._used = expr, only, None
        return where

    def __getnewargs__(self) -> tuple[sympy.Expr, Definitions]:
        return self._expr, self._shared

    def _own(self) -> tuple[Named, set[sympy.Symbol]]:
        """Return the definitions that this expression uses, and its free symbols."""
        if self._used is None:
            self._used = self._shared.used_by([self._expr])
        return self._used

    @property
    def expr(self) -> sympy.Expr:
        """The expression, in the names."""
        return self._expr

    @property
    def definitions(self) -> Mapping[sympy.Symbol, sympy.Expr]:
        """What each name stands for. A definition uses only the names before it."""
        return MappingProxyType(self._own()[0])

    @property
    def free_symbols(self) -> set[sympy.Symbol]:
        """The symbols that the value depends on. The names are not among them."""
        return set(self._own()[1])

    @property
    def bound_symbols(self) -> list[sympy.Symbol]:
        """The names."""
        return list(self.definitions)

    @property
    def is_number(self) -> bool:
        """Whether no symbol is free."""
        return not self._own()[1]

    @property
    def _args(self) -> tuple[sympy.Basic, ...]:
        pairs = self.definitions.items()
        return self._expr, *(sympy.Basic.__new__(sympy.Tuple, *pair) for pair in pairs)

    def _hashable_content(self) -> tuple[sympy.Basic, ...]:
        return self._expr, *self.definitions, *self.definitions.values()

    __add__, __radd__ = _arithmetic(operator.add), _arithmetic(operator.add, True)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, True)
    __mul__, __rmul__ = _arithmetic(operator.mul), _arithmetic(operator.mul, True)
    __pow__, __rpow__ = _arithmetic(operator.pow), _arithmetic(operator.pow, True)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv), _arithmetic(operator.truediv, True)

    def __neg__(self) -> sympy.Expr:
        return combined(operator.neg, self)

    def doit(self, **hints: object) -> sympy.Expr:
        """Return the plain expression, with every name written out. Integrals stay as they are.

        Parameters
        ----------
        **hints
            Ignored. SymPy passes them.

        Returns
        -------
        sympy.Expr
            An expression without names, which may be far longer.
        """
        if self._length_written_out() > limits.nodes:
            raise TooLarge(
                f"written out, the formula has more than limits.nodes = {limits.nodes:,} symbols; "
                "subs, diff and as_function work on it as it is"
            )
        written: Named = {}
        try:
            for name, value in self.definitions.items():
                written[name] = _written_out(value).xreplace(written)
            return _written_out(self._expr).xreplace(written)
        except RecursionError:
            raise TooLarge("written out, the formula is too deeply nested for SymPy") from None

    def _length_written_out(self) -> int:
        lengths: dict[sympy.Basic, int] = {}
        for name, value in self.definitions.items():
            lengths[name] = written_length(value, lengths)
        return written_length(self._expr, lengths)

    def expand(self, *arguments: object, **hints: object) -> sympy.Expr:
        """Write out every name, and multiply out.

        Parameters
        ----------
        *arguments, **hints
            As in ``sympy.expand``.

        Returns
        -------
        sympy.Expr
            The expanded expression.
        """
        return self.doit().expand(*arguments, **hints)

    def coeff(self, *arguments: object, **options: object) -> sympy.Expr:
        """Write it out, multiply out, and return a coefficient as SymPy's ``coeff`` does.

        Parameters
        ----------
        *arguments, **options
            As in SymPy's ``coeff``.

        Returns
        -------
        sympy.Expr
            The coefficient.
        """
        return self.expand().coeff(*arguments, **options)

    def _eval_nseries(self, x: sympy.Symbol, n: int, logx: object, cdir: int = 0) -> sympy.Expr:
        return self.doit().nseries(x, n=n, logx=logx, cdir=cdir)

    def _eval_as_leading_term(self, x: sympy.Symbol, **options: object) -> sympy.Expr:
        return self.doit().as_leading_term(x, **options)

    def subs(self, *arguments: object, simultaneous: bool = False, **_: object) -> sympy.Expr:
        """Substitute for free symbols, which are found by name. Text is read only as a numeral.

        Parameters
        ----------
        *arguments
            An old and a new value, a mapping from old to new, or a list of pairs.
        simultaneous
            Whether all replacements are made at once, and not one after another.
        **_
            SymPy's other options, which are ignored.

        Returns
        -------
        sympy.Expr
            A ``Where``, or a plain expression if no name is left.
        """
        replacements = substitution.as_replacements(arguments, takes_any_expression=True)
        if simultaneous or all(new.is_number for new in replacements.values()):
            return substituted_in_all([self], replacements)[0]
        result = self
        for old, new in replacements.items():
            (result,) = substituted_in_all([result], {old: new})
        return result

    def _eval_subs(self, old: sympy.Basic, new: sympy.Basic) -> sympy.Expr:
        if not old.free_symbols <= self.free_symbols:
            return self
        return mapped([self], lambda x: x._subs(old, new), new.free_symbols)[0]

    def _xreplace(self, rule: Mapping[object, sympy.Expr]) -> tuple[sympy.Expr, bool]:
        if not hasattr(rule, "items"):  # SymPy's solvers pass a rule that computes its answers.
            return self.doit().xreplace(rule), True
        if self in rule:
            return rule[self], True
        free = self._own()[1]
        own = {
            old: _as_expr(new)
            for old, new in rule.items()
            if isinstance(old, sympy.Expr) and symbols_in(old) <= free
        }
        if not own:
            return self, False
        incoming = set().union(*map(symbols_in, own.values()))
        return mapped([self], lambda x: x.xreplace(own), incoming)[0], True

    def diff(self, *symbols: object, **options: object) -> sympy.Expr:
        """Differentiate by the chain rule. The derivatives of the names get names of their own.

        Parameters
        ----------
        *symbols
            The symbols to differentiate by, as in ``sympy.diff``.
        **options
            As in ``sympy.Derivative``.

        Returns
        -------
        sympy.Expr
            A ``Where``, or a plain expression if no name is left.
        """
        return sympy.Derivative(self, *symbols, **{"evaluate": True, "simplify": False, **options})

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        named, free = self._own()
        namer = Namer(x.name for x in (*named, *free))
        slopes: Named = {symbol: sympy.S.One} if symbol in free else {}
        definitions = dict(named)

        def slope(expr: sympy.Expr) -> sympy.Expr:
            return derivative(expr, lambda x: slopes.get(x, sympy.S.Zero))

        for name, value in named.items():
            slopes[name] = slope(value)
            if len(symbols_in(slopes[name])) > 1:
                short, sign = namer.numbered(), -1 if slopes[name].as_coeff_Mul()[0] < 0 else 1
                definitions[short], slopes[name] = sign * slopes[name], sign * short
        return joined([slope(self._expr)], definitions)[0]

    def evalf(self, n: int = 15, subs: object = None, **_: object) -> sympy.Expr:
        """Evaluate numerically, with as many extra digits as cancellation calls for.

        Parameters
        ----------
        n
            The number of correct digits.
        subs
            A mapping of values to substitute first.
        **_
            SymPy's other options, which are ignored.

        Returns
        -------
        sympy.Expr
            A float, or an expression with rounded numbers if symbols are left.
        """
        exact = substitution.as_replacements([subs or {}], takes_any_expression=True)
        return evaluated(substituted_in_all([self], exact, is_rounded=False), n)[0]

    n = evalf

    def _eval_evalf(self, prec: int) -> sympy.Expr:
        return self.evalf(mpmath.libmp.prec_to_dps(prec) + 1)

    def _eval_simplify(self, **options: object) -> sympy.Expr:
        if self._length_written_out() <= _MOST_SYMBOLS_TO_SIMPLIFY:
            plain = sympy.simplify(self.doit(), **options)
            if written_length(plain) <= written_length(self):
                return plain
        return mapped([self], lambda x: sympy.simplify(x, **options))[0]

    def _equations(self, printer: Printer) -> list[tuple[str, str]]:
        return [(printer._print(k), printer._print(x)) for k, x in self.definitions.items()]

    def _sympystr(self, printer: Printer) -> str:
        equations = ", ".join(map(" = ".join, self._equations(printer)))
        text = str(printer._print(self._expr)) + f", where {equations}" * bool(equations)
        return f"({text})" if printer._print_level > 1 else text

    def _latex(self, printer: Printer) -> str:
        latex = str(printer._print(self._expr))
        if equations := self._equations(printer):
            rows = r" \\ ".join(map(" &= ".join, equations))
            latex += rf", \quad \text{{where}} \quad \begin{{aligned}} {rows} \end{{aligned}}"
        return rf"\left({latex}\right)" if printer._print_level > 1 else latex

    def _pretty(self, printer: Printer) -> object:
        return printer._print(str(self))

    def _pythoncode(self, printer: Printer) -> str:
        return f"({printer._print(self.doit())})"

    _numpycode = _mpmathcode = _lambdacode = _pythoncode  # For ``sympy.lambdify``.
    _ccode = _fcode = _octave = _mcode = _rcode = _julia = _pythoncode


def shared_definitions(where: Where) -> Definitions:
    """Return all the definitions that a ``Where`` was made with, which a whole table may share."""
    return where.__getnewargs__()[1]


def _checked(pairs: list[Any]) -> Definitions:
    """Check pairs of a name and its value, as a user gave them."""
    if not all(isinstance(x, tuple | sympy.Tuple) and len(x) == 2 for x in pairs):
        raise ModelError("Where takes an expression, and a mapping from symbols to expressions")
    named: Named = {}
    undefined = {name for name, _ in pairs}
    for name, value in pairs:
        if not isinstance(name, sympy.Symbol):
            raise ModelError(f"a name in a Where is a SymPy symbol, not {shown(name)}")
        if name in named:
            raise ModelError(f"{name} is defined twice")
        named[name] = _as_expr(value)
        for early in symbols_in(named[name]) & undefined:
            raise ModelError(f"the definition of {name} uses {early}, which must come first")
        undefined.remove(name)
    return Definitions(named)


def _as_expr(x: object) -> sympy.Expr:
    return x if isinstance(x, sympy.Expr) else as_sympy(as_value(x, "a part of a Where"))


def _wheres_in(value: Result, within_integrals: bool) -> Iterator[Where]:
    """Yield each ``Where`` in a value that is not inside another."""
    seen, pending = set(), [value] if isinstance(value, sympy.Basic) else []
    while pending:
        part = pending.pop()
        if isinstance(part, Where):
            yield part
        elif part.args and id(part) not in seen:
            seen.add(id(part))
            pending += part.args if within_integrals or not isinstance(part, _BINDERS) else ()


def _written_out(expr: sympy.Expr) -> sympy.Expr:
    return expr.xreplace({inner: inner.doit() for inner in _wheres_in(expr, True)})


def length_of_all(values: Sequence[Result]) -> int:
    """Count how often a symbol occurs in some values, and in their definitions, each once."""
    exprs, definitions = separated(values, for_display=True)
    parts = (x for x in (*exprs, *definitions.values()) if isinstance(x, sympy.Expr))
    lengths: dict[sympy.Basic, int] = {}
    return len(definitions) + sum(written_length(part, lengths) for part in parts)


def holds_names(value: Result, within_integrals: bool = True) -> bool:
    """Tell whether a value is a ``Where``, or has one inside."""
    return any(True for _ in _wheres_in(value, within_integrals))


def separated(
    values: Sequence[Result], taken: Iterable[sympy.Symbol] = (), for_display: bool = False
) -> tuple[list[Result], Named]:
    """Return the values without their definitions, and all those definitions, each once.

    A name is changed where it clashes with another name, with a free symbol or with a symbol in
    ``taken``. Definitions inside an integral usually stay there, since they may hold its variable.
    With ``for_display`` they come out too, as a book would print them.
    """
    found = [list(_wheres_in(value, for_display)) for value in values]
    groups: dict[Definitions, list[Where]] = {}
    for where in (where for wheres in found for where in wheres):
        groups.setdefault(shared_definitions(where), []).append(where)
    if not groups:
        return list(values), {}
    used = {shared: shared.used_by(x.expr for x in group) for shared, group in groups.items()}
    others = (x for x in values if isinstance(x, sympy.Basic) and not isinstance(x, Where))
    free = set(taken).union(*(own for _, own in used.values()), *map(symbols_in, others))
    namer = Namer(symbol.name for symbol in free)
    definitions: Named = {}
    bare: dict[int, sympy.Expr] = {}
    for shared, group in groups.items():
        renamed = _include(used[shared][0], definitions, namer)
        bare |= {id(where): where.expr.xreplace(renamed) for where in group}
    plain = [
        _replaced(value, bare, for_display) if wheres else value
        for value, wheres in zip(values, found, strict=True)
    ]
    if for_display and any(map(holds_names, (*plain, *definitions.values()))):
        parts, inner = separated([*plain, *definitions.values()], definitions, for_display)
        plain, own = parts[: len(plain)], parts[len(plain) :]
        definitions = inner | dict(zip(definitions, own, strict=True))
    return plain, definitions


def _include(new: Named, definitions: Named, namer: Namer) -> Named:
    """Add definitions to others, and return the names that had to change."""
    name_of = {value: name for name, value in definitions.items()}
    renamed: Named = {}
    for name, given in new.items():
        value = given.xreplace(renamed)
        own = name_of[value] if name_of and value in name_of else namer.like(name)
        definitions[own] = value
        if own != name:
            renamed[name] = own
    return renamed


def _replaced(value: sympy.Basic, bare: dict[int, sympy.Expr], within_integrals: bool) -> Result:
    """Replace each ``Where`` in a value by its bare expression, which is keyed by its id."""
    if isinstance(value, Where):
        return bare[id(value)]
    if not holds_names(value, within_integrals):
        return value
    return value.func(*(_replaced(part, bare, within_integrals) for part in value.args))


def joined(values: Sequence[Result], definitions: Named) -> list[Result]:
    """Undo ``separated``: each value that uses a name becomes a ``Where``."""
    shared = Definitions(definitions)
    used = (symbols_in(x) if isinstance(x, sympy.Expr) else () for x in values)
    pairs = zip(values, map(definitions.keys().isdisjoint, used), strict=True)
    return [x if is_plain else Where(x, shared) for x, is_plain in pairs]


def sharing(values: Sequence[Result]) -> list[Result]:
    """Return the same values, with one set of definitions for all that are a ``Where``."""
    if not any(isinstance(value, Where) for value in values):
        return list(values)
    exprs, definitions = separated(values)
    shared = Definitions(definitions)
    pairs = zip(values, exprs, strict=True)
    return [Where(x, shared) if isinstance(old, Where) else old for old, x in pairs]


def combined(formula: OfExpressions, *operands: sympy.Expr) -> sympy.Expr:
    """Apply a formula to expressions, and keep all their definitions outside the result."""
    exprs, definitions = separated(operands)
    return joined([formula(*exprs)], definitions)[0]


def mapped(
    values: Sequence[Result],
    function: Callable[[sympy.Expr], sympy.Expr],
    incoming: Iterable[sympy.Symbol] = (),
) -> list[Result]:
    """Apply a function to each expression and, once, to each definition.

    ``incoming`` are the symbols that it may bring in. A name that comes to stand for a short
    number, or for one symbol, is written out.
    """
    exprs, definitions = separated(values, incoming)
    written: Named = {}
    kept: Named = {}
    for name, given in definitions.items():
        value = function(given.xreplace(written))
        (written if value.is_Atom or _is_short_number(value) else kept)[name] = value
    results = [function(x.xreplace(written)) if isinstance(x, sympy.Expr) else x for x in exprs]
    return joined(results, kept)


def _is_short_number(value: sympy.Expr) -> bool:
    parts = islice(sympy.preorder_traversal(value), _MOST_PARTS_OF_A_NUMBER, None)
    return bool(value.is_number) and next(parts, None) is None


def substituted_in_all(
    values: Sequence[Result], replacements: Replacements, is_rounded: bool = True
) -> list[Result]:
    """Do as ``substitution.substituted`` for several values, which may share definitions."""
    if is_rounded and not any(map(holds_names, values)):
        return [
            substitution.substituted(x, replacements) if isinstance(x, sympy.Expr) else x
            for x in values
        ]
    exprs, definitions = separated(values)
    parts = [x for x in (*exprs, *definitions.values()) if isinstance(x, sympy.Expr)]
    free = set().union(*map(symbols_in, parts)).difference(definitions)
    given = substitution.matched(replacements, free)
    digits = NumberKind.of([*parts, *given.values()]).digits
    incoming = set().union(*map(symbols_in, given.values()))
    put_in = substitution.exactly(given, digits is not None)
    are_finite = not any(new.is_infinite for new in given.values())

    def without_poles(expr: sympy.Expr) -> sympy.Expr:
        # An infinite definition could vanish in a denominator, and leave a wrong finite value.
        return sympy.nan if (result := put_in(expr)).is_infinite and are_finite else result

    def at_pole(value: sympy.Expr) -> sympy.Expr:
        """Cancel a small formula first. Of a large one, only x/0 can be told."""
        if not holds_names(value):
            return put_in(value)
        if len(value.free_symbols) <= _MOST_SYMBOLS_TO_CANCEL:
            return put_in(sympy.cancel(_written_out(value)))
        halves = [combined(half, value) for half in (sympy.numer, sympy.denom)]
        top, bottom = mapped(halves, without_poles, incoming)
        return over_zero(top) if bottom == 0 and top.is_comparable else sympy.nan

    pairs = zip(values, mapped(values, without_poles, incoming), strict=True)
    results = [at_pole(old) if new is sympy.nan else new for old, new in pairs]
    if digits is None or not is_rounded:
        return results
    return evaluated(results, digits, rounding.rounded)


def evaluated(
    values: Sequence[Result],
    digits: int,
    rounded: Callable[[sympy.Expr, int], sympy.Expr] = lambda expr, digits: expr.evalf(digits),
) -> list[Result]:
    """Round several values to some digits.

    The definitions are computed with more and more extra digits, until the results stop changing.
    """
    exact = list(values)
    results, before = exact, None
    is_numeric = [isinstance(x, Where) and x.is_number for x in exact]
    for extra in _GUARD_DIGITS if any(is_numeric) else ():
        results = mapped(exact, lambda x, extra=extra: rounded(x, digits + extra))  # type: ignore[misc]
        numbers = [rounded(x, digits) for x, flag in zip(results, is_numeric, strict=True) if flag]
        if numbers == before and all(number != 0 for number in numbers):
            break
        before = numbers
    return mapped(results, lambda x: rounded(x, digits))
