"""SymPy expressions in a notebook. SymPy's own printer would stall on a long polynomial."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Any

import sympy

from symrel.arithmetic.where import Where
from symrel.display.grid import MOST_TERMS_ALONE, Equation, for_notebook
from symrel.display.numerals import is_too_long
from symrel.display.printers import Text
from symrel.symbols import take_apart

_NODES_SEARCHED = 500
_KINDS = (
    *(sympy.Add, sympy.Mul, sympy.Pow, sympy.Rational, sympy.Symbol),
    *(sympy.exp, sympy.Piecewise, sympy.Integral, sympy.Sum, Where),
)


def install() -> None:
    """In IPython, print the expressions that hold symrel's symbols, and leave all others alone."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    formatters = shell.display_formatter.formatters if shell else {}
    for kind in _KINDS:
        for medium, show in (("text/latex", _as_latex), ("text/plain", _as_text)):
            if medium in formatters:
                formatters[medium].for_type(kind, partial(show, formatters[medium]))


def _is_ours(expr: sympy.Expr) -> bool:
    if expr.is_Rational:
        return is_too_long(expr) and max(abs(int(expr.p)), int(expr.q)).bit_length() > 10_000
    nodes = islice(sympy.preorder_traversal(expr), _NODES_SEARCHED)
    return any(isinstance(node, Where) or (node.is_Symbol and take_apart(node)) for node in nodes)


def _usual(formatter: Any) -> Callable[..., Any] | None:
    """Return what ``sympy.init_printing`` may have set up."""
    try:
        usual: Callable[..., Any] = formatter.lookup_by_type(sympy.Expr)
    except KeyError:
        return None
    return usual


def _as_latex(formatter: Any, expr: sympy.Expr) -> Any:
    if _is_ours(expr):
        return for_notebook(Equation(None, expr))
    usual = _usual(formatter)
    return usual(expr) if usual else expr._repr_latex_()


def _as_text(formatter: Any, expr: sympy.Expr, printer: Any, cycle: bool) -> None:
    if _is_ours(expr):
        printer.text(Text(most_terms=MOST_TERMS_ALONE).value(expr))
    elif usual := _usual(formatter):
        usual(expr, printer, cycle)
    else:
        printer.text(repr(expr))
