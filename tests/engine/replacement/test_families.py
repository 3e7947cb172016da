"""Every registered family as one period's wear: the solver and a rule, beside plain draws."""

import numpy as np
import pytest

import engine
from tests.engine.families import MEMBERS, in_scipy, member
from tests.engine.replacement.systems import pump, system


@pytest.mark.parametrize("family, narrowness", MEMBERS)
@pytest.mark.long
def test_solver_rule_and_simulation_agree_with_plain_draws(family, narrowness):
    given = member(family, 1.3, narrowness)
    wear = {"type": "continuous_increments", "distribution": given}
    unit = pump(count=1, failure_level=10, degradation=wear, cells=400)
    more = {"compare": [{"rule": "failure_based"}], "simulate": {"horizon": 20_000, "warm_up": 500}}
    result = engine.solve(system(unit, **more)).result
    simulation = result["simulation"]
    # Wear that is all but certain has no scatter, yet the horizon may cut one cycle short.
    slack = 4 * simulation["standard_error"] + result["discretisation_error"] + 9 / 20_000
    assert simulation["cost_rate"] == pytest.approx(result["cost_rate"], abs=slack)

    gains = in_scipy(**given).rvs((10_000, 60), np.random.default_rng(1))
    periods = 1 + (gains.cumsum(axis=1) < 10).sum(axis=1)
    (left_to_fail,) = result["comparisons"]
    assert left_to_fail["cost_rate"] == pytest.approx((300 + 4 + 11) / periods.mean(), rel=0.02)
