"""A plant's stored policy in the user's terms: its rows, and its decisions on readings.

The part `arrays` holds the `PolicyArrays` and the order of the units, in NumPy's `npz` format. The
part `rows` holds the rows, as JSON. Both are compressed with Zstandard.
"""

import io
import json
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
import zstandard

from engine.core.arrays import Integers
from engine.core.errors import invalid
from engine.jobs.kinds import Cell, ReadPart
from engine.jobs.plant.decisions import (
    FlagsBySystem,
    PlantDecision,
    PlantDecisionRequest,
    PlantDecisions,
    PlantPolicyRow,
)
from engine.jobs.plant.kernels.choice import ChoiceRoom, PolicyArrays, piece_call, piece_set
from engine.jobs.plant.result import PlantResult
from engine.jobs.plant.scenario import PlantScenario
from engine.jobs.plant.systems import plant_wear
from engine.models.structure import Diagram

# Of units in one request, where a unit of a split system counts once more for each spare one.
MAX_UNITS_DECIDED = 5_000_000
_NEARLY, _HALVINGS = 0.999, 8


def pack_plant(
    policy: PolicyArrays, places: Integers, rows: Sequence[PlantPolicyRow]
) -> dict[str, bytes]:
    """`places` has each unit's number in the policy, in the scenario's order."""
    arrays: dict[str, Any] = policy._asdict() | policy.diagram._asdict() | {"places": places}
    del arrays["diagram"]
    np.savez(file := io.BytesIO(), **arrays)
    listed = json.dumps([row.model_dump() for row in rows]).encode()
    return {"arrays": zstandard.compress(file.getvalue()), "rows": zstandard.compress(listed)}


class PlantPolicy:
    columns = tuple(PlantPolicyRow.model_fields)

    def __init__(self, scenario: PlantScenario, result: PlantResult, read: ReadPart) -> None:
        self._scenario, self._read = scenario, read
        self.size = sum(len(system.components) for system in scenario.systems)

    def rows(self, start: int, stop: int) -> list[dict[str, Any]]:
        return self._rows[start:stop]

    def flat_rows(self, start: int, stop: int) -> Iterator[Sequence[Cell]]:
        return (list(row.values()) for row in self.rows(start, stop))

    @cached_property
    def _rows(self) -> list[dict[str, Any]]:
        return json.loads(zstandard.decompress(self._read("rows")))

    @cached_property
    def _decider(self) -> "_Decider":
        return _Decider(self._read("arrays"))

    def decide(self, request: PlantDecisionRequest) -> PlantDecisions:
        most = max(MAX_UNITS_DECIDED // self._decider.work, 1)
        if len(request.readings) > most:
            raise invalid(f"are too many for so large a plant: give at most {most:,}", "readings")
        systems, readings = self._scenario.systems, enumerate(request.readings)
        worn = [plant_wear(systems, reading, "readings", at) for at, reading in readings]
        return PlantDecisions(decisions=list(map(self._decision, worn)))

    def _decision(self, worn: list[float]) -> PlantDecision:
        visit, urgency, replace = self._decider.decide(worn)
        chosen = self._by_system(replace)
        return PlantDecision.model_construct(
            visit=visit,
            replace=chosen if visit else self._by_system([False] * len(replace)),
            cost_now=self._cost(worn, replace) if visit else 0.0,
            urgency=urgency,
            replace_if_visiting=chosen,
        )

    def _by_system(self, flags: list[bool]) -> FlagsBySystem:
        each = iter(flags)
        return {
            system.name: [
                {component.name: list(islice(each, component.count)) for component in components}
                for components in [system.components] * system.count
            ]
            for system in self._scenario.systems
        }

    def _cost(self, worn: list[float], replace: list[bool]) -> float:
        units, cost = zip(worn, replace, strict=True), float(self._scenario.setup_cost)
        for system in self._scenario.systems:
            for _ in range(system.count):
                prices = [
                    c.corrective_cost if wear >= c.span else c.preventive_cost
                    for c in system.components
                    for wear, is_replaced in islice(units, c.count)
                    if is_replaced
                ]
                cost += sum(prices) + system.setup_cost * bool(prices)
        return cost


class _Decider:
    """The arrays are held as memory views, whose items Python reads several times as fast."""

    def __init__(self, stored: bytes) -> None:
        with np.load(io.BytesIO(zstandard.decompress(stored))) as file:
            views = {name: a.data if a.ndim else a.item() for name, a in file.items()}
        self._places = views.pop("places")
        diagram = Diagram._make(views.pop(field) for field in Diagram._fields)
        self._policy = policy = PolicyArrays(diagram=diagram, **views)
        self._pieces = range(len(policy.first_state))
        self.work = sum(
            (policy.first_unit[piece + 1] - policy.first_unit[piece])
            * (1 + sum(diagram.spare[policy.first_block[piece] : policy.end_block[piece]]))
            for piece in self._pieces
        )
        self._at_rest = self._call([0.0] * len(self._places), self._room())

    def decide(self, read: list[float]) -> tuple[bool, float, list[bool]]:
        """Whether to visit, how near that is, and what a visit replaces, in the order read."""
        policy, room = self._policy, self._room()
        worn: Any = [0.0] * len(read)
        replace: Any = [False] * len(read)
        for place, wear in zip(self._places, read, strict=True):
            worn[place] = wear
        call = self._call(worn, room)
        saving = sum(piece_set(policy, piece, worn, replace, room) for piece in self._pieces)
        visit = call > policy.least_call and saving > policy.least_saving
        shares = [saving / policy.least_saving] if policy.least_saving else []
        if len(policy.upper):
            pairs = zip(worn, policy.upper, strict=True)
            shares = [max(wear / upper if wear < upper else 1.0 for wear, upper in pairs)]
        elif policy.least_call > self._at_rest:
            shares.append((call - self._at_rest) / (policy.least_call - self._at_rest))
        elif call <= policy.least_call:
            shares.append(self._share_of_wear(worn, room))
        urgency = min(shares, default=0.0)
        urgency = max(urgency, 1.0) if visit else min(max(urgency, 0.0), _NEARLY)
        return visit, float(f"{urgency:.4g}"), [replace[place] for place in self._places]

    def _share_of_wear(self, worn: list[float], room: ChoiceRoom) -> float:
        """Of the wear at which a visit is called, if all units wear on in the same proportions.

        This serves where the call first falls with wear, and so is no measure of nearness itself.
        """
        share = 0.5
        for halving in range(2, _HALVINGS):
            is_due = self._call([wear / share for wear in worn], room) > self._policy.least_call
            share += (1 if is_due else -1) / 2**halving
        return share

    def _call(self, worn: Any, room: ChoiceRoom) -> float:
        return sum(piece_call(self._policy, piece, worn, room) for piece in self._pieces)

    def _room(self) -> ChoiceRoom:
        """A new one each time, as several threads may decide at once."""
        return ChoiceRoom._make(array.data for array in ChoiceRoom.of(self._policy))
