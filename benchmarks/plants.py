"""Plants: how far the policy is from the optimum, and how time and memory grow."""

import statistics
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import NamedTuple

import numpy as np

from benchmarks.measure import Json, Row, new_service, solved, timed, worker_peaks
from benchmarks.systems import different, identical
from engine.core.threads import machine_cores, set_thread_count
from tests.engine.plant.plants import FAMILIES, KNOWN_PLANTS, RULES, known_plant, planned, plant
from tests.service import Service


class Distance(NamedTuple):
    """Costs are shares of the optimum."""

    family: str
    policy: float
    best_rule: float
    bound: float
    errors: float | None
    """How many standard errors the reported cost is from the true one, where that is known."""


def run(quick: bool) -> Iterator[Row]:
    yield from _distances(len(FAMILIES) if quick else KNOWN_PLANTS)
    yield from _farms(quick)


def distance(number: int) -> Distance:
    set_thread_count(lambda: 1)
    family, known = known_plant(number)
    solution = planned(known.scenario | {"compare": RULES[1:]})
    result, optimum, true = solution.result, known.optimum(), known.true_cost(solution)
    return Distance(
        family,
        (true or result["cost_rate"]) / optimum,
        min(rule["cost_rate"] for rule in result["comparisons"]) / optimum,
        result["lower_bound"] / optimum,
        true and abs(result["cost_rate"] - true) / result["standard_error"],
    )


def _distances(count: int) -> Iterator[Row]:
    """Joint solving is off, so each is planned as a large plant is."""
    with ProcessPoolExecutor(machine_cores(), get_context("spawn")) as pool:
        found = list(pool.map(distance, range(count)))
    families = defaultdict(list)
    for each in found:
        families[each.family].append(each)
    for name, own in [*families.items(), ("all", found)]:
        _, policy, rule, bound, errors = zip(*own, strict=True)
        note = (
            f"policy {np.mean(policy) - 1:+.2%}, at worst {max(policy) - 1:+.2%}; "
            f"best rule {np.mean(rule) - 1:+.1%}, at worst {max(rule) - 1:+.1%}; "
            f"bound {min(bound) - 1:+.1%} to {max(bound) - 1:+.1%}"
        )
        if errors := [each for each in errors if each is not None]:
            note += f"; reported within {max(errors):.1f} standard errors in {len(errors)}"
        work, target = f"{len(own)} random plants: {name}", "+1% on average, +3% at worst"
        yield Row(work, "the optimum", target, None, note=note)
    assert max(each.bound for each in found) <= 1 + 1e-6


def farm(turbines: int) -> Json:
    """Each part of each turbine has its own costs and wear, through six levels."""
    random = np.random.default_rng(turbines)

    def part(name: str, cost: float, life: float) -> Json:
        dearer, longer = random.uniform(0.7, 1.4, 2).tolist()
        costs = {"preventive_cost": cost * dearer, "corrective_cost": 2.4 * cost * dearer}
        wear = {"type": "poisson", "rate": 5 / (life * longer)}
        return {"name": name, "failure_level": 5, "degradation": wear} | costs

    parts = ("gearbox", 180_000, 130), ("generator", 70_000, 150), ("bearing", 90_000, 190)
    shared = {"min_working": 3, "setup_cost": 15_000, "downtime_cost_rate": 30_000}
    systems = [
        {"name": f"turbine {number}", "components": [part(*each) for each in parts]} | shared
        for number in range(turbines)
    ]
    return plant(400_000, *systems)


def _farms(quick: bool) -> Iterator[Row]:
    units = 8 if quick else 10
    with new_service() as service:
        solved(service, farm(3))
        exact, _ = timed(lambda: solved(service, different(units)))
    with new_service() as service:
        solved(service, farm(10))
        before = None
        for turbines in (30, 300) if quick else (30, 300, 3000):
            scenario, work = farm(turbines), f"A farm of {turbines:,} different turbines"
            with worker_peaks(service) as peaks:
                seconds, job = timed(lambda scenario=scenario: solved(service, scenario))
            size, result = service.client.post("/v1/estimates", json=scenario).json(), job["result"]
            note = (
                f"standard error {result['standard_error'] / result['cost_rate']:.2%}, bound "
                f"{result['lower_bound'] / result['cost_rate'] - 1:+.1%}, "
                f"peak {max(peaks):,.0f} MB; "
                f"estimated {size['seconds']:g} s and {size['memory_mb']:,} MB"
            )
            if before:
                yield Row(
                    work, "a tenth of it", "at most 15×", seconds / before, seconds, before, note
                )
            if turbines == 300:
                target, beside = "at most 2×, in under 1 GB", f"the exact {units} different"
                yield Row(work, beside, target, seconds / exact, seconds, exact)
                yield _decisions(service, scenario, job)
            before = seconds


def _decisions(service: Service, scenario: Json, large: Json) -> Row:
    random, small, times = np.random.default_rng(0), solved(service, identical(1, 2)), []

    def ask(job: Json, reading: Json) -> float:
        path, body = job["links"]["decisions"], {"readings": [reading]}
        seconds, answer = timed(lambda: service.client.post(path, json=body))
        answer.raise_for_status()
        return seconds

    for _ in range(100):
        reading = {
            system["name"]: [{c["name"]: [int(random.integers(6))] for c in system["components"]}]
            for system in scenario["systems"]
        }
        times.append(
            (ask(large, reading), ask(small, {"pump": random.integers(6, size=2).tolist()}))
        )
    ours, other = map(statistics.median, zip(*times, strict=True))
    return Row(
        "One decision for 900 units", "one for two pumps", "at most 5×", ours / other, ours, other
    )
