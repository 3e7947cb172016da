"""The lattice's figures against renewal theory for the gamma process itself."""

import numpy as np
import pytest
from scipy import special, stats

from tests.engine.replacement.rules.comparing import as_given, compared
from tests.engine.replacement.systems import gamma_process, pump, system

FAILURE_LEVEL = 2


def pumps(shape, scale, count=1, **changes):
    wear = gamma_process(shape, scale)
    return system(pump(count=count, failure_level=FAILURE_LEVEL, degradation=wear, **changes))


def mean_inspections_below(levels, shape, scale):
    periods = np.arange(1, (FAILURE_LEVEL / scale * 3 + 40) / shape)
    return special.gammainc(shape * periods, np.asarray(levels)[..., None] / scale).sum(axis=-1)


def true_threshold_cost(threshold, shape, scale, count, min_working):
    edges = np.linspace(0, threshold, 801)
    visits = mean_inspections_below(edges, shape, scale)
    levels = np.r_[0, (edges[1:] + edges[:-1]) / 2]
    fails = np.r_[1, np.diff(visits)] @ stats.gamma.sf(FAILURE_LEVEL - levels, shape, scale=scale)
    cycle = 1 + visits[-1]
    down = stats.binom.sf(count - min_working, count, fails / cycle)
    return count * (5 + 6 * fails) / cycle + 4 * (1 - (1 - 1 / cycle) ** count) + 300 * down


@pytest.mark.parametrize("shape", [0.03, 0.1, 0.3, 0.7, 1, 2, 5, 15, 50])
@pytest.mark.parametrize("life", [2, 7, 60, 1500])
def test_failure_based_cost_matches_renewal_theory(shape, life):
    scale = FAILURE_LEVEL / (life * shape)
    (comparison,) = compared(pumps(shape, scale), {"rule": "failure_based"})
    cycle = 1 + mean_inspections_below(FAILURE_LEVEL, shape, scale)
    assert comparison["cost_rate"] == pytest.approx((4 + 11 + 300) / cycle, rel=2e-3)


@pytest.mark.parametrize(
    ("shape", "scale", "count", "error"),
    [
        (1, 0.28, 1, 2e-4),
        (1, 0.28, 2, 2e-4),
        (0.1, 0.5, 1, 1e-3),
        (50, 0.004, 1, 5e-4),
        (1, 0.28, 5, 5e-3),
    ],
)
def test_a_given_threshold_costs_what_it_does_on_the_true_process(shape, scale, count, error):
    levels, min_working = [0.4, 1, 1.5, 1.7, 1.9], max(1, count - 1)
    rules = [{"rule": "threshold", "threshold": {"pump": level}} for level in levels]
    found = compared({**pumps(shape, scale, count), "min_working": min_working}, *rules)
    right = [true_threshold_cost(level, shape, scale, count, min_working) for level in levels]
    assert [item["cost_rate"] for item in found] == pytest.approx(right, rel=error)
    assert [item["parameters"]["threshold"]["pump"] for item in found] == levels


def test_given_opportunistic_levels_cost_what_they_do_on_the_true_process():
    upper, lower, random = 1.81, 0.93, np.random.default_rng(0)
    levels, totals = np.zeros((2, 40_000)), np.zeros(40_000)
    for period in range(300):
        # The chance of both failing, in place of the event, takes out most of the noise.
        cost = 300 * np.exp((levels - FAILURE_LEVEL) / 0.28).prod(axis=0)
        levels += random.exponential(0.28, levels.shape)
        visit = (levels >= upper).any(axis=0)
        replaced = visit & (levels >= lower)
        cost += 4 * visit + 5 * replaced.sum(axis=0) + 6 * (levels >= FAILURE_LEVEL).sum(axis=0)
        levels[replaced] = 0
        totals += cost * (period >= 50) / 250
    rule = {"threshold": {"pump": upper}, "opportunistic_threshold": {"pump": lower}}
    (comparison,) = compared(pumps(1, 0.28, 2), {"rule": "opportunistic_threshold", **rule})
    assert comparison["cost_rate"] == pytest.approx(totals.mean(), abs=4 * totals.std() / 200)


@pytest.mark.parametrize(
    "rule",
    [
        {"rule": "threshold"},
        {"rule": "opportunistic_threshold", "threshold": {"pump": 1.5}},
        {"rule": "opportunistic_threshold", "opportunistic_threshold": {"pump": 1.9}},
    ],
)
@pytest.mark.parametrize("lattice", [{}, {"cells": 9}], ids=["default", "given"])
def test_an_optimised_level_posted_back_costs_the_same(rule, lattice):
    scenario = pumps(1, 0.28, 2, **lattice)
    (optimised,) = compared(scenario, rule)
    (given,) = compared(scenario, as_given(optimised))
    assert given["cost_rate"] == pytest.approx(optimised["cost_rate"], rel=1e-9)


def test_equal_opportunistic_levels_are_the_plain_threshold():
    level = {"pump": 1.234}
    plain, opportunistic = compared(
        pumps(1, 0.28, 2),
        {"rule": "threshold", "threshold": level},
        {"rule": "opportunistic_threshold", "threshold": level, "opportunistic_threshold": level},
    )
    assert opportunistic["cost_rate"] == pytest.approx(plain["cost_rate"], rel=1e-12)


def test_on_given_cells_a_threshold_means_the_points_at_or_above_it():
    # The points lie 0.8 apart.
    rules = [{"rule": "threshold", "threshold": {"pump": x}} for x in (0.81, 1.6, 1.61, 2)]
    low, same, high, failed = (x["cost_rate"] for x in compared(pumps(1, 0.28, cells=3), *rules))
    assert low == same < high == failed
