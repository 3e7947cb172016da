"""How finely each class is solved. Sizing and solving both start from this.

A recursion depends on an asset's costs only through the ratio of a failure's to a planned
replacement's. A *cohort* is the assets of one class with one ratio, and shares one recursion. Where
there are too many ratios to follow, near ones are merged.
"""

import math
from dataclasses import dataclass
from typing import cast

import numpy as np

from engine.core.arrays import Array, Integers
from engine.jobs.renewal_plan.ageing import OUTLIVING
from engine.jobs.renewal_plan.kernels.chains import NEGLIGIBLE_MOVE
from engine.jobs.renewal_plan.scenario import AssetClass, AssetColumns, RenewalPlanScenario
from engine.models.wear.gains import IndependentGains
from engine.models.wear.lifetime import Lifetime

_LEAST_CELLS, _MOST_CELLS = 200, 400
# Over all cohorts: the entries of the table of gains, and the steps of one recursion.
_MOST_ENTRIES, _MOST_STEPS = 1.5e8, 1e9
_LEAST_COHORTS = 16
# What a level costs a recursion, in moves.
_LEVEL_STEPS = 4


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
    ratios: int
    """How many different ones its assets have."""


def money_scale(assets: AssetColumns) -> Array:
    """The money that counts as 1 in each asset's recursion: its preventive cost, if it has one."""
    failure = assets.corrective + assets.consequence
    return np.where(assets.preventive > 0, assets.preventive, np.where(failure > 0, failure, 1))


def cost_ratios(assets: AssetColumns) -> Array:
    """Ratios that differ only by the rounding of a division come out equal."""
    mantissa, exponent = np.frexp((assets.corrective + assets.consequence) / money_scale(assets))
    return np.ldexp(np.round(mantissa * 2.0**44) / 2.0**44, exponent)


def class_grids(
    scenario: RenewalPlanScenario, assets: AssetColumns, cell_share: float = 1
) -> list[ClassGrid]:
    """`cell_share` thins the lattices of measured wear."""
    order, ratios = np.argsort(assets.group, kind="stable"), cost_ratios(assets)
    places, firsts = np.unique(assets.group[order], return_index=True)
    grids = []
    for place, entries in zip(places.tolist(), np.split(order, firsts[1:]), strict=True):
        model = scenario.classes[place]
        levels, steps = _levels_and_steps(model, scenario, cell_share)
        distinct = len(np.unique(ratios[entries]))
        grids.append(ClassGrid(place, model, entries, levels, steps, distinct))
    return grids


def most_cohorts(grids: list[ClassGrid], periods: int, steps: float = _MOST_STEPS) -> list[int]:
    """For each class. The classes that ask for the most are cut first, to an equal share."""
    ratios = np.array([grid.ratios for grid in grids])
    each = np.array(
        [max(grid.steps / steps, grid.levels * (periods + 1) / _MOST_ENTRIES) for grid in grids]
    )
    asked = np.sort(ratios * each)
    shares = (1 - np.cumsum(asked) + asked) / np.arange(len(grids), 0, -1)
    return (
        np.minimum(ratios, np.maximum(shares.max() / each + 1e-6, _LEAST_COHORTS))
        .astype(int)
        .tolist()
    )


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
        levels = math.ceil((model.cells or wanted) * cell_share)
        spacing = span / (levels - 0.5)
    band = levels
    if isinstance(wear, IndependentGains):
        band = 1 + int((wear.gains(scenario.period, levels, spacing)[1] > NEGLIGIBLE_MOVE).sum())
    moves = levels * band - band * (band - 1) // 2
    return levels, periods * (moves + _LEVEL_STEPS * levels)
