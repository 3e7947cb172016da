"""Running to failure."""

from collections.abc import Mapping
from typing import Any, Literal

from engine.core.progress import Advance
from engine.mdp.sizing import solve_bytes
from engine.models.system import System
from engine.models.wear.inspected import FAILED, Level
from engine.rules.pricing.independent import run_to_failure
from engine.rules.pricing.limits import at_full_load, each_alone
from engine.rules.rule import PricedRule, Rule


class FailureBasedRule(Rule):
    """Replace each unit when it is found failed, and never before."""

    rule: Literal["failure_based"]
    """The rule."""

    def is_joint(self, system: System) -> bool:
        return system.reacts

    def as_levels(self, system: System, parameters: Mapping[str, Any]) -> list[tuple[Level, Level]]:
        return [(FAILED, FAILED)] * len(system.components)

    def memory(self, system: System) -> int:
        return solve_bytes(system) if system.reacts else super().memory(system)

    def price(self, system: System, tolerance: float, advance: Advance) -> PricedRule:
        if not system.reacts:
            return PricedRule({}, run_to_failure(each_alone(system), advance))
        from engine.mdp.states import StateSpace
        from engine.rules.pricing.joint import failure_policy, price_table

        space = StateSpace(at_full_load(system))
        return PricedRule({}, price_table(space, failure_policy(space), tolerance, advance))
