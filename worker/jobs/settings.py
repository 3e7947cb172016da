"""The service's settings, read from environment variables. A bad value is refused by name."""

import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from engine.core.errors import MaintoptError
from engine.jobs.kinds import PROCESS_MEMORY_MB

# A job's memory includes its process, so under a lower limit not even the smallest job would run.
LEAST_JOB_MEMORY_MB = PROCESS_MEMORY_MB + 10

_REDIS_URL_FORMS = "redis://[:password@]host[:port][/db], rediss://… for TLS, or unix:///path"
_ORIGIN = re.compile(
    r"(?P<scheme>https?)://(?P<host>[\w.-]+|\[[0-9a-f:.]+\])(:(?P<port>\d{1,5}))?/?", re.ASCII
)


class BadSetting(MaintoptError):
    """An environment variable has a value that cannot be used. Secrets are never quoted."""


@dataclass(frozen=True)
class Settings:
    redis_url: str | None = field(default=None, repr=False)
    api_keys: Mapping[str, str] = field(default_factory=dict, repr=False)
    """The owner of each key. An owner may have several keys; empty means an open service."""
    retention_days: float = 30
    """0 keeps jobs for ever."""
    job_memory_mb: int = 4096
    job_seconds: float = 3600
    max_body_mb: float = 20
    max_queued: int = 10_000
    root_path: str = ""
    """The path prefix that a proxy strips, with no slash at its end."""
    allowed_origins: tuple[str, ...] = ()
    """Origins whose pages may call the service, spelt as browsers send them."""
    lease_seconds: float = 20
    """How long a silent worker keeps its job. Internal: the fault tests shorten it."""

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> "Settings":
        """An unset or empty variable takes its default."""

        def number(name: str, least: float, most: float, whole: bool = False) -> float:
            variable = f"MAINTOPT_{name.upper()}"
            text = environment.get(variable, "").strip()
            return _number(variable, text, least, most, whole) if text else getattr(cls, name)

        return cls(
            redis_url=_redis_url(environment.get("MAINTOPT_REDIS_URL", "").strip()),
            api_keys=_api_keys(environment.get("MAINTOPT_API_KEYS", "").strip()),
            retention_days=number("retention_days", 0, 36_500),
            job_memory_mb=max(
                LEAST_JOB_MEMORY_MB, int(number("job_memory_mb", 1, 1e9, whole=True))
            ),
            job_seconds=number("job_seconds", 0.001, 1e9),
            max_body_mb=number("max_body_mb", 0.001, 2048),
            max_queued=int(number("max_queued", 1, 1e9, whole=True)),
            root_path=_root_path(environment.get("MAINTOPT_ROOT_PATH", "").strip()),
            allowed_origins=_origins(environment.get("MAINTOPT_ALLOWED_ORIGINS", "")),
            lease_seconds=number("lease_seconds", 1, 3600),
        )

    @property
    def max_body_bytes(self) -> int:
        return int(self.max_body_mb * 2**20)

    @property
    def reaper_seconds(self) -> float:
        """The time between a process's rounds of recovery, which are also a worker's heartbeat."""
        return min(1.0, self.lease_seconds / 12)

    def require_redis_url(self) -> str:
        if self.redis_url is None:
            raise BadSetting(
                "MAINTOPT_REDIS_URL is not set. Set it to the Redis or Valkey server that the API "
                "and the workers share, such as redis://localhost:6379/0, or use "
                "`maintopt serve`, which brings its own."
            )
        return self.redis_url


def _number(variable: str, text: str, least: float, most: float, whole: bool) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not least <= value <= most or (whole and not value.is_integer()):
        raise BadSetting(
            f"{variable} is {text[:40]!r}: set it to a {'whole ' if whole else ''}number from "
            f"{least:,.12g} to {most:,.12g}, with no unit."
        )
    return value


def _redis_url(text: str) -> str | None:
    if not text:
        return None
    try:
        url = urlsplit(text)
        if url.scheme == "unix":
            usable = bool(url.path)
        else:
            usable = (
                url.scheme in ("redis", "rediss")
                and bool(url.hostname)
                and url.port != 0
                and re.fullmatch(r"/?\d*", url.path) is not None
            )
    except ValueError:
        usable = False
    if not usable:
        raise BadSetting(
            f"MAINTOPT_REDIS_URL is not a Redis URL. Write it as {_REDIS_URL_FORMS}, and "
            "percent-encode any special character in the password."
        )
    address, mark, query = text.partition("?")
    return address + mark + "&".join(filter(None, map(_redis_option, query.split("&"))))


def _redis_option(option: str) -> str | None:
    """One `name=value` of a URL that may have been written for another program."""
    name, _, value = option.partition("=")
    if name == "decode_responses":
        # The store's values are bytes.
        return None
    if name != "ssl_cert_reqs" or not value:
        return option
    # Celery spells it CERT_REQUIRED, and the Redis client "required".
    check = value.lower().removeprefix("cert_")
    if check not in ("required", "optional", "none"):
        raise BadSetting(
            "ssl_cert_reqs in MAINTOPT_REDIS_URL must be required, optional or none. Leave it out "
            "to have the server's certificate checked."
        )
    return f"{name}={check}"


def _root_path(text: str) -> str:
    segments = text.strip("/").split("/") if text.strip("/") else []
    if not all(re.fullmatch(r"[\w.~-]+", each, re.ASCII) and each.strip(".") for each in segments):
        raise BadSetting(
            "MAINTOPT_ROOT_PATH is not a path. Write it as /maintopt or /tools/maintopt, with no "
            "host, and with only letters, digits and - . _ ~ between the slashes."
        )
    return "".join(f"/{segment}" for segment in segments)


def _origins(text: str) -> tuple[str, ...]:
    entries = enumerate(map(str.strip, text.split(",")), start=1)
    return tuple(_origin(entry, position) for position, entry in entries if entry)


def _origin(entry: str, position: int) -> str:
    found = _ORIGIN.fullmatch(entry.lower())
    if not found or int(found["port"] or 0) >= 2**16:
        raise BadSetting(
            f"Entry {position} of MAINTOPT_ALLOWED_ORIGINS is not an origin. Write the list as "
            "https://plant.example.com,http://localhost:3000: each with its scheme, in ASCII, and "
            "with no path and no *."
        )
    usual = {"http": 80, "https": 443}[found["scheme"]]
    port = int(found["port"] or usual)
    return f"{found['scheme']}://{found['host']}" + ("" if port == usual else f":{port}")


def _api_keys(text: str) -> dict[str, str]:
    owners: dict[str, str] = {}
    for position, entry in enumerate(text.split(","), start=1):
        if not entry.strip():
            continue
        owner, _, key = (part.strip() for part in entry.partition(":"))
        if not owner or not owner.isprintable() or not re.fullmatch(r"[!-~]+", key):
            raise BadSetting(
                f"Entry {position} of MAINTOPT_API_KEYS is not owner:key. Write the list as "
                "owner:key,owner:key, with keys in ASCII and without spaces or commas."
            )
        if owners.setdefault(key, owner) != owner:
            raise BadSetting(
                f"Entry {position} of MAINTOPT_API_KEYS repeats another owner's key. "
                "Give each owner a key of its own."
            )
    if text and not owners:
        raise BadSetting(
            "MAINTOPT_API_KEYS holds no key. Write it as owner:key,owner:key, or unset it."
        )
    return owners
