import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special, stats

from engine.core.errors import InvalidInput
from engine.jobs import catalog
from tests.engine.families import MEMBERS, in_scipy, member
from tests.reference import assert_holds, cases

WEIBULL = {"type": "weibull", "shape": 2.5, "scale": 1000}
LIVES = [
    (WEIBULL, stats.weibull_min(2.5, scale=1000)),
    ({"type": "gamma", "shape": 4, "scale": 200}, stats.gamma(4, scale=200)),
    ({"type": "lognormal", "mu": 6.5, "sigma": 0.4}, stats.lognorm(0.4, scale=math.exp(6.5))),
]


def solve(lifetime=WEIBULL, preventive_cost=1, corrective_cost=5, **more):
    scenario = {"preventive_cost": preventive_cost, "corrective_cost": corrective_cost, **more}
    return catalog.solve(
        catalog.parse({"kind": "age_replacement", "lifetime": lifetime, **scenario})
    ).result


def codes(result):
    return [warning.code for warning in result.warnings]


def by_quadrature(life, age, discount, preventive=1, corrective=5):
    length = integrate.quad(lambda t: math.exp(-discount * t) * life.sf(t), 0, age)[0]
    failures = integrate.quad(lambda t: math.exp(-discount * t) * life.pdf(t), 0, age)[0]
    return (corrective * failures + preventive * math.exp(-discount * age) * life.sf(age)) / length


@pytest.mark.parametrize("case", cases("fit"))
def test_reference_figures(case):
    result = catalog.solve(catalog.parse(case["scenario"])).result
    assert_holds(case, result.model_dump(mode="json"))


@pytest.mark.parametrize("discount", [0, 1e-3])
@pytest.mark.parametrize(("lifetime", "life"), LIVES)
def test_agrees_with_quadrature_and_nudging_the_age_costs_more(lifetime, life, discount):
    best = solve(lifetime, discount_rate=discount)
    assert best.cost_rate == pytest.approx(by_quadrature(life, best.age, discount), rel=1e-8)
    assert best.failure_based_cost_rate == pytest.approx(by_quadrature(life, 3e4, discount))
    assert best.failure_probability == pytest.approx(life.cdf(best.age))
    for nudge in (0.9999, 1.0001):
        nudged = solve(lifetime, discount_rate=discount, age=best.age * nudge)
        assert nudged.cost_rate > best.cost_rate
    assert min(best.curve, key=lambda point: point.cost_rate).age == best.age


def test_discounted_rate_is_that_of_a_simulated_present_value():
    best = solve(discount_rate=2e-3)
    lives = 1000 * np.random.default_rng(1).weibull(2.5, (40_000, 25))
    renewals = np.minimum(lives, best.age).cumsum(axis=1)
    rates = 2e-3 * (np.where(lives < best.age, 5, 1) * np.exp(-2e-3 * renewals)).sum(axis=1)
    assert best.cost_rate == pytest.approx(rates.mean(), abs=4 * stats.sem(rates))


def test_a_vanishing_discount_gives_the_undiscounted_answer():
    plain, discounted = solve(), solve(discount_rate=1e-20)
    assert (discounted.age, discounted.cost_rate) == pytest.approx(
        (plain.age, plain.cost_rate), rel=1e-10
    )


@pytest.mark.parametrize("discount", [0, 0.3])
@pytest.mark.parametrize(
    "lifetime",
    [
        {"type": "exponential", "mean": 10},
        {"type": "weibull", "shape": 1, "scale": 10},
        {"type": "gamma", "shape": 1, "scale": 10},
    ],
)
def test_a_constant_hazard_runs_to_failure(lifetime, discount):
    result = solve(lifetime, discount_rate=discount)
    assert (result.age, codes(result)) == (None, ["hazard_not_increasing"])
    assert result.cost_rate == result.failure_based_cost_rate == pytest.approx(0.5, rel=1e-12)


def test_discounting_a_density_that_is_infinite_at_zero():
    transform = (1 + 0.2 * 10) ** -0.3
    result = solve({"type": "gamma", "shape": 0.3, "scale": 10}, discount_rate=0.2)
    assert result.cost_rate == pytest.approx(5 * 0.2 * transform / (1 - transform), rel=1e-12)


def test_a_lognormal_local_minimum_loses_to_never():
    lifetime = {"type": "lognormal", "mu": 0, "sigma": 1}
    before, dip, after = (solve(lifetime, 1, 13, age=a).cost_rate for a in (0.2, 0.3, 0.5))
    assert dip < min(before, after)
    result = solve(lifetime, 1, 13)
    assert (result.age, codes(result)) == (None, ["no_age_pays"])
    assert result.cost_rate < dip
    assert solve(lifetime, 1, 50).age is not None


def test_a_gamma_hazard_that_levels_off_too_low_never_pays():
    # The hazard tends to 1 / scale, so an age pays only if shape > corrective / the difference.
    lifetime = {"type": "gamma", "shape": 2, "scale": 1}
    assert solve(lifetime, 1, 2).age is None
    assert codes(solve(lifetime, 1, 3)) == ["small_saving"]


@pytest.mark.parametrize("preventive", [5, 6])
def test_a_preventive_cost_that_is_no_lower_never_pays(preventive):
    result = solve(preventive_cost=preventive)
    assert (result.age, codes(result)) == (None, ["preventive_not_cheaper"])


def test_free_replacement_has_no_best_age_but_can_be_evaluated():
    with pytest.raises(InvalidInput, match="/preventive_cost: is 0"):
        solve(preventive_cost=0)
    expected = by_quadrature(LIVES[0][1], 300, 0, preventive=0)
    assert solve(preventive_cost=0, age=300).cost_rate == pytest.approx(expected)


def test_a_given_age_is_evaluated():
    never = solve(age="never")
    assert (never.age, never.warnings) == (None, [])
    assert never.cost_rate == pytest.approx(5 / LIVES[0][1].mean())
    assert codes(solve(age=10)) == ["dearer_than_failure_based"]


@pytest.mark.parametrize("age", [0, -1, "sometimes", True])
def test_a_bad_age_gets_one_message(age):
    with pytest.raises(InvalidInput) as refusal:
        solve(age=age)
    assert [fault.pointer for fault in refusal.value.errors] == ["/age"]


def magnitudes(low, high):
    return st.floats(low, high).map(lambda power: 10.0**power)


ANY = magnitudes(-29.9, 29.9) | magnitudes(-1, 1)
SHAPES = magnitudes(-2, 6) | magnitudes(0, 1)
LIFETIMES = st.one_of(
    st.fixed_dictionaries(
        {"type": st.sampled_from(["weibull", "gamma"]), "shape": SHAPES, "scale": ANY}
    ),
    st.fixed_dictionaries({"type": st.just("exponential"), "mean": ANY}),
    st.fixed_dictionaries(
        {"type": st.just("lognormal"), "mu": st.floats(-69, 69), "sigma": magnitudes(-5.9, 1.3)}
    ),
)


@settings(max_examples=200)
@given(LIFETIMES, ANY, ANY, st.just(0) | ANY, st.none() | ANY)
def test_any_accepted_scenario_has_an_answer_that_no_age_beats(lifetime, low, high, discount, age):
    result = solve(lifetime, low, high, discount_rate=discount, age=age)
    assert result.cost_rate >= 0
    if age is None:
        rivals = [result.failure_based_cost_rate, *(point.cost_rate for point in result.curve)]
        assert result.cost_rate <= min(rivals) * (1 + 1e-8) + 1e-250


@pytest.mark.parametrize("discount", [0, 1e-3])
@pytest.mark.parametrize("corrective", [1.5, 5, 500])
@pytest.mark.parametrize("family, narrowness", MEMBERS)
def test_every_family_gets_the_cheapest_age_on_a_grid(family, narrowness, corrective, discount):
    given = member(family, 1000, narrowness)
    life, chances = in_scipy(**given), special.expit(np.linspace(-25, 25, 1001))
    best = solve(given, corrective_cost=corrective, discount_rate=discount)
    ages = np.union1d(life.ppf(chances), best.age or [])
    nodes, weights = special.roots_sh_legendre(12)
    steps = np.diff(ages, prepend=0)[:, None]
    t = ages[:, None] - steps * nodes
    length, failures = (
        (steps * weights * np.exp(-discount * t) * f(t)).sum(axis=1).cumsum()
        for f in (life.sf, life.pdf)
    )
    failures += life.cdf(ages[0]) * np.exp(-discount * ages[0]) - failures[0]
    costs = (corrective * failures + np.exp(-discount * ages) * life.sf(ages)) / length
    assert best.cost_rate <= costs.min() * (1 + 1e-8)
    if best.age is not None:
        assert best.cost_rate == pytest.approx(costs[ages == best.age][0], rel=1e-8)
    if discount:
        assert best.failure_based_cost_rate == pytest.approx(costs[-1], rel=1e-8)


@pytest.mark.parametrize(("oldest", "warned"), [(None, []), (400, []), (300, ["age_beyond_data"])])
def test_an_age_far_beyond_the_records_is_warned_of_and_stays_the_same(oldest, warned):
    result = solve(oldest_age=oldest)
    assert (result.age, codes(result)) == (solve().age, warned)
