"""The figures in a scenario that a study can vary, under the labels of its form."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from app.web.forms.shapes import (
    Branching,
    FieldGroup,
    FormField,
    InputShape,
    NamedRows,
    OneOption,
    OneValue,
    RowList,
    Spot,
    ValueList,
)

_MOST_NAMED_ROWS = 30


class VariedInput(NamedTuple):
    spot: Spot
    every: Spot
    """The same input in all rows."""
    field: FormField
    value: Any
    is_listed: bool
    """False far down a long list."""


def inputs_of(
    shape: InputShape, value: Any, spot: Spot, every: Spot, is_listed: bool = True
) -> Iterator[VariedInput]:
    if isinstance(shape, Branching) and isinstance(value, dict):
        yield from inputs_of(shape.branches[shape.branch_of(value)], value, spot, every, is_listed)
    elif isinstance(shape, FieldGroup) and isinstance(value, dict):
        for name, field in shape.fields.items():
            here, everywhere = spot.within(name, field.label), every.within(name, field.label)
            inner = field.shape
            if isinstance(inner, OneOption) or (
                isinstance(inner, OneValue | ValueList) and inner.typing.numbers
            ):
                yield VariedInput(here, everywhere, field, value.get(name), is_listed)
            else:
                yield from inputs_of(inner, value.get(name), here, everywhere, is_listed)
    elif isinstance(shape, RowList) and not isinstance(shape, NamedRows) and value:
        everywhere = Spot(f"{every.pointer}/*", (*every.trail[:-1], f"Every {shape.noun}"))
        for index, row in _telling_rows(shape, value):
            name = row.get("name", "") if isinstance(row, dict) else ""
            title = shape.titled(str(name or ""), index + 1)
            here = Spot(f"{spot.pointer}/{index}", (*spot.trail[:-1], title))
            is_named = is_listed and len(value) <= _MOST_NAMED_ROWS
            yield from inputs_of(shape.row, row, here, everywhere, is_named)


def _telling_rows(shape: RowList, rows: list[Any]) -> Iterator[tuple[int, Any]]:
    """Of a long table, one row for each set of cells that are filled."""
    if not shape.columns or len(rows) <= _MOST_NAMED_ROWS:
        return enumerate(rows)
    kinds = {frozenset(filter(row.get, row)): (at, row) for at, row in enumerate(rows) if row}
    return iter(kinds.values())


def offered_inputs(shape: InputShape, scenario: Any) -> dict[str, str]:
    """By pointer, the label of each input, and of each in all rows at once."""
    found = list(inputs_of(shape, scenario, Spot(), Spot()))
    offered = {each.spot.pointer: str(each.spot) for each in found if each.is_listed}
    return offered | {each.every.pointer: str(each.every) for each in found}


def costs_of(shape: InputShape, scenario: Any) -> dict[str, list[str]]:
    """By label, the pointers that between them name a cost wherever it is given."""
    costs: dict[str, dict[str, None]] = {}
    for each in inputs_of(shape, scenario, Spot(), Spot()):
        if each.field.unit.startswith("money") and each.value and isinstance(each.value, float):
            costs.setdefault(each.field.label, {})[each.every.pointer] = None
    return {label: list(pointers) for label, pointers in costs.items()}
