"""An estimate's `seconds` beside the time taken, for the examples and the run's earlier jobs."""

import json
from collections.abc import Iterator
from functools import partial

import engine
from benchmarks.measure import EXPECTED_TIMES, Row, fastest
from tests.service import ROOT

_FACTOR = 3


def run(quick: bool) -> Iterator[Row]:
    for file in [] if quick else sorted((ROOT / "examples").glob("*.json")):
        scenario = json.loads(file.read_text())
        seconds, _ = fastest(partial(engine.solve, scenario), 2)
        EXPECTED_TIMES[file.name] = engine.estimate(scenario)["seconds"], seconds
    ratios = {
        name: expected / took for name, (expected, took) in EXPECTED_TIMES.items() if took > 1
    }
    missed = [f"{name} {r:.2f}×" for name, r in ratios.items() if max(r, 1 / r) > _FACTOR]
    work = f"Of {len(ratios)} jobs over a second, the share estimated within a factor of {_FACTOR}"
    share = 1 - len(missed) / len(ratios) if ratios else None
    yield Row(work, "", "0.9", share, note=f"missed: {', '.join(missed) or 'none'}")
