"""The exponential, Weibull, lognormal and gamma laws."""

from typing import Any, ClassVar

from symrel.arithmetic.functions import Functions
from symrel.arithmetic.values import Number
from symrel.errors import ModelError
from symrel.laws.base import Formulas, Law, TwoMoments


class _Exponential(Formulas):
    def __init__(self, f: Functions, rate: Number = None, mean: Number = None) -> None:
        self.f = f
        self.rate = 1 / mean if rate is None else rate
        self.mean = self.std = self.scale = f.divide(1, rate) if mean is None else mean

    def survival(self, t: Number) -> Number:
        return self.f.exp(-self.rate * t)

    def failure(self, t: Number) -> Number:
        return -self.f.expm1(-self.rate * t)

    def density(self, t: Number) -> Number:
        return self.rate * self.survival(t)

    def repair_gain(self, t: Number) -> Number:
        return self.f.damped(self.rate * t, self.rate * t)

    def by_rate(self, t: Number) -> Number:
        return -t * self.survival(t)

    def by_mean(self, t: Number) -> Number:
        return self.rate * self.repair_gain(t)

    by_scale = by_std = by_mean  # All three are the one parameter.

    def steady(self, formula: str) -> Number:
        fails = self.f.if_positive(self.rate, lambda _: 1)
        return {"failure": fails, "survival": 1 - fails}.get(formula, 0)


class Exponential(Law):
    r"""The law of a constant failure rate, :math:`R(t) = e^{-\lambda t}`.

    Give either ``rate`` or ``mean``, which is 1/rate. The class itself, as a lifetime, gives
    each component a rate :math:`\lambda_i` of its own.

    Examples
    --------
    >>> sr.series(1, 2).given(lifetime=sr.Exponential(mean=4), t=2).reliability()
    exp(-1)
    """

    _FORMULAS = _Exponential
    _SYMBOLS: ClassVar = {"rate": "lambda"}

    def __init__(self, *, rate: Any = None, mean: Any = None) -> None:
        if (rate is None) == (mean is None):
            raise ModelError("Exponential takes either rate= or mean=")
        self._keep(rate=rate, mean=mean)


class _Weibull(TwoMoments):
    def __init__(self, f: Functions, scale: Number, shape: Number, shift: Number) -> None:
        self.f, self.scale, self.shape, self.shift = f, scale, shape, shift

    def hazard(self, t: Number) -> Number:
        """Return the cumulative hazard."""
        return self.f.if_positive(t - self.shift, lambda age: (age / self.scale) ** self.shape)

    def survival(self, t: Number) -> Number:
        return self.f.exp(-self.hazard(t))

    def failure(self, t: Number) -> Number:
        return -self.f.expm1(-self.hazard(t))

    def density(self, t: Number) -> Number:
        def rate(age: Number) -> Number:
            return self.shape / self.scale * (age / self.scale) ** (self.shape - 1)

        return self.f.damped(self.f.if_positive(t - self.shift, rate, or_zero=True), self.hazard(t))

    def repair_gain(self, t: Number) -> Number:
        return self.f.damped(self.hazard(t), self.hazard(t))

    def by_scale(self, t: Number) -> Number:
        return self.shape / self.scale * self.repair_gain(t)

    def by_shape(self, t: Number) -> Number:
        def slope(age: Number) -> Number:
            return (age / self.scale) ** self.shape * self.f.log(age / self.scale)

        return self.f.damped(-self.f.if_positive(t - self.shift, slope), self.hazard(t))

    @property
    def mean(self) -> Number:
        return self.shift + self.scale * self.f.gamma(1 + 1 / self.shape)

    @property
    def std(self) -> Number:
        first, second = (self.f.gamma(1 + n / self.shape) for n in (1, 2))
        return self.scale * self.f.sqrt(second - first**2)

    def jacobian(self) -> tuple[Number, Number, Number, Number]:
        a, b = self.scale, self.shape
        g1, g2 = (self.f.gamma(1 + n / b) for n in (1, 2))
        psi1, psi2 = (self.f.digamma(1 + n / b) for n in (1, 2))
        return g1, -a * g1 * psi1 / b**2, g2 - g1**2, a * (g1**2 * psi1 - g2 * psi2) / b**2

    @property
    def spread(self) -> Number:
        return self.std / self.scale


class Weibull(Law):
    r"""The Weibull law, :math:`R(t) = \exp(-((t - t_0)/\eta)^\beta)` from the time :math:`t_0` on.

    The parameters are ``scale`` :math:`\eta`, ``shape`` :math:`\beta` and ``shift`` :math:`t_0`.
    The class itself, as a lifetime, gives each component a scale and a shape of its own.

    Examples
    --------
    >>> sr.series("A").given(lifetime=sr.Weibull).reliability()
    exp(-(t/eta_A)**beta_A)
    """

    _FORMULAS = _Weibull
    _SYMBOLS: ClassVar = {"scale": "eta", "shape": "beta"}

    def __init__(self, *, scale: Any, shape: Any, shift: Any = 0) -> None:
        if scale is None or shape is None:
            raise ModelError("Weibull takes scale= and shape=")
        self._keep(scale=scale, shape=shape, shift=0 if shift is None else shift)


class _Lognormal(TwoMoments):
    """The scale is the median, exp(mu), and the shape is sigma."""

    def __init__(self, f: Functions, **given: Number) -> None:
        self.f = f
        if "mu" in given:
            self.mu, self.shape = given["mu"], given["sigma"]
            self.mean = f.exp(self.mu + self.shape**2 / 2)
            self.std = self.mean * f.sqrt(f.expm1(self.shape**2))
        else:
            self.mean, self.std = given["mean"], given["std"]
            variance = f.log1p((self.std / self.mean) ** 2)
            self.mu, self.shape = f.log(self.mean) - variance / 2, f.sqrt(variance)
        self.scale = f.exp(self.mu)

    def score(self, t: Number) -> Number:
        return (self.f.log(t) - self.mu) / self.shape

    def bell(self, t: Number) -> Number:
        return self.f.exp(-(self.score(t) ** 2) / 2) / (self.shape * self.f.sqrt(2 * self.f.pi))

    def survival(self, t: Number) -> Number:
        tail = self.f.if_positive(t, lambda t: self.f.erfc(self.score(t) / self.f.sqrt(2)) / 2)
        return tail + (1 - self.f.if_positive(t, lambda _: 1))

    def failure(self, t: Number) -> Number:
        return self.f.if_positive(t, lambda t: self.f.erfc(-self.score(t) / self.f.sqrt(2)) / 2)

    def density(self, t: Number) -> Number:
        return self.f.if_positive(t, lambda t: self.bell(t) / t)

    def by_scale(self, t: Number) -> Number:
        return self.f.if_positive(t, lambda t: self.bell(t) / self.scale)

    def by_shape(self, t: Number) -> Number:
        return self.f.if_positive(t, lambda t: self.bell(t) * self.score(t))

    def jacobian(self) -> tuple[Number, Number, Number, Number]:
        mean, variance, a, b = self.mean, self.std**2, self.scale, self.shape
        return mean / a, mean * b, variance / a, b * (2 * variance + mean**2)

    @property
    def spread(self) -> Number:
        return self.std


class Lognormal(Law):
    r"""The law of a lifetime whose logarithm is normal.

    .. math:: R(t) = \tfrac12 \operatorname{erfc}\frac{\ln t - m}{s \sqrt 2}

    Give ``mu`` m and ``sigma`` s, which belong to the logarithm, or the lifetime's own ``mean``
    and ``std``. For ``sensitivity``, the scale is the median :math:`e^m` and the shape is s.

    Examples
    --------
    >>> sr.series("A").given(lifetime=sr.Lognormal(mu=0, sigma=2), t=1).reliability()
    1/2
    """

    _FORMULAS = _Lognormal
    _SYMBOLS: ClassVar = {"mu": "m", "sigma": "s"}

    def __init__(
        self, *, mu: Any = None, sigma: Any = None, mean: Any = None, std: Any = None
    ) -> None:
        self._keep(mu=mu, sigma=sigma, mean=mean, std=std)
        if set(self.parameters) not in ({"mu", "sigma"}, {"mean", "std"}):
            raise ModelError("Lognormal takes either mu= and sigma=, or mean= and std=")


class _Gamma(TwoMoments):
    def __init__(
        self, f: Functions, shape: Number, scale: Number = None, rate: Number = None
    ) -> None:
        self.f, self.shape = f, shape
        self.scale = 1 / rate if scale is None else scale
        self.rate = 1 / scale if rate is None else rate
        self.mean, self.std = shape * self.scale, f.sqrt(shape) * self.scale

    def survival(self, t: Number) -> Number:
        return self.f.upper_gamma(self.shape, self.rate * t)

    def failure(self, t: Number) -> Number:
        return self.f.lower_gamma(self.shape, self.rate * t)

    def density(self, t: Number) -> Number:
        return self.rate * self.f.gamma_kernel(self.shape - 1, self.shape, self.rate * t)

    def by_scale(self, t: Number) -> Number:
        return self.rate * self.f.gamma_kernel(self.shape, self.shape, self.rate * t)

    def by_rate(self, t: Number) -> Number:
        return -(self.scale**2) * self.by_scale(t)

    def by_shape(self, t: Number) -> Number:
        return self.f.upper_gamma_by_shape(self.shape, self.rate * t)

    def jacobian(self) -> tuple[Number, Number, Number, Number]:
        return self.shape, self.scale, self.shape, self.scale / 2

    @property
    def spread(self) -> Number:
        return self.f.sqrt(self.shape)


class Gamma(Law):
    r"""The gamma law, :math:`R(t) = \Gamma(k, t/\theta) / \Gamma(k)`; Erlang's for a whole k.

    Give the ``shape`` k, and either the ``scale`` :math:`\theta` or the ``rate``, its reciprocal.

    Examples
    --------
    >>> sr.series("A").given(lifetime=sr.Gamma(shape=2, rate=1)).reliability()
    t*exp(-t) + exp(-t)
    """

    _FORMULAS = _Gamma
    _MAY_BE_ZERO = ()
    _SYMBOLS: ClassVar = {"shape": "k", "scale": "theta"}

    def __init__(self, *, shape: Any, scale: Any = None, rate: Any = None) -> None:
        if shape is None or (scale is None) == (rate is None):
            raise ModelError("Gamma takes shape=, and either scale= or rate=")
        self._keep(shape=shape, scale=scale, rate=rate)
