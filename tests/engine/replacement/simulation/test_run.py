"""The simulation of the optimal policy against the solver, and against closed forms."""

import numpy as np
import pytest
from scipy import stats

import engine
from engine.core import threads
from engine.simulation import simulator
from tests.engine.replacement.systems import gamma_process, poisson, pump, random_system, system

LONG_RUN = {"horizon": 12_000, "warm_up": 400, "replications": 120}


def simulated(scenario, **simulate):
    return engine.solve({**scenario, "simulate": simulate}).result["simulation"]


def miss(scenario, **changes):
    """The simulation less the exact cost in standard errors, and the relative standard error."""
    result = engine.solve({**scenario, "simulate": LONG_RUN | changes}).result
    cost, error = result["simulation"]["cost_rate"], result["simulation"]["standard_error"]
    return (cost - result["cost_rate"]) / (error + 1e-9 * cost), error / cost


def continuous(**distribution):
    wear = {"type": "continuous_increments", "distribution": distribution, "initial": 1}
    return pump(failure_level=3, cells=100, degradation=wear)


GRADES = pump(
    name="deck",
    failure_level=None,
    degradation={
        "type": "markov_chain",
        "first_grade": 1,
        "matrix": [[0.6, 0.3, 0.1, 0], [0, 0, 0.9, 0.1], [0, 0, 0.7, 0.3], [0, 0, 0, 1]],
    },
)
STEPS = pump(degradation={"type": "increments", "probabilities": [0.5, 0.3, 0, 0.1, 0, 0, 0.1]})
GAMMA = pump(failure_level=2, degradation=gamma_process(1, 0.28))
SYSTEMS = {
    "poisson": system(period=0.5),
    "increments": system(STEPS),
    "markov_chain": system(GRADES),
    "gamma_process": system(GAMMA),
    "weibull": system(continuous(type="weibull", shape=1.7, scale=0.3)),
    "gamma": system(continuous(type="gamma", shape=2, scale=0.15)),
    "exponential": system(continuous(type="exponential", mean=0.3)),
    "lognormal": system(continuous(type="lognormal", mu=-1.5, sigma=0.7)),
    "shared poisson": system(pump(count=4), min_working=2, load_sharing=0.7, rated_at_working=3),
    "shared gamma": system({**GAMMA, "cells": 100}, load_sharing=0.3, period=1.5),
    "mixed": system(STEPS, GRADES, {**GAMMA, "name": "fan", "count": 1}, min_working=4),
    "more units than levels": system(pump(count=12, failure_level=3), min_working=8),
    "equal entries": system(pump(), GRADES, pump(name="twin", count=1), min_working=3),
}


@pytest.mark.parametrize("scenario", SYSTEMS.values(), ids=SYSTEMS)
def test_agrees_with_the_optimum_under_each_kind_of_wear(scenario):
    errors, precision = miss(scenario)
    assert abs(errors) < 3.5
    assert precision < 0.004


def test_the_standard_error_is_honest_on_random_systems():
    wears = ("poisson", "increments", "markov_chain")
    misses = np.array([miss(random_system(seed, wears), horizon=2000)[0] for seed in range(30)])
    assert np.abs(misses).max() < 3.5
    assert 0.5 < np.sqrt(np.mean(misses**2)) < 1.4


def test_percentiles_match_the_binomial_count_of_failures():
    memoryless = system(pump(count=1, failure_level=1, degradation=poisson(0.1)), period=2)
    simulation = simulated(memoryless, horizon=200, replications=20_000)
    failures = stats.binom(100, 1 - np.exp(-0.2))
    total = simulation["total_cost"]
    assert [total[p] for p in ("p05", "p50", "p95")] == list(315 * failures.ppf([0.05, 0.5, 0.95]))
    error = 315 * failures.std() / np.sqrt(20_000)
    assert total["mean"] == pytest.approx(315 * failures.mean(), abs=4 * error)
    assert simulation["cost_rate"] == pytest.approx(total["mean"] / 200)
    assert simulation["standard_error"] == pytest.approx(error / 200, rel=0.03)


@pytest.mark.parametrize(
    ("warm_up", "horizon", "visits"), [(0, 0.2, 0), (0, 0.3, 1), (0.3, 0.29, 0), (0.25, 0.65, 3)]
)
def test_the_horizon_holds_the_inspections_after_the_warm_up(warm_up, horizon, visits):
    clockwork = pump(failure_level=4, degradation={"type": "increments", "probabilities": [0, 1]})
    scenario = system(clockwork, min_working=2, period=0.1)
    simulation = simulated(scenario, warm_up=warm_up, horizon=horizon)
    assert set(simulation["total_cost"].values()) == {14 * visits}


@pytest.mark.parametrize(
    ("warm_up", "horizon", "duration"), [(3000, 59, 30), (3001, 59, 60), (3000, 30, 30)]
)
def test_the_rate_is_over_the_time_that_was_simulated(warm_up, horizon, duration):
    scenario = system(pump(degradation=poisson(0.7 / 30)), period=30)
    simulation = simulated(scenario, warm_up=warm_up, horizon=horizon, replications=20_000)
    assert simulation["duration"] == duration
    assert simulation["cost_rate"] == pytest.approx(
        3.4245522 / 30, abs=4 * simulation["standard_error"]
    )
    assert simulation["standard_error"] < 0.005


def test_spending_is_apart_from_the_losses_of_system_failures():
    memoryless = system(pump(count=1, failure_level=1, degradation=poisson(0.1)), period=2)
    simulation = simulated(memoryless, horizon=200, replications=20_000)
    failures = stats.binom(100, 1 - np.exp(-0.2))
    assert simulation["spend"]["p95"] == 15 * failures.ppf(0.95)
    assert simulation["loss"] == pytest.approx(300 * failures.mean(), rel=0.01)
    total = simulation["spend"]["mean"] + simulation["loss"]
    assert simulation["total_cost"]["mean"] == pytest.approx(total)


def test_a_horizon_below_one_period_is_invalid_and_not_too_large():
    for ask in (engine.solve, engine.estimate):
        with pytest.raises(engine.InvalidInput) as refusal:
            ask(system(period=30, simulate={"horizon": 29}))
        assert not isinstance(refusal.value, engine.TooLarge)
        assert refusal.value.errors[0].pointer == "/simulate/horizon"


def test_the_seed_alone_decides_the_figures(monkeypatch):
    asked = {"horizon": 300, "replications": 45}
    first = simulated(system(), **asked, seed=7)
    assert simulated(system(), **asked, seed=8) != first
    monkeypatch.setattr(threads, "_thread_count", lambda: 1)
    monkeypatch.setattr(simulator, "_UNIT_EVENTS_PER_ROUND", 1000)
    assert simulated(system(), **asked, seed=7) == first


def test_a_long_simulation_reports_progress_and_can_be_stopped():
    fractions = []

    def cancel(fraction, message):
        if message.startswith("Simulating"):
            fractions.append(fraction)
        if len(fractions) == 2:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        engine.solve(system(simulate={"horizon": 1e9, "replications": 2}), progress=cancel)
    assert fractions[0] < fractions[1]


@pytest.mark.parametrize(
    ("simulate", "words"),
    [
        ({"horizon": 0.5}, "shorter than the period"),
        ({"horizon": 1e9}, "fewer replications"),
        ({"horizon": 10, "replications": 1}, "2"),
        ({}, "required"),
    ],
)
def test_a_simulation_that_cannot_be_run_is_refused(simulate, words):
    with pytest.raises(engine.InvalidInput) as refusal:
        engine.solve(system(simulate=simulate))
    (error,) = refusal.value.errors
    assert error.pointer.startswith("/simulate")
    assert words in error.detail
