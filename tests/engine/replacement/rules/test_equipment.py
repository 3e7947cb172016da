"""Every rule on systems with blocks, a duty, noticed failures and time down."""

import numpy as np
import pytest
from scipy import integrate

import engine
from tests.engine.replacement.brute_force import law_of
from tests.engine.replacement.rules.comparing import CLASSICAL, as_given, compared, solved
from tests.engine.replacement.rules.plain_rules import PlainRules
from tests.engine.replacement.rules.test_brute_force import (
    age_maps,
    assert_agrees,
    assert_cheapest,
)
from tests.engine.replacement.systems import lifetime, pump, random_equipment, system, weibull

REFUSED = {
    "duty": {"age_based", "assumed_load_sharing"},
    "failures": {"age_based", "block", "block_with_corrective"},
}


def allowed(scenario, rules):
    refused = set().union(*(names for field, names in REFUSED.items() if field in scenario))
    return [rule for rule in rules if rule["rule"] not in refused]


def threshold_pairs(plain):
    maps, scales = plain.thresholds(), dict(zip(plain.names, plain.model.levels, strict=True))
    return [
        {"threshold": upper, "opportunistic_threshold": lower}
        for upper in maps
        for lower in maps
        if all(
            scale.index(lower[name]) <= scale.index(upper[name]) for name, scale in scales.items()
        )
    ]


@pytest.mark.parametrize("seed", range(20))
def test_given_parameters(seed):
    scenario, random = random_equipment(seed, 130), np.random.default_rng(seed)
    plain = PlainRules(scenario)
    rules = [{"rule": "failure_based"}]
    for every in (1, int(random.integers(2, 9)), 70, 700, "never"):
        rules += [{"rule": rule, "every": every} for rule in ("block", "block_with_corrective")]
    for pair in random.choice(threshold_pairs(plain), 3):
        rules.append({"rule": "threshold", "threshold": pair["threshold"]})
        rules.append({"rule": "opportunistic_threshold", **pair})
    rules += [{"rule": "age_based", **x} for x in random.choice(age_maps(plain, [2, "never"]), 2)]
    if "load_sharing" in scenario:
        rules.append({"rule": "assumed_load_sharing", "load_sharing": 0.1})
    for comparison in compared(scenario, *allowed(scenario, rules)):
        assert_agrees(plain, comparison)


@pytest.mark.parametrize("seed", range(100, 120))
def test_optimised_parameters(seed):
    scenario = random_equipment(seed, 40)
    plain = PlainRules(scenario)
    blocks = [{"every": every} for every in [*range(1, 30), 100, "never"]]
    candidates = {
        "failure_based": None,
        "threshold": [{"threshold": levels} for levels in plain.thresholds()],
        "opportunistic_threshold": threshold_pairs(plain),
        "age_based": None,
        "block": blocks,
        "block_with_corrective": blocks,
    }
    found = compared(scenario, *allowed(scenario, CLASSICAL))
    least = plain.model.least_cost() / scenario["period"]
    for comparison, again in zip(found, compared(scenario, *map(as_given, found)), strict=True):
        assert comparison["cost_rate"] >= least * (1 - 1e-8)
        assert again["cost_rate"] == pytest.approx(comparison["cost_rate"], rel=1e-7)
        if others := candidates[comparison["rule"]]:
            assert_agrees(plain, comparison)
            assert_cheapest(plain, comparison, others)


@pytest.mark.parametrize(
    ("field", "name"), [(field, name) for field in REFUSED for name in sorted(REFUSED[field])]
)
def test_what_a_rule_cannot_price_is_refused_by_name(field, name):
    rule = {"rule": name} | ({"load_sharing": 1} if name.startswith("assumed") else {})
    scenario = system(compare=[rule], **{field: 1 if field == "duty" else "noticed"})
    with pytest.raises(engine.InvalidInput, match=f"/compare/0/rule: {name} "):
        engine.estimate(scenario)


def aged(wear, **changes):
    return pump(failure_level=None, degradation=wear, **changes)


def test_rules_on_independent_units_do_not_suffer_from_a_coarse_lattice_of_ages():
    rules = [*CLASSICAL[:2], *CLASSICAL[3:], {"rule": "threshold", "threshold": {"pump": 16.5}}]
    coarse, exact = (
        compared(system(aged(weibull(3, 40), cells=cells), downtime_cost_rate=500), *rules)
        for cells in (6, None)
    )
    assert coarse == exact
    assert exact[-1]["cost_rate"] == pytest.approx(
        compared(
            system(aged(weibull(3, 40)), downtime_cost_rate=500),
            {"rule": "age_based", "age": {"pump": 17}},
        )[0]["cost_rate"]
    )


def test_a_joint_block_rule_is_refused_on_a_coarse_lattice_of_ages():
    scenario = system(aged(weibull(3, 40), cells=6), duty=1, compare=[{"rule": "block"}])
    with pytest.raises(engine.InvalidInput, match="/compare/0/rule: block cannot be priced"):
        engine.estimate(scenario)


def test_an_age_is_no_threshold_where_the_hazard_is_constant():
    given = {"rule": "threshold", "threshold": {"pump": 3}}
    with pytest.raises(engine.InvalidInput, match="age_based"):
        engine.solve(system(aged(lifetime("exponential", mean=9)), compare=[given]))


def test_a_rule_that_lets_units_grow_old_is_not_priced_on_the_optimums_short_lattice():
    wear = weibull(4, 30)
    law, unit = law_of(wear["distribution"]), aged(wear, count=1)
    rules = [{"rule": "threshold", "threshold": {"pump": 25}}, {"rule": "failure_based"}]
    result = solved(system(unit, failures="noticed", system_failure_cost=3000), *rules)
    for comparison, age in zip(result["comparisons"], (25, 200), strict=True):
        right = (9 + 3006 * law.cdf(age)) / integrate.quad(law.sf, 0, age)[0]
        assert comparison["cost_rate"] == pytest.approx(right, rel=2e-3)
