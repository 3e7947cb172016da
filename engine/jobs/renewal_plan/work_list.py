"""The work list as stored parts, of which a page reads only its own.

`rows` is the number of rows, in digits. `work/<n>` holds chunk n of them as records of `RECORD`,
compressed with Zstandard.
"""

import math
from collections.abc import Iterator, Sequence
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np
import zstandard
from numpy.typing import NDArray

from engine.jobs.kinds import Cell, ReadPart
from engine.jobs.renewal_plan.result import RenewalPlanResult, WorkListRow
from engine.jobs.renewal_plan.scenario import RenewalPlanScenario

FAILED_TODAY = -1
RECORD = np.dtype(
    [
        ("entry", "<i4"),
        ("count", "<i4"),
        # `FAILED_TODAY`, a period, or the number of periods where none is planned.
        ("period", "<i4"),
        ("failure_probability", "<f8"),
        # NaN stands for null.
        ("cost_of_deferring", "<f8"),
        ("cost", "<f8"),
        ("first_period_failure_probability", "<f8"),
    ]
)
_CHUNK_ROWS = 4096


def pack(records: NDArray[np.void]) -> dict[str, bytes]:
    parts = {"rows": b"%d" % len(records)}
    for number, first in enumerate(range(0, len(records), _CHUNK_ROWS)):
        parts[f"work/{number}"] = zstandard.compress(records[first : first + _CHUNK_ROWS].tobytes())
    return parts


class WorkList:
    columns = tuple(field.alias or name for name, field in WorkListRow.model_fields.items())

    def __init__(
        self, scenario: RenewalPlanScenario, result: RenewalPlanResult, read: ReadPart
    ) -> None:
        self.size, self._assets = int(read("rows")), scenario.assets
        self._chunk = lru_cache(maxsize=4)(
            lambda number: np.frombuffer(zstandard.decompress(read(f"work/{number}")), RECORD)
        )
        dates = [period.date for period in result.periods]
        self._when: dict[int, tuple[float | None, date | None, str]] = {
            index: (period.start, dates[index], "forecast" if index else "firm")
            for index, period in enumerate(result.periods)
        }
        self._when[FAILED_TODAY] = 0.0, dates[0], "failed"
        self._when[len(dates)] = None, None, "not_planned"

    def rows(self, start: int, stop: int) -> list[dict[str, Any]]:
        rows: list[dict[str, Any]] = [
            dict(zip(self.columns, row, strict=True)) for row in self.flat_rows(start, stop)
        ]
        for row in rows:
            row["planned_date"] = row["planned_date"] and row["planned_date"].isoformat()
        return rows

    def flat_rows(self, start: int, stop: int) -> Iterator[Sequence[Cell]]:
        stop = min(stop, self.size)
        for first in range(start - start % _CHUNK_ROWS, stop if start < stop else 0, _CHUNK_ROWS):
            records = self._chunk(first // _CHUNK_ROWS)[max(start - first, 0) : stop - first]
            for entry, count, period, chance, deferring, cost, chance_now in records.tolist():
                asset, (time, day, status) = self._assets[entry], self._when[period]
                deferring = None if math.isnan(deferring) else deferring
                yield (
                    *(asset.id, asset.class_, count, time, chance, deferring),
                    *(day, status, cost, chance_now),
                )
