"""Running to failure."""

from typing import Literal

from engine.core.progress import Advance
from engine.models.system import System
from engine.rules.pricing.independent import run_to_failure
from engine.rules.rule import PricedRule, Rule


class FailureBasedRule(Rule):
    """Replace each unit when it is found failed, and never before."""

    rule: Literal["failure_based"]
    """The rule."""

    def price(self, system: System, tolerance: float, advance: Advance) -> PricedRule:
        return PricedRule({}, run_to_failure(system, advance))
