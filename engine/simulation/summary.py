"""The request for a simulation and its summary, shared by every model that can be simulated."""

from typing import Annotated

import numpy as np

from engine.core.arrays import Array
from engine.core.schema import Model, NonNegative, Positive, whole


class Simulate(Model):
    """Run the chosen policy on the true process, from all new."""

    horizon: Positive
    """Time over which costs are counted, after `warm_up`, in time units."""
    replications: Annotated[int, *whole(2, 1_000_000)] = 200
    """Number of independent runs."""
    warm_up: NonNegative = 0
    """Time run before costs are counted, in time units. 0 gives the budget of a new system."""
    seed: Annotated[int, *whole(0, 2**63 - 1)] = 0
    """The same seed gives the same figures."""


class TotalCost(Model):
    """A total in money, across the runs."""

    mean: float
    """Mean of the runs."""
    p05: float
    """5% of the runs cost less."""
    p50: float
    """Median of the runs."""
    p95: float
    """95% of the runs cost less."""


class SimulationStep(Model):
    """One span of the horizon. An inspection at its very end belongs to it."""

    start: float
    """When it begins, in time units from now."""
    spend: TotalCost
    """Money paid out within it."""
    loss: float
    """Mean money lost to system failures and to time down."""
    preventive_count: float
    """Mean number of working units replaced."""
    corrective_count: float
    """Mean number of failed units replaced."""


class Simulation(Model):
    """What the policy cost when simulated."""

    cost_rate: float
    """Mean cost per time unit, over the whole periods or intervals that were simulated."""
    standard_error: float
    """Standard error of `cost_rate`, from the spread of the runs."""
    total_cost: TotalCost
    """`spend` and `loss` together."""
    duration: float | None = None
    """The time that the totals cover. For a replacement policy it is the whole periods that end
    within the horizon. Like the next two, it is null in a result of stored format 1."""
    spend: TotalCost | None = None
    """Money paid out for visits, replacements, repairs and inspections: the figure to budget."""
    loss: float | None = None
    """Mean money lost to system failures, to time down, or to running with a soft failure."""
    steps: list[SimulationStep] | None = None
    """The horizon span by span, where a `step` was given."""


def summarise_runs(spend: Array, loss: Array, duration: float) -> Simulation:
    """Summarise what each run spent and lost over `duration`."""
    rates = (spend + loss) / duration
    return Simulation(
        cost_rate=rates.mean(),
        standard_error=rates.std(ddof=1) / np.sqrt(rates.size),
        total_cost=spread(spend + loss),
        duration=duration,
        spend=spread(spend),
        loss=loss.mean(),
    )


def spread(totals: Array) -> TotalCost:
    p05, p50, p95 = np.percentile(totals, [5, 50, 95])
    return TotalCost(mean=totals.mean(), p05=p05, p50=p50, p95=p95)
