"""The simulation of the components' lives, beside the evaluators."""

import pytest

from tests.engine.program.programs import (
    PAIRINGS,
    codes,
    gamma_process,
    law,
    replaced,
    solve,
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
