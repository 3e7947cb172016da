"""What must hold for every system."""

import copy
import json
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from engine.core.progress import ignore_progress
from engine.jobs import catalog
from engine.jobs.replacement import true_cost
from engine.mdp import sizing
from engine.mdp.evaluation import long_run
from engine.mdp.lattice import on_lattice
from engine.mdp.states import StateSpace
from engine.mdp.value_iteration import optimise
from tests.engine.replacement.systems import poisson, pump, random_system, system

systems = st.builds(random_system, st.integers(0, 10**6), load_sharing=st.booleans())


@pytest.fixture(autouse=True)
def _short_simulations(monkeypatch):
    """No test here reads a lattice policy's true cost to more than a few digits."""
    monkeypatch.setattr(true_cost, "_MOST_WORK", 2e5)


def result_of(scenario):
    return engine.solve(scenario).result


def policy_of(scenario):
    return [row["replace"] for row in engine.solve(scenario).policy()]


@given(systems)
def test_the_cost_lies_within_its_bounds_and_is_the_sum_of_its_parts(scenario):
    result = result_of(scenario)
    low, high = result["cost_rate_bounds"]
    assert low <= result["cost_rate"] <= high <= low * (1 + 1e-6)
    parts = result["cost_breakdown"]
    assert sum(parts.values()) == pytest.approx(result["cost_rate"], rel=1e-12)
    assert parts["setup"] == pytest.approx(scenario["setup_cost"] * result["visit_rate"], rel=1e-5)


def assert_the_policys_own_cost_lies_within_the_bounds(scenario):
    """A result's `cost_rate` is moved into its bounds, so this takes the figure before that."""
    parsed = catalog.parse(scenario)
    space, tolerance = StateSpace(on_lattice(parsed.system())), parsed.tolerance
    optimum = optimise(space, tolerance, ignore_progress)
    cost = long_run(space, optimum.post_decision, tolerance, ignore_progress).cost
    assert optimum.low * (1 - tolerance) <= cost <= optimum.high * (1 + tolerance)
    assert optimum.high <= optimum.low * (1 + tolerance)


@given(systems, st.sampled_from([1e-2, 1e-6, 1e-9]))
def test_the_policys_own_cost_lies_within_the_bounds_at_the_jobs_tolerance(scenario, tolerance):
    assert_the_policys_own_cost_lies_within_the_bounds({**scenario, "tolerance": tolerance})


@pytest.mark.parametrize(
    "scenario",
    [
        system(pump(count=26), min_working=23),
        system(pump(count=3, degradation=poisson(1e-4)), min_working=2, load_sharing=1),
        system(pump(count=4, degradation=poisson(0.02)), min_working=2, system_failure_cost=1e9),
        system(pump(degradation=poisson(1e-3)), pump(name="fast"), min_working=3, tolerance=1e-8),
    ],
    ids=["large", "slow wear", "rare dear failures", "lives far apart"],
)
def test_the_policys_own_cost_lies_within_the_bounds_of_hard_systems(scenario):
    assert_the_policys_own_cost_lies_within_the_bounds(scenario)


@given(systems, st.sampled_from([1e-3, 7, 1e6]))
@pytest.mark.long
def test_rescaling_money_rescales_the_cost_alone(scenario, factor):
    scaled = copy.deepcopy(scenario)
    for holder in scaled, *scaled["components"]:
        holder.update({key: factor * holder[key] for key in holder if key.endswith("_cost")})
    before, after = result_of(scenario), result_of(scaled)
    assert after["cost_rate"] == pytest.approx(factor * before["cost_rate"], rel=1e-6)
    assert after["availability"] == pytest.approx(before["availability"], abs=1e-7)
    assert policy_of(scaled) == policy_of(scenario)


@given(systems, st.sampled_from([1e-3, 7, 1e6]))
@pytest.mark.long
def test_rescaling_time_rescales_the_rates_alone(scenario, factor):
    scaled = copy.deepcopy(scenario)
    scaled["period"] *= factor
    for wear in (component["degradation"] for component in scaled["components"]):
        wear.update({key: wear[key] / factor for key in wear if key.endswith("rate")})
    before, after = result_of(scenario), result_of(scaled)
    assert factor * after["cost_rate"] == pytest.approx(before["cost_rate"], rel=1e-6)
    assert factor * after["visit_rate"] == pytest.approx(before["visit_rate"], abs=1e-7)
    assert policy_of(scaled) == policy_of(scenario)


@given(systems, st.randoms())
def test_neither_order_nor_splitting_a_count_changes_the_cost(scenario, random):
    singles = [
        {**component, "name": f"{component['name']}.{number}", "count": 1}
        for component in scenario["components"]
        for number in range(component["count"])
    ]
    random.shuffle(singles)
    changed = result_of({**scenario, "components": singles})
    assert changed["cost_rate"] == pytest.approx(result_of(scenario)["cost_rate"], rel=1e-6)


@pytest.mark.parametrize("load_sharing", [0, 0.8])
def test_counting_identical_units_agrees_with_telling_them_apart(load_sharing):
    """Both layouts are large enough here to run on threads."""
    whole = system(pump(count=7), min_working=5, load_sharing=load_sharing)
    apart = [pump(name=f"{n}", count=1, corrective_cost=11 + n * 1e-9) for n in range(7)]
    counted, told = result_of(whole), result_of({**whole, "components": apart})
    assert (counted["solver"]["states"], told["solver"]["states"]) == (792, 6**7)
    assert told["cost_rate"] == pytest.approx(counted["cost_rate"], rel=1e-6)
    assert told["availability"] == pytest.approx(counted["availability"], abs=1e-6)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-9])
def test_the_bounds_close_to_the_tolerance_around_the_true_cost(tolerance):
    low, high = result_of(system(tolerance=tolerance))["cost_rate_bounds"]
    assert low - 1e-7 <= 3.4245522 <= high + 1e-7
    assert high - low <= tolerance * low


def test_a_tolerance_below_rounding_is_reported():
    result = result_of(system(tolerance=1e-17))
    assert [warning["code"] for warning in result["warnings"]] == ["tolerance_not_reached"]


def _magnitudes(least, most):
    return st.floats(least, most).map(lambda exponent: 10.0**exponent)


_money = st.just(0) | _magnitudes(-3, 3) | _magnitudes(-30, 30)
_amount = _magnitudes(-2, 2) | _magnitudes(-30, 30)
_shape = _magnitudes(-1.5, 2)


def _typed(kind, **fields):
    return st.fixed_dictionaries({"type": st.just(kind), **fields})


_distributions = (
    _typed("weibull", shape=_shape, scale=_amount)
    | _typed("gamma", shape=_shape, scale=_amount)
    | _typed("exponential", mean=_amount)
    | _typed("lognormal", mu=st.floats(-20, 20), sigma=_magnitudes(-3, 1))
)
_chance = st.sampled_from([0, 1e-12, 1e-4, 0.3, 0.9999])
_whole_wear = _typed("poisson", rate=_amount) | _typed(
    "increments", probabilities=_chance.map(lambda stays: [stays, 1 - stays])
)
_continuous_wear = _typed("gamma_process", shape_rate=_amount, scale=_amount) | _typed(
    "continuous_increments", distribution=_distributions
)
_costs = {"count": st.integers(1, 2), "preventive_cost": _money, "corrective_cost": _money}
_components = st.fixed_dictionaries(
    {**_costs, "failure_level": st.integers(1, 4), "degradation": _whole_wear}
) | st.fixed_dictionaries(
    {
        **_costs,
        "failure_level": _amount,
        "cells": st.integers(2, 4),
        "degradation": _continuous_wear,
    }
)


@settings(max_examples=120)
@given(st.lists(_components, min_size=1, max_size=2), _money, _money, st.sampled_from([0, 0, 1]))
@pytest.mark.slow
def test_an_accepted_scenario_ends_in_finite_figures_or_an_explained_error(
    components, setup, penalty, load_sharing
):
    named = [{**component, "name": f"{n}"} for n, component in enumerate(components)]
    scenario = system(
        *named, setup_cost=setup, system_failure_cost=penalty, load_sharing=load_sharing
    )
    try:
        result = result_of(scenario)
    except engine.MaintoptError as error:
        assert len(str(error)) > 30
        return
    json.dumps(result, allow_nan=False)
    low, high = result["cost_rate_bounds"]
    assert 0 <= low <= result["cost_rate"] <= high <= penalty


_timed_components = st.one_of(
    st.fixed_dictionaries({**_costs, **fields})
    for fields in (
        {"degradation": _typed("grades", mean_times=st.lists(_amount, min_size=1, max_size=3))},
        {
            "degradation": _typed("lifetime", distribution=_distributions),
            "cells": st.integers(2, 6),
        },
        {
            "degradation": _typed("gamma_process", shape_rate=_amount, scale=_amount),
            "failure_level": _amount,
            "cells": st.integers(2, 4),
        },
    )
)
_ways_to_run = st.fixed_dictionaries(
    {"inspection_cost": _money, "system_failure_cost": _money}, optional={"duty": st.just(1)}
)
_failures = st.fixed_dictionaries({"downtime_cost_rate": _money}) | st.just({"failures": "noticed"})


@settings(max_examples=80)
@given(st.lists(_timed_components, min_size=1, max_size=2), _ways_to_run, _failures)
@pytest.mark.long
def test_so_does_real_equipment(components, way, failures):
    named = [{**component, "name": f"{n}"} for n, component in enumerate(components)]
    simulate = {"horizon": 3, "replications": 2}
    try:
        with patch.object(sizing, "_MOST_WORK", 10**7), patch.object(sizing, "_MOST_SWEEPS", 300):
            result = result_of(system(*named, **way, **failures, simulate=simulate))
    except engine.MaintoptError as error:
        assert len(str(error)) > 30
        return
    json.dumps(result, allow_nan=False)
    low, high = result["cost_rate_bounds"]
    assert 0 <= low <= result["cost_rate"] <= high
    assert 0 <= result["availability"] <= result["time_availability"] <= 1
