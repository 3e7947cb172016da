"""Periodic replacement with minimal repair (Arts and Basten 2018, section 3).

With S the survival function and Λ = -log S, a cycle cut off at down n has Σ S(kτ) downs and
Σ S(kτ) (Λ((k + 1)τ) - Λ(kτ)) repairs, summed over k < n.
"""

import math
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from engine.jobs.program.kernels import laws
from engine.jobs.program.kernels.cycle import MINIMAL_REPAIR
from engine.jobs.program.policies.component import (
    Draws,
    Life,
    Prices,
    life_columns,
    require_sane_life,
)
from engine.jobs.program.policies.repairable import Repairable
from engine.jobs.program.policies.sampling import sample
from engine.models.distributions import Distribution


class PeriodicReplacementComponent(Repairable):
    """Replaced at every n-th down. A failure is patched at once and replaced at the next down."""

    policy: Literal["periodic_replacement"] = "periodic_replacement"
    """The policy."""
    lifetime: Distribution
    """Time from new to the first failure, in time units."""

    @model_validator(mode="after")
    def _sane(self) -> Self:
        require_sane_life(laws.of_distribution(self.lifetime), "lifetime")
        return self

    def life(self) -> Life:
        law = laws.of_distribution(self.lifetime)
        return Life(self.lifetime.expectation(), math.exp(law.centre), law.width)

    def prices(self) -> Prices:
        return Prices(self.preventive_cost, self.corrective_cost, self.repair_cost)

    def parameters(self) -> tuple[float, ...]:
        law = laws.of_distribution(self.lifetime)
        return *life_columns(law), MINIMAL_REPAIR, 0.0, self.largest_decision()

    def draw(self, rng: np.random.Generator, interval: float, decision: float, size: int) -> Draws:
        law, cost = self.lifetime, self.preventive_cost
        failure = sample(rng, law, size)
        return self._cycles(rng, interval, decision, np.zeros(size), failure, law, cost)
