"""Clocks, memory readings, and the line that a benchmark reports."""

import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from tests.service import Service, empty_service

Json = dict[str, Any]
T = TypeVar("T")


class Row(NamedTuple):
    work: str
    beside: str
    target: str
    ratio: float | None
    ours_seconds: float | None = None
    other_seconds: float | None = None
    note: str = ""


EXPECTED_TIMES: dict[str, tuple[float, float]] = {}
"""Of each job of this run so far: the `seconds` of its estimate, and those that it took."""


def timed(action: Callable[[], T]) -> tuple[float, T]:
    began = time.perf_counter()
    answer = action()
    return time.perf_counter() - began, answer


def fastest(action: Callable[[], T], repeats: int) -> tuple[float, T]:
    return min((timed(action) for _ in range(repeats)), key=lambda run: run[0])


def peak_mb(process: int | str = "self") -> float:
    # Not getrusage, whose peak starts from the parent's.
    status = Path(f"/proc/{process}/status").read_text()
    return int(re.findall(r"VmHWM:\s+(\d+)", status)[0]) / 1024


@contextmanager
def worker_peaks(service: Service) -> Iterator[list[float]]:
    """Readings of its worker's peak memory, taken as it works: a large process may be replaced."""
    peaks: list[float] = []
    processes, over = service.workers[0].family(), threading.Event()

    def read() -> None:
        for process in processes:
            with suppress(OSError, IndexError):
                peaks.append(peak_mb(process.pid))

    def watch() -> None:
        while not over.wait(0.05):
            read()

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield peaks
    finally:
        over.set()
        read()


@contextmanager
def new_service() -> Iterator[Service]:
    """One worker with the default limits, on a store that syncs every write."""
    with empty_service(show_logs=False) as service:
        service.start_store()
        service.start_worker()
        service.start_api()
        service.await_ready()
        yield service


def solved(service: Service, scenario: Json) -> Json:
    """The job, from its POST to its result."""
    job = service.client.post("/v1/jobs", json=scenario, headers={"Prefer": "wait=60"}).json()
    while job["status"] in ("queued", "running"):
        job = service.job(job, {"Prefer": "wait=60"})
    assert job["status"] == "succeeded", job
    return job
