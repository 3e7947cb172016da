"""Counts each class by grade, or by band of age or level, today and at the horizon."""

import math
from itertools import pairwise

import numpy as np

from engine.core.arrays import Array, Integers
from engine.core.figures import figure
from engine.jobs.renewal_plan.resolution import ClassGrid, life_of, unit_of
from engine.jobs.renewal_plan.result import ClassProfile, ConditionBand
from engine.jobs.renewal_plan.stock import Stock

_MOST_BANDS, _MOST_WHOLE_LEVELS = 12, 30


class Banding:
    def __init__(self, stock: Stock) -> None:
        self._stock, cohorts, assets = stock, stock.cohorts, stock.assets
        self._band_of_slot = np.zeros(len(cohorts.mass), np.int32)
        self._classes: list[tuple[ClassGrid, list[str], Array, int]] = []
        self._runs = first = 0
        for grid in stock.grids:
            worn, (edges, labels) = assets.worn[grid.entries], _bands(stock, grid)
            spacing = stock.scenario.period if grid.model.is_aged else unit_of(grid).spacing
            slots = cohorts.first_slot[np.unique(stock.cohort[grid.entries]), None]
            levels = np.arange(grid.levels)
            self._band_of_slot[slots + levels] = first + _band(
                edges, spacing * levels.astype(float)
            )
            if grid.model.is_aged:
                later = _band(edges, worn + stock.scenario.horizon)
                self._band_of_slot[stock.slot[grid.entries]] = first + later
            working = (assets.tally * ~assets.is_failed)[grid.entries]
            now = np.bincount(_band(edges, worn), working, len(edges)).astype(float)
            self._classes.append((grid, labels, now, first))
            first += len(edges)
        self._totals = np.zeros(first)

    def record(self, last_slots: Integers) -> None:
        """Takes a row for each run."""
        self._runs += len(last_slots)
        self._totals += np.bincount(self._band_of_slot[last_slots.ravel()], None, len(self._totals))

    def profiles(self) -> list[ClassProfile]:
        profiles = []
        for grid, labels, now, first in self._classes:
            later = self._totals[first : first + len(labels)] / self._runs
            used = np.flatnonzero(now + later)[-1] + 1 if grid.model.is_aged else len(labels)
            count = int(self._stock.assets.tally[grid.entries].sum())
            profile = ClassProfile(
                name=grid.model.name,
                count=count,
                failed_now=count - round(now.sum()),
                measure=grid.model.degradation.noun,
                bands=[
                    ConditionBand(label=labels[at], now=round(now[at]), at_horizon=later[at])
                    for at in range(used)
                ],
            )
            profiles.append(profile)
        return profiles


def _band(edges: Array, worn: Array) -> Integers:
    return np.searchsorted(edges, worn * (1 + 1e-12), side="right") - 1


def _bands(stock: Stock, grid: ClassGrid) -> tuple[Array, list[str]]:
    """The wear since new at which each begins, and its label."""
    component, scenario = grid.model.component(), stock.scenario
    if grid.model.is_aged:
        oldest = stock.assets.worn[grid.entries].max() + scenario.horizon
        # One mistyped age must not squeeze all the others into one band.
        reach = min(oldest, float(life_of(grid).quantile(0.9999)))
        edges = _round_edges(max(reach, scenario.period), scenario.period)
        ends = [figure(edge, 8) for edge in edges]
        return edges, [*(f"{a} to {b}" for a, b in pairwise(ends)), f"{ends[-1]} and over"]
    if not component.is_measured and (
        grid.levels <= _MOST_WHOLE_LEVELS or component.degradation.noun == "grade"
    ):
        return np.arange(grid.levels * 1.0), list(map(str, unit_of(grid).levels()[:-1]))
    edges = _round_edges(component.span * (1 - 1e-9), 0)
    ends = [figure(float(component.reading(edge)), 8) for edge in (*edges, component.span)]
    return edges, [f"{a} to {b}" for a, b in pairwise(ends)]


def _round_edges(reach: float, least_width: float) -> Array:
    wanted = max(reach / _MOST_BANDS, least_width)
    power = 10.0 ** math.floor(math.log10(wanted))
    width = next(power * digit for digit in (1, 2, 5, 10, 20) if power * digit >= wanted)
    return width * np.arange(int(reach / width) + 1.0)
