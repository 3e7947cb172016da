"""Solving on a running service."""

import os
import re
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import httpx

from app.cli.exits import Exit, Failure, refused
from app.cli.terminal import Outcome, note
from engine.core.progress import Progress

KEY_VARIABLE = "MAINTOPT_API_KEY"
PATIENCE_SECONDS = 120.0

_WAIT = {"Prefer": "wait=1"}
_PASSING = (429, 502, 503, 504)
_UNFINISHED = ("queued", "running")
_POLLS_BEFORE_NOTE = 3
_LOOPBACK = re.compile(r"localhost|127(\.[0-9]+){3}|::1")


@contextmanager
def connect(url: str) -> Iterator[httpx.Client]:
    key = os.environ.get(KEY_VARIABLE, "").strip()
    if not re.fullmatch("[!-~]*", key):
        raise Failure(Exit.BAD_INPUT, f"{KEY_VARIABLE} must be the key alone, without spaces.")
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    timeout = httpx.Timeout(PATIENCE_SECONDS, connect=5)
    base = _base_url(url)
    # A company's proxy, set in the environment, cannot reach this machine's own address.
    direct = httpx.HTTPTransport() if _LOOPBACK.fullmatch(base.host) else None
    try:
        client = httpx.Client(base_url=base, headers=headers, timeout=timeout, transport=direct)
    except (ImportError, ValueError, httpx.InvalidURL):
        message = "The proxy in HTTP_PROXY, HTTPS_PROXY or ALL_PROXY is not an http(s) address."
        raise Failure(Exit.BAD_INPUT, message) from None
    with client:
        try:
            yield client
        except httpx.HTTPError as failure:
            raise Failure(
                Exit.NO_SERVICE,
                f"The service at {_shown(client.base_url)} does not answer ({failure}). "
                "Check the URL, start `maintopt serve`, or leave --url out to solve here.",
            ) from None


def _base_url(url: str) -> httpx.URL:
    with suppress(httpx.InvalidURL, UnicodeError):
        # People paste the docs page from their browser, or the route from a call of curl.
        address = re.sub(r"/((docs|v1|v1/jobs)/?)?(#.*)?$", "", url.strip())
        base = httpx.URL(address if "://" in address else f"http://{address}")
        is_host = re.fullmatch(rb"[\w.:-]+", base.raw_host)
        if base.scheme in ("http", "https") and is_host and (base.port or 0) < 2**16:
            return base
    raise Failure(Exit.BAD_INPUT, "--url is not an address such as http://127.0.0.1:8000.")


def _shown(url: httpx.URL) -> str:
    return str(url.copy_with(username=None, password=None)).rstrip("/")


class RemoteJob:
    """A job posted to the service and followed to its end, through restarts of the service."""

    def __init__(self, client: httpx.Client, progress: Progress) -> None:
        self._client = client
        self._progress = progress
        self._path: str | None = None

    def solve(self, route: str, body: bytes, query: Mapping[str, Any]) -> Outcome:
        headers = {"Idempotency-Key": str(uuid.uuid4())}
        job = self._ask("POST", route, content=body, params=query, headers=headers)
        self._path = f"/v1/jobs/{job['id']}"
        try:
            job = self._follow(job)
        except KeyboardInterrupt:
            with suppress(httpx.HTTPError):
                self._client.post(f"{self._path}/cancel", timeout=0.5)
            raise
        if job["status"] == "cancelled":
            raise Failure(Exit.FAILED, "The job was cancelled on the service.")
        if job["status"] != "succeeded":
            raise _as_failure(job["error"], Exit.FAILED)
        table, policy = "cases" if "cases" in job["links"] else "policy", f"{self._path}/policy"
        return Outcome(
            name=job["name"],
            result=job["result"],
            policy_rows=lambda limit: self._ask("GET", policy, params={"limit": limit})["items"],
            table=lambda format: self._download(f"{table}?format={format}"),
            report=lambda: self._download("report"),
            url=self._url,
        )

    @property
    def _url(self) -> str:
        return f"{_shown(self._client.base_url)}{self._path}"

    def _follow(self, job: dict[str, Any]) -> dict[str, Any]:
        polls = 0
        while job["status"] in _UNFINISHED:
            self._progress(job["progress"]["fraction"], job["progress"]["message"] or job["status"])
            polls += 1
            if polls == _POLLS_BEFORE_NOTE and job["status"] == "queued":
                with suppress(httpx.HTTPError):
                    if problem := _problem(self._client.get("/readyz")):
                        note(problem["detail"])
            job = self._ask("GET", f"{self._path}", headers=_WAIT)
        return job

    def _download(self, part: str) -> Iterator[bytes]:
        with self._client.stream("GET", f"{self._path}/{part}") as answer:
            if not answer.is_success:
                answer.read()
                raise _refusal(answer)
            yield from answer.iter_bytes()

    def _ask(self, method: str, path: str, **request: Any) -> dict[str, Any]:
        give_up = time.monotonic() + PATIENCE_SECONDS
        told = False
        while True:
            try:
                answer = self._client.request(method, path, **request)
            except httpx.TransportError:
                # A service that has never answered is more likely a wrong address than a restart.
                if self._path is None:
                    raise
                if time.monotonic() >= give_up:
                    message = f"The service stopped answering. The job is kept at {self._url}"
                    raise Failure(Exit.NO_SERVICE, message) from None
                cause = "The service does not answer."
            else:
                if answer.is_success and (document := _document(answer, "id", "items")):
                    return document
                problem = _problem(answer)
                passing = answer.status_code in _PASSING and (problem or self._path)
                if not passing or time.monotonic() >= give_up:
                    raise _refusal(answer)
                cause = problem["detail"] if problem else "The service does not answer."
            if not told:
                note(f"{cause} Trying again for up to {PATIENCE_SECONDS:g} seconds.")
                told = True
            time.sleep(1)


def _document(answer: httpx.Response, *any_of: str) -> dict[str, Any] | None:
    with suppress(ValueError):
        document = answer.json()
        if isinstance(document, dict) and any(key in document for key in any_of):
            return document
    return None


def _problem(answer: httpx.Response) -> dict[str, Any] | None:
    """The service's own refusal, as against that of a proxy or of some other server."""
    problem = _document(answer, "type")
    return problem if problem and str(problem["type"]).startswith("urn:maintopt:") else None


def _refusal(answer: httpx.Response) -> Failure:
    problem = _problem(answer)
    if problem is None:
        return Failure(
            Exit.NO_SERVICE,
            f"{_shown(answer.url)} answered {answer.status_code}, and not as maintopt does. "
            "Check the URL.",
        )
    if answer.status_code == 401:
        return Failure(Exit.NO_SERVICE, f"The service needs a valid key: set {KEY_VARIABLE}.")
    blames_input = answer.status_code in (400, 413, 422)
    return _as_failure(problem, Exit.BAD_INPUT if blames_input else Exit.NO_SERVICE)


def _as_failure(problem: dict[str, Any], code: Exit) -> Failure:
    if faults := problem.get("errors"):
        return refused((f.get("parameter") or f["pointer"], f["detail"]) for f in faults)
    return Failure(code, problem["detail"])
