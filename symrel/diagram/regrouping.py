"""Split a monotone structure into all its modules, also those that its formula hid."""

from symrel.diagram import decomposition
from symrel.diagram.build import as_formula, build, flat
from symrel.diagram.sets import Sets
from symrel.diagram.structure import Input, Part, Structure
from symrel.logic.formula import Formula, all_of, negation
from symrel.logic.gates import forced
from symrel.names import natural_order

_MOST_COMPONENTS = 40
_MOST_NODES = 400


def regrouped(structure: Structure) -> Structure:
    """Return a small structure split as finely as can be, and a large one as it is."""
    names = structure.relevant
    if not 2 < len(names) <= _MOST_COMPONENTS or structure.size > _MOST_NODES:
        return structure
    modules = sorted(decomposition.modules(structure), key=lambda x: (len(x), natural_order(x)))
    if len(modules) < len(structure.parts):
        return structure
    formula, parts = as_formula(structure), []
    standing_for: dict[str, Input] = {name: name for name in names}
    for module in (*modules, names):
        # Take a state in which one member is critical. Fixing the components outside the module
        # leaves its own function. Fixing the other members lets this one stand for it.
        member = min(module & standing_for.keys())
        state = _critical_state(formula, member)
        diagram, inputs = flat(_fixed(formula, names - module, state))
        parts.append(Part(diagram, tuple(map(standing_for.pop, inputs))))
        standing_for[member] = len(parts) - 1
        formula = _fixed(formula, module - {member}, state)
    return Structure.pruned(parts, True)


def _critical_state(formula: Formula, name: str) -> set[Input]:
    """Return the failed components of a state in which the named one is critical."""
    critical = all_of([forced(formula, [name], True), negation(forced(formula, [name], False))])
    products = Sets.disjoint_products(build(critical))
    return {item for item, truth in next(products.listed()) if truth}


def _fixed(formula: Formula, names: frozenset[str], failed: set[Input]) -> Formula:
    return forced(forced(formula, names & failed, True), names - failed, False)
