"""The answer to a `replacement_policy` job."""

from typing import Literal

from pydantic import Field

from engine.core.schema import Model, Result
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


class ReplacementRates(Model):
    """How often the units of one entry are replaced, all of them together."""

    name: str
    """The component's name."""
    preventive_rate: float
    """Replacements of working units per time unit."""
    corrective_rate: float
    """Replacements of failed units per time unit."""
    cells: int | None = None
    """Continuous wear only: the number of working levels that it was solved on."""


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
    cost_rate: float
    """Lowest long-run cost, in money per time unit."""
    cost_rate_bounds: tuple[float, float]
    """Proven low and high bounds on `cost_rate`; for continuous wear, of the discretised model."""
    discretisation_error: float
    """Estimate of how far `cost_rate` may be from that of the true continuous wear, in money per
    time unit. 0 for discrete levels."""
    cost_breakdown: ReplacementCosts
    """`cost_rate` by cause."""
    availability: float
    """Long-run share of periods that start with at least `min_working` units working."""
    visit_rate: float
    """Inspections that lead to a replacement, per time unit."""
    components: list[ReplacementRates]
    """Replacement rates, in the scenario's order."""
    solver: SolverStatistics
    """What finding the optimum took."""
    comparisons: list[RuleComparison] = Field(default_factory=list)
    """The rules of `compare`, in the order asked."""
    simulation: Simulation | None = None
    """The figures of `simulate`, if it was asked for."""
