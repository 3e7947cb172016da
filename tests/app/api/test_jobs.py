import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.app.api.helpers import BELT, STUDY, WAIT, all_items, pointers, problem, succeeded
from tests.reference import scenario_named

pytestmark = pytest.mark.service

JOB_FIELDS = {
    *("id", "kind", "name", "reference", "status", "progress", "attempts", "created_at"),
    *("started_at", "finished_at", "expires_at", "result", "error", "links"),
}


def too_large():
    scenario = scenario_named("9 different")
    first = scenario["components"][0]
    scenario["components"] = [first | {"name": f"{i}", "preventive_cost": i} for i in range(1, 14)]
    return scenario


def test_a_posted_job_is_accepted_and_waits(idle):
    answer = idle.client.post("/v1/jobs", json=BELT | {"name": "Ü 泵\r\n", "reference": "A-7"})
    job = answer.json()
    assert answer.status_code == 202
    assert answer.headers["location"] == job["links"]["self"] == f"/v1/jobs/{job['id']}"
    assert set(job) == JOB_FIELDS
    assert (job["status"], job["name"], job["reference"]) == ("queued", "Ü 泵\r\n", "A-7")
    assert job["result"] is job["error"] is job["finished_at"] is None
    again = idle.client.get(answer.headers["location"])
    assert (again.status_code, again.json(), again.headers["retry-after"]) == (200, job, "1")


def test_a_job_that_ends_during_its_post_is_answered_201(service):
    answer = service.client.post("/v1/jobs", json=BELT, headers=WAIT)
    job = answer.json()
    assert (answer.status_code, job["status"], job["attempts"]) == (201, "succeeded", 1)
    assert "retry-after" not in answer.headers
    assert job["result"]["age"] == pytest.approx(493.047, rel=1e-5)
    assert job["progress"]["fraction"] == 1
    assert service.client.get(answer.headers["location"]).json() == job


@pytest.mark.parametrize("prefer", ["wait=0.3", 'respond-async, WAIT = "0.3"; x'])
def test_waiting_ends_when_the_time_is_up(idle, prefer):
    started = time.monotonic()
    answer = idle.client.post("/v1/jobs", json=BELT, headers={"Prefer": prefer})
    assert answer.status_code == 202
    assert time.monotonic() - started >= 0.29


@pytest.mark.parametrize("prefer", ["wait=-1", "wait=soon", "wait=nan", "return=minimal"])
def test_a_preference_that_is_not_understood_is_ignored(idle, prefer):
    assert idle.client.post("/v1/jobs", json=BELT, headers={"Prefer": prefer}).status_code == 202


def test_waiting_requests_hold_no_thread_and_all_hear_of_the_end(idle):
    job = idle.submit(BELT)
    api = idle.api.family()[0]
    with ThreadPoolExecutor(60) as clients:
        waiting = [clients.submit(idle.job, job, WAIT) for _ in range(60)]
        time.sleep(0.5)
        assert idle.client.post("/v1/estimates", json=BELT).status_code == 200
        assert api.num_threads() < 30
        assert not any(request.done() for request in waiting)
        idle.client.post(f"/v1/jobs/{job['id']}/cancel")
    assert {request.result()["status"] for request in waiting} == {"cancelled"}


def test_jobs_are_listed_newest_first_by_page_and_filter(idle):
    first, second, third = (idle.submit(BELT | {"reference": name}) for name in ("a", "b&c", "a"))
    sweep = idle.submit(STUDY)
    idle.client.post(f"/v1/jobs/{first['id']}/cancel")

    def listed(**query):
        items = all_items(idle.client, "/v1/jobs", **query)
        assert all(set(item) == JOB_FIELDS - {"result"} for item in items)
        return [item["id"] for item in items]

    everything = [job["id"] for job in (sweep, third, second, first)]
    assert listed(limit=3) == listed(status="", kind="", reference="") == everything
    assert listed(reference="a", limit=1) == [third["id"], first["id"]]
    assert listed(reference="b&c") == [second["id"]]
    assert listed(status="cancelled") == [first["id"]]
    assert listed(kind="sweep", status="queued") == [sweep["id"]]


@pytest.mark.parametrize(
    ("query", "parameter", "hint"),
    [
        ("limit=0", "limit", "at least 1"),
        ("limit=10001", "limit", "at most 10000"),
        ("limit=1&limit=2", "limit", "twice"),
        ("status=done", "status", "succeeded"),
        ("kind=x", "kind", "sweep"),
        ("cursor=x", "cursor", "next_cursor"),
        ("refrence=a", "refrence", "'reference'"),
    ],
)
def test_a_bad_query_names_its_parameter(idle, query, parameter, hint):
    (fault,) = problem(idle.client.get(f"/v1/jobs?{query}"), 422)["errors"]
    assert fault["parameter"] == parameter
    assert hint in fault["detail"]


def test_an_idempotency_key_gives_the_same_job_for_the_same_body_only(idle):
    key = {"Idempotency-Key": "order 1"}
    job = idle.submit(BELT, key)
    respaced = json.dumps(dict(reversed(BELT.items())), indent=2)
    assert idle.client.post("/v1/jobs", content=respaced, headers=key).json() == job
    other = idle.client.post("/v1/jobs", json=BELT | {"preventive_cost": 101}, headers=key)
    assert problem(other, 422)["type"].endswith("idempotency-conflict")
    long_key = idle.client.post("/v1/jobs", json=BELT, headers={"Idempotency-Key": "k" * 256})
    assert problem(long_key, 422)["errors"][0]["parameter"] == "Idempotency-Key"
    assert len(all_items(idle.client, "/v1/jobs")) == 1


def test_concurrent_retries_make_one_job(idle):
    start = threading.Barrier(16)

    def post(cost):
        start.wait()
        scenario = BELT | {"preventive_cost": cost}
        return idle.client.post("/v1/jobs", json=scenario, headers={"Idempotency-Key": "race"})

    with ThreadPoolExecutor(16) as clients:
        answers = list(clients.map(post, [100, 101] * 8))
    (job,) = all_items(idle.client, "/v1/jobs")
    won = idle.client.get(job["links"]["scenario"]).json()["preventive_cost"] == 101
    assert {answer.json()["id"] for answer in answers[won::2]} == {job["id"]}
    assert {answer.status_code for answer in answers[not won :: 2]} == {422}


def test_cancel_keeps_the_record_and_delete_removes_it(idle):
    path = idle.submit(BELT)["links"]["self"]
    for _ in range(2):
        assert idle.client.post(f"{path}/cancel").json()["status"] == "cancelled"
    assert "cancelled" in problem(idle.client.get(f"{path}/report"), 409)["detail"]
    answer = idle.client.delete(path)
    assert (answer.status_code, answer.content) == (204, b"")
    problem(idle.client.get(path), 404)
    problem(idle.client.delete(path), 404)


def test_the_scenario_comes_back_with_its_defaults_and_can_be_posted_again(service, pumps):
    scenario = service.client.get(pumps["links"]["scenario"]).json()
    assert (scenario["period"], scenario["tolerance"]) == (1, 1e-6)
    assert succeeded(service, scenario)["result"]["cost_rate"] == pumps["result"]["cost_rate"]


def test_an_estimate_queues_nothing(idle):
    estimate = idle.client.post("/v1/estimates", json=scenario_named("chapter 5, base")).json()
    assert (estimate["states"], estimate["accepted"]) == (21, True)
    estimate = idle.client.post("/v1/estimates", json=too_large()).json()
    assert (estimate["states"], estimate["accepted"]) == (6**13, False)
    assert estimate["memory_mb"] > 4096
    assert pointers(idle.client.post("/v1/estimates", json=BELT | {"age": -1})) == ["/age"]
    assert all_items(idle.client, "/v1/jobs") == []


def test_a_system_too_large_is_refused_with_its_size(idle):
    refusal = problem(idle.client.post("/v1/jobs", json=too_large()), 422)
    assert refusal["type"].endswith("too-large")
    assert f"{6**13:,}" in refusal["detail"]
    assert all_items(idle.client, "/v1/jobs") == []


def test_a_full_queue_says_when_to_come_back(idle):
    for _ in range(20):
        idle.submit(BELT)
    answer = idle.client.post("/v1/jobs", json=BELT)
    assert "MAINTOPT_MAX_QUEUED" in problem(answer, 429)["detail"]
    assert int(answer.headers["retry-after"]) > 0


def test_unknown_routes_and_methods_are_problems_too(idle):
    for path in ("/v1/job", "/v1/jobs/%00%ff", "/redoc", "/static-offline-docs/none"):
        problem(idle.client.get(path), 404)
    answer = idle.client.put("/v1/jobs/1")
    problem(answer, 405)
    assert answer.headers["allow"] == "GET, DELETE"


def test_health_is_the_process_and_readiness_needs_a_worker(idle, service):
    assert idle.client.get("/healthz").json() == {"status": "ok"}
    assert idle.client.head("/healthz").status_code == 200
    assert problem(idle.client.get("/readyz"), 503)["type"].endswith("no-worker")
    assert service.client.get("/readyz").json()["workers"] >= 1


def test_without_redis_every_route_that_needs_it_answers_503(idle):
    path = idle.submit(STUDY)["links"]["self"]
    paths = [f"{path}/{part}" for part in ("scenario", "policy", "cases", "report")]
    idle.store.kill()
    try:
        answers = [idle.client.get(p) for p in ("/v1/jobs", "/readyz", "/metrics", path, *paths)]
        answers += [idle.client.post(p, json=BELT) for p in ("/v1/jobs", f"{path}/cancel")]
        assert idle.client.get("/healthz").status_code == 200
    finally:
        idle.start_store()
    for answer in answers:
        problem(answer, 503)
        assert int(answer.headers["retry-after"]) > 0
    assert idle.client.get(path).json()["status"] == "queued"


def samples(service):
    families = text_string_to_metric_families(service.client.get("/metrics").text)
    return {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}


def test_metrics_count_waiting_jobs(idle):
    idle.submit(BELT)
    idle.submit(BELT)
    found = samples(idle)
    assert found["maintopt_queue_depth",] == 2
    assert found["maintopt_jobs", "age_replacement", "queued"] == 2
    assert found["maintopt_workers",] == found["maintopt_recoveries_total", "worker_lost"] == 0


def test_metrics_count_ended_jobs_and_their_durations(service):
    before = samples(service)
    succeeded(service, BELT)
    after = samples(service)
    for key in (
        ("maintopt_jobs_ended_total", "age_replacement", "succeeded"),
        ("maintopt_job_duration_seconds_count", "age_replacement"),
    ):
        assert after[key] == before.get(key, 0) + 1
