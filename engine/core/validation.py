"""Turns Pydantic's findings into faults with a JSON pointer and a remedy. No input is echoed."""

import gc
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails
from typing_extensions import is_typeddict

from engine.core.errors import FieldError, InvalidInput, pointer

M = TypeVar("M", bound=BaseModel)

_MOST_ERRORS = 50
_MESSAGES = {
    "missing": "is required: add it",
    "finite_number": "must be a finite number",
    "float_type": "must be a number, without quotes",
    "int_type": "must be a whole number, without quotes",
    "bool_type": "must be true or false, without quotes",
    "string_type": "must be text, in quotes",
    "string_unicode": "holds a broken character (a lone surrogate): remove it",
    "list_type": "must be a list",
    "dict_type": "must be an object",
    "model_type": "must be an object",
    "model_attributes_type": "must be an object",
    "greater_than": "must be greater than {gt:.12g}",
    "greater_than_equal": "must be at least {ge:.12g}",
    "less_than": "must be less than {lt:.12g}",
    "less_than_equal": "must be at most {le:.12g}",
    "too_short": "has too few entries: give at least {min_length}",
    "too_long": "has too many entries: give at most {max_length:,}",
}


@contextmanager
def no_collection() -> Iterator[None]:
    """Input has no cycles, and looking for them as it grows would double the time to read it."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def validate(model: type[M], data: Any) -> M:
    """`data` as `model`, or `InvalidInput`."""
    try:
        with no_collection():
            return model.model_validate(data)
    except ValidationError as failure:
        found = failure.errors(include_url=False, include_input=False)
        # A misspelt field is also a missing one; the spelling is the more useful news.
        found.sort(key=lambda error: error["type"] != "extra_forbidden")
        faults = [fault for error in found[:_MOST_ERRORS] for fault in _explain(model, error)]
        raise InvalidInput(faults[:_MOST_ERRORS]) from None


def suggest(typed: str, choices: Iterable[str]) -> str:
    """The remedy for an unknown name: the one that it misspells, or else the list."""
    names = list(choices)
    if meant := likely_meant(typed, names):
        return f"did you mean {meant[0]!r}?"
    return "use one of " + ", ".join(map(repr, names[:30])) + (", …" if len(names) > 30 else "")


def likely_meant(typed: str, names: Iterable[str]) -> list[str]:
    """The names that `typed` is a likely misspelling of, the likeliest first.

    Case and separators do not count. Names are compared word by word, since a shared word makes
    'storage_cost' look like 'setup_cost', and a user who follows that hint gets a wrong answer.
    """
    given, slips = _words(typed), {}
    for name in names:
        right = _words(name)
        if given and "".join(given) == "".join(right):
            slips[name] = 0
        elif given and len(given) == len(right):
            short = len("".join(right)) < 6
            pairs = [(a, b) for a, b in zip(given, right, strict=True) if a != b]
            if len(pairs) <= 2 and all(_is_slip(a, b, short) for a, b in pairs):
                slips[name] = len(pairs)
    return sorted(slips, key=slips.__getitem__)


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name[:200]).casefold())


def _is_slip(typed: str, word: str, in_short_name: bool) -> bool:
    shorter, longer = sorted((typed, word), key=len)
    # 'Pump 12' is not 'Pump 21', nor 'Pump A' 'Pump B'.
    if len(shorter) < 3 or word.isdigit():
        return False
    if longer in (shorter + "s", shorter + "es", shorter[:-1] + "ies"):
        return True
    # Another first letter makes another word: 'date' and 'rate', 'scheduled' and 'unscheduled'.
    if typed[0] != word[0] and typed[:2] != word[1::-1]:
        return False
    # In a short name so does any new letter: 'share' and 'shape', 'speed' and 'seed'.
    if in_short_name and not set(typed) <= set(word):
        return False
    return _within_edits(typed, word, 1 if len(shorter) < 9 else 2)


def _within_edits(a: str, b: str, edits: int) -> bool:
    """Whether so many letters added, dropped, changed or swapped turn `a` into `b`."""
    while a and a[0] == b[:1]:
        a, b = a[1:], b[1:]
    if a == b or edits == 0:
        return a == b
    edited = (a[1:], b), (a, b[1:]), (a[1:], b[1:]), (a[1::-1] + a[2:], b)
    return any(_within_edits(*pair, edits - 1) for pair in edited)


def printable(text: str) -> str:
    """User text that is safe to encode and short enough to quote."""
    return text[:200].encode("utf-8", "replace").decode()


def quoted(text: str) -> str:
    """User text in quotation marks, short and with its control characters escaped."""
    return repr(text if len(text) <= 40 else text[:39] + "…")


def listed(texts: list[str]) -> str:
    return ", ".join(map(quoted, texts[:12])) + (", …" if len(texts) > 12 else "")


def in_words(number: int) -> str:
    """A count for a message, however large."""
    return f"{number:,}" if number < 10**15 else f"{Decimal(number):.1e}"


def _explain(model: type[BaseModel], error: ErrorDetails) -> list[FieldError]:
    path, siblings = _locate(model, error["loc"])
    at, kind, context = pointer(*path), error["type"], error.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, InvalidInput):
        return [FieldError(at + fault.pointer, fault.detail) for fault in cause.errors]
    if kind == "extra_forbidden":
        return [FieldError(at, f"is not a known field: {suggest(str(path[-1]), siblings)}")]
    if kind in ("union_tag_invalid", "union_tag_not_found"):
        at += pointer(context["discriminator"].strip("'"))
        if kind == "union_tag_not_found":
            return [FieldError(at, _MESSAGES["missing"])]
        tags = [tag.strip(" '") for tag in context["expected_tags"].split(",")]
        return [FieldError(at, f"is not one that fits here: {suggest(context['tag'], tags)}")]
    if cause is not None:
        return [FieldError(at, str(cause))]
    if kind in _MESSAGES:
        return [FieldError(at, _MESSAGES[kind].format(**context))]
    return [FieldError(at, error["msg"].replace("Input should", "must"))]


def _locate(node: Any, location: Sequence[str | int]) -> tuple[list[str | int], list[str]]:
    """Follow a Pydantic location through the types, dropping the steps that name a union's branch.

    Gives the path into the data, and the fields of the last object on it.
    """
    path: list[str | int] = []
    siblings: list[str] = []
    for step in location:
        branches = alternatives(node)
        if len(branches) > 1:
            node = next((branch for branch in branches if step in _tags(branch)), Any)
            continue
        if step == "[key]":
            break
        path.append(printable(step) if isinstance(step, str) else step)
        if fields := _fields(branches[0]):
            siblings, node = list(fields), fields.get(str(step), Any)
        else:
            node = (get_args(branches[0]) or (Any,))[-1]
    return path, siblings


def alternatives(node: Any) -> list[Any]:
    """The plain types that an annotation allows, None aside."""
    origin = get_origin(node)
    if origin is Annotated:
        return alternatives(get_args(node)[0])
    if origin in (Union, UnionType):
        return [leaf for arg in get_args(node) if arg is not NoneType for leaf in alternatives(arg)]
    return [node]


def _fields(node: Any) -> dict[str, Any]:
    if isinstance(node, type) and issubclass(node, BaseModel):
        return {field.alias or name: field.annotation for name, field in node.model_fields.items()}
    return get_type_hints(node) if is_typeddict(node) else {}


def _tags(node: Any) -> list[Any]:
    literals = (hint for hint in _fields(node).values() if get_origin(hint) is Literal)
    return [tag for hint in literals for tag in get_args(hint)]
