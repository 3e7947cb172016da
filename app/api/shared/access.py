"""Who may ask: API keys with owners, and only those sites' pages that are allowed."""

import base64
import hmac
import socket
from collections.abc import Mapping, Sequence
from hashlib import sha256
from ipaddress import ip_address
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, Request
from starlette.datastructures import Headers
from starlette.middleware.cors import CORSMiddleware
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.shared.problems import CROSS_SITE, NO_KEY, Refusal
from engine.core.validation import printable
from worker.jobs.record import NO_OWNER

_ANSWER_HEADERS = [(b"x-content-type-options", b"nosniff"), (b"cache-control", b"no-store")]
# Nobody can register a name under these.
_PRIVATE_DOMAINS = (".localhost", ".local", ".internal")


def _owner_of(key: bytes, owners: Mapping[str, str]) -> str | None:
    """Found in a time that does not depend on how much of the key is right."""
    given = sha256(key).digest()
    found = [
        owner
        for known, owner in owners.items()
        if hmac.compare_digest(sha256(known.encode()).digest(), given)
    ]
    return found[0] if found else None


async def owner_of_request(request: Request) -> str:
    owners = request.app.state.settings.api_keys
    if not owners:
        _require_local_name(request)
        return NO_OWNER
    key = _presented_key(request.headers.get("authorization", ""))
    owner = _owner_of(key, owners)
    if owner is None:
        raise Refusal(
            NO_KEY,
            ("The API key is not known here." if key else "No API key was sent.")
            + " Send yours as 'Authorization: Bearer KEY', or as the password in a browser.",
        )
    return owner


Owner = Annotated[str, Depends(owner_of_request)]


def _presented_key(authorization: str) -> bytes:
    scheme, _, credentials = authorization.strip().partition(" ")
    if scheme.lower() == "bearer":
        return credentials.strip().encode("latin-1")
    if scheme.lower() == "basic":
        try:
            return base64.b64decode(credentials).partition(b":")[2]
        except ValueError:
            return b""
    return b""


def _require_local_name(request: Request) -> None:
    """A site can point its own name at the loopback address, and so pass for this service."""
    listening_on = (request.scope.get("server") or ("",))[0]
    if not _is_address(listening_on) or not ip_address(listening_on).is_loopback:
        return
    name = _host_and_port("//" + request.headers.get("host", "localhost"))[0].rstrip(".")
    if _is_address(name) or "." not in name or name.endswith(_PRIVATE_DOMAINS):
        return
    allowed = (_host_and_port(each)[0] for each in request.app.state.settings.allowed_origins)
    if name not in (socket.gethostname().lower(), *allowed):
        raise Refusal(
            CROSS_SITE,
            "Without API keys, a service on the loopback address does not answer under a public "
            "name. Call it as localhost, set MAINTOPT_API_KEYS, or add its public origin to "
            "MAINTOPT_ALLOWED_ORIGINS.",
        )


def _is_address(host: str) -> bool:
    try:
        ip_address(host)
    except ValueError:
        return False
    return True


def _host_and_port(url: str) -> tuple[str, int | None]:
    try:
        parts = urlsplit(url)
        return parts.hostname or "", None if parts.port in (80, 443) else parts.port
    except ValueError:
        return "", None


def _is_cross_site(headers: Headers) -> bool:
    # Pages cannot set Sec-Fetch-Site, and it stays true behind a proxy that rewrites Host.
    site = headers.get("sec-fetch-site")
    if site == "same-origin":
        return False
    origin = headers.get("origin")
    if origin is None:
        # A link on another site may lead to a report; a script or image there may not.
        return site in ("cross-site", "same-site") and headers.get("sec-fetch-mode") != "navigate"
    source = _host_and_port(origin)
    return not source[0] or source != _host_and_port("//" + headers.get("host", ""))


class BrowserGuard:
    """Refuses the pages of sites that are not allowed, and gives CORS to those that are.

    It also keeps browsers from sniffing or caching any answer.
    """

    def __init__(self, app: ASGIApp, allowed_origins: Sequence[str]) -> None:
        self._app, self._allowed = app, allowed_origins
        self._with_cors = CORSMiddleware(
            app,
            allowed_origins,
            allow_methods=["*"],
            allow_headers=["*"],
            # For the cookies of a proxy that signs users in.
            allow_credentials=True,
            allow_private_network=True,
            expose_headers=["Content-Disposition", "Location", "Retry-After"],
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *_ANSWER_HEADERS]
            await send(message)

        answer = self._answer(Headers(scope=scope)) if scope["type"] == "http" else self._app
        await answer(scope, receive, send_guarded)

    def _answer(self, headers: Headers) -> ASGIApp:
        origin = headers.get("origin")
        if origin in self._allowed:
            return self._with_cors
        if not _is_cross_site(headers):
            return self._app
        return Refusal(
            CROSS_SITE,
            f"A page of {printable(origin or 'another site')} may not call this service. If it is "
            "your own front end, or this service behind a proxy, ask the operator to add its "
            "origin to MAINTOPT_ALLOWED_ORIGINS.",
        ).response()
