"""A soft failure at the end of a lifetime, with no level to read."""

import numpy as np
import pytest

import engine
from engine.models.distributions import BY_NAME
from tests.engine.families import member
from tests.engine.program.programs import solve, wearing


def ageing(policy, distribution, **fields):
    wear = {"type": "lifetime", "distribution": distribution}
    return wearing(policy, wear, **{"failure_level": None} | fields)


@pytest.mark.parametrize("family", BY_NAME)
@pytest.mark.parametrize("policy", ["age_based", "failure_based"])
def test_the_cost_is_that_of_renewal_theory_and_of_a_simulation(policy, family):
    distribution = member(family, 100, 3)
    life, ages = BY_NAME[family](**distribution), 12.0 * np.arange(100_000)
    alive = life.survival(ages)
    length = 12 * np.cumsum(alive[:-1])
    costs = (400 - 300 * alive[1:] + 20 * (length - life.limited_mean(ages[1:]))) / length
    simulate = {"horizon": 24_000, "warm_up": 1200, "replications": 40}
    result = solve(ageing(policy, distribution), interval=12, setup_cost=0, simulate=simulate)
    least = costs.min() if policy == "age_based" else costs[-1]
    assert result["cost_rate"] == pytest.approx(least, rel=1e-6)
    run = result["simulation"]
    assert run["cost_rate"] == pytest.approx(least, abs=4 * run["standard_error"])


@pytest.mark.parametrize(
    ("policy", "fields", "pointer"),
    [("control_limit", {}, "degradation"), ("age_based", {"failure_level": 3}, "failure_level")],
)
def test_a_lifetime_has_no_level(policy, fields, pointer):
    with pytest.raises(engine.InvalidInput, match=f"/components/0/{pointer}: has no "):
        solve(ageing(policy, member("weibull", 100, 3), **fields))
