"""A store, an API and rigged workers with short leases, for tests that break things."""

import json
import uuid

import psutil
from prometheus_client.parser import text_string_to_metric_families

import engine.jobs.catalog
from tests.service import Service, eventually
from tests.worker.rigged import NOTES

LEASE_SECONDS = 3


def belt(name=None, corrective_cost=500, **more):
    """A scenario that solves in milliseconds, and whose answer tells it from others."""
    return {
        "kind": "age_replacement",
        "name": name,
        "lifetime": {"type": "weibull", "shape": 2.5, "scale": 1000},
        "preventive_cost": 100,
        "corrective_cost": corrective_cost,
        **more,
    }


def sweep(names, costs=(500,)):
    """A belt for each name, which may be a cue, and for each cost."""
    factors = [
        {"name": "cue", "paths": ["/name"], "values": list(names)},
        {"name": "cost", "paths": ["/corrective_cost"], "values": list(costs)},
    ]
    return {"kind": "sweep", "base": belt("base"), "factors": factors}


def solved_alone(scenario):
    result = engine.jobs.catalog.solve(engine.jobs.catalog.parse(scenario)).result
    return json.loads(result.model_dump_json())


def assert_right(result, scenario):
    assert result is not None
    assert {**result, "warnings": None} == {**solved_alone(scenario), "warnings": None}


def signer(result):
    return int(result["warnings"][0]["message"])


class Cluster(Service):
    def start_rigged_worker(self, **settings):
        return self.start_worker(module="tests.worker.rigged", test_folder=self.folder, **settings)

    def mend(self, workers=2):
        """Start whatever is not running, and wait until it all answers."""
        if self.store is None or self.store.popen.poll() is not None:
            self.start_store()
        self.workers = [worker for worker in self.workers if worker.popen.poll() is None]
        for _ in range(workers - len(self.workers)):
            self.start_rigged_worker()
        if self.api is None or self.api.popen.poll() is not None:
            self.start_api()
        for worker in self.workers:
            worker.await_log("Taking up to")
        self.await_ready()

    def unfinished(self):
        pages = (self.client.get(f"/v1/jobs?status={status}") for status in ("queued", "running"))
        return [job["id"] for page in pages for job in page.json()["items"]]

    def cue(self, cue):
        """A name for the rigged solver, which no other job has."""
        return f"{cue} {uuid.uuid4().hex}"

    def release(self, name):
        (self.folder / name.split()[1]).touch()

    def solves(self, name):
        """A note of each solve that has begun for scenarios of that name."""
        notes = self.folder / NOTES
        lines = notes.read_text().split("\n")[:-1] if notes.exists() else []
        return [json.loads(line) for line in lines if f'"name": {json.dumps(name)}' in line]

    def solver(self, name, attempt=1):
        """The process that makes that attempt, once it has begun."""
        eventually(lambda: len(self.solves(name)) >= attempt)
        return psutil.Process(self.solves(name)[attempt - 1]["pid"])

    def worker_of(self, solver):
        return next(worker for worker in self.workers if solver in worker.family())

    def hold(self, cue="hold", corrective_cost=500):
        """A job that runs until it is released: its scenario, the job and its process."""
        scenario = belt(self.cue(cue), corrective_cost)
        job = self.submit(scenario)
        return scenario, job, self.solver(scenario["name"])

    def finish(self, scenario, job):
        """Release the job, and check that it ends with the right result."""
        self.release(scenario["name"])
        ended = self.wait(job)
        assert ended["status"] == "succeeded", ended
        assert_right(ended["result"], scenario)
        return ended

    def cases(self, job):
        return self.client.get(f"/v1/jobs/{job['id']}/cases?limit=10000").json()["items"]

    def metric(self, name, **labels):
        families = text_string_to_metric_families(self.client.get("/metrics").text)
        return sum(
            sample.value
            for family in families
            for sample in family.samples
            if sample.name == name and labels.items() <= sample.labels.items()
        )

    def endings(self):
        """How many times any job has ended, by the store's own count."""
        counts = self.redis.hgetall("maintopt:counts")
        return sum(int(value) for name, value in counts.items() if name.startswith(b"ended "))

    def traces_of(self, job):
        """The keys that name the job or hold its id."""
        job_id, found = job["id"].encode(), []
        read = {
            b"string": lambda key: [self.redis.get(key) or b""],
            b"zset": lambda key: self.redis.zrange(key, 0, -1),
            b"set": self.redis.smembers,
        }
        for key in self.redis.scan_iter(count=1000):
            values = read.get(self.redis.type(key), lambda key: [])(key)
            if job_id in key or any(job_id in value for value in values):
                found.append(key)
        return found
