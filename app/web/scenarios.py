"""The form of a scenario: where it starts from, what it offers, and how large its job would be."""

import json
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from app.reports.shared.measures import Measures
from app.reports.shared.wording import counted, listed, quoted, roughly
from app.web.forms import wording
from app.web.forms.figures import costs_of, offered_inputs
from app.web.forms.form import Form
from app.web.forms.schema import shape_of
from app.web.forms.shapes import FieldGroup, OneValue
from app.web.questions import words_for
from engine.core.errors import InvalidInput, invalid
from engine.core.schema import Scenario
from engine.jobs import catalog

OFF_BY_HALF = [0.5, 1, 1.5]
_TIME_UNITS = ["hour", "day", "week", "month", "quarter", "year"]
_SPANS = {"hour": 3600, "minute": 60, "second": 1}


def shape_for(kind: str) -> FieldGroup:
    if kind not in catalog.KIND_NAMES:
        raise invalid("There is no form for this kind of job. The first page lists them all.")
    return shape_of(catalog.get(kind).scenario)


class ScenarioForm:
    def __init__(self, kind: str, form: Form, memory_mb: int) -> None:
        self.kind, self.form, self._memory_mb = kind, form, memory_mb
        self.origin = ""
        """Says where the values come from."""

    @classmethod
    def holding(cls, document: dict[str, Any], memory_mb: int) -> "ScenarioForm":
        return cls(document["kind"], Form.filled(shape_for(document["kind"]), document), memory_mb)

    @classmethod
    def of_example(cls, kind: str, example: str, memory_mb: int) -> "ScenarioForm":
        """Empty for a name that is no example's."""
        shape_for(kind)
        examples = words_for(kind).examples
        found = examples.get(example or next(iter(examples), ""))
        page = cls.holding(found.scenario if found else {"kind": kind}, memory_mb)
        if found:
            page.origin = f"Example: {found.summary}. Run it as it is, or type over it."
        return page

    @classmethod
    def of_file(cls, document: Any, memory_mb: int) -> "ScenarioForm":
        """A scenario with faults opens too, if the form has a place for its values."""
        try:
            return cls.holding(as_document(catalog.parse(document)), memory_mb)
        except InvalidInput as failure:
            try:
                page = cls.holding(document, memory_mb)
            except (AttributeError, LookupError, StopIteration, TypeError, ValueError):
                raise failure from None
            # A list that is too long to show cannot be mended here.
            if any(node.text and node.name.endswith(".kept") for node in page.form.draft.walk()):
                raise
            page.form.show(failure.errors)
            return page

    @property
    def document(self) -> dict[str, Any]:
        return {"kind": self.kind, **self.form.document}

    def change(self, verb: str, name: str) -> None:
        """As `Form.change`. A study points at rows by number, so its factors follow their rows."""
        form, before = self.form, self.form.reading.inputs
        pointing = [
            draft
            for shape, draft in form.shape.walk(form.draft)
            if isinstance(shape, OneValue) and shape.offers == "inputs"
        ]
        form.change(verb, name)
        places = {draft: at for at, (draft, _) in form.reading.inputs.items()}
        for box in pointing:
            known = at = f"/base{box.text}"
            while known not in before:
                known = known.rpartition("/")[0]
            now = places.get(before[known][0])
            box.text = "" if now is None else (now + at.removeprefix(known)).removeprefix("/base")
        form.read()

    @property
    def larger_kind(self) -> str:
        """The kind that takes this job as one of its rows, if the job is too large as it is."""
        is_too_large = self._estimate and not self._estimate.accepted
        return words_for(self.kind).when_too_large.get("kind", "") if is_too_large else ""

    def as_larger_kind(self) -> "ScenarioForm":
        kind, rows = (words_for(self.kind).when_too_large[key] for key in ("kind", "rows"))
        outer = shape_for(kind).fields
        inner = outer[rows].shape.row.fields  # type: ignore[attr-defined]
        given = self.form.document
        # Rules and forecasts differ between the kinds.
        shared = {n: v for n, v in given.items() if n in outer and not outer[n].shape.is_wide}
        row = {n: v for n, v in given.items() if n in inner and n not in outer}
        document = {"kind": kind, **shared, rows: [{"name": "all", **row}]}
        page = ScenarioForm.holding(document, self._memory_mb)
        left = [quoted(self.form.shape.fields[n].label) for n in given if n not in shared | row]
        page.origin = "Your inputs are filled in" + (f", except {listed(left)}." if left else ".")
        return page

    @property
    def measures(self) -> Measures:
        return Measures.of(self.document.get("base", {}), self.document)

    @property
    def offers(self) -> dict[str, Any]:
        offers: dict[str, Any] = {"time_units": _TIME_UNITS}
        offers["names"] = list(dict.fromkeys(_names_within(self.document)))[:300]
        if base := self.document.get("base"):
            offers["inputs"] = offered_inputs(shape_for(base["kind"]), base)
            offers["outputs"] = _figures_of(base["kind"])
        return offers

    def scenario(self) -> Scenario | None:
        """One that may be queued. Otherwise the form shows why not."""

        def accept(_: Any) -> Scenario:
            scenario = catalog.parse(self.document)
            catalog.require_within_limits(scenario, self._memory_mb)
            return scenario

        return self.form.accepted(accept)

    @cached_property
    def _estimate(self) -> catalog.Estimate | None:
        return self.form.accepted(
            lambda _: catalog.estimate(catalog.parse(self.document), self._memory_mb), show=False
        )

    @property
    def estimate(self) -> str:
        return _in_words(self._estimate)


def _in_words(estimate: catalog.Estimate | None) -> str:
    if estimate is None:
        return "No estimate yet: something is missing or wrong. “Check” shows what."
    if not estimate.accepted:
        return "Too large to run. “Check” shows how to make it smaller."
    size = f"{counted(estimate.states, 'combination')} of wear, " if estimate.states else ""
    seconds = estimate.seconds or 0
    span = next((name for name, length in _SPANS.items() if seconds >= 1.5 * length), None)
    time = f"about {roughly(round(seconds / _SPANS[span]))} {span}s" if span else "about a second"
    return f"Estimated time: {time}. Size: {size}{estimate.memory_mb:,} MB of memory."


def as_document(scenario: Scenario) -> dict[str, Any]:
    return scenario.model_dump(mode="json", by_alias=True, exclude_none=True)


def as_file(document: dict[str, Any]) -> str:
    return json.dumps(document, indent=2) + "\n"


def costs_in(scenario: Scenario) -> dict[str, list[str]]:
    """By label, the pointers to each cost that a study could vary."""
    if catalog.get(scenario.kind).headline is None:
        return {}
    return costs_of(shape_for(scenario.kind), as_document(scenario))


def off_by_half(scenario: Scenario, cost: str) -> dict[str, Any]:
    """The study of one of `costs_in`."""
    if not (paths := costs_in(scenario).get(cost)):
        raise invalid("This job has no such cost. Choose one on its page.")
    name = f"{scenario.name or words_for(scenario.kind).title}: what if “{cost}” is off by half?"
    return {
        "kind": next(name for name, kind in catalog.kinds().items() if kind.open_cases),
        "name": name[-1000:],
        "base": as_document(scenario),
        "factors": [{"name": cost, "paths": paths, "multipliers": OFF_BY_HALF}],
    }


def _names_within(value: Any) -> Iterator[str]:
    """Those of components, systems and classes."""
    for key, item in value.items() if isinstance(value, dict) else ():
        rows = item[:300] if isinstance(item, list) and key != "factors" else []
        yield from (row["name"] for row in rows if isinstance(row, dict) and "name" in row)
        for inner in rows or [item]:
            yield from _names_within(inner)


def _figures_of(kind: str) -> dict[str, str]:
    fields = catalog.get(kind).result.model_fields
    figures = (name for name, each in fields.items() if each.annotation in (float, float | None))
    return {f"/{name}": wording.about((), name)["label"] for name in figures}
