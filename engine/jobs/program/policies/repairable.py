"""Components that are patched when they fail, and replaced at the next down."""

import math
from abc import abstractmethod

import numpy as np

from engine.core.arrays import Array, Integers
from engine.core.schema import NonNegative
from engine.jobs.program.kernels.cycle import DELAY_TIME, MINIMAL_REPAIR
from engine.jobs.program.kernels.laws import life_columns
from engine.jobs.program.policies.component import Draws, Life, Periodic, Prices, downs_until
from engine.models.distributions import Distribution

# NumPy draws no Poisson count with a mean much above this, where its spread is negligible anyway.
_LARGEST_POISSON = 1e15


class Repairable(Periodic):
    repair_cost: NonNegative
    """Money for one minimal repair, which leaves the hazard as it was."""
    repair_duration: NonNegative = 0
    """Time units that the system stands still for one minimal repair."""

    @abstractmethod
    def stages(self) -> tuple[float, Distribution]:
        """The mean exponential wait until the hazard sets in, or 0; and the life from then."""

    def life(self) -> Life:
        wait, time = self.stages()
        law = time.law()
        typical = wait + math.exp(law.centre)
        return Life(wait + time.expectation(), typical, law.width, time.tail_index())

    def prices(self) -> Prices:
        return Prices(self.preventive_cost, self.corrective_cost, self.repair_cost)

    def parameters(self) -> tuple[float, ...]:
        wait, time = self.stages()
        model = DELAY_TIME if wait else MINIMAL_REPAIR
        return *life_columns(time.law()), model, wait, self.largest_decision()

    def repair_time(self) -> float:
        return self.repair_duration

    def draw(self, rng: np.random.Generator, interval: float, decision: float, size: int) -> Draws:
        wait, time = self.stages()
        onset = rng.exponential(wait, size) if wait else np.zeros(size)
        failure = onset + time.sample(rng, size)
        downs = np.minimum(downs_until(failure, interval), decision)
        planned = self.prices().inspection + self.preventive_cost * (onset <= decision * interval)

        def further_repairs(which: Integers, start: Array, end: Array) -> Array:
            # Minimal repairs are a Poisson process with the hazard as its rate.
            before, after = (time.cumulative_hazard(age - onset[which]) for age in (start, end))
            mean = np.maximum(after - before, 0)
            drawn = rng.poisson(np.minimum(mean, _LARGEST_POISSON))
            return self.repair_cost * np.where(mean < _LARGEST_POISSON, drawn, mean)

        cycles = self._cycles(interval, downs, failure, planned)
        return cycles._replace(failure_cost=self.repair_cost, running_cost=further_repairs)
