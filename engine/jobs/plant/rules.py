"""The classical rules that a plant's policy is set beside."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from engine.core.errors import FieldError, InvalidInput, invalid, pointer
from engine.core.schema import Model, Name, one_of, whole
from engine.core.validation import suggest
from engine.jobs.plant.systems import MAX_SYSTEMS
from engine.models.system import System
from engine.models.wear.inspected import Level
from engine.rules.opportunistic_threshold import OpportunisticThresholdRule

MAX_EVERY = 1_000_000

LevelsBySystem = Annotated[
    dict[Name, Annotated[dict[Name, Level | None], Field(max_length=200, fail_fast=True)]],
    Field(max_length=MAX_SYSTEMS, fail_fast=True),
]


class PlantRule(Model):
    """Its fields are its parameters, and `rule` is its tag."""

    rule: str

    def levels(self) -> dict[str, LevelsBySystem]:
        """The thresholds that are given, by field."""
        return {field: value for field, value in self if isinstance(value, dict)}

    def check(self, systems: Mapping[str, System], *path: str | int) -> None:
        """Refuse thresholds that do not fit the systems. `path` leads to this rule."""
        given = self.levels()
        for field, levels in given.items():
            for name in levels:
                if name not in systems:
                    raise invalid(f"names no system: {suggest(name, systems)}", *path, field, name)
        for name in dict.fromkeys(name for levels in given.values() for name in levels):
            own = {field: levels.get(name) for field, levels in given.items()}
            rule = OpportunisticThresholdRule(rule="opportunistic_threshold", **own)
            try:
                rule.check(systems[name])
            except InvalidInput as fault:
                # The system's name comes between the field and the component.
                at, detail = fault.errors[0]
                _, field, component = at.split("/")
                where = f"{pointer(*path, field, name)}/{component}"
                raise InvalidInput([FieldError(where, detail)]) from None


class PlantFailureRule(PlantRule):
    """Visit when any unit is found failed, and replace only the failed ones."""

    rule: Literal["failure_based"]
    """The rule."""


class PlantThresholdRule(PlantRule):
    """Replace each unit that is found at or past its threshold."""

    rule: Literal["threshold"]
    """The rule."""
    threshold: LevelsBySystem | None = None
    """Level by system name, and within that by component name. Those left out are tuned."""


class PlantOpportunisticRule(PlantRule):
    """When any unit reaches its threshold, also replace all in the plant past a lower one."""

    rule: Literal["opportunistic_threshold"]
    """The rule."""
    threshold: LevelsBySystem | None = None
    """Level that calls for a visit, by system name and component name. Left out, tuned."""
    opportunistic_threshold: LevelsBySystem | None = None
    """Level from which a unit is replaced during any visit, in the same form. Left out, tuned."""


class PeriodicRule(PlantRule):
    """Visit only at every n-th inspection, and then replace what is best."""

    rule: Literal["periodic"]
    """The rule."""
    every: Annotated[int, *whole(1, MAX_EVERY)] | None = None
    """Periods from one visit to the next. Left out, tuned."""


if TYPE_CHECKING:
    AnyPlantRule = PlantRule
else:
    AnyPlantRule = one_of(
        [PlantFailureRule, PlantThresholdRule, PlantOpportunisticRule, PeriodicRule], "rule"
    )
