"""The API's listening socket."""

import errno
import ipaddress
import logging
import socket

from app.launcher.errors import CannotStart
from worker.jobs.settings import Settings

log = logging.getLogger("maintopt.launcher")


def listen(host: str, port: int, settings: Settings) -> socket.socket:
    """Listen now, so that a port in use is refused before anything else has started."""
    try:
        found = socket.getaddrinfo(
            host or None, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE
        )
        family, _, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        listener = socket.create_server(address, family=family, backlog=2048)
    except (OSError, UnicodeError, OverflowError) as failure:
        if getattr(failure, "errno", None) == errno.EADDRINUSE:
            raise CannotStart(
                f"Port {port} on {host} is in use. Stop the program that uses it, or choose "
                "another with --port."
            ) from None
        raise CannotStart(
            f"Cannot listen on {host!r}, port {port}: {failure}. Check --host and --port."
        ) from None
    # Connections inherit it. Without it, a small answer can wait 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    if warning := open_access_warning(listener.getsockname()[0], settings):
        log.warning("%s", warning)
    return listener


def open_access_warning(address: str, settings: Settings) -> str | None:
    if settings.api_keys or ipaddress.ip_address(address).is_loopback:
        return None
    return (
        f"Listening on {address} with no API keys: anyone who can reach this port can read, post "
        "and delete jobs. Set MAINTOPT_API_KEYS=owner:key, or use --host 127.0.0.1."
    )


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
