"""Rules simulated on whole levels, for systems too large for their joint chain.

Time jumps from one change of level to the next, so slow wear costs no more than fast. Each life of
each unit has its own random numbers, which every rule tried with that seed shares.

`tails` holds P(next level > j | level) at `start + level * failed + j`, where `start` and `failed`
are the unit's.
"""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.compiled import kernel
from engine.rules.figures import NEVER, Integers


class Fleet(NamedTuple):
    """An item for each unit."""

    tails: Array
    start: Integers
    """A row for each number of units failed, as far as it was asked for."""
    failed: Integers
    preventive_cost: Array
    corrective_cost: Array


@kernel
def _uniform(life: int, draw: int) -> float:
    """In (0, 1): SplitMix64 (Steele, Lea and Flood, 2014) at a place that the two numbers fix."""
    mixed = np.uint64(life)
    for offset in (np.uint64(0), np.uint64(draw)):
        mixed += (offset + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
        mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        mixed ^= mixed >> np.uint64(31)
    return (float(mixed >> np.uint64(12)) + 0.5) / 2.0**52


@kernel
def _wait(leaving: float, drawn: float) -> int:
    """Periods until a level is left."""
    if 1 - drawn < leaving:
        return 1
    return 1 + int(min(np.log(drawn) / np.log1p(-leaving), 1e15))


@kernel
def _next_level(tails: Array, row: int, level: int, failed: int, drawn: float) -> int:
    """Given that `level` is left."""
    target, low, high = drawn * tails[row + level], level + 1, failed
    while low < high:
        middle = (low + high) // 2
        if tails[row + middle] < target:
            high = middle
        else:
            low = middle + 1
    return low


@kernel
def run_to_failure(fleet: Fleet, first_life: int, horizon: int, ends: Integers) -> None:
    """With no replacements, put each unit's period of failure in a row of `ends` for each run."""
    tails, start, failed = fleet.tails, fleet.start, fleet.failed
    units = len(failed)
    level, due = np.zeros(units, np.int64), np.zeros(units, np.int64)
    for run in range(len(ends)):
        for unit in range(units):
            level[unit], ends[run, unit] = 0, NEVER
        now, lost, layer, draw = 0, 0, -1, 0
        while lost < units:
            # Waits have no memory, so all are drawn again when the load changes.
            soonest = NEVER
            for unit in range(units):
                if level[unit] < failed[unit]:
                    if layer != lost or due[unit] == now:
                        row = start[lost, unit] + level[unit] * failed[unit]
                        drawn = _uniform(first_life + run * units + unit, draw)
                        due[unit] = now + _wait(tails[row + level[unit]], drawn)
                    soonest = min(soonest, due[unit])
            now, layer = soonest, lost
            if now > horizon:
                break
            for unit in range(units):
                if level[unit] < failed[unit] and due[unit] == now:
                    row = start[layer, unit] + level[unit] * failed[unit]
                    drawn = _uniform(first_life + run * units + unit, draw + 1)
                    level[unit] = _next_level(tails, row, level[unit], failed[unit], drawn)
                    if level[unit] == failed[unit]:
                        ends[run, unit] = now
                        lost += 1
            draw += 2


@kernel
def run_opportunistic(
    fleet: Fleet,
    upper: Integers,
    lower: Integers,
    spare: int,
    first_life: int,
    warm_up: int,
    periods: int,
) -> tuple[float, float, float]:
    """One run's means per period: the cost of the units, the visits, and the periods down.

    Each period adds their expected values given its levels. That is far less noisy than what is
    drawn, above all for rare system failures.
    """
    tails, start, failed = fleet.tails, fleet.start[0], fleet.failed
    preventive_cost, corrective_cost = fleet.preventive_cost, fleet.corrective_cost
    units = len(failed)
    level, due = np.zeros(units, np.int64), np.zeros(units, np.int64)
    life, draw = np.zeros(units, np.int64), np.zeros(units, np.int64)
    for unit in range(units):
        life[unit] = first_life + unit
    lost = np.zeros(spare + 2)
    now, end = 0, warm_up + periods
    cost, visits, down = 0.0, 0.0, 0.0
    while now < end:
        soonest = end
        # The chance of a visit, the cost of the units that call for it, and that of the others
        # with and without one.
        visit, called, along, passed = 0.0, 0.0, 0.0, 0.0
        for count in range(spare + 2):
            lost[count] = count == 0
        for unit in range(units):
            row = start[unit] + level[unit] * failed[unit]
            if due[unit] == now:
                due[unit] += _wait(tails[row + level[unit]], _uniform(life[unit], draw[unit]))
            soonest = min(soonest, due[unit])
            fails, calls = tails[row + failed[unit] - 1], tails[row + upper[unit] - 1]
            joins = preventive_cost[unit] * (tails[row + lower[unit] - 1] - calls)
            called += corrective_cost[unit] * fails + preventive_cost[unit] * (calls - fails)
            along += passed * calls + joins * visit
            passed = passed * (1 - calls) + joins * (1 - visit)
            visit += (1 - visit) * calls
            for count in range(min(unit, spare), -1, -1):
                lost[count + 1] += lost[count] * fails
                lost[count] *= 1 - fails
        counted = max(0, soonest - max(now, warm_up))
        cost += counted * (called + along)
        visits += counted * visit
        down += counted * lost[spare + 1]

        now, visiting = soonest, False
        for unit in range(units):
            if due[unit] == now:
                row = start[unit] + level[unit] * failed[unit]
                drawn = _uniform(life[unit], draw[unit] + 1)
                level[unit] = _next_level(tails, row, level[unit], failed[unit], drawn)
                draw[unit] += 2
                visiting |= level[unit] >= upper[unit]
        if visiting:
            for unit in range(units):
                if level[unit] >= lower[unit]:
                    level[unit], due[unit], draw[unit] = 0, now, 0
                    life[unit] += units
    return cost / periods, visits / periods, down / periods
