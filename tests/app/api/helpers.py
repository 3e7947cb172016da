import csv
import io

BELT = {
    "kind": "age_replacement",
    "lifetime": {"type": "weibull", "shape": 2.5, "scale": 1000},
    "preventive_cost": 100,
    "corrective_cost": 500,
}
STUDY = {
    "kind": "sweep",
    "base": BELT,
    "factors": [
        {"name": "=1+1", "paths": ["/preventive_cost"], "values": [50, 100, 150]},
        {"name": "泵", "paths": ["/lifetime/scale"], "multipliers": [1, 2]},
    ],
}
LIFETIMES = b"hours,status\n105,F\n230,F\n290,S\n340,F\n410,F\n470,S\n520,F\n600,S\n"
READINGS = (
    b"unit,time,level\n"
    b"a,0,0\na,1,1.1\na,2,1.9\na,3,3.4\nb,0,0\nb,1,0.7\nb,2,2.3\nb,3,2.8\nc,0,0\nc,1,1.4\nc,3,3.3\n"
)
WAIT = {"Prefer": "wait=60"}


def succeeded(service, scenario, headers=None):
    job = service.solve(scenario, headers)
    assert job["status"] == "succeeded", job["error"]
    return job


def problem(answer, status):
    """The body of an answer that must be a well-formed problem with this status."""
    assert answer.status_code == status, answer.text
    assert answer.headers["content-type"] == "application/problem+json"
    body = answer.json()
    assert body["status"] == status
    assert body["type"].startswith("urn:maintopt:problem:")
    assert body["title"] and body["detail"]
    return body


def pointers(answer):
    return [fault["pointer"] for fault in problem(answer, 422)["errors"]]


def all_items(client, path, **query):
    """The items of every page."""
    items = []
    while True:
        answer = client.get(path, params=query)
        assert answer.status_code == 200, answer.text
        items += answer.json()["items"]
        query["cursor"] = answer.json()["next_cursor"]
        if query["cursor"] is None:
            return items


def csv_table(client, path):
    answer = client.get(path, params={"format": "csv"})
    assert answer.headers["content-type"] == "text/csv; charset=utf-8", answer.text
    return list(csv.reader(io.StringIO(answer.text, newline="")))
