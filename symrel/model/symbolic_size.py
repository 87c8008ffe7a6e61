"""The k-out-of-n system of identical components, where k or n is a symbol."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import sympy

from symrel.arithmetic.values import Chances, as_sympy, common_shape
from symrel.display.grid import Equation, for_notebook
from symrel.errors import ModelError
from symrel.laws.parametric import Exponential
from symrel.model.data import Data
from symrel.model.polynomials import FORMS_OF_A_POLYNOMIAL, checked_form
from symrel.names import as_count

_EACH = "each"


def _power(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    """Raise a probability. Where the exponent is negative, the binomial beside it is 0."""
    return sympy.KroneckerDelta(exponent, 0) if base == 0 else base**exponent


@dataclass(frozen=True, repr=False)
class KOutOfN:
    """What ``k_of_n(k, n=n)`` returns for symbols. ``birnbaum``, ``joint`` and ``mttf`` take it."""

    k: sympy.Expr
    n: sympy.Expr
    given_data: Data = field(default_factory=Data)
    form: str | None = None

    @classmethod
    def _of(cls, k: Any, n: Any) -> KOutOfN:
        k, n = (
            x if getattr(x, "free_symbols", None) else sympy.Integer(as_count(x, name))
            for x, name in ((k, "k"), (n, "n"))
        )
        if (k - n).is_positive:
            raise ModelError(f"k = {k} is greater than the number of parts, n = {n}")
        return cls(k, n)

    def given(
        self, *, p: Any = None, q: Any = None, lifetime: Any = None, t: Any = None
    ) -> KOutOfN:
        """Return a copy with one reliability, unreliability or law for all the components."""
        if lifetime is Exponential:
            lifetime = Exponential(rate=sympy.Symbol("lambda"))
        given = {"p": p, "q": q, "lifetime": lifetime}
        return replace(self, given_data=self.given_data.updated([_EACH], given, t, None))

    def in_form(self, form: str | None) -> KOutOfN:
        """Return a copy with a form. Its formulas are the textbook's, which are short in each."""
        return replace(self, form=checked_form(form))

    def _chances(self, logic: str = "success") -> Chances:
        if not self.given_data.known:
            if {"p", "q"} & {symbol.name for x in (self.k, self.n) for symbol in x.free_symbols}:
                raise ModelError("p and q name the probabilities; call k and n something else")
            p, q = sympy.Symbol("p"), sympy.Symbol("q")
            return Chances(1 - p, p) if logic == "success" else Chances(q, 1 - q)
        pair = self.given_data.point([_EACH], logic)[_EACH]
        if common_shape(list(pair)) is not None:
            raise ModelError("a system of symbolic size takes no arrays")
        return Chances(*map(as_sympy, pair))

    def _index(self, *others: sympy.Expr) -> sympy.Symbol:
        taken = {s.name for x in (self.k, self.n, *others) for s in x.free_symbols}
        name = next((letter for letter in "ijlmr" if letter not in taken), None)
        return sympy.Symbol(name, integer=True) if name else sympy.Dummy("i", integer=True)

    def _binomial_sum(self, logic: str, first: sympy.Expr, last: sympy.Expr) -> sympy.Expr:
        q, p = self._chances(logic)
        i = self._index(q)
        return sympy.Sum(sympy.binomial(self.n, i) * p**i * q ** (self.n - i), (i, first, last))

    def reliability(self, form: str | None = None, separate: bool = True) -> sympy.Expr:
        r"""Return :math:`\sum_{i=k}^n \binom{n}{i} p^i (1 - p)^{n - i}`, whatever the form."""
        checked_form(form, FORMS_OF_A_POLYNOMIAL)
        return self._binomial_sum("success", self.k, self.n)

    def unreliability(self, form: str | None = None, separate: bool = True) -> sympy.Expr:
        r"""Return :math:`\sum_{i=0}^{k-1} \binom{n}{i} (1 - q)^i q^{n - i}`, whatever the form."""
        checked_form(form, FORMS_OF_A_POLYNOMIAL)
        return self._binomial_sum("failure", sympy.S.Zero, self.k - 1)

    def _joint(self, order: int) -> sympy.Expr:
        """Return the alternating sum over how many of the other n - order components work."""
        (q, p), k, n = self._chances(), self.k, self.n
        return sympy.Add(*(
            (-1) ** j * sympy.binomial(order - 1, j) * sympy.binomial(n - order, k - order + j)
            * _power(p, k - order + j) * _power(q, n - k - j)
            for j in range(order)
        ))  # fmt: skip

    def _mttf(self) -> sympy.Expr:
        """Add up the mean waits while n, n - 1, ..., k components work."""
        law = self.given_data.known.get(_EACH)
        if not isinstance(law, Exponential):
            raise ModelError("the MTTF of symbolic size needs .given(lifetime=Exponential(...))")
        mean = as_sympy(law.value_of("mean", False))
        i = self._index(mean)
        return mean * sympy.Sum(1 / i, (i, self.k, self.n))

    def _display_(self) -> Equation:
        return Equation("h", self.reliability())

    def __repr__(self) -> str:
        return f"<{self.k} out of {self.n} identical components>"

    def _repr_latex_(self) -> str:
        return for_notebook(self._display_())
