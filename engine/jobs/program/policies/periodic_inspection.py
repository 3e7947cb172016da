"""Periodic inspection on the delay-time model (Arts and Basten 2018, section 4).

The time to a defect has no memory, so an inspection that finds nothing ends a cycle too.
"""

from typing import Literal, Self

from pydantic import model_validator

from engine.core.schema import NonNegative, Positive
from engine.jobs.program.policies.component import Prices
from engine.jobs.program.policies.repairable import Repairable
from engine.models.distributions import AnyDistribution, Distribution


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

    def stages(self) -> tuple[float, Distribution]:
        return self.mean_time_to_defect, self.delay_time

    def prices(self) -> Prices:
        return super().prices()._replace(inspection=self.inspection_cost)

    def effort(self) -> float:
        return 40.0
