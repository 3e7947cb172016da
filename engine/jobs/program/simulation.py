"""Simulates a program's total cost, by chaining each unit's cycles from all new."""

import math

import numpy as np

from engine.core.arrays import Array
from engine.core.progress import Progress
from engine.jobs.program.cost_model import CostModel
from engine.jobs.program.kernels.cycle import DECISION, DOWNS
from engine.jobs.program.optimiser import Plan
from engine.jobs.program.policies.component import Component
from engine.simulation.summary import Simulate, Simulation, summarise_runs

# Cycles are drawn in batches of about this many microseconds.
_BATCH_EFFORT = 20_000


def simulation_seconds(model: CostModel, plan: Plan, request: Simulate) -> float:
    """Roughly how long `simulate` takes."""
    downs = _downs_by(model, plan.interval, request.warm_up + request.horizon)
    cycles = request.replications * model.counts * (1 + downs / plan.cycles[:, DOWNS])
    return float(cycles @ [component.draw_effort() for component in model.components]) / 1e6


def simulate(model: CostModel, plan: Plan, request: Simulate, progress: Progress) -> Simulation:
    opens = _downs_by(model, plan.interval, request.warm_up)
    closes = _downs_by(model, plan.interval, request.warm_up + request.horizon)
    setups = model.scenario.setup_cost * (math.floor(closes) - math.floor(opens))
    totals = np.full(request.replications, float(setups))
    for index, component in enumerate(model.components):
        # A stream for each component: changing one leaves the others' draws as they were.
        rng = np.random.default_rng([request.seed, index])
        units, batch = request.replications * component.count, _batch_size(component)
        decision = float(plan.cycles[index, DECISION])
        for first in range(0, units, batch):
            runs = np.arange(first, min(first + batch, units)) // component.count
            clock, costs = np.zeros((2, len(runs)))
            cycles_ahead = 4
            while (active := np.flatnonzero(clock < closes)).size:
                shape = active.size, max(min(cycles_ahead, batch // active.size), 1)
                spent, clock[active] = _advance(
                    component, rng, plan.interval, decision, clock[active], shape, (opens, closes)
                )
                costs[active] += spent
                cycles_ahead = min(2 * cycles_ahead, batch)
                done = (first + len(runs) * min(clock.min() / closes, 1)) / units
                progress((index + done) / len(model.components), "Simulating")
            np.add.at(totals, runs, costs)
    return summarise_runs(totals, 0 * totals, request.horizon)


def _batch_size(component: Component) -> int:
    return int(_BATCH_EFFORT / component.draw_effort())


def _downs_by(model: CostModel, interval: float, time: float) -> float:
    """The operating time by a calendar time, counted in intervals."""
    calendar = float(model.calendar(interval))
    whole = math.floor(time / calendar * (1 + 1e-12))
    return whole + min(max(time - whole * calendar, 0) / interval, 1.0)


def _advance(
    component: Component,
    rng: np.random.Generator,
    interval: float,
    decision: float,
    clock: Array,
    shape: tuple[int, int],
    window: tuple[float, float],
) -> tuple[Array, Array]:
    """Run more cycles of each unit. Gives the money spent within `window`, and the new clocks.

    Clocks and the window count intervals.
    """
    opens, closes = window
    draws = component.draw(rng, interval, decision, shape[0] * shape[1])
    # A cycle that outlasts the run may as well be short enough to add up exactly.
    downs = np.minimum(draws.downs, math.ceil(closes) + 1)
    ends = (clock[:, None] + downs.reshape(shape).cumsum(axis=1)).ravel()
    costs = np.where((ends > opens) & (ends <= closes), draws.closing_cost, 0.0)

    failed = np.flatnonzero(draws.failed_at < np.inf)
    starts, failure = (ends - downs)[failed], draws.failed_at[failed]
    first_age, last_age = (opens - starts) * interval, (closes - starts) * interval
    costs[failed] += draws.failure_cost * ((failure >= first_age) & (failure < last_age))
    since, until = np.maximum(failure, first_age), np.minimum(downs[failed] * interval, last_age)
    counted = since < until
    costs[failed[counted]] += draws.running_cost(failed[counted], since[counted], until[counted])
    return costs.reshape(shape).sum(axis=1), ends.reshape(shape)[:, -1]
