"""Simulates a program's total cost, by chaining each unit's cycles from all new."""

import math

import numpy as np

from engine.core.arrays import Array
from engine.core.progress import Progress, stage
from engine.jobs.program.kernels.cycle import DECISION
from engine.jobs.program.optimiser import Plan
from engine.jobs.program.policies.component import Component, Draws
from engine.simulation.summary import Simulate, Simulation, summarise_runs

# Cycles are drawn in batches of about this many microseconds.
_BATCH_EFFORT = 20_000

Window = tuple[float, float]
"""The operating time within which costs count. Like a unit's clock, it is in intervals."""


def simulate(plan: Plan, request: Simulate, progress: Progress) -> Simulation:
    """The totals cover the horizon, and the cost rate the whole intervals within it.

    Most money is paid at the downs, so a rate over part of an interval would be far off.
    """
    opens, closes = (_downs_by(plan, request.warm_up + time) for time in (0, request.horizon))
    whole = math.floor(closes) - math.ceil(opens)
    halfway = 1 if whole > 0 else 0.5
    spend, loss, in_whole = _run(plan, request, (opens, closes), stage(progress, 0, halfway))
    totals = summarise_runs(spend, loss, request.horizon)
    if math.isclose(request.horizon, round(request.horizon / plan.calendar) * plan.calendar):
        return totals
    if whole < 1:
        # The horizon holds no whole interval, so take the one in which it starts.
        whole, window = 1, (math.floor(opens), math.floor(opens) + 1)
        *_, in_whole = _run(plan, request, window, stage(progress, halfway, 1))
    rate = summarise_runs(in_whole, np.zeros_like(loss), whole * plan.calendar)
    return totals.model_copy(update=rate.model_dump(include={"cost_rate", "standard_error"}))


def _run(plan: Plan, request: Simulate, window: Window, progress: Progress) -> Array:
    """Each run's spending and loss within `window`, and its cost in the whole intervals there."""
    (opens, closes), model, interval = window, plan.model, plan.interval
    downs = [math.floor(closes) - math.floor(opens), 0, math.floor(closes) - math.ceil(opens)]
    totals = np.outer(downs, np.full(request.replications, float(model.scenario.setup_cost)))
    for index, component in enumerate(model.components):
        # A stream for each component: changing one leaves the others' draws as they were.
        rng = np.random.default_rng([request.seed, index])
        units = request.replications * component.count
        batch = int(_BATCH_EFFORT / component.draw_effort())
        decision = float(plan.cycles[index, DECISION])
        for first in range(0, units, batch):
            runs = np.arange(first, min(first + batch, units)) // component.count
            clock, cycles_ahead = np.zeros(len(runs)), 4
            while (active := np.flatnonzero(clock < closes)).size:
                cycles = active.size * max(min(cycles_ahead, batch // active.size), 1)
                draws = component.draw(rng, interval, decision, cycles)
                costs, clock[active] = _advance(component, draws, interval, clock[active], window)
                for total, cost in zip(totals, costs, strict=True):
                    np.add.at(total, runs[active], cost)
                cycles_ahead = min(2 * cycles_ahead, batch)
                done = (first + len(runs) * min(clock.min() / closes, 1)) / units
                progress((index + done) / len(model.components), "Simulating")
    return totals


def _downs_by(plan: Plan, time: float) -> float:
    """The operating time by a calendar time, counted in intervals."""
    whole = math.floor(time / plan.calendar * (1 + 1e-12))
    return whole + min(max(time - whole * plan.calendar, 0) / plan.interval, 1.0)


def _advance(
    component: Component, draws: Draws, interval: float, clock: Array, window: Window
) -> tuple[list[Array], Array]:
    """Share the drawn cycles out among the units. Gives their three totals and their new clocks."""
    (opens, closes), by_unit = window, (len(clock), -1)
    # A cycle that outlasts the run may as well be short enough to add up exactly.
    downs = np.minimum(draws.downs, math.ceil(closes) + 1)
    ends = (clock[:, None] + downs.reshape(by_unit).cumsum(axis=1)).ravel()
    spend = np.where((ends > opens) & (ends <= closes), draws.closing_cost, 0.0)

    failed = np.flatnonzero(draws.failed_at < np.inf)
    starts, failure = (ends - downs)[failed], draws.failed_at[failed]
    first_age, last_age = (opens - starts) * interval, (closes - starts) * interval
    spend[failed] += draws.failure_cost * ((failure >= first_age) & (failure < last_age))
    since, until = np.maximum(failure, first_age), np.minimum(downs[failed] * interval, last_age)
    counted, loss = since < until, np.zeros_like(spend)
    failed, since, until = failed[counted], since[counted], until[counted]
    loss[failed] = component.prices().soft_failure * (until - since)
    if draws.running_cost:
        spend[failed] += draws.running_cost(failed, since, until)
    in_whole = np.where((ends - 1 >= opens) & (ends <= closes), spend + loss, 0.0)
    costs = [each.reshape(by_unit).sum(axis=1) for each in (spend, loss, in_whole)]
    return costs, ends.reshape(by_unit)[:, -1]
