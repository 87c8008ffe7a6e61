"""How long a formula is, and its value at a point, worked out without symrel's own help."""

import sympy

import symrel as sr


def length(expr, known=None):
    """The number of times that a symbol occurs, in the expression and in its definitions."""
    known = {} if known is None else known
    if isinstance(expr, sr.Where):
        defined = sum(1 + length(x, known) for x in expr.definitions.values())
        return length(expr.expr, known) + defined
    if id(expr) not in known:
        known[id(expr)] = 1 if expr.is_Symbol else sum(length(x, known) for x in expr.args)
    return known[id(expr)]


def value_at(expr, point):
    """Put values into an expression, one definition at a time."""
    if isinstance(expr, sr.Where):
        point = dict(point)
        for name, definition in expr.definitions.items():
            point[name] = definition.xreplace(point)
        expr = expr.expr
    return sympy.S(expr).xreplace(point)


def entries(result):
    """The values of any result, by the keys that lead to them."""
    if not isinstance(result, sr.Table | sr.Columns):
        return {(): result}
    return {(key, *path): x for key in result for path, x in entries(result[key]).items()}
