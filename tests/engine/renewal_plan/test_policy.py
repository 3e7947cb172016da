"""The policy under the hard budget: beside the exact optimum, and run by another simulator."""

from itertools import product

import numba
import numpy as np
import pytest

import engine
from engine.jobs.renewal_plan import job
from engine.jobs.renewal_plan.kernels.selection import choose, room_for
from tests.engine.renewal_plan.fleets import (
    GAMMA,
    WEIBULL,
    breakers,
    column,
    plan,
    random_fleet,
    solved,
    transformers,
)
from tests.engine.renewal_plan.oracles import exact_on_counts, simulate

slow = pytest.mark.slow
DEAR = {"corrective_cost": 15, "horizon": 20}


@pytest.mark.parametrize(
    "scenario",
    [
        transformers([9, 9, 7], [14, 11, 6], budget=20, **DEAR),
        pytest.param(transformers([7, 7, 6, 5], budget=20, discount_rate=0.05, **DEAR), marks=slow),
        pytest.param(transformers([3, 2, 1, 1], budget=[0, 25, 10, 10] * 5, **DEAR), marks=slow),
    ],
    ids=["25 in three grades", "25 in four grades", "uneven budgets"],
)
def test_a_few_dear_assets_are_within_one_percent_of_the_optimum(scenario):
    result, (best, worst_first) = solved(scenario), exact_on_counts(scenario)
    assert result["lower_bound"] < best
    assert best - 4 * result["standard_error"] < result["present_cost"] < 1.01 * best
    assert result["present_cost"] <= result["worst_first"]
    error = result["comparisons"][1]["standard_error"]
    assert result["worst_first"] == pytest.approx(worst_first, abs=4 * error)


def test_it_works_ahead_of_a_queue_where_the_bound_sees_none():
    scenario = transformers(
        [10, 1, 1, 0], [15.6, 14.2, 3.1, 6.1], budget=10, discount_rate=0.05, horizon=30
    )
    scenario["classes"][0] |= {"corrective_cost": 15, "consequence_cost": 1000}
    result, (best, worst_first) = solved(scenario), exact_on_counts(scenario)
    assert not column(result, "budget_price").any()
    assert result["present_cost"] < 1.01 * best < 1.02 * best < worst_first


def test_worst_first_becomes_the_plan_if_it_is_cheaper(monkeypatch):
    def far_too_eager(simulator, bound):
        ranking = bound.tariff._replace(price=bound.tariff.price + 50)
        return job.PlanPolicy(ranking, bound.tariff, simulator.recursions.stock.usable_budgets)

    scenario = transformers([4, 2, 1, 1], budget=40)
    monkeypatch.setattr(job, "tuned_policy", far_too_eager)
    result = solved(scenario)
    assert result["present_cost"] == result["worst_first"]
    assert result["present_cost"] == pytest.approx(exact_on_counts(scenario)[1], rel=2e-3)


def assert_mean(runs, expected, slack=0.0):
    error = runs.std(axis=0) / len(runs) ** 0.5
    assert np.all(
        np.abs(runs.mean(axis=0) - expected) <= 4 * error + (slack + 1e-9) * np.abs(expected)
    )


def mixed_fleet(entries, count, preventive_cost=None):
    scenario = random_fleet(7, entries, count, horizon=10, own_costs=0.5)
    scenario["budget"] = [scenario["budget"] * share for share in [1, 2, 0, 1, 1] * 2]
    if preventive_cost:
        for asset in scenario["assets"]:
            asset["preventive_cost"] = preventive_cost
    return scenario


@pytest.mark.parametrize(
    ("scenario", "runs", "slack"),
    [
        (mixed_fleet(25, 6, preventive_cost=20), 3000, 0),
        # Where costs differ, this simulation's list and the plan's knapsack end differently.
        pytest.param(mixed_fleet(60, 50), 500, 0.005, marks=slow),
    ],
    ids=["one cost", "many costs"],
)
def test_a_separate_simulation_gives_its_cost_and_its_spending(monkeypatch, scenario, runs, slack):
    chosen = []

    def untied(simulator, bound):
        """The bound's own prices make jobs tie exactly, and rounding would choose among them."""
        ranking = bound.tariff._replace(price=1.1 * bound.tariff.price, width=np.full(10, 0.2))
        budgets = simulator.recursions.stock.usable_budgets
        chosen.append(job.PlanPolicy(ranking, bound.tariff, budgets, queue=1.25))
        return chosen[0]

    monkeypatch.setattr(job, "tuned_policy", untied)
    result = solved(scenario)
    (policy,) = chosen
    seen = simulate(scenario, policy, runs)
    assert_mean(seen.cost, result["present_cost"])
    assert np.all(seen.planned <= scenario["budget"])
    assert np.all(column(result, "most_preventive_spend") <= scenario["budget"])
    assert_mean(seen.planned, column(result, "preventive_spend"), slack)
    assert_mean(seen.corrective, column(result, "corrective_spend"), slack)
    assert_mean(seen.failures, column(result, "failure_count"), slack)
    for name, share in ("p05", 5), ("p50", 50), ("p95", 95):
        spend = np.percentile(seen.planned + seen.corrective, share, axis=0)
        assert [each[name] for each in column(result, "spend")] == pytest.approx(spend, rel=0.1)
    assert_mean(
        simulate(scenario, policy._replace(is_worst_first=True), runs).cost, result["worst_first"]
    )
    unplanned = simulate(scenario | {"budget": 0}, policy, runs)
    assert_mean(unplanned.failures, column(result, "failure_based_count"))

    discounts = np.exp(-0.04 * np.arange(10))
    parts = sum(column(result, k) for k in ("preventive_spend", "corrective_spend", "consequence"))
    total = discounts @ parts + result["end_charge"]
    assert total == pytest.approx(result["present_cost"], rel=1e-3)


@slow
def test_measured_wear_is_priced_on_the_true_process():
    costs = {"failure_level": 10, "horizon": 15}
    levels = [{"level": level, "count": 20} for level in (0, 3.3, 7.1, 9.5)]
    idle = solved(plan(GAMMA, levels, budget=0, cells=12, **costs))
    random, worn = np.random.default_rng(0), np.tile([0, 3.3, 7.1, 9.5], (40_000, 1))
    failures = []
    for _ in range(15):
        worn += random.gamma(1.5, 0.4, worn.shape)
        failures.append(20 * (worn >= 10).sum(axis=1))
        worn[worn >= 10] = 0
    assert column(idle, "failure_count") == pytest.approx(np.mean(failures, axis=1), abs=0.25)
    paid = 105 * column(idle, "failure_count").sum() + idle["end_charge"]
    assert idle["present_cost"] == pytest.approx(paid, rel=2e-3)


@slow
def test_the_usual_lattice_is_near_a_fine_one():
    costs = {"failure_level": 10, "horizon": 15}
    levels = [{"level": level, "count": 20} for level in (0, 3.3, 7.1, 9.5)]
    fine, usual = (solved(plan(GAMMA, levels, **costs, **cells)) for cells in ({"cells": 900}, {}))
    assert usual["present_cost"] == pytest.approx(fine["present_cost"], rel=1e-3)
    assert usual["lower_bound"] == pytest.approx(fine["lower_bound"], rel=1e-3)
    assert 0 < usual["discretisation_error"] < 1e-3 * usual["lower_bound"]


@pytest.mark.parametrize("rate", [0, 0.05])
def test_with_no_budget_and_short_periods_it_tends_to_age_replacement(rate):
    costs = {"preventive_cost": 10, "corrective_cost": 105, "discount_rate": rate}
    limit = engine.solve({"kind": "age_replacement", "lifetime": WEIBULL} | costs).result
    years = 40 if rate == 0 else -np.expm1(-40 * rate) / rate
    for period in 2, 0.5, 0.05:
        result = solved(breakers(0, horizon=40, period=period, discount_rate=rate))
        assert result["rows"][0]["planned_at"] == pytest.approx(limit["age"], abs=period)
        assert result["present_cost"] / years == pytest.approx(limit["cost_rate"], rel=period / 40)


@slow
def test_the_knapsack_takes_the_best_set():
    @numba.njit
    def chosen(ranks, costs, budget):
        jobs = room_for(len(ranks))
        for at in range(len(ranks)):
            jobs.rank[at], jobs.asset[at] = ranks[at], at
        return jobs.chosen[: choose(jobs, len(ranks), costs, budget, True)]

    random, sets = np.random.default_rng(0), np.array(list(product([0, 1], repeat=8)))
    for _ in range(500):
        ranks, costs = random.choice([1, 1.2, 1.3, 3], 8), random.choice([2.0, 3, 7, 11], 8)
        budget = float(random.integers(1, costs.sum()))
        taken = chosen(ranks, costs, budget)
        assert len(set(taken)) == len(taken) and costs[taken].sum() <= budget
        best = (sets @ (ranks * costs))[sets @ costs <= budget].max()
        assert (ranks * costs)[taken].sum() == pytest.approx(best)

    # Long queues of a few costs, in which the jobs that fill the budget are far apart.
    for _ in range(100):
        costs = random.choice([7.0, 23, 41, 58], 200, p=[0.05, 0.05, 0.1, 0.8])
        ranks, budget = random.uniform(4, 5, 200), int(random.integers(200, 3000))
        best = np.zeros(budget + 1)
        for rank, cost in zip(ranks, costs.astype(int), strict=True):
            best[cost:] = np.maximum(best[cost:], best[:-cost] + rank * cost)
        taken = chosen(ranks, costs, float(budget))
        assert len(set(taken)) == len(taken) and costs[taken].sum() <= budget
        assert (ranks * costs)[taken].sum() == pytest.approx(best[-1], rel=1e-3)
