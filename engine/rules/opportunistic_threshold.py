"""Two levels for each component: one that calls a visit, and one that is replaced during any."""

from collections.abc import Mapping
from itertools import chain
from typing import Any, Literal

from engine.core.errors import invalid
from engine.core.progress import Advance
from engine.models.system import System
from engine.models.wear.inspected import Level
from engine.rules.pricing.limits import (
    joint_chain_bytes,
    joint_levels_seconds,
    matrix_bytes,
    search_bytes,
)
from engine.rules.rule import ByName, PricedRule, Rule, by_entry, by_name, thoroughness
from engine.rules.threshold import check_levels, lie_within_ages


class OpportunisticThresholdRule(Rule):
    """When any unit reaches its threshold, also replace those past a lower one."""

    rule: Literal["opportunistic_threshold"]
    """The rule."""
    threshold: ByName[Level] | None = None
    """Level that calls for a visit, by component name. Left out, optimised."""
    opportunistic_threshold: ByName[Level] | None = None
    """Level from which a unit is replaced during any visit, by component name: past new, and at
    most its `threshold`. Left out, optimised."""

    def check(self, system: System, *path: str | int) -> None:
        check_levels(system, self.threshold, *path, "threshold")
        check_levels(system, self.opportunistic_threshold, *path, "opportunistic_threshold")
        for component, upper, lower in zip(system.components, *self._given(system), strict=True):
            if None not in (lower, upper) and component.worn(lower) > component.worn(upper):
                detail = "must be at most as worn as this component's threshold"
                raise invalid(detail, *path, "opportunistic_threshold", component.name)

    def keeps_units_young(self, system: System) -> bool:
        return all(
            lie_within_ages(system, x) for x in (self.threshold, self.opportunistic_threshold)
        )

    def as_levels(self, system: System, parameters: Mapping[str, Any]) -> list[tuple[Level, Level]]:
        uppers, lowers = parameters["threshold"], parameters["opportunistic_threshold"]
        return list(zip(by_entry(system, uppers), by_entry(system, lowers), strict=True))

    def memory(self, system: System) -> int:
        chain = joint_chain_bytes(system, list(zip(*self._given(system), strict=True)))
        return matrix_bytes(system) + max(search_bytes(system), chain)

    def seconds(self, system: System) -> float:
        return joint_levels_seconds(system, [*chain(*self._given(system))])

    def price(self, system: System, tolerance: float, advance: Advance) -> PricedRule:
        from engine.rules.pricing.joint_levels import price_levels

        uppers, lowers = self._given(system)
        found = price_levels(system, uppers, lowers, tolerance, advance)
        parameters = {
            "threshold": by_name(system, found.uppers),
            "opportunistic_threshold": by_name(system, found.lowers),
        }
        return PricedRule(parameters, found.figures, thoroughness(uppers + lowers, found.proven))

    def _given(self, system: System) -> tuple[list[Any], list[Any]]:
        return by_entry(system, self.threshold), by_entry(system, self.opportunistic_threshold)
