"""Components that are repaired."""

from typing import ClassVar

from symrel.arithmetic.values import Number
from symrel.laws.written_out import WrittenOut


class Repairable(WrittenOut):
    r"""A component that starts working, and fails and is repaired at constant rates.

    .. math:: A(t) = \frac{\mu + \lambda e^{-(\lambda + \mu) t}}{\lambda + \mu}

    The system's probability of working is then its ``availability``.

    Parameters
    ----------
    failure_rate, repair_rate
        λ and μ.

    Examples
    --------
    >>> pump = sr.series("A").given(lifetime=sr.Repairable(failure_rate=1, repair_rate=9))
    >>> sr.availability(pump)
    9/10 + exp(-10*t)/10
    """

    parameter_symbols: ClassVar = {"failure_rate": "lambda", "repair_rate": "mu"}
    may_be_zero = monotone_in = ("failure_rate", "repair_rate")
    is_repaired = True

    def __init__(self, *, failure_rate: object, repair_rate: object) -> None:
        super().__init__(failure_rate=failure_rate, repair_rate=repair_rate)

    def _derive(self, failure_rate: Number, repair_rate: Number) -> None:
        """Set the probabilities of being down and up in the long run. Both rates may be 0."""
        f, self.rate, self.total = self.f, failure_rate, failure_rate + repair_rate
        self.down = f.if_positive(failure_rate, lambda rate: rate / self.total)
        self.never_changes = 1 - f.if_positive(self.total, lambda _: 1)
        self.up = f.if_positive(repair_rate, lambda rate: rate / self.total) + self.never_changes

    def _survival(self, t: Number) -> Number:
        return self.up + self.down * self.f.exp(-self.total * t)

    def _failure(self, t: Number) -> Number:
        return -self.down * self.f.expm1(-self.total * t)

    def _by_rate(self, t: Number) -> Number:
        def slope(total: Number) -> Number:
            transient = self.f.damped(self.down * t, total * t)
            return self.up * self.f.expm1(-total * t) / total - transient

        return self.f.if_positive(self.total, slope) - self.never_changes * t

    def _steady(self, formula: str) -> Number:
        slope = -self.f.divide(self.up, self.total)
        return {"failure": self.down, "survival": self.up, "by_rate": slope}[formula]
