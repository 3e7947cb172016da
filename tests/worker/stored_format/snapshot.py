"""A store's content as plain JSON, and the API's answers about it.

    python -m tests.worker.stored_format.snapshot

solves a small job of each kind and writes the fixture of the current format. A released format's
fixture is never written again: it stands for the data that users hold.
"""

import base64
import json
import sys
from pathlib import Path

from engine.jobs import catalog
from tests.released.surface import releases
from tests.service import running_service
from tests.worker.cluster import belt
from worker.jobs.record import FORMAT

FOLDER = Path(__file__).parent
KEY = {"Authorization": "Bearer fixture-key"}
SETTINGS = {"api_keys": "plant:fixture-key", "retention_days": 0}
# Rebuilt by whatever runs, so no part of what must be kept.
_TRANSIENT = {b"maintopt:queue", b"maintopt:watchers", b"maintopt:workers"}
_READINGS = {
    "readings": [
        {"pump": [3, 0], "fan": [0.4], "belt": [41]},
        {"pump": [1, 1], "fan": [2.5], "belt": ["failed"]},
    ]
}
_PLANT_READINGS = {
    "readings": [
        {"station": [{"pump": [at, 0]}, {"pump": [1, at]}]}
        | {"hall": [{"pump": [0, 1, 1, 2, at, at, 0], "fan": [0.4, 2.5, 1, at]}]}
        for at in (0, 1, 3)
    ]
}


def scenarios():
    costs = {"preventive_cost": 5, "corrective_cost": 11, "failure_level": 3}
    wear = {"type": "gamma_process", "shape_rate": 2, "scale": 0.3}
    lifetime = {"type": "weibull", "scale": 50, "shape": 6}
    ageing = {"type": "lifetime", "distribution": lifetime}
    pumps = {"name": "pump", "count": 2, "degradation": {"type": "poisson", "rate": 0.4}} | costs
    fans = {"name": "fan", "degradation": wear, "cells": 4} | costs
    return {
        "replacement_policy": {
            "min_working": 2,
            "setup_cost": 4,
            "system_failure_cost": 300,
            "components": [
                pumps,
                fans,
                {"name": "belt", "degradation": ageing, "cells": 3}
                | costs
                | {"failure_level": None},
            ],
            "simulate": {"horizon": 200, "replications": 20},
        },
        "plant_policy": {
            "setup_cost": 20,
            "systems": [
                {"name": "station", "count": 2, "min_working": 1, "system_failure_cost": 300}
                | {"setup_cost": 2, "components": [pumps]},
                {"name": "hall", "min_working": 9, "downtime_cost_rate": 300}
                | {"components": [pumps | {"count": 7}, fans | {"count": 4}]},
            ],
            "compare": [{"rule": "threshold"}, {"rule": "periodic"}],
            "simulate": {"horizon": 20, "replications": 20},
        },
        "maintenance_program": {
            "setup_cost": 600,
            "interval": 20,
            "components": [
                {"name": "bearings", "policy": "periodic_replacement", "lifetime": lifetime}
                | {"preventive_cost": 1000, "corrective_cost": 1900, "repair_cost": 600}
            ],
            "simulate": {"horizon": 200, "replications": 20},
        },
        "renewal_plan": {
            "horizon": 3,
            "budget": 5,
            "time_unit": "year",
            "as_of": "2027-01-01",
            "classes": [
                {"name": "fan", "degradation": wear, "cells": 8} | costs,
                {"name": "belt", "degradation": ageing} | costs | {"failure_level": None},
            ],
            "assets": [
                {"id": "F-1", "class": "fan", "level": 2.2},
                {"id": "F-2", "class": "fan", "level": "failed"},
                {"id": "B", "class": "belt", "age": 47.5, "count": 3, "consequence_cost": 40},
            ],
        },
        "age_replacement": belt("Belt Ü 泵", reference="P-7"),
        "lifetime_fit": {
            "records": [{"time": t, "failed": t < 90} for t in (31, 44, 52, 58, 67, 75, 90, 90)],
            "families": ["weibull", "gompertz", "loglogistic"],
        },
        "degradation_fit": {
            "readings": [
                {"unit": unit, "time": time, "level": level}
                for unit, levels in {
                    "a": (0, 1, 2.4, 3),
                    "b": (0, 1.5, 2, 3.9),
                    "c": (0, 0.7, 2, 2.6),
                }.items()
                for time, level in enumerate(levels)
            ]
        },
        "sweep": {
            "base": {
                "kind": "replacement_policy",
                "min_working": 1,
                "setup_cost": 4,
                "system_failure_cost": 300,
                "components": [
                    {"name": "pump", "degradation": {"type": "poisson", "rate": 0.4}} | costs
                ],
            },
            "factors": [{"name": "setup", "paths": ["/setup_cost"], "values": [4, -1, 8]}],
        },
    }


def dump(redis):
    """Every key as the command that makes it again. Binary values are in base64."""

    def word(value):
        try:
            return value.decode()
        except UnicodeDecodeError:
            return {"base64": base64.b64encode(value).decode()}

    commands = []
    for key in sorted(set(redis.keys()) - _TRANSIENT):
        match redis.type(key):
            case b"string":
                name, values = "SET", [redis.get(key)]
            case b"hash":
                name, values = "HSET", sum(sorted(redis.hgetall(key).items()), ())
            case b"set":
                name, values = "SADD", sorted(redis.smembers(key))
            case _:
                members = redis.zrange(key, 0, -1, withscores=True)
                name, values = "ZADD", sum(((b"%d" % score, m) for m, score in members), ())
        commands.append([name, *map(word, (key, *values))])
    return commands


def load(redis, commands):
    for command in commands:
        words = (base64.b64decode(w["base64"]) if isinstance(w, dict) else w for w in command)
        redis.execute_command(*words)


def _answers(client, job):
    """Each request that the job can answer, with its answer."""
    path = f"/v1/jobs/{job['id']}"
    requests = [(path, None), (f"{path}/scenario", None)]
    requests += [
        (f"{path}/policy", None),
        (f"{path}/cases", None),
        (f"{path}/decisions", _PLANT_READINGS if job["kind"] == "plant_policy" else _READINGS),
    ]
    for url, body in requests:
        answer = client.request("POST" if body else "GET", url, json=body, headers=KEY)
        if answer.status_code != 409:
            yield {"url": url, "body": body, "answer": answer.raise_for_status().json()}


def main():
    path = FOLDER / f"format_{FORMAT}.json"
    if any(f"SHA-256 of {path.name}" in release["facts"] for release in releases().values()):
        sys.exit(f"{path.name} is released, and is never rewritten. Raise FORMAT first.")
    with running_service(workers=False, show_logs=False, **SETTINGS) as service:
        worker = service.start_worker()
        jobs = [
            service.solve({"kind": kind} | scenarios()[kind], KEY | {"Idempotency-Key": kind})
            for kind in catalog.KIND_NAMES
        ]
        assert all(job["status"] == "succeeded" for job in jobs), jobs
        worker.stop()
        queued = service.submit(belt("Still in the queue"), KEY)
        answers = [answer for job in jobs for answer in _answers(service.client, job)]
        lists = {"store": dump(service.redis), "answers": answers, "queued": [queued["id"]]}
    entries = (
        f'"{name}": [\n' + ",\n".join(json.dumps(item) for item in items) + "\n]"
        for name, items in lists.items()
    )
    path.write_text("{" + ",\n".join(entries) + "}\n")


if __name__ == "__main__":
    main()
