"""Probabilities, hazards and partial means of a `Law`, accurate in both tails."""

import math

import numpy as np

from engine.core.arrays import Array
from engine.core.jitable import jitable, switch
from engine.jobs.program.kernels.laws import LAW_FAMILIES
from engine.jobs.program.kernels.quadrature import NODES_5, WEIGHTS_5
from engine.models.distributions.law import NEGLIGIBLE, NEGLIGIBLE_SCORE, Law
from engine.models.wear.gamma_process import GammaProcess
from engine.models.wear.wiener import Wiener

_tails, _mean_shares, _density, _cumulative_hazard, reach = (
    switch(functions) for functions in zip(*LAW_FAMILIES, strict=True)
)
# The one family that has no partial means.
GAMMA_PASSAGE = LAW_FAMILIES.index(GammaProcess.law_family)
WIENER_PASSAGE = LAW_FAMILIES.index(Wiener.law_family)
# Euler and Maclaurin's corrections at a midpoint, as weights of the six terms around it.
_MIDPOINT = (
    np.array([0, 0, -1, 1, 0, 0]) / 24
    - np.array([0, -1, 3, -3, 1, 0]) * 17 / 5760
    + np.array([-1, 5, -10, 10, -5, 1]) * 367 / 967680
)


@jitable
def load(row: Array) -> Law:
    """The law at the start of a row of parameters."""
    return Law(row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7], row[8])


@jitable
def stretched(law: Law, by: float) -> Law:
    """The law of exp(by) T."""
    family, location, power, shape, constant, log_mean, centre, width, earliest = law
    location, log_mean, centre, earliest = location + by, log_mean + by, centre + by, earliest + by
    return Law(family, location, power, shape, constant, log_mean, centre, width, earliest)


@jitable
def _standardised(law: Law, time: float) -> float:
    return (math.log(time) - law.location) / law.power


@jitable
def tails(law: Law, time: float) -> tuple[float, float]:
    """P(T <= time) and P(T > time)."""
    if time <= 0:
        return 0.0, 1.0
    lower, upper = _tails(law.family, law, _standardised(law, time))
    return (lower, upper) if law.power > 0 else (upper, lower)


@jitable
def mean_shares(law: Law, time: float) -> tuple[float, float]:
    """The shares of E[T] that come from T <= time and T > time."""
    if time <= 0:
        return 0.0, 1.0
    lower, upper = _mean_shares(law.family, law, _standardised(law, time))
    return (lower, upper) if law.power > 0 else (upper, lower)


@jitable
def between(before: tuple[float, float], after: tuple[float, float]) -> float:
    """The share between two pairs of `tails` or `mean_shares`, from the side with more digits."""
    return after[0] - before[0] if before[0] < 0.5 else before[1] - after[1]


@jitable
def density(law: Law, time: float) -> float:
    """The density of log T at log `time`."""
    return _density(law.family, law, _standardised(law, time)) / abs(law.power)


@jitable
def cumulative_hazard(law: Law, time: float) -> float:
    """-log P(T > time), for a law with a positive power."""
    return _cumulative_hazard(law.family, law, _standardised(law, time)) if time > 0 else 0.0


@jitable
def next_repairs(law: Law, time: float, so_far: float) -> float:
    """S(time) × the hazard gained in one more interval, given the cumulative hazard `so_far`."""
    if time * law.width > 1e5 and so_far < 700:
        # The difference would lose its digits, and the hazard rate hardly moves.
        middle = time + 0.5
        return math.exp(cumulative_hazard(law, middle) - so_far) * density(law, middle) / middle
    return math.exp(-so_far) * (cumulative_hazard(law, time + 1) - so_far)


@jitable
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
    at_end = tails(law, end)
    if at_end[0] == 0:
        return 0.0, 0.0
    chance = between(tails(law, start), at_end)
    share = between(mean_shares(law, start), mean_shares(law, end))
    overrun = end * chance - math.exp(law.log_mean) * share
    return chance, min(max(overrun, 0.0), chance * length)


@jitable
def _gamma_failure_between(law: Law, start: float, end: float) -> tuple[float, float]:
    """The overrun is the integral of P(start < T <= t), which has no closed form here."""
    unit, root = math.exp(law.location), math.sqrt(law.shape)
    step = 0.6 * unit * max(root, 1.0) / (1 + max(-math.log(law.shape), 0.0))
    before = tails(law, start)
    left = min(max(start, unit * (law.shape - (NEGLIGIBLE_SCORE + 1) * root)), end)
    chance = overrun = 0.0
    while left < end:
        length = min(step, end - left)
        for j in range(5):
            failed, working = tails(law, left + length * NODES_5[j])
            chance = between(before, (failed, working))
            overrun += length * WEIGHTS_5[j] * chance
        if working < NEGLIGIBLE:
            overrun += (end - left - length) * chance
            break
        left = end if length < step else left + length
    return max(between(before, tails(law, end)), 0.0), max(overrun, 0.0)


@jitable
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
