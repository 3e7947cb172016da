"""Replacement after failure alone (Zhu, Peng and van Houtum 2015, appendix A).

It is the age-based policy with `every` fixed at never.
"""

from typing import Literal

import numpy as np

from engine.jobs.program.kernels.cycle import NEVER, SOFT_AGEING, Evaluator
from engine.jobs.program.policies.component import Draws, downs_until, every_evaluator
from engine.jobs.program.policies.degrading import Degrading


class FailureBasedComponent(Degrading):
    """Replaced at the first down after it fails, and never before."""

    policy: Literal["failure_based"] = "failure_based"
    """The policy."""

    def evaluator(self) -> Evaluator:
        return every_evaluator()

    def parameters(self) -> tuple[float, ...]:
        return *self._wear_parameters(), SOFT_AGEING, 0.0, NEVER

    def decision(self) -> float:
        return NEVER

    def draw(self, rng: np.random.Generator, interval: float, decision: float, size: int) -> Draws:
        (failure,) = self.degradation.draw_passages(rng, [self.failure_level], interval, size)
        return self._cycles(interval, downs_until(failure, interval), failure)
