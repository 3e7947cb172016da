"""The published systems, through HTTP and a real worker."""

from itertools import product

import pytest

from tests.app.api.helpers import all_items, succeeded
from tests.reference import assert_holds, cases


@pytest.mark.parametrize("case", cases("optimal", "rules", "program", "fit", "equipment", "plan"))
def test_reference_case(service, case):
    job = succeeded(service, case["scenario"])
    assert_holds(case, job["result"])
    if "policy" in case:
        assert_policy(service, job, case)


def assert_policy(service, job, case):
    """The case's grid has a row for each level of one unit, and a column for each of the other."""
    (component,) = case["scenario"]["components"]
    name = component["name"]
    grid = [line.split() for line in case["policy"]]
    right = {
        (a, b): [digit == "1" for digit in grid[a][b]]
        for a, b in product(range(len(grid)), repeat=2)
    }

    readings = [{name: levels} for levels in right]
    answer = service.client.post(job["links"]["decisions"], json={"readings": readings})
    decided = [decision["replace"][name] for decision in answer.json()["decisions"]]
    assert dict(zip(right, decided, strict=True)) == right

    rows = all_items(service.client, job["links"]["policy"])
    listed = [(tuple(row["levels"][name]), row["replace"][name]) for row in rows]
    assert sorted(listed) == [((a, b), replace) for (a, b), replace in right.items() if a <= b]


@pytest.mark.slow
@pytest.mark.parametrize("case", cases("plant"))
def test_reference_plant(service, case):
    """Its figure is the optimum, which the bound may not pass in the digits that are given."""
    result = succeeded(service, case["scenario"])["result"]
    assert_holds(case, result)
    optimum = case["expect"]["/cost_rate"]
    assert round(result["lower_bound"], len(repr(optimum).partition(".")[2])) <= optimum * (
        1 + 1e-6
    )
    assert result["standard_error"] <= 0.002 * result["cost_rate"]
