"""The systems of a plant, and a reading of them all."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from engine.core.errors import invalid
from engine.core.schema import Name, NonNegative, whole
from engine.core.validation import suggest
from engine.models.equipment import Equipment
from engine.models.readings import Reading, wear_read

MAX_SYSTEMS = 5000
MAX_PLANT_UNITS = 20_000

PlantReading = Annotated[
    dict[Name, Annotated[list[Reading], Field(max_length=MAX_PLANT_UNITS, fail_fast=True)]],
    Field(max_length=MAX_SYSTEMS, fail_fast=True),
]


class PlantSystem(Equipment):
    """Identical systems. Each works or is down on its own, and wears independently."""

    name: Name
    """Unique within the plant."""
    count: Annotated[int, *whole(1, MAX_PLANT_UNITS)] = 1
    """Number of identical systems."""
    setup_cost: NonNegative = 0
    """Money paid when any unit of one such system is replaced, on top of the plant's set-up."""


def plant_wear(
    systems: Sequence[PlantSystem], reading: PlantReading, *path: str | int
) -> list[float]:
    """Each unit's wear since new, in the scenario's order. `path` leads to the reading."""
    names = dict.fromkeys(system.name for system in systems)
    for name in reading:
        if name not in names:
            raise invalid(f"names no system: {suggest(name, names)}", *path, name)
    worn = []
    for system in systems:
        own = reading.get(system.name, [])
        if len(own) != system.count:
            detail = f"must list one reading for each system of this name: give {system.count}"
            raise invalid(detail, *path, system.name)
        for number, each in enumerate(own):
            worn += wear_read(system.components, each, *path, system.name, number)
    return worn
