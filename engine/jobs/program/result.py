"""The answer for a maintenance program."""

from typing import Literal

from engine.core.schema import Model, Result
from engine.simulation.summary import Simulation


class ProgramCostBreakdown(Model):
    """A cost rate by cause, in money per time unit. The parts add up to it."""

    setup: float
    """Scheduled downs. 0 in a component's own breakdown."""
    preventive: float
    """Replacements of units that had not failed."""
    corrective: float
    """Replacements of units that had failed."""
    repair: float
    """Minimal repairs between downs."""
    inspection: float
    """Inspections."""
    soft_failure: float
    """Running past the failure level."""


class ComponentPlan(Model):
    """What to do with one component, and what it costs. Also a row of the policy table."""

    name: str
    """The component's name."""
    policy: str
    """The policy that it follows."""
    count: int
    """Number of identical units."""
    cost_rate: float
    """Money per time unit for one unit, set-up aside."""
    every: int | None
    """Downs from a replacement or inspection to the next planned one. Null: never, or the policy
    has no such decision."""
    control_limit: float | None
    """Replace at the first down after the level passes this. At the failure level it means no
    preventive replacement. Null: the policy has no such decision."""
    cycle_length: float
    """Mean calendar time from one replacement or inspection to the next, in time units."""
    failure_probability: float
    """Probability that a unit fails within a cycle."""
    mean_life: float
    """Mean operating time from new to failure if nothing is done, in time units."""
    downs_per_cycle: float
    """Mean number of downs from one replacement or inspection to the next."""
    cost_breakdown: ProgramCostBreakdown
    """`cost_rate` by cause."""
    failed_share: float | None = None
    """Share of calendar time that a unit lies failed, waiting for the next down. `availability`
    does not count it. 0 where failures are patched at once. Null in a result of stored format 1."""


class IntervalCost(Model):
    """The program's cost at one interval, with the best decisions for that interval."""

    interval: float
    """Time units between downs."""
    cost_rate: float
    """Money per time unit."""
    cost_breakdown: ProgramCostBreakdown
    """`cost_rate` by cause."""
    availability: float
    """Share of time that the system is up."""


class ProgramComparison(Model):
    """The best program with every `control_limit` component put on a simpler policy."""

    rule: Literal["failure_based", "age_based"]
    """That policy."""
    interval: float
    """Time units between downs."""
    cost_rate: float
    """Money per time unit."""
    extra_cost: float | None
    """Its cost over the program's, less 1. Null if the program costs nothing."""
    availability: float
    """Share of time that the system is up."""
    components: list[ComponentPlan]
    """Each component's decision and cost."""


class ProgramResult(Result):
    """The cheapest program, or the cost of the one that was given."""

    kind: Literal["maintenance_program"] = "maintenance_program"
    """The kind of job."""
    interval: float
    """Time units between scheduled downs."""
    cost_rate: float
    """Long-run money per time unit."""
    availability: float
    """Long-run share of time that the system is not stopped for a down or a repair. It counts as up
    while a unit lies failed: see each component's `failed_share`."""
    empty_down_probability: float
    """Share of downs with no replacement and no `periodic_inspection`. They are paid for all the
    same, and are still the inspections of units that have a failure level."""
    optimality_gap: float
    """No program that meets `min_availability` is cheaper by more than this share of `cost_rate`.
    0 unless that constraint binds."""
    cost_breakdown: ProgramCostBreakdown
    """`cost_rate` by cause."""
    components: list[ComponentPlan]
    """Each component's decision and cost, in the scenario's order."""
    curve: list[IntervalCost]
    """Cost against the interval, in rising order: at most 300 points, the optimum among them. One
    point when `interval` was given."""
    comparisons: list[ProgramComparison]
    """The programs of `compare`, in the order asked."""
    simulation: Simulation | None
    """Present when `simulate` was asked for."""
