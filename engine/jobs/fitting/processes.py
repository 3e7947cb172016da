"""Fits of wear whose gains are independent: the gamma, Wiener and Poisson processes.

Where levels are read in steps of h, a true gain x shows as one of the two multiples of h beside it,
the nearer the likelier. With G the integral of the gain's cdf, it shows as k h with probability

    (G((k + 1) h) - 2 G(k h) + G((k - 1) h)) / h.

That keeps the mean, gives equal readings a probability, and lets a continuous family be ranked
against the Poisson.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from scipy import special

from engine.core.arrays import Array
from engine.jobs.fitting.likelihood import Maximum, NoFit, NoSpread, rate_interval, transformed
from engine.jobs.fitting.ranking import Pulse, degradation_fit
from engine.jobs.fitting.readings import Readings
from engine.jobs.fitting.result import DegradationFit
from engine.jobs.fitting.sums import Weighted, pooled, sum_in_blocks
from engine.models.distributions.gamma import Gamma
from engine.models.distributions.lognormal import LOG_ROOT_TWO_PI
from engine.models.wear.gamma_process import GammaProcess
from engine.models.wear.poisson import PoissonWear
from engine.models.wear.wiener import Wiener

Ramp = Callable[[Array, Array, Array], Array]
"""For gains X over `spans`: E[max(side × (X - x), 0)] at each x. Its second derivative is G's."""
LogDensity = Callable[[Array, Array], Array]
LogLikelihood = Callable[[float, float], float]

# From this many steps on, the density itself is the more accurate of the two.
_MANY_STEPS = 300
_SMALL_GAIN = 20
_MOST_GROUPS = 3000


def _log_densities(
    step: float | None, rate: float, ramp: Ramp, exact: LogDensity, gains: Array, spans: Array
) -> Array:
    """Of gains as they were read, per level unit. `rate` is the model's mean gain per time."""
    if step is None:
        return exact(gains, spans)
    values = exact(np.where(gains == 0, step / 2, gains), spans)
    near = np.abs(gains) < _MANY_STEPS * step
    x, spans = gains[near], spans[near]
    # The ramp of the nearer tail is small, so that little cancels.
    side = np.where(x > rate * spans, 1.0, -1.0)
    below, at, above = (ramp(x + k * step, spans, side) for k in (-1, 0, 1))
    chance = (below - 2 * at + above) / step
    values[near] = np.where(chance > 1e-250, np.log(chance / step), values[near])
    return values


def _gamma_log_densities(shape_rate: float, scale: float, step: float | None) -> LogDensity:
    def exact(gains: Array, spans: Array) -> Array:
        shape, x = shape_rate * spans, gains / scale
        return shape * np.log(x) - x - special.gammaln(shape) - np.log(gains)

    def ramp(gains: Array, spans: Array, side: Array) -> Array:
        shape, x = shape_rate * spans, gains / scale
        upper, values = side > 0, np.empty_like(x)
        a, y = shape[upper], np.maximum(x[upper], 0)
        edge = np.exp(a * np.log(y) - y - special.gammaln(a))
        values[upper] = (a - y) * special.gammaincc(a, y) + edge
        # The same form would cancel to nothing in the lower tail, at gains far below the scale.
        a, y = shape[~upper], np.maximum(x[~upper], 0)
        values[~upper] = y * special.gammainc(a, y) - a * special.gammainc(a + 1, y)
        return scale * values

    return partial(_log_densities, step, shape_rate * scale, ramp, exact)


def _gamma_likelihood(gains: Array, spans: Array) -> LogLikelihood:
    """Up to a constant, from the few sums on which it depends."""
    lengths = Weighted.tally(np.log(spans), np.ones_like(spans)).condensed()
    total_gain, total_span = gains.sum(), spans.sum()
    log_gains = spans @ np.log(gains)

    @lru_cache(maxsize=1)
    def log_gammas(spread: float) -> float:
        return lengths.weights @ special.gammaln(np.exp(lengths.points - spread))

    return lambda spread, scale: float(
        math.exp(-spread) * (log_gains - scale * total_span)
        - total_gain * math.exp(-scale)
        - log_gammas(spread)
    )


def _rounded_gamma_likelihood(gains: Array, spans: Array, step: float) -> LogLikelihood:
    counts, *groups = pooled((gains, spans), gains, spans)
    if counts.size > _MOST_GROUPS:
        # Gains and spans within 2% share a term, which moves the estimates by about 1e-4.
        keys = np.round(50 * np.log1p(gains / step)), np.round(50 * np.log(spans))
        counts, *groups = pooled(keys, gains, spans)
    return lambda spread, scale: float(
        counts @ _gamma_log_densities(math.exp(-spread), math.exp(scale), step)(*groups)
    )


def _variance_rate(wear: Readings) -> float:
    """The Wiener estimate of the variance gained per time unit."""
    if wear.gains.size < 2:
        raise NoFit("one gain shows no spread; give at least three readings")
    variance = float(np.mean((wear.gains - wear.mean_rate * wear.spans) ** 2 / wear.spans))
    if variance <= 1e-18 * np.mean(wear.gains**2 / wear.spans):
        raise NoFit("the gains are in exact proportion to time, so they show no randomness")
    return variance


def _require_one_direction(wear: Readings, remedy: str = "") -> None:
    if wear.reversals:
        raise NoFit(
            f"its level never {wear.backward}s, and {wear.reversals:,} of the readings do, first "
            f"{wear.place(int(np.argmax(wear.gains < 0)))}{remedy}"
        )


def _require_rounded_ties(wear: Readings, shape_rate: float, scale: float, remedy: str) -> None:
    """A level reading among large gains was copied, and one such can halve the fitted shape."""
    step = wear.resolution
    if not (wear.ties and step) or wear.gains[wear.gains > 0].min() < _SMALL_GAIN * step:
        return
    # Half of the shape that the moments give, to allow for their error.
    expected = special.gammainc(shape_rate / 2 * wear.spans, step / scale).sum()
    if expected < wear.ties / 10:
        raise NoFit(
            f"its level always {wear.forward}s, and {wear.ties:,} of the readings stay level, "
            f"first {wear.place(int(np.argmax(wear.gains == 0)))}, which their rounding cannot "
            f"explain. Remove them if they were carried forward, {remedy}"
        )


def fit_gamma_process(wear: Readings, pulse: Pulse) -> DegradationFit:
    variance, rate = _variance_rate(wear), wear.mean_rate
    remedy = (
        "or use the gamma process of the same mean and variance, shape_rate "
        f"{rate**2 / variance:.6g} and scale {variance / rate:.6g}"
    )
    _require_one_direction(
        wear, f". Correct them, {remedy}, which counts measurement error as wear"
    )
    _require_rounded_ties(wear, rate**2 / variance, variance / rate, remedy)
    gain_unit, span_unit = float(wear.gains.mean()), float(wear.spans.mean())
    gains, spans = wear.gains / gain_unit, wear.spans / span_unit
    if wear.ties and wear.resolution:
        likelihood = _rounded_gamma_likelihood(gains, spans, wear.resolution / gain_unit)
    else:
        likelihood = _gamma_likelihood(gains, spans)

    def watched(spread: float, scale: float) -> float:
        pulse()
        return likelihood(spread, scale)

    moments = math.log(variance / rate / gain_unit)
    try:
        best = Maximum(Gamma, watched, start=moments, spread_limits=(-14, 20))
    except NoSpread:
        raise NoFit("the gains vary too little, beyond their rounding, to show a spread") from None
    model = GammaProcess(
        shape_rate=math.exp(-best.spread) / span_unit,
        scale=math.exp(best.scale) * gain_unit,
        **wear.start(wear.initial),
    )
    # At the true maximum the two mean rates agree, exactly unless the readings are rounded.
    if not 0.7 < model.shape_rate * model.scale / rate < 1.4:
        raise NoFit("the search ended far from the mean rate of the readings")
    spread, scale = best.intervals(gains.size)
    log_densities = _gamma_log_densities(model.shape_rate, model.scale, wear.resolution)
    value = sum_in_blocks(log_densities, pulse, wear.gains, wear.spans)
    shape_rates = transformed(spread, lambda end: math.exp(-end) / span_unit)
    scales = transformed(scale, lambda end: math.exp(end) * gain_unit)
    return degradation_fit(model, value, {"shape_rate": shape_rates, "scale": scales})


def fit_wiener(wear: Readings, pulse: Pulse) -> DegradationFit:
    volatility, drift = math.sqrt(_variance_rate(wear)), wear.mean_rate
    model = Wiener(drift=drift, volatility=volatility, **wear.start(wear.initial))

    def exact(gains: Array, spans: Array) -> Array:
        deviation = volatility * np.sqrt(spans)
        return ((gains - drift * spans) / deviation) ** 2 / -2 - np.log(deviation) - LOG_ROOT_TWO_PI

    def ramp(gains: Array, spans: Array, side: Array) -> Array:
        deviation = volatility * np.sqrt(spans)
        z = side * (gains - drift * spans) / deviation
        return deviation * (np.exp(z**2 / -2 - LOG_ROOT_TWO_PI) - z * special.ndtr(-z))

    log_densities = partial(_log_densities, wear.resolution, drift, ramp, exact)
    value = sum_in_blocks(log_densities, pulse, wear.gains, wear.spans)
    freedom, squares = wear.gains.size - 1, wear.gains.size * volatility**2
    margin = special.stdtrit(freedom, 0.975) * math.sqrt(squares / freedom / wear.spans.sum())
    drifts = [drift - margin, drift + margin]
    volatilities = np.sqrt(squares / special.chdtri(freedom, [0.025, 0.975])).tolist()
    return degradation_fit(model, value, {"drift": drifts, "volatility": volatilities})


def _starts_at_zero(wear: Readings) -> bool:
    if wear.initial_is_known:
        return wear.initial == 0 and not wear.new_levels.any()
    # Before the first readings the units must have gained about what the later rate implies.
    paths = wear.paths
    before, after = paths.level[paths.first], wear.gains.sum()
    share = paths.time[paths.first].sum() / (paths.time[paths.first].sum() + wear.spans.sum())
    total = before.sum() + after
    surplus = abs(before.sum() - share * total)
    return before.min() >= 0 and surplus <= 1 + 4 * math.sqrt(total * share * (1 - share))


def fit_poisson(wear: Readings, pulse: Pulse) -> DegradationFit:
    if wear.falls:
        raise NoFit("it counts upward from 0, and this measure falls")
    if not wear.whole:
        raise NoFit("it counts whole levels, and these are not whole numbers")
    if wear.gains.max() > 1e12:
        raise NoFit("these levels are too large to be counts")
    _require_one_direction(wear)
    if not _starts_at_zero(wear):
        raise NoFit("it starts at level 0, and these units do not; subtract a new unit's level")
    means = wear.mean_rate * wear.spans
    value = float(np.sum(wear.gains * np.log(means) - means - special.gammaln(wear.gains + 1)))
    rates = rate_interval(float(wear.gains.sum()), float(wear.spans.sum()))
    return degradation_fit(PoissonWear(rate=wear.mean_rate), value, {"rate": rates})
