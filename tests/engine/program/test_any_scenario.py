"""Whatever is accepted ends in finite, consistent figures, or in a failure that says why."""

import json
import math

import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

import engine
from tests.engine.program.programs import program, with_decisions


def around(centre, decades=4):
    return st.integers(-10 * decades, 10 * decades).map(lambda step: centre * 10 ** (step / 10))


def fields(optional=None, **required):
    strategies = {k: st.just(v) if isinstance(v, str) else v for k, v in required.items()}
    return st.fixed_dictionaries(strategies, optional=optional)


def laws(typical):
    return st.one_of(
        fields(type="weibull", scale=around(typical), shape=around(10, 2)),
        fields(type="gamma", scale=around(typical), shape=around(10, 2)),
        fields(type="exponential", mean=around(typical)),
        fields(type="lognormal", mu=around(typical).map(math.log), sigma=around(0.1, 2)),
    )


MONEY = around(100, 8) | st.just(0)
COSTS = {"preventive_cost": MONEY, "corrective_cost": MONEY, "count": st.integers(1, 50)}
EVERY = {"every": st.integers(1, 10**6) | st.just("never")}
REPAIR = EVERY | {"repair_duration": around(0.1)}
WEAR = st.one_of(
    fields(type="gamma_process", shape_rate=around(0.1), scale=around(1, 3)),
    fields(type="wiener", drift=around(0.1), volatility=around(0.3, 2)),
    fields(type="power_law", rate=laws(0.1), exponent=around(1, 1)),
)
SOFT = COSTS | {"degradation": WEAR, "failure_level": st.just(10), "soft_failure_cost_rate": MONEY}
LIMIT = {"control_limit": st.floats(1e-6, 10), "control_limit_step": around(0.01, 2)}
COMPONENTS = st.one_of(
    fields(REPAIR, policy="periodic_replacement", lifetime=laws(100), repair_cost=MONEY, **COSTS),
    fields(
        REPAIR,
        policy="periodic_inspection",
        mean_time_to_defect=around(50),
        delay_time=laws(50),
        repair_cost=MONEY,
        inspection_cost=MONEY,
        **COSTS,
    ),
    fields(LIMIT, policy="control_limit", **SOFT),
    fields(EVERY, policy="age_based", **SOFT),
    fields(policy="failure_based", **SOFT),
)
OPTIONS = {
    "interval": around(30),
    "interval_search": fields({"min": around(1), "max": around(1000), "step": around(1, 2)}),
    "down_duration": around(0.01, 2),
    "clock_stops_during_down": st.booleans(),
    "min_availability": st.sampled_from([0, 0.9, 0.9999, 1]),
}
OFFSET = fields(type="power_law", rate=laws(0.1), exponent=around(1, 1), initial_offset=laws(0.1))


def check(scenario):
    try:
        result = engine.solve(scenario).result
    except engine.InvalidInput as refusal:
        assert all(fault.pointer for fault in refusal.errors)
        reject()
    except engine.SolveFailed as failure:
        assert "cannot be met" in str(failure) or "repairs in a cycle" in str(failure)
        return
    json.dumps(result, allow_nan=False)
    assert scenario.get("min_availability", 0) <= result["availability"] <= 1
    assert 0 <= result["empty_down_probability"] <= 1 and 0 <= result["optimality_gap"] <= 1
    assert result["cost_rate"] <= min(point["cost_rate"] for point in result["curve"]) * (1 + 1e-6)
    for row in result["components"]:
        assert 0 <= row["failure_probability"] <= 1
        assert row["cycle_length"] >= result["interval"] * (1 - 1e-9)
        assert min(row["cost_breakdown"].values()) >= 0
    again = engine.solve(with_decisions(scenario, result)).result
    assert again["cost_rate"] == pytest.approx(result["cost_rate"], rel=1e-9, abs=0)


@settings(max_examples=40)
@given(st.lists(COMPONENTS, min_size=1, max_size=2), fields(OPTIONS, setup_cost=MONEY))
def test_any_program(components, options):
    check(program(*components, **options))


@given(
    st.sampled_from(["control_limit", "age_based", "failure_based"]),
    fields(**SOFT | {"degradation": OFFSET}),
    around(30, 2),
)
def test_any_initial_offset(policy, component, interval):
    check(program(component | {"policy": policy}, interval=interval))
