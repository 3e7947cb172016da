"""A sweep's outputs, in words."""

from typing import Any, NamedTuple

from app.reports.shared.inputs import in_words, label, rule_name
from app.reports.shared.wording import NOT_APPLICABLE, capitalised, percent, quoted
from engine.jobs.sweep import pointers
from engine.jobs.sweep.scenario import SweepScenario

_SHARES = (
    "availability",
    "extra_cost",
    "failed_share",
    "failure_probability",
    "empty_down_probability",
    "optimality_gap",
)
# The list in the scenario that a list in the result follows, and the field that names an entry.
_SOURCES = {"components": ("components", "name"), "comparisons": ("compare", "rule")}
_TOTALS = {"/cost_rate": "Recommended", "/failure_based_cost_rate": "Run to failure"}


class Output(NamedTuple):
    pointer: str
    name: str
    option: str = ""
    """Where it is the whole cost of one way to maintain the system, the name of that way."""

    @property
    def is_share(self) -> bool:
        return self.pointer.rpartition("/")[2] in _SHARES

    def in_words(self, value: Any, digits: int = 4) -> str:
        if value is None:
            return "never" if self.pointer == "/age" else NOT_APPLICABLE
        return percent(value) if self.is_share else in_words(value, digits)


def is_varied(sweep: SweepScenario, *steps: str) -> bool:
    """Whether a factor changes this input of the base."""
    paths = (pointers.split(path) for factor in sweep.factors for path in factor.paths)
    return any(pointers.overlap(path, steps) for path in paths)


def named_output(sweep: SweepScenario, pointer: str) -> Output:
    """An output, with the names that the base gives to positions."""
    steps = pointers.split(pointer)
    if steps[0] not in _SOURCES:
        return Output(pointer, capitalised(", ".join(map(label, steps))), _TOTALS.get(pointer, ""))
    source, key = _SOURCES[steps[0]]
    name = pointers.follow(sweep.base, (source, steps[1], key))
    if is_varied(sweep, source, steps[1], key):
        owner = short = f"entry {steps[1]} of {steps[0]}"
    elif key == "name":
        owner = short = quoted(name)
    else:
        owner, short = f"the {rule_name(name)} rule", rule_name(name)
    if steps[2:] != ("cost_rate",):
        what = ", ".join(label(step) for step in steps[2:] if step != "parameters")
        return Output(pointer, capitalised(f"{what} of {owner}"))
    if key == "name":
        return Output(pointer, f"Cost of one unit of {owner}")
    return Output(pointer, f"Cost of {owner}", capitalised(short))
