"""Replacement at the first down past a control limit (Zhu, Peng and van Houtum 2015)."""

from typing import Literal

from engine.program.component import Degrading
from engine.schema import Number, Positive


class ControlLimitComponent(Degrading):
    """Monitored, and replaced at the first down after its level passes a limit."""

    policy: Literal["control_limit"] = "control_limit"
    """The policy."""
    control_limit: Number | None = None
    """The limit, in level units: above a new unit's level and at most `failure_level`, which means
    no preventive replacement. Left out, it is optimised."""
    control_limit_step: Positive | None = None
    """Search only the multiples of this, in level units, and `failure_level` itself."""
