"""`--url`, when the service is not there, not ready or not open to all."""

import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.app.api.helpers import BELT
from tests.service import MAINTOPT, PATIENCE, running_service

KEY = {"Authorization": "Bearer key"}


@pytest.fixture
def closed_port():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        yield closed.getsockname()[1]


@pytest.fixture(scope="module")
def keyed():
    """A service with a key, no worker, and room for one job."""
    with running_service(workers=False, api_keys="a:key", max_queued=1) as running:
        yield running


def test_a_service_that_is_not_there_exits_3_without_showing_a_password(maintopt, closed_port):
    run = maintopt("solve", BELT, "--url", f"me:secret@127.0.0.1:{closed_port}")
    assert run.exit_code == 3
    assert "does not answer" in run.stderr and "secret" not in run.stderr


@pytest.mark.parametrize("status", [200, 404, 502])
def test_some_other_server_exits_3_without_waiting_for_it(maintopt, status):
    class Other(BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            self.send_error(status)

    with HTTPServer(("127.0.0.1", 0), Other) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        run = maintopt("solve", BELT, "--url", f"127.0.0.1:{server.server_port}")
    assert run.exit_code == 3 and f"answered {status}, and not as maintopt does" in run.stderr


def test_this_machine_is_reached_past_a_proxy(maintopt, service, closed_port):
    proxy = {"http_proxy": f"http://127.0.0.1:{closed_port}", "NO_PROXY": None, "no_proxy": None}
    assert maintopt("solve", BELT, "--url", service.url, **proxy).exit_code == 0


@pytest.mark.parametrize("pasted", ["/docs#/Jobs", "/v1/jobs"])
def test_the_key_comes_from_the_environment(maintopt, keyed, pasted):
    arguments = ["solve", BELT | {"age": -1}, "--url", keyed.url + pasted]
    without, with_key = maintopt(*arguments), maintopt(*arguments, MAINTOPT_API_KEY="key")
    assert without.exit_code == 3 and "MAINTOPT_API_KEY" in without.stderr
    assert with_key.exit_code == 2 and "/age" in with_key.stderr


def test_a_full_queue_and_a_missing_worker_are_told_and_waited_out(keyed, tmp_path):
    (tmp_path / "belt.json").write_text(json.dumps(BELT))
    blocking = keyed.submit(BELT, KEY)
    command = [*MAINTOPT, "solve", tmp_path / "belt.json", "--url", keyed.url]
    solving = keyed.start("solve", command, api_key="key")
    solving.await_log("MAINTOPT_MAX_QUEUED.*Trying again")
    keyed.client.delete(blocking["links"]["self"], headers=KEY)
    solving.await_log("no worker")
    (job,) = keyed.client.get("/v1/jobs", headers=KEY).json()["items"]
    keyed.client.post(f"{job['links']['self']}/cancel", headers=KEY)
    assert solving.popen.wait(PATIENCE) == 1
    assert solving.log.endswith("Error: The job was cancelled on the service.\n")
