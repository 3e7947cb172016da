"""The answer to a `plant_policy` job."""

from typing import Any, Literal

from pydantic import Field

from engine.core.schema import Model, Result
from engine.simulation.summary import Simulation

PlantMethod = Literal["whole", "gains", "thresholds"]


class PlantCosts(Model):
    """The cost rate by cause, in money per time unit. The parts sum to `cost_rate`."""

    setup: float
    """The plant's set-up cost, once for each visit."""
    system_setup: float
    """The systems' own set-up costs."""
    preventive: float
    """Replacing units that still work."""
    corrective: float
    """Replacing failed units."""
    system_failure: float
    """Inspections that find a system down."""
    inspection: float
    """The inspections themselves."""
    downtime: float
    """Time for which systems are down."""


class PlantComponentRates(Model):
    """How often the units of one component are replaced, in all systems of its entry together."""

    name: str
    """The component's name."""
    preventive_rate: float
    """Replacements of working units per time unit."""
    corrective_rate: float
    """Replacements of failed units per time unit."""


class SystemFigures(Model):
    """What the policy does to the systems of one entry, in the long run."""

    name: str
    """The entry's name."""
    cost_rate: float
    """What all of them cost per time unit, without the plant's set-up and inspections."""
    availability: float
    """Share of inspections that find one of them working."""
    time_availability: float
    """Share of time that one of them is up."""
    visit_rate: float
    """Visits per time unit at which one of them has anything replaced."""
    components: list[PlantComponentRates]
    """Replacement rates, in the scenario's order."""


class PlantComparison(Model):
    """What a classical rule costs on the same plant, with the same random numbers."""

    rule: str
    """The rule's name."""
    parameters: dict[str, Any]
    """The rule's parameters, given or tuned, under the scenario's names."""
    cost_rate: float
    """Long-run cost per time unit."""
    standard_error: float
    """Standard error of `cost_rate`."""
    extra_cost: float | None
    """The rule's cost over the policy's, less 1. Null when the policy costs nothing."""
    visit_rate: float
    """Visits per time unit."""


class PlantResult(Result):
    """The policy that was found, and what it costs. A cheaper one may exist."""

    kind: Literal["plant_policy"] = "plant_policy"
    """The kind of job."""
    period: float
    """Time between inspections, as given."""
    cost_rate: float
    """The policy's long-run cost from all new, in money per time unit, on the true process."""
    standard_error: float
    """Standard error of `cost_rate`: at most 0.2% of it, or there is a warning."""
    lower_bound: float
    """No policy costs less per time unit. It is a bound, not an estimate: the least cost is
    usually much nearer to `cost_rate`."""
    method: PlantMethod
    """`whole`: the plant is small, and was solved as one. `gains`: a visit is made when the
    systems' gains from it add up to enough. `thresholds`: when one unit reaches its level."""
    cost_breakdown: PlantCosts
    """`cost_rate` by cause."""
    visit_rate: float
    """Inspections that lead to a visit, per time unit."""
    systems: list[SystemFigures]
    """The figures of each entry, in the scenario's order."""
    comparisons: list[PlantComparison] = Field(default_factory=list)
    """The rules of `compare`, in the order asked."""
    simulation: Simulation | None = None
    """The figures of `simulate`, if it was asked for."""
