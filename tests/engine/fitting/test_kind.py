"""What holds for every fit: it pastes into scenarios, and it never ends in an unexplained error."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.core.errors import InvalidInput, SolveFailed
from engine.jobs import catalog
from tests.engine.fitting.samples import (
    WEAR,
    as_readings,
    fit_lives,
    fit_wear,
    lives,
    paths,
    solve,
    warned,
)

COSTS = {"preventive_cost": 10, "corrective_cost": 60}


def program(**component):
    components = [{"name": "part", **COSTS, **component}]
    return {"kind": "maintenance_program", "setup_cost": 5, "components": components}


def pasted(model):
    return json.loads(model.model_dump_json())


def test_every_lifetime_pastes_into_each_scenario_that_takes_one():
    fits = fit_lives(lives("weibull", 60, np.random.default_rng(1))).fits
    assert len(fits) == 4
    for life in (pasted(fit.distribution) for fit in fits):
        assert solve({"kind": "age_replacement", "lifetime": life, **COSTS}).cost_rate > 0
        replaced = program(policy="periodic_replacement", lifetime=life, repair_cost=20)
        assert pasted(catalog.parse(replaced).components[0].lifetime) == life
        inspected = program(
            policy="periodic_inspection",
            delay_time=life,
            mean_time_to_defect=900,
            inspection_cost=1,
            repair_cost=20,
        )
        assert pasted(catalog.parse(inspected).components[0].delay_time) == life


@pytest.mark.parametrize("family", WEAR)
def test_every_model_of_wear_pastes_into_each_scenario_that_takes_it(family):
    initial = 0 if family == "poisson" else 1.5
    readings = as_readings(*paths(family, 20, np.random.default_rng(2), initial=initial))
    wear = pasted(fit_wear(readings, family).fits[0].degradation)
    assert wear.get("initial", 0) == initial
    component = {"degradation": wear, "failure_level": 8}
    scenarios = []
    if family != "poisson":
        scenarios.append(program(policy="control_limit", soft_failure_cost_rate=9, **component))
    if family in ("poisson", "gamma_process"):
        system = {"min_working": 1, "setup_cost": 4, "system_failure_cost": 300}
        components = [{"name": "part", **COSTS, **component}]
        scenarios.append({"kind": "replacement_policy", "components": components, **system})
    for scenario in scenarios:
        assert pasted(catalog.parse(scenario).components[0].degradation) == wear


def test_a_fit_with_an_infinite_mean_life_warns_of_it():
    times = np.tile(np.arange(5.0), (80, 1))
    rates = np.random.default_rng(3).weibull(1.2, (80, 1))
    result = fit_wear(as_readings(times, rates * times**0.5), "power_law")
    assert "infinite_mean_life" in warned(result)
    wear = {"degradation": pasted(result.fits[0].degradation), "failure_level": 8}
    with pytest.raises(InvalidInput, match="infinite"):
        catalog.parse(program(policy="control_limit", soft_failure_cost_rate=9, **wear))


EXAMPLES = catalog.get("lifetime_fit").examples | catalog.get("degradation_fit").examples


@pytest.mark.parametrize("example", EXAMPLES.values(), ids=EXAMPLES)
def test_an_accepted_scenario_can_be_posted_again_and_reports_rising_progress(example):
    scenario, fractions = catalog.parse(example.scenario), []
    assert catalog.parse(json.loads(scenario.model_dump_json())) == scenario
    assert catalog.parse(scenario.model_dump(mode="json")) == scenario
    catalog.solve(scenario, lambda fraction, message: fractions.append(fraction))
    assert len(fractions) > (50 if "grades" in example.scenario else 100)
    assert fractions == sorted(fractions)


AGES = st.one_of(
    st.integers(0, 6),
    st.floats(0.5, 20),
    st.floats(-29, 29).map(lambda power: 10**power),
    st.floats(-15, -3).map(lambda power: 1 + 10**power),
)
RECORDS = st.builds(
    lambda time, failed, late, count, after: {
        "time": time,
        "failed": failed and time > 0,
        "entry": time * late,
        "count": count,
        "after": after and time * after if failed and time > 0 else None,
    },
    AGES,
    st.booleans(),
    st.sampled_from([0, 0, 0, 0.5, 0.999999]),
    st.sampled_from([1, 1, 3, 10**9]),
    st.sampled_from([None, None, None, 0, 0.6, 0.9999999]),
)
LEVELS = AGES | st.floats(-5, 5) | st.floats(-1e30, 1e30)
PATH = st.lists(st.tuples(AGES, LEVELS), min_size=1, max_size=5)


def assert_answered_or_explained(scenario):
    try:
        accepted = catalog.parse(scenario)
    except InvalidInput:
        return
    try:
        result = catalog.solve(accepted).result
    except SolveFailed as failure:
        assert any(cause in str(failure) for cause in ("be fitted", "rounding"))
        return
    json.dumps(result.model_dump(), allow_nan=False)
    assert any(each.has_a_model() for each in (result, *result.groups))
    for fit in result.fits:
        assert all(None in ends or ends[0] <= ends[1] for ends in fit.intervals.values())


@settings(max_examples=30)
@given(st.lists(RECORDS, min_size=1, max_size=7))
@pytest.mark.slow
def test_any_records_give_finite_fits_or_a_cause(records):
    assert_answered_or_explained({"kind": "lifetime_fit", "records": records})


@settings(max_examples=30)
@given(st.lists(PATH, min_size=1, max_size=5), st.booleans(), st.none() | st.just(0))
def test_any_readings_give_finite_fits_or_a_cause(units, rising, initial):
    readings = []
    for unit, path in enumerate(units):
        times, levels = zip(*dict(path).items(), strict=True)
        pairs = zip(sorted(times), sorted(levels) if rising else levels, strict=True)
        readings += [{"unit": unit, "time": time, "level": level} for time, level in pairs]
    assert_answered_or_explained(
        {"kind": "degradation_fit", "readings": readings, "initial": initial}
    )
