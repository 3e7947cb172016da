"""The levels of a plant's policy and of its rules, in the owner's words."""

from collections.abc import Sequence
from typing import Any

from app.reports.shared.measures import Measures
from app.reports.shared.page import Table
from app.reports.shared.wording import figure, level_figure, listed, quoted, shorten
from engine.jobs.plant.result import PlantComparison, PlantResult
from engine.jobs.plant.scenario import PlantScenario
from engine.models.component import ReplacementComponent
from engine.models.wear.inspected import Level

_FIELDS = {"threshold": "at", "opportunistic_threshold": "during a visit, at"}
_MOST_LEVELS = 6


def named(scenario: PlantScenario, system: str, component: str) -> str:
    return component if len(scenario.systems) == 1 else f"{shorten(system)}: {shorten(component)}"


def _written(component: ReplacementComponent, level: Level | None, measures: Measures) -> str:
    noun = component.degradation.noun
    if level is None:
        return "never"
    if component.worn(level) >= component.span:
        return "failure"
    if isinstance(level, str):
        return f"{noun} {quoted(level)}"
    return (
        f"{noun} {measures.age(level) if noun == 'age' else level_figure(level, component.span, 3)}"
    )


def policy_table(
    scenario: PlantScenario, result: PlantResult, rows: Sequence[dict[str, Any]], size: int
) -> Table:
    measures = Measures.of(scenario)
    known = {
        (entry.name, component.name): (component, rates)
        for entry, own in zip(scenario.systems, result.systems, strict=True)
        for component, rates in zip(entry.components, own.components, strict=True)
    }
    cells = []
    for row in rows:
        component, rates = known[row["system"], row["component"]]
        edges = (_written(component, row[end], measures) for end in ("replace_from", "visit_from"))
        counts = (figure(rate, 3) for rate in (rates.preventive_rate, rates.corrective_rate))
        cells.append((named(scenario, row["system"], component.name), *edges, *counts))
    columns = (
        "Component",
        "During a visit, replace from",
        "Alone, it calls a visit at",
        f"Preventive replacements {measures.per}",
        f"Corrective replacements {measures.per}",
    )
    note = f"These are {len(rows)} of {size:,}. The job's policy table has them all."
    return Table(columns, cells, "By component", note * (size > len(rows)), prose=[1, 2])


def rule_settings(scenario: PlantScenario, rule: PlantComparison) -> str:
    measures = Measures.of(scenario)
    if every := rule.parameters.get("every"):
        return measures.every(every * scenario.period)
    texts = []
    for field, levels in rule.parameters.items():
        each = [
            f"{_written(c, levels[s.name][c.name], measures)} "
            f"for {quoted(named(scenario, s.name, c.name))}"
            for s in scenario.systems
            for c in s.components
        ]
        texts.append(f"{_FIELDS[field]} {listed(each, _MOST_LEVELS)}")
    return "; ".join(texts)
