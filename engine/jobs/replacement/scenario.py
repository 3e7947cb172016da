"""The input of a `replacement_policy` job."""

from typing import Annotated, Literal, Self

from pydantic import Field, Strict, model_validator

from engine.core.errors import invalid
from engine.core.schema import NonNegative, Positive, Scenario, require_unique_names, whole
from engine.models.component import MAX_UNITS, ReplacementComponent
from engine.models.load import Load, LoadSharing
from engine.models.structure import KOutOfN
from engine.models.system import System
from engine.rules import AnyRule
from engine.simulation.summary import Simulate


class ReplacementScenario(Scenario):
    """A k-out-of-N system that is inspected every period: what should be replaced in each state?"""

    kind: Literal["replacement_policy"]
    """The kind of job."""
    min_working: Annotated[int, *whole(1, MAX_UNITS)]
    """k: the system works while at least this many units do."""
    setup_cost: NonNegative
    """Money paid once in each period in which anything is replaced."""
    system_failure_cost: NonNegative
    """Money paid at each inspection that finds fewer than `min_working` units working. For a
    downtime cost per time unit, multiply it by `period`."""
    components: Annotated[list[ReplacementComponent], Field(min_length=1, max_length=200)]
    """The units of the system, with identical ones in one entry."""
    period: Positive = 1
    """Time between inspections, in time units. It multiplies `rate` and `shape_rate`."""
    load_sharing: LoadSharing = 0
    """The exponent c: with w units working, wear runs at (w / rated_at_working)^-c times its
    rate. 0 is no sharing, and 1 is wear in proportion to the load."""
    rated_at_working: Annotated[int, *whole(1, MAX_UNITS)] = 1
    """How many units were working when `rate` or `shape_rate` was measured."""
    tolerance: Annotated[float, Strict(), Field(gt=0, le=0.1)] = 1e-6
    """Relative width of `cost_rate_bounds` at which the solver stops."""
    compare: Annotated[list[AnyRule], Field(max_length=50)] = Field(default_factory=list)
    """Classical rules to set beside the optimum."""
    simulate: Simulate | None = None
    """Also simulate the optimal policy, for the spread of a budget."""

    @property
    def units(self) -> int:
        return sum(component.count for component in self.components)

    def system(self) -> System:
        structure = KOutOfN(self.units - self.min_working)
        load = Load(self.load_sharing, self.rated_at_working)
        costs = self.setup_cost, self.system_failure_cost
        return System(self.components, structure, load, self.period, *costs)

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        require_unique_names((component.name for component in self.components), "components")
        if self.units > MAX_UNITS:
            detail = f"hold {self.units:,} units: give at most {MAX_UNITS:,} in all"
            raise invalid(detail, "components")
        if self.min_working > self.units:
            raise invalid(f"must be at most the number of units, {self.units}", "min_working")
        system = self.system()
        system.check_wear("load_sharing")
        for index, rule in enumerate(self.compare):
            rule.check(system, "compare", index)
        return self
