"""What a family of distributions provides. The defaults suit one with a `shape` and a `scale`.

A family describes u = log(X / scale) at each `spread`, a number that rises as it widens. Fits
search over the spread and the log-scale, and the methods for X itself follow from the same
functions. All take a number or an array. S is the survival function.
"""

import math
from abc import abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, Strict

from engine.core.arrays import Array
from engine.core.schema import Model
from engine.models.distributions.law import Law, LawFamily

Shape = Annotated[float, Strict(), Field(ge=0.01, le=1e6)]
SPREAD, LOG_SCALE = 0, 1


class Distribution(Model):
    title: ClassVar[str]
    """Its name within a sentence."""
    law_family: ClassVar[LawFamily]
    """That of each `law`."""
    constant_hazard_shape: ClassVar[float] = 1
    """The shape at which the hazard is constant. A fit's interval must rule it out."""
    index_at_zero: ClassVar[float | None] = None
    """The power of t by which P(X <= t) vanishes at 0, unless that is the shape."""
    fitted_fields: ClassVar[dict[str, tuple[int, Callable[[float], float]]]] = {
        "shape": (SPREAD, lambda spread: math.exp(-spread)),
        "scale": (LOG_SCALE, np.exp),
    }
    """Each field, as a monotone function of the spread or of the log-scale."""
    spread_limits: ClassVar[tuple[float, float]] = -math.log(1e6), -math.log(0.01)
    largest_log_scale: ClassVar[float] = math.inf
    """An interval of the scale is open if it passes this, in units of the typical value."""
    too_wide: ClassVar[str] = (
        "its likelihood does not fall even at the widest spread that a scenario accepts, so it has "
        "no best fit within that range"
    )
    """Why a fit that runs up to the widest spread is left out."""

    type: str
    if TYPE_CHECKING:
        shape: float = 0
        scale: float = 0

    @staticmethod
    @abstractmethod
    def standard_log_density(u: Array, spread: float) -> Array:
        """The logarithm of the density of u."""

    @staticmethod
    @abstractmethod
    def standard_cumulative_hazard(u: Array, spread: float) -> Array:
        """-log S, accurate where S is near 1 and where it underflows."""

    @staticmethod
    @abstractmethod
    def standard_quantile(p: Array, spread: float) -> Array:
        """The u below which a share p lies."""

    @staticmethod
    def standard_width(spread: float) -> float:
        """The change of u that the distribution notices."""
        return math.exp(spread)

    @staticmethod
    @abstractmethod
    def draw(parameters: Any, random: np.random.Generator, size: int | None) -> Any:
        """Random values, from `draw_parameters`. numba compiles it for no `size`: make no array."""

    @abstractmethod
    def expectation(self) -> float:
        """E[X]."""

    @abstractmethod
    def mean_share(self, t: Array, above: bool) -> Array:
        """The share of E[X] that comes from values below t, or from those above it."""

    @abstractmethod
    def law(self, log_factor: float = 0, power: float = 1) -> Law:
        """The law of exp(`log_factor`) X^`power`, for a power of 1 or a negative one."""

    def spread_and_scale(self) -> tuple[float, float]:
        return -math.log(self.shape), self.scale

    def hazard_trend(self) -> Literal["rising", "constant", "falling", "humped"]:
        """How the hazard moves with age. A humped one rises and then falls."""
        return "rising" if self.shape > 1 else "constant" if self.shape == 1 else "falling"

    def tail_index(self) -> float:
        """The moments of X are finite below this order."""
        return math.inf

    def draw_parameters(self) -> tuple[float, ...]:
        return tuple(value for field, value in self if field != "type")

    def wears_out(self) -> bool:
        """Whether the hazard rises at any age."""
        return self.hazard_trend() in ("rising", "humped")

    def sample(self, random: np.random.Generator, size: int) -> Array:
        return self.draw(self.draw_parameters(), random, size)

    def cumulative_hazard(self, t: ArrayLike) -> Array:
        return self._standard(self.standard_cumulative_hazard, t)

    def hazard(self, t: Array) -> Array:
        return np.exp(self._standard(self.standard_log_density, t) + self.cumulative_hazard(t)) / t

    def survival(self, t: ArrayLike) -> Array:
        return np.exp(-self.cumulative_hazard(t))

    def cdf(self, t: ArrayLike) -> Array:
        return -np.expm1(-self.cumulative_hazard(t))

    @np.errstate(divide="ignore", over="ignore")
    def quantile(self, p: ArrayLike) -> Array:
        spread, scale = self.spread_and_scale()
        return scale * np.exp(self.standard_quantile(np.maximum(p, 0.0), spread))

    def limited_mean(self, t: ArrayLike) -> Array:
        """E[min(X, t)], the integral of S up to t."""
        t = np.maximum(t, 0.0)
        return self.expectation() * self.mean_share(t, above=False) + t * self.survival(t)

    def excess_mean(self, t: ArrayLike) -> Array:
        """E[max(X - t, 0)], the rest of that integral."""
        t = np.maximum(t, 0.0)
        tail = self.expectation() * self.mean_share(t, above=True)
        return np.maximum(tail - t * self.survival(t), 0.0)

    @np.errstate(divide="ignore", over="ignore", invalid="ignore")
    def _standard(self, function: Callable[[Array, float], Array], t: ArrayLike) -> Array:
        spread, scale = self.spread_and_scale()
        return function(np.log(np.maximum(t, 0.0) / scale), spread)
