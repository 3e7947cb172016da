"""The two fits as kinds of job."""

import math

from engine.core.progress import Progress
from engine.jobs.fitting.result import DegradationFitResult, LifetimeFitResult
from engine.jobs.fitting.scenario import DegradationFitScenario, LifetimeFitScenario
from engine.jobs.kinds import PROCESS_MEMORY_MB, Example, Kind, Output, Size

# The peak comes while the stored JSON, its decoded rows and their validated copies all exist.
_BYTES_PER_ROW = 800


def _size(rows: int, pointer: str, remedy: str) -> Size:
    memory_mb = PROCESS_MEMORY_MB + math.ceil(rows * _BYTES_PER_ROW / 2**20)
    return Size(memory_mb=memory_mb, pointer=pointer, remedy=remedy)


def _fit_lifetime(scenario: LifetimeFitScenario, progress: Progress, memory_mb: int) -> Output:
    from engine.jobs.fitting.lifetime import fit_lifetime

    return Output(fit_lifetime(scenario, progress))


def _fit_degradation(
    scenario: DegradationFitScenario, progress: Progress, memory_mb: int
) -> Output:
    from engine.jobs.fitting.degradation import fit_degradation

    return Output(fit_degradation(scenario, progress))


_FAILURE_AGES = (410, 560, 640, 730, 790, 880, 940, 1020, 1130, 1260, 1390)
_WEAR_PATHS = {
    "A": (0, 0.9, 1.5, 2.9, 3.6),
    "B": (0, 0.6, 1.9, 2.4, 3.9),
    "C": (0, 1.4, 2.1, 3.3, 3.8),
    "D": (0, 0.7, 1.1, 2.3, 3.1),
    "E": (0, 1.1, 2.8, 3.4, 4.6),
}

LIFETIME_FIT = Kind(
    scenario=LifetimeFitScenario,
    result=LifetimeFitResult,
    solve=_fit_lifetime,
    size=lambda scenario: _size(
        len(scenario.records), "/records", "Group equal records with 'count'."
    ),
    examples={
        "lifetime_fit": Example(
            "Lifetime distributions from failures and suspensions",
            {
                "kind": "lifetime_fit",
                "name": "Drive belts (synthetic records)",
                "records": [
                    *({"time": age, "failed": True} for age in _FAILURE_AGES),
                    {"time": 600, "failed": False, "count": 4},
                    {"time": 1100, "failed": False, "entry": 300, "count": 2},
                ],
            },
        )
    },
)

DEGRADATION_FIT = Kind(
    scenario=DegradationFitScenario,
    result=DegradationFitResult,
    solve=_fit_degradation,
    size=lambda scenario: _size(len(scenario.readings), "/readings", "Fit fewer units at once."),
    examples={
        "degradation_fit": Example(
            "Models of wear from inspection readings",
            {
                "kind": "degradation_fit",
                "name": "Liner wear in mm (synthetic readings)",
                "readings": [
                    {"unit": unit, "time": time, "level": level}
                    for unit, levels in _WEAR_PATHS.items()
                    for time, level in zip((0, 3, 6, 10, 13), levels, strict=True)
                ],
            },
        )
    },
)
