"""The service's running figures. They are kept in Redis, so every API process gives the same."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from worker.jobs.record import text_fields
from worker.jobs.steps import DURATION_BUCKETS

RECOVERY_REASONS = ("worker_lost", "outage", "handed_back")


@dataclass(frozen=True)
class Durations:
    """A histogram of the time from start to end, in the form that Prometheus takes."""

    buckets: list[tuple[str, int]]
    """Upper bound in seconds, the last being "+Inf", and the number of jobs up to it."""
    sum_seconds: float


@dataclass(frozen=True)
class StoreFigures:
    queued: int
    """Jobs that wait for a worker."""
    running: int
    """Attempts under way: jobs, and cases of sweeps."""
    workers: int
    stored: dict[tuple[str, str], int]
    """Jobs now in the store, by kind and status."""
    ended: dict[tuple[str, str], int]
    """Jobs that have ever ended, by kind and status."""
    durations: dict[str, Durations]
    """By kind."""
    recoveries: dict[str, int]
    """Attempts that were ever cut short, by each of `RECOVERY_REASONS`."""

    @classmethod
    def from_reply(cls, reply: list[Any]) -> "StoreFigures":
        queued, running, workers, flat = reply
        counts: dict[str, dict[tuple[str, str], int]] = defaultdict(dict)
        for name, value in text_fields(flat).items():
            family, kind, label = name.split()
            counts[family][kind, label] = int(value)
        bounds = [*(str(float(bound)) for bound in DURATION_BUCKETS), "+Inf"]
        durations = {}
        for (kind, _), total in counts["microseconds"].items():
            within = (counts["duration"].get((kind, str(i)), 0) for i in range(len(bounds)))
            buckets = list(zip(bounds, accumulate(within), strict=True))
            durations[kind] = Durations(buckets, total / 1e6)
        recoveries = {why: counts["recovered"].get(("any", why), 0) for why in RECOVERY_REASONS}
        return cls(
            queued, running, workers, counts["stored"], counts["ended"], durations, recoveries
        )
