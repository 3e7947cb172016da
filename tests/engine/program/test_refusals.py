"""Scenarios that are refused before any work, with the field and the cause."""

import pytest

import engine
from tests.engine.program.programs import (
    gamma_process,
    law,
    power_law,
    program,
    replaced,
    solve,
    wearing,
    wiener,
)

PLAIN = replaced(law("weibull", 100))


def refusal(scenario):
    with pytest.raises(engine.InvalidInput) as failure:
        engine.solve(scenario)
    return failure.value.errors[0]


def limited(**fields):
    return wearing("control_limit", power_law(), **fields)


@pytest.mark.parametrize(
    "component, field, cause",
    [
        (
            wearing("control_limit", power_law(shape=2, exponent=0.5)),
            "degradation/rate",
            "infinite mean",
        ),
        (wearing("failure_based", power_law("exponential")), "degradation/rate", "infinite mean"),
        (wearing("age_based", power_law("gamma", 0.9)), "degradation/rate", "infinite mean"),
        (limited(control_limit=12.01), "control_limit", "at most at failure_level (12)"),
        (limited(control_limit=2), "control_limit", "above a new unit's level (2)"),
        (limited(control_limit_step=1e-9), "control_limit_step", "1e+10 limits"),
        (limited(control_limit_step=13), "control_limit_step", "no multiple"),
        (limited(failure_level=2), "failure_level", "above a new unit's level"),
        (limited(every=2), "every", "not a known field"),
        (wearing("age_based", gamma_process(1e7)), "degradation/scale", "all but certain"),
        (wearing("age_based", wiener(1e-7)), "degradation/volatility", "drowns the drift"),
        (wearing("age_based", {"type": "poisson", "rate": 1}), "degradation/type", "'wiener'"),
        (
            wearing("age_based", power_law(offset=law("gamma", 500))),
            "degradation/initial_offset",
            "past failure_level",
        ),
        (replaced(law("weibull", 100, 0.02)), "lifetime", "mean life of about 1e66"),
        (PLAIN | {"every": 0}, "every", '"never"'),
        (PLAIN | {"every": True}, "every", "whole number"),
        (PLAIN | {"every": "never", "max_every": 3}, "every", "max_every"),
        (PLAIN | {"policy": "periodic_replacment"}, "policy", "'periodic_replacement'?"),
    ],
)
def test_a_faulty_component(component, field, cause):
    pointer, detail = refusal(program(PLAIN, component))
    assert pointer == f"/components/1/{field}"
    assert cause in detail


@pytest.mark.parametrize(
    "fields, pointer, cause",
    [
        ({"interval_search": {"max": 1e9, "step": 0.001}}, "/interval_search/step", "too large"),
        ({"interval_search": {"step": 1e-9}}, "/interval_search/step", "too large"),
        ({"interval_search": {"max": 1e-9}}, "/interval_search/max", "too large"),
        ({"interval": 1e-9}, "/interval", "same time unit"),
        ({"simulate": {"horizon": 1e15}}, "/simulate", "too large"),
        ({"interval_search": {"min": 9, "max": 8}}, "/interval_search/min", "above max"),
        ({"interval_search": {"min": 8, "max": 9, "step": 7}}, "/interval_search/step", "multiple"),
        ({"interval": 2, "down_duration": 2}, "/interval", "down_duration"),
        (
            {"interval_search": {"max": 2}, "down_duration": 3},
            "/interval_search/max",
            "down_duration",
        ),
        ({"min_availability": 99}, "/min_availability", "at most 1"),
    ],
)
def test_a_faulty_search(fields, pointer, cause):
    fault = refusal(program(PLAIN, **fields))
    assert fault.pointer == pointer
    assert cause in fault.detail


def test_a_search_of_many_hours_is_not_accepted():
    costly = wearing("control_limit", power_law(shape=200, offset=law("gamma", 1)))
    rules = [{"rule": "age_based"}, {"rule": "failure_based"}]
    estimate = engine.estimate(program(*[costly] * 800, compare=rules))
    assert not estimate["accepted"]
    assert "hours" in estimate["reason"]


def test_names_are_unique():
    twice = PLAIN | {"name": "pump"}
    assert refusal(program(twice, twice)).pointer == "/components/1/name"


def test_a_hazard_beyond_floating_point_fails_with_a_remedy():
    with pytest.raises(engine.SolveFailed, match=r"'part 0'.*shorter interval"):
        solve(replaced(law("weibull", 100, 500)), interval=1000)
