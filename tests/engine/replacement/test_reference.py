"""The published systems, and their large relatives."""

import pytest

import engine
from tests.reference import assert_holds, cases


@pytest.mark.parametrize(
    "case",
    [
        pytest.param(*each.values, id=each.id, marks=pytest.mark.long)
        if each.id == "9 different"
        else each
        for each in cases("optimal", "scale")
    ],
)
def test_cost_rate(case):
    result = engine.solve(case["scenario"]).result
    assert_holds(case, result)
    low, high = result["cost_rate_bounds"]
    assert low <= result["cost_rate"] <= high <= low * (1 + 1e-6)
