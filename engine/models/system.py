"""Units that are inspected together every period, with their structure and their load."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, repeat
from typing import Self

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import invalid
from engine.models.aged_unit import AgedUnit
from engine.models.component import ReplacementComponent
from engine.models.downtime import Moments, moments
from engine.models.load import Load
from engine.models.structure import Structure
from engine.models.unit import Unit
from engine.models.wear import INSPECTED_WEARS
from engine.models.wear.lifetime import Lifetime

# Beyond this, one period's wear is lost in the rounding of the costs.
MAX_LIFE_PERIODS = 1e9


@dataclass(frozen=True)
class Group:
    """Interchangeable units. Their state is the count at each level."""

    unit: Unit
    count: int
    entries: tuple[int, ...]
    """The positions of its components among the system's."""

    @property
    def states(self) -> int:
        return math.comb(self.count + self.unit.failed, self.count)


@dataclass(frozen=True)
class System:
    """Costs are in the user's money. Make a variant with `dataclasses.replace`."""

    components: Sequence[ReplacementComponent]
    structure: Structure
    """Its parts are the components."""
    load: Load
    period: float
    setup_cost: float
    system_failure_cost: float
    downtime_cost_rate: float = 0
    inspection_cost: float = 0
    is_noticed: bool = False
    """Whether a system failure ends its period with an inspection, after which it must work."""
    lattices: Sequence[Unit] = ()
    """A unit of each component, from `with_cells`. Whole levels need none."""
    apart: Sequence[Hashable] = ()
    """For each component, a label. Equal components share a group unless their labels differ."""

    def with_cells(self, cells: Sequence[int], oldest: Sequence[float] = ()) -> Self:
        """On lattices of so many working levels, or fewer where those are exact. Components with
        whole levels keep their own. `oldest` has, for each, the last age that matters."""

        def unit(component: ReplacementComponent, cells: int, age: float) -> Unit:
            if isinstance(component.degradation, Lifetime):
                return AgedUnit.of(component, cells, self.exposure(self.units), self.is_steady, age)
            return Unit(component, cells if component.is_measured else round(component.span))

        return replace(
            self, lattices=list(map(unit, self.components, cells, oldest or repeat(math.inf)))
        )

    @property
    def cells(self) -> list[int]:
        """For each component, the working levels of its lattice, or 0 for whole levels."""
        return [unit.failed * unit.component.is_measured for unit in self.entry_units]

    @cached_property
    def entry_units(self) -> Sequence[Unit]:
        """One unit of each component."""
        return self.lattices or self.with_cells([1] * len(self.components)).lattices

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        members: dict[Hashable, list[int]] = {}
        for index, unit in enumerate(self.entry_units):
            c, label = unit.component, self.apart[index] if self.apart else None
            wear = c.failed_level, unit.failed, c.degradation.model_dump_json()
            key = c.preventive_cost, c.corrective_cost, wear, label, self.structure.home[index]
            members.setdefault(key, []).append(index)
        return tuple(
            Group(self.entry_units[e[0]], sum(self.components[i].count for i in e), tuple(e))
            for e in members.values()
        )

    @cached_property
    def group_structure(self) -> Structure:
        """The structure whose parts are the groups."""
        return self.structure.of_parts([group.entries[0] for group in self.groups])

    def by_group(self, values: Sequence[float]) -> list[float]:
        """An item for each unit, from the order of the components into that of the groups."""
        first = [*accumulate((component.count for component in self.components), initial=0)]
        entries = (entry for group in self.groups for entry in group.entries)
        return [value for entry in entries for value in values[first[entry] : first[entry + 1]]]

    @property
    def counts(self) -> list[int]:
        """The units in each group."""
        return [group.count for group in self.groups]

    @property
    def unit_costs(self) -> Array:
        """A row of each group's preventive cost, and one of its corrective cost."""
        components = [group.unit.component for group in self.groups]
        return np.array([(c.preventive_cost, c.corrective_cost) for c in components], float).T

    @cached_property
    def units(self) -> int:
        return sum(component.count for component in self.components)

    @property
    def states(self) -> int:
        return math.prod(group.states for group in self.groups)

    @property
    def dearest_visit(self) -> float:
        """The most that a visit to one unit costs: the scale of the system's money."""
        return self.setup_cost + float(self.unit_costs.max())

    @property
    def downtime_cost(self) -> float:
        """That of a whole period."""
        return self.downtime_cost_rate * self.period

    def period_cost(self, down: Array, time_down: Array) -> Array:
        """That of the inspection and the losses, with such a chance and such a time down."""
        return (
            self.inspection_cost + self.system_failure_cost * down + self.downtime_cost * time_down
        )

    @property
    def loss_while_down(self) -> float:
        """What a period costs that is spent down, besides its inspection."""
        return self.system_failure_cost + self.downtime_cost

    @property
    def cost_if_abandoned(self) -> float:
        """Per period, in the long run. After a noticed failure that is not allowed."""
        return math.inf if self.is_noticed else self.loss_while_down + self.inspection_cost

    @property
    def reacts(self) -> bool:
        """Whether a failure changes the rest of its own period, which ties the units together."""
        return self.is_noticed or bool(self.load.duty)

    @property
    def is_steady(self) -> bool:
        """Whether every period brings a working unit the same exposure."""
        return len(self.layers) == 1 and not self.is_noticed

    @property
    def is_exact(self) -> bool:
        """Whether nothing is lost to a lattice."""
        return all(group.unit.is_exact for group in self.groups)

    @property
    def layers(self) -> range:
        """The numbers of working units that have a wear of their own, from all units down.

        The last layer's wear also serves for any fewer.
        """
        fewest = 1 if self.load.sharing else self.load.duty or self.units
        return range(self.units, fewest - 1, -1)

    def exposure(self, working: int) -> float:
        """The time's worth of rated wear that a period brings while `working` units run."""
        return self.period * self.load.factor(working)

    def transition(self, group: Group, working: int) -> Array:
        """One period's matrix for one unit of `group`."""
        return group.unit.transition(self.exposure(working))

    def failure_chances(self, group: Group, working: int, shares: Array) -> Array:
        """A row for each share of a period: by working level, a unit's chance to fail by then."""
        return group.unit.failure_chances(self.exposure(working), shares)

    @cached_property
    def moments(self) -> Moments:
        """They suit the units' chances of failure, and the system's from its best and its worst."""

        def curves(shares: Array) -> Array:
            rows = []
            for own in self._failure_curves(shares):
                ends = np.array([np.append(chances[0], chances[-1]) for chances in own])
                rows += [*own, self.group_structure.chances_down(self.counts, ends).reshape(2, -1)]
            return np.vstack(rows)

        return moments(curves)

    def rough_moments(self) -> Moments:
        return moments(lambda at: np.vstack(self._failure_curves(at)[-1]), is_rough=True)

    def _failure_curves(self, shares: Array) -> list[list[Array]]:
        """At the lightest load and the heaviest, for each group, a row for each working level."""
        ends = dict.fromkeys([self.layers[0], self.layers[-1]])
        return [[self.failure_chances(g, w, shares).T for g in self.groups] for w in ends]

    def most_inspections(self) -> float:
        """Roughly, in the time of one period. A noticed failure adds one."""
        if not self.is_noticed:
            return 1
        exposure = self.exposure(self.layers[-1])
        return max(group.unit.lives_in_a_period(exposure) for group in self.groups) + sum(
            group.count / life for group, life in zip(self.groups, self.lives(), strict=True)
        ) / self.group_structure.fewest_to_fail(self.counts)

    def lives(self) -> list[float]:
        """Each group's rough life in periods, with all units working."""
        exposure = self.exposure(self.units)
        return [group.unit.component.rough_life(exposure) for group in self.groups]

    def wear_per_period(self) -> str | None:
        """Names a component whose wear knows nothing of time, if there is one, and the remedy."""
        *rates, last = (w.model_fields["type"].default for w in INSPECTED_WEARS if w.is_rate)
        for component in self.components:
            if not component.degradation.is_rate:
                return (
                    f"the {component.degradation.type} wear of {component.name!r} is given per "
                    f"period. Use {', '.join(rates)} or {last} wear"
                )
        return None

    def check_wear(self, *load_field: str | int) -> None:
        """Refuse wear that cannot follow the load, which was given at `load_field`."""
        if (self.load.sharing or self.load.duty) and (timeless := self.wear_per_period()):
            raise invalid(f"has no meaning here: {timeless}, or leave this out", *load_field)
        for index, component in enumerate(self.components):
            if component.rough_life(self.exposure(self.units)) > MAX_LIFE_PERIODS:
                detail = (
                    f"a unit would last more than {MAX_LIFE_PERIODS:,.0f} periods: "
                    "check the units, or make the period longer"
                )
                raise invalid(detail, "components", index, "degradation")
