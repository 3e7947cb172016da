"""A program's policy table: one row for each component."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from engine.jobs.kinds import Cell
from engine.jobs.program.kernels.cycle import CAUSES
from engine.jobs.program.result import ComponentPlan

# Columns keep their places from one release to the next, so later fields come after the costs.
_FIELDS = list(ComponentPlan.model_fields)
_COSTS_AT = _FIELDS.index("cost_breakdown")
_BEFORE, _AFTER = _FIELDS[:_COSTS_AT], _FIELDS[_COSTS_AT + 1 :]


@dataclass(frozen=True)
class ProgramTable:
    components: Sequence[ComponentPlan]

    @property
    def size(self) -> int:
        return len(self.components)

    @property
    def columns(self) -> Sequence[str]:
        return [*_BEFORE, *(f"{cause}_cost_rate" for cause in CAUSES), *_AFTER]

    def rows(self, start: int, stop: int) -> list[dict[str, Any]]:
        return [row.model_dump(mode="json") for row in self.components[start:stop]]

    def flat_rows(self, start: int, stop: int) -> Iterator[Sequence[Cell]]:
        columns = self.columns
        for row in self.components[start:stop]:
            cells = vars(row) | {f"{cause}_cost_rate": cost for cause, cost in row.cost_breakdown}
            yield [cells[column] for column in columns]
