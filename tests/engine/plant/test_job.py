"""Rules, decisions, forecasts, seeds, progress and sweeps of a plant."""

import itertools

import numpy as np
import pytest
from scipy import stats

import engine
from app.reports import render_report
from engine.core import threads
from engine.jobs.plant.planner import Planner
from engine.jobs.plant.rules import PlantFailureRule
from tests.app.reports.pages import solve
from tests.engine.plant.joint import JointPlant
from tests.engine.plant.plants import RULES, planned, plant, system, unit

MACHINES = system(unit(failure_level=3, rate=0.3), name="machine", count=3, system_failure_cost=20)
SMALL = plant(25, MACHINES)
TREAD = {"type": "gamma_process", "shape_rate": 2, "scale": 0.5, "initial": 9, "falls": True}
AGES = {"type": "lifetime", "distribution": {"type": "weibull", "shape": 3, "scale": 9}}
# The hall is split into its units, and the tyres need the true process.
LARGE = plant(
    30,
    system(unit(count=9), unit("fan", 0.4, count=6), name="hall", min_working=12, setup_cost=2),
    system(unit("tyre", failure_level=2, degradation=TREAD), name="cart", count=2),
    system(unit("belt", failure_level=None, degradation=AGES), name="lift"),
)


def reading(pumps=(0,) * 9, tyres=(9, 9), belt=0):
    hall = [{"pump": list(pumps), "fan": [0] * 6}]
    return {"hall": hall, "cart": [{"tyre": [at]} for at in tyres], "lift": [{"belt": [belt]}]}


@pytest.fixture(scope="module")
def large():
    start = reading(pumps=[5, 5, 5, 5, 0, 0, 0, 0, 0], belt="failed")
    forecast = {"horizon": 410, "step": 10, "replications": 100, "start": start}
    return engine.solve(LARGE | {"simulate": forecast, "compare": RULES})


def by_levels(upper, lower):
    def decide(readings):
        for levels in ([own["pump"][0] for own in each["machine"]] for each in readings):
            flags = [max(levels) >= upper and level >= lower for level in levels]
            cost = sum(5 + 6 * (level == 3) for level in itertools.compress(levels, flags))
            replace = {"machine": [{"pump": [flag]} for flag in flags]}
            yield {"visit": any(flags), "replace": replace, "cost_now": cost + 25 * any(flags)}

    return decide


def periodic_cost(every):
    """With the best level from which to replace at each visit."""
    (machine, *_), costs = JointPlant(SMALL).systems, []
    powers = [np.linalg.matrix_power(machine.wear, n) for n in range(1, every + 1)]
    for level in 1, 2, 3:
        after = np.where(np.arange(4) >= level, 0, np.arange(4))
        found = np.linalg.matrix_power(powers[-1][after], 200)[0]
        paid = found @ ([0, 5, 5, 11] * (after != np.arange(4)))
        lost = 20 * sum(found @ power[after, -1] for power in powers)
        costs.append((3 * (paid + lost) + 25 * (1 - found[:level].sum() ** 3)) / every)
    return min(costs)


@pytest.mark.slow
def test_the_rules_are_tuned_to_their_best_and_priced_truly():
    given = {"rule": "threshold", "threshold": {"machine": {"pump": 1}}}
    asked = [*RULES, given, {"rule": "periodic", "every": 5}]
    result, joint = engine.solve(SMALL | {"compare": asked}).result, JointPlant(SMALL)
    costs = {
        (upper, lower): joint.cost_of(by_levels(upper, lower))
        for lower, upper in itertools.combinations_with_replacement((1, 2, 3), 2)
    }
    threshold, pair = min((1, 2, 3), key=lambda at: costs[at, at]), min(costs, key=costs.get)
    every = min(range(1, 12), key=periodic_cost)
    right = [costs[3, 3], costs[threshold, threshold], costs[pair], periodic_cost(every)]
    right += [costs[1, 1], periodic_cost(5)]
    for rule, cost in zip(result["comparisons"], right, strict=True):
        assert abs(rule["cost_rate"] - cost) <= 4 * rule["standard_error"], rule
        assert rule["extra_cost"] == pytest.approx(rule["cost_rate"] / result["cost_rate"] - 1)
    levels = [{"machine": {"pump": at}} for at in pair]
    assert [*result["comparisons"][2]["parameters"].values()] == levels
    assert result["comparisons"][3]["parameters"] == {"every": every}


@pytest.mark.slow
def test_the_periodic_rule_finds_the_narrow_best_interval_of_regular_wear():
    wear = {"type": "lifetime", "distribution": {"type": "weibull", "shape": 10, "scale": 14}}
    lamps = unit(count=12, failure_level=None, degradation=wear)
    halls = system(lamps, count=4, min_working=9, system_failure_cost=400)
    (rule,) = engine.solve(plant(1500, halls, compare=RULES[3:])).result["comparisons"]
    # That of replacing every lamp at each 11th inspection.
    failed = 1 - np.exp(-((np.arange(1, 12) / 14) ** 10))
    block = (1500 + 48 * (5 + 6 * failed[-1]) + 4 * 400 * stats.binom.sf(3, 12, failed).sum()) / 11
    assert rule["parameters"] == {"every": 11}
    assert rule["cost_rate"] == pytest.approx(block, rel=0.01)


def test_a_periodic_rule_that_wins_is_told_of_though_nobody_asked(monkeypatch):
    def waits_for_failures(planner, _):
        return planner.rule(PlantFailureRule(rule="failure_based")).candidate

    monkeypatch.setattr(Planner, "policy", waits_for_failures)
    result = engine.solve(plant(25, MACHINES | {"count": 40})).result
    (warning,) = result["warnings"]
    assert warning["code"] == "rule_cheaper" and "Visit every " in warning["message"]
    assert result["comparisons"] == []


def test_no_rule_is_cheaper_than_the_policy(large):
    for rule in large.result["comparisons"]:
        noise = np.hypot(rule["standard_error"], large.result["standard_error"])
        assert rule["cost_rate"] > large.result["cost_rate"] - 3 * noise


def test_a_forecast_starts_from_today_and_settles_at_the_long_run_cost(large):
    first, *later = large.result["simulation"]["steps"]
    assert first["spend"]["p05"] >= 30 + 2 + 11 and first["corrective_count"] >= 2
    rates = [(step["spend"]["mean"] + step["loss"]) / 10 for step in later]
    noise = np.std(rates) / np.sqrt(len(rates))
    assert abs(np.mean(rates) - large.result["cost_rate"]) < 4 * noise


def test_decisions_say_how_near_a_visit_is_and_what_one_would_replace(large):
    new, worn, down = large.decide(
        [reading(), reading(tyres=(9, 4.6)), reading([5] * 4 + [0] * 5, (1.5, 9), "failed")]
    )
    assert (new["visit"], new["urgency"], new["cost_now"]) == (False, 0, 0)
    assert 0 < worn["urgency"] < 1 <= down["urgency"] and not worn["visit"]
    assert worn["replace"]["cart"] == [{"tyre": [False]}] * 2
    assert worn["replace_if_visiting"]["cart"] == [{"tyre": [False]}, {"tyre": [True]}]
    assert down["visit"] and down["replace"] == down["replace_if_visiting"]
    pumps = sum(down["replace"]["hall"][0]["pump"])
    assert pumps >= 1 and down["cost_now"] == 30 + 2 + 11 * (pumps + 2)


def test_the_rows_agree_with_the_decisions(large):
    row = next(row for row in large.policy() if row["component"] == "tyre")
    for edge, field in ("replace_from", "replace_if_visiting"), ("visit_from", "replace"):
        sides = large.decide([reading(tyres=(row[edge] + gap, 9)) for gap in (1e-6, -1e-6)])
        assert [side[field]["cart"][0]["tyre"] for side in sides] == [[False], [True]]


@pytest.mark.parametrize(
    "change, at",
    [
        ({"kart": []}, "/readings/0/kart"),
        ({"cart": [{"tyre": [9]}]}, "/readings/0/cart"),
        ({"lift": [{"belt": [-1]}]}, "/readings/0/lift/0/belt/0"),
    ],
)
def test_a_reading_that_does_not_fit_is_refused(large, change, at):
    with pytest.raises(engine.InvalidInput) as refusal:
        large.decide([reading() | change])
    assert [fault.pointer for fault in refusal.value.errors] == [at]


def test_a_seed_gives_one_result_on_any_number_of_cores_whatever_is_compared(monkeypatch):
    scenario = plant(25, MACHINES, LARGE["systems"][1], simulate={"horizon": 20})
    monkeypatch.setattr(threads, "_thread_count", lambda: 1)
    alone = engine.solve(scenario).result
    monkeypatch.setattr(threads, "_thread_count", lambda: 3)
    assert engine.solve(scenario | {"compare": RULES[:1]}).result | {"comparisons": []} == alone


def test_another_seed_draws_other_numbers():
    one, other = (engine.solve(SMALL | {"seed": seed}).result["visit_rate"] for seed in (0, 1))
    assert one != other and one == pytest.approx(other, rel=0.02)


def test_progress_rises_and_can_stop_the_solve():
    seen = []

    def progress(done, message):
        seen.append(done)
        if done > 0.2:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        engine.solve(LARGE, progress=progress)
    assert seen == sorted(seen) and len(seen) > 20


def test_a_plant_can_be_swept():
    factor = {"name": "loss", "paths": ["/systems/*/system_failure_cost"], "values": [20, 60]}
    study = {"kind": "sweep", "base": SMALL, "factors": [factor]}
    job = solve(study | {"outputs": ["/cost_rate", "/systems/0/cost_rate"]})[2]
    low, high = (case.model_dump() for case in job.cases())
    assert "Cost of “machine”" in render_report(job)
    assert low["result"]["cost_rate"] == pytest.approx(JointPlant(SMALL).least_cost(), rel=1e-5)
    assert high["result"]["cost_rate"] > low["result"]["cost_rate"]


@pytest.mark.slow
def test_urgency_keeps_rising_where_worn_units_call_less_than_new_ones():
    wear = {"type": "gamma_process", "shape_rate": 2, "scale": 0.15}
    costs = {"preventive_cost": 3000, "corrective_cost": 5000}
    wheelsets = {"name": "wheelset", "count": 6, "failure_level": 10, "degradation": wear} | costs
    tram = {"name": "tram", "min_working": 6, "system_failure_cost": 20_000}
    solution = planned(plant(2500, tram | {"components": [wheelsets]}))
    readings = [{"tram": [{"wheelset": [worn] * 6}]} for worn in (4, 6, 8, 9.5)]
    early, midway, late, due = (each["urgency"] for each in solution.decide(readings))
    assert early < midway < late < 0.99 and due >= 1
