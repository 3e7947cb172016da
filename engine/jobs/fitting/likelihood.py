"""Maximum likelihood in one or two parameters, with likelihood-ratio intervals.

Every search is along one line and inside a bracket, so it either encloses a maximum or runs into a
limit and says so. Two parameters are searched one inside the other: a log-spread, and for each
spread a log-scale. Where the likelihood underflows it is flat, and a search moves upward.
"""

import math
from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import NamedTuple

from scipy import optimize, special

from engine.models.distributions import Distribution

Curve = Callable[[float], float]
Limits = tuple[float, float]
Ends = tuple[float | None, float | None]
Intervals = dict[str, list[float | None]]
Cutoffs = tuple[float, float]
"""How far the log-likelihood lies below its peak at an interval's lower and upper ends."""

# The logarithms of numbers that floating point still holds after a change of unit.
LOG_LIMITS: Limits = (-600.0, 600.0)
LARGE_SAMPLE: Cutoffs = (float(special.ndtri(0.975)) ** 2 / 2,) * 2
_IMPOSSIBLE = -1e100
# A maximum that stands out by less than this is rounding noise on a plateau.
_PROMINENCE = 1e-6


class NoFit(Exception):
    """This family has no estimate that can be vouched for. The message gives the cause."""


class NoSpread(NoFit):
    """The likelihood keeps rising as the spread shrinks to nothing."""


class Peak(NamedTuple):
    at: float
    value: float


def _guarded(curve: Curve) -> Curve:
    def value(x: float) -> float:
        y = curve(x)
        return y if _IMPOSSIBLE < y < math.inf else _IMPOSSIBLE

    return cache(value)


def climb(curve: Curve, start: float, step: float, limits: Limits, precision: float = 1e-6) -> Peak:
    """The maximum uphill of `start`, to `precision` × `step`, or else the limit reached."""
    curve = _guarded(curve)
    low, high = limits
    step = min(step, (high - low) / 8)
    behind = min(max(start, low), high - step)
    best, stride = behind + step, step
    if curve(best) < curve(behind):
        behind, best, stride = best, behind, -step
    while (ahead := min(max(best + stride, low), high)) != best and curve(ahead) >= curve(best):
        behind, best, stride = best, ahead, 2 * stride
    # Brent's tolerance is relative, so his variable is placed far from 0.
    origin = 1000.0
    known = {origin + (x - best) / step: x for x in (behind, best, ahead)}

    def depth(u: float) -> float:
        return -curve(known.get(u, best + (u - origin) * step))

    if ahead == best or curve(behind) == curve(best):
        bounds = min(known), max(known)
        found = optimize.minimize_scalar(depth, bounds=bounds, options={"xatol": precision})
    else:
        found = optimize.minimize_scalar(depth, bracket=sorted(known), tol=precision / origin)
    if not found.success:
        raise NoFit("the search for the best parameters did not converge")
    # The last stride to a limit may have passed over a maximum, but rounding noise is none.
    if ahead == best and -found.fun - curve(best) <= _PROMINENCE + 1e-11 * abs(found.fun):
        return Peak(best, curve(best))
    return Peak(best + (float(found.x) - origin) * step, -float(found.fun))


def _polish(curve: Curve, x: float, width: float) -> float:
    """One Newton step. Values alone place a maximum to half of their digits; slopes do better."""
    h = min(width / 100, 1)
    far_left, left, middle, right, far_right = (curve(x + k * h) for k in range(-2, 3))
    slope = (8 * (right - left) - (far_right - far_left)) / 12
    bend = 2 * middle - left - right
    return x + h * slope / bend if abs(slope) < bend / 10 else x


def _falls_for_95(events: float, spent: float) -> tuple[Cutoffs, Cutoffs]:
    """Those of a log-spread and of a log-scale that are exact for a normal sample of this size.

    They tend to `LARGE_SAMPLE`, under which the interval of the spread holds the truth in only
    93% of samples of 15, since few values understate their spread. `spent` is the degrees of
    freedom that go to finding the scale.
    """
    freedom = max(events - spent, 1)
    size = freedom + spent
    low, high = (special.chdtri(freedom, tail) / size - 1 for tail in (0.025, 0.975))
    scale = size / 2 * math.log1p(special.stdtrit(freedom, 0.975) ** 2 / freedom)
    spread = size / 2 * (low - math.log1p(low)), size / 2 * (high - math.log1p(high))
    return spread, (scale, scale)


def interval(curve: Curve, peak: Peak, step: float, limits: Limits, falls: Cutoffs) -> Ends:
    """Where a log-likelihood has fallen so far, on either side; None if it does not."""
    curve = _guarded(curve)

    def end(stride: float, limit: float, fall: float) -> float | None:
        def excess(x: float) -> float:
            return math.sqrt(max(peak.value - curve(x), 0)) - math.sqrt(fall)

        inside = peak.at
        while inside != limit:
            outside = limit if abs(stride) >= abs(limit - inside) else inside + stride
            if excess(outside) > 0:
                if excess(inside) > 0:
                    raise NoFit("its likelihood is lost in rounding")
                return optimize.brentq(excess, inside, outside, xtol=1e-6 * step, maxiter=500)
            inside, stride = outside, 2 * stride
        return None

    return end(-step, limits[0], falls[0]), end(step, limits[1], falls[1])


def transformed(ends: Iterable[float | None], function: Curve) -> list[float | None]:
    """An interval in the parameter that the user knows."""
    values = [None if end is None else float(function(end)) for end in ends]
    return values[::-1] if function(1) < function(0) else values


def rate_interval(events: float, exposure: float) -> list[float | None]:
    """The interval of a constant rate, from a count of events in a total time."""
    step = 2 / math.sqrt(events)
    ends = interval(
        lambda u: events * (u - math.expm1(u)), Peak(0, 0), step, LOG_LIMITS, LARGE_SAMPLE
    )
    return transformed(ends, lambda u: events / exposure * math.exp(u))


class Maximum:
    """The maximum of `log_likelihood(spread, log_scale)`, searched from `start`, or `NoFit`."""

    def __init__(
        self,
        family: type[Distribution],
        log_likelihood: Callable[[float, float], float],
        start: float = 0.0,
        spread_limits: Limits | None = None,
    ) -> None:
        self.family, self._log_likelihood = family, log_likelihood
        spread_limits = spread_limits or family.spread_limits
        # An interval may reach past the values that a scenario accepts.
        self._wide_limits = spread_limits[0] - 3, spread_limits[1] + 3
        self._latest_spread = self._latest_scale = start
        self._precision = 1e-6
        spread, value = climb(self._at_spread, start, 0.5, spread_limits, precision=1e-4)
        scale = self._latest_scale
        narrower = self._at_spread(spread - 0.5)
        at_widest = spread == spread_limits[1]
        if spread == spread_limits[0] or (narrower > value - _PROMINENCE and not at_widest):
            raise NoSpread("the values are too nearly equal to show a spread")
        self._latest_scale = scale
        if at_widest or self._at_spread(spread + 0.5) > value - _PROMINENCE:
            raise NoFit(family.too_wide)
        self._latest_scale = scale
        self.spread = _polish(self._at_spread, spread, 1)
        self._at_spread(self.spread)
        if self._latest_scale in LOG_LIMITS:
            raise NoFit("its best scale, if it has one, is beyond the range of floating point")
        width = family.standard_width(self.spread)
        self.scale = _polish(partial(log_likelihood, self.spread), self._latest_scale, width)
        self.value = log_likelihood(self.spread, self.scale)

    def _at_spread(self, spread: float) -> float:
        self._latest_scale, value = climb(
            partial(self._log_likelihood, spread),
            self._latest_scale,
            self.family.standard_width(spread) / 2,
            LOG_LIMITS,
            self._precision,
        )
        return value

    def _at_scale(self, scale: float) -> float:
        limits = self._wide_limits
        # If it underflows at every larger spread too, start again from the least.
        for start in self._latest_spread, limits[0]:
            self._latest_spread, value = climb(
                lambda at: self._log_likelihood(at, scale), start, 0.25, limits, self._precision
            )
            if value > _IMPOSSIBLE:
                break
        return value

    def distribution(self, log_unit: float) -> Distribution:
        """The best one, where the fit was to values divided by exp(`log_unit`)."""
        found, fields = (self.spread, self.scale + log_unit), self.family.fitted_fields.items()
        return self.family.model_validate({name: float(of(found[i])) for name, (i, of) in fields})

    def field_intervals(self, spread: Ends, scale: Ends, log_unit: float) -> Intervals:
        """The `intervals` as those of that distribution's fields."""
        found = spread, transformed(scale, lambda end: end + log_unit)
        fields = self.family.fitted_fields.items()
        return {name: transformed(found[i], of) for name, (i, of) in fields}

    def intervals(self, events: float, spent: float = 1) -> tuple[Ends, Ends]:
        """Those of the log-spread and the log-scale, from so many failures, gains or units."""
        self._latest_spread, self._latest_scale = self.spread, self.scale
        step = 2 / math.sqrt(events)
        # A profile needs only each inner maximum's height, which a rough place already gives.
        self._precision = step / 1000
        scale_step = step * self.family.standard_width(self.spread)
        spread_falls, scale_falls = _falls_for_95(events, spent)
        limits = LOG_LIMITS[0], min(LOG_LIMITS[1], max(self.family.largest_log_scale, self.scale))
        spread, scale = Peak(self.spread, self.value), Peak(self.scale, self.value)
        return (
            interval(self._at_spread, spread, step, self._wide_limits, spread_falls),
            interval(self._at_scale, scale, scale_step, limits, scale_falls),
        )
