"""What several kinds of report show alike: their inputs in words, their costs and a budget."""

from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel

from app.reports.shared.canvas import bars
from app.reports.shared.measures import UNLABELLED, Measures
from app.reports.shared.page import Plot, Section, Table
from app.reports.shared.wording import (
    as_given,
    budget,
    capitalised,
    counted,
    denoised,
    figure,
    shorten,
)
from engine.jobs.file_source import FileSource
from engine.models.blocks import StructureBlock
from engine.models.distributions import BY_NAME
from engine.simulation.summary import Simulate, Simulation

_WHOLE_LIST, _SHORT_LIST = 40, 20

_LABELS = {
    "setup_cost": "set-up cost",
    "setup": "set-up",
    "system_setup": "systems' own set-up",
    "cost_rate": "cost per time unit",
    "min_working": "units that must work",
    "min_availability": "least availability allowed",
    "period": "time between inspections",
    "rated_at_working": "units working when wear was measured",
    "period_search": "times between inspections searched",
    "duty": "units that run at a time",
    "failures": "system failures",
    "policy_cost_rate": "true cost per time unit",
    "downtime_cost_rate": "downtime cost per time unit",
    "warm_up": "warm-up",
    "compare": "compared with",
    "interval": "time between downs",
    **{name: family.title for name, family in BY_NAME.items()},
    "wiener": "Wiener process",
    "poisson": "Poisson",
    "markov_chain": "Markov chain",
}
_RULES = {
    "failure_based": "failure-based",
    "age_based": "age-based",
    "opportunistic_threshold": "opportunistic",
}


def label(field: str, measures: Measures = UNLABELLED) -> str:
    """A field's name, or a tag, in words."""
    return _LABELS.get(field, field.replace("_", " ")).replace(UNLABELLED.per, measures.per)


def in_words(value: Any, digits: int = 10) -> str:
    """Any input on one line. Long lists are cut short."""
    if isinstance(value, StructureBlock):
        return f"{value.min_working or 'all'} of ({in_words(value.of)})"
    if isinstance(value, BaseModel | dict):
        fields = dict(value)
        tag = next((key for key in ("type", "rule") if isinstance(fields.get(key), str)), "")
        key_in_words = label if tag or isinstance(value, BaseModel) else str
        text = ", ".join(
            f"{shorten(key_in_words(key))} {in_words(item, digits)}"
            for key, item in fields.items()
            if key != tag and item is not None and (key, item) != ("falls", False)
        )
        if not tag:
            return text
        name = rule_name(fields[tag]) if tag == "rule" else label(fields[tag])
        return name + (f" ({text})" if text else "")
    if isinstance(value, list | tuple):
        if value and isinstance(value[0], list) and len(value) > 6:
            return counted(len(value), "row")
        items = [
            f"[{in_words(item, digits)}]" if isinstance(item, list) else in_words(item, digits)
            for item in value[:12]
        ]
        return ", ".join(items) + (f", … ({len(value):,} in all)" if len(value) > 12 else "")
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return figure(value, digits)
    return "not set" if value is None else shorten(str(value), 60)


def worth_listing(names: Sequence[str], by_priority: Sequence[str]) -> list[str]:
    """All the components in their own order or, of a long list, the few that matter most."""
    return list(names if len(names) <= _WHOLE_LIST else by_priority[:_SHORT_LIST])


def inputs(scenario: BaseModel, shown: Sequence[str] = (), title: str = "Inputs") -> Section:
    """The inputs of an optimisation: the system's, then those of the components `shown`."""
    apart = ("kind", "name", "reference", "components", "time_unit", "currency")
    # dict(scenario) would also give its cached properties.
    fields = {field: getattr(scenario, field) for field in type(scenario).model_fields}
    if "assets" in fields:  # A register is too long to list, and its period has no inspection.
        fields["budget_period"] = fields.pop("period")
        fields["entries_in_the_register"] = len(fields.pop("assets"))
    rows = [
        (capitalised(label(field, Measures.of(scenario))), text)
        for field, value in fields.items()
        if field not in apart and value is not None and (text := in_words(value))
    ]
    components = getattr(scenario, "components", None)
    return Section(title, tables=[Table((), rows), components and _components(components, shown)])


def _components(components: list[Any], shown: Sequence[str]) -> Table:
    by_name = {component.name: component for component in components}
    shown = shown or worth_listing(list(by_name), list(by_name))
    own_column = ("name", "count", "preventive_cost", "corrective_cost")
    rows = [
        (
            component.name,
            f"{component.count:,}",
            as_given(component.preventive_cost),
            as_given(component.corrective_cost),
            "; ".join(
                label(value) if field == "policy" else f"{label(field)}: {in_words(value)}"
                for field, value in component
                if field not in own_column and value is not None
            ),
        )
        for component in map(by_name.__getitem__, shown)
    ]
    columns = ("Component", "Units", "Preventive cost", "Corrective cost", "Model")
    note = f"These are {len(shown)} of {len(components):,}. The job's scenario has them all."
    return Table(columns, rows, "Components", note if len(components) > len(shown) else "", [4])


def source_rows(source: FileSource | None) -> list[tuple[str, str]]:
    """How a file was read, as names and values."""
    if not source:
        return []
    rows = [("Worksheet", source.sheet)] if source.sheet else []
    rows += [(f"Column read as {role}", header) for role, header in source.columns.items()]
    return rows + [("Note", note) for note in source.notes]


def by_cause(breakdown: BaseModel, measures: Measures = UNLABELLED) -> Plot:
    """The causes that cost anything, dearest first; all of them if none does."""
    total = sum(cost for _, cost in breakdown)
    parts = [(capitalised(label(cause)), denoised(cost, total)) for cause, cost in breakdown]
    parts.sort(key=lambda part: -part[1])
    return bars("By cause", [part for part in parts if part[1] > 0] or parts, measures.cost_label)


def simulated(
    request: Simulate | None, simulation: Simulation | None, measures: Measures = UNLABELLED
) -> str:
    if not (request and simulation):
        return ""
    start = "from today's readings" if getattr(request, "start", None) else "from new"
    if request.warm_up:
        start = f"after a warm-up of {measures.age(as_given(request.warm_up))}"
    text = budget(simulation.model_dump(), measures)
    return f"{text} This is from {request.replications:,} runs {start}."


def rule_name(rule: str) -> str:
    return _RULES.get(rule, label(rule))
