"""The answer to a `replacement_policy` job."""

from typing import Literal

from pydantic import Field

from engine.core.schema import Model, Result
from engine.jobs.replacement.scenario import Failures
from engine.rules.compare import RuleComparison
from engine.simulation.summary import Simulation


class ReplacementCosts(Model):
    """The cost rate by cause, in money per time unit. The parts sum to `cost_rate`."""

    setup: float
    """Set-up costs."""
    preventive: float
    """Replacing units that still work."""
    corrective: float
    """Replacing failed units."""
    system_failure: float
    """Inspections that find the system down."""
    inspection: float = 0
    """The inspections themselves."""
    downtime: float = 0
    """Time for which the system is down."""


class PeriodCost(Model):
    """The best policy at one time between inspections."""

    period: float
    """Time between inspections, in time units."""
    cost_rate: float
    """Lowest long-run cost at this period, in money per time unit."""
    time_availability: float
    """Long-run share of time that the system is up."""


class ReplacementRates(Model):
    """How often the units of one entry are replaced, all of them together."""

    name: str
    """The component's name."""
    preventive_rate: float
    """Replacements of working units per time unit."""
    corrective_rate: float
    """Replacements of failed units per time unit."""
    cells: int | None = None
    """Continuous wear and lifetimes only: the number of working levels that it was solved on."""


class SolverStatistics(Model):
    """What finding the optimum took."""

    states: int
    """Number of distinct states, with identical units counted as interchangeable."""
    iterations: int
    """Sweeps over all states."""
    seconds: float
    """Time to find the optimal policy, without the comparisons and the simulation."""


class ReplacementResult(Result):
    """The lowest long-run cost, and what the policy that reaches it does from all new."""

    kind: Literal["replacement_policy"] = "replacement_policy"
    """The kind of job."""
    period: float | None = None
    """Time between inspections, as given or as found. Like `time_availability` and
    `system_failure_rate`, it is null only in a result of stored format 1."""
    failures: Failures = "hidden"
    """Whether a system failure was taken to stay hidden until the next inspection."""
    cost_rate: float
    """Lowest long-run cost, in money per time unit. See also `policy_cost_rate`."""
    cost_rate_bounds: tuple[float, float]
    """Proven low and high bounds on `cost_rate`; for continuous wear, of the discretised model."""
    discretisation_error: float
    """Estimate of how far `cost_rate` may be from that of the true wear and ages, in money per
    time unit. 0 where the levels are exact."""
    policy_cost_rate: float | None = None
    """On a lattice: what the policy in the table really costs per time unit, simulated on the true
    process. Null where the levels are exact, or lives are too long to simulate."""
    policy_standard_error: float | None = None
    """Standard error of `policy_cost_rate`: at most 0.15% of it, or there is a warning."""
    cost_breakdown: ReplacementCosts
    """`cost_rate` by cause."""
    availability: float
    """Long-run share of inspections that find the system working."""
    time_availability: float | None = None
    """Long-run share of time that the system is up. 1 where failures are noticed."""
    system_failure_rate: float | None = None
    """How often the system goes down, per time unit."""
    visit_rate: float
    """Inspections that lead to a replacement, per time unit."""
    components: list[ReplacementRates]
    """Replacement rates, in the scenario's order."""
    solver: SolverStatistics
    """What finding the optimum took."""
    curve: list[PeriodCost] = Field(default_factory=list)
    """The periods that `period_search` tried, in rising order."""
    comparisons: list[RuleComparison] = Field(default_factory=list)
    """The rules of `compare`, in the order asked."""
    simulation: Simulation | None = None
    """The figures of `simulate`, if it was asked for."""
