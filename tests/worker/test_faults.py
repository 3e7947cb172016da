"""Whatever dies, every accepted job ends once, with the right result."""

import signal
import time

import pytest

from tests.service import eventually, is_alive
from tests.worker.cluster import LEASE_SECONDS, assert_right, belt, signer
from worker.jobs.steps import QUEUE

pytestmark = pytest.mark.service


class Load:
    """Both workers busy, and two more jobs in the queue."""

    def __init__(self, cluster):
        self.cluster, self.endings = cluster, cluster.endings()
        self.scenario, self.job, self.solver = cluster.hold(corrective_cost=600)
        self.other = cluster.hold(corrective_cost=700)[:2]
        queued = [belt(cluster.cue("hold"), cost) for cost in (800, 900)]
        self.queued = [(scenario, cluster.submit(scenario)) for scenario in queued]

    def assert_each_ends_once(self):
        """Gives the job that was running in `solver`."""
        jobs = [(self.scenario, self.job), self.other, *self.queued]
        for scenario, _ in jobs:
            self.cluster.release(scenario["name"])
        ended = [self.cluster.finish(*job) for job in jobs]
        assert self.cluster.endings() == self.endings + len(jobs)
        return ended[0]

    @property
    def solves(self):
        return len(self.cluster.solves(self.scenario["name"]))


@pytest.fixture
def load(cluster):
    return Load(cluster)


def assert_refused_quickly(cluster, job):
    for request in (
        lambda: cluster.client.post("/v1/jobs", json=belt(reference="in an outage")),
        lambda: cluster.client.get(f"/v1/jobs/{job['id']}", headers={"Prefer": "wait=30"}),
        lambda: cluster.client.get("/readyz"),
    ):
        answer = request()
        assert answer.status_code == 503
        assert answer.elapsed.total_seconds() < 3
        assert "Retry-After" in answer.headers
    assert cluster.client.get("/healthz").status_code == 200


def test_kill_of_a_pool_child(cluster, load):
    worker = cluster.worker_of(load.solver)
    load.solver.kill()
    worker.await_log(f"job {load.job['id']} lost its worker")
    assert load.assert_each_ends_once()["attempts"] == load.solves == 2
    assert worker.popen.poll() is None


def test_kill_of_a_whole_worker(cluster, load):
    before = cluster.metric("maintopt_recoveries_total", reason="worker_lost")
    cluster.worker_of(load.solver).kill()
    assert load.assert_each_ends_once()["attempts"] == load.solves == 2
    assert cluster.metric("maintopt_recoveries_total", reason="worker_lost") == before + 1


def test_kill_of_a_workers_main_process_leaves_no_child_solving(cluster, load):
    cluster.worker_of(load.solver).stop(signal.SIGKILL)
    eventually(lambda: not is_alive(load.solver))
    assert signer(load.assert_each_ends_once()["result"]) != load.solver.pid


def test_kill_of_the_api(cluster, load):
    cluster.api.kill()
    cluster.release(load.scenario["name"])
    cluster.worker_of(load.solver).await_log(f"job {load.job['id']} succeeded")
    cluster.mend()
    assert load.assert_each_ends_once()["attempts"] == load.solves == 1


def test_kill_of_redis_for_longer_than_a_lease(cluster, load):
    survivors = [cluster.api, *cluster.workers]
    cluster.store.kill()
    assert_refused_quickly(cluster, load.job)
    # One solve ends during the outage, and the other runs through it.
    cluster.release(load.other[0]["name"])
    time.sleep(LEASE_SECONDS + 0.5)
    cluster.start_store()
    eventually(lambda: cluster.solves(load.queued[0][0]["name"]))
    assert load.assert_each_ends_once()["attempts"] == load.solves == 1
    assert len(cluster.solves(load.other[0]["name"])) == 1
    assert all(process.popen.poll() is None for process in survivors)
    assert "Deprecation" not in cluster.log


def test_kill_of_everything_uses_up_no_attempt(cluster, load):
    everything = [cluster.store, cluster.api, *cluster.workers]
    for process in everything:
        process.signal_family(signal.SIGSTOP)
    for process in everything:
        process.kill()
    cluster.mend()
    assert load.assert_each_ends_once()["attempts"] == 1
    assert load.solves == 2


def test_frozen_redis(cluster, load):
    cluster.store.signal_family(signal.SIGSTOP)
    assert_refused_quickly(cluster, load.job)
    cluster.store.signal_family(signal.SIGCONT)
    # The refused request may have reached Redis all the same.
    for late in cluster.client.get("/v1/jobs?reference=in an outage").json()["items"]:
        cluster.client.delete(f"/v1/jobs/{late['id']}")
    assert load.assert_each_ends_once()["attempts"] == load.solves == 1


def test_a_frozen_worker_cannot_save_a_job_that_was_given_away(cluster):
    scenario, job, sleeper = cluster.hold("deaf")
    endings, worker = cluster.endings(), cluster.worker_of(sleeper)
    worker.signal_family(signal.SIGSTOP)
    heir = cluster.solver(scenario["name"], attempt=2)
    # The sleeper finishes first, while the job is still running elsewhere.
    heir.suspend()
    cluster.release(scenario["name"])
    worker.signal_family(signal.SIGCONT)
    worker.await_log(f"job {job['id']} (was cancelled, deleted or given|does not stop)")
    assert cluster.job(job)["status"] == "running"
    heir.resume()
    ended = cluster.finish(scenario, job)
    assert (signer(ended["result"]), ended["attempts"]) == (heir.pid, 2)
    assert cluster.endings() == endings + 1


def test_lost_messages(cluster, load):
    eventually(lambda: cluster.redis.delete(QUEUE))
    load.assert_each_ends_once()
    assert [len(cluster.solves(scenario["name"])) for scenario, _ in load.queued] == [1, 1]


def test_duplicated_messages(cluster, load):
    cluster.redis.lpush(QUEUE, *eventually(lambda: cluster.redis.lrange(QUEUE, 0, -1)) * 5)
    load.assert_each_ends_once()
    eventually(lambda: not cluster.redis.llen(QUEUE))
    assert [len(cluster.solves(scenario["name"])) for scenario, _ in load.queued] == [1, 1]


def test_a_job_that_kills_its_worker_three_times_fails_and_blocks_nothing(cluster):
    name = cluster.cue("die")
    job, behind = cluster.submit(belt(name)), cluster.submit(belt())
    ended = cluster.wait(job)
    assert (ended["status"], ended["attempts"], ended["result"]) == ("failed", 3, None)
    assert ended["error"]["type"].endswith("worker-lost")
    assert len(cluster.solves(name)) == 3
    assert_right(cluster.wait(behind)["result"], belt())
    # Both workers have their process back.
    for held in [cluster.hold(), cluster.hold()]:
        cluster.finish(*held[:2])


@pytest.mark.parametrize("whole_group", [False, True])
def test_sigterm_hands_back_without_using_an_attempt(cluster, whole_group):
    scenario, job, solver = cluster.hold()
    handed_back = cluster.metric("maintopt_recoveries_total", reason="handed_back")
    worker = cluster.worker_of(solver)
    family = worker.signal_family(signal.SIGTERM) if whole_group else worker.family()
    assert worker.stop() == 0
    assert not any(map(is_alive, family))
    assert cluster.metric("maintopt_recoveries_total", reason="handed_back") == handed_back + 1
    assert cluster.finish(scenario, job)["attempts"] == 1


def test_readiness_follows_the_workers(cluster):
    for worker in cluster.workers:
        worker.signal_family(signal.SIGSTOP)
    eventually(lambda: cluster.client.get("/readyz").status_code == 503)
    job = cluster.submit(belt())
    for worker in cluster.workers:
        worker.signal_family(signal.SIGCONT)
    cluster.await_ready()
    assert_right(cluster.wait(job)["result"], belt())
