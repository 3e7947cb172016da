"""Starts the service as real processes, for the tests that talk to it over HTTP.

The embedded server is used unless MAINTOPT_TEST_REDIS_SERVER names a redis-server binary. In that
case the shared service is an API and two workers on that server. The `service` marker selects the
tests that are worth running again on it: those whose outcome depends on the server.
"""

import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psutil
import pytest
import redis

from app.launcher.embedded import server_binary

ROOT = Path(__file__).parent.parent
OTHER_SERVER = os.environ.get("MAINTOPT_TEST_REDIS_SERVER")
MAINTOPT = (sys.executable, "-m", "app.cli")
# Only ever used up by a failing test, so it can allow for compiling on a busy machine.
PATIENCE = 180


def eventually(condition, seconds=PATIENCE):
    """The first true value of `condition()`."""
    start = time.monotonic()
    while not (value := condition()):
        waited = time.monotonic() - start
        assert waited < seconds, f"still not so after {seconds} s"
        # Ever less often, to leave the processor to whatever is awaited.
        time.sleep(min(0.2, 0.01 + waited / 10))
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


def is_alive(process):
    try:
        # A zombie keeps its sockets and locks until its last thread has ended.
        return process.is_running() and (
            process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1
        )
    except psutil.NoSuchProcess:
        return False


class Process:
    """A process in a session of its own, with its output in a file."""

    def __init__(self, command, environment, log_file, cwd=ROOT):
        self.log_file = log_file
        with log_file.open("wb") as log:
            self.popen = subprocess.Popen(
                [str(word) for word in command],
                env=environment,
                cwd=cwd,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    @property
    def log(self):
        return self.log_file.read_text(errors="replace")

    def await_log(self, pattern):
        def found():
            ended = self.popen.poll() is not None
            match = re.search(pattern, self.log)
            assert match or not ended, self.log
            return match

        return eventually(found)

    def family(self):
        """The process and all its descendants."""
        with suppress(psutil.NoSuchProcess):
            if self.popen.poll() is None:
                process = psutil.Process(self.popen.pid)
                return [process, *process.children(recursive=True)]
        return []

    def signal_family(self, number):
        family = self.family()
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(number)
        return family

    def kill(self):
        """kill -9 of the whole family, frozen first so that none sees another die."""
        self.signal_family(signal.SIGSTOP)
        family = self.signal_family(signal.SIGKILL)
        self.popen.wait()
        eventually(lambda: not any(map(is_alive, family)))

    def stop(self, number=signal.SIGTERM):
        """Signal the process alone, and give its exit code."""
        self.popen.send_signal(number)
        return self.popen.wait(PATIENCE)


class Service:
    """Processes that share one store. `settings` are MAINTOPT_ variables without the prefix."""

    def __init__(self, folder, **settings):
        self.folder = Path(folder)
        self.settings = settings
        self.processes = []
        self.workers = []
        self.url = self.client = self.api = self.store = self.redis = self.redis_url = None

    def start(self, name, command, environment=None, **settings):
        settings = self.settings | settings
        if self.redis_url:
            settings.setdefault("redis_url", self.redis_url)
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("MAINTOPT_")}
        # Many short-lived processes would each compile the same modules.
        inherited.pop("PYTHONDONTWRITEBYTECODE", None)
        ours = {f"MAINTOPT_{name.upper()}": str(value) for name, value in settings.items()}
        log_file = self.folder / f"{len(self.processes)}-{name}.log"
        self.processes.append(Process(command, inherited | ours | (environment or {}), log_file))
        return self.processes[-1]

    def start_store(self, *options):
        """Start the Redis-protocol server, or start it again on the data that it left."""
        socket_path = self.folder / "redis.sock"
        command = [OTHER_SERVER or server_binary(), "--port", 0, "--unixsocket", socket_path]
        command += ["--dir", self.folder, "--save", "", "--appendonly", "yes"]
        self.store = self.start("store", [*command, "--appendfsync", "always", *options])
        self.redis_url = f"unix://{socket_path}"
        self.redis = self.redis or redis.Redis.from_url(self.redis_url, protocol=2)
        self.store.await_log("(?i)ready to accept connections")
        return self.store

    def start_api(self, **settings):
        """Start an API and point `client` at it."""
        self.api = self.start("api", [*MAINTOPT, "api", "--port", 0], **settings)
        self.connect(self.api)
        return self.api

    def start_worker(self, concurrency=1, module=None, **settings):
        command = [*MAINTOPT, "worker", "--concurrency", concurrency]
        if module:
            command = [sys.executable, "-m", module, concurrency]
        self.workers.append(self.start("worker", command, **settings))
        return self.workers[-1]

    def start_serve(self, data_dir=None, concurrency=2, port=0, **settings):
        """Start `maintopt serve` and point `client` at it."""
        options = ["--port", port, "--concurrency", concurrency]
        options += ["--data-dir", data_dir or self.folder / "data"]
        process = self.start("serve", [*MAINTOPT, "serve", *options], **settings)
        self.connect(process)
        return process

    def connect(self, process):
        self.url = process.await_log(r"http://[\d.]+:\d+").group()
        if self.client:
            self.client.close()
        self.client = httpx.Client(base_url=self.url, timeout=PATIENCE, trust_env=False)

    def await_ready(self):
        eventually(lambda: self.client.get("/readyz").status_code == 200)

    def submit(self, scenario, headers=None):
        answer = self.client.post("/v1/jobs", json=scenario, headers=headers)
        assert answer.status_code in (200, 201, 202), answer.text
        return answer.json()

    def job(self, job, headers=None):
        answer = self.client.get(f"/v1/jobs/{job['id']}", headers=headers)
        assert answer.status_code == 200, answer.text
        return answer.json()

    def wait(self, job, headers=None):
        """The job once it has ended, however it ended."""

        def ended():
            seen = self.job(job, {"Prefer": "wait=10", **(headers or {})})
            return seen["status"] not in ("queued", "running") and seen

        return eventually(ended)

    def solve(self, scenario, headers=None):
        return self.wait(self.submit(scenario, headers), headers)

    @property
    def log(self):
        return "".join(process.log for process in self.processes)

    def close(self):
        for connection in (self.client, self.redis):
            if connection:
                connection.close()
        for process in reversed(self.processes):
            process.kill()


@contextmanager
def empty_service(service_type=Service, show_logs=True, **settings):
    """A `Service` with nothing started yet. Its logs are shown if the test fails."""
    # pytest's own folders have paths too long for a unix socket.
    with tempfile.TemporaryDirectory(prefix="maintopt-") as folder:
        service = service_type(folder, **settings)
        try:
            yield service
        finally:
            service.close()
            for process in service.processes if show_logs else []:
                print(f"--- {process.log_file.name}\n{process.log[-4000:]}")


@contextmanager
def running_service(workers=True, **settings):
    """A whole service with its own settings, such as `api_keys="a:key"` or `max_queued=2`.

    With `workers=False` its jobs stay queued, until `start_worker` is called.
    """
    with empty_service(**settings) as service:
        if workers and not OTHER_SERVER:
            service.start_serve()
        else:
            service.start_store()
            for _ in range(2 if workers else 0):
                service.start_worker()
            service.start_api()
        if workers:
            service.await_ready()
        yield service


_shared = []


@pytest.fixture(scope="session")
def service():
    """The service that tests share: default settings, no keys, two jobs at once."""
    # pytest makes a fixture anew for each conftest.py that imports it.
    if _shared:
        yield _shared[0]
        return
    with running_service() as running:
        _shared.append(running)
        yield running
        _shared.clear()
