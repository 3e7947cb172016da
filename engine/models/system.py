"""Units that are inspected together every period, with their structure and their load."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import invalid
from engine.models.component import ReplacementComponent
from engine.models.load import Load
from engine.models.structure import KOutOfN
from engine.models.unit import Unit
from engine.models.wear import INSPECTED_WEARS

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
    structure: KOutOfN
    load: Load
    period: float
    setup_cost: float
    system_failure_cost: float
    cells: Sequence[int] = ()
    """For each component, the working levels of its lattice, or 0 for whole levels."""
    apart: Sequence[Hashable] = ()
    """For each component, a label. Equal components share a group unless their labels differ."""

    @cached_property
    def entry_units(self) -> list[Unit]:
        """One unit of each component."""
        pairs = zip_longest(self.components, self.cells)
        return [Unit(component, cells or round(component.span)) for component, cells in pairs]

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        members: dict[Hashable, list[int]] = {}
        for index, unit in enumerate(self.entry_units):
            c, label = unit.component, self.apart[index] if self.apart else None
            wear = c.failed_level, unit.failed, c.degradation.model_dump_json()
            key = c.preventive_cost, c.corrective_cost, wear, label
            members.setdefault(key, []).append(index)
        return tuple(
            Group(self.entry_units[e[0]], sum(self.components[i].count for i in e), tuple(e))
            for e in members.values()
        )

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
    def layers(self) -> range:
        """The numbers of working units that have a wear of their own, from all units down.

        With no unit working nothing wears, so the last layer's wear serves for that too.
        """
        return range(self.units, 0 if self.load.sharing else self.units - 1, -1)

    def exposure(self, working: int) -> float:
        """The time's worth of rated wear that a period brings while `working` units run."""
        return self.period * self.load.factor(working)

    def transition(self, group: Group, working: int) -> Array:
        """One period's matrix for one unit of `group`."""
        return group.unit.transition(self.exposure(working))

    def lives(self) -> list[float]:
        """Each group's rough life in periods, with all units working."""
        exposure = self.exposure(self.units)
        return [group.unit.component.rough_life(exposure) for group in self.groups]

    def check_wear(self, *load_field: str | int) -> None:
        """Refuse wear that cannot follow the load, which was given at `load_field`."""
        for index, component in enumerate(self.components):
            if self.load.sharing and not component.degradation.is_rate:
                rates = (w.model_fields["type"].default for w in INSPECTED_WEARS if w.is_rate)
                detail = (
                    f"has no meaning for {component.name!r}, whose {component.degradation.type} "
                    f"wear is given per period: set it to 0, or use {' or '.join(rates)} wear"
                )
                raise invalid(detail, *load_field)
            if component.rough_life(self.exposure(self.units)) > MAX_LIFE_PERIODS:
                detail = (
                    f"a unit would last more than {MAX_LIFE_PERIODS:,.0f} periods: "
                    "check the units, or make the period longer"
                )
                raise invalid(detail, "components", index, "degradation")
