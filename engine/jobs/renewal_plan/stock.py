"""The assets sorted into cohorts and tracks, with what the horizon charges for each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np

from engine.core.arrays import Array, Flags, Integers
from engine.core.progress import Advance
from engine.jobs.renewal_plan.ageing import age_lines, stride_starts
from engine.jobs.renewal_plan.kernels.chains import LevelChain
from engine.jobs.renewal_plan.kernels.recursion import LEAST_GAIN, Cohorts
from engine.jobs.renewal_plan.kernels.stationary import settle_ages, settle_levels
from engine.jobs.renewal_plan.resolution import (
    TRACK_STEPS,
    ClassGrid,
    affordable,
    life_of,
    money_scale,
    sort_by_costs,
    unit_of,
)
from engine.jobs.renewal_plan.scenario import AssetColumns, RenewalPlanScenario

_NUMBERS_AT_ONCE = 2**18
_STEPS_AT_ONCE = 2e7


@dataclass(frozen=True)
class Stock:
    scenario: RenewalPlanScenario
    assets: AssetColumns
    grids: list[ClassGrid]
    chains: list[LevelChain]
    """One for each of the grids."""
    cohorts: Cohorts
    cohort: Integers
    """That of each entry of the register."""
    slot: Integers
    """The one that each entry is in today."""
    heads: Array
    """As the cohorts' `mass`, but each asset counts as 1."""
    is_due: Flags
    """For each track and period, whether it would be replaced if there were no budget."""
    steps: Array
    """The work of each cohort's recursion."""
    is_exact: bool
    """Whether no wear is on a lattice and no costs are merged."""

    @property
    def discounts(self) -> Array:
        """From each period, and from the horizon, to today."""
        return self.cohorts.discount ** np.arange(self.scenario.period_count + 1.0)

    @property
    def usable_budgets(self) -> Array:
        """One that covers no asset counts as 0."""
        budgets, costs = affordable(self.scenario.budgets()), self.assets.preventive
        return np.where(budgets >= costs[costs > 0].min(initial=costs.max()), budgets, 0)

    @property
    def failed_today(self) -> float:
        """The cost of the assets that are, which no plan changes."""
        assets = self.assets
        return float(
            (assets.tally * (assets.corrective + assets.consequence))[assets.is_failed].sum()
        )


class _Part(NamedTuple):
    """One class's share of a `Stock`, numbered from 0."""

    chain: LevelChain
    planned: Array
    ratio: Array
    dearest: Array
    tracks: Integers
    """How many each cohort has."""
    level_gains: Array
    track_gains: Array
    chances: Array
    is_due: Flags
    cohort: Integers
    place: Array
    """Each entry's track, or its level within the cohort. A fraction lies between two levels."""


def build_stock(
    scenario: RenewalPlanScenario,
    assets: AssetColumns,
    grids: list[ClassGrid],
    most_cohorts: list[int],
    advance: Advance,
) -> Stock:
    scale = money_scale(assets)
    parts = [
        _part(scenario, assets, grid, most, advance)
        for grid, most in zip(grids, most_cohorts, strict=True)
    ]
    sizes = [len(part.ratio) for part in parts]
    levels = np.array([grid.levels for grid in grids])
    first_slot = np.append(0, np.repeat(levels, sizes).cumsum())
    first_track = np.append(0, np.concatenate([part.tracks for part in parts]).cumsum())
    cohort, place = np.empty(len(scale), np.int64), np.empty(len(scale))
    for grid, part, first in zip(grids, parts, np.cumsum([0, *sizes]), strict=False):
        cohort[grid.entries] = first + part.cohort
        tracks = first_slot[-1] + first_track[first]
        place[grid.entries] = part.place + (
            tracks if grid.model.is_aged else first_slot[first + part.cohort]
        )
    slots, below, above = first_slot[-1] + first_track[-1], place.astype(np.int64), place % 1

    def spread(weights: Array) -> Array:
        upper = np.bincount(below + (above > 0), weights * above, slots)
        return cast(Array, np.bincount(below, weights * (1 - above), slots) + upper)

    def joined(field: str) -> Array:
        return np.concatenate([getattr(part, field) for part in parts])

    cohorts = Cohorts(
        chain=LevelChain.joined([part.chain for part in parts]),
        first_level=np.repeat(levels.cumsum() - levels, sizes),
        is_aged=np.repeat([grid.model.is_aged for grid in grids], sizes),
        planned=joined("planned"),
        ratio=joined("ratio"),
        dearest=joined("dearest"),
        first_slot=first_slot,
        first_track=first_track,
        chances=joined("chances"),
        mass=spread(assets.tally * scale),
        last_gain=np.append(joined("level_gains"), joined("track_gains")),
        discount=math.exp(-scenario.discount_rate * scenario.period),
    )
    pairs = zip(grids, most_cohorts, strict=True)
    return Stock(
        scenario,
        assets,
        grids,
        [part.chain for part in parts],
        cohorts,
        cohort,
        slot=below + (above >= 0.5),
        heads=spread(assets.tally.astype(float)),
        is_due=cast(Flags, joined("is_due")),
        steps=np.repeat([grid.steps for grid in grids], sizes)
        + float(TRACK_STEPS) * scenario.period_count * np.diff(first_track),
        is_exact=not any(grid.model.is_on_lattice or most < grid.ratios for grid, most in pairs),
    )


def _part(
    scenario: RenewalPlanScenario,
    assets: AssetColumns,
    grid: ClassGrid,
    most: int,
    advance: Advance,
) -> _Part:
    periods, decay = scenario.period_count, scenario.discount_rate * scenario.period
    cohort, ratio, dearest = sort_by_costs(scenario, assets, grid, most)
    planned, worn = (dearest > 0).astype(float), assets.worn[grid.entries]
    if grid.model.is_aged:
        starts = stride_starts(life_of(grid), scenario.period, periods, decay)
        first, line = age_lines(life_of(grid), np.zeros(1), starts, scenario.period, decay)
        chain = LevelChain.of_ages(first[0, : grid.levels], 1 - first[0, : grid.levels])
        endless = LevelChain.of_ages(line.fail[0], line.survive[0])
        times, leaving = line.periods[0], np.ones(len(endless.fail))
    else:
        matrix = unit_of(grid).transition(scenario.period)
        chain, times = LevelChain.of_matrix(matrix), np.ones(grid.levels)
        endless = chain._replace(moves=chain.moves * math.exp(-decay))
        moving = np.triu(matrix, 1)[:-1].sum(axis=1)
        leaving = np.maximum(moving * math.exp(-decay) - math.expm1(-decay), 1e-200)
    steady, level_gains = np.empty(len(ratio)), np.empty((len(ratio), grid.levels))
    for some in _slices(len(ratio), _STEPS_AT_ONCE / 8 / len(endless.moves), advance):
        settle_levels(
            endless, times, leaving, planned[some], ratio[some], steady[some], level_gains[some]
        )

    if grid.model.is_aged:
        ages, age = np.unique(worn, return_inverse=True)
        keys, track = np.unique(cohort * len(ages) + age, return_inverse=True)
        (owner, age), place = np.divmod(keys, len(ages)), track.astype(float)
    else:
        owner = age = np.empty(0, np.int64)
        place = np.minimum(worn / unit_of(grid).spacing, grid.levels - 1)
    chances, is_due = np.empty((len(age), periods)), np.empty((len(age), periods), bool)
    track_gains, by_age = np.empty(len(age)), np.argsort(age, kind="stable")
    for some in _slices(len(age), _NUMBERS_AT_ONCE / len(times), advance):
        tracks = by_age[some]
        used, row = np.unique(age[tracks], return_inverse=True)
        each, lines = age_lines(life_of(grid), ages[used], starts, scenario.period, decay)
        gains, its = np.empty((len(tracks), periods + 1)), owner[tracks]
        settle_ages(lines, row, planned[its], ratio[its], steady[its], gains)
        chances[tracks], is_due[tracks] = each[row, :periods], gains[:, :-1] > LEAST_GAIN
        track_gains[tracks] = gains[:, -1]
    return _Part(
        chain,
        planned,
        ratio,
        dearest,
        np.bincount(owner, minlength=len(ratio)),
        level_gains.ravel(),
        track_gains,
        chances,
        is_due,
        cohort,
        place,
    )


def _slices(size: int, each: float, advance: Advance) -> Iterator[slice]:
    step = max(int(each), 1)
    for first in range(0, size, step):
        advance(0)
        yield slice(first, first + step)
