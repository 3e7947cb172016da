"""A job's table as plain rows, which each format writes a piece at a time."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import islice
from typing import NamedTuple

from engine.core.validation import alternatives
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
    dates: frozenset[str] = frozenset()
    """The columns whose text is a date, as YYYY-MM-DD."""


def flat_policy(table: PolicyTable, kind: str) -> FlatTable:
    step = max(1, _CELLS_PER_PIECE // len(table.columns))
    pieces = (list(table.flat_rows(start, start + step)) for start in range(0, table.size, step))
    dates = frozenset(
        field.alias or name
        for row in alternatives(catalog.get(kind).policy_row)
        for name, field in getattr(row, "model_fields", {}).items()
        if date in alternatives(field.annotation)
    )
    return FlatTable("policy", table.columns, table.size, pieces, dates)


def flat_cases(job: SolvedJob) -> FlatTable:
    cases = catalog.open_cases(job.scenario)
    rows = map(cases.flat_row, job.cases())
    pieces = iter(lambda: list(islice(rows, _CASES_PER_PIECE)), [])
    return FlatTable("cases", cases.columns, job.scenario.case_count, pieces)
