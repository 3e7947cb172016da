"""Data in every released format opens whole, and data in a newer format is left alone."""

import json
import shutil

import pytest

from engine.jobs import catalog
from tests.service import MAINTOPT, empty_service, running_service
from tests.worker.cluster import assert_right, belt
from tests.worker.stored_format.snapshot import FOLDER, KEY, SETTINGS, dump, load
from worker.jobs.record import FORMAT

pytestmark = pytest.mark.service


@pytest.fixture(scope="module")
def _service():
    with running_service(workers=False, **SETTINGS) as service:
        service.start_worker()
        yield service


@pytest.fixture
def service(_service):
    _service.redis.flushall()
    return _service


def assert_still_says(now, then):
    """A later release may add fields, and may round a derived figure differently."""
    if isinstance(then, dict):
        for name, value in then.items():
            assert_still_says(now[name], value)
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_still_says(*pair)
    else:
        assert now == (pytest.approx(then, rel=1e-9) if isinstance(then, float) else then)


def restore(service, name):
    """Load a fixture, and check that every answer in it is still given."""
    fixture = json.loads((FOLDER / f"{name}.json").read_text())
    with service.redis.pipeline() as all_at_once:
        load(all_at_once, fixture["store"])
        all_at_once.execute()

    for request in fixture["answers"]:
        method = "POST" if request["body"] else "GET"
        answer = service.client.request(method, request["url"], json=request["body"], headers=KEY)
        assert_still_says(answer.raise_for_status().json(), request["answer"])
    routes = {request["url"].rsplit("/")[-1] for request in fixture["answers"]}
    assert routes >= {"scenario", "policy", "decisions", "cases"}
    return fixture


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_a_job_of_each_kind_opens_whole(service, version):
    fixture = restore(service, f"format_{version}")
    jobs = service.client.get("/v1/jobs?status=succeeded", headers=KEY).json()["items"]
    assert version < FORMAT or {job["kind"] for job in jobs} == set(catalog.KIND_NAMES)
    for job in jobs:
        assert service.client.get(f"/v1/jobs/{job['id']}/report", headers=KEY).status_code == 200
    assert len(service.client.get("/v1/jobs?reference=P-7", headers=KEY).json()["items"]) == 1
    assert_right(service.wait({"id": fixture["queued"][0]}, KEY)["result"], belt())


def test_simulations_of_format_1_open_and_its_unfinished_jobs_run(service):
    """Release 0.1.0 wrote these: results that lack format 2's fields, and a sweep half solved."""
    fixture = restore(service, "format_1_simulations")
    mixed, system, program, short = (service.wait({"id": i}, KEY) for i in fixture["queued"])
    jobs = service.client.get("/v1/jobs?status=succeeded", headers=KEY).json()["items"]
    assert len(jobs) == 7
    for job in jobs:
        for route in job["links"].keys() & {"report", "policy", "cases"}:
            url = job["links"][route] + "?format=csv" * (route != "report")
            assert service.client.get(url, headers=KEY).raise_for_status().text
        stored = int(service.redis.hget(f"maintopt:job:{job['id']}", "format"))
        assert stored == (FORMAT if job["id"] in fixture["queued"] else 1)
    assert int(service.redis.get("maintopt:format")) == FORMAT

    assert system["result"]["simulation"]["spend"] and program["result"]["simulation"]["spend"]
    old, new = service.client.get(mixed["links"]["cases"], headers=KEY).json()["items"]
    assert "spend" not in old["result"]["simulation"] and new["result"]["simulation"]["spend"]
    assert [effect["count"] for effect in mixed["result"]["effects"]] == [1] * 4
    failed, solved = service.client.get(short["links"]["cases"], headers=KEY).json()["items"]
    assert failed["error"]["type"].endswith(":invalid-input") and solved["result"]


def test_a_newer_record_is_refused_and_the_others_are_served(service):
    newer, usual = service.solve(belt(), KEY), service.solve(belt(), KEY)
    service.redis.hset(f"maintopt:job:{newer['id']}", "format", FORMAT + 1)
    for method in ("GET", "DELETE"):
        answer = service.client.request(method, f"/v1/jobs/{newer['id']}", headers=KEY)
        assert answer.is_error
        assert f"format {FORMAT + 1}, written by a newer maintopt" in answer.json()["detail"]
    listed = service.client.get("/v1/jobs", headers=KEY).json()["items"]
    assert [job["id"] for job in listed] == [usual["id"]]
    assert service.redis.exists(f"maintopt:job:{newer['id']}:result")


def test_a_newer_store_is_refused_and_not_changed(service):
    service.solve(belt(), KEY)
    service.redis.set("maintopt:format", FORMAT + 1)
    before = dump(service.redis)
    answer = service.client.post("/v1/jobs", json=belt(), headers=KEY)
    assert "Upgrade maintopt" in answer.json()["detail"]
    assert service.client.get("/readyz").is_error
    late = service.start("worker", [*MAINTOPT, "worker"])
    assert late.popen.wait(60) == 1
    assert "newer maintopt" in " ".join(late.log.split())
    assert dump(service.redis) == before


def test_a_copy_of_the_append_only_folder_is_a_backup(service):
    job = service.solve(belt(), KEY)
    with empty_service(**SETTINGS) as restored:
        shutil.copytree(service.folder / "appendonlydir", restored.folder / "appendonlydir")
        restored.start_store()
        restored.start_api()
        assert restored.job(job, KEY) == job
