"""The Gompertz distribution: a hazard that grows exponentially with age.

With c the shape, Y = X / scale has the cumulative hazard H(y) = c (exp(y) - 1), so that
Y = log(1 + V / c) for a standard exponential V. A small shape makes it narrow, near y = -log c, and
as the shape grows it tends to an exponential. Partial moments of Y have no closed form: they are
integrated over y up to where H is `_SPLIT`, and over V beyond.
"""

import math
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field, Strict
from scipy import special

from engine.core.arrays import Array
from engine.core.jitable import jitable
from engine.core.schema import Positive
from engine.models.distributions.base import LOG_SCALE, SPREAD, Distribution
from engine.models.distributions.law import LARGEST_HAZARD, NEGLIGIBLE, WIDEST, Law, LawFamily

_MOST_SHAPE = 1e6
_SPLIT = 3.0
# This far below any y, the density has fallen too low to count.
_DEPTH = 40.0
_roots, _weights = special.roots_sh_legendre(56)
# On [0, 1], crowded toward 0, where a negative power of y is singular.
_NEAR_NODES, _NEAR_WEIGHTS = _roots**4 * (4 - 3 * _roots), _weights * _roots**3 * (16 - 15 * _roots)
_FAR_NODES, _FAR_WEIGHTS = (part[:16].copy() for part in special.roots_laguerre(24))


def _log_shape(spread: float) -> float:
    # Past the cap it is an exponential to the last digit.
    return min(math.sinh(spread), 40.0)


def _spread(shape: float) -> float:
    return math.asinh(math.log(shape))


@jitable
def _cumulative_hazard(log_shape: float, y: Any) -> Any:
    """H(y), in a form that overflows only if H does."""
    return np.exp(log_shape + y) * -np.expm1(-y)


@jitable
def _moment_below(shape: float, power: float, y: Any) -> Any:
    """E[Y^power; Y <= y], where H(y) is at most `_SPLIT`."""
    # The density at 0 is integrated exactly, which leaves no pole for the rule.
    total, length = shape * y ** (power + 1) / (power + 1), np.minimum(y, _DEPTH)
    for j in range(len(_NEAR_NODES)):
        at = y - length + length * _NEAR_NODES[j]
        excess = shape * np.expm1(at - shape * np.expm1(at))
        total = total + _NEAR_WEIGHTS[j] * length * excess * (at + 1e-300) ** power
    return total


@jitable
def _moment_above(shape: float, power: float, hazard: Any) -> Any:
    """E[Y^power; H(Y) > hazard], for a hazard of at least `_SPLIT`."""
    total, start = 0.0, np.minimum(hazard, 1000.0)
    for j in range(len(_FAR_NODES)):
        total = total + _FAR_WEIGHTS[j] * np.log1p((start + _FAR_NODES[j]) / shape) ** power
    return total * np.exp(-hazard)


def _moment(shape: float, power: float) -> float:
    below = _moment_below(shape, power, math.log1p(_SPLIT / shape))
    return float(below + _moment_above(shape, power, _SPLIT))


# In a `Law`, Z = log Y, and the constant is log c.
@jitable
def _hazard_at(law: Law, z: float) -> float:
    return min(_cumulative_hazard(law.constant, math.exp(z)), LARGEST_HAZARD)


def _tails(law: Law, z: float) -> tuple[float, float]:
    hazard = _hazard_at(law, z)
    return -math.expm1(-hazard), math.exp(-hazard)


def _mean_shares(law: Law, z: float) -> tuple[float, float]:
    hazard, moment = _hazard_at(law, z), math.exp(law.log_mean - law.location)
    if hazard > _SPLIT:
        above = _moment_above(law.shape, law.power, hazard) / moment
        return 1 - above, above
    below = _moment_below(law.shape, law.power, math.exp(z)) / moment
    return below, 1 - below


def _density(law: Law, z: float) -> float:
    hazard = _hazard_at(law, z)
    return math.exp(z + math.log(law.shape + hazard) - hazard)


def _reach(law: Law, score: float) -> float:
    # H grows by a factor e with each unit of y, until it is capped.
    y = math.exp(law.centre + score * law.width - law.location)
    log_hazard = law.constant + y
    units = 1.5 + min(0.4 * max(log_hazard - 4, 0.0), 6.0) + max(log_hazard - 400, 0.0) / 2
    return min(units / y, law.width * (1.5 + 0.4 * score))


class Gompertz(Distribution):
    """Gompertz distribution: P(X > t) = exp(-shape × (exp(t / scale) - 1))."""

    title = "Gompertz"
    law_family = LawFamily(_tails, _mean_shares, _density, _hazard_at, _reach)
    constant_hazard_shape = math.inf
    index_at_zero = 1
    fitted_fields: ClassVar = {
        "shape": (SPREAD, lambda spread: np.exp(_log_shape(spread))),
        "scale": (LOG_SCALE, np.exp),
    }
    # The lower lies past the least shape, so that a fit can say that its shape is out of range.
    spread_limits = -9, _spread(_MOST_SHAPE)
    largest_log_scale = 20
    too_wide = (
        "its hazard always rises with age, and the records suit a constant or falling one, so it "
        "has no best fit"
    )

    type: Literal["gompertz"] = "gompertz"
    """The family."""
    shape: Annotated[float, Strict(), Field(ge=1e-300, le=_MOST_SHAPE)]
    """A new unit's hazard times `scale`, often far below 0.01. Smaller is narrower. No unit."""
    scale: Positive
    """The age over which the hazard grows by a factor e. In the unit of the quantity."""

    @staticmethod
    def standard_log_density(u: Array, spread: float) -> Array:
        log_shape, y = _log_shape(spread), np.exp(u)
        return u + log_shape + y - _cumulative_hazard(log_shape, y)

    @staticmethod
    def standard_cumulative_hazard(u: Array, spread: float) -> Array:
        return _cumulative_hazard(_log_shape(spread), np.exp(u))

    @staticmethod
    def standard_quantile(p: Array, spread: float) -> Array:
        return np.log(np.logaddexp(0, np.log(-np.log1p(-p)) - _log_shape(spread)))

    @staticmethod
    def standard_width(spread: float) -> float:
        return 1 / max(-_log_shape(spread), 1)

    @staticmethod
    def draw(parameters: Any, random: np.random.Generator, size: int | None) -> Any:
        return parameters[1] * np.log1p(random.exponential(1.0, size) / parameters[0])

    def expectation(self) -> float:
        return self.scale * _moment(self.shape, 1.0)

    def mean_share(self, t: Array, above: bool) -> Array:
        hazard, split = self.cumulative_hazard(t), math.log1p(_SPLIT / self.shape)
        near = _moment_below(self.shape, 1.0, np.minimum(t / self.scale, split))
        far = _moment_above(self.shape, 1.0, np.maximum(hazard, _SPLIT))
        share = np.where(hazard > _SPLIT, far, near) / _moment(self.shape, 1.0)
        return np.where((hazard > _SPLIT) == above, share, 1 - share)

    def law(self, log_factor: float = 0, power: float = 1) -> Law:
        shape, location = self.shape, log_factor + power * math.log(self.scale)

        def log_time(hazard: float) -> float:
            return location + power * math.log(math.log1p(hazard / shape))

        log_mean = location + math.log(_moment(shape, power)) if power > -1 else math.inf
        # The slope of log H against log y, which keeps rising, near the end of most lives.
        slope = math.log1p(_SPLIT / shape) * (1 + shape / _SPLIT)
        earliest = log_time(NEGLIGIBLE if power > 0 else -math.log(NEGLIGIBLE))
        outline = log_mean, log_time(1), min(abs(power) / slope, WIDEST), earliest
        return Law(self.law_family, location, power, shape, math.log(shape), *outline)

    def spread_and_scale(self) -> tuple[float, float]:
        return _spread(self.shape), self.scale

    def hazard_trend(self) -> Literal["rising"]:
        return "rising"
