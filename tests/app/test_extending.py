"""The kind of wear and the rule that docs/extending.md adds, put in as it says."""

import json
import os
import re
import subprocess
import sys

import pytest

from tests.engine.replacement.systems import pump, system
from tests.service import ROOT

# The program adds each file and registry line without touching the checkout.
WITH_ADDITIONS = """
import engine.core.schema as schema, importlib, sys
LINES = {"engine.models.wear": "shocks:Shocks", "engine.rules": "quorum:QuorumRule"}
registry = schema.registry

def extended(package, *members):
    if package in LINES:
        sys.modules[package].__path__.append(".")
        members += (LINES[package],)
    return registry(package, *members)

schema.registry = extended
importlib.import_module("app.cli").main()
"""


@pytest.mark.long
def test_the_page_adds_a_kind_of_wear_and_a_rule(tmp_path):
    page = (ROOT / "docs/extending.md").read_text()
    wear, rule = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    (tmp_path / "shocks.py").write_text(wear)
    # A map by component is the one shape of parameter that the page's rule lacks.
    as_a_map = '{"worn_units": {"pump": self.worn_units, "fan": 0}}'
    (tmp_path / "quorum.py").write_text(rule.replace('{"worn_units": self.worn_units}', as_a_map))
    fan = pump(name="fan", count=1, degradation={"type": "shocks", "chance": 0.3})
    rules = [
        {"rule": "quorum", "worn_units": 1},
        {"rule": "threshold", "threshold": {"pump": 1, "fan": 1}},
    ]
    simulate = {"horizon": 4000, "warm_up": 100}
    scenario = system(pump(), fan, min_working=2, compare=rules, simulate=simulate)
    (tmp_path / "job.json").write_text(json.dumps(scenario))

    arguments = ["solve", "job.json", "--json", "--report", "out.html"]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-c", WITH_ADDITIONS, *arguments]
    result = json.loads(subprocess.check_output(command, cwd=tmp_path, env=environment))
    quorum, threshold = result["comparisons"]
    assert quorum["cost_rate"] == pytest.approx(threshold["cost_rate"], rel=1e-9)
    simulation = result["simulation"]
    error = 4 * simulation["standard_error"]
    assert simulation["cost_rate"] == pytest.approx(result["cost_rate"], abs=error)
    assert "worn units 1 for" in (tmp_path / "out.html").read_text()
