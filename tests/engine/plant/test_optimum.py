"""The policy beside the optimum, which brute force or the exact solver gives."""

import pytest

import engine
from tests.engine.plant.joint import JointPlant
from tests.engine.plant.plants import (
    as_one_system,
    known_plant,
    planned,
    plant,
    system,
    unit,
)
from tests.engine.replacement.brute_force import BruteForce


def mixed():
    fans = unit(
        "fan", count=2, failure_level=None, degradation={"type": "grades", "mean_times": [6, 3]}
    )
    standby = system(fans, name="hall", duty=1, system_failure_cost=0, downtime_cost_rate=40)
    shared = system(unit(count=2, failure_level=3, rate=0.2), load_sharing=0.6, setup_cost=2)
    single = system(unit(failure_level=2, rate=0.1), name="valve", count=2, system_failure_cost=9)
    return plant(15, standby, shared, single, period=1.5, inspection_cost=0.7)


def assert_honest(result, true, optimum):
    assert abs(result["cost_rate"] - true) <= 4 * result["standard_error"]
    assert result["standard_error"] <= 0.002 * result["cost_rate"]
    assert 0 < result["lower_bound"] <= optimum * (1 + 1e-6)
    assert sum(result["cost_breakdown"].values()) == pytest.approx(result["cost_rate"])


@pytest.mark.parametrize(
    "number", [3, *(pytest.param(n, marks=pytest.mark.slow) for n in (1, 4, 9))]
)
def test_a_random_plant_without_joint_solving(number):
    _, known = known_plant(number)
    solution, optimum = planned(known.scenario), known.optimum()
    true = known.true_cost(solution) or solution.result["cost_rate"]
    assert_honest(solution.result, true, optimum)
    assert 0.99 < true / optimum < 1.03


@pytest.mark.parametrize("may_join, excess", [(True, 1e-6), (False, 0.02)])
def test_a_duty_load_sharing_and_time_down_together(may_join, excess):
    joint, solution = JointPlant(mixed()), planned(mixed(), may_join)
    optimum, true = joint.least_cost(), joint.cost_of(solution.decide)
    assert (solution.result["method"] == "whole") == may_join
    assert_honest(solution.result, true, optimum)
    assert true <= optimum * (1 + excess)


def test_one_small_system_gets_its_exact_policy_and_figures():
    scenario = plant(3, system(unit(count=3), min_working=2, setup_cost=1))
    own, exact = engine.solve(scenario), engine.solve(as_one_system(scenario))
    for figure in ("cost_rate", "visit_rate"):
        assert own.result[figure] == pytest.approx(exact.result[figure], rel=1e-6)
    assert own.result["lower_bound"] == pytest.approx(exact.result["cost_rate"], rel=1e-6)
    (station,) = own.result["systems"]
    assert station["time_availability"] == pytest.approx(exact.result["time_availability"])
    rates = station["components"][0]["corrective_rate"]
    assert rates == pytest.approx(exact.result["components"][0]["corrective_rate"], rel=1e-6)
    brute = BruteForce(as_one_system(scenario))
    readings = [brute.reading(state) for state in brute.states]
    decisions = own.decide([{"station": [reading]} for reading in readings])
    expected = [decision["replace"] for decision in exact.decide(readings)]
    assert [decision["replace"]["station"][0] for decision in decisions] == expected


@pytest.mark.parametrize("may_join", [True, False])
def test_a_system_that_is_not_worth_its_upkeep_is_abandoned_with_a_warning(may_join):
    scenario = plant(4, system(), system(unit(), name="spare line", system_failure_cost=0.5))
    result = planned(scenario, may_join).result
    assert result["cost_rate"] == pytest.approx(3.4245522 + 0.5, rel=0.01)
    (warning,) = result["warnings"]
    assert warning["code"] == "system_abandoned" and "spare line" in warning["message"]


def test_with_no_shared_set_up_each_system_has_its_own_optimum():
    result = engine.solve(plant(0, system(count=50, setup_cost=4))).result
    assert result["cost_rate"] == pytest.approx(50 * 3.4245522, rel=1e-4)
    assert result["lower_bound"] == pytest.approx(50 * 3.4245522, rel=1e-6)
