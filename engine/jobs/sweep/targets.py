"""Finds the inputs that a factor's path names, and changes them in a case."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from pydantic import BaseModel

from engine.core.errors import invalid, pointer
from engine.jobs.sweep import pointers
from engine.jobs.sweep.pointers import WILDCARD, BadPointer, Steps


class Target(NamedTuple):
    """One input that a path names."""

    steps: Steps
    """Holds a wildcard only inside an object that differs from case to case."""
    types: list[Any]
    value: Any
    """Its value where a case does not spell it out."""
    in_base: bool
    """False inside an object that differs from case to case, where only the types are known."""
    by_wildcard: bool


def as_written(node: Any) -> Any:
    """A scenario as JSON with its defaults left out, so that each case derives its own.

    It is the same whether or not the scenario was stored with its defaults filled in.
    """
    if isinstance(node, BaseModel):
        return {
            field.alias or name: as_written(getattr(node, name))
            for name, field in type(node).model_fields.items()
            if pointers.is_tag(field.annotation)
            or field.is_required()
            or getattr(node, name) != field.get_default(call_default_factory=True)
        }
    if isinstance(node, dict):
        return {key: as_written(value) for key, value in node.items()}
    if isinstance(node, list | tuple):
        return [as_written(value) for value in node]
    return node.isoformat() if isinstance(node, date) else node


class PathSearch:
    """The targets of one path in the base. `varied` holds the paths of objects that factors swap.

    A wildcard passes over the entries that lack the rest of the path; `misses` says why each did.
    """

    def __init__(self, base: BaseModel, steps: Steps, varied: Sequence[Steps]) -> None:
        self._steps = steps
        self._varied = varied
        self.misses: list[BadPointer] = []
        self.targets = list(self._walk(base, [type(base)], ()))
        if not self.targets:
            raise self.misses[0]

    def _walk(self, node: Any, types: list[Any], where: Steps) -> Iterator[Target]:
        rest = self._steps[len(where) :]
        varies = any(len(p) == len(where) and pointers.overlap(p, where) for p in self._varied)
        if not rest:
            yield Target(where, types, node, not varies, WILDCARD in self._steps)
            return
        try:
            if varies or not isinstance(node, BaseModel | dict | list | tuple):
                yield self._by_type(types, where, varies)
                return
            if isinstance(node, BaseModel):
                types = [type(node)]
            steps = _matching(node, rest[0], where)
            inner = [pointers.types_at(types, step, where) for step in steps]
        except BadPointer as miss:
            self.misses.append(miss)
            return
        for step, step_types in zip(steps, inner, strict=True):
            yield from self._walk(pointers.follow(node, (step,)), step_types, (*where, step))

    def _by_type(self, types: list[Any], where: Steps, varies: bool) -> Target:
        """Inside an object that varies, or that the base leaves out and the case will make."""
        steps = (*where, *self._steps[len(where) :])
        by_wildcard, is_object = WILDCARD in self._steps, any(map(pointers.is_model, types))
        default = None
        for depth, step in enumerate(steps[len(where) :], len(where)):
            default = _default(types, step)
            types = pointers.types_at(types, step, steps[:depth])
        if not varies and (WILDCARD in steps or (by_wildcard and is_object)):
            raise BadPointer(f"the base has no {pointer(*where)}: add it there first")
        return Target(steps, types, default, not varies, by_wildcard)


def _default(types: list[Any], name: str) -> Any:
    for hint in types:
        if pointers.is_model(hint) and name in hint.model_fields:
            field = hint.model_fields[name]
            return None if field.is_required() else field.get_default(call_default_factory=True)
    return None


def _matching(node: Any, step: str, where: Steps) -> list[str]:
    if isinstance(node, list | tuple):
        if not node or (pointers.is_index(step) and int(step) >= len(node)):
            raise pointers.past_the_end(where, len(node))
        return [str(i) for i in range(len(node))] if step == WILDCARD else [step]
    if isinstance(node, dict):
        if step == WILDCARD and not node:
            raise pointers.past_the_end(where, 0)
        return list(node) if step == WILDCARD else [step]
    fields = {field.alias or name: field for name, field in type(node).model_fields.items()}
    if step == WILDCARD:
        return [name for name, field in fields.items() if not pointers.is_tag(field.annotation)]
    if step not in fields:
        raise pointers.unknown_field(step, where, list(fields))
    return [step]


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def assign(document: dict[str, Any], target: Target, value: Any) -> None:
    for parent, key in _slots(document, target.steps, (), make=True):
        parent[key] = as_written(value)


def multiply(document: dict[str, Any], target: Target, multiplier: float) -> None:
    for parent, key in _slots(document, target.steps, (), make=not target.by_wildcard):
        value = parent[key] if isinstance(parent, list) else parent.get(key, target.value)
        if is_number(value):
            # In decimal, as a person would: 1.1 × 100 levels is the whole number 110.
            parent[key] = float(Decimal(repr(value)) * Decimal(repr(multiplier)))
        elif not target.by_wildcard and value != "never":
            raise invalid("is not a number in this case, so it cannot be multiplied", *target.steps)


def _slots(node: Any, steps: Steps, where: Steps, make: bool) -> Iterator[tuple[Any, Any]]:
    """Each container and key that a path names. `make` adds the objects left out on the way."""
    step, rest = steps[0], steps[1:]
    keys: Sequence[Any]
    if isinstance(node, dict):
        keys = list(node) if step == WILDCARD else [step]
    elif isinstance(node, list) and step == WILDCARD:
        keys = range(len(node))
    elif isinstance(node, list) and pointers.is_index(step) and int(step) < len(node):
        keys = [int(step)]
    elif not make:
        return
    else:
        raise invalid("does not exist in this case, so it cannot be changed", *where, step)
    for key in keys:
        if not rest:
            yield node, key
            continue
        if isinstance(node, dict) and node.get(key) is None:
            if WILDCARD in rest or not make:
                continue
            node[key] = {}
        yield from _slots(node[key], rest, (*where, str(key)), make)
