"""Replacement by age, for a unit that fails softly (Zhu, Peng and van Houtum 2015, appendix A)."""

from typing import Literal

from engine.jobs.program.policies.component import Periodic
from engine.jobs.program.policies.degrading import Degrading


class AgeBasedComponent(Periodic, Degrading):
    """Replaced at every n-th down, or at the first down after it fails. Its level is not used."""

    policy: Literal["age_based"] = "age_based"
    """The policy."""
