"""Periodic replacement with minimal repair (Arts and Basten 2018, section 3)."""

from typing import Literal

from engine.distributions import Distribution
from engine.program.component import Periodic
from engine.schema import NonNegative


class PeriodicReplacementComponent(Periodic):
    """Replaced at every n-th down. A failure is patched at once and replaced at the next down."""

    policy: Literal["periodic_replacement"] = "periodic_replacement"
    """The policy."""
    lifetime: Distribution
    """Time from new to the first failure, in time units."""
    repair_cost: NonNegative
    """Money for one minimal repair, which leaves the hazard as it was."""
    repair_duration: NonNegative = 0
    """Time units that the system stands still for one minimal repair."""
