"""A level for each component, from which its units are replaced."""

from collections.abc import Mapping, Sequence
from typing import Literal

from engine.core.errors import invalid
from engine.core.progress import Advance
from engine.core.schema import Name, Number
from engine.models.system import System
from engine.rules.pricing.figures import Figures
from engine.rules.pricing.independent import IndependentUnits
from engine.rules.pricing.lattice_levels import blend, lattice_level, lie_between, place, user_level
from engine.rules.pricing.renewal_cycle import RenewalCycle, entry_cycles
from engine.rules.rule import PricedRule, Rule, by_entry, by_name, check_names, thoroughness


class ThresholdRule(Rule):
    """Replace each unit that is found at or past its threshold."""

    rule: Literal["threshold"]
    """The rule."""
    threshold: dict[Name, Number | None] | None = None
    """Level by component name: above new, and at most the failure level. Left out, optimised."""

    def check(self, system: System, *path: str | int) -> None:
        check_levels(system, self.threshold, *path, "threshold")

    def price(self, system: System, tolerance: float, advance: Advance) -> PricedRule:
        given, cycles = by_entry(system, self.threshold), entry_cycles(system)
        options = [
            cycle.thresholds if level is None else cycle.threshold(lattice_level(unit, level))
            for cycle, unit, level in zip(cycles, system.entry_units, given, strict=True)
        ]
        found, figures, proven = IndependentUnits(system, advance).cheapest(options)
        levels = list(map(user_level, system.entry_units, found, given))

        def at(levels: Sequence[int], advance: Advance) -> Figures:
            chosen = list(map(RenewalCycle.threshold, cycles, levels))
            return IndependentUnits(system, advance).price(chosen)

        if lie_between(places := list(map(place, system.entry_units, levels))):
            figures, proven = blend(places, at, advance), False
        parameters = {"threshold": by_name(system, levels)}
        return PricedRule(parameters, figures, thoroughness(given, proven))


def check_levels(
    system: System, levels: Mapping[str, float | None] | None, *path: str | int
) -> None:
    check_names(system, levels, *path)
    for component, level in zip(system.components, by_entry(system, levels), strict=True):
        new, failed, where = component.new_level, component.failed_level, (*path, component.name)
        if level is not None and not new < level <= failed:
            detail = (
                f"must lie above new, {new:.12g}, and at most at the failure level, {failed:.12g}"
            )
            raise invalid(detail, *where)
        if level is not None and not component.is_measured and not float(level).is_integer():
            raise invalid("must be a whole number, as this component's levels are", *where)
