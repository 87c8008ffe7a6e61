"""The way from a measure to its derivation."""

import inspect
from collections.abc import Callable
from typing import Any

from symrel.arithmetic.evaluation import in_some_form
from symrel.derivation import changes, importance, lifetimes, polynomials, structural
from symrel.derivation.worksheet import Derivation
from symrel.errors import ModelError
from symrel.model.system import System, as_system
from symrel.names import listing, shown

_FACTORS = (
    "criticality", "diagnostic", "risk_achievement_worth", "risk_reduction_worth",
    "improvement_potential",
)  # fmt: skip
_OWN: list[Callable[..., Derivation]] = [
    polynomials.reliability, polynomials.unreliability,
    importance.birnbaum, importance.fussell_vesely, importance.joint,
    changes.taylor, changes.differential, changes.total_order, changes.total_order_limit,
    structural.shapley, structural.banzhaf, structural.signature, structural.survival_signature,
    lifetimes.mttf, lifetimes.barlow_proschan, lifetimes.sensitivity,
]  # fmt: skip
_DERIVATIONS = {x.__name__: x for x in _OWN} | {x: importance.factor(x) for x in _FACTORS}


def derive(measure: Any, system: System, *names: Any, **options: Any) -> Derivation:
    """Return the worked steps of a measure, for one component or group.

    Each of the ``steps`` has a ``reason``, and an ``expr`` that equals the next one's. The steps
    are shown in symbols for as long as can be, and each ``expr`` has the data put in. They are
    written in the system's form; with none, in the first that is short enough to work through.

    Parameters
    ----------
    measure
        A function such as ``sr.shapley``, ``sr.System.reliability``, or the name of one.
    names
        The component or the group; the pivot of a polynomial; a place or a row of a signature.
    options
        Those of the measure. A polynomial takes ``method="pivotal"``, "inclusion-exclusion" or
        "disjoint", and ``shapley`` takes ``method="counts"`` or "integral".

    Examples
    --------
    >>> sr.derive(sr.birnbaum, sr.series("A", sr.parallel("B", "C")), "B")
    B_B = h(p_B=1) - h(p_B=0)  [Compare the system with the component in its two states.]
        = p_A - p_A*p_C        [Each state leaves a simpler system.]
    """
    name = measure if isinstance(measure, str) else getattr(measure, "__name__", shown(measure))
    if name not in _DERIVATIONS:
        known = listing(sorted(_DERIVATIONS), len(_DERIVATIONS))
        raise ModelError(f"there is no derivation of {name}; choose from {known}")
    derivation = _DERIVATIONS[name]
    try:
        inspect.signature(derivation).bind(as_system(system), *names, **options)
    except TypeError as error:
        raise ModelError(f"the derivation of {name} cannot take these arguments: {error}") from None
    return in_some_form(system.form, lambda x: derivation(system.in_form(x), *names, **options))
