"""A factor of a study: which inputs move, and over what levels."""

from collections.abc import Collection
from contextlib import suppress
from typing import Annotated, Any, Self

from pydantic import Field, Strict, model_validator

from engine.core.errors import invalid
from engine.core.schema import Model, Name, Number

MAX_CASES = 10_000
_DEEPEST_VALUE, _LARGEST = 8, 1e308

Pointer = Annotated[str, Strict(), Field(min_length=1, max_length=500)]
_Levels = Field(min_length=1, max_length=MAX_CASES)


class SweepFactor(Model):
    """Inputs that move together. Give one of `values`, `multipliers` and `rows`."""

    name: Name
    """Its name in cases, effects and the report."""
    paths: Annotated[list[Pointer], Field(min_length=1, max_length=100)]
    """JSON pointers into the base. `*` stands for every entry that has the rest of the path."""
    values: Annotated[list[Any], _Levels] | None = None
    """At each level, every path takes this value, in that field's unit."""
    multipliers: Annotated[list[Number], _Levels] | None = None
    """At each level, the number at every path is multiplied by this. No unit."""
    rows: Annotated[list[list[Any]], _Levels] | None = None
    """At each level, one value for each path, in the order of `paths`."""

    @property
    def levels(self) -> list[Any]:
        return self.values or self.multipliers or self.rows or []

    @model_validator(mode="after")
    def _has_one_list_of_levels(self) -> Self:
        given = [name for name in ("values", "multipliers", "rows") if getattr(self, name)]
        if not given:
            raise invalid("has no levels: give one of 'values', 'multipliers' and 'rows'")
        if len(given) > 1:
            raise invalid(f"cannot go with {given[0]!r}: keep one of the two", given[1])
        for index, row in enumerate(self.rows or []):
            if len(row) != len(self.paths):
                detail = f"has {len(row)} values: give {len(self.paths)}, one for each path"
                raise invalid(detail, "rows", index)
        _require_json(self.levels, given[0])
        return self


def _are_sound_numbers(items: Collection[Any]) -> bool:
    with suppress(OverflowError):
        return set(map(type, items)) <= {int, float} and sum(map(abs, items)) < _LARGEST
    return False


def _require_json(value: Any, *path: str | int) -> None:
    """Levels are stored and echoed whether or not their case is valid, so they must encode."""
    if len(path) > _DEEPEST_VALUE:
        raise invalid("is nested more deeply than any field of a scenario", *path)
    if isinstance(value, dict):
        if not all(issubclass(kind, str) for kind in set(map(type, value))):
            raise invalid("must have text as its keys", *path)
        _require_json("".join(value), *path)
    if isinstance(value, list | dict):
        items = value.values() if isinstance(value, dict) else value
        # There may be millions of numbers, so sound ones cost no call.
        if not (len(path) < _DEEPEST_VALUE and _are_sound_numbers(items)):
            for step, item in value.items() if isinstance(value, dict) else enumerate(value):
                _require_json(item, *path, step)
    elif isinstance(value, str):
        if value.encode(errors="ignore").decode() != value:
            raise invalid("holds a broken character (a lone surrogate): remove it", *path)
    elif isinstance(value, int | float):
        if not abs(value) < _LARGEST:
            raise invalid("must be a finite number", *path)
    elif value is not None:
        raise invalid("must be a number, text, a list, an object, true, false or null", *path)
