"""The published bogie and production line."""

import json
from pathlib import Path

import pytest

import engine
from engine.jobs.program.kind import EXAMPLES
from tests.engine.program.programs import codes
from tests.reference import assert_holds, cases, scenario_named

EXAMPLE_FILES = Path(__file__).parents[3] / "examples"


@pytest.mark.parametrize("case", cases("program"))
def test_case_holds(case):
    assert_holds(case, engine.solve(case["scenario"]).result)


def test_the_lines_limits_lie_on_corners_and_beat_the_published_ones():
    scenario = scenario_named("line")
    result = engine.solve(scenario).result
    published = engine.solve(scenario_named("line, printed policy")).result
    assert 1 - result["cost_rate"] / published["cost_rate"] == pytest.approx(0.012, abs=5e-4)
    for component, row in zip(scenario["components"], result["components"], strict=True):
        wear = component["degradation"]
        span = component["failure_level"] - wear["initial"]
        corners = [wear["initial"] + span * (n / (n + 1)) ** wear["exponent"] for n in range(1, 9)]
        assert min(abs(row["control_limit"] - corner) for corner in corners) < 1e-12


def test_the_lines_mean_lives():
    rows = engine.solve(scenario_named("line, printed policy")).result["components"]
    assert [row["mean_life"] for row in rows] == pytest.approx([116.12, 162.05, 160.04], abs=5e-3)


def test_comparisons_are_the_simpler_programs_optimised_again():
    result = engine.solve(EXAMPLES["production_line"].scenario).result
    for comparison, name in zip(result["comparisons"], ["failure-based", "age-based"], strict=True):
        alone = engine.solve(scenario_named(f"line, {name}")).result
        assert comparison["cost_rate"] == pytest.approx(alone["cost_rate"], rel=1e-8)
        assert comparison["interval"] == pytest.approx(alone["interval"], rel=1e-3)
        assert comparison["extra_cost"] == comparison["cost_rate"] / result["cost_rate"] - 1
        assert {row["policy"] for row in comparison["components"]} == {comparison["rule"]}


@pytest.mark.parametrize("name", EXAMPLES)
def test_example_files_are_the_catalogs_and_solve_without_surprises(name):
    scenario = json.loads((EXAMPLE_FILES / f"{name}.json").read_text())
    assert scenario == EXAMPLES[name].scenario
    expected = {"availability_binds"} if "min_availability" in scenario else set()
    assert codes(engine.solve(scenario).result) == expected
