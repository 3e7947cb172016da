"""The two fits as kinds of job."""

import math
from collections.abc import Sequence
from typing import Any

from engine.jobs.fitting.result import DegradationFitResult, LifetimeFitResult
from engine.jobs.fitting.scenario import DegradationFitScenario, LifetimeFitScenario
from engine.jobs.kinds import PROCESS_MEMORY_MB, Example, Kind, Size, solver

# The peak comes while the stored JSON, its decoded rows and their validated copies all exist.
_BYTES_PER_ROW = 800
_PLAIN_FIELDS, _BYTES_PER_FURTHER_FIELD = 4, 100
_ROW_SECONDS, _GROUP_SECONDS = 5e-6, 0.04


def _size(rows: Sequence[Any], pointer: str, remedy: str) -> Size:
    further = max(sum(map(len, rows)) - _PLAIN_FIELDS * len(rows), 0)
    held = len(rows) * _BYTES_PER_ROW + further * _BYTES_PER_FURTHER_FIELD
    memory_mb = PROCESS_MEMORY_MB + math.ceil(held / 2**20)
    groups = {(row.get("group"), row.get("mode")) for row in rows}
    seconds = len(rows) * _ROW_SECONDS + len(groups) * _GROUP_SECONDS
    return Size(memory_mb=memory_mb, pointer=pointer, remedy=remedy, seconds=seconds)


def _lifetime_size(scenario: LifetimeFitScenario) -> Size:
    remedy = "Group equal records with 'count'." if scenario.records else "Fit fewer units at once."
    return _size(getattr(scenario, scenario.listing), f"/{scenario.listing}", remedy)


_BELTS = Example("Lifetime distributions from failures and suspensions", "lifetime_fit.json")
_GEARBOXES = Example("Repeated failures of assets, and their trend", "lifetime_fit_events.json")
_TUBES = Example("Failures found at inspections, by group", "lifetime_fit_inspections.json")
_CULVERTS = Example("The time in each condition grade", "degradation_fit_grades.json")
_LINERS = Example("Models of wear from inspection readings", "degradation_fit.json")

LIFETIME_FIT = Kind(
    scenario=LifetimeFitScenario,
    result=LifetimeFitResult,
    solve=solver("engine.jobs.fitting.lifetime:fit_lifetime"),
    size=_lifetime_size,
    examples={
        "lifetime_fit": _BELTS,
        "lifetime_fit_events": _GEARBOXES,
        "lifetime_fit_inspections": _TUBES,
    },
)

DEGRADATION_FIT = Kind(
    scenario=DegradationFitScenario,
    result=DegradationFitResult,
    solve=solver("engine.jobs.fitting.degradation:fit_degradation"),
    size=lambda scenario: _size(scenario.readings, "/readings", "Fit fewer units at once."),
    examples={"degradation_fit": _LINERS, "degradation_fit_grades": _CULVERTS},
)
