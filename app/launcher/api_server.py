"""Serves the API on a socket that already listens. `serve` runs this module as a child."""

import gc
import signal
import socket
import sys
from contextlib import suppress

import uvicorn

from worker.jobs import logs, start_up
from worker.jobs.settings import Settings

# The most that macOS grants.
_OPEN_FILES = 10_240


class _Server(uvicorn.Server):
    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        if self.started:
            start_up.tell_started()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # Requests that wait for a job get the job as it stands, rather than a broken connection.
        self.config.app.state.store.release_waiters()  # type: ignore[union-attr]
        await super().shutdown(sockets)


def _allow_many_connections() -> None:
    """Each waiting request holds a file, and the usual allowance is 256 or 1,024."""
    with suppress(ImportError, OSError, ValueError):
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(_OPEN_FILES, hard)
        if 0 <= soft < wanted:
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def serve_api(listener: socket.socket, settings: Settings) -> None:
    _allow_many_connections()
    # What is loaded now stays for good. Left to the collector, it is walked again and again, which
    # takes two thirds of the time of a long table.
    gc.disable()
    from app.api import create_app

    app = create_app(settings)
    gc.freeze()
    gc.enable()
    config = uvicorn.Config(
        app,
        lifespan="on",
        log_config=None,
        # Longer than clients and proxies keep an idle connection, so that they close it first.
        timeout_keep_alive=75,
        timeout_graceful_shutdown=3,
        server_header=False,
    )
    # uvicorn raises its signal again once it has stopped; both then end as an interrupt.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        _Server(config).run([listener])


if __name__ == "__main__":
    logs.configure("api")
    with start_up.telling_of_failure():
        serve_api(socket.socket(fileno=int(sys.argv[1])), Settings.from_environment())
