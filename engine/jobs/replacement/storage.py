"""A solved policy as named, compressed parts, of which one look-up reads only its own chunk.

States are numbered over the product of the groups, as in `multisets`. `layout` is JSON. `post/<n>`
holds chunk n of the state that each state's replacements lead to, as little-endian 32-bit
differences from the one before. `waiting/<n>`, where kept, holds the cost of waiting as 32-bit
floats, in multiples of the layout's `money`, and infinite where waiting is not allowed. Chunks
are compressed with Zstandard.
"""

from functools import lru_cache
from typing import Any, Self

import numpy as np
import zstandard
from numpy.typing import DTypeLike, NDArray

from engine.core.arrays import Array, Integers, States
from engine.core.schema import Model
from engine.core.threads import in_parallel
from engine.jobs.kinds import ReadPart
from engine.models.aged_unit import AgedUnit
from engine.models.component import ReplacementComponent
from engine.models.system import Group, System
from engine.models.unit import Unit

_CHUNK_STATES = 32_768


class StoredGroup(Model):
    entries: list[int]
    failed: int
    ages: tuple[float, int, bool] | None = None
    """For a lifetime, the rest of the fields of its `AgedUnit`."""

    @classmethod
    def of(cls, group: Group) -> Self:
        unit = group.unit
        ages = (unit.step, unit.points, unit.is_steady) if isinstance(unit, AgedUnit) else None
        return cls(entries=list(group.entries), failed=unit.failed, ages=ages)

    def unit(self, component: ReplacementComponent) -> Unit:
        if self.ages:
            return AgedUnit(component, self.failed, *self.ages)
        return Unit(component, self.failed)


class StoredLayout(Model):
    groups: list[StoredGroup]
    chunk_states: int
    money: float | None
    """None where the cost of waiting is not kept."""


def pack(system: System, post_decision: States, waiting: Array | None) -> dict[str, bytes]:
    layout = StoredLayout(
        groups=list(map(StoredGroup.of, system.groups)),
        chunk_states=_CHUNK_STATES,
        money=None
        if waiting is None
        else float(waiting.max(where=waiting < np.inf, initial=0)) or 1.0,
    )

    def compress(first: int, last: int) -> dict[str, bytes]:
        compressor, parts = zstandard.ZstdCompressor(level=1), {}
        for number in range(first, last):
            chunk = slice(number * _CHUNK_STATES, (number + 1) * _CHUNK_STATES)
            steps = post_decision[chunk].astype("<i4")
            steps[1:] -= post_decision[chunk][:-1]
            parts[f"post/{number}"] = compressor.compress(steps.data)
            if waiting is not None and layout.money:
                costs = (waiting[chunk] / layout.money).astype("<f4")
                parts[f"waiting/{number}"] = compressor.compress(costs.data)
        return parts

    parts = {"layout": layout.model_dump_json().encode()}
    for some in in_parallel(compress, -(-post_decision.size // _CHUNK_STATES)):
        parts.update(some)
    return parts


class StoredPolicy:
    def __init__(self, read: ReadPart) -> None:
        self.layout = StoredLayout.model_validate_json(read("layout"))

        @lru_cache(maxsize=256)
        def chunk(column: str, number: int) -> NDArray[np.generic]:
            raw = zstandard.decompress(read(f"{column}/{number}"))
            if column == "waiting":
                return np.frombuffer(raw, "<f4")
            return np.cumsum(np.frombuffer(raw, "<i4"), dtype=np.int32)

        self._chunk = chunk

    def post_decision(self, states: Integers) -> Integers:
        return self._look_up("post", states, np.int64)

    def waiting(self, states: Integers) -> Array | None:
        money = self.layout.money
        return None if money is None else self._look_up("waiting", states, np.float64) * money

    def _look_up(self, column: str, states: Integers, kind: DTypeLike) -> NDArray[Any]:
        found = np.empty(states.size, kind)
        numbers, places = np.divmod(states, self.layout.chunk_states)
        for number in np.unique(numbers).tolist():
            inside = numbers == number
            found[inside] = self._chunk(column, number)[places[inside]]
        return found
