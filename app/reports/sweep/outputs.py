"""A sweep's outputs and levels, in words."""

from typing import Any, NamedTuple

from app.reports.shared.inputs import in_words, label, rule_name
from app.reports.shared.measures import UNLABELLED, Measures
from app.reports.shared.wording import NOT_APPLICABLE, capitalised, percent, quoted, shorten
from app.reports.sweep.quantities import OutputQuantity, quantity
from engine.jobs.sweep import pointers
from engine.jobs.sweep.factor import SweepFactor
from engine.jobs.sweep.scenario import SweepScenario

# The list in the scenario that a list in the result follows, and the field that names an entry.
_SOURCES = {
    "components": ("components", "name"),
    "systems": ("systems", "name"),
    "comparisons": ("compare", "rule"),
}


class NamedOutput(NamedTuple):
    pointer: str
    name: str
    option: str = ""
    """Where it is the whole cost of one way to maintain the system, the name of that way."""
    if_null: str = NOT_APPLICABLE

    @property
    def is_share(self) -> bool:
        return quantity(self.pointer) is OutputQuantity.SHARE

    def in_words(self, value: Any, digits: int = 4) -> str:
        if value is None:
            return self.if_null
        return percent(value) if self.is_share else in_words(value, digits)


def sweep_measures(sweep: SweepScenario) -> Measures:
    return Measures.of(sweep, sweep.base)


def cost_unit(sweep: SweepScenario) -> str:
    """The words that follow the name of a case's cost."""
    return sweep.headline.cost_unit.replace(UNLABELLED.per, sweep_measures(sweep).per)


def cost_in_words(sweep: SweepScenario, cost: float) -> str:
    measures = sweep_measures(sweep)
    is_rate = UNLABELLED.per in sweep.headline.cost_unit
    return measures.rate(cost) if is_rate else measures.money(cost) + cost_unit(sweep)


def level_in_words(factor: SweepFactor, level: Any, length: int = 40) -> str:
    form = "×{}" if factor.multipliers else "({})" if factor.rows else "{}"
    return shorten(form.format(in_words(level)), length)


def is_varied(sweep: SweepScenario, *steps: str) -> bool:
    """Whether a factor changes this input of the base."""
    paths = (pointers.split(path) for factor in sweep.factors for path in factor.paths)
    return any(pointers.overlap(path, steps) for path in paths)


def named_output(sweep: SweepScenario, pointer: str) -> NamedOutput:
    """An output, with the names that the base gives to positions."""
    steps = pointers.split(pointer)
    source, key = _SOURCES.get(steps[0], ("", ""))
    if not hasattr(sweep.base, source):
        field, headline = pointer[1:], sweep.headline
        option = {headline.cost: "Recommended", headline.run_to_failure: "Run to failure"}
        if_null = "never" if field == headline.decision else NOT_APPLICABLE
        words = capitalised(", ".join(label(step, sweep_measures(sweep)) for step in steps))
        return NamedOutput(pointer, words, option.get(field, ""), if_null)
    name = pointers.follow(sweep.base, (source, steps[1], key))
    if is_varied(sweep, source, steps[1], key):
        owner = short = f"entry {steps[1]} of {steps[0]}"
    elif key == "name":
        owner = short = quoted(name)
    else:
        owner, short = f"the {rule_name(name)} rule", rule_name(name)
    if steps[2:] != (sweep.headline.cost,):
        what = ", ".join(label(step) for step in steps[2:] if step != "parameters")
        return NamedOutput(pointer, capitalised(f"{what} of {owner}"))
    if key == "name":
        return NamedOutput(pointer, f"Cost of {'one unit of ' * (source == 'components')}{owner}")
    return NamedOutput(pointer, f"Cost of {owner}", capitalised(short))
