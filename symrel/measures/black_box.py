"""Total-order importance of a function known only by its values."""

import inspect
from collections.abc import Callable, Mapping

import numpy as np

from symrel.arithmetic.domains import Ratio
from symrel.arithmetic.evaluation import evaluate
from symrel.arithmetic.values import Value, as_value
from symrel.display.table import Table
from symrel.errors import ModelError
from symrel.names import by_name, listing, shown


def finite_change(f: Callable[..., Value], before: object, after: object) -> Table:
    r"""Return :math:`D^T` of any function of N inputs, from N + 2 calls.

    .. math:: D^T_i = \frac{f(x^1) - f(x^1 \text{ with } x^0_i)}{f(x^1) - f(x^0)}

    Parameters
    ----------
    f
        The function. It gets the inputs as one mapping or sequence, like ``before``. If it takes
        several arguments, it gets one input in each, by keyword or by position.
    before, after
        The inputs :math:`x^0` and :math:`x^1`: mappings with the same keys, or sequences of one
        length, whose inputs are named 1, 2, ....

    Returns
    -------
    Table
        :math:`D^T` for each input.

    References
    ----------
    Borgonovo (2010), section 6.

    Examples
    --------
    >>> sr.finite_change(lambda x: x["a"] ** 2 * x["b"], {"a": 1, "b": 1}, {"a": 2, "b": 3})
    component  total_order
    a          9/11
    b          8/11
    """
    if not callable(f):
        raise ModelError(f"f must be a function, not {shown(f)}")
    if hasattr(before, "items") != hasattr(after, "items"):
        raise ModelError("before and after must both be mappings, or both be sequences")
    old, new = by_name(before, "before"), by_name(after, "after")
    if different := old.keys() ^ new.keys():
        raise ModelError(f"before and after differ in their inputs: {listing(sorted(different))}")
    call = _caller(f, before, after)
    # A tuple keys the call in which one input stays old, since an input may be named "before".
    outputs: dict[object, Value] = {
        "before": call(old),
        "after": call({name: new[name] for name in old}),
        **{(name,): call({i: old[i] if i == name else new[i] for i in old}) for name in old},
    }
    shares = evaluate(
        lambda y: {i: Ratio(y["after"] - y[i,], y["after"] - y["before"]) for i in old},
        {key: as_value(output, "the value of f") for key, output in outputs.items()},
    )
    return Table(shares, "total_order")


def _caller(f: Callable[..., Value], before: object, after: object) -> Callable[..., Value]:
    """Return a function that passes inputs to f in the form that it takes."""
    keys = [key for key, _ in before.items()] if hasattr(before, "items") else None
    is_spread = _is_spread(f, keys)

    def call(inputs: Mapping[str, Value]) -> Value:
        values = list(inputs.values())
        if keys is not None:
            return f(**inputs) if is_spread else f(dict(zip(keys, values, strict=True)))
        if is_spread:
            return f(*values)
        if isinstance(before, np.ndarray) or isinstance(after, np.ndarray):
            return f(np.array(values))
        return f(tuple(values) if isinstance(before, tuple) else values)

    return call


def _is_spread(f: Callable[..., Value], keys: list[object] | None) -> bool:
    """Tell whether f takes each input as an argument of its own."""
    try:
        signature = inspect.signature(f)
    except (TypeError, ValueError):  # Some built-in functions have none.
        return False
    kinds = [parameter.kind for parameter in signature.parameters.values()]
    if keys is None and kinds[:1] == [inspect.Parameter.VAR_POSITIONAL]:
        return True
    if keys and all(key in signature.parameters for key in keys):
        return True
    try:
        signature.bind(None)
    except TypeError:
        return True
    return False
