"""Builds and solves the cases of a study, each without the others."""

import json
import logging
from collections.abc import Iterable
from typing import Any

import zstandard

from engine.core.errors import InvalidInput, MaintoptError
from engine.core.problems import ProblemJson, solve_problem
from engine.core.progress import Progress, ignore_progress
from engine.core.schema import Model, Scenario
from engine.jobs import catalog
from engine.jobs.kinds import Cell, Output
from engine.jobs.sweep.plan import plan_changes
from engine.jobs.sweep.result import SweepCase, SweepResult
from engine.jobs.sweep.scenario import SweepScenario
from engine.jobs.sweep.summary import summarise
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
            result = catalog.solve(scenario, watched, memory_mb).result
        except Exception as failure:
            if stops:
                raise
            return self.unsolved(index, "failed", _problem(failure, index))
        return SweepCase(index=index, levels=levels, status="succeeded", result=result, error=None)

    def unsolved(self, index: int, status: Any, error: Any = None) -> SweepCase:
        levels = self.levels(index)
        return SweepCase(index=index, levels=levels, status=status, result=None, error=error)

    def summarise(self, cases: Iterable[SweepCase]) -> SweepResult:
        return summarise(self._sweep, cases, self.scenario)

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
            *(_cell(case.output(output)) for output in self._sweep.outputs),
            case.error.detail if case.error else None,
        ]


def solve_sweep(sweep: SweepScenario, progress: Progress, memory_mb: int) -> Output:
    """Solve every case in this process. `memory_mb` is the limit for each."""
    cases, count = Cases(sweep), sweep.case_count
    packed: list[bytes] = []

    def solve(index: int) -> SweepCase:
        def report(fraction: float, message: str) -> None:
            progress((index + fraction) / count, f"Case {index + 1:,} of {count:,}")

        report(0, "")
        case = cases.solve(index, report, memory_mb)
        packed.append(zstandard.compress(case.model_dump_json().encode()))
        return case

    return Output(cases.summarise(map(solve, range(count))), cases=packed)


def _cell(value: Any) -> Cell:
    if isinstance(value, Model):
        return value.model_dump_json()
    if isinstance(value, list | tuple | dict):
        return json.dumps(value, ensure_ascii=False)
    return value


def _problem(failure: Exception, index: int) -> ProblemJson:
    if not isinstance(failure, MaintoptError | MemoryError):
        _log.error("Case %d of a sweep failed unexpectedly", index, exc_info=failure)
    return solve_problem(
        failure.under("/base") if isinstance(failure, InvalidInput) else failure,
        "The machine had too little free memory for this case. Try it again by itself.",
        f"The log has the details under case {index}.",
    )
