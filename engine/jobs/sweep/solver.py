"""Solves a whole study in this process, keeping each case compressed."""

from collections.abc import Iterator

import zstandard

from engine.core.progress import Progress, ignore_progress
from engine.jobs.catalog import DEFAULT_MEMORY_MB
from engine.jobs.kinds import Output, ReadPart
from engine.jobs.sweep.cases import Cases
from engine.jobs.sweep.result import SweepCase
from engine.jobs.sweep.scenario import SweepScenario
from engine.jobs.sweep.summary import summarise


def solve_sweep(
    sweep: SweepScenario, progress: Progress = ignore_progress, memory_mb: int = DEFAULT_MEMORY_MB
) -> Output:
    """The summary, with the cases as its parts. `memory_mb` is the limit for each case."""
    cases = Cases(sweep)
    count = len(cases)
    parts: dict[str, bytes] = {}

    def solve(index: int) -> SweepCase:
        def report(fraction: float, message: str) -> None:
            progress((index + fraction) / count, f"Case {index + 1:,} of {count:,}")

        report(0, "")
        case = cases.solve(index, report, memory_mb)
        parts[_part_name(index)] = pack_case(case)
        return case

    return Output(summarise(sweep, map(solve, range(count))), parts)


def read_cases(sweep: SweepScenario, read: ReadPart) -> Iterator[SweepCase]:
    """The cases that `solve_sweep` kept, in order."""
    return (unpack_case(read(_part_name(index))) for index in range(sweep.case_count))


def pack_case(case: SweepCase) -> bytes:
    return zstandard.compress(case.model_dump_json().encode())


def unpack_case(packed: bytes) -> SweepCase:
    return SweepCase.model_validate_json(zstandard.decompress(packed))


def _part_name(index: int) -> str:
    return f"case:{index}"
