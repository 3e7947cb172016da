"""Asks a solved policy a few thousand questions at most, however many states it has."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from app.reports.shared.canvas import thinned
from app.reports.shared.measures import Measures
from app.reports.shared.page import warns
from app.reports.shared.wording import as_given, level_figure, listed, quoted
from engine.jobs.replacement.decisions import Decision, DecisionRequest
from engine.jobs.replacement.result import ReplacementResult
from engine.jobs.replacement.scenario import ReplacementScenario
from engine.models.component import ReplacementComponent
from engine.models.wear.inspected import Level

_BATCH = 500


class UnitPlace(NamedTuple):
    """One unit of a component entry."""

    name: str
    position: int


Levels = Mapping[UnitPlace, int]
"""The place of each unit's level among its component's: 0 is new."""


def retired_components(scenario: ReplacementScenario, result: ReplacementResult) -> list[str]:
    """Those that are replaced far less often than once a life, so stay failed."""
    if not warns(result, "component_left_failed"):
        return []
    period = result.period or scenario.period_range[0]
    return [
        component.name
        for component, rates in zip(scenario.components, result.components, strict=True)
        if (rates.preventive_rate + rates.corrective_rate) * period
        < 1e-4 / component.rough_life(period)
    ]


def true_runs(flags: Any) -> list[list[int]]:
    """Where each run of true flags starts, and the index just past its end."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).tolist()


class PolicyReader:
    """`retired` names the components that the policy leaves failed in the long run."""

    LEFT_FAILED = ", but not when it has failed"

    def __init__(
        self, scenario: ReplacementScenario, table: Any, retired: Sequence[str] = ()
    ) -> None:
        self._table, self.retired, self._measures = table, retired, Measures.of(scenario)
        self.components = {component.name: component for component in scenario.components}
        self.levels: Mapping[str, Sequence[Level]] = table.levels
        self.units = [UnitPlace(c.name, i) for c in scenario.components for i in range(c.count)]

    def decide(self, states: Iterable[Levels]) -> Iterator[Decision]:
        """The decision in each state. A unit that a state leaves out is new, unless retired."""
        readings = map(self._reading, states)
        while batch := list(islice(readings, _BATCH)):
            yield from self._table.decide(DecisionRequest(readings=batch)).decisions

    def _reading(self, state: Levels) -> dict[str, list[Level]]:
        reading = {
            name: [self.levels[name][-1 if name in self.retired else 0]] * component.count
            for name, component in self.components.items()
        }
        for unit, level in state.items():
            reading[unit.name][unit.position] = self.levels[unit.name][level]
        return reading

    def failed(self, name: str) -> int:
        return len(self.levels[name]) - 1

    def sample(self, name: str, most: int, stop: int | None = None) -> list[int]:
        """Evenly spread working levels, from new to the last before `stop`, and the failed one."""
        return [*thinned(range(stop or self.failed(name)), most - 1), self.failed(name)]

    def noun(self, name: str) -> str:
        """What a reading of this component is."""
        return "state" if self._only_fails(name) else self.components[name].degradation.noun

    def label(self, name: str, level: int) -> Level:
        return "working" if self._only_fails(name) and not level else self.levels[name][level]

    def _only_fails(self, name: str) -> bool:
        """Whether nothing that can be read tells one working unit from another."""
        return self.components[name].is_measured and self.failed(name) == 1

    def in_words(self, name: str, level: int) -> str:
        if level == self.failed(name):
            return "failed"
        return (
            f"at {self.noun(name)} {self._figure(name, self.levels[name][level])}"
            if level
            else "new"
        )

    def when_replaced_alone(self, name: str) -> str:
        """The levels at which one unit is replaced while all the others are new."""
        levels = range(len(self.levels[name]))
        decisions = self.decide({UnitPlace(name, 0): level} for level in levels)
        *working, when_failed = (decision.replace[name][0] for decision in decisions)
        if not (runs := true_runs(working)):
            return "only when it has failed" if when_failed else ""
        if when_failed and len(runs) == 1 and working[-1]:
            worse = "older" if self.noun(name) == "age" else "worse"
            return f"at {self.noun(name)} {self._edge(name, runs[0][0])} or {worse}"
        spans = [self._span(name, *run) for run in runs]
        ending = ", and when it has failed" if when_failed else self.LEFT_FAILED
        return f"at {self.noun(name)} {listed(spans, 4)}{ending}"

    def fewest_for_a_visit(self, component: ReplacementComponent, level: int) -> int | None:
        """How many units must be at a level, with the rest new, for any to be replaced."""
        units = [UnitPlace(component.name, i) for i in range(component.count)]
        states = (dict.fromkeys(units[:count], level) for count in range(1, len(units) + 1))
        for count, decision in enumerate(self.decide(states), start=1):
            if any(decision.replace[component.name]):
                return count
        return None

    def _span(self, name: str, start: int, stop: int) -> str:
        first = self._edge(name, start)
        if self.noun(name) == "age" and stop == self.failed(name):
            return f"{first} or older"
        last = self._edge(
            name,
            stop if self.components[name].is_measured and self.noun(name) != "age" else stop - 1,
        )
        return first if first == last else f"{first} to {last}"

    def _edge(self, name: str, index: int) -> str:
        """The least worn reading that counts as a level: continuous ones go to the nearest."""
        return self._figure(name, self._table.edge(name, index))

    def _figure(self, name: str, level: Level) -> str:
        if isinstance(level, str):
            return quoted(level)
        component = self.components[name]
        if self.noun(name) == "age":
            return self._measures.age(level)
        return level_figure(level, component.span) if component.is_measured else as_given(level)
