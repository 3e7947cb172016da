"""The classical rules that give each component a level, and the search for those levels.

Each unit's own problem turns a few settings into a level for every component, so the search does
not grow with the plant. Where components are few, their levels are then moved one by one.
"""

import math
from itertools import product

import numpy as np

from engine.core.arrays import Array, Integers
from engine.jobs.plant.kernels.runs import Controls
from engine.jobs.plant.model import Candidate
from engine.jobs.plant.outlook import Outlooks, PlantSettings
from engine.jobs.plant.rules import LevelsBySystem, PlantRule
from engine.jobs.plant.search import Evolution, Trials
from engine.jobs.plant.tuning import intervals, set_steps
from engine.models.wear.inspected import Level

FIELDS = "threshold", "opportunistic_threshold"
_FEW_GROUPS, _PASSES = 12, 2
# No free visit comes within this many lives.
_NO_VISITS = 20


class LevelRules:
    """Levels are a row of those that call a visit and a row of those replaced during one, with a
    column for each group. The model must split every system."""

    def __init__(self, outlooks: Outlooks, rule: PlantRule) -> None:
        self._outlooks, self._model, self._rule = outlooks, outlooks.model, rule
        self._units = [group.unit for group in self._model.numbering.groups]
        self._failed = np.array([unit.failed for unit in self._units])
        self._spacing, self._shift, self._span = np.array(
            [(unit.spacing, unit.shift, unit.component.span) for unit in self._units], float
        ).T
        self._is_opportunistic = rule.rule == "opportunistic_threshold"
        self._given = np.full((len(FIELDS), self._model.plant.scenario.units), np.nan)
        """By unit, the wear that the scenario gives."""
        levels = rule.levels()
        for name, component, units in self._model.components():
            for row, field in enumerate(FIELDS):
                if (level := levels.get(field, {}).get(name, {}).get(component.name)) is not None:
                    # An age that is a sum of periods may fall just short of its multiple.
                    worn = component.worn(level)
                    self._given[row, units] = worn * (1 - 1e-12 * (worn < component.span))

    def best(self, regular: float, trials: Trials) -> Candidate:
        outlooks = self._outlooks
        if self._rule.rule == "failure_based":
            potential = outlooks.tables({"interval": regular}).potential
            return self._candidate(np.array([self._failed] * 2), self._model.controls(potential))
        steps = {name: 0.7 for name in set_steps(outlooks) if name.endswith(("price", "loss"))}
        steps["price"] = 0.8
        spaced = [math.log(_NO_VISITS * self._model.plant.longest_life)]
        if self._is_opportunistic:
            spaced, steps["interval"] = intervals(outlooks, regular, 3), 0.5
        prices = (-1, 1, 3) if outlooks.has_spares.any() else (0,)
        starts: list[PlantSettings] = [
            {"interval": interval, "price": price, "failed_price": failed}
            for interval, price, failed in product(spaced, (-3, -1.4, 0, 1.4), prices)
        ]
        ranked = trials.ranked(self._build, starts)
        evolution = Evolution(ranked[0].settings, steps)
        evolution.evolve(trials, self._build, len(steps))
        best = trials.race(self._build, [ranked[0].settings, *evolution.found[-3:]], 1)
        levels, controls = self._levels(best), self._build(best).controls
        if len(self._units) <= _FEW_GROUPS:
            levels = self._one_by_one(levels, controls, trials)
        return self._candidate(levels, controls)

    def _build(self, settings: PlantSettings) -> Candidate:
        potential = self._outlooks.tables(settings).potential
        return self._candidate(self._levels(settings), self._model.controls(potential))

    def _levels(self, settings: PlantSettings) -> Integers:
        tables, parts = self._outlooks.tables(settings), self._model.parts
        starts = parts.first_state[:-1]
        level = np.arange(len(tables.saving)) - parts.by_state(starts)

        def first(price: Array | float) -> Integers:
            paying = np.where(tables.saving > price, level, parts.by_state(self._failed))
            return np.minimum.reduceat(paying, starts)

        upper = first(parts.by_state(tables.price))
        return np.array([upper, first(0) if self._is_opportunistic else upper])

    def _one_by_one(self, levels: Integers, controls: Controls, trials: Trials) -> Integers:
        rows = [[0], [1]] if self._is_opportunistic else [[0, 1]]
        for done in range(_PASSES):
            cost = trials.fresh(1 + done)
            least = cost(self._candidate(levels, controls))
            for group, row in product(range(len(self._units)), rows):
                step = max(self._failed[group] // (16 << done), 1)
                for side in (step, -step):
                    before = least
                    while 1 <= levels[row[0], group] + side <= self._failed[group]:
                        moved = levels.copy()
                        moved[row, group] += side
                        moved[1] = moved.min(axis=0)
                        if (tried := cost(self._candidate(moved, controls))) >= least:
                            break
                        levels, least = moved, tried
                    if least < before:
                        break
        return levels

    def _candidate(self, levels: Integers, controls: Controls) -> Candidate:
        worn = np.where(levels == self._failed, self._span, (levels - self._shift) * self._spacing)
        given = self._given if self._is_opportunistic else self._given[[0, 0]]
        upper, lower = np.where(
            np.isnan(given), worn[:, self._model.numbering.group_of_unit], given
        )
        upper = np.where(np.isnan(given[1]), upper, np.maximum(upper, lower))
        policy = self._model.blank._replace(
            upper=upper, lower=np.minimum(lower, upper), least_call=0.0
        )
        return Candidate(self._model, policy, controls, np.empty(0, np.int64))

    def parameters(self, candidate: Candidate) -> dict[str, LevelsBySystem]:
        """Its levels, as the scenario would give them."""
        if self._rule.rule == "failure_based":
            return {}
        found: dict[str, LevelsBySystem] = {}
        for field in FIELDS[: 1 + self._is_opportunistic]:
            worn = candidate.policy.upper if field == FIELDS[0] else candidate.policy.lower
            own = found[field] = {}
            for name, component, (unit, *_) in self._model.components():
                own.setdefault(name, {})[component.name] = threshold_reading(
                    candidate, unit, worn[unit]
                )
        return found


def threshold_reading(candidate: Candidate, number: int, worn: float) -> Level:
    """The least worn reading of a unit that reaches a threshold at this wear."""
    numbering = candidate.model.numbering
    unit = numbering.groups[numbering.group_of_unit[number]].unit
    if worn >= unit.component.span:
        return unit.edge(unit.failed)
    level = worn / unit.spacing + unit.shift
    if abs(level - round(level)) < 1e-9:
        return unit.edge(round(level))
    return unit.component.reading(float(f"{worn:.10g}"))
