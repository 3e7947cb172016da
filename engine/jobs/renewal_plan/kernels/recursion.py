"""Each asset's cheapest course when money has a price in each period.

In the money of period t, with β the discount of one period and V(H) the charge at the horizon,

    keep(t, s) = fail(s) × (ratio + β V(t + 1, new)) + β Σ P(s, s') V(t + 1, s')
    gain(t, s) = keep(t, s) − planned − keep(t, new)
    V(t, s)    = keep(t, s) − max(gain(t, s) − price(t) × planned, 0).

A `width` rounds the corner of that maximum: within it, a share of the assets is replaced.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Array, Flags, Integers
from engine.core.compiled import borrowed, inlined, kernel
from engine.jobs.renewal_plan.kernels.chains import LevelChain

GainTable = NDArray[np.float32]
"""A row for each period and one for the horizon, and a column for each slot."""
LEAST_GAIN = 1e-9
"""A smaller gain, in units of an asset's `money_scale`, is rounding."""
VALUE, ROUNDING, RENEWALS = range(3)
"""The columns of a block's totals: its priced cost; what the rounded corners took off that; and
its cost if all were replaced today at no price."""


class Cohorts(NamedTuple):
    """The fleet as the recursions see it. A *track* is the assets of one cohort with one age today,
    until their first replacement. A *slot* is a level of a cohort or, after all those, a track."""

    chain: LevelChain
    """Those of all classes."""
    first_level: Integers
    """For each cohort, where its class begins in the chain."""
    is_aged: Flags
    planned: Array
    """1, or 0 if planned work is free."""
    ratio: Array
    dearest: Array
    """The highest preventive cost of its assets, in money."""
    first_slot: Integers
    first_track: Integers
    chances: Array
    """For each track and period, that of failing."""
    mass: Array
    """The assets in each slot today, each weighted by its `money_scale`."""
    last_gain: Array
    """That of each slot at the horizon."""
    discount: float
    """Of one period."""


class Tariff(NamedTuple):
    """For each period."""

    price: Array
    """Of a unit of the budget, in the money of that period."""
    width: Array
    cap: Array
    """An asset that costs more is not replaced."""


@inlined
def choice(gain: float, price: float, width: float) -> tuple[float, float]:
    """The share that is replaced, and what the option to do so is worth."""
    surplus = gain - price
    if surplus <= -width:
        return 0.0, 0.0
    if surplus >= width:
        return 1.0, surplus
    share = 0.5 + 0.5 * surplus / width
    return share, share * share * width


@kernel
def recurse(
    cohorts: Cohorts,
    tariff: Tariff,
    first: int,
    last: int,
    blocks: Integers,
    totals: Array,
    spend: Array,
    failures: Array,
    table: GainTable,
) -> None:
    """Add these cohorts to the rows of their `blocks`, and fill the `table` unless it is empty."""
    cohorts, tariff, table = borrowed(cohorts), borrowed(tariff), borrowed(table)
    fail, first_move, nearest, moves = cohorts.chain
    periods, beta, is_kept = len(tariff.price), cohorts.discount, len(table) > 0
    most = 0
    for cohort in range(first, last):
        most = max(most, cohorts.first_slot[cohort + 1] - cohorts.first_slot[cohort])
    value, mass, shares = np.empty(most), np.empty(most), np.empty((periods, most))
    renew, broken, own = np.empty(periods), np.empty(periods), np.empty(periods)
    price, width = np.empty(periods), np.empty(periods)
    replaced, failed, rounded = np.empty(periods), np.empty(periods), np.empty(periods)

    for cohort in range(first, last):
        base, slot = cohorts.first_level[cohort], cohorts.first_slot[cohort]
        levels, block = cohorts.first_slot[cohort + 1] - slot, blocks[cohort]
        planned, is_aged = cohorts.planned[cohort], cohorts.is_aged[cohort]
        for level in range(levels):
            value[level] = planned + min(cohorts.last_gain[slot + level], 0.0)
        for t in range(periods - 1, -1, -1):
            is_barred = cohorts.dearest[cohort] > tariff.cap[t]
            price[t] = np.inf if is_barred else planned * tariff.price[t]
            width[t], broken[t] = planned * tariff.width[t], cohorts.ratio[cohort] + beta * value[0]
            replaced[t] = failed[t] = rounded[t] = 0.0
            for level in range(min(levels, t + 1) if is_aged else levels):
                at, later = base + level, 0.0
                shift = nearest[at] - first_move[at]
                for move in range(first_move[at], first_move[at + 1]):
                    later += moves[np.uint64(move)] * value[np.uint64(move + shift)]
                keep = fail[at] * broken[t] + beta * later
                if level == 0:
                    renew[t] = planned + keep
                shares[t, level], worth = choice(keep - renew[t], price[t], width[t])
                value[level] = keep - worth
                if is_kept:
                    table[t, slot + level] = keep - renew[t]
        for level in range(levels):
            mass[level] = cohorts.mass[slot + level]
            if mass[level] > 0:
                totals[block, VALUE] += mass[level] * value[level]
                totals[block, RENEWALS] += mass[level] * renew[0]

        for track in range(cohorts.first_track[cohort], cohorts.first_track[cohort + 1]):
            place = cohorts.first_slot[-1] + track
            ahead, alive = planned + min(cohorts.last_gain[place], 0.0), cohorts.mass[place]
            for t in range(periods - 1, -1, -1):
                chance = cohorts.chances[track, t]
                keep = chance * broken[t] + (1 - chance) * beta * ahead
                own[t], worth = choice(keep - renew[t], price[t], width[t])
                ahead = keep - worth
                if is_kept:
                    table[t, place] = keep - renew[t]
            totals[block, VALUE] += alive * ahead
            totals[block, RENEWALS] += alive * renew[0]
            for t in range(periods):
                replaced[t] += alive * own[t]
                alive *= 1 - own[t]
                rounded[t] += alive * own[t]
                failed[t] += alive * cohorts.chances[track, t]
                alive *= 1 - cohorts.chances[track, t]
                if alive < 1e-200:
                    break

        discount = 1.0
        for t in range(periods):
            renewed, lost, blurred = replaced[t], failed[t], rounded[t]
            # From the most worn down, so that what has moved is not moved again.
            for level in range((min(levels, t + 1) if is_aged else levels) - 1, -1, -1):
                at, share = base + level, shares[t, level]
                staying = mass[level] * (1 - share)
                renewed += mass[level] * share
                blurred += staying * share
                mass[level] = 0.0
                if level == 0:
                    staying += renewed
                if staying > 1e-200:
                    lost += staying * fail[at]
                    shift = nearest[at] - first_move[at]
                    for move in range(first_move[at], first_move[at + 1]):
                        mass[np.uint64(move + shift)] += staying * moves[np.uint64(move)]
            mass[0] += lost
            spend[block, t] += planned * renewed
            failures[block, t] += lost
            totals[block, ROUNDING] += discount * blurred * width[t]
            discount *= beta
