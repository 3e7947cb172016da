"""Searches that cannot try everything, and long comparisons as a job sees them."""

import itertools

import numpy as np
import pytest

import engine
from engine.rules.pricing import independent, joint, opportunistic_search, sampled
from tests.engine.replacement.rules.comparing import CLASSICAL, SEARCHED, compared, solved
from tests.engine.replacement.rules.plain_rules import PlainRules
from tests.engine.replacement.systems import poisson, pump, system

EVERY_RULE = [*CLASSICAL, {"rule": "assumed_load_sharing", "load_sharing": 0}]
STATION = system(pump(count=20), min_working=17)


def different_pumps(count, levels=5):
    components = [
        pump(name=f"p{i}", count=1, failure_level=levels, degradation=poisson(0.4 + 0.2 * i))
        for i in range(count)
    ]
    return system(*components, min_working=count - 1)


@pytest.mark.parametrize(
    ("rule", "field", "most"), [("threshold",) * 2 + (5,), ("age_based", "age", 7)]
)
def test_a_proof_by_bounds_agrees_with_trying_everything(rule, field, most):
    scenario = different_pumps(3)
    (found,) = compared(scenario, {"rule": rule})
    choices = itertools.product(range(1, most + 1), repeat=3)
    given = [{"rule": rule, field: dict(zip(["p0", "p1", "p2"], x, strict=True))} for x in choices]
    tried = [x for at in range(0, len(given), 50) for x in compared(scenario, *given[at : at + 50])]
    best = min(tried, key=lambda item: item["cost_rate"])
    assert (found["parameters"], found["search"]) == (best["parameters"], "exhaustive")


def test_a_proof_that_runs_out_is_called_local(monkeypatch):
    (proven,) = compared(different_pumps(5), {"rule": "age_based"})
    monkeypatch.setattr(independent, "_PROOF_WORK", 1)
    (unproven,) = compared(different_pumps(5), {"rule": "age_based"})
    assert (proven["search"], unproven["search"]) == ("exhaustive", "local")
    assert unproven["cost_rate"] == pytest.approx(proven["cost_rate"], rel=1e-3)


@pytest.mark.parametrize("descent_work", [3e10, 0], ids=["on exact costs", "on simulated costs"])
def test_a_descent_comes_close_and_reports_an_exact_cost(descent_work, monkeypatch):
    scenario, rule = different_pumps(2, levels=6), {"rule": "opportunistic_threshold"}
    (best,) = compared(scenario, rule)
    monkeypatch.setattr(opportunistic_search, "_EXHAUSTIVE_WORK", 0)
    monkeypatch.setattr(opportunistic_search, "_DESCENT_WORK", descent_work)
    (found,) = compared(scenario, rule)
    right, *_ = PlainRules(scenario).opportunistic_threshold(**found["parameters"])
    assert (best["search"], found["search"], found["standard_error"]) == ("exhaustive", "local", 0)
    assert found["cost_rate"] == pytest.approx(right, rel=1e-8)
    assert right == pytest.approx(best["cost_rate"], rel=0.005)


def test_a_search_whose_chains_settle_slowly_stops_and_is_called_local(monkeypatch):
    scenario, rule = different_pumps(2, levels=3), {"rule": "opportunistic_threshold"}
    monkeypatch.setattr(opportunistic_search, "_OVERRUN", 1e-4)
    (found,) = compared(scenario, rule)
    right, *_ = PlainRules(scenario).opportunistic_threshold(**found["parameters"])
    assert (found["cost_rate"], found["search"]) == (pytest.approx(right, rel=1e-8), "local")


def test_a_chain_that_does_not_settle_is_simulated(monkeypatch):
    def fail(*arguments):
        raise engine.SolveFailed

    monkeypatch.setattr(joint, "long_run", fail)
    monkeypatch.setattr(sampled, "_FINAL_WORK", 2e6)
    levels = {"threshold": {"pump": 3}, "opportunistic_threshold": {"pump": 2}}
    (found,) = compared(system(), {"rule": "opportunistic_threshold", **levels})
    right, *_ = PlainRules(system()).opportunistic_threshold(**levels)
    assert found["standard_error"] > 0
    assert found["cost_rate"] == pytest.approx(right, abs=4 * found["standard_error"])


def test_every_rule_on_17_out_of_20_is_exact_and_shows_progress():
    scenario, seen = {**STATION, "load_sharing": 0.2}, []
    assert engine.estimate({**scenario, "compare": EVERY_RULE})["accepted"]
    result = solved(scenario, *EVERY_RULE, progress=lambda *report: seen.append(report))
    fractions, messages = zip(*seen, strict=True)
    assert np.diff(fractions).min() > -1e-12
    assert fractions[-1] <= 1
    for item in result["comparisons"]:
        assert item["search"] == ("exhaustive" if item["rule"] in SEARCHED else "given")
        assert item["standard_error"] == 0
        assert item["extra_cost"] > 0
        assert any(message.endswith(item["rule"]) for message in messages)


@pytest.mark.parametrize("rule", EVERY_RULE[1:], ids=lambda rule: rule["rule"])
def test_each_rule_can_be_stopped_in_mid_work(rule):
    calls = itertools.count()

    def cancel(fraction, message):
        if next(calls) == 2:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        compared(STATION, rule, progress=cancel)


def test_the_estimate_counts_the_rules_memory():
    twins = system(*(pump(name=f"p{i}", count=1) for i in range(8)))
    plain = engine.estimate(twins)["memory_mb"]
    # Given levels of their own, the units have 1.7 million states in place of 1,287.
    assert engine.estimate({**twins, "compare": CLASSICAL})["memory_mb"] > plain + 50
