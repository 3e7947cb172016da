"""A plant cut into parts, with the arrays that its simulators need."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.core.arrays import Array, Flags, Integers
from engine.jobs.plant.designs import Design, Plant, period_work
from engine.jobs.plant.kernels.by_events import UnitMoves
from engine.jobs.plant.kernels.by_periods import TrueProcesses
from engine.jobs.plant.kernels.choice import PolicyArrays
from engine.jobs.plant.kernels.runs import Controls, FailureChances, PlantArrays
from engine.jobs.plant.parts import (
    Heartbeat,
    Member,
    PartAxis,
    Parts,
    moves_of,
    offsets,
    unit_costs,
    whole_member,
)
from engine.jobs.plant.tables import Numbering, blank_policy
from engine.jobs.plant.wear import (
    failing,
    fine_chances,
    lattice_chances,
    series_loss,
    true_processes,
    unit_moves,
)
from engine.models.component import ReplacementComponent


class PlantModel:
    """A whole design is one part, and a split one has a part for each group: one of its units.

    In a joint model the whole plant is one part, and every design must be whole.
    """

    def __init__(
        self, plant: Plant, designs: Sequence[Design], beat: Heartbeat, is_joint: bool = False
    ) -> None:
        self.plant, self.designs, self.beat, self.is_joint = plant, designs, beat, is_joint
        self.numbering = Numbering(plant, designs)
        self.is_exact = all(design.is_exact for design in designs)
        """Whether a run on its lattices is one of the true process."""
        self.is_whole = np.array([design.is_whole for design in designs])
        sizes = np.where(self.is_whole, 1, np.diff(self.numbering.first_group))
        self.first_part = offsets(sizes) * (not is_joint)
        self.design_of_part = np.repeat(np.arange(len(designs)), sizes)
        first_group, design = self.numbering.first_group, self.numbering.design_of_group
        within = (np.arange(len(design)) - first_group[design]) * ~self.is_whole[design]
        self.part_of_group = self.first_part[design] + within

    def components(self) -> Iterator[tuple[str, ReplacementComponent, Integers]]:
        """Each, with its system's name and the numbers of its units."""
        places, first = self.numbering.places, 0
        for entry in self.plant.entries:
            own = places[first : first + entry.count * entry.units].reshape(entry.count, -1)
            first += own.size
            ends = np.cumsum([component.count for component in entry.components])
            for component, units in zip(entry.components, np.hsplit(own, ends[:-1]), strict=True):
                yield entry.name, component, units.ravel()

    @cached_property
    def members(self) -> list[Member]:
        """By part. The loss of a unit is as if it were in series."""
        members = []
        for design in self.designs:
            system = design.system
            if design.is_whole:
                members.append(whole_member(system, self.beat))
                continue
            for group in system.groups:
                exposure = system.exposure(design.usual_working)
                axis = PartAxis.of_unit(
                    moves_of(group.unit.transition(exposure)), unit_costs(group.unit)
                )
                members.append(
                    Member([axis], 0, series_loss(system, failing(group.unit, exposure)))
                )
                self.beat()
        return members

    @cached_property
    def parts(self) -> Parts:
        if self.is_joint:
            return Parts([[self.members[d] for d in self.plant.design_of_system]], self.beat)
        return Parts([[member] for member in self.members], self.beat)

    @cached_property
    def blank(self) -> PolicyArrays:
        first = np.zeros(1, np.int64) if self.is_joint else self.parts.first_state
        starts = first[self.first_part[:-1]], first[self.part_of_group]
        return blank_policy(self.numbering, *starts, self.is_joint)

    @cached_property
    def arrays(self) -> PlantArrays:
        numbering, systems = self.numbering, [design.system for design in self.designs]
        count = len(numbering.design_of_system)
        costs = np.hstack([system.unit_costs for system in systems])
        return PlantArrays(
            self.plant.setup_cost,
            np.array([0, count]) if self.is_joint else np.arange(count + 1),
            numbering.first_unit,
            numbering.by_system([float(system.setup_cost) for system in systems]),
            numbering.by_system([float(system.system_failure_cost) for system in systems]),
            numbering.by_system([float(system.downtime_cost) for system in systems]),
            numbering.first_block,
            numbering.end_block,
            np.ascontiguousarray(costs[:, numbering.group_of_unit]),
        )

    @cached_property
    def chances(self) -> FailureChances:
        return lattice_chances(self.numbering, self.beat)

    @cached_property
    def moves(self) -> UnitMoves:
        return unit_moves(self.numbering, self.beat)

    @cached_property
    def fine_chances(self) -> FailureChances:
        return fine_chances(self.numbering, self.beat)

    @cached_property
    def processes(self) -> TrueProcesses:
        return true_processes(self.numbering, self.beat)

    @cached_property
    def _drift(self) -> sparse.csr_array:
        """It takes Φ to its expected change, for each row of a split system's unit."""
        moves, first_state = self.moves, self.parts.first_state
        design = self.numbering.design_of_group
        layers = np.array([d.layers for d in self.designs])[design]
        levels = np.array([group.unit.failed + 1 for group in self.numbering.groups])
        group = np.repeat(np.arange(len(levels)), levels * layers)
        rows = np.arange(len(group))
        level = (rows - offsets(levels * layers)[group]) % levels[group]
        row = np.repeat(rows, np.diff(moves.first_move))
        row, to = np.append(row, rows), np.append(moves.target, level)
        is_split = ~self.is_whole[design[group[row]]]
        values, row, to = (a[is_split] for a in (np.append(moves.chance, -moves.leaving), row, to))
        places = row, first_state[self.part_of_group[group[row]]] + to
        return sparse.csr_array((values, places), shape=(len(rows), first_state[-1]))

    def controls(self, potential: Array) -> Controls:
        rate = drift = np.empty(0)
        if self.is_whole.any():
            rate = self.parts.loss + self.parts.expected(potential) - potential
        if not self.is_whole.all():
            drift = self._drift @ potential
        return Controls(potential, rate, drift, self._exact_pieces)

    @cached_property
    def _exact_pieces(self) -> Flags:
        is_exact = self.numbering.by_system(
            [d.is_whole and d.system.is_exact for d in self.designs]
        )
        return np.array([is_exact.all()]) if self.is_joint else is_exact

    @cached_property
    def events(self) -> float:
        """About how many units change level in a period."""
        return sum(design.count * design.changes for design in self.designs)

    @cached_property
    def period_work(self) -> tuple[float, float]:
        return period_work(self.designs)


class Candidate(NamedTuple):
    """A policy, ready to be simulated."""

    model: PlantModel
    policy: PolicyArrays
    controls: Controls
    given_up: Integers
    """The designs in which it replaces nothing."""
    every: int = 0
    """For the periodic rule."""
