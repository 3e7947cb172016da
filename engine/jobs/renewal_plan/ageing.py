"""The chances of failing along an asset's own ages, which need not be whole periods."""

import math

import numpy as np

from engine.core.arrays import Array
from engine.jobs.renewal_plan.kernels.chains import AgeLines
from engine.models.distributions import Distribution

OUTLIVING = 1e-12
"""The share of new assets that outlive the ages that are told apart."""
# Past the horizon, ages are followed in strides of this share of the time gone by: while a new
# asset may well still be alive, and after that.
_FINE_STRIDE, _COARSE_STRIDE, _LIKELY_ALIVE = 1 / 512, 1 / 32, 1e-4
# Past this cumulative hazard, its differences have no digits left.
_HOPELESS = 1e12


def stride_starts(life: Distribution, period: float, periods: int, decay: float) -> Array:
    """In periods from now, until no asset is left or its costs are discounted to nothing."""
    likely, oldest = (life.quantile([1 - _LIKELY_ALIVE, 1 - OUTLIVING]) / period).tolist()
    end = min(oldest, -math.log(OUTLIVING) / decay if decay else math.inf, 1e18)
    later = [0, 1]
    while later[-1] < end:
        share = _FINE_STRIDE if later[-1] < likely else _COARSE_STRIDE
        later.append(later[-1] + max(int(later[-1] * share), 1))
    return np.append(np.arange(periods), periods + np.array(later, float))


def hazards_between(life: Distribution, ages: Array) -> Array:
    """The cumulative hazard from each age to the next, along the last axis."""
    total = np.minimum(life.cumulative_hazard(ages), 2 * _HOPELESS)
    return np.where(total[..., :-1] < _HOPELESS, np.maximum(np.diff(total), 0), _HOPELESS)


def age_lines(
    life: Distribution, ages: Array, starts: Array, period: float, decay: float
) -> tuple[Array, AgeLines]:
    """Also each stride's chance of failing in one of its periods. `decay` is the discount rate per
    period. The hazard is taken as constant within a stride, and the last stride has no end."""
    lengths, grid = np.diff(starts), ages[:, None] + period * starts
    hazard = hazards_between(life, grid) / lengths
    if life.hazard_trend() != "rising":
        # Much of a heavy tail's mean lies past any age that can be followed.
        alive, left = life.survival(grid[:, -2]), life.excess_mean(grid[:, -2])
        np.divide(period * alive, left, out=hazard[:, -1], where=(alive > 1e-200) & (left > 0))
    chances, rate = -np.expm1(-hazard), np.maximum(hazard + decay, 1e-200)
    lengths[-1] = np.inf
    periods, long = np.ones_like(rate), lengths > 1
    periods[:, long] = np.expm1(-rate[:, long] * lengths[long]) / np.expm1(-rate[:, long])
    return chances, AgeLines(chances * periods, periods, np.exp(-rate * lengths))
