"""Finds the column of a lifetime file that names the asset, if assets have several rows."""

import re

from app.tables.cells import key, terms, text_of
from app.tables.column import Column
from app.tables.dates import holds_dates
from app.uploads import counts
from app.uploads.headers import AGE_WORDS, IDENTIFIER, JOB_WORDS, MACHINES, NOT_LIVES, OUTCOME_WORDS
from app.uploads.names import peek_units
from app.uploads.roles import Upload
from engine.core.arrays import Integers

_NAMING = terms("id no nr number num name code ref description")
# These name a kind of thing as often as one of them.
_PARTS = terms("component part item sample specimen bauteil")
_NOT_ASSETS = NOT_LIVES - terms("id code units position location line") | AGE_WORDS | OUTCOME_WORDS
_ORDERS = terms("order wo wonum workorder ticket notification job auftrag")
_TAG = re.compile(r"[^\W\d_].{0,30}\d\w?|\d{2,}[1-46-9]")
_MOST_TRIED = 8


def is_headed_as_asset(column: Column) -> bool:
    named = column.words & MACHINES or column.key in ("id", "subject", "name")
    named = named or (column.words & _PARTS and column.words & _NAMING - {"name", "description"})
    # Beside a column of ages, "unit" may be their unit of measure.
    measure = all(key(cell) in AGE_WORDS for cell in set(column.sample[:20]))
    return bool(named) and not (column.words & _NOT_ASSETS or measure)


def is_likely(column: Column) -> bool:
    """Whether it names assets, by its header or by values such as 'P-7' or 4711."""
    return is_headed_as_asset(column) or column.mostly(lambda c: bool(_TAG.fullmatch(text_of(c))))


def order_numbers(upload: Upload) -> list[Column]:
    """The columns that hold the numbers of work orders."""
    named = upload.free(
        lambda c: c.words & _ORDERS and c.words <= _ORDERS | JOB_WORDS | _NAMING - {"description"}
    )
    return [
        c
        for c in named
        if not counts.numbers_the_rows(c) and re.search(r"\d", text_of(c.sample[0]))
    ]


def _could_name_assets(column: Column) -> bool:
    ruled_out = column.words & (_NOT_ASSETS | {"status"}) or holds_dates(column)
    measured = column.mostly(lambda cell: bool(re.fullmatch(r"-?\d+[.,]\d*[1-9]0*", text_of(cell))))
    return not (ruled_out or measured) and (column.repeats or bool(IDENTIFIER.match(column.header)))


def repeating(upload: Upload, headed: bool) -> dict[Column, Integers]:
    """Each row's asset, by each column that could name them and repeats a name.

    These are the columns that are `headed` as assets, or else the others.
    """
    if not upload.is_open("unit"):
        named = upload.chosen.get("unit")
        columns = [named] if named and headed else []
    elif headed:
        # Fitting each asset apart does not stop it from being one.
        grouped = [column for role, column in upload.chosen.items() if role == "group"]
        columns = list(filter(is_headed_as_asset, upload.free() + grouped))
    elif upload.free(lambda c: c.words & MACHINES and is_headed_as_asset(c)):
        columns = []
    else:
        columns = upload.free(lambda c: _could_name_assets(c) and not is_headed_as_asset(c))
    found: dict[Column, Integers] = {}
    if columns := columns[:_MOST_TRIED]:
        upload.read(*columns)
    for column in columns:
        if len(set(column.cells)) == len(column.cells):
            continue
        units = peek_units(upload.table, column)
        # An asset's number and its name are one choice.
        if units.max() + 1 < units.size and not any((units == u).all() for u in found.values()):
            found[column] = units
    return found


def likely(upload: Upload) -> dict[Column, Integers]:
    """As `repeating`, for the columns that are headed as assets, or else look like their tags."""
    return repeating(upload, True) or {
        column: unit
        for column, unit in repeating(upload, False).items()
        if is_likely(column) and 1.5 * (unit.max() + 1) < unit.size
    }
