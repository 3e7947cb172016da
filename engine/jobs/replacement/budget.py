"""A scenario's `simulate`: the optimal policy run on the true process, and its limits."""

import math

from engine.core.arrays import States
from engine.core.errors import invalid
from engine.core.progress import Progress
from engine.models.system import System
from engine.simulation.summary import Simulate, Simulation, summarise_runs

# One core draws ten million or more a second.
MAX_UNIT_PERIODS = 10**10
# 0.3 / 0.1 falls just short of 3.
_SLACK = 1 + 1e-12


def budget_refusal(system: System, asked: Simulate) -> str | None:
    """Why the simulation is too long, if it is. One that is too short is an invalid input."""
    if asked.horizon * _SLACK < system.period:
        detail = (
            f"is shorter than the period, {system.period:.12g}: "
            "give it in time units, and cover at least one inspection"
        )
        raise invalid(detail, "simulate", "horizon")
    size = asked.replications * sum(_inspections(system, asked)) * system.units
    if size > MAX_UNIT_PERIODS:
        return (
            f"the simulation takes {size:.3g} steps (replications × periods × units) and the limit "
            f"is {MAX_UNIT_PERIODS:.3g}: give fewer replications, or a shorter horizon or warm_up"
        )
    return None


def simulate_budget(
    system: System, post_decision: States, asked: Simulate, progress: Progress
) -> Simulation:
    from engine.simulation.policies import TablePolicy
    from engine.simulation.simulator import simulate

    warm_up, periods = _inspections(system, asked)
    spend, periods_down = simulate(
        system,
        TablePolicy.of(system, post_decision),
        runs=asked.replications,
        periods=periods,
        warm_up=warm_up,
        seed=asked.seed,
        advance=lambda done: progress(done, "Simulating the policy"),
    )
    return summarise_runs(spend, system.system_failure_cost * periods_down, periods * system.period)


def _inspections(system: System, asked: Simulate) -> tuple[int, int]:
    """How many fall within the warm-up, and how many within the horizon."""
    ends = asked.warm_up, asked.warm_up + asked.horizon
    before, by_the_end = (math.floor(end * (_SLACK / system.period)) for end in ends)
    return before, max(by_the_end - before, 1)
