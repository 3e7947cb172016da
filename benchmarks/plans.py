"""Renewal plans: from 10,000 to 100,000 assets, and beside HiGHS on the plain linear program."""

import json
import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import engine
from benchmarks.measure import EXPECTED_TIMES, Json, Row, fastest, peak_mb, timed
from tests.engine.renewal_plan.fleets import random_fleet

PERIODS = 30
_FIRST_SIZE, _GROWTH = 100, 1.5


class PlanRun(NamedTuple):
    assets: int
    seconds: float
    peak_mb: float
    gap: float
    estimate: Json


def _fleet(assets: int) -> Json:
    """Each asset has its own three costs and its own age or grade, and the budget binds."""
    return random_fleet(1, assets, own_costs=1, horizon=PERIODS)


def _solve_text(assets: int, text: str) -> PlanRun:
    engine.solve(_fleet(5))
    seconds, result = timed(lambda: engine.solve(json.loads(text)).result)
    assert result["discretisation_error"] is None, "no two assets' costs may be merged"
    peak, gap = peak_mb(), result["optimality_gap"]
    return PlanRun(assets, seconds, peak, gap, engine.estimate(json.loads(text)))


def _in_new_process(assets: int) -> PlanRun:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        run = pool.submit(_solve_text, assets, json.dumps(_fleet(assets))).result()
    EXPECTED_TIMES[f"a plan for {assets:,} assets"] = run.estimate["seconds"], run.seconds
    return run


def _growth(small: PlanRun, large: PlanRun) -> list[Row]:
    plan, estimate = f"plan for {large.assets:,} assets", large.estimate
    return [
        Row(
            work=f"A {plan} with different costs, over {PERIODS} periods",
            beside=f"one for {small.assets:,}",
            target="at most 15×, within 2 GB",
            ours_seconds=large.seconds,
            other_seconds=small.seconds,
            ratio=large.seconds / small.seconds,
            note=f"{large.peak_mb:,.0f} MB; {large.gap:.4%} above its bound",
        ),
        Row(
            work=f"Estimated memory of the {plan}",
            beside="its measured peak",
            target="1× to 2×",
            ratio=estimate["memory_mb"] / large.peak_mb,
        ),
    ]


def _beside_highs(most_seconds: float) -> Row:
    """At the last of a rising series of sizes. Building the linear program is not timed."""
    from scipy import optimize

    from tests.engine.renewal_plan.oracles import linear_program

    def highs(assets: int) -> tuple[float, float]:
        program = linear_program(_fleet(assets))
        seconds, found = timed(lambda: optimize.linprog(**program, method="highs"))
        assert found.success, found.message
        return seconds, found.fun

    assets = _FIRST_SIZE
    other, optimum = highs(assets)
    # Its time grows at least with the square of the size.
    while other * _GROWTH**2 < most_seconds:
        assets = 10 * round(assets * max(_GROWTH, math.sqrt(most_seconds / other) / 2) / 10)
        other, optimum = highs(assets)
    scenario = _fleet(assets)
    ours, result = fastest(lambda: engine.solve(scenario).result, 3)
    assert math.isclose(result["lower_bound"], optimum, rel_tol=1e-4)
    return Row(
        work=f"A whole plan for {assets:,} such assets",
        beside="HiGHS on the plain linear program, which gives the bound alone",
        target="20×",
        ours_seconds=ours,
        other_seconds=other,
        ratio=other / ours,
        note=f"the bounds differ by {abs(result['lower_bound'] / optimum - 1):.0e}",
    )


def run(quick: bool) -> list[Row]:
    small, large = map(_in_new_process, (3000, 30_000) if quick else (10_000, 100_000))
    return [*_growth(small, large), _beside_highs(20 if quick else 130)]
