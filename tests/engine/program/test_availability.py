"""Downs and repairs that take time, and `min_availability`."""

import itertools
import re

import numpy as np
import pytest

import engine
from tests.engine.program.programs import (
    codes,
    grid_costs,
    inspected,
    law,
    message,
    program,
    replaced,
    solve,
    with_decisions,
)

TIMED = [
    replaced(law("weibull", 120), repair_duration=3, count=2, max_every=7),
    replaced(law("gamma", 200), repair_duration=5, preventive_cost=250, max_every=7),
    inspected(law("weibull", 60), repair_duration=2, inspection_cost=40, max_every=7),
]


def test_availability_follows_its_formula():
    component = replaced(law("weibull", 100, 2), every=1, count=3, repair_duration=0.5)
    repairing = 3 * 0.5 * (40 / 100) ** 2 / 40
    running = solve(component, interval=40, down_duration=2)
    stopped = solve(component, interval=40, down_duration=2, clock_stops_during_down=True)
    assert running["availability"] == pytest.approx(1 - 2 / 40 - repairing)
    assert running["cost_rate"] == solve(component, interval=40)["cost_rate"]
    assert stopped["availability"] == pytest.approx((1 - repairing) * 40 / 42)
    assert stopped["cost_rate"] == pytest.approx(running["cost_rate"] * 40 / 42)
    assert stopped["components"][0]["cycle_length"] == pytest.approx(42)


def test_a_target_that_does_not_bind_changes_nothing():
    result = solve(*TIMED, down_duration=0.2, min_availability=0.5)
    assert result == solve(*TIMED, down_duration=0.2)
    assert result["optimality_gap"] == 0


def enumerate_programs(intervals, setup_cost, down_duration):
    """The cost and the availability of every combination of decisions, at each interval."""
    costs, losses = [], []
    for component in TIMED:
        costs.append(grid_costs(component, intervals, range(1, 8)).T)
        time_alone = {key: 0 for key in component if key.endswith("_cost")}
        time_alone["repair_cost"] = component["repair_duration"]
        losses.append(grid_costs(component | time_alone, intervals, range(1, 8)).T)
    cost, lost = (np.array([sum(p) for p in itertools.product(*each)]) for each in (costs, losses))
    return cost + setup_cost / intervals, 1 - lost - down_duration / intervals


@pytest.mark.parametrize("share", [0.2, 0.6, 0.95])
@pytest.mark.parametrize(
    "where, intervals",
    [
        ({"interval": 20}, np.array([20.0])),
        ({"interval_search": {"max": 140, "step": 7}}, np.arange(7.0, 141, 7)),
        ({"interval_search": {"max": 140}}, np.geomspace(5, 140, 300)),
    ],
    ids=["given", "weeks", "free"],
)
def test_a_binding_target_beside_every_combination(share, where, intervals):
    scenario = program(*TIMED, setup_cost=80, down_duration=0.05, **where)
    costs, availabilities = enumerate_programs(intervals, 80, 0.05)
    free = engine.solve(scenario).result
    target = float(free["availability"] + share * (availabilities.max() - free["availability"]))
    scenario["min_availability"] = target
    result = engine.solve(scenario).result
    assert result["availability"] >= target
    assert f"which costs {free['cost_rate']:.6g} " in message(result, "availability_binds")
    assert (
        free["cost_rate"]
        < result["cost_rate"]
        <= costs[availabilities >= target].min() * (1 + 1e-9)
    )
    assert free["cost_rate"] <= result["cost_rate"] * (1 - result["optimality_gap"]) * (1 + 1e-9)
    assert all(point["availability"] >= target for point in result["curve"])
    assert engine.solve(with_decisions(scenario, result)).result["cost_rate"] == result["cost_rate"]


def test_downs_alone_can_set_the_interval():
    result = solve(replaced(law("weibull", 100)), down_duration=2, min_availability=0.99)
    assert result["interval"] == pytest.approx(200, rel=1e-6)


def test_a_target_that_is_met_exactly_counts_as_met():
    component = replaced(law("weibull", 5))
    result = solve(component, down_duration=0.7, min_availability=0.93, interval_search={"step": 1})
    assert (result["interval"], result["availability"]) == (10, 0.93)


@pytest.mark.parametrize(
    "fields",
    [
        {"down_duration": 0.3},
        {"down_duration": 0.3, "clock_stops_during_down": True},
        {"down_duration": 0.3, "interval": 25},
        {"interval_search": {"max": 140, "step": 7}},
        {},
    ],
)
def test_an_unreachable_target_fails_with_the_best_that_can_be_reached(fields):
    components = [*TIMED, replaced(law("weibull", 300, 1.5), repair_duration=1)]
    with pytest.raises(engine.SolveFailed, match="min_availability") as failure:
        solve(*components, min_availability=1, **fields)
    best = float(re.search(r"reached is ([\d.]+),", str(failure.value))[1])
    assert solve(*components, min_availability=best, **fields)["availability"] >= best
    with pytest.raises(engine.SolveFailed):
        solve(*components, min_availability=min(best + 2e-6, 1), **fields)


def test_availability_is_never_negative():
    result = solve(replaced(law("weibull", 100), repair_duration=500), interval=100)
    assert result["availability"] == 0
    assert "no_availability" in codes(result)


@pytest.mark.parametrize("clock_stops", [False, True])
def test_a_program_that_saves_money_by_staying_down_says_so(clock_stops):
    component = replaced(law("weibull", 100))
    result = solve(component, down_duration=300, clock_stops_during_down=clock_stops)
    assert "Set min_availability" in message(result, "interval_on_bound")
    assert "no_availability" in codes(result)
