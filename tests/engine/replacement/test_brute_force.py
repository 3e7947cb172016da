"""The optimum, its policy and its long-run figures, beside a plain MDP."""

import numpy as np
import pytest

import engine
from engine.core import threads
from engine.jobs import catalog
from engine.mdp import layout, pace, tiling, time_down, value_iteration
from engine.mdp.states import StateSpace
from tests.engine.replacement.brute_force import BruteForce
from tests.engine.replacement.systems import poisson, pump, random_equipment, random_system, system


def assert_agrees(scenario):
    solution, plain = engine.solve(scenario), BruteForce(scenario)
    result, period = solution.result, scenario.get("period", 1)
    least = plain.least_cost() / period
    low, high = result["cost_rate_bounds"]
    assert low - 1e-9 <= least <= high + 1e-9
    assert result["cost_rate"] == pytest.approx(least, rel=1e-6, abs=1e-12)

    decisions = solution.decide([plain.reading(state) for state in plain.states])
    policy, states = np.array([plain.action_number(d) for d in decisions]), range(len(decisions))
    regret, margin = plain.action_costs(), 1e-3 * least * period + 1e-9
    assert regret[states, policy].max() <= margin
    assert [d["cost_now"] for d in decisions] == pytest.approx(plain.price[states, policy])
    waiting = [np.inf if d["cost_of_waiting"] is None else d["cost_of_waiting"] for d in decisions]
    assert waiting == pytest.approx(regret[:, 0], rel=1e-4, abs=margin)

    shares = plain.long_run(policy)
    replaced = np.array(plain.actions)[policy]
    failed = np.array([plain.failed(state) for state in plain.states])
    cost, availability, time_availability = plain.figures(shares, policy)
    assert cost == pytest.approx(least, rel=1e-6, abs=1e-12)
    assert result["availability"] == pytest.approx(availability, abs=1e-7)
    assert result["time_availability"] == pytest.approx(time_availability, abs=1e-7)
    after = plain.after[states, policy]
    period *= shares @ plain.length[after]
    going_down = shares @ (plain.wear @ plain.down * ~plain.down)[after] / period
    assert result["system_failure_rate"] == pytest.approx(going_down, abs=1e-7)
    assert result["visit_rate"] == pytest.approx(shares @ replaced.any(axis=1) / period, abs=1e-7)
    for rates in result["components"]:
        own = [unit["name"] == rates["name"] for unit in plain.units]
        for rate, which in ("preventive_rate", ~failed), ("corrective_rate", failed):
            expected = shares @ (replaced & which)[:, own].sum(axis=1) / period
            assert rates[rate] == pytest.approx(expected, abs=1e-7)
    return result


@pytest.mark.parametrize("seed", range(25))
def test_poisson_wear(seed):
    assert_agrees(random_system(seed, wears=["poisson"]))


@pytest.mark.parametrize("seed", range(100, 130))
def test_mixed_wear(seed):
    assert_agrees(random_system(seed))


@pytest.mark.parametrize("seed", range(200, 225))
def test_load_sharing(seed):
    assert_agrees(random_system(seed, load_sharing=True))


@pytest.mark.parametrize("method", ["binomial moves", "in turn", "in turn, in tiles"])
@pytest.mark.parametrize("load_sharing", [False, True])
@pytest.mark.parametrize("seed", range(300, 310))
def test_the_methods_that_large_groups_take(seed, load_sharing, method, monkeypatch):
    monkeypatch.setattr(layout, "_MATRIX_STATES", 0)
    monkeypatch.setattr(layout, "_SPREAD_UNITS", 0)
    monkeypatch.setattr(layout.Axis, "wears_in_turn", lambda *_: "in turn" in method)
    monkeypatch.setattr(layout.Axis, "fills_tiles", lambda *_: "tiles" in method)
    assert_agrees(random_system(seed, load_sharing=load_sharing))


@pytest.mark.parametrize("load_sharing", [0, 0.5])
@pytest.mark.parametrize("groups", [[(4, 34)], [(6, 5), (7, 5)], [(1, 2), (5, 9), (1, 1)]])
def test_wear_in_turn_is_that_by_moves_on_runs_of_any_length(groups, load_sharing, monkeypatch):
    monkeypatch.setattr(layout, "_MATRIX_STATES", 0)
    units = [
        pump(name=f"make {at}", count=count, failure_level=failed, degradation=poisson(1 + at))
        for at, (count, failed) in enumerate(groups)
    ]
    plant = catalog.parse(system(*units, min_working=2, load_sharing=load_sharing)).system()
    found = []
    for in_turn in True, False:
        monkeypatch.setattr(layout.Axis, "wears_in_turn", lambda *_, answer=in_turn: answer)
        space = StateSpace(plant)
        values, mass = np.random.default_rng(0).random((2, space.size))
        space.transition.expect(values)
        found.append([values, space.transition.forward(mass)])
    np.testing.assert_allclose(*found, rtol=1e-12)


@pytest.mark.parametrize("setup_cost", [0, 40, 3000])
@pytest.mark.parametrize("seed", range(350, 354))
def test_many_threads_with_few_or_many_states_that_wait(seed, setup_cost, monkeypatch):
    monkeypatch.setattr(tiling, "THREADED_STATES", 0)
    monkeypatch.setattr(threads, "_thread_count", lambda: 5)
    costs = {"setup_cost": setup_cost, "system_failure_cost": 3000}
    assert_agrees(random_system(seed) | costs)


@pytest.mark.parametrize("seed", range(400, 410))
def test_one_axis_for_each_unit_that_fine_lattices_take(seed, monkeypatch):
    monkeypatch.setattr(layout, "_MATRIX_STATES", 0)
    assert_agrees(random_system(seed, load_sharing=seed % 2))


@pytest.mark.parametrize("seed", range(500, 520))
def test_ordered_sweeps_that_slow_wear_takes(seed, monkeypatch):
    monkeypatch.setattr(pace, "_STEPS_PER_LIFE", 0)
    assert_agrees(random_system(seed, load_sharing=seed % 2))


@pytest.mark.parametrize("seed", range(600, 660))
def test_real_equipment(seed):
    assert_agrees(random_equipment(seed))


@pytest.mark.parametrize("seed", range(660, 680))
def test_real_equipment_by_the_methods_of_large_and_slow_systems(seed, monkeypatch):
    monkeypatch.setattr(time_down, "_LISTED_WORK", 0)
    if seed % 8 < 4:
        monkeypatch.setattr(layout, "_MATRIX_STATES", 0)
        monkeypatch.setattr(layout, "_SPREAD_UNITS", seed % 3 * 2)
    else:
        monkeypatch.setattr(pace, "_STEPS_PER_LIFE", 0)
    assert_agrees(random_equipment(seed))


VALVE = pump(name="valve", count=1, preventive_cost=2, failure_level=3, degradation=poisson(0.4))
EVERY_PERIOD = {"type": "increments", "probabilities": [0, 1]}
CORNERS = {
    "k is 1": system(pump(), VALVE),
    "k is N": system(pump(), VALVE, min_working=3),
    "one unit": system(pump(count=1)),
    "a failure level of 1": system(pump(failure_level=1), VALVE, min_working=2),
    "no set-up cost": system(pump(), VALVE, min_working=2, setup_cost=0),
    "corrective below preventive": system(pump(corrective_cost=2), VALVE, min_working=2),
    "free replacements": system(pump(preventive_cost=0, corrective_cost=0), VALVE, min_working=2),
    "failure within a period": system(pump(degradation=poisson(60)), VALVE, min_working=2),
    "slow wear": system(pump(degradation=poisson(0.007)), min_working=2),
    "slow beside fast": system(pump(degradation=poisson(0.005)), VALVE, min_working=3),
    "a periodic chain": system(pump(degradation=EVERY_PERIOD), min_working=2),
    "two periods at once": system(
        pump(count=1, degradation=EVERY_PERIOD),
        {**VALVE, "degradation": EVERY_PERIOD},
        min_working=2,
        setup_cost=0.5,
    ),
}


@pytest.mark.parametrize("scenario", CORNERS.values(), ids=CORNERS)
def test_corners(scenario):
    assert_agrees(scenario)


@pytest.mark.parametrize("penalty", [0, 0.5])
def test_a_low_penalty_abandons_the_system(penalty):
    result = assert_agrees(system(pump(), VALVE, min_working=2, system_failure_cost=penalty))
    assert result["cost_rate"] == pytest.approx(penalty)
    assert result["availability"] == pytest.approx(0, abs=1e-9)
    assert [warning["code"] for warning in result["warnings"]] == ["system_abandoned"]


@pytest.mark.parametrize("apart", [1e-2, 1e-4, 1e-6])
def test_ways_to_run_a_system_that_nearly_tie_take_few_sweeps(apart):
    """One of three is left failed, and it hardly matters which."""
    pumps = [pump(name=f"{n}", count=1, preventive_cost=5 + n * apart) for n in range(3)]
    result = engine.solve(system(*pumps)).result
    cheapest_two = BruteForce(system(*pumps[:2]))
    assert result["cost_rate"] == pytest.approx(cheapest_two.least_cost(), rel=1e-6)
    assert result["solver"]["iterations"] < 1000


def test_running_out_of_sweeps_is_an_error(monkeypatch):
    monkeypatch.setattr(value_iteration, "most_sweeps", lambda system: 3)
    with pytest.raises(engine.SolveFailed, match="only known to lie between"):
        engine.solve(system())
