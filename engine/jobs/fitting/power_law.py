"""Fits level = start + rate × time^exponent + error, with a rate drawn for each unit.

It takes two stages, after Lu and Meeker (1993). Least squares within the units gives the exponent,
the size of the normal errors, and each unit's rate with its standard error. The rate's distribution
then maximises the likelihood of those rates with their errors integrated out, so that noise in the
readings is not taken for differences between units.

A unit's start is its reading at age 0 where all such readings agree, and is otherwise fitted.
Either way the likelihood is a density of the gains between readings, as the other families' is.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from engine.core.arrays import Array
from engine.jobs.fitting.likelihood import Ends, Maximum, NoFit, NoSpread, climb, transformed
from engine.jobs.fitting.ranking import Pulse, degradation_fit
from engine.jobs.fitting.readings import Readings
from engine.jobs.fitting.result import DegradationFit
from engine.jobs.fitting.sums import pooled, sum_in_blocks
from engine.models.distributions import BY_NAME, Distribution
from engine.models.distributions.lognormal import LOG_ROOT_TWO_PI
from engine.models.wear.power_law import PowerLaw

_EXPONENT_LIMITS = (math.log(0.01), math.log(100))
_RATE_FAMILIES = [BY_NAME[name] for name in ("weibull", "gamma", "lognormal")]
_FEWEST_UNITS = 3
_MOST_RATES = 500
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_ERROR_EDGES = np.array([-7, -3.5, -1.2, 1.2, 3.5, 7])
_RATE_EDGES = special.ndtr(np.array([-7, -4.5, -2.8, -1, 1, 3.5, 7]))


class _Lines(NamedTuple):
    """Each unit's straight line through its levels against x = scaled age^exponent."""

    x: Array
    """For each reading, less its unit's `centre`."""
    centre: Array
    leverage: Array
    """The sum of squares of x."""
    rates: Array
    residuals: Array


class _Curves:
    """The first stage: one exponent, and a line for each unit."""

    def __init__(self, wear: Readings, pulse: Pulse) -> None:
        paths = wear.paths
        self.wear, self.pulse = wear, pulse
        self.used, self.units = wear.readings_per_unit > 1, wear.units
        self.freedom = wear.gains.size - self.units - 1
        if self.units < _FEWEST_UNITS or self.freedom < 1:
            raise NoFit(
                f"it needs at least {_FEWEST_UNITS} units with two readings, and two with three"
            )
        self.age_unit = float(paths.time.max())
        self.ages = paths.time / self.age_unit
        agree = wear.new_levels.size > 0 and np.ptp(wear.new_levels) == 0
        self.free_start = (paths.time[paths.first] > 0) | (not agree)
        self.base = np.where(self.free_start, self._mean(paths.level), paths.level[paths.first])
        self.levels = paths.level - self.base[paths.unit]
        found = climb(self._closeness, 0, 0.25, _EXPONENT_LIMITS, precision=1e-9)
        if found.at in _EXPONENT_LIMITS:
            raise NoFit("no exponent from 0.01 to 100 suits the readings")
        self.exponent = math.exp(found.at)
        self.lines = self._lines(self.exponent)
        self.squares = float(self.lines.residuals @ self.lines.residuals)
        # No curve is closer than the rounding of the readings, or than the search can place it.
        floor = max(0.4 * (wear.resolution or 0), 1e-7 * float(np.abs(self.levels).max()))
        self.error = max(math.sqrt(self.squares / self.freedom), floor)

    def _mean(self, values: Array) -> Array:
        return self.wear.per_unit(values) / self.wear.readings_per_unit

    def _regress(self, x: Array, values: Array) -> tuple[Array, Array]:
        """Each unit's slope of `values` on x, and what that leaves of them."""
        leverage = self.wear.per_unit(x * x)
        slopes = np.where(leverage > 0, self.wear.per_unit(x * values) / leverage, 0)
        return slopes, values - slopes[self.wear.paths.unit] * x

    def _lines(self, exponent: float) -> _Lines:
        self.pulse()
        x = self.ages**exponent
        centre = self._mean(x) * self.free_start
        x -= centre[self.wear.paths.unit]
        return _Lines(x, centre, self.wear.per_unit(x * x), *self._regress(x, self.levels))

    def _closeness(self, log_exponent: float) -> float:
        residuals = self._lines(math.exp(log_exponent)).residuals
        return -float(residuals @ residuals)

    def exponent_margin(self) -> float:
        """Half of the 95% interval of the exponent's logarithm.

        The variance is the larger of least squares' own and that from leaving out one unit at a
        time, which also holds when a unit's errors are correlated.
        """
        unit, lines = self.wear.paths.unit, self.lines
        change = self.exponent * special.xlogy(self.ages**self.exponent, self.ages)
        change -= (self._mean(change) * self.free_start)[unit]
        change = self._regress(lines.x, change)[1] * lines.rates[unit]
        information = self.wear.per_unit(change**2)
        shifts = self.wear.per_unit(change * lines.residuals) / (information.sum() - information)
        jackknife = np.nansum(shifts**2) * (self.units - 1) / self.units
        return max(
            special.stdtrit(self.units - 1, 0.975) * np.sqrt(jackknife),
            special.stdtrit(self.freedom, 0.975) * self.error / np.sqrt(information.sum()),
        )

    def log_rate_shift(self, margin: float) -> float:
        """How far the logarithm of the rates, in the user's units, moves within that margin."""
        nudged = self._lines(self.exponent * math.exp(1e-4)).rates
        rates, weights = self.lines.rates, self.lines.leverage * self.lines.rates
        slope = math.log(abs(weights @ nudged) / (weights @ rates)) / 1e-4
        return abs(slope - self.exponent * math.log(self.age_unit)) * margin

    def log_likelihood(self) -> float:
        """That of the readings about the lines: all but the density of the lines' rates."""
        return float(
            -(self.freedom + 1) * (math.log(self.error) + LOG_ROOT_TWO_PI)
            - self.squares / self.error**2 / 2
            - np.log(self.lines.leverage[self.used]).sum() / 2
            - np.log(self.wear.readings_per_unit[self.free_start]).sum() / 2
        )

    def initial(self) -> float:
        if self.wear.initial_is_known:
            return self.wear.initial
        lines, used = self.lines, self.used
        variances = 1 / self.wear.readings_per_unit + lines.centre**2 / lines.leverage
        starts = self.base - lines.rates * lines.centre
        # A curve that bends too little would start new units above their first readings.
        ceiling = self.wear.paths.level[self.wear.paths.first].mean()
        return float(min(np.average(starts[used], weights=1 / variances[used]), ceiling))


def _log_densities(
    family: type[Distribution], spread: float, scale: float, seen: Array, errors: Array
) -> Array:
    """Of rates `seen` through normal `errors`, by quadrature over the true rate's logarithm.

    The panels follow both factors, since either may be far the narrower.
    """
    landmarks = family.standard_quantile(_RATE_EDGES, spread) + scale
    reach = np.log(np.maximum(seen[:, None] + errors[:, None] * _ERROR_EDGES, 1e-300))
    reach = np.where(reach > -690, reach, landmarks[0])
    edges = np.sort(np.hstack([reach, np.broadcast_to(landmarks, (seen.size, landmarks.size))]))
    half = np.diff(edges)[:, :, None] / 2
    u = (edges[:, :-1, None] + half * (_NODES + 1)).reshape(seen.size, -1)
    misses = (np.exp(u) - seen[:, None]) / errors[:, None]
    logs = family.standard_log_density(u - scale, spread) - misses**2 / 2
    top = logs.max(axis=1)
    sums = ((half * _WEIGHTS).reshape(u.shape) * np.exp(logs - top[:, None])).sum(axis=1)
    return top + np.log(sums / errors) - LOG_ROOT_TWO_PI


def _best_rate(seen: Array, errors: Array, pulse: Pulse) -> tuple[Maximum, float]:
    """The fit of the family that suits the rates best, and its log-likelihood."""
    counts, sample = np.ones_like(seen), (seen, errors)
    size = np.arcsinh(seen / np.median(errors))
    if seen.size > _MOST_RATES and size.std() > 0:
        # Units with nearly the same rate and error share a term, which costs 1e-4 of the spread.
        keys = np.round(20 * size / size.std()), np.round(4 * np.log(errors))
        counts, *groups = pooled(keys, seen, errors**2)
        sample = groups[0], np.sqrt(groups[1])

    def log_likelihood(family: type[Distribution], spread: float, scale: float) -> float:
        pulse()
        return float(counts @ _log_densities(family, spread, scale, *sample))

    found, cause = [], NoFit()
    for family in _RATE_FAMILIES:
        try:
            found.append(Maximum(family, partial(log_likelihood, family)))
        except NoSpread:
            cause = NoFit("the units' rates differ by no more than the scatter of their readings")
        except NoFit as other:
            cause = other
    if not found:
        raise cause
    best = max(found, key=lambda each: each.value)
    log_densities = partial(_log_densities, best.family, best.spread, best.scale)
    return best, sum_in_blocks(log_densities, pulse, seen, errors)


def _widened(ends: Ends, centre: float, margin: float) -> Ends:
    """An interval with a second, independent source of error added."""
    reach = [math.inf if end is None else math.hypot(end - centre, margin) for end in ends]
    return (
        centre - reach[0] if reach[0] < 300 else None,
        centre + reach[1] if reach[1] < 300 else None,
    )


def fit_power_law(wear: Readings, pulse: Pulse) -> DegradationFit:
    curves = _Curves(wear, pulse)
    rates, leverage = curves.lines.rates[curves.used], curves.lines.leverage[curves.used]
    typical = float(np.average(rates, weights=leverage)) if leverage.all() else math.nan
    if not typical > 0:
        raise NoFit(f"no curve that {wear.forward}s suits the readings")
    errors = curves.error / np.sqrt(leverage)
    best, value = _best_rate(rates / typical, errors / typical, pulse)
    log_unit = math.log(typical) - curves.exponent * math.log(curves.age_unit)
    rate = best.distribution(log_unit)
    model = PowerLaw(rate=rate, exponent=curves.exponent, **wear.start(curves.initial()))
    margin = curves.exponent_margin()
    spread, scale = best.intervals(curves.units)
    scale = _widened(scale, best.scale, curves.log_rate_shift(margin))
    exponent = transformed(_widened((0, 0), 0, margin), lambda end: curves.exponent * math.exp(end))
    of_rate = best.field_intervals(spread, scale, log_unit)
    intervals = {"exponent": exponent} | {f"rate.{name}": ends for name, ends in of_rate.items()}
    value += curves.log_likelihood() - curves.units * math.log(typical)
    return degradation_fit(model, value, intervals, curves.error)
