"""A fault that only a kind's `size` finds is invalid input, however the job is asked for."""

import json

import pytest
from click.testing import CliRunner

import engine
from app.cli import main
from tests.engine.sweep.studies import factor, pumps
from tests.service import service  # noqa: F401

SHORT = pumps(period=30, simulate={"horizon": 29})


def study(*factors):
    return {"kind": "sweep", "base": SHORT, "factors": list(factors)}


REFUSED = [
    (SHORT, "/simulate/horizon"),
    (study(factor("/setup_cost", values=[4, -1, 6])), "/base/simulate/horizon"),
]


@pytest.mark.parametrize("scenario, at", REFUSED)
def test_in_python_and_on_the_command_line(scenario, at):
    for ask in (engine.solve, engine.estimate):
        with pytest.raises(engine.InvalidInput) as refusal:
            ask(scenario)
        assert type(refusal.value) is engine.InvalidInput
        assert [fault.pointer for fault in refusal.value.errors] == [at]
    ended = CliRunner().invoke(main, ["solve", "-"], input=json.dumps(scenario))
    assert ended.exit_code == 2 and f"  {at}: " in ended.stderr


@pytest.mark.parametrize("route", ["/v1/jobs", "/v1/estimates"])
@pytest.mark.parametrize("scenario, at", REFUSED)
def test_over_http(service, route, scenario, at):  # noqa: F811
    answer = service.client.post(route, json=scenario)
    assert (answer.status_code, answer.json()["type"]) == (
        422,
        "urn:maintopt:problem:invalid-input",
    )
    assert [fault["pointer"] for fault in answer.json()["errors"]] == [at]


def test_one_case_fails_alone():
    short, long = engine.solve(study(factor("/simulate/horizon", values=[29, 300]))).cases()
    assert short["error"]["type"] == "urn:maintopt:problem:invalid-input"
    assert short["error"]["errors"][0]["pointer"] == "/base/simulate/horizon"
    assert long["status"] == "succeeded"


@pytest.mark.parametrize(
    "costs", [[-1, -2], list(range(201))], ids=["none parses", "not all sized"]
)
def test_sweeps_that_the_first_release_accepted_still_are(costs):
    assert engine.estimate(study(factor("/setup_cost", values=costs)))["accepted"]
