"""Serves the API on a socket that already listens. `serve` runs this module as a child."""

import signal
import socket
import sys
from contextlib import suppress

import uvicorn

from app.api import create_app
from worker.jobs import Settings, logs


class _Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # Requests that wait for a job get the job as it stands, rather than a broken connection.
        self.config.app.state.store.release_waiters()  # type: ignore[union-attr]
        await super().shutdown(sockets)


def serve_api(listener: socket.socket, settings: Settings) -> None:
    config = uvicorn.Config(
        create_app(settings),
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
    serve_api(socket.socket(fileno=int(sys.argv[1])), Settings.from_environment())
