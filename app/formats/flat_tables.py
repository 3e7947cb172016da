"""A job's table as plain rows, which each format writes a piece at a time."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from engine.jobs import catalog
from engine.jobs.kinds import Cell, PolicyTable
from engine.jobs.solution import SolvedJob

_CELLS_PER_PIECE = 100_000
_CASES_PER_PIECE = 100


class FlatTable(NamedTuple):
    name: str
    columns: Sequence[str]
    size: int
    """Number of rows."""
    pieces: Iterator[list[Sequence[Cell]]]


def flat_policy(table: PolicyTable) -> FlatTable:
    step = max(1, _CELLS_PER_PIECE // len(table.columns))
    pieces = (list(table.flat_rows(start, start + step)) for start in range(0, table.size, step))
    return FlatTable("policy", table.columns, table.size, pieces)


def flat_cases(job: SolvedJob) -> FlatTable:
    cases = catalog.open_cases(job.scenario)
    rows = map(cases.flat_row, job.cases())
    pieces = iter(lambda: list(islice(rows, _CASES_PER_PIECE)), [])
    return FlatTable("cases", cases.columns, job.scenario.case_count, pieces)
