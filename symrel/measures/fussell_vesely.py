"""Fussell-Vesely importance, exactly: by the union of cut sets, not by their sum."""

from symrel.arithmetic.domains import Ratio
from symrel.arithmetic.values import Number
from symrel.catalogue import Needs
from symrel.diagram import sweep
from symrel.diagram.derived import unions_of_sets
from symrel.diagram.diagram import FALSE, TRUE
from symrel.diagram.probability import Point, Probability, Unreliability, chained
from symrel.display.table import Table
from symrel.errors import TooLarge
from symrel.measures.record import measure
from symrel.model.base import Model
from symrel.model.evaluator import Evaluator
from symrel.size_limits import limits

_QUICK_NODES = 50_000
_QUICK_SHARE = 16  # A sixteenth of limits.nodes is a few seconds' work.


@measure(r"\mathrm{FV}", needs=Needs.STRUCTURE, short_name="FV")
def fussell_vesely(system: Model) -> Table:
    r"""Return the share of the unreliability that comes from a component's minimal cut sets.

    .. math:: \mathrm{FV}_i = P\Bigl(\bigcup_{K \ni i} \{\text{all of } K \text{ failed}\}\Bigr) / Q

    The cut sets of a non-coherent system are those of its coherent envelope, so its values may
    pass 1. Under the rare-event approximation, the union is the sum over the prime implicants
    that hold :math:`q_i`.

    Parameters
    ----------
    system
        A ``System``. No other kind of model has the structure function that this needs.

    Returns
    -------
    Table
        FV for each component.

    References
    ----------
    Fussell (1975). Dutuit and Rauzy (2015) give the name to what is ``diagnostic`` here.

    Examples
    --------
    >>> sr.fussell_vesely(sr.fails_when("A | B & C").given(q="1/2"))["B"]
    2/5
    """
    return _within(system, limits.nodes)


def fussell_vesely_if_quick(system: Model) -> Table:
    """Return ``fussell_vesely``, or raise ``TooLarge`` if that would take more than seconds."""
    if system.failure_function.structure.size > _QUICK_NODES:
        raise TooLarge("the diagram is too large for a quick answer")
    return _within(system, limits.nodes // _QUICK_SHARE)


def _within(system: Model, most_nodes: int) -> Table:
    """Compute the measure, with at most so many nodes in the unions of a part's cut sets."""
    if system.is_rare_event:
        return _by_sum(system)
    core = system.failure_function.envelope
    structure = core.structure
    # An AND or an OR of a part's inputs is a chain, which needs no diagram of unions.
    unions = {}
    for number, (diagram, _) in enumerate(structure.parts):
        if diagram.levels and not (diagram.is_chain_to(TRUE) or diagram.is_chain_to(FALSE)):
            unions[number] = unions_of_sets(core.prime_sets.families[number, True][0], most_nodes)

    def shares(Q: Unreliability, point: Point, _: object) -> dict[str, Number]:
        # A cut set of the system is a cut set of a module, completed by a cut set of its parent
        # that holds the module. So the chances of completion multiply from part to part.
        completions = []
        for number, weights in enumerate(Probability(structure).weights(point)):
            diagram = structure.parts[number].diagram
            if number in unions:
                completions.append([x.failed for x in sweep.chances(unions[number], weights)])
            elif diagram.is_chain_to(FALSE):
                completions.append(sweep.slopes(diagram, weights)[1])
            else:
                completions.append([1] * diagram.levels)
        completed, total = chained(structure, completions), Q.value(point).failed
        return {i: Ratio(q * completed.get(i, 0), total) for i, (q, _) in point.items()}

    nodes = structure.size + sum(map(len, unions.values()))
    return Table(Evaluator(system).run(shares, nodes=nodes), "fussell_vesely")


def _by_sum(system: Model) -> Table:
    """Compute the rare-event form, which sums the sets that hold each q."""

    def shares(_: object, point: Point, __: object) -> dict[str, Number]:
        sets = system.failure_function.prime_sets
        total, slopes = sets.derivatives(lambda x: point[x[0]][not x[1]])
        return {i: Ratio(q * slopes.get((i, True), 0), total) for i, (q, _) in point.items()}

    return Table(Evaluator(system).run(shares), "fussell_vesely")
