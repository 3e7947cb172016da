"""Each rule, given and optimised, against its chain written out."""

import itertools
import math

import numpy as np
import pytest

import engine
from tests import reference
from tests.engine.replacement.rules.comparing import CLASSICAL, as_given, compared
from tests.engine.replacement.rules.plain_rules import PlainRules
from tests.engine.replacement.systems import poisson, pump, random_system, system

SEEDS = range(12)


def small_system(seed, most_states):
    return random_system(seed, load_sharing=seed % 3 == 0, most_states=most_states)


def assert_agrees(plain, comparison):
    cost, availability, time_availability = plain.figures(
        comparison["rule"], comparison["parameters"]
    )
    assert comparison["cost_rate"] == pytest.approx(cost, rel=1e-7), comparison
    assert comparison["availability"] == pytest.approx(availability, abs=1e-7), comparison
    assert comparison["time_availability"] == pytest.approx(time_availability, abs=1e-7), comparison
    assert comparison["standard_error"] == 0


def assert_cheapest(plain, comparison, candidates):
    least = min(plain.figures(comparison["rule"], candidate)[0] for candidate in candidates)
    assert comparison["cost_rate"] <= least * (1 + 1e-8), comparison
    assert comparison["search"] == "exhaustive"


def threshold_pairs(plain):
    return [
        {"threshold": upper, "opportunistic_threshold": lower}
        for upper, lower in itertools.product(plain.thresholds(), repeat=2)
        if all(lower[name] <= upper[name] for name in upper)
    ]


def age_maps(plain, ages):
    names = list(dict.fromkeys(plain.names))
    choices = itertools.product(ages, repeat=len(names))
    return [{"age": dict(zip(names, choice, strict=True))} for choice in choices]


@pytest.mark.parametrize("case", reference.cases("rules"))
def test_published_cases(case):
    reference.assert_holds(case, engine.solve(case["scenario"]).result)


@pytest.mark.parametrize("seed", SEEDS)
def test_given_parameters(seed):
    scenario, random = small_system(seed, 130), np.random.default_rng(seed)
    plain = PlainRules(scenario)
    rules = [{"rule": "failure_based"}]
    for every in (1, int(random.integers(2, 9)), 70, 700, "never"):
        rules += [{"rule": rule, "every": every} for rule in ("block", "block_with_corrective")]
    for pair in random.choice(threshold_pairs(plain), 4):
        rules.append({"rule": "threshold", "threshold": pair["threshold"]})
        rules.append({"rule": "opportunistic_threshold", **pair})
    rules += [{"rule": "age_based", **x} for x in random.choice(age_maps(plain, [2, "never"]), 2)]
    for comparison in compared(scenario, *rules):
        assert_agrees(plain, comparison)
        assert comparison["search"] == "given"


@pytest.mark.parametrize("seed", SEEDS)
def test_optimised_thresholds_and_blocks(seed):
    scenario = small_system(100 + seed, 50)
    plain = PlainRules(scenario)
    blocks = [{"every": every} for every in [*range(1, 40), 100, 300, "never"]]
    candidates = {
        "threshold": [{"threshold": levels} for levels in plain.thresholds()],
        "opportunistic_threshold": threshold_pairs(plain),
        "block": blocks,
        "block_with_corrective": blocks,
    }
    for comparison in compared(scenario, *({"rule": rule} for rule in candidates)):
        assert_agrees(plain, comparison)
        assert_cheapest(plain, comparison, candidates[comparison["rule"]])


@pytest.mark.parametrize("seed", SEEDS)
def test_optimised_ages(seed):
    scenario = small_system(200 + seed, 17)
    plain = PlainRules(scenario)
    (comparison,) = compared(scenario, {"rule": "age_based"})
    ages = comparison["parameters"]["age"]
    # Keeps the written-out chain small; a larger age must still beat all the small ones.
    if math.prod(ages[name] or 1 for name in plain.names) <= 150:
        assert_agrees(plain, comparison)
    oldest = 5 if len(plain.names) <= 2 else 3
    assert_cheapest(plain, comparison, age_maps(plain, [*range(1, oldest + 1), "never"]))


@pytest.mark.parametrize("seed", SEEDS)
def test_assumed_load_sharing(seed):
    scenario = random_system(300 + seed, load_sharing=True, most_states=70)
    believed = [0, 1.2, 0.5][seed % 3]
    if seed % 3 == 1:
        scenario["load_sharing"] = 0
    (comparison,) = compared(scenario, {"rule": "assumed_load_sharing", "load_sharing": believed})
    assert_agrees(PlainRules(scenario), comparison)


@pytest.mark.parametrize(
    "given",
    [
        {"threshold": {"a": 3}},
        {"opportunistic_threshold": {"b": 2, "a": None}},
        {"threshold": {"a": 2, "b": 3}},
        {"threshold": {"a": 4}, "opportunistic_threshold": {"a": 1, "b": 3}},
    ],
)
@pytest.mark.parametrize("rate", [0.7, 0.4], ids=["twins", "different"])
def test_only_what_is_left_out_is_optimised(given, rate):
    unit = {"count": 1, "failure_level": 4}
    scenario = system(pump(name="a", **unit), pump(name="b", degradation=poisson(rate), **unit))
    plain = PlainRules(scenario)

    def keeps_given(parameters):
        return all(
            level in (None, parameters[field][name])
            for field, levels in given.items()
            for name, level in levels.items()
        )

    (comparison,) = compared(scenario, {"rule": "opportunistic_threshold", **given})
    assert keeps_given(comparison["parameters"])
    assert_agrees(plain, comparison)
    assert_cheapest(plain, comparison, filter(keeps_given, threshold_pairs(plain)))


def steps(*probabilities):
    return {"type": "increments", "probabilities": list(probabilities)}


# Fails in its second or its fourth period.
_EVEN_LIVES = {
    "type": "markov_chain",
    "matrix": [[0, 1, 0, 0, 0], [0, 0, 0.6, 0, 0.4], [0, 0, 0, 1, 0], *[[0, 0, 0, 0, 1]] * 2],
}
IN_STEP = {
    "clockwork": [(steps(0, 1), 4), (steps(0, 1), 2)],
    "coprime clockwork": [(steps(0, 1), 3), (steps(0, 1), 2)],
    "cannot fail young": [(steps(0.3, 0.7), 4), (steps(0.5, 0.5), 3)],
    "two lengths of life": [(steps(0, 0.5, 0.5), 4), (steps(0, 0, 1), 4)],
    "even lives": [(_EVEN_LIVES, 4), (steps(0, 1), 4)],
    "one out of step": [(_EVEN_LIVES, 4), (poisson(0.3), 2)],
}


@pytest.mark.parametrize("wears", IN_STEP.values(), ids=IN_STEP)
def test_units_that_stay_in_step(wears):
    components = [
        pump(name=name, count=1, degradation=wear, failure_level=level, preventive_cost=cost)
        for (wear, level), name, cost in zip(wears, "ab", (5, 2), strict=True)
    ]
    scenario = system(*components, system_failure_cost=40, setup_cost=9)
    plain = PlainRules(scenario)
    blocks = [{"every": every} for every in [*range(1, 14), 1001, "never"]]
    candidates = {
        "threshold": [{"threshold": levels} for levels in plain.thresholds()],
        "opportunistic_threshold": threshold_pairs(plain),
        "age_based": age_maps(plain, [1, 2, 3, 4, 5, "never"]),
        "block": blocks,
        "block_with_corrective": blocks,
    }
    failure_based, *optimised = compared(scenario, *CLASSICAL)
    assert_agrees(plain, failure_based)
    for comparison in optimised:
        rule = comparison["rule"]
        assert_cheapest(plain, comparison, candidates[rule])
        given = [{"rule": rule, **parameters} for parameters in candidates[rule][-40:]]
        for other in [comparison, *compared(scenario, as_given(comparison), *given)]:
            assert_agrees(plain, other)
