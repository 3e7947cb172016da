"""Each policy's cycle, against independent quadrature and closed forms."""

import math

import numpy as np
import pytest
from scipy import special

from tests.engine.program import by_quadrature
from tests.engine.program.programs import (
    PAIRINGS,
    codes,
    gamma_process,
    inspected,
    law,
    power_law,
    random_component,
    replaced,
    solve,
    wearing,
    wiener,
)


def assert_matches_quadrature(component, interval):
    row = solve(component, interval=interval)["components"][0]
    right = by_quadrature.cycle(component, interval)
    assert row["cycle_length"] == pytest.approx(right.downs * interval, rel=1e-6)
    assert row["failure_probability"] == pytest.approx(right.failed, rel=1e-6, abs=1e-12)
    assert row["cost_rate"] == pytest.approx(right.cost / right.downs / interval, rel=1e-6)


@pytest.mark.parametrize("name", PAIRINGS)
@pytest.mark.slow
def test_every_pairing(name):
    assert_matches_quadrature(PAIRINGS[name], 25)


@pytest.mark.parametrize("seed", range(60))
def test_random_components(seed):
    rng = np.random.default_rng(seed)
    component = random_component(rng, offsets=False)
    if component["policy"] == "control_limit":
        component["control_limit"] = rng.uniform(2.5, 11.9)
    elif component["policy"] != "failure_based":
        component["every"] = int(rng.integers(1, 12))
    assert_matches_quadrature(component, math.exp(rng.uniform(math.log(5), math.log(150))))


@pytest.mark.parametrize(
    "component",
    [
        replaced(law("weibull", 100, 0.6), every="never"),
        replaced(law("lognormal", 100, 1), every="never"),
        replaced(law("gamma", 100, 0.5), every=700),
        inspected(law("weibull", 50, 0.8), every="never"),
        inspected(law("lognormal", 50), every=41),
        wearing("age_based", power_law(), every=37),
        wearing("control_limit", power_law(), control_limit=11.97),
        wearing("control_limit", gamma_process(40), control_limit=11.8),
        wearing("control_limit", wiener(40), control_limit=11.8),
    ],
)
def test_cycles_of_many_downs(component):
    assert_matches_quadrature(component, 3 if component["policy"] != "periodic_inspection" else 8)


@pytest.mark.parametrize(
    "family, shape, exponent",
    [("weibull", 4, 0.33), ("weibull", 1.1, 1), ("gamma", 1.5, 0.6), ("exponential", 1, 1.5)],
)
@pytest.mark.parametrize("decision", [{"control_limit": 10}, {}], ids=["limit", "failure"])
def test_heavy_tails(family, shape, exponent, decision):
    policy = "control_limit" if decision else "failure_based"
    component = wearing(policy, power_law(family, shape, exponent), **decision)
    assert_matches_quadrature(component, 20)
    assert "heavy_tail" in codes(solve(component, interval=20))


def test_a_cycle_that_is_cut_short_has_no_heavy_tail():
    component = wearing("age_based", power_law(shape=1.3), every=4)
    assert "heavy_tail" not in codes(solve(component, interval=20))


@pytest.mark.parametrize("interval", [1e-4, 1, 100, 1e4])
def test_a_constant_hazard_left_to_fail(interval):
    row = solve(replaced(law("exponential", 100), every="never"), interval=interval)["components"][
        0
    ]
    failing = -math.expm1(-interval / 100)
    assert row["cost_rate"] == pytest.approx(150 / 100 + 400 * failing / interval, rel=1e-8)


@pytest.mark.parametrize("shape", [0.05, 50, 5000])
def test_extreme_weibull_shapes(shape):
    hazard = 0.9995**shape
    row = solve(replaced(law("weibull", 100, shape), every=1), interval=99.95)["components"][0]
    cost = 100 - 300 * math.expm1(-hazard) + 150 * hazard
    assert row["cost_rate"] == pytest.approx(cost / 99.95, rel=1e-9)


@pytest.mark.parametrize(
    "wear",
    [power_law(shape=1e5), power_law("lognormal", 1e5), gamma_process(1e5), wiener(1e9)],
)
def test_wear_that_is_all_but_certain(wear):
    # The limit is passed at 95 and the unit fails at 100, so it runs failed until 120.
    row = solve(wearing("control_limit", wear, control_limit=11.5), interval=30)["components"][0]
    assert row["cost_rate"] == pytest.approx((400 + 20 * 20) / 120, rel=2e-5)


@pytest.mark.parametrize(
    "wear", [power_law(), gamma_process(), wiener(), PAIRINGS["age, gamma offset"]["degradation"]]
)
def test_a_limit_at_the_failure_level_is_failure_based(wear):
    limited, left = solve(
        wearing("control_limit", wear, control_limit=12),
        wearing("failure_based", wear),
        interval=25,
    )["components"]
    assert limited["cost_rate"] == pytest.approx(left["cost_rate"], rel=1e-7)


@pytest.mark.parametrize(
    "component, mean",
    [
        (replaced(law("weibull", 100, 2)), 100 * special.gamma(1.5)),
        (inspected(law("gamma", 50)), 120),
        (wearing("failure_based", wiener()), 100),
        (wearing("failure_based", gamma_process(12)), 100 * 12.5 / 12),
        (wearing("failure_based", power_law(shape=4)), 100 * special.gamma(0.75)),
        (
            wearing("failure_based", power_law(shape=4, offset=law("exponential", 5))),
            100 * special.gamma(0.75) * (1 + math.expm1(-2) / 2),
        ),
    ],
)
def test_mean_lives(component, mean):
    row = solve(component, interval=25)["components"][0]
    assert row["mean_life"] == pytest.approx(mean, rel=1e-6)
