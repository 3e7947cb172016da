"""The planner's own policies: a visit is made when the parts' gains from it add up to enough.

Besides the `outlook`, they have these settings. The first is no logarithm.

| Setting | Is |
|---|---|
| `call` | how far the cost of one more period must exceed the plant's mean. Left out, any |
| `saving` | what a visit must save, over its cost |
| `own_saving` | the same for a split system's set, over its own set-up cost |
| `horizon` | how far a split system's risk looks ahead, over the time between its visits |
| `far_set`, `far_call` | the weight of that risk, in choosing a set and in calling a visit |
| `near_call` | the weight of the coming period's risk in the call, over the loss |
| `failed_call` | that of the units' failed prices |
"""

import math
from functools import cached_property

import numpy as np

from engine.core.arrays import Array, Flags
from engine.jobs.plant.kernels.choice import RISK_WEIGHTS
from engine.jobs.plant.model import Candidate
from engine.jobs.plant.outlook import NO_CALLS, Outlooks, PlantSettings

_HORIZONS_PER_DOUBLING = 3


class GainPolicies:
    def __init__(self, outlooks: Outlooks, given_up: Flags | None = None) -> None:
        """`given_up` marks the split designs in which nothing is to be replaced."""
        self.outlooks, self.model, self.parts = outlooks, outlooks.model, outlooks.parts
        self._given_up = np.zeros(len(self.model.designs), bool) if given_up is None else given_up
        self.has_risk = bool(outlooks.has_spares.any())
        self.mean_cost = self.call_scale = 0.0
        """Set these before `call` is used: the plant's cost a period, and a step of the call."""
        self._far: dict[tuple[int, int], Array] = {}

    def periodic(self, settings: PlantSettings) -> Candidate:
        every = max(round(math.exp(settings["interval"])), 1)
        fixed = {"interval": math.log(every), "phases": 9, "price": math.log(NO_CALLS)}
        candidate = self.candidate({**settings, **fixed})
        return candidate._replace(policy=candidate.policy._replace(least_saving=0.0), every=every)

    def candidate(self, settings: PlantSettings) -> Candidate:
        def value(name: str) -> float:
            return math.exp(settings.get(name, 0))

        model, parts, outlooks = self.model, self.parts, self.outlooks
        tables, numbering = outlooks.tables(settings), model.numbering
        is_lost = (tables.cost > outlooks.loss_while_down) & ~outlooks.is_split
        is_lost |= self._given_up[model.design_of_part]
        saving = np.maximum(tables.saving, parts.by_state(np.where(outlooks.is_split, -np.inf, 0)))
        call, potential, near, far = tables.call, tables.potential, np.empty(0), np.empty(0)
        weights = np.zeros((len(model.designs), RISK_WEIGHTS))
        if not model.is_whole.all():
            near = far = outlooks.failing
        if self.has_risk:
            call = call + value("failed_call") * outlooks.failed_prices(settings)
            between = np.minimum(tables.interval[model.first_part[:-1]], outlooks.lives)
            horizons = np.maximum(value("horizon") * between, 1)
            far = self._failed_within(horizons)
            loss = outlooks.loss_while_down[model.first_part[:-1]]
            money = np.minimum(self._money, loss * horizons)
            factors = [1, value("far_set"), value("near_call"), value("far_call")]
            weights = np.column_stack([loss, money, loss, money / horizons]) * factors
        if is_lost.any():
            lost = parts.by_state(is_lost)
            saving = np.where(
                lost, parts.by_state(np.where(outlooks.is_split, -NO_CALLS, 0)), saving
            )
            units = np.array([1 if d.is_whole else d.system.units for d in model.designs])
            lasting = outlooks.loss_while_down / units[model.design_of_part]
            call, potential = np.where(lost, parts.by_state(lasting), call), potential * ~lost
            weights[self._given_up] = 0
        least_call = -np.inf
        if "call" in settings:
            least_call = self.mean_cost + self.call_scale * math.sinh(settings["call"])
        policy = model.blank._replace(
            own_setup=numbering.by_system(value("own_saving") * outlooks.own_setup),
            weights=numbering.by_system(weights).ravel(),
            call=call,
            saving=saving,
            after=np.where(saving > 0, tables.after, self._own_states),
            near=near,
            far=far,
            least_call=least_call,
            least_saving=value("saving") * model.plant.setup_cost,
        )
        given_up = np.unique(model.design_of_part[is_lost])
        return Candidate(model, policy, model.controls(potential), given_up)

    @cached_property
    def _own_states(self) -> Array:
        return np.arange(len(self.parts.loss)) - self.parts.by_state(self.parts.first_state[:-1])

    @cached_property
    def _money(self) -> Array:
        """By design, about what a visit to one of its systems costs."""
        setup = self.model.plant.setup_cost / len(self.model.plant.design_of_system)
        systems = [design.system for design in self.model.designs]
        return np.array([setup + s.setup_cost + s.unit_costs.mean() for s in systems])

    def _failed_within(self, horizons: Array) -> Array:
        """By state, the chance that a unit with spares fails within its design's horizon."""
        model, far = self.model, np.zeros(len(self.parts.loss))
        for number in np.unique(model.design_of_part[self.outlooks.has_spares]).tolist():
            key = number, round(math.log2(horizons[number]) * _HORIZONS_PER_DOUBLING)
            if key not in self._far:
                self._far[key] = self._chances(number, 2 ** (key[1] / _HORIZONS_PER_DOUBLING))
                model.beat()
            start = self.parts.first_state[model.first_part[number]]
            far[start : start + len(self._far[key])] = self._far[key]
        return far

    def _chances(self, number: int, periods: float) -> Array:
        design, chances = self.model.designs[number], []
        exposure = design.system.exposure(design.usual_working)
        for group, is_critical in zip(design.system.groups, design.critical, strict=True):
            unit = group.unit
            if unit.component.degradation.is_rate:
                own = np.append(unit.failure_chances(exposure, np.array([periods])), 1)
            else:
                own = np.linalg.matrix_power(unit.transition(exposure), round(periods))[:, -1]
            chances.append(np.minimum(own, 1) * (not is_critical))
        return np.concatenate(chances)
