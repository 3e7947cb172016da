"""The distinct systems of a plant, and how each is solved: whole, or split into its units."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from engine.jobs.plant.scenario import PlantScenario
from engine.jobs.plant.systems import PlantSystem
from engine.mdp.duration import solve_seconds
from engine.mdp.layout import laid_out_states, lay_out
from engine.mdp.sizing import refusal
from engine.models.aged_unit import AgedUnit
from engine.models.component import ReplacementComponent
from engine.models.system import Group, System
from engine.models.wear.lifetime import Lifetime

# Of one sweep: what all distinct systems may take together, and the range of what one may.
_WORK, _LEAST_WORK, _MOST_WORK = 4_000_000, 12_000, 500_000
# A system whose units are tied by their load has one matrix for all its states.
_MOST_TIED_STATES = 1500
# A unit alone has this many cells, and one in a whole system at least the first.
_FEWEST_CELLS, _FAIR_CELLS, _MOST_CELLS, _MOST_AGES = 20, 48, 160, 400
_MOST_LAYERS = 16
# What may be solved as one: several systems by the work of a sweep, and a lone one by its table.
_JOINT_WORK, _LONE_STATES, _LONE_SECONDS = 5_000_000, 300_000, 10


@dataclass(frozen=True)
class Design:
    """One distinct system, on its lattices."""

    system: System
    count: int
    is_whole: bool

    @cached_property
    def critical(self) -> list[bool]:
        """By group, whether one failed unit brings the system down."""
        structure = self.system.group_structure
        is_series = [True] * (len(structure.spare) + 1)
        for block in reversed(range(len(structure.spare))):
            is_series[block] = structure.spare[block] == 0 and is_series[structure.outer[block]]
        return [is_series[home] for home in structure.home]

    @property
    def layer_step(self) -> int:
        """The failed units from one simulated load to the next."""
        return math.ceil(len(self.system.layers) / _MOST_LAYERS)

    @property
    def layers(self) -> int:
        return len(self.system.layers[:: self.layer_step])

    @property
    def usual_working(self) -> int:
        """The number of working units at whose load those of a split system are solved."""
        system = self.system
        return system.units - (system.group_structure.fewest_to_fail(system.counts) - 1) // 3

    @property
    def is_exact(self) -> bool:
        """Whether a run on its lattices is one of the true process."""
        return self.system.is_exact and not self.system.load.duty and self.layer_step == 1

    @cached_property
    def lives(self) -> list[float]:
        """By group, in periods."""
        return [max(life, 1) for life in self.system.lives()]

    @cached_property
    def changes(self) -> float:
        """About how many of its units change level in a period."""
        pairs = zip(self.system.groups, self.lives, strict=True)
        return sum(group.count * min(group.unit.failed / life, 1) for group, life in pairs)

    @property
    def risk_work(self) -> int:
        """About the multiply-adds of its chance of being down."""
        diagram = self.system.group_structure.diagram(self.system.counts)
        return int((diagram.first_member[1:] - diagram.first_member[:-1]) @ (diagram.spare + 2))

    @property
    def work(self) -> int:
        """That of one sweep."""
        if self.is_whole:
            return sweep_work(self.system)
        return sum(_unit_work(group) for group in self.system.groups)


@dataclass(frozen=True)
class Plant:
    """Costs are per period, and leave out the inspections."""

    scenario: PlantScenario
    beat: Callable[[], object] = lambda: None
    """Called for each system, as those of a large plant take seconds."""

    @cached_property
    def _distinct(self) -> tuple[list[System], list[int]]:
        systems: list[System] = []
        numbers: dict[str, int] = {}
        by_entry = []
        for entry, system in zip(self.entries, self.scenario.inspected.values(), strict=True):
            key = entry.model_dump_json(exclude={"name", "count"})
            if key not in numbers:
                numbers[key] = len(systems)
                systems.append(replace(system, setup_cost=0) if self.is_one_system else system)
            by_entry.append(numbers[key])
            self.beat()
        return systems, by_entry

    @property
    def entries(self) -> Sequence[PlantSystem]:
        return self.scenario.systems

    @property
    def is_one_system(self) -> bool:
        return len(self.entries) == 1 == self.entries[0].count

    @property
    def setup_cost(self) -> float:
        """A lone system's own set-up is counted as the plant's."""
        return float(self.scenario.setup_cost + self.is_one_system * self.entries[0].setup_cost)

    @property
    def design_of_entry(self) -> list[int]:
        return self._distinct[1]

    @cached_property
    def design_of_system(self) -> list[int]:
        pairs = zip(self.design_of_entry, self.entries, strict=True)
        return [design for design, entry in pairs for _ in range(entry.count)]

    @cached_property
    def split(self) -> list[Design]:
        """Every system as its units, each on the lattice that it can afford alone."""
        systems, counts = self._distinct[0], [0] * len(self._distinct[0])
        for design in self.design_of_system:
            counts[design] += 1
        measured = sum(c.is_measured for system in systems for c in system.components)
        most = min(max(math.isqrt(_WORK // max(measured, 1)), 32), _MOST_CELLS)
        designs = []
        for system, count in zip(systems, counts, strict=True):
            cells = [_cells(system, component, most) for component in system.components]
            designs.append(Design(system.with_cells(cells), count, False))
            self.beat()
        return designs

    @cached_property
    def designs(self) -> list[Design]:
        """Each system whole, if that can be afforded."""
        work, designs = min(max(_WORK // len(self.split), _LEAST_WORK), _MOST_WORK), []
        for design in self.split:
            whole = _as_whole(design, lambda s: s.units == 1 or sweep_work(s) <= work)
            designs.append(whole or design)
            self.beat()
        return designs

    def as_one(self) -> list[Design] | None:
        """The designs on which the plant can be solved as one, if it is so small."""
        if self.is_one_system:
            lone = _as_whole(self.split[0], _suits_the_exact_solver)
            return [lone] if lone else None
        states, work = 1, 0.0
        for design in self.designs:
            if not (design.is_whole and design.system.is_exact) or design.count > 30:
                return None
            size = laid_out_states(lay_out(design.system))
            states, work = states * size**design.count, work + design.count * design.work / size
            if states * work > _JOINT_WORK:
                return None
        return self.designs

    @cached_property
    def longest_life(self) -> float:
        return max(max(design.lives) for design in self.split)

    @property
    def cost_if_abandoned(self) -> float:
        return sum(design.count * design.system.loss_while_down for design in self.split)


def period_work(designs: Sequence[Design]) -> tuple[float, float]:
    """The steps that simulating a period takes, on the lattices and on the true process.

    One step is about a tenth of a microsecond.
    """
    by_events = by_periods = events = units = 0.0
    for design in designs:
        own, changes = design.system.units, design.changes
        risk = 0.0 if design.is_whole else design.risk_work / 12
        by_events += design.count * (changes / 2 + min(changes, 1) * (0.4 + own / 8 + risk))
        by_periods += design.count * (1 + own / 2 + risk)
        events, units = events + design.count * changes, units + design.count * own
    return by_events + min(events, 1) * (0.2 + units / 50), by_periods


def _suits_the_exact_solver(system: System) -> bool:
    is_small = laid_out_states(lay_out(system)) <= _LONE_STATES and not refusal(system)
    return is_small and solve_seconds(system) <= _LONE_SECONDS


def _as_whole(design: Design, fits: Callable[[System], bool]) -> Design | None:
    """On the finest lattices that fit, if they are fair."""
    system, cells = design.system, design.system.cells
    most = max(cells)
    while not fits(system):
        most = most * 7 // 8
        if most < _FEWEST_CELLS:
            return None
        system = system.with_cells([min(each, most) for each in cells])
    return Design(system, design.count, True)


def is_tied(system: System) -> bool:
    """Whether its wear is no product of one matrix for each axis."""
    return len(system.layers) > 1 or not all(axis.has_matrix for axis in lay_out(system))


def sweep_work(system: System) -> int:
    """About the multiply-adds of one sweep over a whole system."""
    axes = lay_out(system)
    states = laid_out_states(axes)
    if is_tied(system):
        return states * (8 + states // 5) * (1 if states <= _MOST_TIED_STATES else 10**9)
    rows = (_unit_work(a.group) // a.size if a.count == 1 else 8 + a.size // 4 for a in axes)
    return states * sum(rows)


def _unit_work(group: Group) -> int:
    return 8 * (group.unit.failed + 1) + group.unit.moves


def _cells(system: System, component: ReplacementComponent, most: int) -> int:
    wear, exposure = component.degradation, system.exposure(system.units)
    if component.cells:
        return min(component.cells, _MOST_AGES)
    if isinstance(wear, Lifetime):
        wanted = AgedUnit.wanted_cells(wear, exposure, system.is_steady)
        return min(wanted, most * _MOST_AGES // _MOST_CELLS)
    if not component.is_measured:
        return 0
    return int(min(max(2 * component.rough_life(exposure), _FAIR_CELLS), most))
