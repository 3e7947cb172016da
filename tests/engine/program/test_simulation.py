"""The simulation of the components' lives, beside the evaluators."""

import math

import pytest

from tests.engine.program.programs import (
    PAIRINGS,
    codes,
    gamma_process,
    law,
    replaced,
    solve,
    valve,
    wearing,
)

LONG_RUN = {"horizon": 30_000, "warm_up": 3000, "replications": 100, "seed": 1}


def assert_agrees(result):
    simulation = result["simulation"]
    assert 0 < simulation["standard_error"] < 0.01 * result["cost_rate"]
    assert abs(simulation["cost_rate"] - result["cost_rate"]) < 4 * simulation["standard_error"]
    assert "simulation_differs" not in codes(result)


@pytest.mark.parametrize("name", PAIRINGS)
def test_every_pairing(name):
    assert_agrees(
        solve(PAIRINGS[name] | {"count": 2}, interval=25, setup_cost=0, simulate=LONG_RUN)
    )


@pytest.mark.parametrize("clock_stops", [False, True])
def test_an_optimised_program_with_long_downs(clock_stops):
    result = solve(
        replaced(law("weibull", 150), count=3),
        wearing("control_limit", gamma_process()),
        down_duration=10,
        clock_stops_during_down=clock_stops,
        simulate=LONG_RUN,
    )
    assert_agrees(result)


def test_the_seed_fixes_the_figures():
    def run(seed):
        request = {"horizon": 1000, "seed": seed}
        return solve(PAIRINGS["inspection, gamma"], interval=25, simulate=request)["simulation"]

    assert run(1) == run(1) != run(2)
    total = run(1)["total_cost"]
    assert total["p05"] < total["p50"] < total["p95"]
    assert total["mean"] == pytest.approx(1000 * run(1)["cost_rate"])


@pytest.mark.parametrize("warm_up, downs, replacements", [(0, 10, 3), (20, 10, 4), (5, 10, 3)])
def test_the_horizon_counts_what_falls_within_it(warm_up, downs, replacements):
    never_fails = replaced(law("weibull", 1e5, 20), every=3, count=2)
    result = solve(never_fails, interval=10, simulate={"horizon": 100, "warm_up": warm_up})
    total = 500 * downs + 2 * 100 * replacements
    assert result["simulation"]["total_cost"] == dict.fromkeys(["mean", "p05", "p50", "p95"], total)
    assert "simulation_differs" in codes(result)


def test_a_simulation_that_proves_too_long_leaves_the_result():
    lasting = replaced(law("weibull", 1e8), every=1)
    result = solve(lasting, interval_search={"max": 2}, simulate={"horizon": 1e10})
    assert result["simulation"] is None
    assert "simulation_too_large" in codes(result)


@pytest.mark.parametrize("clock_stops", [False, True])
@pytest.mark.parametrize("warm_up", [0, 300, 310, 329])
@pytest.mark.parametrize("horizon", [1, 29, 30, 45, 59, 60, 100])
def test_the_rate_is_right_however_the_horizon_meets_the_downs(horizon, warm_up, clock_stops):
    never_fails = replaced(law("weibull", 1e5, 20), every=1)
    downs = {"interval": 25, "clock_stops_during_down": True} if clock_stops else {"interval": 30}
    request = {"horizon": horizon, "warm_up": warm_up, "replications": 2}
    simulation = solve(never_fails, **downs, down_duration=5, simulate=request)["simulation"]
    assert simulation["cost_rate"] == pytest.approx(600 / 30)
    within = [at for at in range(downs["interval"], 500, 30) if warm_up < at <= warm_up + horizon]
    assert simulation["spend"]["mean"] == 600 * len(within)
    assert simulation["duration"] == horizon


@pytest.mark.parametrize("horizon, warm_up", [(59, 300), (45, 0), (40, 305), (10, 0), (30, 315)])
@pytest.mark.parametrize("component", [replaced(law("weibull", 40), every=1), valve()])
def test_costs_between_downs_count_over_whole_intervals_too(component, horizon, warm_up):
    # Both are as good as new after every down, so each interval costs the long-run mean.
    request = {"horizon": horizon, "warm_up": warm_up, "replications": 5000}
    assert_agrees(solve(component, interval=30, simulate=request))


def test_running_failed_is_a_loss_and_the_rest_is_spending():
    patched = replaced(law("weibull", 50, 2), every=1)
    request = {"horizon": 70, "replications": 20_000}
    simulation = solve(valve(), patched, interval=25, simulate=request)["simulation"]

    def time_failed(time):
        return time + 100 * math.expm1(-time / 100)

    # Two intervals and 20 time units more. In an interval each unit has a cumulative hazard of 1/4.
    fails = -math.expm1(-0.25)
    spend = 2 * (500 + 400 * fails + 100 + 300 * fails + 150 / 4) + 150 * (20 / 50) ** 2
    assert simulation["spend"]["mean"] == pytest.approx(spend, rel=0.01)
    loss = 20 * (2 * time_failed(25) + time_failed(20))
    assert simulation["loss"] == pytest.approx(loss, rel=0.04)
    total = simulation["spend"]["mean"] + simulation["loss"]
    assert simulation["total_cost"]["mean"] == pytest.approx(total)


def test_the_price_of_running_failed_moves_no_budget():
    cheap, dear = (
        solve(valve(soft_failure_cost_rate=rate), interval=25, simulate={"horizon": 500})
        for rate in (1, 1000)
    )
    assert dear["simulation"]["spend"] == cheap["simulation"]["spend"]
    assert dear["simulation"]["loss"] == pytest.approx(1000 * cheap["simulation"]["loss"])
