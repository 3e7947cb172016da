"""Components that are patched when they fail, and replaced at the next down."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from engine.core.arrays import Array
from engine.core.schema import NonNegative
from engine.jobs.program.policies.component import Draws, Periodic, downs_until
from engine.models.distributions import Distribution

# NumPy draws no Poisson count with a mean much above this, where its spread is negligible anyway.
_LARGEST_POISSON = 1e15


class Repairable(Periodic):
    repair_cost: NonNegative
    """Money for one minimal repair, which leaves the hazard as it was."""
    repair_duration: NonNegative = 0
    """Time units that the system stands still for one minimal repair."""

    def repair_time(self) -> float:
        return self.repair_duration

    def _cycles(
        self, rng: Generator, interval: float, every: float, onset: Array, time: Distribution
    ) -> Draws:
        """Cycles of units whose hazard sets in at the age `onset`, and fails them `time` later."""
        failure = onset + time.sample(rng, len(onset))
        planned_cost = self.prices().inspection + self.preventive_cost * (onset <= every * interval)
        failed = failure <= every * interval

        def further_repairs(which: NDArray[np.intp], start: Array, end: Array) -> Array:
            # Minimal repairs are a Poisson process with the hazard as its rate.
            before, after = (time.cumulative_hazard(age - onset[which]) for age in (start, end))
            mean = np.maximum(after - before, 0)
            drawn = rng.poisson(np.minimum(mean, _LARGEST_POISSON))
            return self.repair_cost * np.where(mean < _LARGEST_POISSON, drawn, mean)

        return Draws(
            downs=np.minimum(downs_until(failure, interval), every),
            closing_cost=np.where(failed, self.corrective_cost, planned_cost),
            failed_at=np.where(failed, failure, np.inf),
            failure_cost=self.repair_cost,
            running_cost=further_repairs,
        )
