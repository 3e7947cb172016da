"""How a file would be read."""

import pytest

from tests.app.api.helpers import LIFETIMES, READINGS, problem
from tests.app.tables.files import as_workbook

pytestmark = pytest.mark.service

LOG = b"Date,Asset,Type\n2020-01-01,A,PM01\n2020-02-01,A,PM01\n2020-02-11,A,PM01\n"


def read(service, body, **query):
    answer = service.client.post("/v1/tables", content=body, params=query)
    assert answer.status_code == 200, answer.text
    return answer.json()


def test_a_file_is_shown_with_its_reading_and_nothing_is_queued(idle):
    jobs = idle.client.get("/v1/jobs").json()
    found = read(idle, LIFETIMES)
    assert (found["kind"], found["size"], found["refusal"]) == ("lifetime", {"records": 8}, None)
    assert found["columns"][0] == {
        "number": 1,
        "name": "hours",
        "holds": "numbers",
        "roles": ["time"],
    }
    assert found["rows"][0] == LIFETIMES.decode().split()[1].split(",")
    assert found["reading"]["columns"] == {"time": "hours", "failed": "status"}
    assert idle.client.get("/v1/jobs").json() == jobs


def test_the_kind_follows_the_columns_or_the_parameters(idle):
    assert read(idle, READINGS)["kind"] == "degradation"
    assert read(idle, READINGS, kind="lifetime")["kind"] == "lifetime"
    assert read(idle, LIFETIMES, falls="true")["kind"] == "degradation"
    assert read(idle, b"Asset,Hours,Cost\nA,10,5\nB,20,6\n")["kind"] == "lifetime"


def test_answering_its_questions_leads_to_the_fit(service):
    query = {}
    while (found := read(service, LOG, **query))["questions"]:
        refused = service.client.post("/v1/fits/lifetime", content=LOG, params=query)
        assert problem(refused, 422)["detail"] == found["refusal"]
        parameters = found["questions"][0]["choices"][0]["parameters"]
        query |= {name: value or "2020-03-01" for name, value in parameters.items()}
    assert query == {"failed_value": "PM01", "observed_until": "2020-03-01"}
    job = service.wait(service.client.post("/v1/fits/lifetime", content=LOG, params=query).json())
    assert job["result"]["source"] == found["reading"]
    (exponential,) = (f for f in job["result"]["fits"] if "mean" in f["distribution"])
    assert exponential["distribution"]["mean"] == pytest.approx(60 / 2)


def test_worksheets_are_listed_before_one_is_chosen(idle):
    rows = [["hours", "failed"], [10, 1]]
    book = as_workbook(rows, lambda book: book.copy_worksheet(book.active))
    found = read(idle, book)
    assert (found["sheets"], found["columns"]) == (["Data", "Data Copy"], [])
    assert found["questions"][0]["choices"][1]["parameters"] == {"sheet": "Data Copy"}
    assert read(idle, book, sheet="Data Copy")["rows"] == [["10", "1"]]


def test_a_fault_in_a_cell_is_shown_with_the_table(idle):
    found = read(idle, LIFETIMES.replace(b"340", b"-340"))
    assert found["refusal"].startswith("Row 5") and found["rows"] and not found["questions"]


def test_what_is_no_table_or_no_parameter_is_refused(idle):
    assert "empty" in problem(idle.client.post("/v1/tables"), 400)["detail"]
    for query, hint in ("tmie=x", "did you mean 'time'"), ("kind=wear", "'lifetime'"):
        answer = idle.client.post(f"/v1/tables?{query}", content=LIFETIMES)
        assert hint in problem(answer, 422)["detail"]
