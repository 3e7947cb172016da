"""Every registered family in every field that takes one, from very wide to very narrow."""

import math

import numpy as np
import pytest
from scipy import integrate

import engine
from tests.engine.families import MEMBERS, in_scipy, member
from tests.engine.program.programs import (
    codes,
    grid_costs,
    inspected,
    power_law,
    program,
    replaced,
    solve,
    wearing,
)
from tests.engine.program.test_evaluators import assert_matches_quadrature

every_member = pytest.mark.parametrize("family, narrowness", MEMBERS)


@every_member
def test_each_field_agrees_with_quadrature(family, narrowness):
    wear = power_law(family, narrowness, exponent=3)
    for component in (
        replaced(member(family, 100, narrowness), every=9),
        inspected(member(family, 50, narrowness), every=9),
        wearing("age_based", wear, every=9),
        wearing("control_limit", wear, control_limit=10.5),
    ):
        assert_matches_quadrature(component, 11)


@every_member
def test_no_interval_and_every_on_a_grid_is_cheaper(family, narrowness):
    intervals, everies = np.geomspace(2, 300, 60), [*range(1, 40), math.inf]
    for component in (
        replaced(member(family, 100, narrowness)),
        inspected(member(family, 50, narrowness)),
    ):
        best = solve(component, setup_cost=30, interval_search={"max": 300})["cost_rate"]
        on_grid = 30 / intervals + grid_costs(component, intervals, everies).min(axis=1)
        assert best <= on_grid.min() * (1 + 2e-7)


@pytest.mark.parametrize("shape", [1.001, 1.1, 2, 2.5])
@pytest.mark.parametrize("interval", [3, 400])
def test_a_heavy_tailed_life_left_to_fail(shape, interval):
    given = {"type": "loglogistic", "shape": shape, "scale": 100}
    life, terms = in_scipy(**given), 100_000
    hazard = -life.logsf(interval * np.arange(terms + 1))
    working, edge = np.exp(-hazard), interval * (terms - 0.5) / 100
    # Past the last term S is a short series in 1 / t^shape, and each repair is all but a failure.
    rest = sum((-1) ** (n + 1) * edge ** (1 - n * shape) / (n * shape - 1) for n in (1, 2, 3, 4))
    downs = working[:-1].sum() + 100 / interval * rest
    repairs = working[:-1] @ np.diff(hazard) + working[-1]
    result = solve(replaced(given, every="never"), interval=interval)
    row = result["components"][0]
    assert row["cycle_length"] == pytest.approx(downs * interval, rel=1e-7)
    assert row["cost_rate"] == pytest.approx((400 + 150 * repairs) / downs / interval, rel=1e-7)
    assert ("heavy_tail" in codes(result)) == (shape <= 2)


@pytest.mark.parametrize("shape", [1.001, 1.5, 2.5])
def test_a_heavy_tailed_delay_left_to_fail(shape):
    given = {"type": "loglogistic", "shape": shape, "scale": 100}
    result = solve(inspected(given, every="never"), interval=2)
    row, mean = result["components"][0], 70 + 100 * math.pi / shape / math.sin(math.pi / shape)
    # Failures fall evenly between two downs, and the hazard in the wait adds repairs.
    life = in_scipy(**given)
    hazard = integrate.quad(lambda p: life.pdf(life.isf(p)) / p, 0, 1)[0]
    assert row["cycle_length"] == pytest.approx(mean + 1, rel=1e-7)
    assert row["cost_rate"] * (mean + 1) == pytest.approx(400 + 150 * (1 + hazard), rel=1e-4)
    assert ("heavy_tail" in codes(result)) == (shape <= 2)


@pytest.mark.parametrize(
    "component, at, says",
    [
        (
            replaced({"type": "loglogistic", "shape": 1, "scale": 100}),
            "lifetime/shape",
            "no mean unless its shape is above 1: use a larger shape",
        ),
        (
            wearing("failure_based", power_law("gompertz", 20)),
            "degradation/rate",
            "A Gompertz rate needs an exponent above 1",
        ),
        (
            wearing("failure_based", power_law("loglogistic", 1, exponent=0.4)),
            "degradation/rate",
            "shape × exponent is 0.8",
        ),
    ],
)
def test_an_infinite_mean_life_is_refused_with_a_remedy(component, at, says):
    with pytest.raises(engine.InvalidInput) as refusal:
        engine.solve(program(component))
    ((pointer, detail),) = refusal.value.errors
    assert pointer == f"/components/0/{at}" and says in detail
