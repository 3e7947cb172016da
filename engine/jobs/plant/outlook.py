"""What the parts are told to expect of the rest of the plant, and the tables that follow.

Each setting is a logarithm, and one that is left out is 0.

| Setting | Is |
|---|---|
| `interval` | the mean periods between the visits that others call |
| `phases` | how regular those are |
| `price` | that of calling a visit, over the plant's set-up cost |
| `own_interval`, `own_price` | the same within a split system that has a set-up of its own |
| `series_loss` | the share of the system's loss that a unit in series bears, up to all of it |
| `failed_price` | what a unit with spares pays a period while failed, over its usual cost |
"""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, Flags, Integers
from engine.jobs.plant.kernels.alone import Outlook, PartValues
from engine.jobs.plant.model import PlantModel

PlantSettings = Mapping[str, float]

OUTLOOK = "interval", "phases", "price", "own_interval", "own_price", "series_loss", "failed_price"
NO_CALLS = 1e100
"""A price that is never paid."""

_TOLERANCE, _FIRST_SWEEPS, _SWEEPS = 1e-3, 40, 15
# A part is worth what it would be at a visit, plus its share in bringing that visit about.
_SAVING_IN_POTENTIAL = 0.3
_KEPT_STATES = 500_000


class Tables(NamedTuple):
    """By state, but for the first three, which are by part."""

    cost: Array
    interval: Array
    price: Array
    saving: Array
    """What the best set that is not empty saves during a visit."""
    after: Integers
    call: Array
    """A period's loss, plus the expected rise in what the state is worth at a visit."""
    potential: Array


class Outlooks:
    def __init__(self, model: PlantModel) -> None:
        self.model, self.parts, designs = model, model.parts, model.designs
        self.most_phases = int(min(max(4e6 // self.parts.work, 4), 12))
        design = model.design_of_part
        self.is_split: Flags = ~model.is_whole[design]
        """By part, like the next three."""
        self.has_spares: Flags = np.concatenate(
            [[False] if d.is_whole else np.logical_not(d.critical) for d in designs]
        )
        self.counts = np.concatenate(
            [[d.count] if d.is_whole else d.count * np.array(d.system.counts) for d in designs]
        )
        self.loss_while_down = np.array([d.system.loss_while_down for d in designs], float)[design]
        self.own_setup = np.array([d.system.setup_cost * (not d.is_whole) for d in designs], float)
        """By design, like the next."""
        self.lives = np.array([math.exp(np.log(d.lives).mean()) for d in designs])
        self._last: PartValues | None = None
        self._solved: dict[tuple[float, ...], Tables] = {}

    @cached_property
    def _usual_cost(self) -> Array:
        """By part, the mean over its design's units of what each costs a period."""
        setup, costs = self.model.plant.setup_cost / self.model.plant.scenario.units, []
        for design in self.model.designs:
            system = design.system
            each = system.unit_costs.mean(axis=0) + setup + system.setup_cost / system.units
            costs.append(np.average(each / design.lives, weights=system.counts))
        return np.array(costs)[self.model.design_of_part]

    @cached_property
    def failing(self) -> Array:
        """By state, the chance that a unit with spares is failed a period on. Otherwise 0."""
        failed = np.zeros(len(self.parts.loss))
        failed[self.parts.first_state[1:][self.has_spares] - 1] = 1
        return self.parts.expected(failed)

    def failed_prices(self, settings: PlantSettings) -> Array:
        """By state, what a unit with spares is expected to pay in the coming period."""
        price = math.exp(settings.get("failed_price", 0)) * self._usual_cost
        return self.parts.by_state(np.minimum(price, self.loss_while_down)) * self.failing

    def tables(self, settings: PlantSettings) -> Tables:
        key = tuple(settings.get(name, 0) for name in OUTLOOK)
        if key not in self._solved:
            if len(self._solved) * len(self.parts.loss) > _KEPT_STATES:
                del self._solved[next(iter(self._solved))]
            self._solved[key] = self._solve(settings)
        return self._solved[key]

    def _solve(self, settings: PlantSettings) -> Tables:
        def value(name: str) -> float:
            return math.exp(settings.get(name, 0))

        parts, design = self.parts, self.model.design_of_part
        own = np.where(self.own_setup > 0, value("own_interval") * self.lives / 2, 0)
        interval = np.maximum(own, max(value("interval"), 1))[design]
        phases = max(int(min(round(value("phases")), self.most_phases, interval.min() + 1e-9)), 1)
        price = value("price") * self.model.plant.setup_cost
        price += (value("own_price") * self.own_setup)[design]
        share = np.where(self.is_split, min(value("series_loss"), 1) * ~self.has_spares, 1)
        loss = parts.by_state(share) * parts.loss
        running = loss + self.failed_prices(settings) if self.has_spares.any() else loss
        values = PartValues._make(map(np.copy, self._last)) if self._last else parts.no_values()
        outlook = Outlook(phases, np.minimum(phases / interval, 1), price, running)
        parts.solve(outlook, values, _TOLERANCE, _SWEEPS if self._last else _FIRST_SWEEPS)
        self._last = values
        at_visit = np.minimum(values.post, values.best)
        call = loss + parts.expected(at_visit) - at_visit
        saving = values.post - values.best
        most = parts.by_state(
            np.minimum(price, self.model.plant.setup_cost + self.own_setup[design])
        )
        potential = at_visit + np.clip(_SAVING_IN_POTENTIAL * saving, 0, most)
        return Tables(values.cost, interval, price, saving, values.after, call, potential)
