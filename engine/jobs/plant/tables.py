"""The parts of a policy's arrays that follow from the plant alone: where each unit is looked up."""

from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Array, Integers
from engine.jobs.plant.designs import Design, Plant
from engine.jobs.plant.kernels.choice import RISK_WEIGHTS, SPLIT, PolicyArrays
from engine.jobs.plant.parts import offsets
from engine.mdp.layout import laid_out_states, lay_out
from engine.mdp.multisets import rank_terms
from engine.models.structure import Diagram
from engine.models.system import Group


class Numbering:
    """Of a plant's systems, units and groups. A group is one of a design's, whatever its count."""

    def __init__(self, plant: Plant, designs: Sequence[Design]) -> None:
        self.designs, self.design_of_system = designs, np.array(plant.design_of_system)
        self.groups: list[Group] = [group for each in designs for group in each.system.groups]
        self.first_group = offsets([len(each.system.groups) for each in designs])
        self.design_of_group = np.repeat(np.arange(len(designs)), np.diff(self.first_group))
        self.first_unit = offsets(self.by_system([each.system.units for each in designs]))
        self.group_of_unit = self.by_unit(
            [
                np.repeat(first + np.arange(len(each.system.groups)), each.system.counts)
                for first, each in zip(self.first_group, designs, strict=False)
            ]
        )
        within = self.by_unit(
            [np.argsort(each.system.by_group(range(each.system.units))) for each in designs]
        )
        self.places = within + np.repeat(self.first_unit[:-1], np.diff(self.first_unit))
        """Each unit's number, in the scenario's order."""
        diagrams = [each.system.group_structure.diagram(each.system.counts) for each in designs]
        first_block = offsets([len(diagram.spare) for diagram in diagrams])
        self.first_block, self.end_block = map(self.by_system, (first_block[:-1], first_block[1:]))
        self.diagram = Diagram(
            np.concatenate([diagram.spare for diagram in diagrams]),
            offsets(np.concatenate([np.diff(diagram.first_member) for diagram in diagrams])),
            np.concatenate([diagram.members for diagram in diagrams]),
        )

    def by_system(self, by_design: Sequence[float] | Array | Integers) -> np.ndarray:
        return np.asarray(by_design)[self.design_of_system]

    def by_unit(self, by_design: Sequence[Array | Integers]) -> np.ndarray:
        return np.concatenate([by_design[design] for design in self.design_of_system])

    def of_units(self, by_group: Sequence[float] | Array | Integers) -> np.ndarray:
        return np.asarray(by_group)[self.group_of_unit]


def blank_policy(
    numbering: Numbering, first_state: Integers, first_row: Integers, is_joint: bool
) -> PolicyArrays:
    """One with no tables yet. Whole designs start at `first_state`, and the groups of split ones at
    `first_row`. If it `is_joint`, the whole plant is one piece."""
    designs, units = numbering.designs, [group.unit for group in numbering.groups]
    if is_joint:
        pieces = [[designs[design] for design in numbering.design_of_system]]
    else:
        pieces = [[design] for design in designs]
    terms: list[Integers] = [np.zeros(1, np.int64)]
    rows, peers, used = [], [], 1
    for number, members in enumerate(pieces):
        if not members[0].is_whole:
            groups = slice(*numbering.first_group[number : number + 2])
            rows.append(np.repeat(first_row[groups], members[0].system.counts))
            peers.append(np.zeros_like(rows[-1]))
            continue
        axes = [axis for member in members for axis in lay_out(member.system)]
        stride, own = laid_out_states(axes), []
        for axis in axes:
            stride //= axis.size
            terms.append(rank_terms(axis.count, axis.failed).ravel() * stride)
            own.append(used + (axis.failed + 1) * np.arange(axis.count))
            used += len(terms[-1])
        rows.append(np.concatenate(own))
        peers.append(np.concatenate([np.arange(axis.count) for axis in axes]))
    has_risk = numbering.by_system([not (d.is_whole or all(d.critical)) for d in designs])
    starts = numbering.by_system(np.where([d.is_whole for d in designs], first_state, SPLIT))
    systems = slice(1 if is_joint else None)
    first_unit = np.append(numbering.first_unit[:-1][systems], numbering.first_unit[-1])
    of_unit, none = np.concatenate if is_joint else numbering.by_unit, np.empty(0)
    return PolicyArrays(
        span=numbering.of_units([float(unit.component.span) for unit in units]),
        spacing=numbering.of_units([float(unit.spacing) for unit in units]),
        shift=numbering.of_units([unit.shift for unit in units]),
        last_level=numbering.of_units([unit.failed for unit in units]),
        first_peer=np.arange(first_unit[-1]) - of_unit(peers),
        first_row=of_unit(rows),
        upper=none,
        lower=none,
        first_unit=first_unit,
        first_state=starts[systems],
        first_block=numbering.first_block[systems],
        end_block=np.where(has_risk, numbering.end_block, numbering.first_block)[systems],
        own_setup=np.zeros(len(first_unit) - 1),
        weights=np.zeros(RISK_WEIGHTS * (len(first_unit) - 1)),
        diagram=numbering.diagram,
        terms=np.concatenate(terms),
        call=none,
        saving=none,
        after=np.empty(0, np.int64),
        near=none,
        far=none,
        least_call=-np.inf,
        least_saving=0.0,
    )
