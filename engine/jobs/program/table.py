"""A program's policy table: one row for each component."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from engine.jobs.kinds import Cell
from engine.jobs.program.kernels.cycle import CAUSES
from engine.jobs.program.result import ComponentPlan

_PLAIN = [field for field in ComponentPlan.model_fields if field != "cost_breakdown"]


@dataclass(frozen=True)
class ProgramTable:
    components: Sequence[ComponentPlan]

    @property
    def size(self) -> int:
        return len(self.components)

    @property
    def columns(self) -> Sequence[str]:
        return [*_PLAIN, *(f"{cause}_cost_rate" for cause in CAUSES)]

    def rows(self, start: int, stop: int) -> list[dict[str, Any]]:
        return [row.model_dump(mode="json") for row in self.components[start:stop]]

    def flat_rows(self, start: int, stop: int) -> Iterator[Sequence[Cell]]:
        for row in self.components[start:stop]:
            costs = (getattr(row.cost_breakdown, cause) for cause in CAUSES)
            yield [*(getattr(row, field) for field in _PLAIN), *costs]
