"""Sends jobs from many clients while processes are killed at random, and checks every result.

    python -m benchmarks.soak [--jobs 2000] [--clients 50] [--seed 1]

It starts its own service on the loopback address, with default settings: a store, two APIs and
two workers. One API and one worker are spared, so that their memory shows any leak.
"""

import argparse
import json
import random
import statistics
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

import httpx
import psutil
import redis

from engine.jobs import catalog
from tests.service import MAINTOPT, Process, Service, empty_service

Json = dict[str, Any]

VARIANTS = 40
# Counted from when the last victim runs again, so that each kill meets a process at work.
MEAN_SECONDS_BETWEEN_KILLS = 1.5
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


def figures_of(result: Json) -> list[float]:
    return [result["cost_rate"], result["availability"], result["visit_rate"]]


class Soak:
    def __init__(self, service: Service, options: argparse.Namespace) -> None:
        self.service, self.options = service, options
        self.expected = [
            figures_of(json.loads(catalog.solve(catalog.parse(one)).result.model_dump_json()))
            for one in map(scenario, range(VARIANTS))
        ]
        self.kills: Counter[str] = Counter()
        self.retries = 0
        self.memory: list[dict[str, float]] = []
        self.over = threading.Event()

        service.start_store()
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
            watchers = [beside.submit(self.kill_at_random), beside.submit(self.weigh)]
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
        variant, key = number % VARIANTS, {"Idempotency-Key": f"soak-{number}"}
        try:
            job = ask("POST", "/v1/jobs", json=scenario(variant), headers=key).json()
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
        pairs = zip(figures_of(job["result"]), self.expected[variant], strict=True)
        return "right" if all(abs(a - b) <= 1e-9 * abs(b) for a, b in pairs) else "wrong"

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

    def kill_at_random(self) -> None:
        chance, service = random.Random(self.options.seed), self.service
        while not self.over.wait(chance.uniform(0, 2 * MEAN_SECONDS_BETWEEN_KILLS)):
            victim = chance.choice(["pool child", "worker", "API", "Redis"])
            if victim == "pool child":
                children = self.worker.family()[1:]
                if not children:
                    continue
                for child in children:
                    with suppress(psutil.NoSuchProcess):
                        child.kill()
            elif victim == "worker":
                self.worker.kill()
                self.worker = service.start_worker()
                self.worker.await_log("Taking up to")
            elif victim == "API":
                self.api.kill()
                port = self.urls[1].rsplit(":")[-1]
                self.api = service.start("api", [*MAINTOPT, "api", "--port", port])
                self.api.await_log("The API is at")
            else:
                service.store.kill()
                time.sleep(chance.uniform(0, 1))
                service.start_store()
            self.kills[victim] += 1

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
    with empty_service(show_logs=False) as service:
        soak = Soak(service, options)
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
    print(f"Killed: {dict(soak.kills)}. Recovered: {recovered}. Retried requests: {soak.retries}.")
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
