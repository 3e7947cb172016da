"""Builds and solves any one case of a study, without the others."""

import json
import logging
from typing import Any

from engine.core.errors import FieldError, InvalidInput, MaintoptError, TooLarge
from engine.core.progress import Progress, ignore_progress
from engine.core.schema import Model, Scenario
from engine.jobs import catalog
from engine.jobs.kinds import Cell
from engine.jobs.sweep import pointers
from engine.jobs.sweep.plan import plan_changes
from engine.jobs.sweep.result import CaseFault, CaseProblem, SweepCase
from engine.jobs.sweep.scenario import SweepScenario
from engine.jobs.sweep.targets import as_written, assign, multiply

_log = logging.getLogger(__name__)


class Cases:
    """The cases of a sweep, by index."""

    def __init__(self, sweep: SweepScenario) -> None:
        self._sweep = sweep
        self._changes = plan_changes(sweep.base, sweep.factors)
        self._base = json.dumps(as_written(sweep.base))

    def __len__(self) -> int:
        return self._sweep.case_count

    def levels(self, index: int) -> dict[str, Any]:
        chosen = zip(self._sweep.factors, self._sweep.positions(index), strict=True)
        return {factor.name: factor.levels[position] for factor, position in chosen}

    def scenario(self, index: int) -> Scenario:
        """The case as a scenario of its own, or `InvalidInput`."""
        document = json.loads(self._base)
        levels = self.levels(index)
        for change in self._changes:
            factor = self._sweep.factors[change.factor]
            level = levels[factor.name]
            apply = multiply if factor.multipliers else assign
            for target in change.targets:
                apply(document, target, level[change.path] if factor.rows else level)
        return catalog.parse(document)

    def solve(
        self,
        index: int,
        progress: Progress = ignore_progress,
        memory_mb: int = catalog.DEFAULT_MEMORY_MB,
    ) -> SweepCase:
        """Solve one case. Its failure becomes its `error`; what `progress` raises passes on."""
        levels = self.levels(index)
        stops: list[Exception] = []

        def watched(fraction: float, message: str) -> None:
            try:
                progress(fraction, message)
            except Exception as stop:
                stops.append(stop)
                raise

        try:
            scenario = self.scenario(index)
            catalog.require_within_limits(scenario, memory_mb)
            result: Any = catalog.solve(scenario, watched).result
        except Exception as failure:
            if stops:
                raise
            return self.failed(index, _problem(failure, index))
        return SweepCase(index=index, levels=levels, status="succeeded", result=result, error=None)

    def failed(self, index: int, problem: CaseProblem) -> SweepCase:
        levels = self.levels(index)
        return SweepCase(index=index, levels=levels, status="failed", result=None, error=problem)

    @property
    def columns(self) -> list[str]:
        """Header of the flat form."""
        names = [factor.name for factor in self._sweep.factors]
        fixed = {"index", "status", "error", *self._sweep.outputs}
        for position, name in enumerate(names):
            if name in fixed:
                while name in fixed or name in names:
                    name += " (factor)"
                names[position] = name
        return ["index", *names, "status", *self._sweep.outputs, "error"]

    def flat_row(self, case: SweepCase) -> list[Cell]:
        """One value for each of `columns`. A level that is a row or an object is given as JSON."""
        return [
            case.index,
            *(_cell(case.levels[factor.name]) for factor in self._sweep.factors),
            case.status,
            *(_cell(output_of(case, output)) for output in self._sweep.outputs),
            case.error.detail if case.error else None,
        ]


def output_of(case: SweepCase, output: str) -> Any:
    """The value at a pointer into the case's result, or None where it has none."""
    return pointers.follow(case.result, pointers.split(output))


def _cell(value: Any) -> Cell:
    if isinstance(value, Model):
        return value.model_dump_json()
    if isinstance(value, list | tuple | dict):
        return json.dumps(value, ensure_ascii=False)
    return value


def _problem(failure: Exception, index: int) -> CaseProblem:
    if isinstance(failure, InvalidInput):
        faults = [FieldError("/base" + at, detail) for at, detail in failure.errors]
        too_large = isinstance(failure, TooLarge)
        return CaseProblem(
            type="urn:maintopt:problem:" + ("too-large" if too_large else "invalid-input"),
            title="The job is too large to solve" if too_large else "The input is not valid",
            status=422,
            detail=str(InvalidInput(faults)),
            errors=[CaseFault(pointer=at, detail=detail) for at, detail in faults],
        )
    if isinstance(failure, MaintoptError):
        return CaseProblem(
            type="urn:maintopt:problem:solve-failed",
            title="No answer can be vouched for",
            status=422,
            detail=str(failure),
        )
    if isinstance(failure, MemoryError):
        return CaseProblem(
            type="urn:maintopt:problem:out-of-memory",
            title="The worker ran out of memory",
            status=500,
            detail="The machine had too little free memory for this case. Try it again by itself.",
        )
    _log.error("Case %d of a sweep failed unexpectedly", index, exc_info=failure)
    return CaseProblem(
        type="urn:maintopt:problem:internal-error",
        title="Internal error",
        status=500,
        detail="The solver met a fault of its own; this is not an error in your input. "
        f"The log has the details under case {index}.",
    )
