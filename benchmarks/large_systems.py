"""Large replacement policies as whole jobs through HTTP: time, memory and look-ups."""

import statistics
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.measure import (
    EXPECTED_TIMES,
    Json,
    Row,
    fastest,
    new_service,
    solved,
    timed,
    worker_peaks,
)
from benchmarks.numpy_baseline import Plain, Tuned
from benchmarks.systems import different, identical, two_makes, wheelsets
from engine.jobs import catalog
from engine.mdp.bellman import Bellman
from engine.mdp.states import StateSpace
from tests.reference import CASES
from tests.service import Service

_BASELINES = {"plain NumPy": Plain, "tuned NumPy": Tuned}
_KNOWN_COSTS = {c["name"]: c["expect"]["/cost_rate"] for c in CASES if c["topic"] == "scale"}


class Job(NamedTuple):
    name: str
    seconds: float
    result: Json
    peak_mb: float
    estimate_mb: int

    @property
    def note(self) -> str:
        solver = self.result["solver"]
        return (
            f"{solver['states']:,} states, {solver['iterations']} sweeps in "
            f"{solver['seconds']:.2f} s, cost rate {self.result['cost_rate']:.6f}, "
            f"peak {self.peak_mb:,.0f} MB"
        )

    def beside(self, name: str, seconds: float, target: str) -> Row:
        work, ratio = f"{self.name}, the whole job", seconds / self.seconds
        return Row(work, name, target, ratio, self.seconds, seconds, self.note)

    def as_multiple_of(self, other: "Job", target: str) -> Row:
        ratio = self.seconds / other.seconds
        return Row(self.name, other.name, target, ratio, self.seconds, other.seconds, self.note)


def run(quick: bool) -> Iterator[Row]:
    repeats = 2 if quick else 3
    jobs = [_whole_job("35-of-40", identical(35, 40), repeats)]
    for units in (8,) if quick else (8, 9):
        jobs.append(job := _whole_job(f"{units} different", different(units), repeats))
        for name, baseline in _BASELINES.items():
            other = _numpy_seconds(job, baseline, units, repeats if units == 8 else 1)
            yield job.beside(name, other, "5×")
            if units == 8:
                yield jobs[0].beside(f"{name} on 8 different", other, "1×")

    yield from _beside_eight_different(jobs[1], quick)

    normal = _whole_job("7 different", different(7), 5)
    slow = _whole_job("7 different with wear 100 times slower", different(7, 100), repeats)
    yield slow.as_multiple_of(normal, "at most 10×")

    yield from _one_sweep(8 if quick else 9)
    yield _decisions(8 if quick else 9)
    for name, scenario in {} if quick else _largest().items():
        jobs.append(job := _whole_job(name, scenario, 1))
        yield Row(f"{name}, the whole job", "", "within 4 GB", None, job.seconds, None, job.note)
    for job in [*jobs, slow]:
        work, ratio = f"Estimated memory of {job.name}", job.estimate_mb / job.peak_mb
        yield Row(work, "its measured peak", "1× to 2×", ratio, note=f"{job.estimate_mb:,} MB")


def _beside_eight_different(eight: Job, quick: bool) -> Iterator[Row]:
    makes = _whole_job("two makes, 8 of each", two_makes(8), 3)
    yield makes.as_multiple_of(eight, "at most 3×")
    for count in (5,) if quick else (5, 8):
        job = _whole_job(f"{count} wheelsets", wheelsets(count), 2 if count == 5 else 1)
        row = job.as_multiple_of(eight, "at most 10×" if count == 5 else "under a minute")
        cells, cost = job.result["components"][0]["cells"], job.result["policy_cost_rate"]
        yield row._replace(note=f"{row.note}; {cells} cells, true cost {cost:.1f}")


def _largest() -> dict[str, Json]:
    gamma = {"type": "gamma_process", "shape_rate": 1, "scale": 0.7}
    worn = [unit | {"degradation": gamma, "cells": 150} for unit in different(3)["components"]]
    # With so dear a visit, a decision can end in nearly every state.
    patient = {"min_working": 1, "setup_cost": 3000, "system_failure_cost": 3000}
    return {
        "10 different": different(10),
        "55-of-60": identical(55, 60),
        "8 different under load sharing": different(8) | {"load_sharing": 0.5},
        "9 different with rare visits": different(9) | patient,
        "3 different on 150 cells": different(3) | {"components": worn},
        "two makes, 12 of each": two_makes(12),
    }


def _whole_job(name: str, scenario: Json, repeats: int) -> Job:
    # A service of its own, so that no earlier job sets the peak.
    with new_service() as service:
        solved(service, different(7))
        with worker_peaks(service) as peaks:
            seconds, job = fastest(lambda: solved(service, scenario), repeats)
        estimate = service.client.post("/v1/estimates", json=scenario).json()
    EXPECTED_TIMES[name] = estimate["seconds"], seconds
    cost = job["result"]["cost_rate"]
    assert abs(cost / _KNOWN_COSTS.get(name, cost) - 1) <= 1e-6, (name, cost)
    return Job(name, seconds, job["result"], max(peaks), estimate["memory_mb"])


def _numpy_seconds(job: Job, baseline: type[Plain], units: int, repeats: int) -> float:
    seconds, (low, high) = fastest(lambda: baseline(different(units)).solve(1e-6), repeats)
    assert low <= job.result["cost_rate"] * (1 + 1e-7) and job.result["cost_rate_bounds"][0] <= high
    return seconds


def _one_sweep(units: int) -> Iterator[Row]:
    space = StateSpace(catalog.parse(different(units)).system())
    values, image = np.random.default_rng(0).random((2, space.size))
    copy, _ = fastest(lambda: np.copyto(image, values), 20)
    sweeps = {name: baseline(different(units)).sweep for name, baseline in _BASELINES.items()}
    sweeps["maintopt"] = partial(Bellman(space).sweep, values, image)
    for whose, sweep in sweeps.items():
        seconds, _ = fastest(sweep, 5)
        work = f"One sweep of {units} different, by {whose}"
        yield Row(work, "one copy of the value array", "", seconds / copy, seconds, copy)


def _decisions(units: int) -> Row:
    """Random states, so that the large table's chunks are not at hand."""
    random, times = np.random.default_rng(0), []

    def ask(service: Service, job: Json, reading: Json) -> float:
        path, body = job["links"]["decisions"], {"readings": [reading]}
        seconds, answer = timed(lambda: service.client.post(path, json=body))
        answer.raise_for_status()
        return seconds

    with new_service() as service:
        large, small = solved(service, different(units)), solved(service, identical(1, 2))
        for levels in random.integers(6, size=(300, units)).tolist():
            reading = {f"unit{i}": [level] for i, level in enumerate(levels)}
            times.append((ask(service, large, reading), ask(service, small, {"pump": levels[:2]})))
    ours, other = map(statistics.median, zip(*times, strict=True))
    work = f"One decision from a table of {6**units:,} rows"
    return Row(work, "a table of 21", "at most 3×", ours / other, ours, other)
