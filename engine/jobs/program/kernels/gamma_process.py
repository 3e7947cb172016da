"""A control limit on a gamma process.

Levels are in units of the scale, with failure at h, and one interval adds Gamma(α, 1). Let u(x) be
the density of downs that find a unit at level x, p(y) the chance of gaining y in one interval, and
d(y) the mean time spent past such a gain. A limit c then gives a cycle

    downs = 1 + ∫ u,   failures = p(h) + ∫ u(x) p(h - x),   time failed = d(h) + ∫ u(x) d(h - x),

with integrals from 0 to c. They are tabulated once for each interval, as polynomials on panels of
log(x / (h - x)), and then every limit is a look-up. p and d are themselves running integrals of
gamma densities, so the table needs nothing dearer than exp.
"""

import math

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from engine.core.arrays import Array
from engine.core.jitable import jitable
from engine.jobs.program.kernels.lifetime import failure_between
from engine.jobs.program.kernels.quadrature import NODES_8, WEIGHTS_8, block_length, block_rule
from engine.models.distributions.gamma import gamma_tails
from engine.models.distributions.law import NEGLIGIBLE, WIDEST, Law

_ORDER = 14
_NODES, _WEIGHTS = special.roots_sh_legendre(_ORDER)
# From values at the nodes to the Legendre series of their integral, and to its values there.
_TO_SERIES = np.ascontiguousarray(
    legendre.legint(np.linalg.inv(legendre.legvander(2 * _NODES - 1, _ORDER - 1)), lbnd=-1) / 2
)
_TO_INTEGRAL = legendre.legvander(2 * _NODES - 1, _ORDER) @ _TO_SERIES
# A row of the table: the panel's start and length, then the three series.
_SERIES = 2
TABLE_COLUMNS = _SERIES + 3 * (_ORDER + 1)


@jitable
def _blurred_from(alpha: float) -> float:
    """The level past which u has no peak for each down, and equals its limit, 1 / α."""
    return 25.0 if alpha <= 4 else 12.5 / math.sin(math.pi / alpha) ** 2


@jitable
def _downs_below(alpha: float, level: float) -> float:
    """The mean number of downs, the start included, that find a unit below `level`."""
    if level > _blurred_from(alpha):
        return (level + 0.5) / alpha + 0.5
    root = math.sqrt(level)
    width, centre = min(1 / root, WIDEST), math.log((level + 0.5) / alpha)
    down = total = max(np.floor((level - 9 * root) / alpha), 1.0)
    below = 1.0
    while below > NEGLIGIBLE:
        length = block_length(down, width, centre, centre)
        count, offsets, weights = block_rule(length)
        for j in range(count):
            below = gamma_tails((down + offsets[j]) * alpha, math.log(level))[0]
            total += weights[j] * below
        down += length
    return total


@jitable
def _farthest(shape: float) -> float:
    """A gain that a Gamma(shape, 1) passes with a chance below 1e-20; also the other way round."""
    return shape + 10 * math.sqrt(shape) + 46


@jitable
def _shape_step(shape: float) -> float:
    return min(0.3 + shape, 2 * math.sqrt(shape + 1))


@jitable
def _shapes_within(alpha: float, barrier: float) -> Array:
    """Rows of (shape, log weight) whose gamma densities add up to -d'."""
    end = min(alpha, _farthest(barrier))
    rule = np.empty((8 * (int(1.5 * math.sqrt(end)) + 20), 2))
    size, left = 0, 0.0
    while left < end:
        # Far above α the densities fall off steeply with the shape, so panels shrink toward it.
        step = min(_shape_step(left), max(0.6 * (end - left), 0.3 * _shape_step(end)))
        right = min(left + step, end)
        for j in range(8):
            shape = left + (right - left) * NODES_8[j]
            rule[size, 0] = shape
            rule[size, 1] = math.log((right - left) * WEIGHTS_8[j] / alpha) - math.lgamma(shape)
            size += 1
        left = right
    return rule[:size]


@jitable
def _shapes_at_downs(alpha: float, barrier: float) -> Array:
    """Rows of (shape, log weight) whose gamma densities add up to u."""
    end = _farthest(min(barrier, _blurred_from(alpha)))
    rule = np.empty((int(min(end / alpha, 1000 + 2 * math.sqrt(end))) + 6, 2))
    size, down = 0, 1.0
    while down * alpha < end and size + 5 <= len(rule):
        length = np.floor(min(0.35 * down, 0.8 * math.sqrt(down * alpha + 1) / alpha))
        length = length if length > 5 else 1.0
        count, offsets, weights = block_rule(length)
        for j in range(count):
            shape = (down + offsets[j]) * alpha
            rule[size, 0], rule[size, 1] = shape, math.log(weights[j]) - math.lgamma(shape)
            size += 1
        down += length
    return rule[:size]


@jitable
def _mixture(rule: Array, level: float) -> float:
    """A weighted sum of gamma densities at `level`. Only shapes near it count."""
    low, high, least = 0, len(rule), level - 10 * math.sqrt(level)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if rule[middle, 0] < least else (low, middle)
    log_level, total = math.log(level), 0.0
    for i in range(low, len(rule)):
        term = math.exp((rule[i, 0] - 1) * log_level - level + rule[i, 1])
        total += term
        if rule[i, 0] > level and term <= 1e-14 * total:
            break
    return total


@jitable
def _panel_end(alpha: float, barrier: float, start: float) -> float:
    level, left = barrier / (1 + math.exp(-start)), barrier / (1 + math.exp(start))
    step = 2 * math.sqrt(max(left if level > _blurred_from(alpha) else min(level, left), 1.0))
    if left > alpha:
        step = min(step, 6 / (1 - alpha / left))
    end = start + 2 + max(math.log(min(barrier / 2, 1.0) / min(level, left)), 0.0) / 3
    return min(end, math.log((level + step) / (left - step))) if step < left else end


@jitable
def gamma_table(life: Law) -> Array:
    """The three running integrals, from the lowest level at which a limit can matter."""
    alpha, barrier = math.exp(-life.location), life.shape
    level = max(barrier - _farthest(alpha), 1e-9 * min(barrier, 1.0))
    chance = time = 0.0
    if barrier <= _farthest(alpha):
        rest = Law(life.family, life.location, 1.0, barrier - level, 0.0, 0.0, 0.0, 0.0, 0.0)
        chance, time = failure_between(rest, 0.0, 1.0)
    downs = _downs_below(alpha, level)
    failed, overrun = downs * chance, downs * time
    within, at_downs = _shapes_within(alpha, barrier), _shapes_at_downs(alpha, barrier)
    blurred, log_gamma = _blurred_from(alpha), math.lgamma(alpha)

    table = np.empty((int(2 * math.sqrt(barrier - level)) + 80, TABLE_COLUMNS))
    values, slopes = np.empty((3, _ORDER)), np.empty((2, _ORDER))
    size, start = 0, math.log(level / (barrier - level))
    while start < 32 and size < len(table):
        length = _panel_end(alpha, barrier, start) - start
        for j in range(_ORDER):
            odds = math.exp(start + length * _NODES[j])
            left = barrier / (1 + odds)
            level = left * odds
            stretch = length * level * left / barrier
            values[0, j] = stretch * (1 / alpha if level > blurred else _mixture(at_downs, level))
            slopes[0, j] = stretch * math.exp((alpha - 1) * math.log(left) - left - log_gamma)
            slopes[1, j] = stretch * _mixture(within, left)
        for j in range(_ORDER):
            p, d = chance, time
            for k in range(_ORDER):
                p += _TO_INTEGRAL[j, k] * slopes[0, k]
                d += _TO_INTEGRAL[j, k] * slopes[1, k]
            values[1, j], values[2, j] = values[0, j] * p, values[0, j] * d
        row, so_far = table[size], (downs, failed, overrun)
        row[0], row[1] = start, length
        for figure in range(3):
            for degree in range(_ORDER + 1):
                total = so_far[figure] if degree == 0 else 0.0
                for k in range(_ORDER):
                    total += _TO_SERIES[degree, k] * values[figure, k]
                row[_SERIES + figure * (_ORDER + 1) + degree] = total
        for j in range(_ORDER):
            chance += _WEIGHTS[j] * slopes[0, j]
            time += _WEIGHTS[j] * slopes[1, j]
            downs += _WEIGHTS[j] * values[0, j]
            failed += _WEIGHTS[j] * values[1, j]
            overrun += _WEIGHTS[j] * values[2, j]
        size += 1
        start += length
    return table[:size]


@jitable
def gamma_cycle(life: Law, table: Array, share: float, gap: float) -> tuple[float, float, float]:
    """A cycle's mean downs, chance of failure, and mean time spent failed."""
    at = math.log(share / gap)
    i = len(table) - 1
    while i > 0 and table[i, 0] > at:
        i -= 1
    x = min(max(2 * (at - table[i, 0]) / table[i, 1] - 1, -1.0), 1.0)
    downs = failed = overrun = previous = 0.0
    polynomial = 1.0
    for degree in range(_ORDER + 1):
        downs += polynomial * table[i, _SERIES + degree]
        failed += polynomial * table[i, _SERIES + _ORDER + 1 + degree]
        overrun += polynomial * table[i, _SERIES + 2 * (_ORDER + 1) + degree]
        following = ((2 * degree + 1) * x * polynomial - degree * previous) / (degree + 1)
        previous, polynomial = polynomial, following
    if at < table[0, 0]:
        # Below the table, every down carries the same small risk.
        fewer = _downs_below(math.exp(-life.location), share * life.shape) / downs
        downs, failed, overrun = downs * fewer, failed * fewer, overrun * fewer
    return max(downs, 1.0), max(failed, 0.0) if gap > 0 else 1.0, max(overrun, 0.0)
