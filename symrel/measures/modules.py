"""The importance of a module: a group of components that acts on the system as one."""

from dataclasses import replace

from symrel.arithmetic.evaluation import reshaped
from symrel.arithmetic.functions import sum_of
from symrel.arithmetic.values import Result
from symrel.catalogue import Needs
from symrel.diagram.sets import Sets
from symrel.display.table import Columns, Table, with_shared_definitions
from symrel.errors import ModelError
from symrel.logic.formula import variables
from symrel.measures.birnbaum import birnbaum
from symrel.measures.gates import group_importance
from symrel.measures.lifetime.shares import barlow_proschan
from symrel.measures.record import measure
from symrel.model.failure_function import FailureFunction
from symrel.model.system import System
from symrel.model.types import Group, as_group
from symrel.names import check_choice, listing


@measure("B_M", needs=Needs.STRUCTURE | Needs.MONOTONE)
def module_importance(system: System, members: object, measure: str = "birnbaum") -> Result:
    r"""Return the importance of a module M, by Birnbaum or by Barlow and Proschan.

    .. math:: B_M = h(1^M, p) - h(0^M, p), \qquad I^{BP}_M = \sum_{i \in M} I^{BP}_i

    Parameters
    ----------
    system
        A coherent ``System``. No other kind of model has the structure function that this needs.
    members
        The module: a list of its components' names, or the name of a gate.
    measure
        "birnbaum" or "barlow_proschan".

    Returns
    -------
    Expression, float or array
        The importance of the module as a whole.

    References
    ----------
    Szajowski and Średnicka (2020), eqs. 27 and 30.

    Examples
    --------
    >>> sr.module_importance(sr.series("A", sr.parallel("B", "C")), ["B", "C"])
    p_A
    """
    check_choice(measure, ("birnbaum", "barlow_proschan"), "measure")
    names, _ = _module(system, members)
    if measure == "birnbaum":
        return group_importance(system, names)["birnbaum"]
    shares = barlow_proschan(system)
    return reshaped({(): sum_of([shares[name] for name in names])}, system.form)[()]


@measure(
    "B",
    needs=Needs.STRUCTURE | Needs.MONOTONE,
    variants={"module": "B_M", "within": r"B_{i \mid M}"},
)
def chain_rule(system: System, members: object) -> Columns:
    r"""Return Birnbaum's importance of a module's components as a product of two.

    .. math:: B_i = B_M \, B_{i \mid M}

    Parameters
    ----------
    system
        A coherent ``System``. No other kind of model has the structure function that this needs.
    members
        The module: a list of its components' names, or the name of a gate.

    Returns
    -------
    Columns
        A row for each member. "module" is the module's importance for the system, "within" is the
        member's for the module, and "birnbaum" is their product.

    References
    ----------
    Birnbaum (1969); Szajowski and Średnicka (2020), eq. 27.

    Examples
    --------
    >>> sr.chain_rule(sr.series("A", sr.parallel("B", "C")), ["B", "C"])
    component  module  within   birnbaum
    B          p_A     1 - p_C  p_A - p_A*p_C
    C          p_A     1 - p_B  p_A - p_A*p_B
    """
    names, module = _module(system, members)
    columns = {
        "module": dict.fromkeys(names, group_importance(system, names)["birnbaum"]),
        "within": birnbaum(module),
        "birnbaum": birnbaum(system),
    }
    tables = {title: Table({i: x[i] for i in names}, title) for title, x in columns.items()}
    return with_shared_definitions(Columns(tables))


def _module(system: System, members: object) -> tuple[Group, System]:
    """Check that a group is a module, and return it as a system of its own."""
    if isinstance(members, str) and members in system.gates:
        members = variables(system.event(members).failure_function.failure)
    names, s = as_group(members, system.components), system.failure
    if_failed, if_working = s.conditioned(failed=names), s.conditioned(working=names)
    # Fix the other components in any state in which the group is critical. If the group is a
    # module, what remains of the system is that module.
    critical = Sets.disjoint_products((if_failed - if_working).failure_function.structure)
    if (state := next(critical.listed(), None)) is not None:
        failed = {name for name, is_failed in state if is_failed}
        module = s.conditioned(failed, set(system.components) - failed - set(names))
        if s == (module & if_failed) | if_working:
            function = FailureFunction(module.failure_function.failure, names)
            return names, replace(system, failure_function=function)
    raise ModelError(f"{listing(names)} is no module; see .modules(), or use group_importance()")
