"""The questions and answers of a plant's policy: its rows, and decisions on today's readings."""

from typing import Annotated

from pydantic import Field

from engine.core.schema import Model
from engine.jobs.plant.systems import PlantReading

FlagsBySystem = dict[str, list[dict[str, list[bool]]]]


class PlantDecisionRequest(Model):
    """Readings of the plant, each answered on its own."""

    readings: Annotated[list[PlantReading], Field(min_length=1, max_length=10_000, fail_fast=True)]
    """Each gives, by system name, a list of `count` readings of that system. One of those has, by
    component name, the level of every unit."""


class PlantDecision(Model):
    """What to do on one reading of the plant."""

    visit: bool
    """Whether to visit now."""
    replace: FlagsBySystem
    """Whether to replace each unit, in the shape of the reading. None is, without a visit."""
    cost_now: float
    """Money for the set-ups and these replacements."""
    urgency: float
    """How near a visit is: 0 for a new plant, and 1 or more when one is due. It is no chance."""
    replace_if_visiting: FlagsBySystem
    """What a visit that is made anyway should replace. With a visit, it equals `replace`."""


class PlantDecisions(Model):
    """What to do on each reading of the plant."""

    decisions: list[PlantDecision]
    """One for each reading, in the same order."""


class PlantPolicyRow(Model):
    """What the policy does to one unit of a component, while all other units are new."""

    system: str
    """The system's name."""
    component: str
    """The component's name."""
    replace_from: int | float | str | None
    """The least worn level at which it is replaced during a visit. Null is never."""
    visit_from: int | float | str | None
    """The least worn level at which it alone calls a visit. Null is never."""
