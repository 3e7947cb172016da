"""Sets rules beside the optimum."""

from collections.abc import Sequence
from typing import Any

from engine.core.progress import Advance, Progress, stage
from engine.core.schema import Model
from engine.models.aged_unit import AgedUnit
from engine.models.system import System
from engine.rules.pricing.limits import matrix_bytes
from engine.rules.rule import Rule, Thoroughness

# The optimum is computed to about this, so a rule that matches it may come out this far below.
_ROUNDING = 1e-6


class RuleComparison(Model):
    """What a classical rule costs on the same system."""

    rule: str
    """The rule's name."""
    parameters: dict[str, Any]
    """The rule's parameters, given or optimised, under the scenario's names. Null is never."""
    cost_rate: float
    """Long-run cost per time unit."""
    standard_error: float
    """Standard error of `cost_rate` where it was simulated; 0 where it is exact, which for
    continuous wear means on the optimum's lattice."""
    extra_cost: float | None
    """The rule's cost over the optimum's, less 1. Null when the optimum costs nothing."""
    availability: float
    """Long-run share of inspections that find the system working."""
    time_availability: float | None = None
    """Long-run share of time that the system is up. Null for a simulated block rule."""
    on_lattice: bool = False
    """Whether it was priced on a lattice like the optimum's, with a like error. If not, set it
    beside `policy_cost_rate` where there is one."""
    search: Thoroughness
    """`given`: nothing was optimised. `exhaustive`: no other parameters are cheaper. `local`: the
    best that a search of nearby ones found."""


def comparison_bytes(rules: Sequence[Rule], system: System) -> int:
    return max((matrix_bytes(system) + rule.memory(system) for rule in rules), default=0)


def compare_rules(
    rules: Sequence[Rule],
    system: System,
    optimum: float,
    tolerance: float,
    progress: Progress,
    whole_life: System | None = None,
) -> list[RuleComparison]:
    """`optimum` and the comparisons are per time unit.

    `whole_life` is the same system on lattices that span all ages, if its own may not.
    """
    only_ages = all(isinstance(unit, AgedUnit) or unit.is_exact for unit in system.entry_units)
    comparisons = []
    for index, rule in enumerate(rules):
        message = f"Comparing rule {index + 1} of {len(rules)}: {rule.rule}"
        advance = stage(_rising(progress, message), index / len(rules), (index + 1) / len(rules))
        advance(0)
        own = system if rule.keeps_units_young(system) else whole_life or system
        parameters, figures, search = rule.price(own, tolerance, advance)
        cost_rate = figures.cost / system.period
        if not figures.standard_error and cost_rate >= optimum * (1 - _ROUNDING):
            cost_rate = max(cost_rate, optimum)
        comparisons.append(
            RuleComparison(
                rule=rule.rule,
                parameters=parameters,
                cost_rate=cost_rate,
                standard_error=figures.standard_error / system.period,
                extra_cost=cost_rate / optimum - 1 if optimum > 0 else None,
                availability=figures.availability,
                time_availability=figures.time_availability,
                on_lattice=not (own.is_exact or (only_ages and not rule.is_joint(system))),
                search=search,
            )
        )
    return comparisons


def _rising(progress: Progress, message: str) -> Advance:
    most = 0.0

    def advance(done: float) -> None:
        nonlocal most
        most = max(most, done)
        progress(most, message)

    return advance
