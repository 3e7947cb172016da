import io

import openpyxl
import pytest

from tests.app.api.helpers import BELT, LIFETIMES, READINGS, problem, succeeded

pytestmark = pytest.mark.service


def fitted(service, kind, body, query=""):
    answer = service.client.post(f"/v1/fits/{kind}?{query}", content=body)
    assert answer.status_code == 202, answer.text
    job = service.wait(answer.json())
    assert answer.headers["location"] == job["links"]["self"]
    assert job["status"] == "succeeded", job["error"]
    return job


def test_a_file_gives_a_job_that_says_how_it_was_read(service):
    job = fitted(service, "lifetime", LIFETIMES, "name=Fans&reference=F-1")
    result = job["result"]
    assert (job["kind"], job["name"], job["reference"]) == ("lifetime_fit", "Fans", "F-1")
    assert (result["failures"], result["censored"]) == (5, 3)
    assert result["source"]["columns"] == {"time": "hours", "failed": "status"}
    (exponential,) = (f for f in result["fits"] if f["distribution"]["type"] == "exponential")
    assert exponential["distribution"]["mean"] == pytest.approx(2965 / 5)


def test_its_scenario_can_be_posted_again_and_its_fit_pasted(service):
    job = fitted(service, "lifetime", LIFETIMES)
    scenario = service.client.get(job["links"]["scenario"]).json()
    assert succeeded(service, scenario)["result"] == job["result"]
    lifetime = job["result"]["fits"][0]["distribution"]
    assert succeeded(service, BELT | {"lifetime": lifetime})["result"]["age"] > 0


def test_a_workbook_and_utf_16_give_the_same_fit_as_plain_text(service):
    workbook, saved = openpyxl.Workbook(), io.BytesIO()
    for line in LIFETIMES.decode().split():
        workbook.active.append([int(cell) if cell.isdigit() else cell for cell in line.split(",")])
    workbook.save(saved)
    bodies = [LIFETIMES, saved.getvalue(), LIFETIMES.decode().encode("utf-16")]
    fits = [fitted(service, "lifetime", body)["result"]["fits"] for body in bodies]
    assert fits[0] == fits[1] == fits[2]


@pytest.mark.parametrize(
    "families", ["families=wiener&families=gamma_process", "families=wiener,gamma_process"]
)
def test_parameters_name_columns_and_families(service, families):
    body = READINGS.replace(b"unit,time,level", b"p,q,r")
    result = fitted(service, "degradation", body, f"unit=p&time=q&level=r&{families}")["result"]
    models = {fit["degradation"]["type"]: fit["degradation"] for fit in result["fits"]}
    assert (result["units"], set(models)) == (3, {"wiener", "gamma_process"})
    assert models["wiener"]["drift"] == pytest.approx((3.4 + 2.8 + 3.3) / 9)


@pytest.mark.parametrize(
    ("query", "body", "status", "hint"),
    [
        ("", b"", 400, "empty"),
        ("", LIFETIMES.replace(b"\n", b""), 400, "--data-binary"),
        ("", LIFETIMES.replace(b"340", b"-340"), 422, "row 5"),
        ("time=age", LIFETIMES, 422, "'age'"),
        ("tmie=hours", LIFETIMES, 422, "did you mean 'time'"),
        ("families=normal", LIFETIMES, 422, "lognormal"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refused_file_names_the_cause(idle, query, body, status, hint):
    answer = idle.client.post(f"/v1/fits/lifetime?{query}", content=body)
    assert hint in problem(answer, status)["detail"].lower()


def test_an_idempotency_key_covers_the_file_and_its_parameters(idle):
    def post(query):
        headers = {"Idempotency-Key": "upload 1"}
        return idle.client.post(f"/v1/fits/lifetime?{query}", content=LIFETIMES, headers=headers)

    assert post("families=weibull").json()["id"] == post("families=weibull").json()["id"]
    problem(post("families=gamma"), 422)
