"""The three ways to run: the API, a worker, or both with a store of their own.

Each blocks until SIGINT or SIGTERM.
"""

import logging
import os
import sys
from contextlib import ExitStack, closing
from pathlib import Path

from app.launcher.data_directory import default_directory, locked
from app.launcher.embedded import EmbeddedServer, embedded_server, server_binary
from app.launcher.errors import CannotStart
from app.launcher.listener import listen, url_of
from app.launcher.supervisor import Child, Supervisor
from engine.core.threads import machine_cores
from worker.jobs import logs
from worker.jobs.connection import Connection
from worker.jobs.errors import StoreAway, StoreMisconfigured
from worker.jobs.inspection import inspect_server
from worker.jobs.settings import LEAST_JOB_MEMORY_MB, Settings

log = logging.getLogger("maintopt.launcher")


def run_api(host: str, port: int) -> None:
    settings = _prepare("api")
    inspect_server(settings.require_redis_url())
    with listen(host, port, settings) as listener:
        from app.launcher.api_server import serve_api

        log.info("The API is at %s", url_of(listener))
        serve_api(listener, settings)


def run_worker(concurrency: int | None) -> None:
    """Becomes the worker, under the same process id, with nothing of the command line loaded."""
    inspect_server(_prepare("worker").require_redis_url(), for_worker=True)
    os.execv(sys.executable, _worker_command(concurrency))


def serve(host: str, port: int, data_dir: Path | None, concurrency: int | None) -> None:
    settings = _prepare("serve")
    url = settings.redis_url
    if url is None:
        server_binary()
        data_dir = data_dir or default_directory()
    with ExitStack() as stack:
        directory = stack.enter_context(locked(data_dir)) if data_dir else None
        server = stack.enter_context(embedded_server(directory)) if directory and not url else None
        supervisor = stack.enter_context(Supervisor(directory and directory / "children.json"))
        # Held here, so that clients wait instead of being refused while the API restarts.
        listener = stack.enter_context(listen(host, port, settings))
        if server:
            supervisor.start(_store(server))
            if not supervisor.await_starts():
                return
            log.info("Jobs are kept in %s", directory)
        url = server.url if server else settings.require_redis_url()
        inspect_server(url, for_worker=True)

        environment = os.environ | {"MAINTOPT_REDIS_URL": url}
        api = _module_command("app.launcher.api_server", listener.fileno())
        supervisor.start(Child("API", api, environment, pass_fds=[listener.fileno()]))
        supervisor.start(Child("worker", _worker_command(concurrency), environment))
        if supervisor.await_starts():
            log.info("Serving at %s (Ctrl-C stops)", url_of(listener))
            supervisor.run()
        log.info("Stopping")


def _prepare(role: str) -> Settings:
    if role != "api" and sys.platform == "win32":
        raise CannotStart(
            "Workers and the embedded server do not run on Windows itself. Use WSL or the "
            "container image. `maintopt solve` works here, and so does `maintopt api` with "
            "MAINTOPT_REDIS_URL set."
        )
    logs.configure(role)
    settings = Settings.from_environment()
    if settings.job_memory_mb == LEAST_JOB_MEMORY_MB:
        log.warning(
            "MAINTOPT_JOB_MEMORY_MB counts as %d, the least on which a solving process runs. "
            "Only small jobs are accepted.",
            LEAST_JOB_MEMORY_MB,
        )
    return settings


def _module_command(module: str, argument: int) -> list[str]:
    # -P: a folder named app, engine or worker in the current directory must not stand in for ours.
    return [sys.executable, "-P", "-m", module, str(argument)]


def _worker_command(concurrency: int | None) -> list[str]:
    return _module_command("worker", concurrency or machine_cores())


def _store(server: EmbeddedServer) -> Child:
    def answers() -> bool:
        try:
            with closing(Connection(server.url)) as connection:
                connection.take("workers")
        except StoreMisconfigured:
            # It answers, and `inspect_server` tells the cause.
            pass
        except StoreAway:
            return False
        return True

    return Child(
        "embedded Valkey server", server.command, answers=answers, log_file=server.log_file
    )
