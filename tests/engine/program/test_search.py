"""The nested search: global, reproducible from its own output, and free of units."""

import math

import numpy as np
import pytest

import engine
from tests.engine.program.programs import (
    codes,
    gamma_process,
    grid_costs,
    inspected,
    law,
    power_law,
    program,
    random_component,
    replaced,
    rescaled,
    solve,
    wearing,
    wiener,
    with_decisions,
)
from tests.reference import scenario_named

# What the search and the quadrature may leave between them.
SLACK = 1 + 2e-7
EVERIES = [*range(1, 25), 30, 40, 60, 100, math.inf]
LIMITS = 2 + 10 * np.concatenate([np.linspace(0.02, 1, 50), 1 - np.geomspace(1e-4, 0.1, 10)])


def random_program(seed):
    rng = np.random.default_rng(seed)
    components = [random_component(rng, offsets=False) for _ in range(rng.integers(2, 5))]
    bounds = {"interval_search": {"max": 250}} if seed % 2 else {}
    return program(*components, setup_cost=300 * 10 ** rng.uniform(-1, 1), **bounds)


def assert_none_cheaper(scenario, intervals, cost_rate):
    """At each interval, try a grid of decisions for each component."""
    total = scenario["setup_cost"] / intervals
    choices = {"control_limit": LIMITS, "failure_based": [math.inf]}
    for component in sorted(scenario["components"], key=lambda c: c["policy"] == "control_limit"):
        decisions = choices.get(component["policy"], EVERIES)
        total = total + grid_costs(component, intervals, decisions).min(axis=1)
        # No cost is negative, so an interval that is dearer already stays dearer.
        hopeful = ~(total * SLACK >= cost_rate)
        intervals, total = intervals[hopeful], total[hopeful]
        if not intervals.size:
            break
    assert intervals.tolist() == []


@pytest.mark.parametrize("seed", range(8))
def test_no_point_of_a_dense_grid_is_cheaper(seed):
    scenario = random_program(seed)
    result = engine.solve(scenario).result
    nearby = np.minimum(result["interval"] * np.linspace(0.95, 1.05, 21), 250)
    intervals = np.concatenate([np.geomspace(4, 250, 100), nearby])
    assert_none_cheaper(scenario, intervals, result["cost_rate"])


@pytest.mark.parametrize("seed", range(40))
def test_no_decision_is_cheaper_at_a_given_interval(seed):
    rng = np.random.default_rng(seed)
    component, interval = random_component(rng, 1.5), 100 * math.exp(rng.uniform(-3, 1))
    scenario = program(component, interval=interval)
    assert_none_cheaper(scenario, np.array([interval]), engine.solve(scenario).result["cost_rate"])


def test_every_is_found_among_thousands_of_downs():
    component = replaced(law("weibull", 100))
    costs = grid_costs(component, np.array([0.01]), range(1, 12_000))[0]
    assert solve(component, interval=0.01)["components"][0]["every"] == 1 + costs.argmin()


def test_sharp_dips_between_coarse_intervals_are_found():
    lives = [replaced(law("weibull", life, 80), preventive_cost=300) for life in (61, 100, 143)]
    scenario = program(*lives, setup_cost=30, interval_search={"max": 140})
    result = engine.solve(scenario).result
    assert_none_cheaper(scenario, np.geomspace(6, 140, 1500), result["cost_rate"])


@pytest.mark.parametrize("step", [7.0, 0.25])
def test_steps_give_the_enumerations_optimum(step):
    scenario = scenario_named("line") | {"interval_search": {"min": 10, "max": 150, "step": step}}
    intervals = step * np.arange(math.ceil(10 / step), 150 // step + 1)
    total, limits = scenario["setup_cost"] / intervals, []
    for component in scenario["components"]:
        component["control_limit_step"] = 0.25
        levels = np.arange(component["degradation"]["initial"], component["failure_level"], 0.25)
        costs = grid_costs(component, intervals, levels + 0.25)
        total = total + costs.min(axis=1)
        limits.append(levels[costs.argmin(axis=1)] + 0.25)
    result, best = engine.solve(scenario).result, total.argmin()
    assert result["interval"] == intervals[best]
    assert [row["control_limit"] for row in result["components"]] == [at[best] for at in limits]
    assert result["cost_rate"] == pytest.approx(total[best], rel=1e-12)


def test_multiples_of_a_step_read_as_typed():
    component = wearing("control_limit", gamma_process(), control_limit_step=0.1)
    result = solve(component, setup_cost=100, interval_search={"step": 0.1})
    limit = result["components"][0]["control_limit"]
    assert (result["interval"], limit) == (round(result["interval"], 1), round(limit, 1))


def test_derived_bounds_find_the_published_optima():
    for name in ("bogie", "line", "line, age-based", "line, failure-based"):
        scenario = scenario_named(name)
        bounded = engine.solve(scenario).result
        del scenario["interval_search"]
        assert engine.solve(scenario).result["cost_rate"] == pytest.approx(bounded["cost_rate"])


@pytest.mark.parametrize("seed", range(20, 32))
def test_posting_the_decisions_back_gives_the_same_figures(seed):
    scenario = random_program(seed)
    result = engine.solve(scenario).result
    again = engine.solve(with_decisions(scenario, result)).result
    assert (again["cost_rate"], again["components"]) == (result["cost_rate"], result["components"])


@pytest.fixture(scope="module", params=[0, 0.987], ids=["free", "constrained"])
def unscaled(request):
    scenario = program(
        replaced(law("weibull", 120), repair_duration=3),
        inspected(law("lognormal", 60), repair_duration=2),
        replaced(law("gamma", 200, 0.8)),
        wearing("control_limit", power_law(exponent=0.7)),
        wearing("control_limit", gamma_process()),
        wearing("control_limit", wiener()),
        wearing("age_based", power_law("lognormal")),
        wearing("failure_based", gamma_process(life=300)),
        down_duration=0.2,
        min_availability=request.param,
        simulate={"horizon": 1000, "replications": 10},
    )
    return scenario, engine.solve(scenario).result


@pytest.mark.parametrize("time, money", [(1e-3, 1), (1e6, 1), (1, 1e-3), (1, 1e6), (1e6, 1e-3)])
def test_rescaling_rescales_the_answer_and_nothing_else(unscaled, time, money):
    scenario, base = unscaled
    scaled = engine.solve(rescaled(scenario, time, money)).result
    assert scaled["cost_rate"] == pytest.approx(base["cost_rate"] * money / time, rel=1e-8)
    assert scaled["interval"] == pytest.approx(base["interval"] * time, rel=1e-6)
    assert scaled["availability"] == pytest.approx(base["availability"], rel=1e-8)
    assert codes(scaled) == codes(base)
    total = base["simulation"]["total_cost"]["mean"]
    assert scaled["simulation"]["total_cost"]["mean"] == pytest.approx(total * money, rel=1e-5)
    for row, before in zip(scaled["components"], base["components"], strict=True):
        assert row["every"] == before["every"]
        if row["policy"] == "control_limit":
            assert row["control_limit"] == pytest.approx(before["control_limit"], rel=1e-6)
        assert row["mean_life"] == pytest.approx(before["mean_life"] * time, rel=1e-9)
