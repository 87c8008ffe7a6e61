"""Components that are repaired."""

from typing import Any, ClassVar

from symrel.arithmetic.functions import Functions
from symrel.arithmetic.values import Number
from symrel.errors import ModelError
from symrel.laws.base import Formulas, Law


class _Repairable(Formulas):
    def __init__(self, f: Functions, failure_rate: Number, repair_rate: Number) -> None:
        self.f, self.rate, self.repair_rate = f, failure_rate, repair_rate
        self.total = failure_rate + repair_rate
        self.down = f.if_positive(failure_rate, lambda rate: rate / self.total)
        never_fails = 1 - f.if_positive(self.total, lambda _: 1)
        self.up = f.if_positive(repair_rate, lambda rate: rate / self.total) + never_fails

    def survival(self, t: Number) -> Number:
        return self.up + self.down * self.f.exp(-self.total * t)

    def failure(self, t: Number) -> Number:
        return -self.down * self.f.expm1(-self.total * t)

    def by_rate(self, t: Number) -> Number:
        def slope(total: Number) -> Number:
            return self.up * self.f.expm1(-total * t) / total - self.f.damped(
                self.down * t, total * t
            )

        never_changes = 1 - self.f.if_positive(self.total, lambda _: 1)
        return self.f.if_positive(self.total, slope) - never_changes * t

    def steady(self, formula: str) -> Number:
        slope = -self.f.divide(self.up, self.total)
        return {"failure": self.down, "survival": self.up, "by_rate": slope}[formula]


class Repairable(Law):
    r"""A component that starts working, and fails and is repaired at constant rates.

    .. math:: A(t) = \frac{\mu + \lambda e^{-(\lambda + \mu) t}}{\lambda + \mu}

    The system's probability of working is then its ``availability``.

    Examples
    --------
    >>> pump = sr.series("A").given(lifetime=sr.Repairable(failure_rate=1, repair_rate=9))
    >>> sr.availability(pump)
    9/10 + exp(-10*t)/10
    """

    _FORMULAS = _Repairable
    _SYMBOLS: ClassVar = {"failure_rate": "lambda", "repair_rate": "mu"}

    def __init__(self, *, failure_rate: Any, repair_rate: Any) -> None:
        if failure_rate is None or repair_rate is None:
            raise ModelError("Repairable takes failure_rate= and repair_rate=")
        self._keep(failure_rate=failure_rate, repair_rate=repair_rate)
