"""The importance factors of risk analysis. All but one follow from Q and its gradient."""

from collections.abc import Callable
from typing import NamedTuple

from symrel.arithmetic.domains import Ratio
from symrel.arithmetic.series import net
from symrel.arithmetic.values import Number
from symrel.catalogue import Needs
from symrel.diagram.probability import Point, Unreliability
from symrel.display.table import Columns, Table, with_shared_definitions
from symrel.errors import TooLarge
from symrel.measures.fussell_vesely import fussell_vesely_if_quick
from symrel.measures.record import measure
from symrel.model.base import Model
from symrel.model.evaluator import Evaluator


class _Component(NamedTuple):
    """One component's q, p and Birnbaum importance B, and the system's Q."""

    q: Number
    p: Number
    B: Number
    Q: Number

    @property
    def Q_failed(self) -> Number:
        return net(self.Q, self.p * self.B)

    @property
    def Q_working(self) -> Number:
        return net(self.Q, -self.q * self.B)


_DEFINITIONS: dict[str, Callable[[_Component], Number]] = {
    "birnbaum": lambda c: c.B,
    "criticality": lambda c: Ratio(c.q * c.B, c.Q),
    "diagnostic": lambda c: Ratio(c.q * c.Q_failed, c.Q),
    "risk_achievement_worth": lambda c: Ratio(c.Q_failed, c.Q),
    "risk_reduction_worth": lambda c: Ratio(c.Q, c.Q_working),
    "inverse_risk_reduction_worth": lambda c: Ratio(c.Q_working, c.Q),
    "improvement_potential": lambda c: c.q * c.B,
}


def _columns(system: Model, *titles: str) -> Columns:
    """Compute some of the ``_DEFINITIONS`` for every component, all from one gradient."""

    def cells(Q: Unreliability, point: Point, _: object) -> dict[tuple[str, str], Number]:
        value, slopes = Q.gradient(point)
        return {
            (title, name): _DEFINITIONS[title](_Component(q, p, slopes[name], value.failed))
            for name, (q, p) in point.items()
            for title in titles
        }

    return Columns.of_cells(titles, Evaluator(system).run(cells))


def _table(system: Model, title: str) -> Table:
    return _columns(system, title)[title]


@measure(r"\mathrm{CIF}")
def criticality(system: Model) -> Table:
    r"""Return the probability that a component is failed and critical, given a failed system.

    .. math:: \mathrm{CIF}_i = q_i B_i / Q

    In a non-coherent system it takes the sign of :math:`B_i`.

    Parameters
    ----------
    system
        Any model. A ``SurvivalSignature`` gives each type the sum over its members. A ``k_of_n``
        with symbols for k or n gives the value of one component, in place of a table.

    Returns
    -------
    Table
        CIF for each component.

    References
    ----------
    Lambert (1975); Dutuit and Rauzy (2015), section 3.

    Examples
    --------
    >>> sr.criticality(sr.fails_when("A | B & C").given(q="1/2"))["B"]
    1/5
    """
    return _table(system, "criticality")


@measure(r"\mathrm{DIF}", needs=Needs.LINEAR)
def diagnostic(system: Model) -> Table:
    r"""Return the probability that a component is failed, given that the system is.

    .. math:: \mathrm{DIF}_i = q_i \, Q(i \text{ failed}) / Q

    Parameters
    ----------
    system
        Any model but a ``SurvivalSignature``. A ``k_of_n`` with symbols for k or n gives the value
        of one component, in place of a table.

    Returns
    -------
    Table
        DIF for each component.

    References
    ----------
    Dutuit and Rauzy (2015), section 3, where it is called FVM.

    Examples
    --------
    >>> sr.diagnostic(sr.fails_when("A | B & C").given(q="1/2"))["B"]
    3/5
    """
    return _table(system, "diagnostic")


@measure(r"\mathrm{RAW}", needs=Needs.LINEAR, short_name="RAW")
def risk_achievement_worth(system: Model) -> Table:
    r"""Return the factor by which a component's failure raises the unreliability.

    .. math:: \mathrm{RAW}_i = Q(i \text{ failed}) / Q

    Parameters
    ----------
    system
        Any model but a ``SurvivalSignature``. A ``k_of_n`` with symbols for k or n gives the value
        of one component, in place of a table.

    Returns
    -------
    Table
        RAW for each component.

    References
    ----------
    Dutuit and Rauzy (2015), section 3.

    Examples
    --------
    >>> sr.risk_achievement_worth(sr.fails_when("A | B & C").given(q="1/2"))["B"]
    6/5
    """
    return _table(system, "risk_achievement_worth")


@measure(
    r"\mathrm{RRW}",
    needs=Needs.LINEAR,
    variants={"inverse_risk_reduction_worth": r"\mathrm{RRW}^{-1}"},
    short_name="RRW",
)
def risk_reduction_worth(system: Model, inverse: bool = False) -> Table:
    r"""Return the factor by which a perfect component lowers the unreliability.

    .. math:: \mathrm{RRW}_i = Q / Q(i \text{ working})

    It is infinite for a component that is in every cut set.

    Parameters
    ----------
    system
        Any model but a ``SurvivalSignature``. A ``k_of_n`` with symbols for k or n gives the value
        of one component, in place of a table.
    inverse
        Whether to give the reciprocal, which stays finite.

    Returns
    -------
    Table
        RRW for each component.

    References
    ----------
    Dutuit and Rauzy (2015), section 3, whose RRW is the reciprocal.

    Examples
    --------
    >>> sr.risk_reduction_worth(sr.fails_when("A | B & C").given(q="1/2"))["B"]
    5/4
    """
    return _table(system, "inverse_risk_reduction_worth" if inverse else "risk_reduction_worth")


@measure(r"\mathrm{IP}", needs=Needs.LINEAR, short_name="improvement")
def improvement_potential(system: Model) -> Table:
    r"""Return how much a perfect component lowers the unreliability.

    .. math:: \mathrm{IP}_i = Q - Q(i \text{ working}) = q_i B_i

    Parameters
    ----------
    system
        Any model but a ``SurvivalSignature``. A ``k_of_n`` with symbols for k or n gives the value
        of one component, in place of a table.

    Returns
    -------
    Table
        IP for each component.

    References
    ----------
    Szajowski and Średnicka (2020), eq. 9, as the importance for the functioning of the system.

    Examples
    --------
    >>> sr.improvement_potential(sr.fails_when("A | B & C").given(q="1/2"))["B"]
    1/8
    """
    return _table(system, "improvement_potential")


@measure("I", needs=Needs.LINEAR)
def importance(system: Model) -> Columns:
    r"""Return the usual measures side by side.

    .. math:: I_i = (B_i, \mathrm{CIF}_i, \mathrm{DIF}_i, \mathrm{FV}_i,
                     \mathrm{RAW}_i, \mathrm{RRW}_i, \mathrm{IP}_i)

    Fussell-Vesely importance can cost far more than all the others. Where it would, its column is
    left out and a note says so; call ``fussell_vesely`` to spend more on it.

    Parameters
    ----------
    system
        Any model but a ``SurvivalSignature``. A ``k_of_n`` with symbols for k or n gives one table,
        which holds the values of one component. Only a ``System`` has Fussell-Vesely importance.

    Returns
    -------
    Columns
        A column for each measure, under the name of its function, and a row for each component.

    References
    ----------
    Dutuit and Rauzy (2015), section 3; Fussell (1975).

    Examples
    --------
    >>> table = sr.importance(sr.fails_when("A | B & C").given(q="1/2"))
    >>> {title: column["B"] for title, column in table.items()}  # doctest: +NORMALIZE_WHITESPACE
    {'birnbaum': 1/4, 'criticality': 1/5, 'diagnostic': 3/5, 'fussell_vesely': 2/5,
     'risk_achievement_worth': 6/5, 'risk_reduction_worth': 5/4, 'improvement_potential': 1/8}
    """
    titles = [title for title in _DEFINITIONS if not title.startswith("inverse")]
    tables = list(_columns(system, *titles).items())
    left_out = "Fussell-Vesely importance is left out"
    if Needs.STRUCTURE in system.lacks:
        return Columns(dict(tables), note=f"{left_out}: it needs cuts.")
    try:
        tables.insert(3, ("fussell_vesely", fussell_vesely_if_quick(system)))
    except TooLarge:
        return Columns(dict(tables), note=f"{left_out}: it is too costly.")
    return with_shared_definitions(Columns(dict(tables)))
