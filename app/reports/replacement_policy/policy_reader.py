"""Asks a solved policy a few thousand questions at most, however many states it has."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, islice
from typing import Any, NamedTuple

import numpy as np

from app.reports.shared.page import warns
from app.reports.shared.wording import level_figure, listed
from engine.jobs.replacement.decisions import Decision, DecisionRequest
from engine.jobs.replacement.result import ReplacementResult
from engine.jobs.replacement.scenario import ReplacementScenario
from engine.models.component import ReplacementComponent

LEFT_FAILED = ", but not when it has failed"
_BATCH = 500


class UnitPlace(NamedTuple):
    """One unit of a component entry."""

    name: str
    position: int


Levels = Mapping[UnitPlace, float]


def retired_components(scenario: ReplacementScenario, result: ReplacementResult) -> list[str]:
    """Those that are replaced far less often than once a life, so stay failed."""
    if not warns(result, "component_left_failed"):
        return []
    return [
        component.name
        for component, rates in zip(scenario.components, result.components, strict=True)
        if (rates.preventive_rate + rates.corrective_rate) * scenario.period
        < 1e-4 / component.rough_life(scenario.period)
    ]


class PolicyReader:
    """`retired` names the components that the policy leaves failed in the long run."""

    def __init__(
        self, scenario: ReplacementScenario, table: Any, retired: Sequence[str] = ()
    ) -> None:
        self._table, self.retired = table, retired
        self.components = {component.name: component for component in scenario.components}
        self.levels: Mapping[str, Sequence[float]] = table.levels
        self.units = [UnitPlace(c.name, i) for c in scenario.components for i in range(c.count)]

    def decide(self, states: Iterable[Levels]) -> Iterator[Decision]:
        """The decision in each state. A unit that a state leaves out is new, unless retired."""
        readings = map(self._reading, states)
        while batch := list(islice(readings, _BATCH)):
            yield from self._table.decide(DecisionRequest(readings=batch)).decisions

    def _reading(self, state: Levels) -> dict[str, list[float]]:
        reading = {
            name: [self.levels[name][-1 if name in self.retired else 0]] * component.count
            for name, component in self.components.items()
        }
        for unit, level in state.items():
            reading[unit.name][unit.position] = level
        return reading

    def sample(self, name: str, most: int) -> list[float]:
        """Evenly spread working levels, the first and last among them, and then the failed one."""
        *working, failed = self.levels[name]
        picks = np.unique(np.rint(np.linspace(0, len(working) - 1, most - 1)).astype(int))
        return [*(working[pick] for pick in picks), failed]

    def in_words(self, name: str, level: float) -> str:
        if level == self.levels[name][-1]:
            return "failed"
        return "new" if level == self.levels[name][0] else f"at level {self._figure(name, level)}"

    def when_replaced_alone(self, name: str) -> str:
        """The levels at which one unit is replaced while all the others are new."""
        levels = self.levels[name]
        decisions = self.decide({UnitPlace(name, 0): level} for level in levels)
        *working, when_failed = (decision.replace[name][0] for decision in decisions)
        runs = [
            list(run)
            for replaced, run in groupby(range(len(working)), key=working.__getitem__)
            if replaced
        ]
        if not runs:
            return "only when it has failed" if when_failed else ""
        if when_failed and len(runs) == 1 and working[-1]:
            return f"at level {self._edge(name, runs[0][0])} or worse"
        spans = [self._span(name, run) for run in runs]
        ending = ", and when it has failed" if when_failed else LEFT_FAILED
        return f"at level {listed(spans, 4)}{ending}"

    def fewest_for_a_visit(self, component: ReplacementComponent, level: float) -> int | None:
        """How many units must be at a level, with the rest new, for any to be replaced."""
        units = [UnitPlace(component.name, i) for i in range(component.count)]
        states = (dict.fromkeys(units[:count], level) for count in range(1, len(units) + 1))
        for count, decision in enumerate(self.decide(states), start=1):
            if any(decision.replace[component.name]):
                return count
        return None

    def _span(self, name: str, run: list[int]) -> str:
        first = self._edge(name, run[0])
        last = self._edge(name, run[-1] + self.components[name].is_measured)
        return first if first == last else f"{first} to {last}"

    def _edge(self, name: str, index: int) -> str:
        """The lowest reading that counts as a level: continuous ones go to the nearest."""
        levels = self.levels[name]
        if self.components[name].is_measured and 0 < index < len(levels) - 1:
            return self._figure(name, (levels[index - 1] + levels[index]) / 2)
        return self._figure(name, levels[index])

    def _figure(self, name: str, level: float) -> str:
        return level_figure(level, self.levels[name][-1] - self.levels[name][0])
