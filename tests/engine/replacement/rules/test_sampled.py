"""The simulations that stand in where a rule's joint chain is too large."""

import numpy as np
import pytest

from engine.rules.pricing import sampled, unattended
from engine.rules.pricing.sampled import SampledBlocks, SampledOpportunities
from engine.simulation import simulator
from engine.simulation.events import run_events
from tests.engine.replacement.rules.comparing import compared, lattice_system
from tests.engine.replacement.rules.plain_rules import PlainRules
from tests.engine.replacement.systems import poisson, pump, random_system, system


@pytest.fixture(autouse=True)
def short_runs(monkeypatch):
    monkeypatch.setattr(sampled, "_FINAL_WORK", 2e6)


def quietly(done):
    pass


def assert_honest(estimates, right):
    """The misses are as large as the standard errors say: no larger, and not far smaller."""
    costs, errors = np.transpose([(item.cost, item.standard_error) for item in estimates])
    misses = (costs - right) / (errors + 1e-9 * costs)
    assert np.abs(misses).max() < 4
    assert 0.5 < np.sqrt(np.mean(misses**2)) < 1.5
    assert np.median(errors / costs) < 0.01


def test_simulated_opportunistic_costs_have_honest_errors():
    estimates, right = [], []
    for seed in range(25):
        scenario, random = random_system(seed, most_states=70), np.random.default_rng(seed)
        plain = PlainRules(scenario)
        scales = dict(zip(plain.names, plain.model.levels, strict=True))
        pairs = [tuple(sorted(random.integers(1, len(x), size=2))[::-1]) for x in scales.values()]
        maps = [
            {name: scales[name][pair[side]] for name, pair in zip(scales, pairs, strict=True)}
            for side in (0, 1)
        ]
        cost, availability, _ = plain.opportunistic_threshold(*maps)
        estimates.append(
            SampledOpportunities(lattice_system(scenario), pairs).price(pairs, quietly)
        )
        right.append(cost * scenario["period"])
        assert estimates[-1].availability == pytest.approx(availability, abs=0.01)
    assert_honest(estimates, right)


def test_simulated_block_costs_have_honest_errors():
    estimates, right = [], []
    for seed in range(25):
        scenario, every = random_system(seed, load_sharing=True, most_states=70), 2 + seed % 7
        cost, availability, _ = PlainRules(scenario).block(every)
        estimates.append(SampledBlocks(lattice_system(scenario)).price(every, quietly))
        right.append(cost * scenario["period"])
        assert estimates[-1].availability == pytest.approx(availability, abs=0.01)
    assert_honest(estimates, right)


def test_the_warm_up_compiles_the_kernels_as_the_samplers_call_them():
    small = lattice_system(system(load_sharing=1))
    sampled.compile_kernels(small)
    compiled = list(run_events.signatures)
    SampledBlocks(small).price(3, quietly)
    SampledOpportunities(small, []).price([(3, 2)], quietly)
    assert run_events.signatures == compiled


def test_a_long_run_reports_progress_on_its_way(monkeypatch):
    monkeypatch.setattr(simulator, "_UNIT_EVENTS_PER_ROUND", 1000)
    fractions = []
    SampledOpportunities(lattice_system(system())).price([(3, 2)], fractions.append)
    assert len(fractions) > 2 * sampled._RUNS
    assert fractions == sorted(fractions)


def test_clockwork_is_not_passed_off_as_exact():
    wear = {"type": "increments", "probabilities": [0, 1]}
    scenario = system(pump(failure_level=40, degradation=wear))
    figures = SampledOpportunities(lattice_system(scenario), [(37, 9)]).price([(37, 9)], quietly)
    assert figures.cost == pytest.approx(14 / 37, abs=4 * figures.standard_error)


def test_common_random_numbers_resolve_a_small_difference(monkeypatch):
    monkeypatch.setattr(sampled, "_TRIAL_WORK", 1e5)
    scenario = system(pump(failure_level=30, degradation=poisson(2)))
    differences, costs = [], []
    for seed in range(1, 21):
        sampler = SampledOpportunities(lattice_system(scenario), [])
        one, other = (sampler._run([(24, lower)], seed, 4000)[0] for lower in (5, 6))
        differences.append(one - other)
        costs.append(one)
    # Independent runs would give the difference 1.4 times the spread of either.
    assert np.std(differences) < 0.7 * np.std(costs)


def test_a_block_search_falls_back_on_simulation_and_says_so(monkeypatch):
    scenario = system(pump(count=3, degradation=poisson(0.2)), load_sharing=1, min_working=2)
    (exact,) = compared(scenario, {"rule": "block"})
    for limit, value in [("MATRIX_STATES", 0), ("_WORK", 0), ("_LEAST_SWEEPS", 2)]:
        monkeypatch.setattr(unattended, limit, value)
    (found,) = compared(scenario, {"rule": "block"})
    right, *_ = PlainRules(scenario).block(**found["parameters"])
    assert (exact["search"], found["search"]) == ("exhaustive", "local")
    assert found["cost_rate"] == pytest.approx(right, abs=4 * found["standard_error"])
    assert right == pytest.approx(exact["cost_rate"], rel=0.02)


def test_identical_units_with_many_different_levels_are_simulated_in_any_order():
    pairs = [(upper, lower) for upper in range(2, 6) for lower in range(1, upper + 1)]
    names = [f"pump {number}" for number in range(len(pairs))]
    rule = {
        "rule": "opportunistic_threshold",
        "threshold": {name: pair[0] for name, pair in zip(names, pairs, strict=True)},
        "opportunistic_threshold": {name: pair[1] for name, pair in zip(names, pairs, strict=True)},
    }
    (listed,), (backwards,) = (
        compared(system(*(pump(name=name, count=1) for name in order), min_working=12), rule)
        for order in (names, names[::-1])
    )
    assert 0 < listed["standard_error"] < 0.01 * listed["cost_rate"]
    assert listed == backwards


@pytest.mark.parametrize("downtime_cost_rate", [0, 200])
def test_samplers_follow_blocks_and_time_down(downtime_cost_rate):
    entries = [
        pump(name=name, count=1, failure_level=3, preventive_cost=c)
        for name, c in zip("abc", (9, 1, 5), strict=True)
    ]
    structure = {"min_working": 1, "of": [{"of": ["a", "b"]}, "c"]}
    scenario = system(
        *entries,
        min_working=None,
        structure=structure,
        inspection_cost=2,
        downtime_cost_rate=downtime_cost_rate,
    )
    plain, sampled_system = PlainRules(scenario), lattice_system(scenario)
    cost, _, time_up = plain.opportunistic_threshold(*(dict.fromkeys("abc", x) for x in (3, 2)))
    pairs = ((3, 2),) * 3
    found = SampledOpportunities(sampled_system, pairs).price(pairs, quietly)
    assert found.cost == pytest.approx(cost, abs=4 * found.standard_error)
    assert 1 - found.time_availability == pytest.approx(1 - time_up, rel=0.03)
    if not downtime_cost_rate:
        found = SampledBlocks(sampled_system).price(3, quietly)
        assert found.cost == pytest.approx(plain.block(3)[0], abs=4 * found.standard_error)
