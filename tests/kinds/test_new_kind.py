"""A package, a report folder and a line in the catalog are all that a new kind of job needs."""

import json
import subprocess
import sys

import pytest

from tests.app.reports.pages import Page
from tests.engine.sweep.studies import BELT
from tests.service import ROOT, empty_service

MAINTOPT = [sys.executable, "-m", "tests.kinds"]
TOY = {"kind": "toy_plan", "price": 5}
FACTOR = {"name": "price", "paths": ["/price"], "values": [7, 2]}
STUDY = {"kind": "sweep", "base": TOY, "factors": [FACTOR]}


@pytest.fixture(scope="module")
def service():
    with empty_service() as service:
        service.start_store()
        service.start_worker(module="tests.kinds")
        service.connect(service.start("api", [*MAINTOPT, "api", "--port", 0]))
        yield service


def test_it_has_every_route(service):
    links, client = service.solve(TOY)["links"], service.client
    assert client.get(links["policy"]).json()["items"] == [{"price": 5}]
    assert Page(client.get(links["report"]).text).headline == "Spend 15"
    answer = client.post(links["decisions"], json={"readings": [4, 6]})
    assert answer.json() == {"decisions": [True, False]}


def test_it_has_a_form_and_a_page(service):
    form = "/ui/new?kind=toy_plan"
    assert form in service.client.get("/ui/").text
    assert 'name="f.price"' in service.client.get(form).text
    page = service.client.post(form, data={"f.price": "4", "do": "run"}).headers["location"]
    service.wait({"id": page.rpartition("/")[2]})
    assert "<h1>Spend 12</h1>" in service.client.get(page).text


def test_it_is_described(service):
    document = service.client.get("/openapi.json").json()
    schemas, paths = document["components"]["schemas"], document["paths"]
    assert {"ToyScenario", "ToyResult", "ToyRow", "ToyReadings", "ToyDecisions"} <= set(schemas)
    assert "toy_plan" in schemas["SweepScenario"]["properties"]["base"]["discriminator"]["mapping"]
    assert "For a `toy_plan`, the price." in paths["/v1/jobs/{id}/policy"]["get"]["description"]
    body = paths["/v1/jobs/{id}/decisions"]["post"]["requestBody"]["content"]["application/json"]
    assert {"$ref": "#/components/schemas/ToyReadings"} in body["schema"]["anyOf"]
    assert body["examples"]["offers"]["value"] == {"readings": [4, 6]}


def test_it_is_swept_by_its_own_cost(service):
    job, client = service.solve(STUDY), service.client
    assert job["result"]["cheapest"]["levels"] == {"price": 2}
    assert [effect["mean"] for effect in job["result"]["effects"]] == [21, 6]
    page = Page(client.get(job["links"]["report"]).text)
    assert page.headline == "The cost runs from 6 to 21 in all as “price” changes"
    assert "the saving is 25%" in page.prose

    job = service.solve(STUDY | {"outputs": ["/comparisons/0/present_cost"]})
    assert [effect["mean"] for effect in job["result"]["effects"]] == [28, 8]
    assert client.get(job["links"]["report"]).status_code == 200
    real = {"kind": "sweep", "base": BELT, "factors": [FACTOR | {"paths": ["/age"]}]}
    assert service.solve(real)["result"]["effects"][0]["output"] == "/cost_rate"


@pytest.mark.parametrize(
    "scenario, said, last_row",
    [(TOY, "Spend 15 at 5 each", "5.0"), (STUDY, "case 1", "1,2,succeeded,6.0,")],
)
def test_the_command_line_solves_it(tmp_path, scenario, said, last_row):
    command = [*MAINTOPT, "solve", "-", "--csv", tmp_path / "table.csv"]
    assert said in subprocess.check_output(command, input=json.dumps(scenario), cwd=ROOT, text=True)
    assert (tmp_path / "table.csv").read_text().splitlines()[-1] == last_row
