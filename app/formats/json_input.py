"""The one JSON reader, for request bodies and scenario files alike.

It takes the encodings that editors and shells write, and refuses what Python's parser would let
through in silence: repeated keys, numbers that are not finite, and lone surrogates.
"""

import json
import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

from engine.core.errors import FieldError, InvalidInput, Unreadable, invalid, pointer
from engine.core.validation import no_collection, printable

MAX_DEPTH = 32
# No scenario comes near these. Within the body limit, more would take a gigabyte to refuse.
MAX_LISTS = MAX_OBJECTS = 1_000_000
MAX_KEYS = 20_000

# A long text may hold more objects, since no row of a scenario is shorter than this.
_SHORTEST_ROW = 20
_MOST_FAULTS = 20
# Longer whole numbers are read as floats: no field takes one, and converting them is quadratic.
_LONGEST_INTEGER = 40
_NUMBER_SHAPES = bytes.maketrans(b"123456789E", b"000000000e")
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')
_SURROGATE_ESCAPE = re.compile(r"\\u[dD][89a-fA-F]")
_SURROGATE = re.compile("[\ud800-\udfff]")
_BROKEN_CHARACTER = "holds a broken character (a lone surrogate): remove it"
_BINARY_HINT = "With curl, send a UTF-16 file by --data-binary, since -d alters it."
_TABLE_HINT = "Give a table of records to `maintopt fit`, or to a route under /v1/fits."


class _WithRepeatedKeys(dict[str, Any]):
    repeated: list[str]


_CONTAINERS = frozenset((list, dict, _WithRepeatedKeys))


class _Hooks:
    """Notes while parsing whether anything is wrong, so that a sound document is never searched."""

    suspect = False

    def object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(pairs) > MAX_KEYS:
            raise invalid(f"An object has more than {MAX_KEYS:,} keys. Give rows as a list.")
        members = dict(pairs)
        if len(members) == len(pairs):
            return members
        self.suspect = True
        marked = _WithRepeatedKeys(members)
        marked.repeated = [key for key, n in Counter(key for key, _ in pairs).items() if n > 1]
        return marked

    def real(self, text: str) -> float:
        value = float(text)
        if not math.isfinite(value):
            self.suspect = True
        return value

    def integer(self, text: str) -> int | float:
        return int(text) if len(text) <= _LONGEST_INTEGER else self.real(text)


def read_json(data: bytes) -> Any:
    """The document in `data`. Raises `Unreadable`, or `InvalidInput` for a refused value."""
    text = _decode(data)
    if _opens_more_than(text, "[", MAX_LISTS):
        raise invalid(f"The JSON holds more than {MAX_LISTS:,} lists. Give each row as an object.")
    if _opens_more_than(text, "{", max(MAX_OBJECTS, len(text) // _SHORTEST_ROW)):
        detail = f"The JSON holds more than {MAX_OBJECTS:,} objects, too short to be rows."
        raise invalid(f"{detail} Give each row all of its fields in one object.")
    hooks = _Hooks()
    # Hooks on numbers make the parser several times slower, so they are used only where needed.
    watched = _may_hold_huge_number(text)
    try:
        with no_collection():
            document = json.loads(
                text,
                object_pairs_hook=hooks.object,
                parse_float=hooks.real if watched else None,
                parse_constant=hooks.real,
                parse_int=hooks.integer if watched else None,
            )
    except json.JSONDecodeError as failure:
        hint = "" if json.detect_encoding(data).startswith("utf-8") else f" {_BINARY_HINT}"
        raise Unreadable(_explain(failure) + hint) from None
    except RecursionError:
        raise _too_deep() from None
    _require_shallow(document)
    if hooks.suspect or _SURROGATE_ESCAPE.search(text):
        faults = list(islice(_faults(document, ()), _MOST_FAULTS))
        if faults:
            raise InvalidInput(faults)
    return document


def _opens_more_than(text: str, bracket: str, most: int) -> bool:
    return text.count(bracket) > most and _STRING.sub("", text).count(bracket) > most


def _decode(data: bytes) -> str:
    if data.startswith(b"PK\x03\x04"):
        raise Unreadable(f"This is a workbook or an archive, not JSON. {_TABLE_HINT}")
    encoding = json.detect_encoding(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as failure:
        if encoding.startswith("utf-8"):
            line = data.count(b"\n", 0, failure.start) + 1
            detail = f"The text is not UTF-8 at line {line}. Save it as UTF-8."
        else:
            detail = f"The text starts as UTF-16 and then breaks. {_BINARY_HINT}"
        raise Unreadable(detail) from None


def _may_hold_huge_number(text: str) -> bool:
    shapes = text.encode().translate(_NUMBER_SHAPES)
    return any(sign in shapes for sign in (b"0e000", b"0e+000", b"0" * _LONGEST_INTEGER))


def _explain(failure: json.JSONDecodeError) -> str:
    text = failure.doc.rstrip()
    if not text:
        return "The text is empty. Give a JSON object."
    if text.startswith("@") or re.fullmatch(r"[^{\n]{1,300}\.json", text):
        return "This is a file's name, not its content. With curl, use --data-binary @FILE."
    if failure.pos >= len(text) or failure.msg.startswith("Unterminated string"):
        return (
            "The JSON ends too soon. Check that it was sent whole, and that every bracket and "
            "quote is closed."
        )
    if re.match(r'\s*["\w]', text, re.ASCII):
        return f"This is not a JSON object, which starts with '{{'. {_TABLE_HINT}"
    cause = failure.msg.removesuffix(" at")
    return (
        f"This is not JSON at line {failure.lineno}, column {failure.colno}: "
        f"{cause[0].lower()}{cause[1:]}. JSON takes no comments, single quotes or trailing commas."
    )


def _too_deep() -> Unreadable:
    return Unreadable(f"The JSON is nested more than {MAX_DEPTH} deep. Check its brackets.")


def _require_shallow(document: Any) -> None:
    level: list[Any] = [[document]]
    for _ in range(MAX_DEPTH + 1):
        members = (node if type(node) is list else node.values() for node in level)
        level = [
            child
            for children in members
            if not _CONTAINERS.isdisjoint(map(type, children))
            for child in children
            if type(child) in _CONTAINERS
        ]
    if level:
        raise _too_deep()


def _faults(node: Any, path: tuple[str | int, ...]) -> Iterator[FieldError]:
    if not isinstance(node, (dict, list)):
        if not _is_sound(node):
            detail = _BROKEN_CHARACTER if isinstance(node, str) else "must be a finite number"
            yield _fault(path, detail)
        return
    for key in getattr(node, "repeated", ()):
        yield _fault((*path, key), f"the key {printable(key)!r} is repeated: give it once")
    for key, child in node.items() if isinstance(node, dict) else enumerate(node):
        if not _is_sound(key):
            yield _fault((*path, key), _BROKEN_CHARACTER)
        if isinstance(child, (dict, list)) or not _is_sound(child):
            yield from _faults(child, (*path, key))


def _is_sound(value: Any) -> bool:
    if type(value) is str:
        return value.isascii() or not _SURROGATE.search(value)
    return type(value) is not float or math.isfinite(value)


def _fault(path: tuple[str | int, ...], detail: str) -> FieldError:
    return FieldError(pointer(*(printable(str(step)) for step in path)), detail)
