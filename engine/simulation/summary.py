"""The request for a simulation and its summary, shared by every model that can be simulated."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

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
    """Total cost over the horizon, in money, across the runs."""

    mean: float
    """Mean of the runs."""
    p05: float
    """5% of the runs cost less."""
    p50: float
    """Median of the runs."""
    p95: float
    """95% of the runs cost less."""


class Simulation(Model):
    """What the policy cost when simulated."""

    cost_rate: float
    """Mean cost per time unit over the horizon."""
    standard_error: float
    """Standard error of `cost_rate`, from the spread of the runs."""
    total_cost: TotalCost
    """Total cost over the horizon, for a budget."""


def summarise_runs(totals: NDArray[np.float64], horizon: float) -> Simulation:
    """Summarise each run's total cost over `horizon`."""
    p05, p50, p95 = np.percentile(totals, [5, 50, 95])
    mean = float(totals.mean())
    return Simulation(
        cost_rate=mean / horizon,
        standard_error=float(totals.std(ddof=1) / np.sqrt(totals.size)) / horizon,
        total_cost=TotalCost(mean=mean, p05=p05, p50=p50, p95=p95),
    )
