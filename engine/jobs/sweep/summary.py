"""Sums up a study in one pass over its cases, holding none but the cheapest."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from engine.core.schema import ResultWarning, Scenario
from engine.jobs import catalog
from engine.jobs.sweep import pointers
from engine.jobs.sweep.plan import plan_changes
from engine.jobs.sweep.result import SweepCase, SweepEffect, SweepResult
from engine.jobs.sweep.scenario import SweepScenario

_Messages = dict[int, str]
"""By the index of the case that each is about."""


def summarise(
    sweep: SweepScenario, cases: Iterable[SweepCase], scenario: Callable[[int], Scenario]
) -> SweepResult:
    """The result of a sweep, from all its cases in any order. `scenario` gives that of a case."""
    numbers: dict[str, dict[int, float]] = {output: {} for output in sweep.outputs}
    nulls = dict.fromkeys(sweep.outputs, 0)
    failures: _Messages = {}
    warned: dict[str, _Messages] = defaultdict(dict)
    solved = []
    cheapest, lowest = None, (math.inf, 0)
    for case in cases:
        if case.result is None:
            failures[case.index] = case.error.detail if case.error else ""
            continue
        solved.append(case.index)
        if (rank := (getattr(case.result, sweep.headline.cost), case.index)) < lowest:
            cheapest, lowest = case, rank
        for warning in case.result.warnings:
            warned[warning.code].setdefault(case.index, warning.message)
        for output in sweep.outputs:
            value = case.output(output)
            if isinstance(value, int | float):
                numbers[output][case.index] = float(value)
            nulls[output] += value is None
    return SweepResult(
        case_count=sweep.case_count,
        failed_count=len(failures),
        cheapest=cheapest,
        effects=list(_effects(sweep, numbers)),
        warnings=[
            *_case_warnings(sweep, failures, warned, nulls),
            *_path_warnings(sweep),
            *_kind_warnings(sweep, map(scenario, sorted(solved))),
        ],
        time_unit=sweep.time_unit or sweep.base.time_unit,
        currency=sweep.currency or sweep.base.currency,
    )


def _effects(sweep: SweepScenario, numbers: dict[str, dict[int, float]]) -> Iterator[SweepEffect]:
    stride = sweep.case_count
    for factor in sweep.factors:
        count = len(factor.levels)
        stride //= count
        groups: dict[tuple[int, str], list[float]] = defaultdict(list)
        for output, by_case in numbers.items():
            for index, value in by_case.items():
                groups[index // stride % count, output].append(value)
        for position, level in enumerate(factor.levels):
            for output in sweep.outputs:
                values = groups[position, output]
                low, high = min(values, default=None), max(values, default=None)
                yield SweepEffect(
                    factor=factor.name,
                    level=level,
                    output=output,
                    # Equal values must not round to a mean outside their range.
                    mean=low if low == high else math.fsum(values) / len(values),
                    min=low,
                    max=high,
                    count=len(values),
                )


def _case_warnings(
    sweep: SweepScenario, failures: _Messages, warned: dict[str, _Messages], nulls: dict[str, int]
) -> Iterator[ResultWarning]:
    total = f"of {sweep.case_count:,} cases"
    if failures:
        first = min(failures)
        yield ResultWarning(
            code="failed_cases",
            message=f"{len(failures):,} {total} failed. The effects leave them out, so levels may "
            f"not be compared like for like. The first is case {first}: {failures[first]}",
        )
    for output, count in nulls.items():
        if count:
            yield ResultWarning(
                code="null_output",
                message=f"{output} is null (never, or not applicable) in {count:,} {total}. "
                "Its effects leave those out.",
            )
    for code, seen in sorted(warned.items()):
        first = min(seen)
        message = f"In {len(seen):,} {total}, such as case {first}: {seen[first]}"
        yield ResultWarning(code=code, message=message)


def _kind_warnings(sweep: SweepScenario, cases: Iterable[Scenario]) -> Iterable[ResultWarning]:
    warn = catalog.get(sweep.base.kind).study_warnings
    varied = {pointers.split(path)[0] for factor in sweep.factors for path in factor.paths}
    return warn(cases, varied) if warn else ()


def _path_warnings(sweep: SweepScenario) -> Iterator[ResultWarning]:
    for change in plan_changes(sweep.base, sweep.factors):
        if change.passed_over:
            factor, found = sweep.factors[change.factor], len(change.targets)
            yield ResultWarning(
                code="path_matches_some",
                message=f"{factor.paths[change.path]}, of the factor {factor.name!r}, changes "
                f"{found:,} of {found + change.passed_over:,} entries. The others have no such "
                "value, and stay as they are in the base.",
            )
