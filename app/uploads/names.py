"""Reads the columns that name things: assets, classes and failure modes."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from app.tables.cells import RawCell, is_figure, is_missing, text_of
from app.tables.column import Column, listing
from app.tables.questions import ask, choice
from app.tables.table import RawTable
from app.uploads.headers import PLACES
from app.uploads.roles import Upload
from engine.core.arrays import Flags, Integers

_NO_NAME = "the name is missing. Fill it in"


def spelt_alike(table: RawTable, column: Column) -> list[str]:
    """Each cell's name, in the spelling that it first has."""
    spellings: dict[str, str] = {}
    names: dict[RawCell, str] = {}
    for cell in dict.fromkeys(column.cells):
        text = text_of(cell)
        if text.endswith((".0", ",0")) and is_figure(text):
            text = re.sub(r"^(\d+)[.,]0$", r"\1", text)
        names[cell] = spellings.setdefault(text.casefold(), text)
    if len(names) > len(spellings) and len(set(map(text_of, names))) > len(spellings):
        table.note(f"Names in {column} that differ only in letter case were taken as the same.")
    return list(map(names.__getitem__, column.cells))


def _filled_down(names: list[str]) -> list[str] | None:
    """Merged cells leave each name on its unit's first row alone."""
    times = Counter(names)
    gaps = times.pop("", 0)
    if not (names[0] and 3 * gaps >= len(names) and max(times.values()) == 1):
        return None
    for index, name in enumerate(names):
        names[index] = name or names[index - 1]
    return names


def _read_names(table: RawTable, column: Column) -> list[str]:
    marks = [cell for cell in set(column.cells) if not str(cell)[-1:].isdigit() and text_of(cell)]
    column.refuse_missing(column.among(list(filter(is_missing, marks))), _NO_NAME)
    names = spelt_alike(table, column)
    if "" in names:
        if not _filled_down(names):
            column.refuse_missing(np.array(names, object) == "", _NO_NAME)
        table.note("Rows with no unit name were taken as those of the unit above.")
    return names


def by_place(upload: Upload, unit: Integers) -> dict[Column, Integers]:
    """Each row's unit once more, for each column such as 'Site' that splits some of these."""
    grouped = [column for role, column in upload.chosen.items() if role == "group"]
    places = [c for c in upload.free() + grouped if c.words & PLACES and c.rows]
    found = {}
    for column in [upload.chosen["place"]] if "place" in upload.chosen else places:
        with upload.table.quietly():
            place = numbered(spelt_alike(upload.table, column))
        split = np.unique(unit * (place.max() + 1) + place, return_inverse=True)[1]
        filled = ~column.among([""])
        if np.unique(split[filled]).size > np.unique(unit[filled]).size:
            found[column] = split
    return {} if "place" in upload.declined else found


def read_units(upload: Upload) -> list[str]:
    """Each row's unit. With no column of names, all rows are of one."""
    chosen = upload.read()
    if "unit" not in chosen:
        return ["1"] * len(next(iter(chosen.values())).cells)
    names = _read_names(upload.table, chosen["unit"])
    if "place" in chosen:
        places = _read_names(upload.table, chosen["place"])
        return [f"{name} ({place})" for name, place in zip(names, places, strict=True)]
    if found := by_place(upload, numbered(names)):
        raise ask(
            f"Some names in {chosen['unit']} come with more than one {listing(found)}.",
            *(choice(f"each {column} has a unit of that name", place=column) for column in found),
            choice("one name is always one unit", place="none"),
        )
    return names


def numbered(names: Sequence[Any]) -> Integers:
    """Each name's place among them all, as they first appear."""
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    return np.fromiter(map(numbers.__getitem__, names), np.int64, len(names))


def peek_units(table: RawTable, column: Column) -> Integers:
    """Each row's unit, for judging a column that may not be used. A row with none stands alone."""
    with table.quietly():
        names = spelt_alike(table, column)
    if "" in names and not _filled_down(names):
        return numbered([name or index for index, name in enumerate(names)])
    return numbered(names)


def add_labels(
    upload: Upload, rows: list[dict[str, Any]], at: Integers, failed: Flags | None = None
) -> None:
    """Give a scenario's rows, which come from the table's rows `at`, their groups and modes."""
    if column := upload.chosen.get("group"):
        names = spelt_alike(upload.table, column)
        # An asset's class may stand on just one of its rows.
        if not (rows and "unit" in rows[0]):
            column.refuse_missing(np.array(names, object) == "", "the group is empty. Fill it in")
        for row, index in zip(rows, at.tolist(), strict=True):
            row["group"] = names[index] or None
    if failed is not None and (column := upload.chosen.get("mode")):
        names = spelt_alike(upload.table, column)
        unknown = {name for name in set(names) if is_missing(name)}
        for index in np.flatnonzero(failed).tolist():
            rows[index]["mode"] = None if names[at[index]] in unknown else names[at[index]]
