"""Maintenance programs: beside a grid search, and from 100 to 10,000 components."""

import json
import math
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import special

import engine
from benchmarks.measure import EXPECTED_TIMES, Json, Row, fastest, peak_mb
from engine.core.arrays import Array
from engine.jobs.program.kind import EXAMPLES
from tests.reference import scenario_named

GRID = 500
# Downs that the grid adds one by one, before an integral takes over. Enough for six digits.
_SUMMED_DOWNS = 10


def grid_search(line: Json) -> Json:
    """The cheapest point of the grid, as a scenario, with its `cost_rate`."""
    intervals = line["interval_search"]["max"] * np.arange(1, GRID + 1) / GRID
    shares = np.arange(1, GRID + 1) / (GRID + 1)
    total, choices = line["setup_cost"] / intervals, []
    for component in line["components"]:
        costs = _unit_costs(component, shares, intervals)
        total += component["count"] * costs.min(axis=0)
        choices.append(shares[costs.argmin(axis=0)])
    best, components = total.argmin(), []
    for component, share in zip(line["components"], choices, strict=True):
        new = component["degradation"]["initial"]
        limit = new + float(share[best]) * (component["failure_level"] - new)
        components.append(component | {"control_limit": limit})
    chosen = {"interval": float(intervals[best]), "components": components}
    return line | chosen | {"cost_rate": float(total[best])}


def _unit_costs(component: Json, shares: Array, intervals: Array) -> Array:
    """Cost rates as [limit, interval], in closed forms: a Weibull rate gives Fréchet lives."""
    wear = component["degradation"]
    exponent, index = wear["exponent"], wear["exponent"] * wear["rate"]["shape"]
    span = component["failure_level"] - wear["initial"]
    life = (span / wear["rate"]["scale"]) ** (1 / exponent) / intervals
    ratio = shares ** (-1 / exponent)
    mean_factor, order = math.gamma(1 - 1 / index), 1 - 1 / index

    passage = life / ratio[:, None]
    hazard = passage**index
    downs = 1 - sum(np.expm1(-hazard / k**index) for k in range(1, _SUMMED_DOWNS))
    edge = _SUMMED_DOWNS - 0.5
    x = hazard / edge**index
    downs += passage * mean_factor * special.gammainc(order, x) + edge * np.expm1(-x)
    downs -= index * x * np.exp(-x) / edge / 24

    def by(age: Array | float) -> tuple[Array, Array]:
        """The chance of failure by an age, and the part of the mean life that it holds."""
        x = (life / age) ** index
        return np.exp(-x), life * mean_factor * special.gammaincc(order, x)

    chance, mean = by(1.0)
    failed, overrun = np.tile(chance, (GRID, 1)), np.tile(chance - mean, (GRID, 1))
    for k in range(1, math.ceil(1 / (ratio[-1] - 1))):
        at_risk = ratio * k < k + 1
        (before, mean_before), (after, mean_after) = by(k * ratio[at_risk, None]), by(k + 1.0)
        failed[at_risk] += after - before
        overrun[at_risk] += (k + 1) * (after - before) - (mean_after - mean_before)
    cost = component["preventive_cost"] * (1 - failed) + component["corrective_cost"] * failed
    cost += component["soft_failure_cost_rate"] * overrun * intervals
    return cost / (downs * intervals)


def _beside_the_grid(quick: bool) -> Row:
    line = scenario_named("line")
    ours, result = fastest(lambda: engine.solve(line).result, 20)
    other, grid = fastest(lambda: grid_search(line), 2 if quick else 5)
    grid_cost = grid.pop("cost_rate")
    assert math.isclose(engine.solve(grid).result["cost_rate"], grid_cost, rel_tol=1e-6)
    assert result["cost_rate"] < grid_cost
    return Row(
        work="Zhu's production line",
        beside=f"a vectorised NumPy grid of {GRID} intervals × {GRID} limits",
        target="20×, with a cheaper policy",
        ours_seconds=ours,
        other_seconds=other,
        ratio=other / ours,
        note=f"cost rate {result['cost_rate']:,.1f}; the grid's is {grid_cost:,.1f}",
    )


class Run(NamedTuple):
    components: int
    seconds: float
    peak_mb: float
    growth_mb: float
    estimate_mb: int
    estimate_seconds: float


def _solve_text(components: int, text: str) -> Run:
    engine.solve(EXAMPLES["production_line"].scenario)
    idle = peak_mb()
    began = time.perf_counter()
    json.dumps(engine.solve(json.loads(text)).result)
    seconds, peak = time.perf_counter() - began, peak_mb()
    estimate = engine.estimate(json.loads(text))
    return Run(components, seconds, peak, peak - idle, estimate["memory_mb"], estimate["seconds"])


def _in_new_process(components: int, **fields: Any) -> Run:
    """A random mix of all five policies, from the scenario's text to the result's."""
    # It loads scipy.stats, which the solver does not, and so must stay out of the measured process.
    from tests.engine.program.programs import program, random_component

    rng = np.random.default_rng(0)
    parts = [random_component(rng, 0.7, offsets=False) for _ in range(components)]
    text = json.dumps(program(*parts, setup_cost=100 * components, **fields))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        run = pool.submit(_solve_text, components, text).result()
    EXPECTED_TIMES[f"a program of {components:,}"] = run.estimate_seconds, run.seconds
    return run


def _growth(small: Run, large: Run) -> Row:
    return Row(
        work=f"A program of {large.components:,} distinct components",
        beside=f"one of {small.components:,}",
        target="linear: about 10× the time and the memory",
        ours_seconds=large.seconds,
        other_seconds=small.seconds,
        ratio=large.seconds / small.seconds,
        note=f"{large.growth_mb:.0f} MB above an idle solver, beside {small.growth_mb:.0f} MB",
    )


def _estimate(run: Run, what: str) -> Row:
    return Row(
        work=f"Estimated memory of a program of {run.components:,} components{what}",
        beside="its measured peak",
        target="1× to 2×",
        ratio=run.estimate_mb / run.peak_mb,
        note=f"{run.estimate_mb} MB estimated, {run.peak_mb:.0f} MB measured",
    )


def run(quick: bool) -> list[Row]:
    rows = [_beside_the_grid(quick)]
    runs = [_in_new_process(size) for size in (100, 1000, 10_000)[: 2 if quick else 3]]
    rows += [_growth(*pair) for pair in pairwise(runs)]
    if quick:
        return [*rows, _estimate(_in_new_process(10_000, interval=30), " at a given interval")]
    rules = [{"rule": "failure_based"}, {"rule": "age_based"}]
    largest = _in_new_process(50_000, interval=30, compare=rules)
    return [*rows, _estimate(runs[-1], ""), _estimate(largest, ", with two comparisons")]
