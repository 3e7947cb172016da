"""The time that units lie failed until the next down, and the advice that must allow for it."""

import math

import numpy as np
import pytest

import engine
from engine.jobs import catalog
from tests.engine.program import by_quadrature
from tests.engine.program.programs import (
    PAIRINGS,
    codes,
    law,
    message,
    power_law,
    program,
    replaced,
    solve,
    valve,
    wearing,
    wiener,
)


def failed_share(component, **fields):
    return solve(component, **fields)["components"][0]["failed_share"]


def test_a_valve_beside_the_proof_test_formula():
    # Tested every τ, a unit with an exponential life lies failed for 1 - (1 - exp(-λτ)) / λτ.
    # This life is close enough to exponential only while young, so it is renewed at each test.
    result = solve(valve() | {"policy": "age_based", "every": 1}, interval=25, min_availability=0.9)
    assert result["availability"] == 1
    exact = 1 + math.expm1(-0.25) / 0.25
    assert result["components"][0]["failed_share"] == pytest.approx(exact, rel=1e-4)
    told = message(result, "units_lie_failed")
    assert "'part 0' lies failed for 11.5% of the time" in told and "min_availability" in told


def test_an_inverse_gamma_life_beside_its_closed_form():
    # The life is 40 / Gamma(2), so F(t) = (1 + 40/t) exp(-40/t), whose integral is t exp(-40/t).
    wear = power_law() | {"rate": {"type": "gamma", "shape": 2, "scale": 0.25}}
    found = failed_share(wearing("age_based", wear, every=1), interval=25)
    assert found == pytest.approx(math.exp(-40 / 25), rel=1e-9)


def test_it_is_a_share_of_calendar_time_for_one_unit():
    plain = failed_share(valve(), interval=25)
    assert failed_share(valve(count=7), interval=25, down_duration=5) == plain
    stopped = failed_share(valve(), interval=25, down_duration=5, clock_stops_during_down=True)
    assert stopped == pytest.approx(plain * 25 / 30)


@pytest.mark.parametrize("name", PAIRINGS)
@pytest.mark.slow
def test_every_pairing_beside_quadrature(name):
    component = PAIRINGS[name]
    if "repair_cost" in component:
        assert failed_share(component | {"repair_duration": 1}, interval=25) == 0
        return
    time_alone = {"preventive_cost": 0, "corrective_cost": 0, "soft_failure_cost_rate": 1}
    cycle = by_quadrature.cycle(component | time_alone, 25)
    # It must not lean on the price of that time.
    found = failed_share(component | {"soft_failure_cost_rate": 0}, interval=25)
    assert found == pytest.approx(cycle.cost / (25 * cycle.downs), rel=1e-5)


@pytest.mark.parametrize(
    "policy, decision",
    [("failure_based", {}), ("age_based", {"every": 5}), ("control_limit", {"control_limit": 11})],
)
def test_beside_units_that_are_followed_down_by_down(policy, decision):
    rng, units, interval = np.random.default_rng(0), 20_000, 25
    rate, age, failed = np.zeros((3, units))
    for down in range(450):
        rate = np.where(age == 0, 0.1 * rng.weibull(4, units), rate)
        age += interval
        level = 2 + rate * age
        if down >= 50:
            failed += np.maximum(level - 12, 0) / rate / (400 * interval)
        due = age >= interval * decision.get("every", math.inf)
        age[due | (level >= decision.get("control_limit", 12))] = 0
    found = failed_share(wearing(policy, power_law(), **decision), interval=interval)
    assert abs(found - failed.mean()) < 4 * failed.std() / math.sqrt(units) < 0.01 * found


def test_a_comparison_has_its_own():
    result = solve(
        wearing("control_limit", wiener()), interval=25, compare=[{"rule": "failure_based"}]
    )
    alone = failed_share(wearing("failure_based", wiener()), interval=25)
    assert result["comparisons"][0]["components"][0]["failed_share"] == alone
    assert result["components"][0]["failed_share"] < alone / 2


def test_the_released_columns_keep_their_places():
    scenario = catalog.parse(program(valve(), interval=25))
    result = catalog.solve(scenario).result
    table = catalog.get(scenario.kind).open_policy(scenario, result, {}.get)
    assert ",".join(table.columns) == (
        "name,policy,count,cost_rate,every,control_limit,cycle_length,failure_probability,"
        "mean_life,downs_per_cycle,preventive_cost_rate,corrective_cost_rate,repair_cost_rate,"
        "inspection_cost_rate,soft_failure_cost_rate,failed_share"
    )
    assert next(table.flat_rows(0, 1))[-1] == result.components[0].failed_share


def test_a_small_share_is_news_only_beside_a_target():
    assert "units_lie_failed" not in codes(solve(valve(), interval=1))
    assert "units_lie_failed" in codes(solve(valve(), interval=1, min_availability=0.9))
    assert "units_lie_failed" in codes(solve(valve(), interval=25))


def test_a_target_that_binds_says_what_it_does_not_count():
    result = solve(valve(), down_duration=5, min_availability=0.99)
    assert "nor min_availability counts" in message(result, "availability_binds")


def test_a_sweep_of_availability_passes_the_warning_on():
    factors = [{"name": "interval", "paths": ["/interval"], "values": [10, 25]}]
    sweep = {"kind": "sweep", "base": program(valve(), interval=1), "factors": factors}
    result = engine.solve(sweep | {"outputs": ["/availability"]}).result
    assert "In 2 of 2 cases" in message(result, "units_lie_failed")


def test_only_downs_that_inspect_nothing_may_be_skipped():
    patched = replaced(law("weibull", 100), every=4)
    assert "can be skipped" in message(solve(patched, interval=10), "empty_downs")
    for inspected in (valve(), wearing("control_limit", wiener()), wearing("age_based", wiener())):
        told = message(solve(patched, inspected, interval=10), "empty_downs")
        assert "skip" not in told and "the inspections of 'part 1'" in told


@pytest.mark.parametrize("search", [{}, {"max": 50}])
def test_rarer_inspections_are_not_advised_without_their_price(search):
    told = message(
        solve(valve(soft_failure_cost_rate=0), interval_search=search), "interval_on_bound"
    )
    assert "never pay" not in told and "the inspections of 'part 0'" in told
