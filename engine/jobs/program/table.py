"""A program's policy table: one row for each component."""

from collections.abc import Iterator, Sequence
from typing import Any

from engine.jobs.kinds import Cell
from engine.jobs.program.kernels.cycle import CAUSES
from engine.jobs.program.result import ComponentPlan

# Columns keep their places from one release to the next, so later fields come after the costs.
_COLUMNS = list(ComponentPlan.model_fields)
_COSTS_AT = _COLUMNS.index("cost_breakdown")
_COLUMNS[_COSTS_AT : _COSTS_AT + 1] = [f"{cause}_cost_rate" for cause in CAUSES]


class ProgramTable:
    def __init__(self, components: Sequence[ComponentPlan]) -> None:
        self.components, self.size, self.columns = components, len(components), _COLUMNS

    def rows(self, start: int, stop: int) -> list[dict[str, Any]]:
        return [row.model_dump(mode="json") for row in self.components[start:stop]]

    def flat_rows(self, start: int, stop: int) -> Iterator[Sequence[Cell]]:
        for row in self.components[start:stop]:
            cells = vars(row) | {f"{cause}_cost_rate": cost for cause, cost in row.cost_breakdown}
            yield [cells[column] for column in _COLUMNS]
