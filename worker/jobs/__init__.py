"""Jobs in Redis: the one part of `worker` that `app` imports. It loads no Celery and no numba."""

from worker.jobs.errors import (
    BadCursor,
    IdempotencyConflict,
    JobNotFound,
    NewerFormat,
    QueueFull,
    StoreAway,
    StoreError,
    StoreFull,
)
from worker.jobs.figures import StoreFigures
from worker.jobs.record import STATUSES, JobRecord, Status
from worker.jobs.settings import BadSetting, Settings
from worker.jobs.store import NO_OWNER, JobStore

__all__ = [
    "NO_OWNER",
    "STATUSES",
    "BadCursor",
    "BadSetting",
    "IdempotencyConflict",
    "JobNotFound",
    "JobRecord",
    "JobStore",
    "NewerFormat",
    "QueueFull",
    "Settings",
    "Status",
    "StoreAway",
    "StoreError",
    "StoreFigures",
    "StoreFull",
]
