"""The lower bound and the budgets' prices, beside the plain linear program."""

import numpy as np
import pytest

from engine.jobs.renewal_plan import resolution
from tests.engine.renewal_plan.fleets import column, random_fleet, solved
from tests.engine.renewal_plan.oracles import linear_bound

slow = pytest.mark.slow


@pytest.mark.parametrize(
    "seed", [*range(2), *(pytest.param(seed, marks=slow) for seed in range(2, 8))]
)
def test_the_bound_is_the_linear_program(seed):
    random = np.random.default_rng(seed)
    period, periods = float(random.choice([0.5, 1, 2])), int(random.integers(4, 15))
    scenario = random_fleet(
        seed,
        entries=12,
        count=int(random.choice([1, 5, 300])),
        tightness=period * random.choice([0.1, 0.4, 1, 1.5]),
        discount_rate=float(random.choice([0, 0.04, 0.2])),
        period=period,
        horizon=period * periods,
    )
    if seed % 2:
        scenario["budget"] = (scenario["budget"] * random.choice([0, 1, 2], periods)).tolist()
    result = solved(scenario)
    assert result["lower_bound"] == pytest.approx(linear_bound(scenario), rel=1e-5)
    assert result["discretisation_error"] is None
    assert result["no_budget"] <= result["lower_bound"] * (1 + 1e-9)
    assert result["lower_bound"] <= result["present_cost"] <= result["worst_first"]
    assert all(column(result, "most_preventive_spend") <= column(result, "budget"))


def test_the_comparisons_and_the_prices_are_those_of_other_budgets():
    scenario = random_fleet(5, 10, count=300, tightness=0.6, horizon=8)
    result, bound = solved(scenario), linear_bound(scenario)
    assert result["failure_based"] == pytest.approx(linear_bound(scenario | {"budget": 0}))
    assert result["no_budget"] == pytest.approx(linear_bound(scenario | {"budget": None}))
    for t in (0, 6):
        more = scenario | {"budget": (scenario["budget"] + np.eye(8)[t]).tolist()}
        saved = bound - linear_bound(more)
        assert saved > 0.1
        assert result["periods"][t]["budget_price"] == pytest.approx(saved, rel=2e-3)


def test_a_period_with_no_money_has_the_price_of_its_first_unit():
    scenario = random_fleet(5, 10, count=300, horizon=4)
    scenario["budget"] = [0] + 3 * [scenario["budget"]]
    saved = linear_bound(scenario) - linear_bound(
        scenario | {"budget": [1, *scenario["budget"][1:]]}
    )
    assert solved(scenario)["periods"][0]["budget_price"] == pytest.approx(saved, rel=2e-3)


@pytest.mark.parametrize(
    ("entries", "count", "tightness"),
    [(3000, 1, 1), pytest.param(3000, 1, 0.3, marks=slow), pytest.param(30, 100, 1.3, marks=slow)],
)
def test_a_plan_for_3000_assets_is_within_a_fifth_of_a_percent(entries, count, tightness):
    result = solved(random_fleet(3, entries, count, tightness=tightness))
    assert result["optimality_gap"] == pytest.approx(
        result["present_cost"] / result["lower_bound"] - 1
    )
    assert 0 < result["optimality_gap"] < 0.002
    assert result["standard_error"] < 1e-4 * result["present_cost"]


@slow
def test_merged_costs_give_nearly_the_same_plan_and_say_so(monkeypatch):
    scenario = random_fleet(2, 2000, own_costs=1, horizon=10)
    exact = solved(scenario)
    monkeypatch.setattr(resolution, "_MOST_ENTRIES", 20_000)
    merged = solved(scenario)
    assert 0 < merged["discretisation_error"] < 1e-3 * exact["lower_bound"]
    assert merged["lower_bound"] == pytest.approx(exact["lower_bound"], rel=1e-3)
    assert merged["present_cost"] == pytest.approx(exact["present_cost"], rel=5e-4)
