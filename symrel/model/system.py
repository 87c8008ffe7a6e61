"""The system: a structure function, its notation and its data."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from symrel.arithmetic.values import Result
from symrel.diagram import decomposition, polarity
from symrel.display import notebook
from symrel.display.grid import Equation
from symrel.errors import ModelError, TooLarge
from symrel.model.common_cause import CommonCause
from symrel.model.data import Data
from symrel.model.events import Event, failure_formula
from symrel.model.failure_function import FailureFunction
from symrel.model.family import Family
from symrel.model.polynomials import checked_form, probability
from symrel.model.types import as_group
from symrel.names import check_choice, listing, natural_key, natural_order, shown

LOGICS = ("success", "failure")
_MOST_SYMBOLS_UNASKED = 60

notebook.install()


@dataclass(frozen=True, eq=False, repr=False)
class System:
    """An immutable system of independent components, each either working or failed.

    Make one with a builder such as ``series``, ``fails_when`` or ``read``. Its decision
    diagram is built on first use, and shared by the copies that ``given`` returns.

    Attributes
    ----------
    logic
        "success" or "failure". It decides only the notation: whether measures are written in
        p or in q, and whether the G of a Taylor expansion is h or Q.
    form
        "expanded", "factored", "named" or None. It decides only how a formula is written; see
        ``in_form``.
    """

    failure_function: FailureFunction
    logic: str
    given_data: Data = field(default_factory=Data)
    is_rare_event: bool = False
    form: str | None = None
    _function: ClassVar[None] = None

    @property
    def components(self) -> tuple[str, ...]:
        """The names of the components, in natural order."""
        return self.failure_function.components

    def given(
        self,
        *,
        p: Any = None,
        q: Any = None,
        lifetime: Any = None,
        t: Any = None,
        exact: bool | None = None,
    ) -> System:
        """Return a copy with data, which replace any that the same components had.

        Parameters
        ----------
        p, q, lifetime
            Reliabilities, unreliabilities or lifetime laws: one for all, a list in component
            order, or a mapping whose keys are names or tuples of names. A NumPy array is one
            value for all, and gives arrays of results.
        t
            The time at which lifetimes are evaluated. Without it, results are in ``sr.t``.
        exact
            Whether floats are read as the decimals typed. The copy remembers it.

        Examples
        --------
        >>> pumps = sr.parallel("A", "B")
        >>> pumps.given(q="0.1").unreliability()
        1/100
        >>> pumps.given(q={"A": 0.1}).unreliability()
        0.1*q_B
        """
        given = {"p": p, "q": q, "lifetime": lifetime}
        return replace(self, given_data=self.given_data.updated(self.components, given, t, exact))

    def symbolic(self) -> System:
        """Return a copy with no data."""
        return replace(self, given_data=Data())

    def in_logic(self, logic: str) -> System:
        """Return the same system in the notation of "success" or of "failure"."""
        check_choice(logic, LOGICS, "logic")
        return replace(self, logic=logic)

    def in_form(self, form: str | None) -> System:
        """Return a copy whose every formula comes in one form. Its own copies keep the form.

        Parameters
        ----------
        form
            "expanded" multiplies out. "factored" gives one plain expression, nested along the
            modules as a textbook would write it. "named" gives a ``Where``: a short expression
            with the definitions of its names, whose length grows as the decision diagram does.
            None, the default, takes the first of these that stays within ``limits.terms``.

        Returns
        -------
        System
            The same system, with the same data.

        Examples
        --------
        >>> plant = sr.fails_when("a1 & b1 | a2 & b2 | a3 & b3")
        >>> sr.birnbaum(plant.in_form("factored"))["a1"]
        q_b1*(-q_a2*q_b2 + 1)*(-q_a3*q_b3 + 1)
        >>> sr.birnbaum(plant.in_form("named"))["a1"].expr
        q_b1*(1 - Q_{a2,b2})*(1 - Q_{a3,b3})
        """
        return replace(self, form=checked_form(form))

    def rare_event(self) -> System:
        """Return the same model with Q taken as the sum over the prime implicants of failure.

        Examples
        --------
        >>> sr.fails_when("A | B & C").rare_event().unreliability()
        q_A + q_B*q_C
        """
        return replace(self, is_rare_event=True)

    def with_common_cause(
        self, members: Any, *, beta: Any = None, mgl: Any = None, alpha: Any = None, phi: Any = None
    ) -> System:
        """Return the system in which a group of like components can fail from common causes.

        Each member becomes a gate over independent events, one for each subset that holds it:
        ``[A]``, ``[A, B]`` and so on. The members keep their names in ``given``, where they all
        take the same total probability; without one, it is the symbol of the first.

        Parameters
        ----------
        beta
            The share of a member's failures that fail the whole group.
        mgl
            The multiple Greek letters β, γ, ....
        alpha, phi
            The factors for subsets of one, two, ... members.

        Examples
        --------
        >>> pumps = sr.parallel("A", "B").with_common_cause(["A", "B"], beta="0.1")
        >>> pumps.components
        ('[A, B]', '[A]', '[B]')
        >>> pumps.given(q="0.1").unreliability()
        18019/1000000
        """
        names = as_group(members, self.given_data.owners(self.components), "a common-cause group")
        group = CommonCause.of(names, {"beta": beta, "mgl": mgl, "alpha": alpha, "phi": phi})
        for name in set(names).difference(self.components):
            raise ModelError(f"{name!r} is in a common-cause group already")
        for name in set(group.events).intersection(self.components):
            raise ModelError(f"{name!r} names both a component and a common-cause event")
        core = self.failure_function.substituted(group.gates())
        return replace(self, failure_function=core, given_data=self.given_data.with_group(group))

    @property
    def gates(self) -> tuple[str, ...]:
        """The names of the gates, in natural order."""
        return natural_order(self.failure_function.gates)

    @property
    def failure(self) -> Event:
        """The event that the system is failed."""
        return Event(self, self.failure_function.failure)

    def event(self, formula: Any) -> Event:
        """Return the event of a formula, in which a component or a gate means "is failed".

        Examples
        --------
        >>> valves = sr.k_of_n(3, "A", "B", "C", "D").given(q="1/2")
        >>> (valves.failure & valves.event("atleast(2, A, B, C)")).probability()
        1/2
        """
        return Event(self, failure_formula(self, formula))

    def reliability(self, form: str | None = None, separate: bool = True) -> Result:
        """Return h, the probability that the system works, in p.

        Parameters
        ----------
        form
            One of the forms of ``in_form``, in place of the system's own; or "disjoint", a sum
            of products that exclude each other.
        separate
            Whether a non-coherent system keeps p and q apart. Its polynomial is then the
            inclusion-exclusion sum over all prime implicants, with x·x = x and p·q = 0.

        Examples
        --------
        >>> sr.series(1, sr.parallel(2, 3)).reliability("factored")
        p_1*(-(1 - p_2)*(1 - p_3) + 1)
        """
        return probability(self, "success", form, separate)

    def unreliability(self, form: str | None = None, separate: bool = True) -> Result:
        """Return Q, the probability that the system is failed, in q. See ``reliability``.

        Examples
        --------
        >>> sr.fails_when("A & ~B").unreliability()
        p_B*q_A
        >>> sr.fails_when("A & ~B").unreliability(separate=False)
        -q_A*q_B + q_A
        """
        return probability(self, "failure", form, separate)

    @property
    def is_monotone(self) -> bool:
        """Whether no component's failure ever makes a failed system work."""
        return self.failure_function.is_monotone

    @property
    def irrelevant(self) -> tuple[str, ...]:
        """The components whose state never matters."""
        relevant = self.failure_function.structure.relevant
        return tuple(name for name in self.components if name not in relevant)

    @property
    def is_coherent(self) -> bool:
        """Whether the system is monotone, and every component matters."""
        return bool(self.components) and not self.irrelevant and self.is_monotone

    def modules(self) -> tuple[frozenset[str], ...]:
        """Return the groups of components that act on the system as one, from the smallest up.

        Left out are single components, the whole, and groups that overlap another, such as two of
        three components in series. A system of several hundred components gets only the modules
        that its formula shows.

        Examples
        --------
        >>> [sorted(module) for module in sr.from_paths([[1, 2], [1, 3]]).modules()]
        [['2', '3']]
        """
        found = decomposition.modules(self.failure_function.structure)
        return tuple(sorted(found, key=lambda names: (len(names), min(map(natural_key, names)))))

    def dual(self) -> System:
        """Return the system with the structure function 1 - φ(1 - x): cuts become paths."""
        if self.given_data.common_causes:
            raise ModelError("take the dual first, and then apply .with_common_cause()")
        return replace(self, failure_function=self.failure_function.dual)

    def coherent_envelope(self) -> System:
        """Return the monotone system that fails in as few states as can be, these included.

        Examples
        --------
        >>> sr.fails_when("A & B | ~A & C").coherent_envelope().minimal_cuts()
        {{C}, {A, B}}
        """
        return replace(self, failure_function=self.failure_function.envelope)

    def minimal_cuts(self, max_order: int | None = None) -> Family:
        """Return the minimal sets of components whose failure, the rest working, fails the system.

        Those of a non-coherent system are its coherent envelope's.
        """
        return Family(self.failure_function.envelope.prime_sets, max_order)

    def minimal_paths(self, max_order: int | None = None) -> Family:
        """Return the minimal sets of components that, the rest failed, make the system work.

        They are the minimal cuts of the dual.
        """
        return Family(self.failure_function.dual.envelope.prime_sets, max_order)

    def prime_implicants(self, max_order: int | None = None, of: str = "failure") -> Family:
        """Return the minimal sets of p and q symbols that imply failure, whatever the rest do.

        With ``of="success"``, they imply that the system works.

        Examples
        --------
        >>> sr.fails_when("A & B | ~A & C").prime_implicants()
        {{q_A, q_B}, {p_A, q_C}, {q_B, q_C}}
        """
        check_choice(of, LOGICS, "of")
        if of == "failure":
            return Family(self.failure_function.prime_sets, max_order, "qp")
        return Family(self.failure_function.dual.prime_sets, max_order, "pq")

    def _display_(self) -> Equation:
        if self.logic == "failure":
            return Equation("Q", self.unreliability())
        return Equation("h", self.reliability())

    def _repr_png_(self) -> tuple[bytes, dict[str, int]] | None:
        from symrel.drawing.systems import sketch_of  # A convenience that reaches a higher floor.

        try:
            return sketch_of(
                self.failure_function, self.logic, None, _MOST_SYMBOLS_UNASKED
            ).as_png()
        except TooLarge:
            return None

    def __repr__(self) -> str:
        facts = [f"System of {listing(self.components) or 'no components'}", f"{self.logic} logic"]
        facts += [f"data for {len(self.given_data.known)}"] * bool(self.given_data.known)
        facts += ["rare-event sum"] * self.is_rare_event
        facts += [f"{self.form} form"] * bool(self.form)
        return f"<{'; '.join(facts)}>"


def require_monotone(system: System, what: str, noun: str = "system") -> None:
    """Refuse a system that some failure can repair, and name such a component."""
    if not system.is_monotone:
        name = polarity.negated_component(system.failure_function.structure)
        raise ModelError(
            f"{what} needs a coherent {noun}, but {name!r} is negated: its failure can repair "
            f"the {noun}"
        )


def as_system(system: object) -> System:
    """Refuse anything but a system."""
    if not isinstance(system, System):
        raise ModelError(f"expected a System, not {shown(system)}")
    return system
