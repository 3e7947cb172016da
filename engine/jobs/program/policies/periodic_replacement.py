"""Periodic replacement with minimal repair (Arts and Basten 2018, section 3).

With S the survival function and Λ = -log S, a cycle cut off at down n has Σ S(kτ) downs and
Σ S(kτ) (Λ((k + 1)τ) - Λ(kτ)) repairs, summed over k < n.
"""

import math
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from engine.jobs.program.kernels.cycle import MINIMAL_REPAIR
from engine.jobs.program.kernels.laws import life_columns
from engine.jobs.program.policies.component import Draws, Life, Prices
from engine.jobs.program.policies.repairable import Repairable
from engine.models.distributions import AnyDistribution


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

    def life(self) -> Life:
        life, law = self.lifetime, self.lifetime.law()
        return Life(life.expectation(), math.exp(law.centre), law.width, life.tail_index())

    def prices(self) -> Prices:
        return Prices(self.preventive_cost, self.corrective_cost, self.repair_cost)

    def parameters(self) -> tuple[float, ...]:
        return *life_columns(self.lifetime.law()), MINIMAL_REPAIR, 0.0, self.largest_decision()

    def draw(self, rng: np.random.Generator, interval: float, decision: float, size: int) -> Draws:
        return self._cycles(rng, interval, decision, np.zeros(size), self.lifetime)
