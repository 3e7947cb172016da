"""Blocks, duty, time down and noticed failures: properties, closed forms and refusals."""

import math

import pytest
from scipy import integrate

import engine
from tests.engine.replacement.brute_force import law_of
from tests.engine.replacement.rules.comparing import CLASSICAL
from tests.engine.replacement.systems import (
    gamma_process,
    lifetime,
    poisson,
    pump,
    random_system,
    system,
    weibull,
)
from tests.reference import scenario_named


def result_of(scenario):
    return engine.solve(scenario).result


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


def aged(wear, **changes):
    return pump(failure_level=None, degradation=wear, **changes)


@pytest.mark.parametrize("seed", range(6))
def test_a_flat_structure_is_min_working(seed):
    flat = random_system(seed, wears=["poisson", "increments"]) | {"compare": CLASSICAL}
    block = {"of": [c["name"] for c in flat["components"]], "min_working": flat["min_working"]}
    first = result_of(flat)
    for structure in block, {"of": [{"of": [block]}]}:
        second = result_of(flat | {"min_working": None, "structure": structure})
        for a, b in zip(
            [first, *first["comparisons"]], [second, *second["comparisons"]], strict=True
        ):
            for field in ("cost_rate", "availability", "time_availability"):
                assert a[field] == pytest.approx(b[field], rel=1e-9, abs=1e-12)


def test_a_duty_of_all_units_changes_nothing():
    compare = [{"rule": "age_based"}]
    assert (
        result_of(system(duty=2, compare=compare))["comparisons"]
        == result_of(system(compare=compare))["comparisons"]
    )


def test_a_standby_that_is_taken_to_wear_is_left_failed_and_the_warning_names_duty():
    station = scenario_named("three on duty of four")
    assert codes(result_of(station)) == []
    (warning,) = result_of(station | {"duty": None})["warnings"]
    assert warning["code"] == "component_left_failed" and "`duty`" in warning["message"]


@pytest.mark.parametrize("period", [1e-4, 0.635, 40, 5000])
def test_a_proof_test_costs_what_its_formula_says(period):
    scenario = scenario_named("proof test, one valve") | {"period_search": None, "period": period}
    failed = -math.expm1(-period / 50)
    down = period - 50 * failed
    result = result_of(scenario)
    assert result["cost_rate"] == pytest.approx((2000 + 8000 * failed + 5e5 * down) / period)
    assert 1 - result["time_availability"] == pytest.approx(down / period, rel=1e-6)
    assert result["system_failure_rate"] == pytest.approx(failed / period)


def test_hundreds_of_units_with_standbys_agree_with_their_simulation():
    units = aged(lifetime("exponential", mean=200), count=300)
    simulate = {"horizon": 300, "warm_up": 30, "replications": 60}
    result = result_of(
        system(units, min_working=294, duty=294, downtime_cost_rate=900, simulate=simulate)
    )
    run = result["simulation"]
    assert run["cost_rate"] == pytest.approx(result["cost_rate"], abs=4 * run["standard_error"])


def test_after_a_noticed_failure_there_is_no_waiting_however_cheap_it_would_be():
    solution = engine.solve(system(failures="noticed", system_failure_cost=0))
    assert "system_abandoned" not in codes(solution.result)
    down, up = solution.decide([{"pump": [5, "failed"]}, {"pump": [5, 0]}])
    assert any(down["replace"]["pump"]) and down["cost_of_waiting"] is None
    assert up["cost_of_waiting"] == 0


@pytest.mark.parametrize(("shape", "scale"), [(3, 12), (2, 2.5), (4, 150), (3, 0.1)])
@pytest.mark.long
def test_one_unit_with_noticed_failures_is_age_replacement_at_whole_periods(shape, scale):
    wear = weibull(shape, scale)
    law = law_of(wear["distribution"])

    def cost(age):
        inspections = sum(law.sf(range(age)))
        cycle = 4 + 5 * law.sf(age) + (11 + 40) * law.cdf(age) + 0.01 * inspections
        return cycle / integrate.quad(law.sf, 0, age)[0]

    least = min(map(cost, range(1, 100)))
    costs = {"system_failure_cost": 40, "inspection_cost": 0.01}
    result = result_of(system(aged(wear, count=1), failures="noticed", **costs))
    assert abs(result["cost_rate"] - least) <= result["discretisation_error"] < 0.03 * least
    assert result["policy_cost_rate"] == pytest.approx(
        least, abs=4 * result["policy_standard_error"]
    )


@pytest.mark.parametrize(
    "scenario",
    [
        system(aged(weibull(2, 3)), duty=1, downtime_cost_rate=100, system_failure_cost=0),
        system(aged(weibull(3, 5)), min_working=2, failures="noticed", system_failure_cost=30),
        system(aged(weibull(3, 8)), load_sharing=0.7, failures="noticed", system_failure_cost=60),
        system(pump(degradation=gamma_process(2, 0.4)), duty=1, system_failure_cost=50),
        system(
            pump(count=1, degradation=gamma_process(2, 0.4), cells=40),
            aged(weibull(2.5, 6), name="belt", count=1),
            pump(name="fan", count=1, failure_level=2, degradation=poisson(0.3)),
            min_working=2,
            duty=2,
            failures="noticed",
            system_failure_cost=40,
        ),
    ],
    ids=["duty", "noticed", "noticed under load sharing", "gamma wear on duty", "all at once"],
)
def test_sub_steps_agree_with_the_true_process_within_the_stated_error(scenario):
    result = result_of(scenario)
    gap = abs(result["cost_rate"] - result["policy_cost_rate"])
    assert gap <= result["discretisation_error"] + 3 * result["policy_standard_error"]
    assert gap < 0.025 * result["cost_rate"]


BLOCK = {"min_working": None}
PER_PERIOD = pump(degradation={"type": "increments", "probabilities": [0.5, 0.5]})


@pytest.mark.parametrize(
    ("scenario", "pointer", "words"),
    [
        (system(min_working=None), "/min_working", "`structure`"),
        (system(structure={"of": ["pump"]}), "/min_working", "outermost block"),
        (system(structure={"of": ["pumps"]}, **BLOCK), "/structure/of/0", "did you mean 'pump'"),
        (system(structure={"of": ["pump", {"of": ["pump"]}]}, **BLOCK), "/structure/of/0", "twice"),
        (
            system(pump(), pump(name="fan"), structure={"of": ["fan"]}, **BLOCK),
            "/structure",
            "'pump'",
        ),
        (
            system(structure={"of": [{"of": ["pump"], "min_working": 3}]}, **BLOCK),
            "/structure/of/0/min_working",
            "2",
        ),
        (
            system(structure={"of": [{"of": [{"of": []}]}]}, **BLOCK),
            "/structure/of/0/of/0/of",
            "at least 1",
        ),
        (
            system(structure={"of": [{"of": ["pump"], "k": 1}]}, **BLOCK),
            "/structure/of/0/k",
            "not a known",
        ),
        (system(structure={"of": [["pump"]]}, **BLOCK), "/structure/of/0", "or a block"),
        (system(structure={"of": ["pump"]}, duty=1, **BLOCK), "/duty", "`structure`"),
        (system(duty=1, load_sharing=1), "/duty", "`load_sharing`"),
        (system(duty=3), "/duty", "at most"),
        (system(duty=1, min_working=2), "/duty", "at least min_working"),
        (system(PER_PERIOD, duty=1), "/duty", "given per period"),
        (system(PER_PERIOD, failures="noticed"), "/failures", "given per period"),
        (
            system(failures="noticed", downtime_cost_rate=1),
            "/downtime_cost_rate",
            "system_failure_cost",
        ),
        (system(system_failure_cost=None), "/system_failure_cost", "downtime_cost_rate"),
        (system(pump(degradation=weibull(2, 9))), "/components/0/failure_level", "remove it"),
        (system(aged(weibull(2, 1e-3)), failures="noticed"), "/components", "period shorter"),
        (system(pump(degradation=poisson(1e12)), duty=1), "/components", "period shorter"),
    ],
)
def test_refusals(scenario, pointer, words):
    with pytest.raises(engine.InvalidInput) as refusal:
        engine.solve(scenario)
    (fault,) = refusal.value.errors
    assert fault.pointer == pointer and words in fault.detail


def test_a_large_system_has_its_time_down_to_three_digits_even_where_that_is_free():
    scenario = system(pump(count=10), min_working=8)
    rough, fine = (result_of(scenario | {"downtime_cost_rate": rate}) for rate in (0, 1e-9))
    assert rough["solver"]["states"] > 2000
    assert 1 - rough["time_availability"] == pytest.approx(1 - fine["time_availability"], rel=1e-3)
