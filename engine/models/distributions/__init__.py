"""Distributions of a positive quantity: a life, a delay, a wear rate or one period's wear.

Every method takes a number or an array. With S the survival function, `limited_mean(t)` is
E[min(X, t)], the integral of S up to t, and `excess_mean(t)` is E[max(X - t, 0)], the rest of it.
"""

from abc import abstractmethod
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, Strict
from scipy import special

from engine.core.arrays import Array
from engine.core.jitable import switch
from engine.core.schema import Model, Positive

Shape = Annotated[float, Strict(), Field(ge=0.01, le=1e6)]


def _nonnegative(t: ArrayLike) -> Array:
    return np.maximum(np.asarray(t, dtype=np.float64), 0.0)


class _Distribution(Model):
    @abstractmethod
    def expectation(self) -> float:
        """E[X]."""

    @abstractmethod
    def cumulative_hazard(self, t: ArrayLike) -> Array:
        """-log S(t), accurate where S is near 1 and where it underflows."""

    @abstractmethod
    def quantile(self, p: ArrayLike) -> Array:
        """The t with P(X <= t) = p."""

    @abstractmethod
    def _mean_share(self, t: Array, above: bool) -> Array:
        """The share of E[X] that comes from values below t, or from those above it."""

    def draw_parameters(self) -> tuple[float, ...]:
        return tuple(value for field, value in self if field != "type")

    def survival(self, t: ArrayLike) -> Array:
        return np.exp(-self.cumulative_hazard(t))

    def cdf(self, t: ArrayLike) -> Array:
        return -np.expm1(-self.cumulative_hazard(t))

    def limited_mean(self, t: ArrayLike) -> Array:
        t = _nonnegative(t)
        return self.expectation() * self._mean_share(t, above=False) + t * self.survival(t)

    def excess_mean(self, t: ArrayLike) -> Array:
        t = _nonnegative(t)
        tail = self.expectation() * self._mean_share(t, above=True)
        return np.maximum(tail - t * self.survival(t), 0.0)


def _gamma_share(shape: float, x: Array, above: bool) -> Array:
    return special.gammaincc(shape, x) if above else special.gammainc(shape, x)


class Weibull(_Distribution):
    """Weibull distribution: P(X > t) = exp(-(t / scale)^shape)."""

    type: Literal["weibull"] = "weibull"
    """The family."""
    shape: Shape
    """Above 1 the hazard rises with age; below 1 it falls. No unit."""
    scale: Positive
    """63.2% of values lie below it. In the unit of the quantity."""

    def expectation(self) -> float:
        return self.scale * float(special.gamma(1 + 1 / self.shape))

    def cumulative_hazard(self, t: ArrayLike) -> Array:
        with np.errstate(over="ignore"):
            return (_nonnegative(t) / self.scale) ** self.shape

    def quantile(self, p: ArrayLike) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return self.scale * (-np.log1p(-_nonnegative(p))) ** (1 / self.shape)

    def _mean_share(self, t: Array, above: bool) -> Array:
        return _gamma_share(1 + 1 / self.shape, self.cumulative_hazard(t), above)

    @staticmethod
    def draw(parameters: Any, random: np.random.Generator, size: int | None) -> Any:
        return parameters[1] * random.weibull(parameters[0], size)


class Gamma(_Distribution):
    """Gamma distribution with mean shape × scale."""

    type: Literal["gamma"] = "gamma"
    """The family."""
    shape: Shape
    """Above 1 the hazard rises with age; below 1 it falls. No unit."""
    scale: Positive
    """The mean divided by the shape. In the unit of the quantity."""

    def expectation(self) -> float:
        return self.shape * self.scale

    def cumulative_hazard(self, t: ArrayLike) -> Array:
        a, x = self.shape, _nonnegative(t) / self.scale
        lower, upper = special.gammainc(a, x), special.gammaincc(a, x)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            hazard = np.where(lower < 0.5, -np.log1p(-lower), -np.log(upper))
            underflows = (upper < 1e-280) & np.isfinite(x)
            if not underflows.any():
                return hazard
            # Legendre's continued fraction, which this far out settles in a few terms.
            fraction = np.zeros_like(x)
            for n in range(12, 0, -1):
                fraction = n * (a - n) / (x - a + 2 * n + 1 + fraction)
            far = x - a * np.log(x) + special.gammaln(a) + np.log(x - a + 1 + fraction)
        return np.where(underflows, far, hazard)

    def quantile(self, p: ArrayLike) -> Array:
        return self.scale * special.gammaincinv(self.shape, p)

    def _mean_share(self, t: Array, above: bool) -> Array:
        return _gamma_share(self.shape + 1, t / self.scale, above)

    @staticmethod
    def draw(parameters: Any, random: np.random.Generator, size: int | None) -> Any:
        return random.gamma(parameters[0], parameters[1], size)


class Exponential(_Distribution):
    """Exponential distribution: a constant hazard."""

    type: Literal["exponential"] = "exponential"
    """The family."""
    mean: Positive
    """The mean, in the unit of the quantity."""

    def expectation(self) -> float:
        return self.mean

    def cumulative_hazard(self, t: ArrayLike) -> Array:
        return _nonnegative(t) / self.mean

    def quantile(self, p: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            return -self.mean * np.log1p(-_nonnegative(p))

    def _mean_share(self, t: Array, above: bool) -> Array:
        return _gamma_share(2.0, t / self.mean, above)

    @staticmethod
    def draw(parameters: Any, random: np.random.Generator, size: int | None) -> Any:
        return random.exponential(parameters[0], size)


class Lognormal(_Distribution):
    """Lognormal distribution: the natural logarithm of the quantity is normal."""

    type: Literal["lognormal"] = "lognormal"
    """The family."""
    mu: Annotated[float, Strict(), Field(ge=-69, le=69)]
    """Mean of the logarithm; the median is exp(mu)."""
    sigma: Annotated[float, Strict(), Field(ge=1e-6, le=20)]
    """Standard deviation of the logarithm."""

    def _score(self, t: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            return (np.log(_nonnegative(t)) - self.mu) / self.sigma

    def expectation(self) -> float:
        return float(np.exp(self.mu + self.sigma**2 / 2))

    def cumulative_hazard(self, t: ArrayLike) -> Array:
        return -special.log_ndtr(-self._score(t))

    def quantile(self, p: ArrayLike) -> Array:
        return np.exp(self.mu + self.sigma * special.ndtri(p))

    def _mean_share(self, t: Array, above: bool) -> Array:
        score = self._score(t) - self.sigma
        return special.ndtr(-score if above else score)

    @staticmethod
    def draw(parameters: Any, random: np.random.Generator, size: int | None) -> Any:
        return random.lognormal(parameters[0], parameters[1], size)


Distribution = Annotated[Weibull | Gamma | Exponential | Lognormal, Field(discriminator="type")]
FAMILIES: tuple[Any, ...] = (Weibull, Gamma, Exponential, Lognormal)
draw_from = switch([family.draw for family in FAMILIES])
