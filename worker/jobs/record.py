"""A job as it is stored, and the encoding of its large values. See docs/stored-format.md."""

import json
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any, Literal, cast, get_args

import zstandard

FORMAT = 2
CASES_PER_STEP = 200

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
STATUSES: tuple[Status, ...] = get_args(Status)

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
        fields = text_fields(reply)

        def moment(name: str) -> datetime | None:
            return _EPOCH + timedelta(microseconds=int(fields[name])) if name in fields else None

        labels = json.loads(fields["labels"])
        return cls(
            id=fields["id"],
            owner=fields["owner"],
            kind=fields["kind"],
            name=labels["name"],
            reference=labels["reference"],
            status=cast(Status, fields["status"]),
            fraction=float(fields["fraction"]),
            message=fields["message"],
            attempts=int(fields["attempts"]),
            created_at=cast(datetime, moment("created_at")),
            started_at=moment("started_at"),
            finished_at=moment("finished_at"),
            expires_at=moment("expires_at"),
            error=json.loads(fields.get("error", "null")),
            case_count=int(fields["case_count"]),
        )


def text_fields(reply: list[bytes]) -> dict[str, str]:
    """A Redis hash, which a script returns as names and values in turn."""
    return {
        name.decode(): value.decode() for name, value in zip(reply[::2], reply[1::2], strict=True)
    }


def pack(document: bytes) -> bytes:
    return zstandard.ZstdCompressor(level=3, write_checksum=True).compress(document)


def unpack(stored: bytes) -> bytes:
    return zstandard.decompress(stored)
