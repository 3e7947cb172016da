"""A job as it is stored, and the encoding of its large values. See docs/stored-format.md."""

import json
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Any, Literal, get_args

import zstandard
from pydantic.dataclasses import dataclass

FORMAT = 2
NO_OWNER = ""
"""The owner of every job on a service without keys."""

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
STATUSES: tuple[Status, ...] = get_args(Status)

_CASES_PER_STEP = 100
_MOMENTS = ("created_at", "started_at", "finished_at", "expires_at")
_EPOCH = datetime.fromtimestamp(0, UTC)


@dataclass(frozen=True)
class JobRecord:
    """Everything about a job but its scenario, result and tables."""

    id: str
    owner: str
    kind: str
    name: str | None
    reference: str | None
    status: Status
    fraction: float
    message: str
    attempts: int
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    expires_at: datetime | None
    """None while unfinished, and when jobs are kept for ever."""
    error: dict[str, Any] | None
    """A problem object, when the job has failed."""
    case_count: int
    """A sweep's number of cases; 0 for any other job."""

    @property
    def finished(self) -> bool:
        return self.status not in ("queued", "running")

    @classmethod
    def from_reply(cls, reply: list[bytes]) -> "JobRecord":
        """Pydantic makes numbers of the texts, and drops the fields that only the store uses."""
        fields: dict[str, Any] = text_fields(reply)
        for name in _MOMENTS:
            stored = fields.get(name)
            fields[name] = stored and _EPOCH + timedelta(microseconds=int(stored))
        fields["error"] = json.loads(fields.get("error", "null"))
        return cls(**fields, **json.loads(fields["labels"]))


def text_fields(reply: list[bytes]) -> dict[str, str]:
    """A Redis hash, which a script returns as names and values in turn."""
    return {
        name.decode(): value.decode() for name, value in zip(reply[::2], reply[1::2], strict=True)
    }


def case_batches(start: int, stop: int) -> Iterator[tuple[int, int]]:
    """A range of cases, in pieces small enough that Redis stays quick for others."""
    return ((at, min(stop, at + _CASES_PER_STEP)) for at in range(start, stop, _CASES_PER_STEP))


def pack(document: bytes) -> bytes:
    return zstandard.ZstdCompressor(level=3, write_checksum=True).compress(document)


def unpack(stored: bytes) -> bytes:
    return zstandard.decompress(stored)
