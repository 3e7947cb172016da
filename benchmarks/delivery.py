"""What the service adds to a solve, and how it scales over workers."""

import os
import statistics
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from celery import Celery

from benchmarks.measure import Row, new_service, solved, timed
from benchmarks.systems import different, identical
from engine.jobs import catalog
from tests.service import MAINTOPT, Service, empty_service, eventually
from worker.celery_app import broker_settings

TWO_PUMPS, MID_SIZED = identical(1, 2), different(7)
_BATCH = 25

_BROKER_VARIABLE = "BASELINE_BROKER_URL"
_url = os.environ.get(_BROKER_VARIABLE)
baseline = Celery("baseline", broker=_url, backend=_url)


@baseline.task(name="nothing")
def nothing() -> None:
    """The floor: a stock Celery task that does no work."""


def round_trip(repeats: int = 300) -> tuple[float, float]:
    """Median seconds for the two-pump job from POST to result, and for a no-op Celery task.

    Both use the same server, which syncs every write, and they take turns.
    """
    with new_service() as service:
        url = broker_settings(service.redis_url)["broker_url"]
        command = [sys.executable, "-m", "celery", "-A", "benchmarks.delivery:baseline", "worker"]
        service.start("baseline", [*command, "-c", 1], {_BROKER_VARIABLE: url})
        with Celery(broker=url, backend=url, set_as_current=False) as client:
            actions = (
                lambda: solved(service, TWO_PUMPS),
                lambda: client.send_task("nothing").get(timeout=60),
            )
            times = [[timed(action)[0] for action in actions] for _ in range(20 + repeats)]
    ours, floor = (statistics.median(column[20:]) for column in zip(*times, strict=True))
    return ours, floor


@contextmanager
def _single_threaded(workers: int) -> Iterator[Service]:
    with empty_service(show_logs=False) as service:
        service.start_store()
        service.start_api()
        for _ in range(workers):
            command = [*MAINTOPT, "worker", "--concurrency", 1]
            service.start("worker", command, {"NUMBA_NUM_THREADS": "1"})
        eventually(lambda: service.client.get("/readyz").json().get("workers") == workers)
        yield service


def two_workers(jobs: int) -> tuple[float, float]:
    """Seconds for `jobs` mid-sized jobs on two single-threaded workers, and on one.

    The two services take turns, since a shared machine's speed drifts within a minute.
    """
    expected = catalog.solve(catalog.parse(MID_SIZED)).result.model_dump()["cost_rate"]

    def batch(service: Service) -> None:
        posted = [service.submit(MID_SIZED) for _ in range(_BATCH)]
        for job in reversed(posted):
            assert abs(service.wait(job)["result"]["cost_rate"] / expected - 1) < 1e-6

    with _single_threaded(2) as two, _single_threaded(1) as one:
        turns = [partial(batch, service) for service in (two, one)]
        times = [[timed(turn)[0] for turn in turns] for _ in range(1 + jobs // _BATCH)]
    with_two, with_one = (sum(column[1:]) for column in zip(*times, strict=True))
    return with_two, with_one


def run(quick: bool) -> Iterator[Row]:
    ours, floor = round_trip()
    work, beside = "The two-pump job, from POST to result", "a no-op Celery round trip"
    yield Row(work, beside, "at most 5×", ours / floor, ours, floor)
    jobs = 50 if quick else 200
    two, one = two_workers(jobs)
    work = f"{jobs} jobs of 7 different on two single-threaded workers"
    yield Row(work, "one such worker", "1.7×", one / two, two, one)
