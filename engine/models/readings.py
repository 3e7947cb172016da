"""One reading of a system: the level of each unit, by component name."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from engine.core.errors import invalid
from engine.core.schema import Name
from engine.core.validation import suggest
from engine.models.component import MAX_UNITS, ReplacementComponent
from engine.models.wear.inspected import Level

Reading = dict[Name, Annotated[list[Level], Field(max_length=MAX_UNITS, fail_fast=True)]]


def wear_read(
    components: Sequence[ReplacementComponent], reading: Reading, *path: str | int
) -> list[float]:
    """Each unit's wear since new, in the order of the components. `path` leads to the reading."""
    names = dict.fromkeys(component.name for component in components)
    for name in reading:
        if name not in names:
            raise invalid(f"names no component: {suggest(name, names)}", *path, name)
    worn = []
    for component in components:
        where, levels = (*path, component.name), reading.get(component.name, [])
        if len(levels) != component.count:
            raise invalid(f"must list one level for each unit: give {component.count}", *where)
        known: dict[Level, float] = {}
        for place, level in enumerate(levels):
            if level not in known:
                known[level] = component.worn(level, *where, place)
            worn.append(known[level])
    return worn
