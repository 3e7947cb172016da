"""Cores, memory, time and the store's space, through HTTP and real workers."""

import pytest

from engine.core.threads import machine_cores
from tests.service import eventually
from tests.worker.cluster import assert_right, belt, sweep


def test_a_lone_job_has_every_core_and_two_share_them(cluster):
    def await_threads(job, count):
        eventually(lambda: cluster.job(job)["progress"]["message"] == f"{count} threads")

    cores = machine_cores()
    first = cluster.hold("threads")
    await_threads(first[1], cores)
    second = cluster.hold("threads")
    for _, job, _ in (first, second):
        await_threads(job, max(1, cores // 2))
    cluster.finish(*first[:2])
    await_threads(second[1], cores)
    cluster.finish(*second[:2])


def test_a_process_left_large_is_replaced(cluster):
    name = cluster.cue("leak")
    assert cluster.solve(belt(name))["status"] == "succeeded"
    pid = cluster.solves(name)[0]["pid"]
    eventually(lambda: all(p.pid != pid for worker in cluster.workers for p in worker.family()))


@pytest.fixture
def leave_room(cluster):
    """Limits the store to what it holds now, and so many MB more."""

    def limit(megabytes):
        most = cluster.redis.info()["used_memory"] + megabytes * 2**20
        cluster.redis.config_set("maxmemory", max(1, most))

    yield limit
    cluster.redis.config_set("maxmemory", 0)


@pytest.mark.service
def test_a_table_that_fills_redis_fails_its_own_job_and_no_other(cluster, leave_room):
    def refusals():
        return cluster.redis.info("errorstats").get("errorstat_OOM", {"count": 0})["count"]

    kept, held = cluster.solve(belt()), cluster.cue("hold")
    study = cluster.submit(sweep(["plain", held]))
    cluster.solver(held)
    before = refusals()
    leave_room(12)
    large = cluster.submit(belt("table"))
    # The sweep's case ends while half a table is in the way.
    eventually(lambda: refusals() > before)
    cluster.release(held)

    error = cluster.wait(large)["error"]
    assert error["type"].endswith("store-full")
    assert "maxmemory" in error["detail"]
    assert not any(b"staged" in key or b"parts" in key for key in cluster.traces_of(large))
    assert cluster.wait(study)["result"]["failed_count"] == 0
    assert cluster.job(kept) == kept
    leave_room(100)
    assert cluster.solve(belt("table"))["status"] == "succeeded"


@pytest.mark.service
def test_a_full_redis_refuses_new_jobs_and_finishes_the_accepted(cluster, leave_room):
    kept = cluster.solve(belt())
    running = [cluster.hold(), cluster.hold()]
    queued = cluster.submit(belt())
    leave_room(-1000)
    refused = cluster.client.post("/v1/jobs", json=belt())
    assert refused.status_code in (503, 507)
    assert "full" in refused.json()["detail"]
    for scenario, job, _ in running:
        cluster.finish(scenario, job)
    assert_right(cluster.wait(queued)["result"], belt())
    assert cluster.job(kept) == kept
    assert cluster.client.delete(f"/v1/jobs/{kept['id']}").status_code == 204


def test_the_time_limit_holds_for_each_job_and_each_case(bare_cluster):
    cluster = bare_cluster
    cluster.settings["job_seconds"] = 1.5
    cluster.mend()
    # One solve calls back and is stopped. The other never does, and loses its process.
    cues = ["hold", "deaf"]
    jobs = [cluster.submit(belt(cluster.cue(cue))) for cue in cues]
    study = cluster.submit(sweep([*map(cluster.cue, cues), "plain"]))
    for job in map(cluster.wait, jobs):
        assert (job["status"], job["attempts"]) == ("failed", 1)
        assert "time limit of 1.5 seconds (MAINTOPT_JOB_SECONDS)" in job["error"]["detail"]
    assert cluster.wait(study)["status"] == "succeeded"
    *stopped, plain = cluster.cases(study)
    assert all(case["error"]["type"].endswith("time-limit") for case in stopped)
    assert_right(plain["result"], belt())


@pytest.mark.service
def test_the_memory_limit_and_retention(bare_cluster):
    cluster = bare_cluster
    cluster.settings |= {"job_memory_mb": 400, "retention_days": 3 / 86_400}
    cluster.mend(workers=1)
    table = cluster.submit(belt("table", reference="P-7"), {"Idempotency-Key": "k"})
    study = cluster.submit(sweep(["plain"], [500, 600]))
    hog = cluster.solve(belt("hog"))
    assert "memory limit of 400 MB (MAINTOPT_JOB_MEMORY_MB)" in hog["error"]["detail"]

    for job in (table, study):
        cluster.workers[0].await_log(f"job {job['id']} succeeded")
    eventually(lambda: not any(map(cluster.traces_of, (table, study, hog))))
    assert cluster.client.get(f"/v1/jobs/{table['id']}").status_code == 404
    for family in ("job", "index", "idempotency"):
        assert cluster.redis.keys(f"maintopt:{family}:*") == []
