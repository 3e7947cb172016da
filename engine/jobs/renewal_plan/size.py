"""The memory and the time that a plan needs, from the counts that its solver will work with."""

import math

from engine.core.validation import in_words
from engine.jobs.kinds import PROCESS_MEMORY_MB, Size
from engine.jobs.renewal_plan.resolution import (
    ROUGH_STEPS,
    TRACK_STEPS,
    class_grids,
    final_runs,
    most_cohorts,
    side_runs,
    sort_by_costs,
    tuning_effort,
)
from engine.jobs.renewal_plan.scenario import RenewalPlanScenario

MAX_ASSET_PERIODS = 10**8
MAX_RECURSION_STEPS = 10**10
# Bytes, from measured peaks.
_ENTRY, _ASSET, _SLOT, _MOVE, _TRACK_PERIOD = 1500, 420, 70, 24, 28
# Seconds on two cores: for one asset in one period of a run, a step of a recursion, and an entry.
_RUN_SECONDS, _STEP_SECONDS, _ENTRY_SECONDS = 4e-8, 2e-9, 8e-5
_MASTER_SECONDS = 5e-4
# Drawing measured wear, beside the rest of one asset's period.
_DRAW_WORK = 3
_ROUGH_PASSES, _PASSES = 130, 30
# Past so many assets the plain policy is usually too near the bound to be tuned.
_SELDOM_TUNED = 2000


def plan_size(scenario: RenewalPlanScenario) -> Size:
    assets, periods = scenario.columns(), scenario.period_count
    count, entries = int(assets.tally.sum()), len(assets.tally)
    work, grids = count * periods, class_grids(scenario, assets)
    slots = tracks = steps = moves = drawn = 0
    for grid, most in zip(grids, most_cohorts(grids, periods), strict=True):
        cohorts = len(sort_by_costs(scenario, assets, grid, most).ratio)
        slots, steps = slots + cohorts * grid.levels, steps + cohorts * grid.steps
        tracks += len(grid.entries) * grid.model.is_aged
        drawn += int(assets.tally[grid.entries].sum()) * grid.model.is_on_lattice
        moves += grid.steps // periods
    steps += TRACK_STEPS * periods * tracks

    trials, trial_runs = tuning_effort(work, steps)
    tables = 4 * (periods + 1) * (slots + tracks) * (2 if trials else 1)
    memory = tables + _SLOT * (slots + tracks) + _TRACK_PERIOD * tracks * periods + _MOVE * moves
    memory += _ENTRY * entries + _ASSET * count + 4 * work
    # A class's matrix is whole for a moment, and so are a recursion's decisions on each thread.
    widest = max(grid.levels for grid in grids)
    memory += 32 * widest * (widest + periods)

    runs = final_runs(work, periods)
    runs += side_runs(work, runs) * (3 if drawn else 1)
    passes = 5.0 * steps
    seconds = _ENTRY_SECONDS * entries
    if scenario.budget is not None:
        trials *= count < _SELDOM_TUNED
        runs += trials * trial_runs
        rough = min(steps, ROUGH_STEPS + TRACK_STEPS * periods * tracks)
        passes += (_PASSES + trials) * steps + (_ROUGH_PASSES + periods) * rough
        seconds += _MASTER_SECONDS * periods**2
    seconds += _RUN_SECONDS * runs * (work + _DRAW_WORK * drawn * periods) + _STEP_SECONDS * passes

    refusal, pointer = None, "/assets"
    remedy = "Lengthen `period`, shorten `horizon`, or split the register."
    if work > MAX_ASSET_PERIODS:
        refusal = (
            f"This plan has {count:,} assets over {periods:,} periods, and their product may be "
            f"at most {MAX_ASSET_PERIODS:,}."
        )
    elif steps > MAX_RECURSION_STEPS:
        refusal = (
            f"One pass over this plan's classes takes {in_words(steps)} operations, and the limit "
            f"is {in_words(MAX_RECURSION_STEPS)}."
        )
        pointer, remedy = "/classes", "Use fewer periods, classes, levels or `cells`."
    memory_mb = PROCESS_MEMORY_MB + math.ceil(memory / 2**20)
    return Size(memory_mb, pointer=pointer, remedy=remedy, refusal=refusal, seconds=seconds)
