"""Probabilities, hazards and partial means of a `Law`, accurate in both tails."""

import math

import numpy as np

from engine.core.arrays import Array
from engine.core.compiled import inner
from engine.jobs.program.kernels.cycle import LARGEST_HAZARD
from engine.jobs.program.kernels.laws import (
    GAMMA_PASSAGE,
    GAMMA_POWER,
    INVERSE_GAUSSIAN,
    LOGNORMAL,
    NEGLIGIBLE,
    NEGLIGIBLE_SCORE,
    Law,
)
from engine.jobs.program.kernels.quadrature import NODES_5, WEIGHTS_5
from engine.jobs.program.kernels.special import erfcx, gamma_tails, log_ndtr, normal_tails

_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)
# Euler and Maclaurin's corrections at a midpoint, as weights of the six terms around it.
_MIDPOINT = (
    np.array([0, 0, -1, 1, 0, 0]) / 24
    - np.array([0, -1, 3, -3, 1, 0]) * 17 / 5760
    + np.array([-1, 5, -10, 10, -5, 1]) * 367 / 967680
)


@inner
def load(row: Array) -> Law:
    """The law at the start of a row of parameters."""
    return Law(row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7], row[8])


@inner
def stretched(law: Law, by: float) -> Law:
    """The law of exp(by) T."""
    return Law(
        law.family,
        law.location + by,
        law.power,
        law.shape,
        law.log_gamma,
        law.log_mean + by,
        law.centre + by,
        law.width,
        law.earliest + by,
    )


@inner
def inverse_gaussian(law: Law, log_ratio: float) -> tuple[float, float, float]:
    """The normal tails and the reflected term that make up its distribution function."""
    root = 2 * math.sqrt(law.shape)
    score = root * math.sinh(log_ratio / 2)
    mirrored = root * math.cosh(log_ratio / 2)
    below, above = normal_tails(score)
    return below, above, math.exp(-score * score / 2) * erfcx(mirrored * math.sqrt(0.5), 0) / 2


@inner
def tails(law: Law, time: float) -> tuple[float, float]:
    """P(T <= time) and P(T > time)."""
    if time <= 0:
        return 0.0, 1.0
    z = (math.log(time) - law.location) / law.power
    if law.family == GAMMA_POWER:
        lower, upper = gamma_tails(law.shape, z)
        return (lower, upper) if law.power > 0 else (upper, lower)
    if law.family == LOGNORMAL:
        return normal_tails(z)
    if law.family == INVERSE_GAUSSIAN:
        below, above, reflected = inverse_gaussian(law, z)
        return below + reflected, max(above - reflected, 0.0)
    lower, upper = gamma_tails(math.exp(z), math.log(law.shape))
    return upper, lower


@inner
def mean_shares(law: Law, time: float) -> tuple[float, float]:
    """The shares of E[T] that come from T <= time and T > time. Not for `GAMMA_PASSAGE`."""
    if time <= 0:
        return 0.0, 1.0
    z = (math.log(time) - law.location) / law.power
    if law.family == GAMMA_POWER:
        lower, upper = gamma_tails(law.shape + law.power, z)
        return (lower, upper) if law.power > 0 else (upper, lower)
    if law.family == LOGNORMAL:
        return normal_tails(z - law.power)
    below, above, reflected = inverse_gaussian(law, z)
    return max(below - reflected, 0.0), above + reflected


@inner
def density(law: Law, time: float) -> float:
    """The density of log T at log `time`. Not for `GAMMA_PASSAGE`."""
    z = (math.log(time) - law.location) / law.power
    if law.family == GAMMA_POWER:
        return math.exp(law.shape * z - math.exp(z) - law.log_gamma) / abs(law.power)
    if law.family == LOGNORMAL:
        return math.exp(-z * z / 2 - _LOG_ROOT_2PI) / law.power
    half = math.sinh(z / 2)
    return math.sqrt(law.shape) * math.exp(-2 * law.shape * half * half - z / 2 - _LOG_ROOT_2PI)


@inner
def hazard(law: Law, time: float) -> float:
    """The cumulative hazard, -log P(T > time), of one of the four distributions."""
    if time <= 0:
        return 0.0
    z = (math.log(time) - law.location) / law.power
    if law.family == LOGNORMAL:
        return -log_ndtr(-z, 0)
    a, x = law.shape, min(math.exp(z), LARGEST_HAZARD)
    if a == 1:
        return x
    lower, upper = gamma_tails(a, z)
    if upper > 1e-280:
        return -math.log1p(-lower) if lower < 0.5 else -math.log(upper)
    # Legendre's continued fraction, where the tail itself underflows.
    rest = 0.0
    for n in range(12, 0, -1):
        rest = n * (a - n) / (x - a + 2 * n + 1 + rest)
    return x - a * z + law.log_gamma + math.log(x - a + 1 + rest)


@inner
def next_repairs(law: Law, time: float, so_far: float) -> float:
    """S(time) × the hazard gained in one more interval, given the cumulative hazard `so_far`."""
    if time * law.width > 1e5 and so_far < 700:
        # The difference would lose its digits, and the hazard rate hardly moves.
        middle = time + 0.5
        return math.exp(hazard(law, middle) - so_far) * density(law, middle) / middle
    return math.exp(-so_far) * (hazard(law, time + 1) - so_far)


@inner
def failure_between(law: Law, start: float, end: float) -> tuple[float, float]:
    """P(start < T <= end), and the expected time from such a failure to `end`."""
    length = end - start
    if law.family == GAMMA_PASSAGE:
        return _gamma_failure_between(law, start, end)
    if length <= 0.5 * law.width * start:
        chance = overrun = 0.0
        for j in range(5):
            time = start + length * NODES_5[j]
            mass = WEIGHTS_5[j] * density(law, time) / time
            chance += mass
            overrun += mass * (1 - NODES_5[j])
        return chance * length, overrun * length * length
    failed, working = tails(law, end)
    if failed == 0:
        return 0.0, 0.0
    failed_before, working_before = tails(law, start)
    chance = failed - failed_before if failed_before < 0.5 else working_before - working
    below, above = mean_shares(law, end)
    below_before, above_before = mean_shares(law, start)
    share = below - below_before if below_before < 0.5 else above_before - above
    overrun = end * chance - math.exp(law.log_mean) * share
    return chance, min(max(overrun, 0.0), chance * length)


@inner
def _gamma_failure_between(law: Law, start: float, end: float) -> tuple[float, float]:
    """The overrun is the integral of P(start < T <= t), which has no closed form here."""
    unit, root = math.exp(law.location), math.sqrt(law.shape)
    step = 0.6 * unit * max(root, 1.0) / (1 + max(-math.log(law.shape), 0.0))
    failed_before, working_before = tails(law, start)
    left = min(max(start, unit * (law.shape - (NEGLIGIBLE_SCORE + 1) * root)), end)
    chance = overrun = 0.0
    while left < end:
        length = min(step, end - left)
        for j in range(5):
            failed, working = tails(law, left + length * NODES_5[j])
            chance = failed - failed_before if failed_before < 0.5 else working_before - working
            overrun += length * WEIGHTS_5[j] * chance
        if working < NEGLIGIBLE:
            overrun += (end - left - length) * chance
            break
        left = end if length < step else left + length
    failed, working = tails(law, end)
    chance = failed - failed_before if failed_before < 0.5 else working_before - working
    return max(chance, 0.0), max(overrun, 0.0)


@inner
def mean_wait(law: Law) -> float:
    """The mean time from T to the next down: Σ S(k) - E[T]. Not for `GAMMA_PASSAGE`.

    Terms are added until S is smooth from one down to the next. The rest of the sum is then an
    integral, which cancels against the rest of the mean, however heavy the tail.
    """
    smooth_from = np.ceil(max(5 / law.width, 12.0))
    if law.earliest > math.log(smooth_from):
        return 0.5
    down = total = max(np.ceil(math.exp(law.earliest)), 1.0)
    working = 1.0
    while down < smooth_from and working > NEGLIGIBLE:
        working = tails(law, down)[1]
        total += working
        down += 1
    end = down - 1
    if working > NEGLIGIBLE:
        end = down - 0.5
        for j in range(6):
            total += _MIDPOINT[j] * tails(law, down - 3 + j)[1]
        working = tails(law, end)[1]
    wait = total - math.exp(law.log_mean) * mean_shares(law, end)[0] - end * working
    return min(max(wait, 0.0), 1.0)
