"""Two levels for each component: one that calls a visit, and one that is replaced during any."""

from collections.abc import Sequence
from typing import Any, Literal

from engine.core.errors import invalid
from engine.core.progress import Advance, stage
from engine.core.schema import Name
from engine.models.system import System
from engine.models.wear.inspected import Level
from engine.rules.pricing.figures import Figures
from engine.rules.pricing.lattice_levels import blend, lattice_level, lie_between, place, user_level
from engine.rules.pricing.limits import joint_chain_bytes, matrix_bytes, search_bytes
from engine.rules.rule import PricedRule, Rule, by_entry, by_name, thoroughness
from engine.rules.threshold import check_levels


class OpportunisticThresholdRule(Rule):
    """When any unit reaches its threshold, also replace those past a lower one."""

    rule: Literal["opportunistic_threshold"]
    """The rule."""
    threshold: dict[Name, Level | None] | None = None
    """Level that calls for a visit, by component name. Left out, optimised."""
    opportunistic_threshold: dict[Name, Level | None] | None = None
    """Level from which a unit is replaced during any visit, by component name: past new, and at
    most its `threshold`. Left out, optimised."""

    def check(self, system: System, *path: str | int) -> None:
        check_levels(system, self.threshold, *path, "threshold")
        check_levels(system, self.opportunistic_threshold, *path, "opportunistic_threshold")
        for component, upper, lower in zip(system.components, *self._given(system), strict=True):
            if None not in (lower, upper) and component.worn(lower) > component.worn(upper):
                detail = "must be at most as worn as this component's threshold"
                raise invalid(detail, *path, "opportunistic_threshold", component.name)

    def memory(self, system: System) -> int:
        chain = joint_chain_bytes(system, list(zip(*self._given(system), strict=True)))
        return matrix_bytes(system) + max(search_bytes(system), chain)

    def price(self, system: System, tolerance: float, advance: Advance) -> PricedRule:
        from engine.rules.pricing.opportunistic_search import LevelChoices, OpportunisticSearch

        units, (uppers, lowers) = system.entry_units, self._given(system)
        given = uppers + lowers
        choices = [
            LevelChoices.of(
                unit.failed, *(x if x is None else lattice_level(unit, x) for x in pair)
            )
            for unit, *pair in zip(units, uppers, lowers, strict=True)
        ]
        must_blend = lie_between(
            [place(u, x) for u, x in zip(units * 2, given, strict=True) if x is not None]
        )
        # The share of the time that goes on the search, before any blending.
        searching = (0.7 if None in given else 0.0) if must_blend else 1.0
        search = OpportunisticSearch(system, choices, tolerance, stage(advance, 0, searching))
        found, figures, proven = search.cheapest()
        for index, (unit, (upper, lower)) in enumerate(zip(units, found, strict=True)):
            high = user_level(unit, upper, uppers[index])
            low = user_level(unit, lower, lowers[index])
            # Within one cell a given level may lie on either side of the cell's edge.
            if unit.component.worn(low) > unit.component.worn(high):
                low = high = low if uppers[index] is None else high
            uppers[index], lowers[index] = high, low

        def at(levels: Sequence[int], advance: Advance) -> Figures:
            pairs = zip(levels[: len(units)], levels[len(units) :], strict=True)
            return search.price(tuple(pairs), advance)

        if must_blend:
            places = list(map(place, units * 2, uppers + lowers))
            figures, proven = blend(places, at, stage(advance, searching, 1)), False
        parameters = {
            "threshold": by_name(system, uppers),
            "opportunistic_threshold": by_name(system, lowers),
        }
        return PricedRule(parameters, figures, thoroughness(given, proven))

    def _given(self, system: System) -> tuple[list[Any], list[Any]]:
        return by_entry(system, self.threshold), by_entry(system, self.opportunistic_threshold)
