import pytest

from tests.app.api.helpers import BELT, STUDY, all_items, problem, succeeded
from tests.reference import scenario_named
from tests.service import empty_service

pytestmark = pytest.mark.service

KEYS = {"north": "n0rth:secret", "south": "s0uth-secret"}
NORTH, SOUTH = ({"Authorization": f"Bearer {key}"} for key in KEYS.values())
READING = {"readings": [{"pump": [4, 0]}]}


@pytest.fixture(scope="module")
def keyed():
    with empty_service(api_keys=",".join(map(":".join, KEYS.items()))) as running:
        running.start_store()
        running.start_worker()
        running.start_api()
        running.await_ready()
        yield running


def operations(service, containing):
    paths = service.client.get("/openapi.json").json()["paths"]
    return [(method, path) for path in paths if containing in path for method in paths[path]]


def test_every_job_route_needs_a_key(keyed):
    found = operations(keyed, "/v1/")
    assert len(found) == 15
    for method, path in found:
        answer = keyed.client.request(method, path.format(id="0" * 32), json=BELT)
        problem(answer, 401)
        assert 'Basic realm="maintopt"' in answer.headers.get_list("www-authenticate")


@pytest.mark.parametrize(
    "authorization",
    [b"Bearer", b"Bearer n0rth", b"Bearer north", b"Bearer \xfc", b"Basic \xfc", b"Basic a", b"x"],
)
def test_a_wrong_key_is_401(keyed, authorization):
    problem(keyed.client.get("/v1/jobs", headers={"Authorization": authorization}), 401)


def test_a_browser_gives_the_key_as_its_password(keyed):
    path = keyed.submit(BELT, NORTH)["links"]["self"]
    assert keyed.client.get(path, auth=("anyone", KEYS["north"])).status_code == 200
    problem(keyed.client.get(path, auth=(KEYS["north"], "")), 401)


def test_the_routes_for_operators_and_the_docs_need_no_key(keyed):
    for path in ("/", "/docs", "/openapi.json", "/healthz", "/readyz", "/metrics"):
        assert keyed.client.get(path, follow_redirects=True).status_code == 200


@pytest.mark.parametrize(
    "scenario", [scenario_named("chapter 5, base"), STUDY], ids=["one", "sweep"]
)
def test_another_owners_job_looks_like_no_job_on_every_route(keyed, scenario):
    job = succeeded(keyed, scenario | {"reference": "private"}, NORTH)
    found = operations(keyed, "{id}")
    assert len(found) == 8
    for method, path in found:
        theirs, unknown = (
            problem(
                keyed.client.request(method, path.format(id=i), json=READING, headers=SOUTH), 404
            )
            for i in (job["id"], "0" * 32)
        )
        assert theirs == unknown
    for query in ("", "?reference=private", "?status=succeeded", f"?kind={job['kind']}"):
        assert job["id"] not in keyed.client.get(f"/v1/jobs{query}", headers=SOUTH).text
        assert job["id"] in keyed.client.get(f"/v1/jobs{query}", headers=NORTH).text
    assert keyed.job(job, NORTH) == job


def test_idempotency_keys_are_each_owners_own(keyed):
    jobs = [keyed.submit(BELT, owner | {"Idempotency-Key": "1"}) for owner in (NORTH, SOUTH)]
    assert jobs[0]["id"] != jobs[1]["id"]


def test_keys_reach_neither_the_log_nor_the_metrics(keyed):
    job = succeeded(keyed, BELT, SOUTH)
    keyed.client.get("/v1/jobs", headers={"Authorization": "Bearer wrong-secret"})
    assert job["id"] in keyed.log
    assert "secret" not in keyed.log + keyed.client.get("/metrics").text


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "http://[oops"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "no-cors"},
        {"Origin": "http://other.example", "Host": "other.example"},
    ],
    ids=str,
)
def test_a_request_from_another_sites_page_is_403_and_does_nothing(idle, headers):
    problem(idle.client.post("/v1/jobs", json=BELT, headers=headers), 403)
    problem(idle.client.get("/v1/jobs", headers=headers), 403)
    assert all_items(idle.client, "/v1/jobs") == []


def test_a_key_does_not_excuse_a_cross_site_request(keyed):
    headers = NORTH | {"Origin": "https://other.example"}
    problem(keyed.client.post("/v1/jobs", json=BELT, headers=headers), 403)


def test_the_services_own_pages_and_links_to_it_are_let_through(idle, keyed):
    for headers in (
        {"Origin": idle.url},
        {"Origin": "http://localhost:8000", "Host": "localhost:8000"},
        {"Origin": "http://[::1]:8000", "Host": "[::1]:8000"},
        {"Host": "api:8000"},
        {"Host": "host.docker.internal:8000"},
        {"Origin": "https://proxy.example", "Sec-Fetch-Site": "same-origin"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "navigate"},
    ):
        assert idle.client.get("/v1/jobs", headers=headers).status_code == 200, headers
    behind_a_proxy = {"Origin": "https://plant.example", "Host": "plant.example"}
    assert keyed.client.get("/v1/jobs", headers=NORTH | behind_a_proxy).status_code == 200
