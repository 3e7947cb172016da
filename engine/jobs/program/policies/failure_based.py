"""Replacement after failure alone (Zhu, Peng and van Houtum 2015, appendix A)."""

from typing import Literal

from engine.jobs.program.kernels.cycle import NEVER, Evaluator
from engine.jobs.program.policies.component import every_evaluator
from engine.jobs.program.policies.degrading import Degrading


class FailureBasedComponent(Degrading):
    """Replaced at the first down after it fails, and never before."""

    policy: Literal["failure_based"] = "failure_based"
    """The policy."""

    def evaluator(self) -> Evaluator:
        return every_evaluator()

    def decision(self) -> float:
        return NEVER
