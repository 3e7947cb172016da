"""Each class's model from the group of its name in a fit, in the plan's unit of time."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, get_args

import numpy as np
from pydantic import TypeAdapter, ValidationError

from app.registers.rows import Register, by_class, class_key
from app.registers.time_units import calendar_unit, conversion
from app.tables.questions import Blank, Choice, ask, choice
from app.uploads.options import CalendarUnit
from engine.core.errors import invalid
from engine.core.validation import likely_meant, listed, quoted, suggest
from engine.jobs.fitting.result import (
    DegradationFindings,
    DegradationFitResult,
    LifetimeFindings,
    LifetimeFitResult,
)
from engine.models.distributions import Distribution
from engine.models.distributions.base import LOG_SCALE

FitOfRecords = LifetimeFitResult | DegradationFitResult
_Findings = LifetimeFindings | DegradationFindings
_POOLED = "all"
# The kinds of fitted wear that a plan can follow: the field that holds a time, and its power.
_TIMED = {"grades": ("mean_times", 1), "gamma_process": ("shape_rate", -1), "poisson": ("rate", -1)}
# These concern the fit's own table of results, and not the model that is taken from it.
_NOT_PASSED_ON = {"family_left_out", "groups_differ", "group_not_fitted", "no_time_observed"}


class FittedModel(NamedTuple):
    degradation: dict[str, Any]
    oldest_age: float = math.inf
    """The longest life behind it."""


class _Source(NamedTuple):
    fit: FitOfRecords
    findings: _Findings


def as_fit(document: Any) -> FitOfRecords | None:
    """The fit in the decoded JSON of a result, or of a whole job."""
    result = document.get("result", document) if isinstance(document, dict) else None
    try:
        # A later release may have added fields.
        return TypeAdapter(FitOfRecords).validate_python(result, extra="ignore")
    except ValidationError:
        return None


def groups_of(fits: Sequence[FitOfRecords]) -> dict[str, list[tuple[str, _Source]]]:
    """By the key of a class, the groups that it may stand for, with their names."""
    groups: dict[str, list[tuple[str, _Source]]] = {}
    for fit in fits:
        for group in fit.groups:
            if group.mode is None:
                groups.setdefault(class_key(group.name), []).append(
                    (group.name, _Source(fit, group))
                )
    return groups


class ClassFits:
    """The fits that were given, matched with a register's classes."""

    def __init__(self, register: Register, fits: Sequence[FitOfRecords]) -> None:
        self.register, self.fits, self.groups = register, fits, groups_of(fits)
        self.names = list(dict.fromkeys(n for found in self.groups.values() for n, _ in found))
        given = register.options.fit_group or ""
        self.assigned = by_class("fit_group", given, register.classes) if "=" in given else {}
        self.fallback = "" if "=" in given else given
        self._used: dict[str, _Source] = {}

    def model(self, name: str) -> FittedModel | None:
        """That of a class, if a fit has one for it."""
        source = self._source(name)
        usable = source and _best(source.findings)
        if not (source and usable):
            return None
        self._used[name] = source
        factor = conversion(self.register, self._unit(source.fit), "The fit")
        if isinstance(usable, Distribution):
            oldest = getattr(source.findings, "oldest_age", None) or math.inf
            life = {"type": "lifetime", "distribution": _stretched(usable, factor)}
            return FittedModel(life, oldest * factor)
        wear, (field, power) = usable.model_dump(), _TIMED[usable.type]
        return FittedModel(wear | {field: (np.array(wear[field]) * factor**power).tolist()})

    def _source(self, name: str) -> _Source | None:
        if assigned := self.assigned.get(class_key(name)):
            return self._group(assigned)
        own = self._group(name) if class_key(name) in self.groups else None
        if self.fallback and not (own and _best(own.findings)):
            return self._group(self.fallback)
        alone = len(self.register.classes_of(self.register.kept)) == 1
        return own or (self._group(_POOLED) if alone and self.fits and not self.groups else None)

    def _group(self, name: str) -> _Source:
        found = self.groups.get(class_key(name), [])
        found = [each for each in found if each[0] == name] or found
        if not found and name == _POOLED:
            whole = [fit for fit in self.fits if not fit.groups] or self.fits
            found = [(name, _Source(fit, fit)) for fit in whole]
        if not found:
            remedy = suggest(name, [*self.names, _POOLED])
            raise invalid(f"fit_group= names {quoted(name)}, which is no group of a fit: {remedy}")
        if len(found) > 1:
            raise invalid(
                f"{quoted(name)} stands for {len(found)} groups or fits. Give each class one fit, "
                "or spell its group exactly in fit_group=CLASS=GROUP."
            )
        return found[0][1]

    def _unit(self, fit: FitOfRecords) -> str:
        known = calendar_unit(fit.time_unit or "") if (fit.time_unit or "").isalpha() else None
        if unit := known or self.register.options.fit_time_unit:
            return unit
        column = fit.source and fit.source.columns.get("time")
        seen = f" Its ages came from the column {quoted(column)}." if column else ""
        if fit.time_unit:
            seen = f" It counts in {quoted(fit.time_unit)}, and a plan runs by the calendar."
        units = sorted(get_args(CalendarUnit), key=lambda unit: unit != calendar_unit(column or ""))
        raise ask(
            f"The fit's unit of time is not known.{seen}",
            *(choice(f"it is in {unit}", fit_time_unit=unit) for unit in units),
        )

    def choices(self, lacking: list[str]) -> list[Choice]:
        """The ways to give these classes a group."""
        earlier = f"{self.register.options.fit_group}," if self.assigned else ""
        guesses = {name: likely_meant(name, self.names)[:1] for name in lacking[:12]}
        guesses = {n: g for n, g in guesses.items() if g and class_key(n) not in self.groups}
        choices = []
        if pairs := ",".join(f"{name}={group}" for name, (group,) in guesses.items()):
            choices.append(choice("the names are only spelt otherwise", fit_group=earlier + pairs))
        if self.names:
            other = Blank("CLASS=GROUP")
            choices.append(choice(f"one of {listed(self.names)} will do", fit_group=other))
        pooled = ",".join(f"{name}={_POOLED}" for name in lacking) if earlier else _POOLED
        return [*choices, choice("the fit of all records will do", fit_group=earlier + pooled)]

    def account(self) -> None:
        """Say what was taken, pass on its warnings, and refuse what had no use."""
        table, options = self.register.table, self.register.options
        for given, fit in zip(options.fit or (), self.fits, strict=False):
            if not any(source.fit is fit for source in self._used.values()):
                raise invalid(f"fit={quoted(given)} gives no class its model. Leave it out.")
        known = [calendar_unit(fit.time_unit or "") for fit in self.fits]
        if options.fit_time_unit and all(known) and set(known) != {options.fit_time_unit}:
            raise invalid("fit_time_unit= has no use, as no fit lacks its unit. Leave it out.")
        warned: dict[str, tuple[str, list[str]]] = {}
        for name, (fit, findings) in self._used.items():
            of_file = fit.source.warnings if fit.source else []
            cautions = [w for w in of_file if w.code in ("failures_only", "all_taken_as_failures")]
            own = [w for w in findings.warnings if w not in of_file]
            for warning in (w for w in own + cautions if w.code not in _NOT_PASSED_ON):
                warned.setdefault(warning.code, (warning.message, []))[1].append(name)
            if isinstance(findings, DegradationFindings):
                best, taken = findings.fits[0].degradation, _best(findings)
                if best is not taken:
                    message = f"A plan cannot follow the best, {best.type}, and took {taken.type}."
                    warned.setdefault("second_best_fit", (message, []))[1].append(name)
        for code, (message, names) in warned.items():
            more = f" Likewise for {listed(names[1:])}." * (len(names) > 1)
            table.warn(code, f"Of the fit for {quoted(names[0])}: {message[:1200]}{more}")
        for name, (_, findings) in list(self._used.items())[:12]:
            origin = getattr(findings, "name", None)
            origin = f"the group {quoted(origin)}" if origin else "all the fit's records"
            table.note(f"Class {quoted(name)} has the {_best(findings).type} model of {origin}.")


def _best(findings: _Findings) -> Any:
    """The best of its models that a plan can follow, or None."""
    if isinstance(findings, LifetimeFindings):
        return findings.fits[0].distribution if findings.fits else None
    return next((f.degradation for f in findings.fits if f.degradation.type in _TIMED), None)


def _stretched(life: Distribution, factor: float) -> dict[str, Any]:
    """The distribution of so many times the life."""
    fields = life.model_dump()
    if "mean" in fields:
        return fields | {"mean": fields["mean"] * factor}
    for name, (measure, from_logarithm) in life.fitted_fields.items():
        if measure == LOG_SCALE:
            is_logarithm = from_logarithm(0) == 0
            fields[name] = (
                fields[name] + math.log(factor) if is_logarithm else fields[name] * factor
            )
    return fields
