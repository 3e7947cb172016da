"""A scenario's `simulate`: the optimal policy run on the true process, and its limits."""

import numpy as np

from engine.core.arrays import States
from engine.core.progress import Progress
from engine.models.readings import wear_read
from engine.models.system import System
from engine.simulation.forecast import Forecast
from engine.simulation.summary import Simulation


def budget_refusal(system: System, asked: Forecast) -> str | None:
    return asked.refusal(system.period, system.most_inspections() * system.units, system.is_noticed)


def unit_periods(system: System, asked: Forecast) -> float:
    readings = system.most_inspections() * system.units
    return asked.unit_periods(system.period, readings, system.is_noticed)


def simulate_budget(
    system: System, post_decision: States, asked: Forecast, progress: Progress
) -> Simulation:
    from engine.simulation.policies import TablePolicy
    from engine.simulation.simulator import simulate

    warm_up, *cuts, end = asked.edges(system.period, system.is_noticed).tolist()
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
    steps = [(s.spend, s.loss(system), s.preventive, s.corrective) for s in runs.steps()]
    return asked.summarise(np.stack(steps, axis=2), duration)
