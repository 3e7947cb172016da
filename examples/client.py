"""A small client for the service: python client.py URL SCENARIO.json [READINGS.json]"""

import json
import os
import sys
import time
import uuid
from pathlib import Path

import httpx


class MaintoptProblem(Exception):
    """A refused request or a failed job. `args[0]` is the problem object, or else the text."""


class Client:
    def __init__(self, url: str, key: str | None = None, tries: int = 30) -> None:
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        # The time-out must be longer than the wait that `solve` asks for.
        self.http = httpx.Client(base_url=url, headers=headers, timeout=60)
        self.tries = tries

    def solve(self, scenario: dict) -> dict:
        """The job, once it has succeeded."""
        wait = {"Prefer": "wait=30"}
        # One key for all tries, so that a lost answer cannot make a second job.
        once = {"Idempotency-Key": str(uuid.uuid4())}
        job = self.request("POST", "/v1/jobs", json=scenario, headers=wait | once)
        while job["status"] in ("queued", "running"):
            job = self.request("GET", f"/v1/jobs/{job['id']}", headers=wait)
        if job["status"] != "succeeded":
            raise MaintoptProblem(job["error"] or "The job was cancelled.")
        return job

    def decide(self, job_id: str, readings: list[dict]) -> list[dict]:
        """What to replace now, for each reading."""
        path = f"/v1/jobs/{job_id}/decisions"
        return self.request("POST", path, json={"readings": readings})["decisions"]

    def request(self, method: str, path: str, **options) -> dict:
        """Tries again while the service is away or its queue is full."""
        for attempt in range(1, self.tries + 1):
            pause = min(0.25 * 2**attempt, 10)
            try:
                answer = self.http.request(method, path, **options)
            except httpx.TransportError:
                if attempt == self.tries:
                    raise
            else:
                if answer.is_success:
                    return answer.json()
                if answer.status_code not in (429, 502, 503, 504) or attempt == self.tries:
                    break
                pause = float(answer.headers.get("Retry-After", pause))
            time.sleep(pause)
        is_problem = answer.headers.get("Content-Type") == "application/problem+json"
        raise MaintoptProblem(answer.json() if is_problem else answer.text)


if __name__ == "__main__":
    client = Client(sys.argv[1], os.environ.get("MAINTOPT_API_KEY"))
    job = client.solve(json.loads(Path(sys.argv[2]).read_bytes()))
    print("job", job["id"], "cost rate", job["result"].get("cost_rate"))
    for file in sys.argv[3:]:
        for decision in client.decide(job["id"], json.loads(Path(file).read_bytes())):
            print(json.dumps(decision))
