"""Lives of thousands to billions of periods, which are not followed one period at a time."""

import numpy as np
import pytest
from scipy import optimize, stats

from engine.rules.pricing import unattended
from tests.engine.replacement.rules.comparing import compared
from tests.engine.replacement.rules.plain_rules import PlainRules
from tests.engine.replacement.systems import gamma_process, poisson, pump, system


def one_pump(rate):
    return system(pump(count=1, degradation=poisson(rate)), system_failure_cost=30)


def age_cost(rate, ages):
    alive = stats.poisson.cdf(4, rate * np.arange(ages.max() + 1))
    return (9 + 36 * (1 - alive[ages])) / np.cumsum(alive)[ages - 1]


def test_an_age_of_thousands_of_periods_is_the_very_best():
    ages = np.arange(1, 20_000)
    costs = age_cost(1e-3, ages)
    (comparison,) = compared(one_pump(1e-3), {"rule": "age_based"})
    assert comparison["parameters"] == {"age": {"pump": ages[costs.argmin()]}}
    assert comparison["cost_rate"] == pytest.approx(costs.min(), rel=1e-10)
    assert comparison["search"] == "exhaustive"


def test_an_age_of_millions_of_periods_matches_continuous_time_and_is_called_local():
    def cost(age):
        lived = age * stats.gamma.sf(age, 5) + 5 * stats.gamma.cdf(age, 6)
        return 1e-8 * (9 + 36 * stats.gamma.cdf(age, 5)) / lived

    best = optimize.minimize_scalar(cost, bounds=(1, 9))
    (comparison,) = compared(one_pump(1e-8), {"rule": "age_based"})
    assert comparison["cost_rate"] == pytest.approx(best.fun, rel=1e-6)
    assert comparison["parameters"]["age"]["pump"] == pytest.approx(best.x * 1e8, rel=1e-3)
    assert comparison["search"] == "local"


def test_a_block_interval_between_the_sampled_periods():
    every = 300_001
    failed = stats.poisson.sf(4, 1e-5 * np.arange(1, every + 1))
    (comparison,) = compared(one_pump(1e-5), {"rule": "block", "every": every})
    right = (9 + 6 * failed[-1] + 30 * failed.sum()) / every
    assert comparison["cost_rate"] == pytest.approx(right, rel=1e-7)


def test_the_longest_intervals_come_to_never():
    rules = [
        {"rule": rule, "every": every}
        for rule in ("block", "block_with_corrective")
        for every in (10**12, "never")
    ]
    costs = [item["cost_rate"] for item in compared(system(load_sharing=1), *rules)]
    assert costs[::2] == pytest.approx(costs[1::2], rel=1e-9)


def shared_load(speed):
    return system(
        pump(failure_level=3, degradation=poisson(speed)),
        pump(name="fan", count=1, cells=3, degradation=gamma_process(speed, 2)),
        min_working=2,
        load_sharing=0.8,
        system_failure_cost=100 * speed,
    )


@pytest.mark.parametrize("every", [100, 777, 9000])
def test_skipping_quiet_periods_leaves_a_block_cost_exact(every, monkeypatch):
    monkeypatch.setattr(unattended, "MATRIX_STATES", 0)
    (comparison,) = compared(shared_load(0.01), {"rule": "block", "every": every})
    figures = tuple(comparison[x] for x in ("cost_rate", "availability", "time_availability"))
    assert figures == pytest.approx(PlainRules(shared_load(0.01)).block(every), rel=1e-8)


@pytest.mark.parametrize("speed", [1e-2, 1e-7])
def test_skipping_quiet_periods_finds_the_interval_that_the_matrix_does(speed, monkeypatch):
    (by_matrix,) = compared(shared_load(speed), {"rule": "block"})
    monkeypatch.setattr(unattended, "MATRIX_STATES", 0)
    (by_skipping,) = compared(shared_load(speed), {"rule": "block"})
    assert by_skipping["cost_rate"] == pytest.approx(by_matrix["cost_rate"], rel=1e-7)
    assert by_skipping["parameters"] == pytest.approx(by_matrix["parameters"], rel=1e-3)
    assert by_skipping["standard_error"] == 0
