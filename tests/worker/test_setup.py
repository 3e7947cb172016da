"""How a worker reaches its broker, and shares the machine."""

import ssl
import subprocess
import sys

import psutil
import pytest
from celery import Celery

from engine.jobs import catalog
from tests.service import MAINTOPT, OTHER_SERVER, empty_service, free_port, is_alive, server_binary
from tests.worker.cluster import Cluster, assert_right, belt
from worker import machine
from worker.celery_app import broker_settings


@pytest.mark.parametrize(
    ("jobs", "cap", "threads"), [(1, "", 8), (3, "", 2), (9, "", 1), (1, "1", 1)]
)
def test_running_jobs_share_the_cores(monkeypatch, jobs, cap, threads):
    monkeypatch.setattr(machine, "machine_cores", lambda: 8)
    monkeypatch.setenv("NUMBA_NUM_THREADS", cap)
    assert machine.share_of_cores(jobs) == threads


def test_the_store_loads_neither_celery_nor_numba():
    code = "import sys, worker.jobs; sys.exit(bool({'celery', 'numba'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_the_broker_checks_certificates_as_the_store_does():
    celery = Celery(set_as_current=False)
    celery.conf.update(broker_settings("rediss://me:p%40ss@[::1]:7000/2?ssl_ca_certs=/ca.pem"))
    with celery.connection_for_read() as broker:
        assert (broker.hostname, broker.port, broker.virtual_host) == ("::1", 7000, "2")
        assert (broker.userid, broker.password) == ("me", "p@ss")
        assert broker.ssl == {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_ca_certs": "/ca.pem"}


@pytest.mark.service
def test_a_late_server_with_a_password_and_a_database_number():
    port = free_port()
    url = f"redis://:hunter2%3B%2F%40@127.0.0.1:{port}/3"
    with empty_service(Cluster, redis_url=url) as cluster:
        worker = cluster.start_rigged_worker()
        cluster.start_api()
        worker.await_log("does not answer")
        assert cluster.client.get("/readyz").status_code == 503
        options = ["--bind", "127.0.0.1", "--port", port, "--requirepass", "hunter2;/@"]
        options += ["--dir", cluster.folder, "--save", ""]
        cluster.start("store", [OTHER_SERVER or server_binary(), *options])
        cluster.await_ready()
        assert_right(cluster.solve(belt())["result"], belt())
        late = cluster.start_worker()
        late.await_log("appendonly off")
        assert "hunter2" not in cluster.log


@pytest.mark.slow
def test_a_pool_that_spawns_as_on_macos_logs_its_jobs_and_recovers(bare_cluster):
    cluster = bare_cluster
    spawning = "import billiard; billiard.set_start_method('spawn'); import worker.__main__ as w"
    worker = cluster.start("worker", [sys.executable, "-c", f"{spawning}; w.main()", 1])
    cluster.start_api()

    def solver():
        job = cluster.solve(belt())
        assert_right(job["result"], belt())
        line = worker.await_log(rf"Z INFO worker\[(\d+)\] job {job['id']} succeeded")
        assert worker.log.count(f"job {job['id']} started") == 1
        return psutil.Process(int(line[1]))

    first = solver()
    assert "spawn_main" in " ".join(first.cmdline())
    first.kill()
    assert solver() != first
    family = worker.family()
    assert worker.stop() == 0
    assert not any(map(is_alive, family))
    assert "Traceback" not in worker.log


def test_compiling_holds_up_neither_jobs_nor_cancelling_nor_stopping(bare_cluster, tmp_path):
    cluster, empty_cache = bare_cluster, {"NUMBA_CACHE_DIR": str(tmp_path)}
    worker = cluster.start("worker", [*MAINTOPT, "worker", "--concurrency", 1], empty_cache)
    cluster.start_api()
    assert_right(cluster.solve(belt())["result"], belt())
    (compiler,) = (process for process in worker.family() if "worker.warm_up" in process.cmdline())
    assert compiler.nice() == 19

    example = next(iter(catalog.get("replacement_policy").examples.values()))
    job = cluster.submit(example.scenario)
    worker.await_log(f"job {job['id']} started")
    cluster.client.post(f"/v1/jobs/{job['id']}/cancel")
    assert_right(cluster.solve(belt())["result"], belt())
    assert cluster.job(job)["status"] == "cancelled"

    family = worker.family()
    assert worker.stop() == 0
    assert not any(map(is_alive, family))
