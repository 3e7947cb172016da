"""A new policy is one new file."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import engine
from tests.engine.program.programs import program

SOLVE = "import engine, json, sys; print(json.dumps(engine.solve(json.load(sys.stdin)).result))"


def test_a_file_among_the_policies_is_searched_reported_and_simulated(tmp_path):
    copy = tmp_path / "engine"
    shutil.copytree(engine.__path__[0], copy, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(Path(__file__).with_name("sixth_policy.py"), copy / "jobs/program/policies")
    costs = {"preventive_cost": 100, "corrective_cost": 100, "repair_cost": 2400}
    scenario = program({"policy": "every_down", "scale": 80, **costs}, simulate={"horizon": 10_000})
    output = subprocess.check_output(
        [sys.executable, "-c", SOLVE], input=json.dumps(scenario), text=True, cwd=tmp_path
    )
    result = json.loads(output)
    # 600 / τ + 2400 τ / 80² is least at τ = 40.
    assert result["interval"] == pytest.approx(40, rel=1e-4)
    assert result["cost_rate"] == pytest.approx(30, rel=1e-8)
    assert result["simulation"]["cost_rate"] == pytest.approx(30, rel=0.02)
    assert result["components"][0]["policy"] == "every_down"
