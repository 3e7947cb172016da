"""The compiled simulation. It draws each unit's wear afresh, and uses nothing of the solver's
but the policy table."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Array
from engine.core.compiled import kernel

POISSON, GAMMA, WEIBULL, LOGNORMAL, INCREMENTS, GRADES = range(6)

Integers = NDArray[np.int64]


class Plant(NamedTuple):
    """The system as arrays, with an item for each group. Wear is measured from new."""

    first_unit: Integers
    """With one more item, the number of units."""
    family: Integers
    shape: Array
    """By the number of units working: the Poisson mean, the shape, or the lognormal's sigma."""
    scale: Array
    cumulative: Array
    """Running sums of given probabilities, for all groups end to end."""
    first_cumulative: Integers
    limit: Array
    """The wear at which a unit has failed."""
    step: Array
    failed: Integers
    """The failed level in the policy table."""
    preventive_cost: Array
    corrective_cost: Array
    states: Integers
    ranks: Integers
    """From `first_rank` on, what the i-th lowest unit at level x adds to the state's number."""
    first_rank: Integers
    spare: int
    setup_cost: float
    system_failure_cost: float


@kernel
def run_periods(
    plant: Plant,
    post: NDArray[np.int32],
    random: np.random.Generator,
    wear: Array,
    totals: Array,
    uncounted: int,
    periods: int,
    start: int,
    stop: int,
) -> None:
    """Take runs of `periods` end to end, and do periods `start` to `stop` of them.

    `wear` carries the current run between calls. Each run's costs after its first `uncounted`
    inspections are added to its item of `totals`.
    """
    first_unit, family, shape, scale = plant.first_unit, plant.family, plant.shape, plant.scale
    cumulative, first_cumulative = plant.cumulative, plant.first_cumulative
    limit, step, failed, states = plant.limit, plant.step, plant.failed, plant.states
    ranks, first_rank = plant.ranks, plant.first_rank
    groups, units = len(family), len(wear)
    level = np.zeros(units, np.int64)
    ordered = np.zeros(units, np.int64)
    tally = np.zeros(len(ranks), np.int64)

    working = 0
    for group in range(groups):
        for unit in range(first_unit[group], first_unit[group + 1]):
            working += wear[unit] < limit[group]
    run, period = start // periods, start % periods
    for _ in range(start, stop):
        if period == 0:
            for unit in range(units):
                wear[unit] = 0
            working = units

        load, state = working, 0
        for group in range(groups):
            first, end, top = first_unit[group], first_unit[group + 1], failed[group]
            kind, form = family[group], shape[group, load]
            for unit in range(first, end):
                worn = wear[unit]
                if worn >= limit[group]:
                    level[unit] = top
                    continue
                if kind == POISSON:
                    worn += random.poisson(form)
                elif kind == GAMMA:
                    worn += scale[group] * random.standard_gamma(form)
                elif kind == WEIBULL:
                    worn += scale[group] * random.standard_exponential() ** (1 / form)
                elif kind == LOGNORMAL:
                    worn += scale[group] * np.exp(form * random.standard_normal())
                else:
                    row = first_cumulative[group] + (int(worn) * (top + 1) if kind == GRADES else 0)
                    drawn, low, high = random.random(), 0, top
                    while low < high:
                        middle = (low + high) // 2
                        if drawn < cumulative[row + middle]:
                            high = middle
                        else:
                            low = middle + 1
                    worn = float(low) if kind == GRADES else worn + low
                wear[unit] = worn
                if worn >= limit[group]:
                    level[unit] = top
                    working -= 1
                else:
                    level[unit] = min(int(worn / step[group] + 0.5), top - 1)

            # A table that fits in memory has few units or few levels in each group.
            if end - first <= top:
                for unit in range(first, end):
                    place = unit
                    while place > first and ordered[place - 1] > level[unit]:
                        ordered[place] = ordered[place - 1]
                        place -= 1
                    ordered[place] = level[unit]
            else:
                for unit in range(first, end):
                    tally[level[unit]] += 1
                place = first
                for value in range(top + 1):
                    while tally[value]:
                        ordered[place] = value
                        place += 1
                        tally[value] -= 1
            state *= states[group]
            for i in range(end - first):
                state += ranks[first_rank[group] + i * (top + 1) + ordered[first + i]]

        cost = plant.system_failure_cost if units - working > plant.spare else 0.0
        after = np.int64(post[state])
        if after != state:
            cost += plant.setup_cost
            for group in range(groups - 1, -1, -1):
                first, end, top = first_unit[group], first_unit[group + 1], failed[group]
                rank, after = after % states[group], after // states[group]
                # The units to replace at a level are those that the next state lacks there.
                for unit in range(first, end):
                    tally[level[unit]] += 1
                value = ordered[end - 1]
                for i in range(end - first - 1, -1, -1):
                    row = first_rank[group] + i * (top + 1)
                    while ranks[row + value] > rank:
                        value -= 1
                    rank -= ranks[row + value]
                    tally[value] -= 1
                tally[0] = 0
                for unit in range(first, end):
                    if tally[level[unit]] > 0:
                        tally[level[unit]] -= 1
                        wear[unit] = 0
                        if level[unit] == top:
                            cost += plant.corrective_cost[group]
                            working += 1
                        else:
                            cost += plant.preventive_cost[group]

        if period >= uncounted:
            totals[run] += cost
        period += 1
        if period == periods:
            run, period = run + 1, 0
