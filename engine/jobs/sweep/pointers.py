"""JSON pointers, and what the models' types say lies at each step of one."""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from engine.core.errors import pointer
from engine.core.validation import alternatives, suggest

Steps = tuple[str, ...]
WILDCARD = "*"

_INDEX = re.compile(r"0|[1-9][0-9]{0,8}")


class BadPointer(ValueError):
    """A pointer leads nowhere. The message says where it went wrong."""


def split(text: str) -> Steps:
    if not text.startswith("/"):
        example = "/" + text.replace(".", "/").replace("[", "/").replace("]", "")
        raise BadPointer(f"must be a JSON pointer, which starts with a slash: {example!r}")
    return tuple(step.replace("~1", "/").replace("~0", "~") for step in text.split("/")[1:])


def is_index(step: str) -> bool:
    return _INDEX.fullmatch(step) is not None


def overlap(first: Steps, second: Steps) -> bool:
    """Whether one path may be the other, or lie inside it."""
    return all(a == b or WILDCARD in (a, b) for a, b in zip(first, second, strict=False))


def follow(node: Any, steps: Steps) -> Any:
    """The value at a path into models, lists and maps, or None where there is none."""
    for step in steps:
        if isinstance(node, BaseModel):
            name = attributes(type(node)).get(step)
            node = getattr(node, name) if name else None
        elif isinstance(node, list | tuple):
            node = node[int(step)] if is_index(step) and int(step) < len(node) else None
        else:
            node = node.get(step) if isinstance(node, dict) else None
    return node


@cache
def attributes(model: type[BaseModel]) -> dict[str, str]:
    """By each field's name in JSON, its name in Python. They differ for a keyword."""
    return {field.alias or name: name for name, field in model.model_fields.items()}


def is_model(hint: Any) -> bool:
    return isinstance(hint, type) and issubclass(hint, BaseModel)


def is_tag(annotation: Any) -> bool:
    """Whether a field tells the members of a union apart, as `type` and `policy` do."""
    return get_origin(annotation) is Literal


def field_names(types: Sequence[Any]) -> list[str]:
    names = (name for hint in types if is_model(hint) for name in attributes(hint))
    return list(dict.fromkeys(names))


def types_at(types: Sequence[Any], step: str, where: Steps) -> list[Any]:
    """The types one step inside a value of one of `types`, which lies at `where`."""
    found: list[Any] = []
    for hint in types:
        origin, arguments = get_origin(hint), get_args(hint)
        if hint is Any:
            found.append(Any)
        elif is_model(hint):
            for name, field in hint.model_fields.items():
                if step in (field.alias or name, WILDCARD):
                    found += alternatives(field.annotation)
        elif origin is dict:
            found += alternatives(arguments[1])
        elif origin is tuple and ... not in arguments and is_index(step):
            if int(step) >= len(arguments):
                raise past_the_end(where, len(arguments))
            found += alternatives(arguments[int(step)])
        elif origin in (list, tuple) and (step == WILDCARD or is_index(step)):
            found += alternatives(arguments[0])
    if found:
        return found
    if names := field_names(types):
        raise unknown_field(step, where, names)
    if any(get_origin(hint) in (list, tuple) for hint in types):
        raise BadPointer(f"{pointer(*where)} is a list: put a position, from 0, for {step!r}")
    raise BadPointer(f"{pointer(*where)} is a single value: end the path there")


def unknown_field(step: str, where: Steps, names: Sequence[str]) -> BadPointer:
    inside = f" in {pointer(*where)}" if where else ""
    return BadPointer(f"there is no {step!r}{inside}: {suggest(step, names)}")


def past_the_end(where: Steps, length: int) -> BadPointer:
    if length == 0:
        return BadPointer(f"{pointer(*where)} is empty: add the entry to the base first")
    return BadPointer(f"{pointer(*where)} ends at position {length - 1}: count from 0")
