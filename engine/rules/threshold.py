"""A level for each component, from which its units are replaced."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from engine.core.errors import invalid
from engine.core.progress import Advance
from engine.core.validation import quoted
from engine.models.aged_unit import AgedUnit
from engine.models.system import System
from engine.models.wear.inspected import FAILED, Level
from engine.models.wear.lifetime import Lifetime
from engine.rules.pricing.figures import Figures
from engine.rules.pricing.independent import IndependentUnits
from engine.rules.pricing.lattice_levels import blend, lattice_level, lie_between, place, user_level
from engine.rules.pricing.limits import each_alone, joint_chain_bytes, joint_levels_seconds
from engine.rules.pricing.renewal_cycle import RenewalCycle, entry_cycles
from engine.rules.rule import ByName, PricedRule, Rule, by_entry, by_name, check_names, thoroughness


class ThresholdRule(Rule):
    """Replace each unit that is found at or past its threshold."""

    rule: Literal["threshold"]
    """The rule."""
    threshold: ByName[Level] | None = None
    """Level by component name: past new, and at most the failure level. Left out, optimised."""

    def check(self, system: System, *path: str | int) -> None:
        check_levels(system, self.threshold, *path, "threshold")

    def is_joint(self, system: System) -> bool:
        return system.reacts

    def keeps_units_young(self, system: System) -> bool:
        return lie_within_ages(system, self.threshold)

    def as_levels(self, system: System, parameters: Mapping[str, Any]) -> list[tuple[Level, Level]]:
        return [(level, level) for level in by_entry(system, parameters["threshold"])]

    def memory(self, system: System) -> int:
        given = [(level,) for level in by_entry(system, self.threshold)]
        return max(super().memory(system), joint_chain_bytes(system, given) if system.reacts else 0)

    def seconds(self, system: System) -> float:
        if system.reacts:
            return joint_levels_seconds(system, by_entry(system, self.threshold))
        return super().seconds(system)

    def price(self, system: System, tolerance: float, advance: Advance) -> PricedRule:
        given = by_entry(system, self.threshold)
        if system.reacts:
            from engine.rules.pricing.joint_levels import price_levels

            levels, _, figures, proven = price_levels(system, given, None, tolerance, advance)
        else:
            levels, figures, proven = _price_apart(each_alone(system), given, advance)
        parameters = {"threshold": by_name(system, levels)}
        return PricedRule(parameters, figures, thoroughness(given, proven))


def _price_apart(
    system: System, given: list[Level | None], advance: Advance
) -> tuple[list[Level], Figures, bool]:
    cycles = entry_cycles(system)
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
    return levels, figures, proven


def check_levels(
    system: System, levels: Mapping[str, Level | None] | None, *path: str | int
) -> None:
    check_names(system, levels, *path)
    for component, level in zip(system.components, by_entry(system, levels), strict=True):
        if level is None:
            continue
        where = *path, component.name
        if not 0 < component.worn(level, *where) <= component.span:
            new, failed = (_shown(component.reading(worn)) for worn in (0, component.span))
            rises = component.reading(component.span) == component.new_level + component.span
            side = "above" if rises else "past"
            detail = f"must lie {side} new, {new}, and at most at the failure level, {failed}"
            raise invalid(detail, *where)
        wear = component.degradation
        if isinstance(wear, Lifetime) and wear.is_memoryless and level != FAILED:
            detail = (
                f'cannot be an age where the hazard is constant: give "{FAILED}", or use age_based'
            )
            raise invalid(detail, *where)


def lie_within_ages(system: System, levels: Mapping[str, Level | None] | None) -> bool:
    """Whether the lattices tell apart the ages up to those that are given as thresholds."""
    return all(
        unit.component.worn(level) <= (unit.failed - 1) * unit.spacing
        for unit, level in zip(system.entry_units, by_entry(system, levels), strict=True)
        if level is not None and isinstance(unit, AgedUnit) and not unit.is_exact
    )


def _shown(level: Level) -> str:
    return quoted(level) if isinstance(level, str) else f"{level:.12g}"
