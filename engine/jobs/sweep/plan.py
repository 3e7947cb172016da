"""Checks a study's paths and outputs against its base, and keeps what each path names."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, get_origin

from engine.core.errors import FieldError, InvalidInput, invalid, pointer
from engine.core.schema import Scenario
from engine.core.validation import suggest
from engine.jobs import catalog
from engine.jobs.sweep import pointers
from engine.jobs.sweep.factor import SweepFactor
from engine.jobs.sweep.pointers import WILDCARD, BadPointer, Steps
from engine.jobs.sweep.targets import PathSearch, Target, is_number

_MOST_TARGETS = 100_000
_TAGS = ("type", "policy", "rule")
# Parts of a result that have one entry for each of the scenario's, or exist only when asked for.
_ASKED_BY = {"components": "components", "comparisons": "compare", "simulation": "simulate"}


class Change(NamedTuple):
    """What one path of one factor changes."""

    factor: int
    path: int
    targets: list[Target]
    passed_over: int
    """Entries that a wildcard matched but that have no such field."""


def plan_changes(base: Scenario, factors: Sequence[SweepFactor]) -> list[Change]:
    """The changes in the order in which a case applies them, or `InvalidInput`."""
    changes: list[Change] = []
    faults: list[FieldError] = []
    varied = list(_retagged(factors))
    for i, factor in enumerate(factors):
        for j, path in enumerate(factor.paths):
            try:
                steps = pointers.split(path)
                if steps[0] == "compare":
                    _require_component(base, steps[3:], varied)
                change = _resolve(base, factor, i, j, PathSearch(base, steps, varied))
            except BadPointer as fault:
                faults.append(FieldError(pointer("factors", i, "paths", j), str(fault)))
                continue
            changes.append(change)
            if factor.multipliers is None:
                varied.append(steps)
                faults += _misplaced_boolean(factor, change)
            if sum(len(change.targets) for change in changes) > _MOST_TARGETS:
                detail = f"change more than {_MOST_TARGETS:,} inputs: use fewer paths"
                raise invalid(detail, "factors")
    if faults := faults or list(_clashes(factors, changes)):
        raise InvalidInput(faults)
    return changes


def _retagged(factors: Sequence[SweepFactor]) -> Iterator[Steps]:
    """Objects whose fields differ between cases, because a factor changes their kind."""
    for factor in factors:
        for path in factor.paths:
            if path.startswith("/") and path.rpartition("/")[2] in _TAGS and path.count("/") > 1:
                yield pointers.split(path)[:-1]


def _require_component(base: Scenario, steps: Steps, changed: Iterable[Steps]) -> None:
    """The maps in a rule's parameters have the components' names as their keys."""
    if not steps or steps[0] == WILDCARD or not hasattr(base, "components"):
        return
    names = [component.name for component in base.components]
    renamed = any(pointers.overlap(path, ("components", WILDCARD, "name")) for path in changed)
    if steps[0] not in names and not renamed:
        raise BadPointer(f"{steps[0]!r} names no component: {suggest(steps[0], names)}")


def _resolve(base: Scenario, factor: SweepFactor, i: int, j: int, search: PathSearch) -> Change:
    targets = search.targets
    if any(target.steps == ("kind",) for target in targets):
        raise BadPointer(f"every case is a {base.kind}: run one sweep for each kind of job")
    if factor.multipliers is not None:
        targets = [target for target in targets if _can_be_multiplied(target)]
        if not targets:
            first = search.targets[0]
            fault = "has no value in the base" if first.value is None else "is not a number"
            raise BadPointer(
                f"{pointer(*first.steps)} {fault}, so it cannot be multiplied: "
                "name a number, or give 'values'"
            )
    return Change(i, j, targets, len(search.misses) + len(search.targets) - len(targets))


def _can_be_multiplied(target: Target) -> bool:
    if target.in_base:
        return is_number(target.value)
    return any(hint in (int, float) for hint in target.types)


def _misplaced_boolean(factor: SweepFactor, change: Change) -> list[FieldError]:
    if any(bool in target.types for target in change.targets):
        return []
    for k, level in enumerate(factor.levels):
        if isinstance(level[change.path] if factor.rows else level, bool):
            where = ("rows", k, change.path) if factor.rows else ("values", k)
            detail = f"{factor.paths[change.path]} is not true or false: give a value that fits it"
            return [FieldError(pointer("factors", change.factor, *where), detail)]
    return []


def _clashes(factors: Sequence[SweepFactor], changes: Sequence[Change]) -> Iterator[FieldError]:
    """Paths that would silently count twice, or not at all."""
    assigned_later: dict[Steps, int] = {}
    multiplied: set[tuple[int, Steps]] = set()
    for change in reversed(changes):
        at = pointer("factors", change.factor, "paths", change.path)
        paths = [target.steps for target in change.targets]
        undone_by = [_assigner(steps, assigned_later) for steps in paths]
        if None not in undone_by:
            name = factors[undone_by[0] or 0].name
            yield FieldError(
                at,
                f"would have no effect, since a later path, of the factor {name!r}, overwrites it: "
                "remove one of the two, or list this one last",
            )
        if factors[change.factor].multipliers is None:
            assigned_later.update(dict.fromkeys(paths, change.factor))
            continue
        own = {(change.factor, steps) for steps in paths}
        if own & multiplied:
            yield FieldError(at, "names an input that this factor multiplies twice: name it once")
        multiplied |= own


def _assigner(steps: Steps, assigned: dict[Steps, int]) -> int | None:
    prefixes = (steps[:length] for length in range(1, len(steps) + 1))
    return next((assigned[prefix] for prefix in prefixes if prefix in assigned), None)


def check_outputs(base: Scenario, changes: Sequence[Change], outputs: Sequence[str]) -> None:
    changed = {target.steps for change in changes for target in change.targets}
    faults = []
    for index, output in enumerate(outputs):
        try:
            if output in outputs[:index]:
                raise BadPointer("is listed twice: remove one")
            steps = pointers.split(output)
            _require_single_value(catalog.get(base.kind).result, steps)
            _require_asked_for(base, steps, changed)
            if steps[0] == "comparisons" and steps[2] == "parameters" and hasattr(base, "compare"):
                _require_parameter(base, steps, changed)
        except BadPointer as fault:
            faults.append(FieldError(pointer("outputs", index), str(fault)))
    if faults:
        raise InvalidInput(faults)


def _require_single_value(model: type, steps: Steps, start: int = 0) -> None:
    if WILDCARD in steps:
        raise BadPointer("an output is one column: list each entry by its position, without '*'")
    types: list[Any] = [model]
    for depth, step in enumerate(steps[start:], start):
        types = pointers.types_at(types, step, steps[:depth])
    if all(pointers.is_model(hint) or get_origin(hint) in (list, tuple, dict) for hint in types):
        is_map = get_origin(types[0]) is dict
        inner = next(iter(pointers.field_names(types)), "NAME" if is_map else "0")
        raise BadPointer(f"holds several values: name one, such as {pointer(*steps, inner)}")


def _require_asked_for(base: Scenario, steps: Steps, changed: set[Steps]) -> None:
    source = _ASKED_BY.get(steps[0])
    if source is None or not hasattr(base, source) or (source,) in changed:
        return
    asked = getattr(base, source)
    if not asked:
        if not any(path[0] == source for path in changed):
            raise BadPointer(f"no case will have it: add {source!r} to the base")
    elif isinstance(asked, list | tuple) and int(steps[1]) >= len(asked):
        raise pointers.past_the_end(steps[:1], len(asked))


def _require_parameter(base: Scenario, steps: Steps, changed: set[Steps]) -> None:
    """A comparison's `parameters` are untyped, but they are those of the rule asked for."""
    rule = ("compare", steps[1])
    if any(pointers.overlap(path, (*rule, "rule")) for path in changed):
        return
    asked = pointers.follow(base, rule)
    names = [name for name in type(asked).model_fields if name != "rule"]
    if not names:
        raise BadPointer(f"the rule {asked.rule!r} has no parameters: name its cost_rate")
    if steps[3] not in names:
        raise pointers.unknown_field(steps[3], steps[:3], names)
    _require_single_value(type(asked), steps, start=3)
    _require_component(base, steps[4:], changed)
