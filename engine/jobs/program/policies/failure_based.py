"""Replacement after failure alone (Zhu, Peng and van Houtum 2015, appendix A)."""

from typing import Literal

from engine.jobs.program.policies.degrading import Degrading


class FailureBasedComponent(Degrading):
    """Replaced at the first down after it fails, and never before."""

    policy: Literal["failure_based"] = "failure_based"
    """The policy."""
