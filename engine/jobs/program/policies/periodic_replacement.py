"""Periodic replacement with minimal repair (Arts and Basten 2018, section 3).

With S the survival function and Λ = -log S, a cycle cut off at down n has Σ S(kτ) downs and
Σ S(kτ) (Λ((k + 1)τ) - Λ(kτ)) repairs, summed over k < n.
"""

from typing import Literal, Self

from pydantic import model_validator

from engine.jobs.program.policies.repairable import Repairable
from engine.models.distributions import AnyDistribution, Distribution


class PeriodicReplacementComponent(Repairable):
    """Replaced at every n-th down. A failure is patched at once and replaced at the next down."""

    policy: Literal["periodic_replacement"] = "periodic_replacement"
    """The policy."""
    lifetime: AnyDistribution
    """Time from new to the first failure, in time units."""

    @model_validator(mode="after")
    def _sane(self) -> Self:
        self.lifetime.law().require_sane_life("lifetime")
        return self

    def stages(self) -> tuple[float, Distribution]:
        return 0.0, self.lifetime
