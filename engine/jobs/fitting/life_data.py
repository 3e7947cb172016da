"""The rows of a lifetime fit as arrays, for all of them or for one subset."""

from collections.abc import Callable
from typing import NamedTuple

from engine.core.arrays import Flags
from engine.jobs.fitting.groups import Grouping, Subset
from engine.jobs.fitting.histories import Histories
from engine.jobs.fitting.records import Lifetimes, field_values
from engine.jobs.fitting.scenario import LifetimeFitScenario


class Exposure(NamedTuple):
    time: float
    failures: float


class LifeData:
    def __init__(self, scenario: LifetimeFitScenario) -> None:
        self._select: Callable[[Flags, Flags], Lifetimes | Histories | Exposure]
        if events := scenario.events:
            histories = Histories.of(events, scenario.from_new)
            self.grouping, self._select = histories.grouping(events), histories.only
        elif exposures := scenario.exposures:
            columns = [field_values(exposures, name) for name in Exposure._fields]
            self.grouping = Grouping(exposures, "exposures")
            self._select = lambda rows, _: Exposure(*(float(each[rows].sum()) for each in columns))
        elif records := scenario.records:
            lives = Lifetimes.of(records)
            self.grouping = Grouping(records, "records", failed=lives.failed)
            self._select = lambda rows, of_mode: lives.counting(of_mode).only(rows)

    def of(self, subset: Subset) -> Lifetimes | Histories | Exposure:
        return self._select(*self.grouping.rows(subset))
