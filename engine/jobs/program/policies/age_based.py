"""Replacement by age, for a unit that fails softly (Zhu, Peng and van Houtum 2015, appendix A)."""

from typing import Literal

import numpy as np

from engine.jobs.program.kernels.cycle import SOFT_AGEING
from engine.jobs.program.policies.component import Draws, Periodic, downs_until
from engine.jobs.program.policies.degrading import Degrading


class AgeBasedComponent(Periodic, Degrading):
    """Replaced at every n-th down, or at the first down after it fails. Its level is not used."""

    policy: Literal["age_based"] = "age_based"
    """The policy."""

    def parameters(self) -> tuple[float, ...]:
        return *self._wear_parameters(), SOFT_AGEING, 0.0, self.largest_decision()

    def draw(self, rng: np.random.Generator, interval: float, decision: float, size: int) -> Draws:
        (failure,) = self.degradation.draw_passages(rng, [self.failure_level], interval, size)
        return self._cycles(interval, np.minimum(downs_until(failure, interval), decision), failure)
