"""Inputs at the edge of the model, refusals, limits and progress."""

import pytest

import engine
from engine.core.threads import machine_cores, set_thread_count
from tests.engine.renewal_plan.fleets import (
    GAMMA,
    GRADES,
    WEIBULL,
    aged,
    breakers,
    column,
    plan,
    random_fleet,
    solved,
)
from tests.engine.renewal_plan.oracles import linear_bound


@pytest.mark.parametrize(("budget", "code"), [(0, "zero_budget"), (9.99, "budget_too_small")])
def test_a_budget_that_buys_nothing_runs_to_failure(budget, code):
    scenario = breakers(10, 30, 50, budget=budget)
    result = solved(scenario)
    assert list(result["warned"]) == [code]
    assert result["present_cost"] == result["failure_based"] == result["worst_first"]
    assert result["present_cost"] == pytest.approx(linear_bound(scenario | {"budget": 0}))
    assert result["lower_bound"] == pytest.approx(linear_bound(scenario), rel=1e-5)
    assert not column(result, "preventive_spend").any()
    assert [(row["id"], row["planned_at"]) for row in result["rows"]] == [
        (name, None) for name in ("a2", "a1", "a0")
    ]


def test_an_asset_dearer_than_any_budget_is_named_and_holds_no_money_back():
    others = breakers(40, 35, 18, budget=20, horizon=5)
    dear = {"id": "dam", "class": "k", "age": 50, "preventive_cost": 21, "consequence_cost": 5000}
    result = solved(others | {"assets": [*others["assets"], dear]})
    assert "dam" in result["warned"]["asset_above_budget"]
    apart = solved(others)["present_cost"] + linear_bound(others | {"assets": [dear], "budget": 0})
    assert result["present_cost"] == pytest.approx(apart, rel=1e-4)


def test_three_jobs_of_a_tenth_fit_into_three_tenths():
    first = solved(breakers(30, 40, 50, 60, preventive_cost=0.1, budget=0.3, horizon=2))["periods"][
        0
    ]
    assert (first["preventive_count"], first["most_preventive_spend"]) == (3, 0.3)


def test_an_asset_failed_today_is_replaced_outside_the_budget():
    failed, new = (solved(breakers(age, 40, budget=10)) for age in ("failed", 0))
    assert failed["present_cost"] == pytest.approx(new["present_cost"] + 105)
    assert failed["lower_bound"] == pytest.approx(new["lower_bound"] + 105)
    assert failed["failure_based"] == pytest.approx(new["failure_based"] + 105)
    for name, more in ("corrective_spend", 25), ("consequence", 80), ("failure_count", 1):
        assert failed["periods"][0][name] == pytest.approx(new["periods"][0][name] + more)
    rows = [(row["status"], row["planned_at"], row["cost"]) for row in failed["rows"]]
    assert rows == [("failed", 0, 25), ("firm", 0, 10)]
    assert "a0" in failed["warned"]["failed_today"]


@pytest.mark.parametrize(
    "life",
    [WEIBULL, {"type": "gompertz", "shape": 1e-3, "scale": 6}],
    ids=lambda life: life["type"],
)
def test_assets_far_older_than_their_model_go_first_and_are_named(life):
    ages = [{"age": age} for age in (45, 1974, 1e30)]
    result = solved(plan(aged(life), ages, budget=20))
    assert [(row["id"], row["planned_at"]) for row in result["rows"]] == [
        *zip(["a1", "a2", "a0"], [0, 0, 1], strict=True)
    ]
    assert [row["first_period_failure_probability"] for row in result["rows"][:2]] == [1, 1]
    message = result["warned"]["older_than_model"]
    assert "a1" in message and "a2" in message and "a0" not in message


def test_a_hazard_that_falls_or_is_constant_plans_nothing():
    ages = [{"age": age} for age in (0, 5, 90)]
    falling = solved(plan(aged(WEIBULL | {"shape": 0.6}), ages, budget=10))
    assert list(falling["warned"]) == ["no_wear_out", "end_credit"]
    constant = solved(plan(aged({"type": "exponential", "mean": 40}), ages, budget=10))
    assert constant["present_cost"] == pytest.approx(3 * 12 * 105 * 0.02469009)
    for result in falling, constant:
        assert {row["planned_at"] for row in result["rows"]} == {None}
        assert result["present_cost"] == result["failure_based"] == result["no_budget"]


@pytest.mark.parametrize(
    ("scenario", "codes"),
    [
        (breakers(20), []),
        (breakers(20, period=10, horizon=20), ["short_life"]),
        (breakers(20, preventive_cost=0, budget=1), ["free_replacement"]),
        (breakers(20, corrective_cost=0, consequence_cost=0), ["failure_not_dearer"]),
        (breakers(30, 40, 50, budget=15, horizon=1), ["wide_gap"]),
        (breakers(20, discount_rate=1e30, budget=10), []),
        (plan(aged(WEIBULL | {"scale": 1e15}), [{"age": 0}], budget=10), []),
    ],
)
def test_warnings(scenario, codes):
    assert list(solved(scenario)["warned"]) == codes


def test_running_to_failure_does_no_free_work_either():
    free, paid = (
        solved(plan(GAMMA, [{"level": 8}], failure_level=10, horizon=4, preventive_cost=cost))
        for cost in (0, 1e-6)
    )
    assert free["failure_based"] == pytest.approx(paid["failure_based"], rel=1e-3)


def test_a_coarse_lattice_is_told():
    result = solved(plan(GAMMA, [{"level": 8}], failure_level=10, cells=8, horizon=4))
    assert "coarse_lattice" in result["warned"]


@pytest.mark.parametrize(
    ("scenario", "pointer", "said"),
    [
        (breakers(1, horizon=10, period=3), "/horizon", "give 9 or 12"),
        (breakers(1, horizon=0.4), "/horizon", "give 1,"),
        (breakers(1, horizon=2001), "/horizon", "2,000 periods"),
        (breakers(1, budget=[5, 5]), "/budget", "give 12"),
        (breakers(1, budget=-1), "/budget", "from 0 upward"),
        (breakers(1, as_of="1/2/2027"), "/as_of", "year-month-day"),
        (breakers(1, preventive_cost=None), "/assets/0/preventive_cost", "a0"),
        (breakers(-1), "/assets/0/age", "from 0 upward"),
        (breakers(None), "/assets/0/age", "is required"),
        (plan(GRADES, [{"level": 1}, {"level": 2, "id": "a0"}]), "/assets/1/id", "/assets/0"),
        (plan(GRADES, [{"level": 1, "class": "K"}]), "/assets/0/class", "'k'"),
        (plan(GRADES, [{"age": 30}]), "/assets/0/age", "give `level`"),
        (plan(GRADES, [{"level": "poor"}]), "/assets/0/level", "not one of the grades"),
        (plan(GAMMA, [{"level": 1}]), "/classes/0/failure_level", "is required"),
        (plan(GRADES, [{"level": 1, "count": 10**6}] * 3), "/assets", "2,000,000"),
        (plan(GRADES, [{"level": 1, "count": 10**6}], horizon=101), "/assets", "100,000,000"),
    ],
)
def test_a_refusal_names_the_field_and_the_remedy(scenario, pointer, said):
    with pytest.raises(engine.InvalidInput) as refusal:
        engine.solve(scenario)
    (fault,) = refusal.value.errors
    assert fault.pointer == pointer and said in fault.detail


def test_too_many_levels_over_too_many_periods_are_refused_by_the_estimate():
    scenario = plan(GAMMA, [{"level": 1, "consequence_cost": 9 + at} for at in range(20)])
    scenario["classes"][0] |= {"failure_level": 10, "cells": 2000}
    assert engine.estimate(scenario)["accepted"]
    assert "`cells`" in engine.estimate(scenario | {"horizon": 2000})["reason"]


def test_progress_rises_and_can_stop_each_stage():
    scenario, seen = breakers(30, 40, budget=15, horizon=2), []
    engine.solve(scenario, progress=lambda *told: seen.append(told))
    fractions = [fraction for fraction, _ in seen]
    assert fractions == sorted(fractions) and 0 <= fractions[0] < 0.9 < fractions[-1] <= 1
    for stage in {message for _, message in seen}:

        def stop(fraction, message, stage=stage):
            if message == stage:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            engine.solve(scenario, progress=stop)


def test_the_figures_depend_on_the_seed_and_not_on_the_threads():
    scenario = random_fleet(0, 10, horizon=3, tightness=3)
    usual = solved(scenario)
    try:
        set_thread_count(lambda: 1)
        assert solved(scenario) == usual
    finally:
        set_thread_count(machine_cores)
    assert solved(scenario | {"seed": 1})["periods"] != usual["periods"]
