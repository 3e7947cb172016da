"""What comes before the choice of a route: a proxy's path prefix, and the HEAD method."""

from urllib.parse import urlsplit

from anyio import CancelScope
from starlette.datastructures import MutableHeaders
from starlette.routing import Match
from starlette.types import ASGIApp, Message, Receive, Scope, Send


class PathPrefix:
    """Makes the service's own links start with `prefix`. A request may come with or without it."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app, self._prefix = app, prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_without_host(message: Message) -> None:
            # The router redirects a path with a slash too many. Its idea of the scheme and the host
            # is the proxy's, not the client's.
            if message["type"] == "http.response.start" and message["status"] == 307:
                headers = MutableHeaders(scope=message)
                target = urlsplit(headers["location"])
                headers["location"] = target._replace(scheme="", netloc="").geturl()
            await send(message)

        if scope["type"] == "http" and self._prefix:
            # In ASGI, `path` includes `root_path`.
            path = scope["path"] if self._has_prefix(scope) else self._prefix + scope["path"]
            scope = {**scope, "root_path": self._prefix, "path": path}
        await self._app(scope, receive, send_without_host)

    def _has_prefix(self, scope: Scope) -> bool:
        # The prefix may be the start of one of our own routes, such as /v1.
        return f"{scope['path']}/".startswith(f"{self._prefix}/") and all(
            route.matches(dict(scope))[0] is Match.NONE for route in scope["app"].routes
        )


class HeadAsGet:
    """Answers HEAD with the status and the headers of GET."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["method"] != "HEAD":
            return await self._app(scope, receive, send)

        async def send_headers_only(message: Message) -> None:
            if message["type"] == "http.response.start":
                await send(message)
            elif not answering.cancel_called:
                await send({"type": "http.response.body"})
                # A table may stream for minutes.
                if message.get("more_body"):
                    answering.cancel()

        with CancelScope() as answering:
            await self._app({**scope, "method": "GET"}, receive, send_headers_only)
