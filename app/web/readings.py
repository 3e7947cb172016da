"""Today's readings of a solved policy's units, and what to do about them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from operator import getitem
from typing import Any

from app.reports.shared.measures import Measures
from app.reports.shared.wording import as_given, counted, listed, quoted, shorten
from app.web.forms import wording
from app.web.forms.form import ShownFault
from app.web.forms.texts import DoubtfulMark, Mistyped, read_number, write_number
from engine.core.errors import InvalidInput
from engine.jobs.solution import SolvedJob
from engine.models.component import ReplacementComponent
from engine.models.wear.inspected import FAILED, Level
from engine.models.wear.lifetime import Lifetime

MAX_READ_UNITS = 10_000


@dataclass
class UnitInput:
    id: str
    label: str
    system: str
    """Which of a plant's systems it is in."""
    component: ReplacementComponent
    path: tuple[str | int, ...]
    """Where it is in a reading, and in a decision."""
    text: str = ""
    fault: str = ""
    has_failed: bool = False
    replace: bool = False

    @property
    def title(self) -> str:
        return f"{self.label} of {self.system}" if self.system else self.label


def takes_readings(scenario: Any) -> bool:
    """Whether a policy's readings are those of its components, and few enough to type."""
    entries = (each for system in _entries(scenario) for each in system.components)
    count = sum(getattr(s, "count", 1) * c.count for s in _entries(scenario) for c in s.components)
    return all(isinstance(c, ReplacementComponent) for c in entries) and 0 < count <= MAX_READ_UNITS


def _entries(scenario: Any) -> list[Any]:
    return getattr(scenario, "systems", [scenario] if hasattr(scenario, "components") else [])


def _numbered(name: str, count: int) -> Iterator[tuple[int, str]]:
    return ((at, f"{name} {at + 1}" if count > 1 else name) for at in range(count))


class ReadingsForm:
    def __init__(self, job: SolvedJob, typed: Mapping[str, str]) -> None:
        self._job, self.measures = job, Measures.of(job.scenario)
        self.decimal, self.doubts_mark = typed.get("decimal", ""), False
        self.systems: dict[tuple[str | int, ...], list[UnitInput]] = {}
        self.units: list[UnitInput] = []
        self.headline = ""
        self.remarks: list[str] = []
        for entry in _entries(job.scenario):
            if entry is job.scenario:
                self._add_system(entry, "", ())
            else:
                for at, title in _numbered(entry.name, entry.count):
                    self._add_system(entry, title, (entry.name, at))
        for unit in self.units:
            unit.text = typed.get(unit.id, "")

    def _add_system(self, entry: Any, title: str, path: tuple[str | int, ...]) -> None:
        for part in entry.components:
            for at, label in _numbered(part.name, part.count):
                unit = UnitInput(f"u{len(self.units)}", label, title, part, (*path, part.name, at))
                self.units.append(unit)
                self.systems.setdefault(path, []).append(unit)

    @property
    def faults(self) -> list[ShownFault]:
        return [ShownFault(unit.id, unit.title, unit.fault) for unit in self.units if unit.fault]

    @property
    def hints(self) -> dict[str, str]:
        """What to type, and for which components."""
        hints: dict[str, dict[str, None]] = {}
        for entry in _entries(self._job.scenario):
            for part in entry.components:
                hints.setdefault(self._hint(part), {})[part.name] = None
        return {hint: listed([shorten(n) for n in names]) for hint, names in hints.items()}

    def _hint(self, part: ReplacementComponent) -> str:
        if isinstance(part.degradation, Lifetime):
            return f"the age in {self.measures.units}, counting only the time spent running"
        if grades := _grades(part):
            return f"the grade, from new to failed: {', '.join(map(str, grades[:30]))}"
        what = "the measurement" if part.is_measured else f"the {part.degradation.noun}"
        new, failed = as_given(part.new_level), as_given(part.failed_level)
        return f"{what}, from {new} (new) to {failed} (failed)"

    def fill_with_new(self) -> None:
        for unit in self.units:
            new = unit.component.reading(0)
            unit.text = unit.text.strip() or (new if isinstance(new, str) else write_number(new))

    def decide(self) -> None:
        """Sets the `headline`, unless a unit has a fault."""
        levels = {unit.id: self._level(unit) for unit in self.units}
        if self.faults:
            return
        plant: dict[Any, Any] = {}
        for path, units in self.systems.items():
            reading: dict[str, list[Level | None]] = {}
            for unit in units:
                reading.setdefault(unit.component.name, []).append(levels[unit.id])
            if path:
                plant.setdefault(path[0], []).append(reading)
        answer = self._job.decide({"readings": [plant or reading]})
        self._word(answer.model_dump()["decisions"][0])

    def _level(self, unit: UnitInput) -> Level | None:
        text = unit.text.strip()
        names = [*_grades(unit.component), FAILED]
        alike = [name for name in names if str(name).casefold() == text.casefold()]
        try:
            if not text:
                raise Mistyped("needs a reading")
            level = (
                text if text in names else alike[0] if alike else read_number(text, self.decimal)
            )
            if level is None and len(names) == 1:
                raise Mistyped(f"{quoted(text)} is neither a number nor “{FAILED}”")
            level = text if level is None else level
            unit.has_failed = unit.component.worn(level) >= unit.component.span
            return level
        except (Mistyped, InvalidInput) as fault:
            self.doubts_mark |= isinstance(fault, DoubtfulMark)
            unit.fault = wording.as_sentence(wording.plainly(str(fault)))
            return None

    def _word(self, decision: dict[str, Any]) -> None:
        def flagged(field: str) -> list[UnitInput]:
            return [unit for unit in self.units if reduce(getitem, unit.path, decision[field])]

        money, due = self.measures.money, flagged("replace")
        for unit in due:
            unit.replace = True
        if due:
            names, are_few = listed([unit.title for unit in due], 200), len(due) <= 4
            self.headline = f"Replace {names if are_few else counted(len(due), 'unit')} now"
            self.remarks += [] if are_few else [f"They are {names}."]
            self.remarks.append(f"That costs {money(decision['cost_now'])}, the visit included.")
            if waiting := decision.get("cost_of_waiting"):
                more = f"Waiting for the next inspection would cost {money(waiting)} more"
                self.remarks.append(f"{more}, on average.")
        else:
            self.headline = "Replace nothing now"
            self.remarks.append("Read the units again at the next inspection.")
        if left := [unit.title for unit in self.units if unit.has_failed and not unit.replace]:
            self.remarks.append(f"Failed, but cheaper to leave for now: {listed(left, 30)}.")
        if not due and "urgency" in decision:
            urgency = min(decision["urgency"], 0.99)  # 0.999 must not be shown as due.
            nearness = f"The plant is at {urgency:.2f} on a scale from 0 (all new) to 1"
            self.remarks.append(f"{nearness} (a visit is due).")
            anyway = listed([unit.title for unit in flagged("replace_if_visiting")], 200)
            self.remarks.append(f"If you visit anyway, replace {anyway or 'nothing'}.")


def _grades(part: ReplacementComponent) -> list[Level]:
    return list(getattr(part.degradation, "grade_names", ()))
