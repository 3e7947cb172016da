"""From a register to a work list, through the service."""

import io
from datetime import datetime

import openpyxl
import pytest

from tests.app.api.helpers import BELT, LIFETIMES, WAIT, problem, succeeded
from tests.app.api.test_tables import read
from tests.service import ROOT

pytestmark = pytest.mark.service

REGISTER = (
    "Asset;Class;Age;Count;Planned cost;Emergency cost;Outage cost;Shape;Scale\n"
    "007;breaker;72,5;1;€ 10;€ 25;€ 900;3,7;81\n"
    "=1+1;breaker;31;3;€ 10;€ 25;€ 80;3,7;81\n"
).encode()
LIFE = {"type": "lifetime", "distribution": {"type": "weibull", "shape": 3.7, "scale": 81}}
TERMS = {"horizon": 4, "discount_rate": 0.04, "budget": 20, "as_of": "2027-01-01"}


def post(service, body, **query):
    return service.client.post("/v1/plans", content=body, params=query, headers=WAIT)


def test_a_register_gives_the_plan_of_the_same_scenario_and_a_workbook(service):
    job = service.wait(post(service, REGISTER, **TERMS).json())
    costs = {"preventive_cost": 10, "corrective_cost": 25, "consequence_cost": 80}
    scenario = {
        "kind": "renewal_plan",
        "time_unit": "years",
        "currency": "EUR",
        "classes": [{"name": "breaker", "degradation": LIFE} | costs],
        "assets": [
            {"id": "007", "class": "breaker", "age": 72.5, "consequence_cost": 900},
            {"id": "=1+1", "class": "breaker", "age": 31, "count": 3},
        ],
    }
    assert job["result"]["source"]["columns"]["consequence_cost"] == "Outage cost"
    assert job["result"] | {"source": None} == succeeded(service, scenario | TERMS)["result"]
    stored = service.client.get(job["links"]["scenario"]).json()
    assert succeeded(service, stored)["result"] == job["result"]

    book = service.client.get(job["links"]["policy"], params={"format": "xlsx"}).content
    header, *rows = openpyxl.load_workbook(io.BytesIO(book)).active.rows
    first, second = (dict(zip((c.value for c in header), row, strict=True)) for row in rows)
    assert [first[name].value for name in ("id", "planned_at", "planned_date", "cost")] == [
        *("007", 0, datetime(2027, 1, 1), 10)
    ]
    assert (second["id"].value, second["id"].data_type, second["count"].value) == ("=1+1", "s", 3)
    assert "Replace 1 asset now, for EUR 10" in service.client.get(job["links"]["report"]).text


def test_answering_its_questions_leads_from_a_fit_to_a_plan(service):
    history, register = (
        (ROOT / "examples" / f"synthetic_substation_{name}.csv").read_bytes()
        for name in ("history", "register")
    )
    about = {"group": "Class", "observed_until": "2026-12-31", "families": "weibull"}
    fit = service.wait(
        service.client.post("/v1/fits/lifetime", content=history, params=about).json()
    )
    query, answers = {}, {"fit": fit["id"], "horizon": "2"}
    while (found := read(service, register, **query))["questions"]:
        assert found["kind"] == "plan"
        assert problem(post(service, register, **query), 422)["detail"] == found["refusal"]
        query |= {name: answers[name] for name in found["questions"][0]["choices"][0]["parameters"]}
    assert (query, found["size"]) == (answers, {"classes": 3, "assets": 120})
    job = service.wait(post(service, register, **query).json())
    assert job["result"]["source"] == found["reading"]
    in_days = {g["name"]: g["fits"][0]["distribution"]["scale"] for g in fit["result"]["groups"]}
    classes = service.client.get(job["links"]["scenario"]).json()["classes"]
    in_years = {each["name"]: each["degradation"]["distribution"]["scale"] for each in classes}
    assert in_years == pytest.approx({name: days / 365.25 for name, days in in_days.items()})
    assert read(service, history)["kind"] == "lifetime"


def test_only_a_fit_that_has_succeeded_gives_models(idle):
    waiting = idle.client.post("/v1/fits/lifetime", content=LIFETIMES).json()["id"]
    for job_id, hint in {
        "0" * 32: "no job of yours",
        "../x y": "no job of yours",
        idle.submit(BELT)["id"]: "give the id of a fit",
        waiting: "status queued",
    }.items():
        (fault,) = problem(post(idle, REGISTER, horizon=4, fit=job_id), 422)["errors"]
        assert fault["parameter"] == "fit" and hint in fault["detail"]


@pytest.mark.parametrize(
    ("query", "hint"),
    [
        ({"budget": "1,500,000"}, "write each amount as in 250000"),
        ({"budget": "10,20"}, "give 4, one for each period"),
        ({"budget": "-1"}, "at least 0"),
        ({"period": 3}, "give 3 or 6"),
        ({"discount_rate": 4}, "write 4% as 0.04"),
        ({"as_of": "01/02/2027"}, "not a clear date"),
        ({"clas": "Class"}, "did you mean 'class'"),
        ({"class": "Kind"}, "names no column"),
    ],
)
def test_a_faulty_parameter_is_refused_with_its_remedy(idle, query, hint):
    assert hint in problem(post(idle, REGISTER, **TERMS | query), 422)["detail"]
    assert idle.client.get("/v1/jobs").json()["items"] == []


def test_a_retry_gives_the_same_job_and_another_budget_a_conflict(idle):
    def retry(**query):
        key = {"Idempotency-Key": "plan"}
        return idle.client.post("/v1/plans", content=REGISTER, params=TERMS | query, headers=key)

    assert retry().json()["id"] == retry().json()["id"]
    assert problem(retry(budget=21), 422)["type"].endswith("idempotency-conflict")
