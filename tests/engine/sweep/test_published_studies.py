"""Each case of the studies in examples/ against its scenario, written out here and solved alone."""

import json
from itertools import product
from pathlib import Path

import pytest

from engine.jobs import catalog
from engine.jobs.solution import solve_job
from tests.engine.sweep.studies import figures
from tests.reference import scenario_named

EXAMPLES = Path(__file__).parents[3] / "examples"
CLASSICAL = scenario_named("chapter 5 rules, base")["compare"]
SHARING = [{"rule": "threshold"}, {"rule": "assumed_load_sharing", "load_sharing": 0}]


def pumps(k=1, n=2, cp=5, cc=11, cs=4, p=300, levels=5, rate=0.7, **fields):
    pump = {
        "name": "pump",
        "count": n,
        "preventive_cost": cp,
        "corrective_cost": cc,
        "failure_level": levels,
        "degradation": {"type": "poisson", "rate": rate},
    }
    system = {"min_working": k, "setup_cost": cs, "system_failure_cost": p, "components": [pump]}
    return {"kind": "replacement_policy", **system, **fields}


def line(preventive, soft_failure, setup, shape):
    scenario = scenario_named("line")
    scenario["compare"] = [{"rule": "failure_based"}, {"rule": "age_based"}]
    scenario["setup_cost"] *= setup
    for component in scenario["components"]:
        component["preventive_cost"] *= preventive
        component["soft_failure_cost_rate"] *= soft_failure
        rate = component["degradation"]["rate"]
        rate["shape"] = round(rate["shape"] * shape, 2)
    return scenario


STUDIES = {
    "corrective_cost": [pumps(cc=cc, compare=CLASSICAL) for cc in (7, 9, 11)],
    "setup_cost": [pumps(cs=cs, compare=CLASSICAL) for cs in (4, 6, 8)],
    "redundancy": [pumps(k, n, compare=CLASSICAL) for k in range(1, 5) for n in range(k, 6)],
    "monitoring_accuracy": [
        pumps(compare=CLASSICAL),
        pumps(cp=3, cc=8, cs=5, p=500, levels=10, rate=2.5, compare=CLASSICAL),
    ],
    "load_sharing": [
        pumps(n=n, cs=cs, load_sharing=c, compare=SHARING)
        for cs, n, c in product((4, 8), (2, 3), (0, 0.5, 1, 1.5))
    ],
    "production_line": [line(*multipliers) for multipliers in product((0.5, 1, 1.5), repeat=4)],
}


@pytest.mark.parametrize("name", STUDIES)
@pytest.mark.long
def test_each_case_equals_the_same_scenario_solved_alone(name):
    sweep = catalog.parse(json.loads((EXAMPLES / f"study_{name}.json").read_text()))
    job = solve_job(sweep)
    assert job.result.failed_count == 0
    for case, scenario in zip(job.cases(), STUDIES[name], strict=True):
        assert figures(case.result) == figures(catalog.solve(catalog.parse(scenario)).result)
