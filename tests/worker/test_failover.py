"""A failover behind one endpoint. The old connections stay open, and nothing is restarted."""

import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from tests.replicas import Pair
from tests.service import empty_service, eventually, free_port
from tests.worker.cluster import LEASE_SECONDS, Cluster, assert_right, belt
from worker.jobs.steps import ENDED_CHANNEL

pytestmark = pytest.mark.service


@pytest.fixture(scope="module")
def _pair():
    with (
        empty_service(Cluster, lease_seconds=LEASE_SECONDS) as cluster,
        closing(Pair(cluster)) as pair,
    ):
        cluster.mend()
        yield pair


@pytest.fixture
def pair(_pair):
    """With many connections in the API's pool."""
    _pair.replica.follow(_pair.primary)
    with ThreadPoolExecutor(20) as clients:
        list(clients.map(_pair.service.client.get, ["/v1/jobs"] * 60))
    yield _pair
    print(_pair.service.log[-6000:])
    assert "Traceback" not in _pair.service.log


def statuses(cluster, job):
    """Of enough requests at once to use all those connections."""
    with ThreadPoolExecutor(20) as clients:
        answers = clients.map(cluster.client.get, [job["links"]["self"]] * 60)
        return {answer.status_code for answer in answers}


def test_a_planned_failover_costs_no_request_and_no_attempt(pair):
    cluster = pair.service
    for _ in range(2):
        held = [cluster.hold()[:2], cluster.hold()[:2]]
        queued = cluster.submit(belt(corrective_cost=600))
        pair.fail_over()
        assert statuses(cluster, cluster.submit(belt())) == {200}
        for scenario, job in held:
            assert cluster.finish(scenario, job)["attempts"] == 1
            assert len(cluster.solves(scenario["name"])) == 1
        assert_right(cluster.wait(queued)["result"], belt(corrective_cost=600))


@pytest.mark.parametrize("serves_stale_data", ["yes", "no"])
def test_an_old_primary_that_is_cut_off_from_the_new_one_is_left(pair, serves_stale_data):
    cluster, old = pair.service, pair.primary
    scenario, job, _ = cluster.hold()
    pair.await_replica()
    old.client.config_set("replica-serve-stale-data", serves_stale_data)
    old.client.replicaof("127.0.0.1", free_port())
    # Until there is a primary again, the answers are READONLY and MASTERDOWN.
    for answer in (cluster.client.get("/readyz"), cluster.client.post("/v1/jobs", json=belt())):
        assert (answer.status_code, answer.headers["Retry-After"]) == (503, "2")
    pair.promote()
    # The old server has never heard of this job.
    assert statuses(cluster, cluster.submit(belt())) == {200}
    assert cluster.finish(scenario, job)["attempts"] == 1

    def listens_to_the_new_one():
        assert_right(cluster.solve(belt())["result"], belt())
        return cluster.redis.pubsub_numsub(ENDED_CHANNEL)[0][1] == 1

    eventually(listens_to_the_new_one)
    old.client.config_set("replica-serve-stale-data", "yes")


@pytest.mark.slow
def test_an_old_primary_that_falls_silent_is_left(pair):
    cluster, old = pair.service, pair.primary
    job = cluster.solve(belt())
    pair.await_replica()
    old.process.signal_family(signal.SIGSTOP)
    pair.promote()
    # One request finds it out for all the others.
    assert cluster.client.get(job["links"]["self"]).status_code == 503
    assert statuses(cluster, job) == {200}
    assert_right(cluster.solve(belt())["result"], belt())
    old.process.kill()
    old.start()
