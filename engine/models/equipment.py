"""A system as its owner describes it: the units, how they work together, and what a stop costs."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from engine.core.errors import invalid
from engine.core.schema import Model, NonNegative, require_unique_names, whole
from engine.models.blocks import StructureBlock
from engine.models.component import MAX_UNITS, ReplacementComponent
from engine.models.load import Load, LoadSharing
from engine.models.structure import Structure
from engine.models.system import System

UnitCount = Annotated[int, *whole(1, MAX_UNITS)]


class Equipment(Model):
    """The fields of a scenario that do not depend on how the system is inspected."""

    min_working: UnitCount | None = None
    """k: the system works while at least this many units do. Give this or `structure`."""
    structure: StructureBlock | None = None
    """A block diagram, in place of `min_working`. Every component appears in it once."""
    duty: UnitCount | None = None
    """How many units run at a time, taking turns. The others stand by and do not wear. Not with
    `structure` or `load_sharing`."""
    setup_cost: NonNegative
    """Money paid once at each inspection at which anything is replaced."""
    system_failure_cost: NonNegative | None = None
    """Money paid at each inspection that finds the system down, however long it has been so.
    Required, unless there is a `downtime_cost_rate`."""
    downtime_cost_rate: NonNegative = 0
    """Money per time unit for which the system is really down, from its failure to the next
    inspection that restores it."""
    components: Annotated[list[ReplacementComponent], Field(min_length=1, max_length=200)]
    """The units of the system, with identical ones in one entry."""
    load_sharing: LoadSharing = 0
    """The exponent c: with w units working, wear runs at (w / rated_at_working)^-c times its
    rate. 0 is no sharing, and 1 is wear in proportion to the load."""
    rated_at_working: UnitCount = 1
    """How many units were working when the wear was measured."""

    @property
    def units(self) -> int:
        return sum(component.count for component in self.components)

    def blocks(self) -> Structure:
        if self.structure:
            return self.structure.structure(self.components, "structure")
        assert self.min_working is not None
        return Structure.flat(self.units - self.min_working, len(self.components))

    def inspected_every(self, period: float) -> System:
        """With free inspections and hidden failures."""
        duty = None if self.duty == self.units else self.duty
        return System(
            self.components,
            self.blocks(),
            Load(self.load_sharing, self.rated_at_working, duty),
            period,
            self.setup_cost,
            self.system_failure_cost or 0,
            self.downtime_cost_rate,
        )

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        require_unique_names((component.name for component in self.components), "components")
        if self.units > MAX_UNITS:
            detail = f"hold {self.units:,} units: give at most {MAX_UNITS:,} in all"
            raise invalid(detail, "components")
        if self.structure and self.min_working:
            detail = "cannot be given beside `structure`: move it into the outermost block"
            raise invalid(detail, "min_working")
        if not (self.structure or self.min_working):
            raise invalid("is required: add it, or a `structure`", "min_working")
        for field in ("min_working", "duty"):
            if (getattr(self, field) or 0) > self.units:
                raise invalid(f"must be at most the number of units, {self.units}", field)
        self.blocks()
        if self.duty and (self.structure or self.load_sharing):
            other = "structure" if self.structure else "load_sharing"
            raise invalid(f"cannot be combined with `{other}`: remove one of them", "duty")
        if self.duty and self.duty < (self.min_working or 0):
            detail = f"counts the units that run, so give at least min_working, {self.min_working}"
            raise invalid(detail, "duty")
        if self.system_failure_cost is None and not self.downtime_cost_rate:
            raise invalid("is required: add it, or a `downtime_cost_rate`", "system_failure_cost")
        return self
