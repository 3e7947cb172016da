"""`maintopt plan`, here and on a service."""

import json
from pathlib import Path

import pytest

from tests.app.api.test_plans import REGISTER

AGES = "Asset,Age,Planned cost,Corrective cost\nA,300,5,50\nB,20,5,50\n"
LIVES = "Days,Failed\n105,1\n230,1\n290,0\n340,1\n410,1\n470,0\n"
TERMS = "--horizon", 90, "--period", 30, "--time-unit", "days", "--fit-time-unit", "days"


def test_the_summary_has_the_result_s_figures_and_the_head_of_the_work_list(maintopt):
    command = "plan", "-", "--horizon", 3, "--budget", "10,0,20", "--as-of", "2027-01-01"
    result = json.loads(maintopt(*command, "--json", input=REGISTER).stdout)
    assert [period["budget"] for period in result["periods"]] == [10, 0, 20]
    lines = [
        " ".join(line.split()) for line in maintopt(*command, input=REGISTER).stdout.split("\n")
    ]
    assert "Replace now 1 of 4 assets, for EUR 10" in lines
    assert f"Present cost EUR {result['present_cost']:.4g}" in lines
    assert any(line.startswith("2028 0 0 ") for line in lines)
    assert any(line.startswith("007 breaker now 1 10 ") for line in lines)


def test_a_question_names_flags(maintopt):
    asked = maintopt("plan", "-", "--horizon", 3, input=AGES)
    assert asked.exit_code == 2 and "set --fit=FIT.json" in " ".join(asked.stderr.split())
    asked = maintopt("plan", "-", "--class", "Kind", input=AGES)
    assert asked.exit_code == 2 and "--class='Kind' names no column" in asked.stderr


def test_a_fit_s_file_must_hold_a_fit_and_is_never_overwritten(maintopt):
    Path("other.json").write_text("{}")
    for arguments, hint in (
        (["--fit", "none.json"], "there is no file"),
        (["--fit", "other.json"], "is not the result of a fit"),
        (["--fit", "other.json", "--report", "other.json"], "other.json"),
    ):
        run = maintopt("plan", "-", "--horizon", 3, *arguments, input=AGES)
        assert run.exit_code == 2 and hint in run.stderr
    assert Path("other.json").read_text() == "{}"


@pytest.mark.service
def test_a_service_takes_a_fit_s_file_or_its_job_and_gives_the_same_plan(maintopt, service):
    job = service.wait(service.client.post("/v1/fits/lifetime", content=LIVES).json())
    # As PowerShell saves what a command prints.
    Path("fit.json").write_text(json.dumps(job["result"]), encoding="utf-16")
    remote, lists = ("--url", service.url), []
    for fit in (("fit.json",), ("fit.json", *remote), (job["id"], *remote)):
        run = maintopt("plan", "-", *TERMS, "--csv", "out.csv", "--fit", *fit, input=AGES)
        assert run.exit_code == 0, run.stderr
        assert "The plan starts today" in run.stdout
        lists.append([row.split(",")[:4] for row in Path("out.csv").read_text().splitlines()])
    assert lists[0] == lists[1] == lists[2] and lists[0][1] == ["A", "assets", "1", "0.0"]
