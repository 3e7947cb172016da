"""Periodic inspection on the delay-time model (Arts and Basten 2018, section 4).

The time to a defect has no memory, so an inspection that finds nothing ends a cycle too.
"""

import math
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from engine.core.schema import NonNegative, Positive
from engine.jobs.program.kernels.cycle import DELAY_TIME
from engine.jobs.program.kernels.laws import life_columns
from engine.jobs.program.policies.component import Draws, Life, Prices
from engine.jobs.program.policies.repairable import Repairable
from engine.models.distributions import AnyDistribution


class PeriodicInspectionComponent(Repairable):
    """Inspected at every n-th down and replaced if it has a defect. A failure is patched at once
    and replaced at the next down."""

    policy: Literal["periodic_inspection"] = "periodic_inspection"
    """The policy."""
    mean_time_to_defect: Positive
    """Mean of the exponential time from new to a defect, in time units."""
    delay_time: AnyDistribution
    """Time from the defect to the failure, in time units."""
    inspection_cost: NonNegative
    """Money for inspecting one unit. It is not paid for a unit that has failed."""

    @model_validator(mode="after")
    def _sane(self) -> Self:
        self.delay_time.law().require_sane_life("delay_time")
        return self

    def life(self) -> Life:
        delay, law, wait = self.delay_time, self.delay_time.law(), self.mean_time_to_defect
        typical = wait + math.exp(law.centre)
        return Life(wait + delay.expectation(), typical, law.width, delay.tail_index())

    def prices(self) -> Prices:
        return Prices(
            self.preventive_cost, self.corrective_cost, self.repair_cost, self.inspection_cost
        )

    def parameters(self) -> tuple[float, ...]:
        law = self.delay_time.law()
        return *life_columns(law), DELAY_TIME, self.mean_time_to_defect, self.largest_decision()

    def effort(self) -> float:
        return 40.0

    def draw(self, rng: np.random.Generator, interval: float, decision: float, size: int) -> Draws:
        defect = rng.exponential(self.mean_time_to_defect, size)
        return self._cycles(rng, interval, decision, defect, self.delay_time)
