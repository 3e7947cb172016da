"""What holds for the rules on any system."""

import copy

import pytest

from tests.engine.replacement.rules.comparing import CLASSICAL, as_given, compared, solved
from tests.engine.replacement.systems import pump, random_system, system

SEEDS = range(6)


def with_rules(seed):
    """A random system, and every rule that has a meaning for it."""
    shares_load = seed % 2 == 0
    assumed = [{"rule": "assumed_load_sharing", "load_sharing": 0.1}] * shares_load
    return random_system(seed, load_sharing=shares_load, most_states=50), CLASSICAL + assumed


def costs(comparisons, factor=1):
    return pytest.approx([factor * item["cost_rate"] for item in comparisons], rel=1e-7)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_rule_beats_the_optimum_or_a_rule_that_includes_it(seed):
    scenario, rules = with_rules(400 + seed)
    low = solved(scenario)["cost_rate_bounds"][0]
    cost = {item["rule"]: item["cost_rate"] for item in compared(scenario, *rules)}
    assert min(cost.values()) >= low * (1 - 1e-9)
    for wider, narrower in [
        ("threshold", "failure_based"),
        ("opportunistic_threshold", "threshold"),
        ("age_based", "failure_based"),
        ("block_with_corrective", "failure_based"),
    ]:
        assert cost[wider] <= cost[narrower] * (1 + 1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_rescaling_money_and_time_rescales_the_costs_alone(seed):
    scenario, rules = with_rules(500 + seed)
    money, time = 3.7e5, 1 / 24
    scaled = copy.deepcopy(scenario)
    scaled["period"] *= time
    scaled["setup_cost"] *= money
    scaled["system_failure_cost"] *= money
    for component in scaled["components"]:
        component["preventive_cost"] *= money
        component["corrective_cost"] *= money
        for field in {"rate", "shape_rate"} & set(component["degradation"]):
            component["degradation"][field] /= time
    before, after = compared(scenario, *rules), compared(scaled, *rules)
    assert [item["cost_rate"] for item in after] == costs(before, money / time)
    assert [item["parameters"] for item in after] == [item["parameters"] for item in before]


@pytest.mark.parametrize("seed", SEEDS)
def test_reported_parameters_cost_the_same_however_the_units_are_listed(seed):
    scenario, rules = with_rules(600 + seed)
    optimised = compared(scenario, *rules)
    given = [as_given(item) for item in optimised]
    owner = {
        f"{component['name']}.{unit}": component
        for component in scenario["components"][::-1]
        for unit in range(component["count"])
    }
    split = {**scenario, "components": [{**c, "name": n, "count": 1} for n, c in owner.items()]}

    def for_each_unit(value):
        return {n: value[c["name"]] for n, c in owner.items()} if isinstance(value, dict) else value

    given_split = [{field: for_each_unit(x) for field, x in rule.items()} for rule in given]
    for again in (compared(scenario, *given), compared(split, *given_split)):
        assert [item["cost_rate"] for item in again] == costs(optimised)
        assert {item["search"] for item in again} == {"given"}


def test_comparisons_come_in_the_order_asked_with_their_extra_cost():
    rules = [{"rule": "block", "every": 2}, {"rule": "threshold"}, {"rule": "block"}]
    result = solved(system(period=2), *rules)
    assert [item["rule"] for item in result["comparisons"]] == ["block", "threshold", "block"]
    for item in result["comparisons"]:
        assert item["extra_cost"] == pytest.approx(item["cost_rate"] / result["cost_rate"] - 1)


def test_assuming_the_true_load_sharing_costs_nothing_extra():
    result = solved(system(load_sharing=1), {"rule": "assumed_load_sharing", "load_sharing": 1})
    assert result["comparisons"][0]["extra_cost"] == pytest.approx(0, abs=1e-9)


def test_extra_cost_is_null_when_the_optimum_is_free():
    result = solved(system(system_failure_cost=0), *CLASSICAL)
    assert {item["extra_cost"] for item in result["comparisons"]} == {None}


def test_never_is_null_where_replacing_early_gains_nothing():
    memoryless = system(pump(failure_level=1), setup_cost=0, system_failure_cost=0)
    age, *blocks = compared(memoryless, *CLASSICAL[3:])
    assert age["parameters"] == {"age": {"pump": None}}
    assert [block["parameters"] for block in blocks] == [{"every": None}] * 2
