"""A control limit on a Wiener process.

The passage of the limit and the further time to failure are independent inverse Gaussians. A unit
fails if the second is shorter than the wait for the next down, so the figures are integrals over
the phase of the first passage within its interval.
"""

import cmath
import math

import numpy as np

from engine.core.arrays import Array
from engine.core.jitable import jitable
from engine.jobs.program.kernels.lifetime import mean_wait, tails
from engine.jobs.program.kernels.quadrature import NODES_8, WEIGHTS_8, block_length, block_rule
from engine.models.distributions.law import Law
from engine.models.wear.wiener import inverse_gaussian, reflection

_HARMONICS = 24
# Passages within this much of the cycle's start are counted as at the start.
_AT_ONCE = 1e-10


@jitable
def _passage(life: Law, share: float) -> Law:
    """The time to cover a share of the span from new to failed."""
    return inverse_gaussian(life.family, life.location + math.log(share), life.shape * share)


@jitable
def _latest(law: Law) -> float:
    return math.exp(2 * law.location - law.earliest)


@jitable
def _harmonic(law: Law, order: float) -> complex:
    """E[exp(2πi order T)]."""
    turn = 2j * math.pi * order * math.exp(law.location)
    return cmath.exp(2 * turn / (1 + cmath.sqrt(1 - 2 * turn / law.shape)))


@jitable
def _insert(edges: Array, count: int, edge: float) -> int:
    at = count
    while edges[at - 1] > edge:
        edges[at] = edges[at - 1]
        at -= 1
    edges[at] = edge
    return count + 1


@jitable
def _panel_edges(first: Law, rest: Law) -> Array:
    """Phases between which both the passage's density and the chance of failure are smooth."""
    edges = np.empty(160)
    edges[0], edges[1] = _AT_ONCE, 1.0
    # A plain literal would make numba compile each callee twice.
    count: int = np.int64(2)  # type: ignore[assignment]
    time, growth = max(math.exp(first.earliest), _AT_ONCE), math.exp(1.6 * first.width)
    while time < _latest(first) * growth and time * (growth - 1) < 1.2:
        count = _insert(edges, count, max(time - np.floor(time), _AT_ONCE))
        time *= growth
    time, growth = max(math.exp(rest.earliest), _AT_ONCE), math.exp(1.6 * rest.width)
    while time < min(_latest(rest) * growth, 1 - _AT_ONCE):
        count = _insert(edges, count, 1 - time)
        time *= growth
    return edges[:count]


@jitable
def _downs_rule(law: Law) -> Array:
    """Rows of (down, weight) that sum over the downs near which the passage can fall."""
    rule = np.empty((1200, 2))
    size, down, latest = 0, np.floor(math.exp(law.earliest)), _latest(law)
    while down < latest and size + 5 <= len(rule):
        length = block_length(down, law.width, law.centre, law.centre)
        count, offsets, weights = block_rule(length)
        for j in range(count):
            rule[size, 0], rule[size, 1] = down + offsets[j], weights[j]
            size += 1
        down += length
    return rule[:size]


@jitable
def _failure_within(rest: Law, time: float) -> tuple[float, float]:
    """The chance of failing within `time` of the passage, and the mean time spent failed."""
    below, _, reflected = reflection(rest, math.log(time) - rest.location)
    chance = below + reflected
    return chance, time * chance - math.exp(rest.location) * max(below - reflected, 0.0)


@jitable
def wiener_cycle(life: Law, share: float, gap: float) -> tuple[float, float, float]:
    """A cycle's mean downs, chance of failure, and mean time spent failed."""
    first = _passage(life, share)
    mean, wait = math.exp(first.location), mean_wait(first)
    downs = max(mean + wait, 1.0)
    if gap == 0:
        return downs, 1.0, wait
    rest = _passage(life, gap)
    if rest.earliest >= 0:
        return downs, 0.0, 0.0

    # The phase's density is a short Fourier series if the passage is spread over many downs, and
    # otherwise a short sum over those downs.
    series = abs(_harmonic(first, _HARMONICS + 1.0)) < 1e-13
    harmonics = np.empty(_HARMONICS, np.complex128)
    orders = 0
    while series and orders < _HARMONICS:
        harmonics[orders] = _harmonic(first, orders + 1.0)
        if abs(harmonics[orders]) < 1e-13:
            break
        orders += 1
    rule = np.empty((0, 2)) if series else _downs_rule(first)

    steepness = first.shape / (2 * mean)
    factor = math.sqrt(first.shape * mean / (2 * math.pi))
    at_once = tails(first, _AT_ONCE)[0]
    chance, time_failed = _failure_within(rest, 1.0)
    failed, overrun = at_once * chance, at_once * time_failed
    edges = _panel_edges(first, rest)
    for i in range(len(edges) - 1):
        length = edges[i + 1] - edges[i]
        if length == 0 or math.log1p(-edges[i]) < rest.earliest:
            continue
        for j in range(8):
            phase = edges[i] + length * NODES_8[j]
            density = 0.0
            if series:
                turn, total = cmath.exp(-2j * math.pi * phase), 0j
                for order in range(orders - 1, -1, -1):
                    total = (total + harmonics[order]) * turn
                density = max(1 + 2 * total.real, 0.0)
            for k in range(len(rule)):
                time = rule[k, 0] + phase
                fall = math.exp(-steepness * (time - mean) ** 2 / time)
                density += rule[k, 1] * factor * fall / (time * math.sqrt(time))
            weight = length * WEIGHTS_8[j] * density
            chance, time_failed = _failure_within(rest, 1 - phase)
            failed += weight * chance
            overrun += weight * time_failed
    return downs, failed, max(overrun, 0.0)
