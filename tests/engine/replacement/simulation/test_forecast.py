"""The true process within a period, and forecasts from today's readings."""

import math

import numpy as np
import pytest

import engine
from tests.engine.replacement.brute_force import BruteForce
from tests.engine.replacement.systems import pump, random_equipment, system, weibull
from tests.engine.replacement.test_equipment import aged


@pytest.mark.parametrize("seed", range(700, 732))
def test_the_simulation_of_real_equipment_agrees_with_the_optimum(seed):
    simulate = {"horizon": 1500, "warm_up": 200, "replications": 64, "seed": seed}
    result = engine.solve(random_equipment(seed) | {"simulate": simulate}).result
    run, error = result["simulation"], result["policy_standard_error"] or 0
    cost = result["policy_cost_rate"] or result["cost_rate"]
    noise = math.hypot(run["standard_error"], error)
    assert run["cost_rate"] == pytest.approx(cost, abs=4 * noise + 1e-6 * cost)


@pytest.mark.parametrize("seed", [0, 1, 5, 9, 12, 13])
def test_each_step_from_a_start_is_that_of_the_chain_written_out(seed):
    scenario = random_equipment(seed)
    plain, period = BruteForce(scenario), scenario["period"]
    state = int(np.random.default_rng(seed).integers(len(plain.states)))
    simulate = {"horizon": 5 * period, "step": 2 * period, "replications": 20_000}
    simulate["start"] = plain.reading(plain.states[state])
    solution = engine.solve(scenario | {"simulate": simulate})
    decisions = solution.decide([plain.reading(each) for each in plain.states])
    policy, rows = [plain.action_number(d) for d in decisions], range(len(decisions))
    after, replaced = plain.after[rows, policy], np.array(plain.actions)[policy]
    failed = np.array([plain.failed(each) for each in plain.states])
    doing = np.array(
        [plain.price[rows, policy], *((replaced & f).sum(1) for f in (~failed, failed))]
    )
    found = np.eye(len(rows))[state]
    expected = np.zeros((3, 4))
    expected[0, :3] = doing @ found
    for inspection in range(5):
        lost = scenario.get("downtime_cost_rate", 0) * period * found @ plain.time_down[after]
        found = found @ plain.wear[after]
        lost += scenario["system_failure_cost"] * found @ plain.down
        expected[inspection // 2] += [*doing @ found, lost]
        expected[inspection // 2, 0] += scenario["inspection_cost"]
    run = solution.result["simulation"]
    assert [step["start"] for step in run["steps"]] == [0, 2 * period, 4 * period]
    if solution.result["discretisation_error"] == 0:
        for step, (spend, preventive, corrective, loss) in zip(run["steps"], expected, strict=True):
            assert step["spend"]["mean"] == pytest.approx(spend, rel=0.03)
            assert step["preventive_count"] == pytest.approx(preventive, abs=0.03)
            assert step["corrective_count"] == pytest.approx(corrective, abs=0.03)
            assert step["loss"] == pytest.approx(loss, rel=0.1, abs=1)
    assert sum(s["spend"]["mean"] for s in run["steps"]) == pytest.approx(run["spend"]["mean"])
    assert sum(step["loss"] for step in run["steps"]) == pytest.approx(run["loss"])


def test_a_start_follows_its_names_where_equal_entries_lie_apart():
    fan = aged(weibull(50, 100), name="fan", count=1, corrective_cost=1000)
    first, last = (aged(weibull(50, 200), name=name, count=1) for name in "ab")
    start = {"b": [0], "a": [0], "fan": ["failed"]}
    scenario = system(first, fan, last, min_working=3, period=10, system_failure_cost=1e4)
    result = engine.solve(scenario | {"simulate": {"horizon": 10, "start": start}}).result
    assert result["simulation"]["spend"]["mean"] == 1004


def test_steps_under_noticed_failures_each_get_their_share():
    simulate = {"horizon": 25, "warm_up": 40.3, "step": 10, "replications": 4000}
    result = engine.solve(system(failures="noticed", period=7, simulate=simulate)).result
    run = result["simulation"]
    assert run["duration"] == 25 and [step["start"] for step in run["steps"]] == [40.3, 50.3, 60.3]
    totals = [step["spend"]["mean"] + step["loss"] for step in run["steps"]]
    assert totals == pytest.approx(np.array([10, 10, 5]) * result["cost_rate"], rel=0.08)


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"start": {"pump": [1]}}, "/simulate/start/pump"),
        ({"start": {"pump": [1, 1.5]}}, "/simulate/start/pump/1"),
        ({"start": {"pump": [1, 1], "fan": [1]}}, "/simulate/start/fan"),
        ({"step": 0.001}, "/simulate/step"),
        ({"step": 1, "replications": 1_000_000}, "/simulate/step"),
    ],
)
def test_refusals(changes, pointer):
    with pytest.raises(engine.InvalidInput) as refusal:
        engine.estimate(system(pump(), simulate={"horizon": 10} | changes))
    assert [fault.pointer for fault in refusal.value.errors] == [pointer]
