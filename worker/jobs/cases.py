"""The cases of a sweep, as the store keeps them."""

import json
from collections.abc import Sequence

from pydantic_core import to_json

from engine.core.schema import Scenario
from engine.jobs import catalog
from worker.jobs.record import unpack

CASES_PER_STEP = 200

# What the store gives in place of a case that has not ended.
_UNSOLVED = (b"queued", b"running", b"cancelled")


def case_count(scenario: Scenario) -> int:
    """How many cases the job is split into; 0 for one that is solved whole."""
    return getattr(scenario, "case_count", 0)


def any_unsolved(stored: Sequence[bytes]) -> bool:
    return any(case in _UNSOLVED for case in stored)


def case_documents(stored: Sequence[bytes], start: int, sweep_json: bytes | None) -> list[bytes]:
    """Each case as JSON. The sweep itself is needed only for the levels of unsolved cases."""
    if sweep_json is None:
        return [unpack(case) for case in stored]

    from engine.jobs.sweep.cases import Cases
    from engine.jobs.sweep.scenario import SweepScenario

    sweep = catalog.parse(json.loads(sweep_json))
    assert isinstance(sweep, SweepScenario)
    cases = Cases(sweep)

    def unsolved(index: int, status: str) -> bytes:
        fields = {"index": index, "levels": cases.levels(index), "status": status}
        return to_json(fields | {"result": None, "error": None})

    return [
        unsolved(index, case.decode()) if case in _UNSOLVED else unpack(case)
        for index, case in enumerate(stored, start)
    ]
