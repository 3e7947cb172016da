"""A scenario on whole levels, with its identical units gathered into groups."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from engine.core.arrays import Array
from engine.jobs.replacement.scenario import ReplacementScenario
from engine.models.component import ReplacementComponent
from engine.models.unit import Unit


@dataclass(frozen=True)
class Group:
    """Interchangeable units. Their state is the count at each level."""

    unit: Unit
    count: int
    entries: tuple[int, ...]
    """The scenario's components that it holds."""

    @property
    def states(self) -> int:
        return math.comb(self.count + self.unit.failed, self.count)


@dataclass(frozen=True)
class System:
    """Costs are in the user's money, and time is in periods."""

    scenario: ReplacementScenario
    groups: tuple[Group, ...]
    load_sharing: float

    @classmethod
    def of(
        cls,
        scenario: ReplacementScenario,
        cells: Sequence[int],
        apart: Sequence[Hashable] | None = None,
    ) -> "System":
        """`cells` has one value for each component, and so has `apart`: entries with equal
        parameters share a group unless their values in `apart` differ."""
        members: dict[Hashable, list[int]] = {}
        for index, component in enumerate(scenario.components):
            key = (_parameters(component), cells[index], apart[index] if apart else None)
            members.setdefault(key, []).append(index)
        groups = tuple(
            Group(
                Unit.of(scenario.components[entries[0]], cells[entries[0]]),
                sum(scenario.components[index].count for index in entries),
                tuple(entries),
            )
            for entries in members.values()
        )
        return cls(scenario, groups, scenario.load_sharing)

    @property
    def units(self) -> int:
        return sum(group.count for group in self.groups)

    @property
    def states(self) -> int:
        return math.prod(group.states for group in self.groups)

    @property
    def layers(self) -> range:
        """The numbers of working units that have a wear of their own, from all units down.

        With no unit working nothing wears, so the last layer's wear serves for that too.
        """
        return range(self.units, 0 if self.load_sharing else self.units - 1, -1)

    def exposure(self, working: int) -> float:
        """The time's worth of rated wear that a period brings while `working` units run."""
        load = (max(working, 1) / self.scenario.rated_at_working) ** -self.load_sharing
        return self.scenario.period * load

    def wear(self, group: Group, working: int) -> Array:
        """One period's transition matrix for one unit of `group`."""
        return group.unit.transition(self.exposure(working))

    def lives(self) -> list[float]:
        """Each group's rough life in periods, with all units working."""
        exposure = self.exposure(self.units)
        return [group.unit.component.rough_life(exposure) for group in self.groups]


def _parameters(component: ReplacementComponent) -> Hashable:
    return (
        component.preventive_cost,
        component.corrective_cost,
        component.failed_level,
        component.degradation.model_dump_json(),
    )
