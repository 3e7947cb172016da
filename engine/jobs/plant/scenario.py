"""The input of a `plant_policy` job."""

from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from engine.core.errors import InvalidInput, invalid, pointer
from engine.core.schema import NonNegative, Positive, Scenario, require_unique_names, whole
from engine.jobs.plant.rules import AnyPlantRule
from engine.jobs.plant.systems import (
    MAX_PLANT_UNITS,
    MAX_SYSTEMS,
    PlantReading,
    PlantSystem,
    plant_wear,
)
from engine.models.system import System
from engine.simulation.forecast import SteppedSimulate

MAX_RULES = 8
_MOST_MEMBERS = 2 * MAX_PLANT_UNITS


class PlantForecast(SteppedSimulate):
    """Run the plant's policy on the true process."""

    start: PlantReading | None = None
    """Today's reading of the plant, as for a decision. The policy decides on it at once. Left out,
    all units are new."""


class PlantScenario(Scenario):
    """Many systems that share the cost of a visit: when to go, and what to replace then?"""

    kind: Literal["plant_policy"]
    """The kind of job."""
    period: Positive = 1
    """Time between inspections, in time units. Each reads every unit of the plant."""
    setup_cost: NonNegative
    """Money paid once at each inspection at which anything in the plant is replaced."""
    inspection_cost: NonNegative = 0
    """Money for each inspection of the whole plant."""
    systems: Annotated[
        list[PlantSystem], Field(min_length=1, max_length=MAX_SYSTEMS, fail_fast=True)
    ]
    """The systems, with identical ones in one entry."""
    compare: Annotated[list[AnyPlantRule], Field(max_length=MAX_RULES)] = Field(
        default_factory=list
    )
    """Classical rules to set beside the policy."""
    seed: Annotated[int, *whole(0, 2**63 - 1)] = 0
    """The same seed gives the same policy and figures, on any number of cores."""
    simulate: PlantForecast | None = None
    """Also simulate the policy, for the spread of a budget."""

    @property
    def units(self) -> int:
        return sum(system.count * system.units for system in self.systems)

    @cached_property
    def inspected(self) -> dict[str, System]:
        """One system of each name. Its set-up cost is its own alone."""
        return {system.name: system.inspected_every(self.period) for system in self.systems}

    @model_validator(mode="before")
    @classmethod
    def _is_quick_to_read(cls, data: Any) -> Any:
        """Counts the entries first, as reading far too many would take long."""
        systems = data.get("systems") if isinstance(data, dict) else None
        systems = [s for s in systems if isinstance(s, dict)] if isinstance(systems, list) else []
        if sum(len(_list(system, "components")) for system in systems) > MAX_PLANT_UNITS:
            raise _too_many_units()
        members = [system.get("structure") for system in systems]
        for member in members:
            members += _list(member, "of")
            if len(members) > _MOST_MEMBERS + len(systems):
                detail = f"hold too many blocks: give at most {_MOST_MEMBERS:,} members in all"
                raise invalid(detail, "systems")
        return data

    @model_validator(mode="after")
    def _can_be_solved(self) -> Self:
        require_unique_names((system.name for system in self.systems), "systems")
        if self.units > MAX_PLANT_UNITS:
            raise _too_many_units()
        for index, system in enumerate(self.inspected.values()):
            try:
                system.check_wear("duty" if system.load.duty else "load_sharing")
            except InvalidInput as fault:
                raise fault.under(pointer("systems", index)) from None
        for index, rule in enumerate(self.compare):
            rule.check(self.inspected, "compare", index)
        if self.simulate and self.simulate.start is not None:
            plant_wear(self.systems, self.simulate.start, "simulate", "start")
        return self


def _list(data: Any, field: str) -> list[Any]:
    value = data.get(field) if isinstance(data, dict) else None
    return value if isinstance(value, list) else []


def _too_many_units() -> InvalidInput:
    detail = (
        f"hold more than {MAX_PLANT_UNITS:,} units: post the parts of the plant that are visited "
        "apart as jobs of their own"
    )
    return invalid(detail, "systems")
