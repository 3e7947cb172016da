"""How finely each class is solved. Sizing and solving both start from this.

A recursion depends on an asset's costs only through the ratio of a failure's to a planned
replacement's. A *cohort* is the assets of one class with one ratio, and shares one recursion. Where
there are too many ratios to follow, near ones are merged.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np

from engine.core.arrays import Array, Integers
from engine.jobs.renewal_plan.ageing import OUTLIVING
from engine.jobs.renewal_plan.kernels.chains import NEGLIGIBLE_MOVE
from engine.jobs.renewal_plan.scenario import AssetClass, AssetColumns, RenewalPlanScenario
from engine.models.distributions import Distribution
from engine.models.unit import Unit
from engine.models.wear.gains import IndependentGains
from engine.models.wear.lifetime import Lifetime

_LEAST_CELLS, _MOST_CELLS = 200, 400
# Over all cohorts: the entries of the table of gains, and the steps of one recursion.
_MOST_ENTRIES, _MOST_STEPS = 1.5e8, 6e8
_LEAST_COHORTS = 16
# Wear on a lattice is not exact in any case, so its costs are merged this much sooner.
_LATTICE_WEIGHT = 10
ROUGH_STEPS = 3e6
"""Those of the coarser recursion on which the search for prices begins."""
# In moves: what one period costs for a level and a track of a recursion, and an asset of a run.
_LEVEL_STEPS, TRACK_STEPS, _RUN_STEPS = 4, 8, 20
_LEAST_TRIALS, _MOST_TRIALS, _TUNING_STEPS = 8, 40, 2e9


@dataclass(frozen=True)
class ClassGrid:
    """One class that has assets."""

    place: int
    model: AssetClass
    entries: Integers
    """The places of its assets."""
    levels: int
    """The working levels. For a lifetime they are the ages of an asset that the plan puts in."""
    steps: int
    """About the work of one cohort's recursion."""
    cost_ratios: Array
    """For each of `entries`, a failure's cost over its `money_scale`."""
    ratios: int
    """How many different ones there are."""


class ClassCohorts(NamedTuple):
    cohort: Integers
    """That of each of the class's entries."""
    ratio: Array
    dearest: Array
    """Each cohort's highest preventive cost."""


def money_scale(assets: AssetColumns) -> Array:
    """The money that counts as 1 in each asset's recursion: its preventive cost, if it has one."""
    failure = assets.corrective + assets.consequence
    return np.where(assets.preventive > 0, assets.preventive, np.where(failure > 0, failure, 1))


def _cost_ratios(assets: AssetColumns) -> Array:
    """Ratios that differ only by the rounding of a division come out equal."""
    mantissa, exponent = np.frexp((assets.corrective + assets.consequence) / money_scale(assets))
    return np.ldexp(np.round(mantissa * 2.0**44) / 2.0**44, exponent)


def class_grids(
    scenario: RenewalPlanScenario, assets: AssetColumns, cell_share: float = 1
) -> list[ClassGrid]:
    """`cell_share` thins the lattices of measured wear."""
    order, ratios = np.argsort(assets.group, kind="stable"), _cost_ratios(assets)
    places, firsts = np.unique(assets.group[order], return_index=True)
    grids = []
    for place, entries in zip(places.tolist(), np.split(order, firsts[1:]), strict=True):
        model = scenario.classes[place]
        levels, steps = _levels_and_steps(model, scenario, cell_share)
        own = ratios[entries]
        grids.append(ClassGrid(place, model, entries, levels, steps, own, len(np.unique(own))))
    return grids


def most_cohorts(grids: list[ClassGrid], periods: int, steps: float = _MOST_STEPS) -> list[int]:
    """For each class. The classes that ask for the most are cut first, to an equal share."""
    ratios = np.array([grid.ratios for grid in grids])
    work = np.array(
        [grid.steps * (_LATTICE_WEIGHT if grid.model.is_on_lattice else 1) for grid in grids]
    )
    entries = np.array([grid.levels * (periods + 1) for grid in grids])
    each = np.maximum(work / steps, entries / _MOST_ENTRIES)
    asked = np.sort(ratios * each)
    shares = (1 - np.cumsum(asked) + asked) / np.arange(len(grids), 0, -1)
    return (
        np.minimum(ratios, np.maximum(shares.max() / each + 1e-6, _LEAST_COHORTS))
        .astype(int)
        .tolist()
    )


def sort_by_costs(
    scenario: RenewalPlanScenario, assets: AssetColumns, grid: ClassGrid, most: int
) -> ClassCohorts:
    costs, weights = assets.preventive[grid.entries], assets.tally[grid.entries]
    distinct, band = np.unique(grid.cost_ratios, return_inverse=True)
    if len(distinct) > most:
        # Half of the bands go by size and half by rank, so that neither outliers nor crowds suffer.
        sizes = np.log1p(distinct)
        along = (sizes - sizes[0]) / (np.ptp(sizes) or 1) + np.linspace(0, 1, len(sizes))
        band = np.minimum(along * most / 2, most - 1).astype(np.int64)[band]
    # A cohort's assets must fit the same periods' budgets.
    limits = np.unique(np.append(affordable(scenario.budgets()), 0))
    keys = band * (len(limits) + 1) + np.searchsorted(limits, costs)
    cohort = np.unique(keys, return_inverse=True)[1]
    dearest, weights = np.zeros(cohort.max() + 1), weights * np.where(costs > 0, costs, 1)
    np.maximum.at(dearest, cohort, costs)
    ratio = np.bincount(cohort, weights * grid.cost_ratios) / np.bincount(cohort, weights)
    return ClassCohorts(cohort, ratio, dearest)


def affordable(budgets: Array) -> Array:
    """With room for rounding, so that three jobs of 0.1 fit into 0.3."""
    return budgets * (1 + 1e-12)


def life_of(grid: ClassGrid) -> Distribution:
    return cast(Lifetime, grid.model.degradation).distribution


def unit_of(grid: ClassGrid) -> Unit:
    return Unit(grid.model.component(), grid.levels)


def final_runs(work: int, periods: int) -> int:
    """Those of the chosen plan. `work` is that of one run, in periods of single assets."""
    return min(max(10**7 // work, 100), 10_000, 500_000 // periods)


def side_runs(work: int, runs: int) -> int:
    """Those of a comparison, which needs no percentiles, where the plan has `runs`."""
    return min(max(10**7 // work, 16), runs)


def tuning_effort(work: int, steps: float) -> tuple[int, int]:
    """The most trials, and the runs of each. `steps` is the work of one recursion."""
    runs = min(max(600_000 // work, 4), 4000)
    trials = int(min(_MOST_TRIALS, _TUNING_STEPS / (steps + _RUN_STEPS * runs * work)))
    return (trials if trials >= _LEAST_TRIALS else 0), runs


def _levels_and_steps(
    model: AssetClass, scenario: RenewalPlanScenario, cell_share: float
) -> tuple[int, int]:
    wear, periods, span = model.degradation, scenario.period_count, model.component().span
    if model.is_aged:
        oldest = float(cast(Lifetime, wear).distribution.quantile(1 - OUTLIVING))
        levels = math.ceil(min(oldest / scenario.period + 1, periods)) + 1
        return levels, (_LEVEL_STEPS + 1) * levels * (2 * periods - levels + 2) // 2
    levels, spacing = round(span), 1.0
    if model.is_on_lattice:
        wanted = min(max(4 * wear.accurate_cells(scenario.period, span), _LEAST_CELLS), _MOST_CELLS)
        levels = max(math.ceil((model.cells or wanted) * cell_share), 4)
        spacing = span / (levels - 0.5)
    band = levels
    if isinstance(wear, IndependentGains):
        band = 1 + int((wear.gains(scenario.period, levels, spacing)[1] > NEGLIGIBLE_MOVE).sum())
    moves = levels * band - band * (band - 1) // 2
    return levels, periods * (moves + _LEVEL_STEPS * levels)
