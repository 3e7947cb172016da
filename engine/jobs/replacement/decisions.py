"""The questions and answers of a solved policy: its rows, and decisions on today's readings."""

from typing import Annotated

from pydantic import Field

from engine.core.schema import Model
from engine.models.readings import Reading


class DecisionRequest(Model):
    """Readings of the system, each answered on its own."""

    readings: Annotated[list[Reading], Field(min_length=1, max_length=10_000)]
    """Each gives, by component name, the level of every unit, in any order. A level at or past
    the failure level is a failure, and so is "failed"."""


class Decision(Model):
    """What to do on one reading."""

    replace: dict[str, list[bool]]
    """By component name, whether to replace each unit, in the order of the reading."""
    cost_now: float
    """Money for the set-up and these replacements."""
    cost_of_waiting: float | None
    """Expected extra money spent, in all, by doing nothing this period and following the policy
    from the next. Null for a system of more than 1,000,000 states, and after a noticed system
    failure, which cannot wait."""


class Decisions(Model):
    """What to do on each reading."""

    decisions: list[Decision]
    """One for each reading, in the same order."""


class ReplacementPolicyRow(Model):
    """What to replace in one state."""

    levels: dict[str, list[int | float]]
    """By component name, the level of each unit, from the least worn on."""
    replace: dict[str, list[bool]]
    """By component name, whether to replace each of those units."""


class NamedLevelsRow(Model):
    """What to replace in one state, where some levels are text."""

    levels: dict[str, list[int | float | str]]
    """By component name, the level of each unit, from the least worn on."""
    replace: dict[str, list[bool]]
    """By component name, whether to replace each of those units."""
