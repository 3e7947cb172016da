"""What the service adds to a solve, and how it scales over workers.

python -m benchmarks.delivery
"""

import os
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

from celery import Celery

from engine import catalog
from tests.service import MAINTOPT, Service, empty_service, eventually
from worker.celery_app import broker_settings

Json = dict[str, Any]

_BROKER_VARIABLE = "BASELINE_BROKER_URL"
_url = os.environ.get(_BROKER_VARIABLE)
baseline = Celery("baseline", broker=_url, backend=_url)


@baseline.task(name="nothing")
def nothing() -> None:
    """The floor: a stock Celery task that does no work."""


def pumps(entries: int, count: int) -> Json:
    components = [
        {
            "name": f"pump {i}",
            "count": count,
            "preventive_cost": 5 + i,
            "corrective_cost": 11 + 2 * i,
            "failure_level": 5,
            "degradation": {"type": "poisson", "rate": 0.7 - 0.03 * i},
        }
        for i in range(entries)
    ]
    return {
        "kind": "replacement_policy",
        "min_working": max(1, entries * count - 2),
        "setup_cost": 4,
        "system_failure_cost": 300,
        "components": components,
    }


TWO_PUMPS = pumps(entries=1, count=2)
MID_SIZED = pumps(entries=6, count=1)


def _seconds(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def _solve(service: Service, scenario: Json) -> None:
    answer = service.client.post("/v1/jobs", json=scenario, headers={"Prefer": "wait=60"})
    assert answer.json()["status"] == "succeeded", answer.text


def round_trip(repeats: int = 300) -> tuple[float, float]:
    """Median seconds for the two-pump job from POST to result, and for a no-op Celery task.

    Both use the same server, which syncs every write, and they take turns.
    """
    catalog.solve(catalog.parse(TWO_PUMPS))
    with empty_service(show_logs=False) as service:
        service.start_store()
        service.start_worker()
        service.start_api()
        url = broker_settings(service.redis_url)["broker_url"]
        command = [sys.executable, "-m", "celery", "-A", "benchmarks.delivery:baseline", "worker"]
        service.start("baseline", [*command, "-c", 1], {_BROKER_VARIABLE: url})
        with Celery(broker=url, backend=url, set_as_current=False) as client:
            actions = (
                lambda: _solve(service, TWO_PUMPS),
                lambda: client.send_task("nothing").get(timeout=60),
            )
            times = [[_seconds(action) for action in actions] for _ in range(20 + repeats)]
    ours, floor = (statistics.median(column[20:]) for column in zip(*times, strict=True))
    return ours, floor


def two_workers(jobs: int = 200) -> tuple[float, float]:
    """Seconds for `jobs` mid-sized jobs on two single-threaded workers, and on one."""
    expected = catalog.solve(catalog.parse(MID_SIZED)).result.model_dump()["cost_rate"]

    def batch(size: int) -> None:
        posted = [service.submit(MID_SIZED) for _ in range(size)]
        for job in reversed(posted):
            assert abs(service.wait(job)["result"]["cost_rate"] / expected - 1) < 1e-6

    times = []
    with empty_service(show_logs=False) as service:
        service.start_store()
        service.start_api()
        for count in (1, 2):
            command = [*MAINTOPT, "worker", "--concurrency", 1]
            service.start("worker", command, {"NUMBA_NUM_THREADS": "1"})
            eventually(lambda n=count: service.client.get("/readyz").json().get("workers") == n)
            batch(10)
            times.append(_seconds(lambda: batch(jobs)))
    return times[1], times[0]


if __name__ == "__main__":
    ours, floor = round_trip()
    print(f"Two pumps: {ours * 1e3:.1f} ms; no-op task: {floor * 1e3:.1f} ms; {ours / floor:.1f}×")
    two, one = two_workers()
    print(f"200 jobs: {one:.1f} s on one worker, {two:.1f} s on two; {one / two:.2f}×")
