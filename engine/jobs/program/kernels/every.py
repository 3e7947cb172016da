"""The best `every`, for the policies that act at every n-th down.

A cycle's figures for n are sums over the downs k < n, so one walk up from n = 1 meets them all.
Where the terms are smooth it takes whole blocks, and goes back into those around a local minimum.
It stops when no later n can be cheaper, or when no unit is left: that is "never".

An initial offset makes the life a mixture: `lives` has rows of (log of a factor on it, chance).
"""

import math
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.compiled import kernel
from engine.core.jitable import jitable
from engine.jobs.program.kernels import cycle as columns
from engine.jobs.program.kernels.cycle import DELAY_TIME, MINIMAL_REPAIR, NEVER, SOFT_AGEING, TIE
from engine.jobs.program.kernels.delay_time import first_repairs, gains
from engine.jobs.program.kernels.laws import ABSENT, LAW_SIZE
from engine.jobs.program.kernels.lifetime import (
    GAMMA_PASSAGE,
    cumulative_hazard,
    failure_between,
    load,
    mean_shares,
    next_repairs,
    stretched,
    tails,
)
from engine.jobs.program.kernels.offset import offset_rule
from engine.jobs.program.kernels.quadrature import block_length, block_rule
from engine.models.distributions.law import Law

# After the laws of the life and of the initial offset, a row of parameters holds:
_EXPONENT, _MODEL, _TIME_TO_DEFECT, _MAX_EVERY = range(2 * LAW_SIZE, 2 * LAW_SIZE + 4)
_NONE_LEFT = 1e-13


class Maintained(NamedTuple):
    model: float
    life: Law
    """The delay time, under inspection."""
    defect_rate: float
    first_repairs: float
    starts_failed: float
    preventive: float
    corrective: float
    inspection: float
    after_failure: float
    """The price of a repair, or of a whole interval spent failed."""


class Walk(NamedTuple):
    """A cycle that is cut off at `time`."""

    time: float
    downs: float
    after_failure: float
    """Expected repairs, or time spent failed."""
    failed: float
    working: float
    due: float
    """The chance of a preventive replacement at `time`."""
    ahead: float
    """Expected repairs in the next interval, from a defect that is already there."""


@jitable
def _look(unit: Maintained, lives: Array, walk: Walk, time: float) -> Walk:
    """`walk` with the state of the unit moved on to `time`, and its sums as they were."""
    if time == walk.time:
        return walk
    ahead = 0.0
    if unit.model == DELAY_TIME:
        failed, due, ahead = gains(unit.life, unit.defect_rate, walk.time, time)
        kept = math.exp(-unit.defect_rate * (time - walk.time))
        failed += kept * walk.failed
        due += kept * walk.due
        ahead += kept * walk.ahead
        working = due + math.exp(-unit.defect_rate * time)
        if working < 0.5:
            failed = 1 - working
    else:
        failed, working = unit.starts_failed, 0.0
        for i in range(len(lives)):
            lower, upper = tails(stretched(unit.life, lives[i, 0]), time)
            failed += lives[i, 1] * lower
            working += lives[i, 1] * upper
        due = working
    return Walk(time, walk.downs, walk.after_failure, failed, working, due, ahead)


@jitable
def _after_failure(unit: Maintained, lives: Array, walk: Walk) -> float:
    """What failures in the interval after `walk.time` add to `after_failure`."""
    time = walk.time
    if unit.model == MINIMAL_REPAIR:
        return next_repairs(unit.life, time, cumulative_hazard(unit.life, time))
    if unit.model == DELAY_TIME:
        return walk.ahead + math.exp(-unit.defect_rate * time) * unit.first_repairs
    total = unit.starts_failed if time == 0 else 0.0
    for i in range(len(lives)):
        total += lives[i, 1] * failure_between(stretched(unit.life, lives[i, 0]), time, time + 1)[1]
    return total


@jitable
def _advance(unit: Maintained, lives: Array, walk: Walk, down: float) -> Walk:
    """The cycle cut off at a later down, at most one block on."""
    start, downs, after_failure = walk.time, walk.downs, walk.after_failure
    count, offsets, weights = block_rule(down - start)
    for j in range(count):
        walk = _look(unit, lives, walk, start + offsets[j])
        downs += weights[j] * walk.working
        after_failure += weights[j] * _after_failure(unit, lives, walk)
    walk = _look(unit, lives, walk, down)
    return Walk(down, downs, after_failure, walk.failed, walk.working, walk.due, walk.ahead)


@jitable
def _price(unit: Maintained, walk: Walk) -> float:
    """The price per down."""
    failures = unit.corrective * walk.failed + unit.after_failure * walk.after_failure
    return (failures + unit.preventive * walk.due + unit.inspection * walk.working) / walk.downs


@jitable
def _refine(unit: Maintained, lives: Array, before: Walk, lowest: Walk, after: Walk) -> Walk:
    """The cheapest down between two block ends, by golden section."""
    low, high, best = before.time, after.time, lowest
    while max(best.time - low, high - best.time) > 1:
        room = low - best.time if best.time - low > high - best.time else high - best.time
        down = best.time + np.rint(0.382 * room)
        # Always from the start of its block, so that evaluating this down gives the same figures.
        trial = _advance(unit, lives, before if down < lowest.time else lowest, down)
        if _price(unit, trial) < _price(unit, best):
            low, high = (low, best.time) if room < 0 else (best.time, high)
            best = trial
        else:
            low, high = (down, high) if room < 0 else (low, down)
    return best


@jitable
def _never(unit: Maintained, lives: Array, walk: Walk) -> Walk:
    """Close a walk that hardly any unit outlives. A heavy tail still holds much of the mean."""
    downs = walk.downs + walk.working / 2
    if unit.model == DELAY_TIME:
        downs += walk.working / unit.defect_rate
    if unit.life.family != GAMMA_PASSAGE:
        for i in range(len(lives)):
            life = stretched(unit.life, lives[i, 0])
            tail = math.exp(life.log_mean) * mean_shares(life, walk.time)[1]
            downs += lives[i, 1] * max(tail - walk.time * tails(life, walk.time)[1], 0.0)
    return Walk(NEVER, downs, walk.after_failure, 1.0, 0.0, 0.0, 0.0)


@jitable
def _search(unit: Maintained, lives: Array, every: float, max_every: float) -> Walk:
    life, optimise = unit.life, math.isnan(every)
    last = max_every if optimise else every
    early = life.centre + lives[len(lives) - 1, 0]
    most_downs = math.exp(life.log_mean) + 1
    # Each unit that still works will end its cycle for at least this.
    least = min(unit.preventive, unit.corrective)
    if unit.model == DELAY_TIME:
        most_downs += 1 / unit.defect_rate
        least = min(unit.inspection, unit.corrective)

    before = best = walk = Walk(0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0)
    price = price_before = best_price = math.inf
    while True:
        length = block_length(walk.time, life.width, early, life.centre)
        after = _advance(unit, lives, walk, min(walk.time + length, last))
        price_after = _price(unit, after)
        if optimise:
            found = after
            if price < price_before and price <= price_after and walk.working > _NONE_LEFT:
                found = _refine(unit, lives, before, walk, after)
            elif after.time == last and price_after < price:
                found = _refine(unit, lives, walk, after, after)
            if _price(unit, found) < best_price * (1 - 1e-13):
                best, best_price = found, _price(unit, found)
        if after.time == last:
            return best if optimise else after
        spent = unit.corrective * walk.failed + unit.after_failure * walk.after_failure
        if optimise and spent + least * walk.working > best_price * most_downs * (1 + 2 * TIE):
            return best
        settled = after.after_failure - walk.after_failure <= _NONE_LEFT * after.after_failure
        if last == NEVER and walk.working < _NONE_LEFT and (settled or after.working == 0):
            never = _never(unit, lives, after)
            return best if best_price < _price(unit, never) * (1 - TIE) else never
        before, walk, price_before, price = walk, after, price, price_after


@kernel
def best_every(
    parameters: Array, prices: Array, decisions: Array, intervals: Array, cycles: Array
) -> None:
    """The `Evaluator` of the periodic policies."""
    one_life = np.empty((1, 2))
    one_life[0, 0], one_life[0, 1] = 0.0, 1.0
    for t in range(len(intervals)):
        interval = intervals[t]
        for i in range(len(parameters)):
            row, price, cycle = parameters[i], prices[i], cycles[t, i]
            life, offset = stretched(load(row), -math.log(interval)), load(row[LAW_SIZE:])
            lives, starts_failed = one_life, 0.0
            if offset.family != ABSENT:
                lives = offset_rule(offset, life, row[_EXPONENT], 0.0, 1.0, 0.0)
                starts_failed = tails(offset, 1.0)[1]
                for j in range(len(lives)):
                    lives[j, 0] = math.log(lives[j, 0]) / row[_EXPONENT]
            model = row[_MODEL]
            inspected, soft = model == DELAY_TIME, model == SOFT_AGEING
            rate = interval / row[_TIME_TO_DEFECT] if inspected else 0.0
            first = first_repairs(life, rate) if inspected else 0.0
            costs = price[columns.PREVENTIVE], price[columns.CORRECTIVE], price[columns.INSPECTION]
            penalty = price[columns.SOFT_FAILURE] * interval if soft else price[columns.REPAIR]
            unit = Maintained(model, life, rate, first, starts_failed, *costs, penalty)
            walk = _search(unit, lives, decisions[i], row[_MAX_EVERY])
            repairs, overrun = (0.0, walk.after_failure) if soft else (walk.after_failure, 0.0)
            cycle[columns.PREVENTIVE], cycle[columns.CORRECTIVE] = walk.due, min(walk.failed, 1.0)
            cycle[columns.REPAIR], cycle[columns.SOFT_FAILURE] = repairs, overrun * interval
            cycle[columns.INSPECTION] = walk.working if inspected else 0.0
            cycle[columns.DOWNS], cycle[columns.DECISION] = walk.downs, walk.time
