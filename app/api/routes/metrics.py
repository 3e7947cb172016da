"""The store's figures as Prometheus's metrics."""

from collections.abc import Iterator
from itertools import product

from prometheus_client import Metric
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector

from engine.jobs.catalog import KIND_NAMES
from worker.jobs.figures import StoreFigures
from worker.jobs.record import STATUSES


class Metrics(Collector):
    def __init__(self, figures: StoreFigures) -> None:
        self._figures = figures

    def collect(self) -> Iterator[Metric]:
        figures = self._figures
        yield GaugeMetricFamily("maintopt_queue_depth", "Jobs that wait.", figures.queued)
        yield GaugeMetricFamily(
            "maintopt_running", "Jobs and cases of sweeps being solved.", figures.running
        )
        yield GaugeMetricFamily("maintopt_workers", "Workers that answer.", figures.workers)

        labels = ["kind", "status"]
        stored = GaugeMetricFamily("maintopt_jobs", "Jobs now in the store.", labels=labels)
        ended = CounterMetricFamily("maintopt_jobs_ended", "Jobs that have ended.", labels=labels)
        # Zeros are given too: a series that starts at its first event hides that event from rate().
        for pair in product(KIND_NAMES, STATUSES):
            stored.add_metric(pair, figures.stored.get(pair, 0))
            if pair[1] not in ("queued", "running"):
                ended.add_metric(pair, figures.ended.get(pair, 0))
        yield from (stored, ended)

        durations = HistogramMetricFamily(
            "maintopt_job_duration_seconds", "Time from a job's start to its end.", labels=["kind"]
        )
        for kind, histogram in figures.durations.items():
            durations.add_metric([kind], histogram.buckets, histogram.sum_seconds)
        yield durations

        recoveries = CounterMetricFamily(
            "maintopt_recoveries", "Attempts that were cut short.", labels=["reason"]
        )
        for reason, count in figures.recoveries.items():
            recoveries.add_metric([reason], count)
        yield recoveries
