"""Progress, cancelling, retrying and failures, through HTTP and real workers."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.service import eventually, is_alive
from tests.worker.cluster import assert_right, belt

pytestmark = pytest.mark.service


def test_a_running_job_shows_its_progress_and_is_logged_by_id(cluster):
    scenario, job, solver = cluster.hold()
    eventually(lambda: cluster.job(job)["progress"] == {"fraction": 0.25, "message": "Holding"})
    assert cluster.job(job)["status"] == "running"
    ended = cluster.finish(scenario, job)
    assert ended["progress"]["fraction"] == 1
    assert ended["created_at"] <= ended["started_at"] <= ended["finished_at"] < ended["expires_at"]
    cluster.worker_of(solver).await_log(f"(?s)job {job['id']} started.*job {job['id']} succeeded")


@pytest.mark.parametrize("action", ["cancel", "delete"])
def test_cancel_and_delete_stop_the_solve_and_keep_its_process(cluster, action):
    scenario, job, solver = cluster.hold()
    if action == "cancel":
        assert cluster.client.post(f"/v1/jobs/{job['id']}/cancel").json()["status"] == "cancelled"
    else:
        assert cluster.client.delete(f"/v1/jobs/{job['id']}").status_code == 204
    cluster.worker_of(solver).await_log(f"job {job['id']} was cancelled")
    assert is_alive(solver)
    assert len(cluster.solves(scenario["name"])) == 1
    if action == "cancel":
        assert (cluster.job(job)["status"], cluster.job(job)["result"]) == ("cancelled", None)
    else:
        assert cluster.traces_of(job) == []


def test_cancel_ends_the_process_of_a_solve_that_never_calls_back(cluster):
    _, job, solver = cluster.hold("deaf")
    cluster.client.post(f"/v1/jobs/{job['id']}/cancel")
    eventually(lambda: not is_alive(solver))
    for held in [cluster.hold(), cluster.hold()]:
        cluster.finish(*held[:2])
    assert cluster.job(job)["status"] == "cancelled"
    assert "WorkerLostError" not in cluster.log


def test_concurrent_retries_make_one_job(cluster):
    name = cluster.cue("plain")
    with ThreadPoolExecutor(20) as pool:
        key = {"Idempotency-Key": name}
        jobs = list(pool.map(lambda _: cluster.submit(belt(name), key), range(40)))
    assert len({job["id"] for job in jobs}) == 1
    assert_right(cluster.wait(jobs[0])["result"], belt())
    assert len(cluster.solves(name)) == 1


def test_waiting_requests_hold_no_thread_and_no_connection_to_redis(cluster):
    scenario, job, _ = cluster.hold()
    api = cluster.api.family()[0]
    threads, sockets = api.num_threads(), api.num_fds()
    with ThreadPoolExecutor(80) as pool:
        waiting = [pool.submit(cluster.job, job, {"Prefer": "wait=60"}) for _ in range(80)]
        eventually(lambda: api.num_fds() >= sockets + 60)
        time.sleep(0.3)
        assert api.num_threads() < threads + 20
        assert cluster.redis.info("clients")["connected_clients"] < 70
        assert cluster.redis.pubsub_numsub("maintopt:ended")[0][1] == 1
        cluster.release(scenario["name"])
        assert {request.result()["status"] for request in waiting} == {"succeeded"}


def test_a_solvers_refusal_is_quoted(cluster):
    error = cluster.solve(belt("refuse"))["error"]
    assert error["status"] == 422
    assert error["detail"] == "The iteration does not settle. Loosen the tolerance."


def test_a_fault_in_the_code_is_logged_and_does_not_blame_the_input(cluster):
    job = cluster.solve(belt("crash"))
    assert (job["status"], job["attempts"], job["error"]["status"]) == ("failed", 1, 500)
    assert "not an error in your input" in job["error"]["detail"]
    assert "secret" not in str(job)
    assert f"job {job['id']} met an internal error\nTraceback" in cluster.log
