"""Ages on exact and coarse lattices, and what a table really costs."""

import numpy as np
import pytest

import engine
from engine.jobs.replacement import true_cost
from engine.models.distributions import BY_NAME
from tests.engine.families import member
from tests.engine.replacement.systems import gamma_process, lifetime, poisson, pump, system, weibull
from tests.engine.replacement.test_equipment import aged, codes, result_of


def one_unit(distribution, period=1):
    """The least cost of one unit under the usual costs, by renewal theory."""
    alive = BY_NAME[distribution["type"]](**distribution).survival(period * np.arange(400_000))
    return np.min((4 + 5 * alive[1:] + 311 * (1 - alive[1:])) / np.cumsum(alive[:-1])) / period


@pytest.mark.parametrize("family", BY_NAME)
@pytest.mark.parametrize("period", [1, 0.02])
@pytest.mark.slow
def test_one_unit_of_each_family_costs_what_renewal_theory_says(family, period):
    distribution = member(family, 40, 3)
    unit = aged({"type": "lifetime", "distribution": distribution}, count=1)
    simulate = {"horizon": 2000, "warm_up": 300, "replications": 32}
    result = result_of(system(unit, period=period, simulate=simulate, downtime_cost_rate=1e-9))
    least = min(one_unit(distribution, period), 300 / period)
    assert result["cost_rate"] == pytest.approx(least, rel=2e-5)
    run = result["simulation"]
    assert run["cost_rate"] == pytest.approx(least, abs=4 * run["standard_error"])


@pytest.mark.parametrize("cells", [2, 7, 30])
@pytest.mark.long
def test_a_coarse_lattice_keeps_the_mean_life(cells):
    """A falling hazard is never worth replacing for."""
    wear = weibull(0.8, 200)
    result = result_of(system(aged(wear, count=1, cells=cells)))
    assert result["cost_rate"] == pytest.approx(one_unit(wear["distribution"]), rel=1e-5)


def test_exact_ages_have_no_error_and_need_no_simulation():
    solution = engine.solve(system(aged(weibull(3, 1.2)), period=0.1))
    assert solution.result["discretisation_error"] == 0
    assert solution.result["policy_cost_rate"] is None
    ages = [row["levels"]["pump"][1] for row in solution.policy() if row["levels"]["pump"][0] == 0]
    assert ages[:4] == [0, 0.1, 0.2, 0.3] and ages[-1] == "failed"
    (ancient,) = solution.decide([{"pump": [1e9, 1.04]}])
    assert ancient["replace"]["pump"][0] and ancient["cost_now"] in (9, 14)
    with pytest.raises(engine.InvalidInput, match="/readings/0/pump/1: must be an age"):
        solution.decide([{"pump": [1, -1]}])


def test_a_constant_hazard_is_one_level_of_poisson_wear():
    changes = {"duty": 1, "downtime_cost_rate": 80}
    result = result_of(system(aged(weibull(1, 5)), **changes))
    assert result["solver"]["states"] == 3 and result["discretisation_error"] == 0
    same = result_of(system(pump(failure_level=1, degradation=poisson(0.2)), **changes))
    assert result["cost_rate"] == pytest.approx(same["cost_rate"])


@pytest.mark.parametrize("wear", [weibull(3, 60), lifetime("lognormal", mu=3, sigma=0.6)])
def test_a_policy_from_a_coarse_lattice_is_nearly_the_exact_one(wear):
    exact, coarse = (result_of(system(aged(wear, cells=n), min_working=2)) for n in (170, 12))
    assert abs(coarse["cost_rate"] - exact["cost_rate"]) <= coarse["discretisation_error"] + 1e-5
    extra = coarse["policy_cost_rate"] - exact["cost_rate"]
    assert -4 * coarse["policy_standard_error"] < extra < 0.02 * exact["cost_rate"]


@pytest.mark.parametrize("changes", [{}, {"downtime_cost_rate": 900, "load_sharing": 0.5}])
def test_the_true_cost_of_a_table_is_that_of_a_plain_simulation(changes):
    simulate = {"horizon": 40_000, "warm_up": 300, "replications": 64}
    unit = pump(degradation=gamma_process(1, 0.3), cells=4)
    result = result_of(system(unit, min_working=2, simulate=simulate, **changes))
    cost, error, run = (
        result["policy_cost_rate"],
        result["policy_standard_error"],
        result["simulation"],
    )
    assert error <= 0.0015 * cost
    assert cost == pytest.approx(run["cost_rate"], abs=4 * np.hypot(error, run["standard_error"]))
    assert abs(result["cost_rate"] - cost) > 10 * error


def test_a_failure_too_rare_to_be_seen_still_counts():
    unit = pump(count=1, degradation=gamma_process(1, 0.2))
    result = result_of(system(unit, system_failure_cost=1e8))
    assert result["cost_breakdown"]["system_failure"] > 0.02 * result["cost_rate"]
    error = result["discretisation_error"] + 4 * result["policy_standard_error"]
    assert result["policy_cost_rate"] == pytest.approx(result["cost_rate"], abs=error)
    assert error < result["cost_breakdown"]["system_failure"] / 2


@pytest.mark.parametrize("work", [100, 30_000])
def test_a_true_cost_that_cannot_be_had_comes_with_a_warning(work, monkeypatch):
    monkeypatch.setattr(true_cost, "_MOST_WORK", work)
    result = result_of(system(pump(degradation=gamma_process(1, 0.3), cells=30)))
    assert "policy_cost_rough" in codes(result)
    assert (result["policy_cost_rate"] is None) == (work == 100)


def test_four_wheelsets_cost_less_than_their_lattice_says():
    costs = {"preventive_cost": 4000, "corrective_cost": 9000}
    unit = pump(count=4, failure_level=10, degradation=gamma_process(1, 0.2), cells=30, **costs)
    result = result_of(system(unit, min_working=4, setup_cost=5000, system_failure_cost=50_000))
    assert result["cost_rate"] == pytest.approx(560.9, abs=0.1)
    # A separate simulation gave 545.2, with a standard error of 0.6.
    noise = np.hypot(0.6, result["policy_standard_error"])
    assert result["policy_cost_rate"] == pytest.approx(545.2, abs=3 * noise)


def priced(distribution, *rules, **more):
    unit = aged({"type": "lifetime", "distribution": distribution}, count=1)
    return result_of(system(unit, compare=list(rules), **more))["comparisons"]


@pytest.mark.parametrize("shape", [4, 0.7])
@pytest.mark.long
def test_rules_that_count_periods_are_exact_on_lives_of_thousands(shape):
    life, every = weibull(shape, 3650)["distribution"], 365
    alive = BY_NAME["weibull"](**life).survival(np.arange(every + 1.0))
    found = np.zeros(every + 1)
    for period in range(1, every + 1):
        ends = -np.diff(alive[: period + 1])
        found[period] = ends[-1] + ends[:-1] @ found[period - 1 : 0 : -1]
    right = [
        (9 + 306 * (1 - alive[-1])) / alive[:-1].sum(),
        (9 + 6 * (1 - alive[-1]) + 300 * (1 - alive).sum()) / every,
        (9 + 315 * found[:-1].sum() + 306 * found[-1]) / every,
    ]
    rules = [{"rule": "age_based", "age": {"pump": every}}]
    rules += [{"rule": rule, "every": every} for rule in ("block", "block_with_corrective")]
    costs = [each["cost_rate"] for each in priced(life, *rules)]
    assert costs[:2] == pytest.approx(right[:2], rel=1e-9)
    # Lives after the first are the lattice's.
    assert costs[2] == pytest.approx(right[2], rel=1e-6 if shape > 1 else 0.01)


@pytest.mark.long
def test_the_best_age_and_block_are_found_under_a_heavy_tail():
    life = {"type": "loglogistic", "shape": 1.2, "scale": 5000}
    names = "failure_based", "age_based", "block", "block_with_corrective"
    on_failure, age, block, mended = priced(life, *({"rule": name} for name in names))
    assert age["cost_rate"] == mended["cost_rate"] == pytest.approx(on_failure["cost_rate"])
    assert block["cost_rate"] > on_failure["cost_rate"]


def test_a_rule_on_a_coarse_lattice_of_ages_is_priced_on_the_true_process():
    pair = {"threshold": {"pump": 30}, "opportunistic_threshold": {"pump": 12}}
    rule, wear = {"rule": "opportunistic_threshold", **pair}, weibull(4, 40)
    exact, coarse = (
        result_of(system(aged(wear, **cells), min_working=2, setup_cost=40, compare=[rule]))
        for cells in ({}, {"cells": 8})
    )
    (right,), (found,) = exact["comparisons"], coarse["comparisons"]
    assert right["standard_error"] == 0 < found["standard_error"]
    assert found["cost_rate"] == pytest.approx(right["cost_rate"], abs=4 * found["standard_error"])


def test_units_that_stay_in_step_do_not_bias_the_true_cost():
    wear = weibull(3.7, 972)
    result = result_of(system(aged(wear, count=1), system_failure_cost=1e4))
    assert result["policy_cost_rate"] == pytest.approx(result["cost_rate"], rel=2e-4)
