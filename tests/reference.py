"""The published systems, with their right answers."""

import json
from pathlib import Path

import pytest

CASES = json.loads((Path(__file__).parent / "reference_cases.json").read_text())


def cases(*topics):
    """Parameters for `pytest.mark.parametrize("case", ...)`."""
    return [pytest.param(case, id=case["name"]) for case in CASES if case["topic"] in topics]


def scenario_named(name):
    return json.loads(json.dumps(next(c["scenario"] for c in CASES if c["name"] == name)))


def follow(document, pointer):
    for step in pointer.split("/")[1:]:
        document = document[int(step) if isinstance(document, list) else step]
    return document


def assert_holds(case, result):
    """Check a result, as JSON, against the case's figures."""
    for pointer, right in case["expect"].items():
        expected = right if right is None else pytest.approx(right, rel=case["tolerance"], abs=0)
        assert follow(result, pointer) == expected, pointer
    for pointer, right in case.get("near", {}).items():
        assert follow(result, pointer) == pytest.approx(right, rel=2e-3), pointer
    if "interval_near" in case:
        assert result["interval"] == pytest.approx(case["interval_near"], rel=2e-3)
