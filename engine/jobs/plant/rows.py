"""The rows of a plant's policy: what it does to each component while the other units are new."""

from collections.abc import Iterator

import numpy as np

from engine.jobs.plant.decisions import PlantPolicyRow
from engine.jobs.plant.kernels.choice import ChoiceRoom, piece_call
from engine.jobs.plant.kernels.first_levels import first_levels
from engine.jobs.plant.kernels.runs import Stream
from engine.jobs.plant.model import Candidate
from engine.jobs.plant.thresholds import threshold_reading
from engine.models.wear.inspected import Level


def policy_rows(candidate: Candidate) -> Iterator[PlantPolicyRow]:
    model, policy, numbering = candidate.model, candidate.policy, candidate.model.numbering
    stream, room = Stream.of(model.arrays, 0, 0), ChoiceRoom.of(policy)
    calls = []
    for piece in range(len(policy.first_state)):
        calls.append(piece_call(policy, piece, stream.worn, room))
        model.beat()
    at_rest = sum(calls)
    for system, component, (number, *_) in model.components():
        piece = int(np.searchsorted(policy.first_unit, number, side="right")) - 1
        edges: list[Level | None]
        if len(policy.upper):
            edges = [
                threshold_reading(candidate, number, worn[number])
                for worn in (policy.lower, policy.upper)
            ]
        else:
            unit = numbering.groups[numbering.group_of_unit[number]].unit
            levels = first_levels(policy, piece, int(number), at_rest - calls[piece], stream, room)
            edges = [None if level < 0 else unit.edge(level) for level in levels]
        yield PlantPolicyRow(
            system=system, component=component.name, replace_from=edges[0], visit_from=edges[1]
        )
        model.beat()
