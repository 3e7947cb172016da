"""Optima that are "never", or that lie on a bound."""

import math

import pytest

from tests.engine.program.programs import (
    codes,
    gamma_process,
    inspected,
    law,
    message,
    power_law,
    replaced,
    solve,
    wearing,
    wiener,
)


@pytest.mark.parametrize(
    "component",
    [
        replaced(law("weibull", 100, 0.7)),
        replaced(law("gamma", 100, 0.7)),
        replaced(law("exponential", 100)),
        replaced(law("weibull", 100), preventive_cost=2000),
        inspected(law("weibull", 50), preventive_cost=700),
        wearing("age_based", wiener(), preventive_cost=900),
    ],
)
def test_planned_work_that_never_pays(component):
    result = solve(component, interval=20)
    assert result["components"][0]["every"] is None
    assert result["components"][0]["failure_probability"] == 1
    assert "'part 0'" in message(result, "never")
    for every in (1, 3, 6):
        assert result["cost_rate"] < solve(component | {"every": every}, interval=20)["cost_rate"]


@pytest.mark.parametrize("wear", [power_law(), gamma_process(), wiener()])
@pytest.mark.parametrize("step", [None, 0.7])
def test_a_limit_that_never_pays_is_the_failure_level(wear, step):
    component = wearing("control_limit", wear, preventive_cost=900, control_limit_step=step)
    result = solve(component, interval=20)
    assert result["components"][0]["control_limit"] == 12
    assert "never" in codes(result)


def test_a_dearer_preventive_replacement_still_pays_when_failure_costs_more_besides():
    component = replaced(law("weibull", 100), preventive_cost=500, repair_cost=5000)
    result = solve(component, interval=20)
    assert result["components"][0]["every"] == 2
    assert "never" not in codes(result)


def test_a_given_never_is_no_news():
    assert "never" not in codes(solve(replaced(law("weibull", 100), every="never"), interval=20))


def test_max_every_binds():
    result = solve(replaced(law("weibull", 100, 0.7), max_every=5), interval=20)
    assert result["components"][0]["every"] == 5
    assert "every_on_bound" in codes(result)


@pytest.mark.parametrize(
    "search, interval, side",
    [
        ({"max": 30}, 30, "upper"),
        ({"min": 300}, 300, "lower"),
        ({"max": 30, "step": 7}, 28, "upper"),
    ],
)
def test_an_interval_on_a_given_bound(search, interval, side):
    result = solve(replaced(law("weibull", 100)), interval_search=search)
    assert result["interval"] == interval
    assert side in message(result, "interval_on_bound")


def test_with_a_falling_hazard_downs_never_pay():
    result = solve(replaced(law("weibull", 100, 0.7)))
    assert result["interval"] > 1e6
    assert "interval_search.max" in message(result, "interval_on_bound")


def test_a_hazard_that_rises_and_falls_is_told_its_usable_interval():
    component = replaced(law("lognormal", 100, 2), repair_cost=300)
    usable = solve(component, setup_cost=100, interval_search={"max": 100})
    assert "interval_on_bound" not in codes(usable)
    told = message(solve(component, setup_cost=100), "interval_on_bound")
    assert float(told.split()[-1][:-1]) == pytest.approx(usable["interval"], rel=0.2)


@pytest.mark.parametrize("wear", [power_law(), gamma_process(), wiener()])
def test_with_no_setup_cost_monitoring_wants_constant_downs(wear):
    result = solve(wearing("control_limit", wear), setup_cost=0)
    assert "lower bound" in message(result, "interval_on_bound")
    assert "empty_downs" in codes(result)
    assert result["interval"] < 0.2
    if wear["type"] != "gamma_process":
        # A path with no jumps can be stopped just short of failure.
        life = result["components"][0]["mean_life"]
        assert result["cost_rate"] == pytest.approx(100 / life, rel=0.05)


def test_with_no_setup_cost_minimal_repair_keeps_its_closed_form():
    component = replaced(law("weibull", 100, 2), corrective_cost=100, repair_cost=400)
    result = solve(component, setup_cost=0)
    assert result["interval"] == pytest.approx(100 * math.sqrt(100 / 400), rel=1e-4)
    assert result["cost_rate"] == pytest.approx(4, rel=1e-8)
    assert result["warnings"] == []


def test_a_comparison_needs_a_control_limit():
    result = solve(replaced(law("weibull", 100)), compare=[{"rule": "age_based"}])
    assert result["comparisons"][0]["extra_cost"] == 0
    assert "nothing_to_compare" in codes(result)
