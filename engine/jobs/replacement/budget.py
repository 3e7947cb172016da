"""A scenario's `simulate`: the optimal policy run on the true process, and its limits."""

import numpy as np

from engine.core.arrays import Array, States
from engine.core.errors import invalid
from engine.core.progress import Progress
from engine.models.readings import wear_read
from engine.models.system import System
from engine.simulation.forecast import Forecast
from engine.simulation.summary import Simulation, SimulationStep, spread, summarise_runs

MAX_UNIT_PERIODS = 10**10
UNIT_PERIODS_PER_SECOND = 3e7
# 0.3 / 0.1 falls just short of 3.
_SLACK = 1 + 1e-12


def budget_refusal(system: System, asked: Forecast) -> str | None:
    """Why the simulation is too long, if it is. One that is too short is an invalid input."""
    if asked.horizon * _SLACK < system.period and not system.is_noticed:
        detail = (
            f"is shorter than the period, {system.period:.12g}: "
            "give it in time units, and cover at least one inspection"
        )
        raise invalid(detail, "simulate", "horizon")
    if (size := unit_periods(system, asked)) > MAX_UNIT_PERIODS:
        return (
            f"the simulation takes {size:.3g} steps (replications × periods × units) and the limit "
            f"is {MAX_UNIT_PERIODS:.3g}: give fewer replications, or a shorter horizon or warm_up"
        )
    return None


def unit_periods(system: System, asked: Forecast) -> float:
    inspections = _edges(system, asked)[-1] * system.most_inspections()
    return asked.replications * inspections * system.units


def simulate_budget(
    system: System, post_decision: States, asked: Forecast, progress: Progress
) -> Simulation:
    from engine.simulation.policies import TablePolicy
    from engine.simulation.simulator import simulate

    warm_up, *cuts, end = _edges(system, asked).tolist()
    runs = simulate(
        system,
        TablePolicy.of(system, post_decision),
        0 if asked.start is None else system.by_group(wear_read(system.components, asked.start)),
        runs=asked.replications,
        periods=end - warm_up,
        warm_up=warm_up,
        cuts=cuts,
        seed=asked.seed,
        advance=lambda done: progress(done, "Simulating the policy"),
    )
    duration = asked.horizon if system.is_noticed else (end - warm_up) * system.period
    simulation = summarise_runs(runs.spend, runs.loss(system), duration)
    if asked.step is None:
        return simulation
    steps = [
        SimulationStep(
            start=float(f"{asked.warm_up + number * asked.step:.14g}"),
            spend=spread(step.spend),
            loss=step.loss(system).mean(),
            preventive_count=step.preventive.mean(),
            corrective_count=step.corrective.mean(),
        )
        for number, step in enumerate(runs.steps())
    ]
    return simulation.model_copy(update={"steps": steps})


def _edges(system: System, asked: Forecast) -> Array:
    """In periods: the end of the warm-up, and of each step. They are whole for hidden failures."""
    times = np.append(np.arange(asked.step_count) * (asked.step or 0), asked.horizon)
    edges = (asked.warm_up + times) * (_SLACK / system.period)
    if not system.is_noticed:
        edges = np.floor(edges)
        edges[-1] = max(edges[-1], edges[0] + 1)
    return edges
