"""Periodic inspection on the delay-time model (Arts and Basten 2018, section 4)."""

from typing import Literal

from engine.distributions import Distribution
from engine.program.component import Periodic
from engine.schema import NonNegative, Positive


class PeriodicInspectionComponent(Periodic):
    """Inspected at every n-th down and replaced if it has a defect. A failure is patched at once
    and replaced at the next down."""

    policy: Literal["periodic_inspection"] = "periodic_inspection"
    """The policy."""
    mean_time_to_defect: Positive
    """Mean of the exponential time from new to a defect, in time units."""
    delay_time: Distribution
    """Time from the defect to the failure, in time units."""
    inspection_cost: NonNegative
    """Money for inspecting one unit. It is not paid for a unit that has failed."""
    repair_cost: NonNegative
    """Money for one minimal repair, which leaves the hazard as it was."""
    repair_duration: NonNegative = 0
    """Time units that the system stands still for one minimal repair."""
