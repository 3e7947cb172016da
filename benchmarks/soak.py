"""Sends jobs of every kind from many clients, through random faults, and checks every result.

    python -m benchmarks.soak [--jobs 2000] [--clients 50] [--seed 1]

It starts its own service on the loopback address, with default settings: a store with a replica,
two APIs and two workers. A fault is a kill -9 or a failover. One API and one worker are spared, so
that their memory shows any leak.
"""

import argparse
import math
import random
import statistics
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from functools import partial
from typing import Any

import httpx
import psutil
import redis

import engine
from engine.jobs import catalog
from tests.replicas import Pair
from tests.service import MAINTOPT, Process, Service, empty_service

Json = dict[str, Any]

VARIANTS = 40
FAULTS = ("pool child", "worker", "API", "Redis", "failover")
# Counted from when the last victim runs again, so that each fault meets a process at work.
MEAN_SECONDS_BETWEEN_FAULTS = 1.5
# A job that has not ended by then counts as lost, and no more are sent.
MOST_SECONDS_PER_JOB = 240
MOST_GROWTH_MB = 10


def scenario(variant: int) -> Json:
    """Most solve in milliseconds. One in eight takes long enough to be caught by a kill."""
    units = 6 if variant % 8 == 0 else 2
    components = [
        {
            "name": f"pump {i}",
            "preventive_cost": 5 + i,
            "corrective_cost": 15 + variant,
            "failure_level": 5,
            "degradation": {"type": "poisson", "rate": 0.5 + 0.05 * i},
        }
        for i in range(units)
    ]
    return {
        "kind": "replacement_policy",
        "min_working": units - 1,
        "setup_cost": 4,
        "system_failure_cost": 300,
        "components": components,
    }


def scenarios() -> list[Json]:
    examples = [next(iter(kind.examples.values())).scenario for kind in catalog.kinds().values()]
    return [*map(scenario, range(VARIANTS)), *examples]


def agree(found: Any, expected: Any) -> bool:
    """In all but the time taken, and the rounding that another number of threads brings."""
    if isinstance(found, dict) and isinstance(expected, dict):
        figures = found.keys() - {"seconds"}
        return found.keys() == expected.keys() and all(
            agree(found[k], expected[k]) for k in figures
        )
    if isinstance(found, list) and isinstance(expected, list):
        return len(found) == len(expected) and all(map(agree, found, expected))
    if isinstance(found, float) and isinstance(expected, float):
        return math.isclose(found, expected, rel_tol=1e-9)
    return found == expected


class Soak:
    def __init__(self, service: Service, stores: Pair, options: argparse.Namespace) -> None:
        self.service, self.stores, self.options = service, stores, options
        self.scenarios = scenarios()
        self.expected = [engine.solve(one).result for one in self.scenarios]
        self.faults: Counter[str] = Counter()
        self.retries = 0
        self.memory: list[dict[str, float]] = []
        self.over = threading.Event()

        self.spared_worker, self.worker = service.start_worker(), service.start_worker()
        self.spared_api = service.start_api()
        self.urls = [service.url]
        self.api = service.start_api()
        self.urls.append(service.url)
        service.await_ready()

    def run(self) -> list[str]:
        """How each job fared."""
        with (
            httpx.Client(timeout=30, trust_env=False) as self.client,
            ThreadPoolExecutor(2) as beside,
            ThreadPoolExecutor(self.options.clients) as clients,
        ):
            watchers = [beside.submit(self.break_at_random), beside.submit(self.weigh)]
            try:
                return list(clients.map(self.one_job, range(self.options.jobs)))
            finally:
                self.over.set()
                for watcher in watchers:
                    watcher.result()

    def one_job(self, number: int) -> str:
        if self.over.is_set():
            return "not sent"
        ask = partial(self.ask, time.monotonic() + MOST_SECONDS_PER_JOB)
        variant, key = number % len(self.scenarios), {"Idempotency-Key": f"soak-{number}"}
        try:
            job = ask("POST", "/v1/jobs", json=self.scenarios[variant], headers=key).json()
            path = f"/v1/jobs/{job['id']}"
            while job["status"] in ("queued", "running"):
                answer = ask("GET", path, headers={"Prefer": "wait=10"})
                if answer.status_code == 404:
                    return "lost"
                job = answer.json()
            ask("DELETE", path)
        except TimeoutError:
            self.over.set()
            return "lost"
        if job["status"] != "succeeded":
            return f"failed ({job['error']['type']})"
        return "right" if agree(job["result"], self.expected[variant]) else "wrong"

    def ask(self, deadline: float, method: str, path: str, **request: Any) -> httpx.Response:
        """Retry as a client should: on a broken connection, and on 503."""
        while time.monotonic() < deadline:
            with suppress(httpx.TransportError):
                answer = self.client.request(method, random.choice(self.urls) + path, **request)
                if answer.status_code != 503:
                    return answer if answer.status_code == 404 else answer.raise_for_status()
            self.retries += 1
            time.sleep(0.2)
        raise TimeoutError

    def break_at_random(self) -> None:
        chance, service = random.Random(self.options.seed), self.service
        ahead: list[str] = []
        while not self.over.wait(chance.uniform(0, 2 * MEAN_SECONDS_BETWEEN_FAULTS)):
            # Drawn without putting back, so that even a short run meets each.
            ahead = ahead or chance.sample(FAULTS, len(FAULTS))
            fault = ahead.pop()
            if fault == "pool child":
                children = self.worker.family()[1:]
                if not children:
                    continue
                for child in children:
                    with suppress(psutil.NoSuchProcess):
                        child.kill()
            elif fault == "worker":
                self.worker.kill()
                self.worker = service.start_worker()
                self.worker.await_log("Taking up to")
            elif fault == "API":
                self.api.kill()
                port = self.urls[1].rsplit(":")[-1]
                self.api = service.start("api", [*MAINTOPT, "api", "--port", port])
                self.api.await_log("The API is at")
            elif fault == "failover":
                self.stores.fail_over()
            else:
                service.store.kill()
                time.sleep(chance.uniform(0, 1))
                self.stores.restart_primary()
            self.faults[fault] += 1

    def weigh(self) -> None:
        while not self.over.wait(1):
            with suppress(psutil.NoSuchProcess, redis.RedisError):
                sample = {
                    "API": resident_mb(self.spared_api),
                    "worker": resident_mb(self.spared_worker),
                    "Redis": self.service.redis.info()["used_memory"] / 2**20,
                }
                self.memory.append(sample)


def resident_mb(process: Process) -> float:
    family: list[psutil.Process] = process.family()
    return sum(member.memory_info().rss for member in family) / 2**20


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"jobs": 2000, "clients": 50, "seed": 1}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    with empty_service(show_logs=False) as service, closing(Pair(service)) as stores:
        soak = Soak(service, stores, options)
        began = time.monotonic()
        outcomes = Counter(soak.run())
        seconds = time.monotonic() - began
        counts = {k.decode(): int(v) for k, v in service.redis.hgetall("maintopt:counts").items()}
        left = len(service.redis.keys("maintopt:job:*"))
        # The spared worker alone could have solved every job, so the other must show that it works.
        soak.spared_worker.stop()
        assert service.solve(scenario(1))["status"] == "succeeded"

    endings = sum(count for name, count in counts.items() if name.startswith("ended "))
    recovered = {name.split()[-1]: n for name, n in counts.items() if name.startswith("recovered")}
    print(
        f"{options.jobs} jobs from {options.clients} clients in {seconds:.0f} s: {dict(outcomes)}"
    )
    print(f"Endings counted by the store: {endings}. Keys of jobs left behind: {left}.")
    print(f"Faults: {dict(soak.faults)}. Recovered: {recovered}. Retried requests: {soak.retries}.")
    flat, quarter = True, len(soak.memory) // 4
    for name in soak.memory[0]:
        # The first quarter is left out, as processes are still loading what they need.
        early = statistics.median(sample[name] for sample in soak.memory[quarter : 2 * quarter])
        late = statistics.median(sample[name] for sample in soak.memory[-quarter:])
        print(f"{name}: {early:.1f} MB in the second quarter, {late:.1f} MB in the last")
        flat &= late - early < MOST_GROWTH_MB
    sys.exit(0 if outcomes["right"] == endings == options.jobs and not left and flat else 1)


if __name__ == "__main__":
    main()
