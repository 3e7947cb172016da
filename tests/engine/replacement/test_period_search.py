"""The best time between inspections."""

import numpy as np
import pytest

import engine
from engine.jobs.replacement.period_search import PeriodSearch
from tests.engine.replacement.systems import system, weibull
from tests.engine.replacement.test_equipment import PER_PERIOD, aged, codes, result_of
from tests.reference import scenario_named

PRICED = {"inspection_cost": 1, "downtime_cost_rate": 300}
RANGE = {"min": 0.2, "max": 9}


def at_period(scenario, period):
    return result_of(scenario | {"period_search": None, "period": period})


def test_the_search_finds_the_lowest_of_several_dips():
    scenario = system(aged(weibull(6, 10), count=1), inspection_cost=0.02, downtime_cost_rate=900)
    periods = np.geomspace(0.5, 9, 150)
    costs = np.array([at_period(scenario, period)["cost_rate"] for period in periods])
    assert np.sum((costs[1:-1] < costs[:-2]) & (costs[1:-1] < costs[2:])) >= 4
    result = result_of(scenario | {"period_search": {"min": 0.5, "max": 9}})
    assert result["cost_rate"] <= costs.min() * (1 + 1e-6)
    assert result["cost_rate"] == at_period(scenario, result["period"])["cost_rate"]


@pytest.mark.parametrize("step", [0.25, 0.003])
def test_a_step_allows_only_its_multiples(step):
    scenario = scenario_named("proof test, one valve")
    scenario["period_search"]["step"] = step
    scenario |= {"compare": [{"rule": "failure_based"}], "simulate": {"horizon": 9}}
    result = result_of(scenario)
    assert result["period"] == (0.75 if step == 0.25 else 0.636)
    periods = np.array([point["period"] for point in result["curve"]])
    assert np.all(np.diff(periods) > 0) and periods / step == pytest.approx(np.rint(periods / step))
    best = min(result["curve"], key=lambda point: point["cost_rate"])
    assert best == {field: result[field] for field in best}
    assert result["comparisons"][0]["cost_rate"] == pytest.approx(result["cost_rate"])
    assert result["simulation"]["duration"] / result["period"] == pytest.approx(
        9 // result["period"]
    )


@pytest.mark.parametrize(("low", "high", "best"), [(1, 5, 1), (0.01, 0.3, 0.3), (2, 2, 2)])
def test_an_end_of_the_range_is_warned_of(low, high, best):
    search = {"period_search": {"min": low, "max": high}}
    result = result_of(scenario_named("proof test, one valve") | search)
    assert result["period"] == best
    assert codes(result) == ["period_on_bound"] * (low < high)


def test_a_range_of_many_decades_takes_a_bounded_number_of_trials():
    tried = []
    best = PeriodSearch(min=1e-6, max=1e6).cheapest(lambda t: tried.append(t) or t / 7 + 7 / t)
    assert best == pytest.approx(7, rel=1e-3) and len(set(tried)) == len(tried) < 130


@pytest.mark.parametrize(
    ("changes", "pointer", "words"),
    [
        ({"inspection_cost": 1}, "/period_search", "downtime_cost_rate"),
        ({"downtime_cost_rate": 9}, "/period_search", "inspection_cost"),
        ({"failures": "noticed"}, "/period_search", "inspection_cost"),
        (PRICED | {"components": [PER_PERIOD]}, "/period_search", "given per period"),
        (PRICED | {"period": 1}, "/period", "not both"),
        (PRICED | {"period_search": {"min": 2, "max": 1}}, "/period_search/min", "above max"),
        (PRICED | {"period_search": RANGE | {"step": 10}}, "/period_search/step", "no multiple"),
    ],
)
def test_a_meaningless_search_is_refused_with_the_reason(changes, pointer, words):
    with pytest.raises(engine.InvalidInput) as refusal:
        engine.estimate(system(period_search=RANGE) | changes)
    (fault,) = refusal.value.errors
    assert fault.pointer == pointer and words in fault.detail


@pytest.mark.parametrize(
    ("changes", "path", "warned"),
    [({}, "/period", True), (PRICED, "/period", False), ({}, "/setup_cost", False)],
)
def test_a_sweep_over_the_period_warns_of_the_same(changes, path, warned):
    factor = {"name": "x", "paths": [path], "values": [0.5, 1]}
    result = result_of({"kind": "sweep", "base": system(**changes), "factors": [factor]})
    assert ("period_not_comparable" in codes(result)) == warned


def test_a_search_and_a_structure_can_be_swept():
    base = scenario_named("proof test, 1-of-2") | {"min_working": None}
    base["structure"] = {"of": [{"of": ["valve"], "min_working": 1}]}
    factor = {"name": "k", "paths": ["/structure/of/0/min_working"], "values": [1, 2]}
    study = engine.solve(
        {"kind": "sweep", "base": base, "factors": [factor], "outputs": ["/period"]}
    )
    parallel, series = (effect["mean"] for effect in study.result["effects"])
    assert parallel == pytest.approx(2.521, rel=1e-3) and series < 0.635
