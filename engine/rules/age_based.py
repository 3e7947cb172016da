"""An age for each component, at which its units are replaced."""

from typing import Literal

from engine.core.errors import invalid
from engine.core.progress import Advance
from engine.models.system import System
from engine.rules.pricing.curves import EVERY_PERIOD_UNTIL
from engine.rules.pricing.figures import NEVER
from engine.rules.pricing.independent import IndependentUnits
from engine.rules.pricing.limits import curve_bytes, curve_columns, each_alone, search_bytes
from engine.rules.pricing.renewal_cycle import MOST_LIVES, entry_cycles
from engine.rules.rule import (
    ByName,
    Periods,
    PricedRule,
    Rule,
    by_entry,
    by_name,
    check_names,
    refuse_if_noticed,
    thoroughness,
)


class AgeBasedRule(Rule):
    """Replace each unit when it is found failed or reaches an age."""

    rule: Literal["age_based"]
    """The rule."""
    age: ByName[Periods] | None = None
    """Age in periods, or "never", by component name. Left out, optimised."""

    def check(self, system: System, *path: str | int) -> None:
        check_names(system, self.age, *path, "age")
        refuse_if_noticed(self, system, *path)
        if system.reacts:
            detail = (
                "age_based cannot be priced under a `duty`, where a unit's age depends on the "
                "others' failures. Use block_with_corrective, or threshold"
            )
            raise invalid(detail, *path, "rule")

    def is_joint(self, system: System) -> bool:
        return system.reacts

    def memory(self, system: System) -> int:
        tables = (60 + 30 * curve_columns(system)) * sum(map(_most_ages, system.lives()))
        return search_bytes(system) + curve_bytes(system) + tables

    def price(self, system: System, tolerance: float, advance: Advance) -> PricedRule:
        system, given = each_alone(system), by_entry(system, self.age)
        asked = list(zip(entry_cycles(system), given, strict=True))
        options = {
            (cycle, age): cycle.ages(advance)
            if age is None
            else cycle.age(NEVER if age == "never" else age, advance)
            for cycle, age in dict.fromkeys(asked)
        }
        units = IndependentUnits(system, advance)
        ages, figures, proven = units.cheapest([options[key] for key in asked])
        # So far out, only some of the ages were tried.
        proven &= not any(
            asked_age is None and EVERY_PERIOD_UNTIL < age < NEVER
            for asked_age, age in zip(given, ages, strict=True)
        )
        parameters = {"age": by_name(system, [None if age == NEVER else age for age in ages])}
        return PricedRule(parameters, figures, thoroughness(given, proven))


def _most_ages(life: float) -> int:
    """At most how many ages are tried."""
    oldest = int(MOST_LIVES * life) + 64
    doublings = (oldest // EVERY_PERIOD_UNTIL).bit_length()
    return min(oldest, EVERY_PERIOD_UNTIL) + doublings * EVERY_PERIOD_UNTIL // 2
