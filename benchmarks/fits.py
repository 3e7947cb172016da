"""How a fit scales with its records, from the upload of a CSV file to the result."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from typing import NamedTuple

import httpx
import numpy as np

from benchmarks.measure import EXPECTED_TIMES, Json, Row, new_service, worker_peaks
from engine.jobs import catalog
from tests.service import Service

_SHAPE, _SCALE = 2.2, 900.0
_SHAPE_RATE, _WEAR_SCALE = 2.0, 0.5
_READINGS_PER_UNIT = _EVENTS_PER_ASSET = 20


def lifetimes(size: int) -> bytes:
    """Weibull lives, nearly all distinct, of which a third are suspended."""
    random = np.random.default_rng(1)
    life, end = _SCALE * random.weibull(_SHAPE, size) + 1e-4, random.uniform(100, 2000, size)
    rows = zip(np.minimum(life, end).tolist(), (life < end).tolist(), strict=True)
    return ("time,failed\n" + "".join(f"{t:.4f},{failed:d}\n" for t, failed in rows)).encode()


def events(size: int) -> bytes:
    """Meters of assets that each failure renews. The last row of each is the end."""
    random = np.random.default_rng(3)
    lives = _SCALE * random.weibull(_SHAPE, (size // _EVENTS_PER_ASSET, _EVENTS_PER_ASSET))
    lives[:, -1] *= random.uniform(size=len(lives))
    row = np.arange(size)
    failed = (row + 1) % _EVENTS_PER_ASSET > 0
    columns = row // _EVENTS_PER_ASSET, (lives + 0.1).cumsum(axis=1).ravel(), failed
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return ("asset,hours,failed\n" + "".join(f"{a},{t:.2f},{f:d}\n" for a, t, f in rows)).encode()


def readings(size: int) -> bytes:
    """A gamma process, read at uneven times."""
    random = np.random.default_rng(2)
    spans = random.integers(1, 7, (size // _READINGS_PER_UNIT, _READINGS_PER_UNIT))
    spans[:, 0] = 0
    levels = random.gamma(_SHAPE_RATE * spans, _WEAR_SCALE).cumsum(axis=1)
    units = np.arange(size) // _READINGS_PER_UNIT
    rows = zip(*(a.ravel().tolist() for a in (units, spans.cumsum(axis=1), levels)), strict=True)
    return ("unit,time,level\n" + "".join(f"{u},{t},{y:.4f}\n" for u, t, y in rows)).encode()


class _Fit(NamedTuple):
    route: str
    rows: str
    write: Callable[[int], bytes]
    model: str
    parameter: str
    truth: float


_FITS = (
    _Fit("lifetime", "records", lifetimes, "distribution", "shape", _SHAPE),
    _Fit("lifetime", "events", events, "distribution", "shape", _SHAPE),
    _Fit("degradation", "readings", readings, "degradation", "shape_rate", _SHAPE_RATE),
)


class _Run(NamedTuple):
    job: Json
    seconds: float
    slowest_answer: float
    """The longest that another client waited meanwhile, in seconds."""
    peak_mb: float
    """Of the largest worker process."""


def _upload(service: Service, fit: _Fit, file: bytes) -> tuple[Json, float]:
    began = time.perf_counter()
    answer = service.client.post(f"/v1/fits/{fit.route}", content=file)
    assert answer.status_code in (201, 202), answer.text
    job = service.wait(answer.json())
    seconds = time.perf_counter() - began
    assert job["status"] == "succeeded", job["error"]
    assert abs(job["result"]["fits"][0][fit.model][fit.parameter] / fit.truth - 1) < 0.1
    return job, seconds


def _watch(service: Service, fit: _Fit, size: int) -> _Run:
    file, slowest = fit.write(size), 0.0
    with (
        worker_peaks(service) as peaks,
        ThreadPoolExecutor(1) as pool,
        httpx.Client(trust_env=False, timeout=60) as other,
    ):
        upload = pool.submit(_upload, service, fit, file)
        while not upload.done():
            began = time.perf_counter()
            other.get(f"{service.url}/healthz").raise_for_status()
            slowest = max(slowest, time.perf_counter() - began)
            time.sleep(0.03)
    return _Run(*upload.result(), slowest, max(peaks))


def _compare(fit: _Fit, size: int) -> Row:
    # A service of its own, with the default limits, so that no earlier job sets the peak.
    with new_service() as service:
        _upload(service, fit, fit.write(2000))
        small = min((_watch(service, fit, size // 10) for _ in range(3)), key=lambda r: r.seconds)
        large = _watch(service, fit, size)
        stored = service.client.get(large.job["links"]["scenario"]).json()
    expected = catalog.estimate(catalog.parse(stored))
    began, ended = (datetime.fromisoformat(large.job[at]) for at in ("started_at", "finished_at"))
    EXPECTED_TIMES[f"{size:,} {fit.rows}"] = expected.seconds, (ended - began).total_seconds()
    estimate = expected.memory_mb
    return Row(
        work=f"{size:,} {fit.rows}: CSV upload to {fit.route} fit, all families",
        beside=f"{size // 10:,} {fit.rows}",
        target="about 10×",
        ours_seconds=large.seconds,
        other_seconds=small.seconds,
        ratio=large.seconds / small.seconds,
        note=f"worker's peak {large.peak_mb:,.0f} MB, estimate {estimate:,} MB "
        f"({estimate / large.peak_mb:.1f}×); another client waited at most "
        f"{large.slowest_answer:.2f} s",
    )


def run(quick: bool) -> list[Row]:
    return [_compare(fit, 100_000 if quick else 1_000_000) for fit in _FITS]
