"""Redis as companies set it up: users with few rights, TLS, and cluster mode."""

import shutil
import subprocess

import pytest

from tests.service import MAINTOPT, OTHER_SERVER, ROOT, empty_service, eventually, free_port
from tests.worker.cluster import assert_right, belt, sweep
from worker.jobs.inspection import inspect_server
from worker.jobs.settings import BadSetting

pytestmark = pytest.mark.service

MANUAL = (ROOT / "docs" / "deployment.md").read_text()
TLS_SERVER = OTHER_SERVER or shutil.which("redis-server")


def add_user(service, *rights):
    """Gives the user's URL."""
    service.redis.execute_command("ACL", "SETUSER", "plant", "reset", "on", ">hunter2", *rights)
    return service.redis_url.replace("://", "://plant:hunter2@")


def refusal(url, **options):
    with pytest.raises(BadSetting) as refused:
        inspect_server(url, **options)
    assert "hunter2" not in str(refused.value)
    return str(refused.value)


def test_the_manuals_least_user_runs_jobs_and_a_lost_right_is_told(bare_cluster):
    cluster = bare_cluster
    commands = MANUAL.split("The commands that maintopt uses are")[1].split("`")[1].lower().split()
    cluster.redis_url = add_user(cluster, "~maintopt:*", *(f"+{name}" for name in commands))
    cluster.mend(workers=1)
    for scenario in (belt(cluster.cue("table")), sweep(["a", "b"])):
        assert cluster.solve(scenario)["status"] == "succeeded"
    scenario, job, _ = cluster.hold()
    assert cluster.client.post(f"/v1/jobs/{job['id']}/cancel").json()["status"] == "cancelled"
    assert cluster.client.delete(job["links"]["self"]).status_code == 204
    assert "WARNING" not in cluster.api.log

    scenario, job, _ = cluster.hold()
    cluster.redis.execute_command("ACL", "SETUSER", "plant", "-unlink")
    cluster.release(scenario["name"])
    answer = cluster.client.get("/readyz")
    assert answer.status_code == 503
    assert "refuses UNLINK" in answer.json()["detail"]
    cluster.workers[0].await_log("refuses UNLINK")
    cluster.redis.execute_command("ACL", "SETUSER", "plant", "+unlink", "-brpop")
    assert cluster.finish(scenario, job)["attempts"] == 1

    # A worker that gets no messages must not pass for a ready one.
    eventually(lambda: cluster.client.get("/readyz").status_code == 503)
    cluster.workers[0].await_log("refuses BRPOP")
    cluster.redis.execute_command("ACL", "SETUSER", "plant", "+brpop")
    assert_right(cluster.solve(belt())["result"], belt())
    assert "Traceback" not in cluster.log


def test_too_few_rights_are_refused_at_start_with_the_cause():
    with empty_service() as service:
        service.start_store()
        advised = MANUAL.split(">password ")[1].splitlines()[0]
        inspect_server(add_user(service, *advised.split()), for_worker=True)
        for rights, cause in {
            "~maintopt:* +@all -ping": "refuses PING.",
            "~maintopt:* +@all -rename -unlink": "refuses UNLINK, RENAME.",
            "~maintopt:* +@all -brpop": "refuses BRPOP.",
            "~maintopt:* +@all -@scripting": "evalsha",
            "~celery* +@all": "~maintopt:*",
            "%R~maintopt:* +@all": "~maintopt:*",
        }.items():
            assert cause in refusal(add_user(service, *rights.split()), for_worker=True)
        url = add_user(service, "~maintopt:*", "+@all")
        assert "the user or the password" in refusal(url.replace("hunter2", "hunter2x"))
        service.redis.set("maintopt:line", "another program's")
        assert "value under maintopt:line" in refusal(url)


def test_a_renamed_command_is_refused_at_start():
    with empty_service() as service:
        service.start_store("--rename-command", "RENAME", "")
        assert "refuses RENAME." in refusal(service.redis_url)


def test_cluster_mode_is_refused_at_start():
    with empty_service() as service:
        options = ["--cluster-enabled", "yes", "--bind", "127.0.0.1", "--port", free_port()]
        service.start_store(*options, "--cluster-port", free_port())
        assert "cluster mode" in refusal(service.redis_url)
        service.redis.execute_command("CLUSTER", "ADDSLOTSRANGE", 0, 16383)
        eventually(lambda: service.redis.cluster("INFO")["cluster_state"] == "ok")
        serve = service.start("serve", [*MAINTOPT, "serve", "--port", 0])
        assert serve.popen.wait(60) == 1
        assert "cluster mode" in serve.log and "Traceback" not in serve.log


@pytest.mark.skipif(not (TLS_SERVER and shutil.which("openssl")), reason="needs Redis and OpenSSL")
def test_tls_in_celerys_spelling(bare_cluster):
    cluster, port = bare_cluster, free_port()
    key, certificate = cluster.folder / "key.pem", cluster.folder / "certificate.pem"
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=redis -addext"
    files = ["-keyout", key, "-out", certificate]
    subprocess.run(
        [*request.split(), "subjectAltName=IP:127.0.0.1", *files], check=True, capture_output=True
    )
    options = ["--bind", "127.0.0.1", "--port", 0, "--tls-port", port, "--tls-auth-clients", "no"]
    options += ["--tls-cert-file", certificate, "--tls-key-file", key, "--dir", cluster.folder]
    cluster.start("tls", [TLS_SERVER, *options, "--save", ""]).await_log("Ready to accept")

    url = f"rediss://127.0.0.1:{port}"
    assert "is not trusted" in refusal(url)
    assert "Cannot read /nowhere.pem" in refusal(f"{url}?ssl_ca_certs=/nowhere.pem")
    assert "need rediss://" in refusal(f"redis://127.0.0.1:{port}?ssl_cert_reqs=required")
    cluster.redis_url = f"{url}?ssl_cert_reqs=CERT_REQUIRED&ssl_ca_certs={certificate}"
    cluster.mend(workers=1)
    assert_right(cluster.solve(belt())["result"], belt())
    assert "Traceback" not in cluster.log
