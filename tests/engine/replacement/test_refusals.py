"""Scenarios with no meaning, or too large to solve."""

import pytest

import engine
from tests.engine.replacement.systems import gamma_process, poisson, pump, system

WEAR = "/components/0/degradation"


def chain(*rows, **changes):
    wear = {"type": "markov_chain", "matrix": list(rows)}
    return system(pump(failure_level=None, degradation=wear), **changes)


def increments(*probabilities):
    return system(pump(degradation={"type": "increments", "probabilities": list(probabilities)}))


MEANINGLESS = [
    (chain([0.5, 0.4], [0, 1]), f"{WEAR}/matrix/0", "sums to 0.9"),
    (chain([0.5, 0.5], [0.1, 0.9]), f"{WEAR}/matrix/1/0", "improve"),
    (chain([0.5, 0.5, 0], [0, 1, 0], [0, 0, 1]), f"{WEAR}/matrix/1/1", "never leave"),
    (chain([0.5, 0.5], [1]), f"{WEAR}/matrix/1", "give 2"),
    (chain([0.5, 0.5], [0, 1], load_sharing=1), "/load_sharing", "per period"),
    (increments(1, 0), f"{WEAR}/probabilities/0", "never wears"),
    (increments(0.5, 0.6), f"{WEAR}/probabilities", "sums to 1.1"),
    (system(min_working=3), "/min_working", "number of units, 2"),
    (system(min_working=0), "/min_working", "at least 1"),
    (system(pump(), pump()), "/components/1/name", "used twice"),
    (system(pump(count=10**9)), "/components/0/count", "at most 1000"),
    (system(pump(failure_level=2.5)), "/components/0/failure_level", "whole number"),
    (system(pump(failure_level=None)), "/components/0/failure_level", "is required"),
    (system(pump(cells=30)), "/components/0/cells", "continuous wear"),
    (system(pump(corrective_cost=-1)), "/components/0/corrective_cost", "at least 0"),
    (system(pump(corective_cost=1)), "/components/0/corective_cost", "'corrective_cost'"),
    (system(setup_cost=True), "/setup_cost", "must be a number"),
    (system(setup_cost=float("nan")), "/setup_cost", "finite"),
    (system(pump(degradation=poisson(0))), f"{WEAR}/rate", "greater than 0"),
    (system(pump(degradation=poisson(1e-12))), WEAR, "period longer"),
    (system(pump(degradation={"type": "wiener"})), f"{WEAR}/type", "'gamma_process'"),
    (
        system(pump(degradation={**gamma_process(1, 1), "initial": 5})),
        "/components/0/failure_level",
        "above a new unit's level",
    ),
    (
        system(compare=[{"rule": "threshold", "threshold": {"pumps": 3}}]),
        "/compare/0/threshold/pumps",
        "'pump'",
    ),
]


@pytest.mark.parametrize(("scenario", "pointer", "words"), MEANINGLESS)
def test_the_field_and_the_remedy_are_named(scenario, pointer, words):
    with pytest.raises(engine.InvalidInput) as refusal:
        engine.solve(scenario)
    at, detail = refusal.value.errors[0]
    assert at == pointer
    assert words in detail


def different(count):
    pumps = (pump(name=f"{n}", count=1, degradation=poisson(0.5 + n / 100)) for n in range(count))
    return system(*pumps, min_working=count - 2)


def test_a_system_past_the_memory_limit_is_told_its_size_and_what_would_shrink_it():
    with pytest.raises(engine.TooLarge, match=r"362,797,056 states .* 4,096 MB .* `count`"):
        engine.solve(different(11))


@pytest.mark.parametrize("scenario", [different(200), system(pump(count=1000, failure_level=2000))])
def test_an_absurd_size_is_estimated_without_building_it(scenario):
    estimate = engine.estimate(scenario)
    assert not estimate["accepted"]
    assert estimate["states"] > 10**100


@pytest.mark.parametrize("scenario", [different(10), system(pump(count=60), min_working=55)])
def test_the_largest_promised_systems_fit_the_default_limit(scenario):
    assert engine.estimate(scenario)["accepted"]
