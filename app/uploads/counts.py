"""Finds the column of a lifetime file, if any, that holds the number of units in each row."""

import numpy as np

from app.tables.cells import terms, text_of, words
from app.tables.column import Column
from app.tables.numbers import holds_numbers
from app.tables.questions import ask, choice
from app.tables.region import EXACT
from app.uploads.headers import AGE_WORDS
from app.uploads.roles import Upload
from engine.core.arrays import Array
from engine.core.errors import InvalidInput
from engine.jobs.fitting.records import MAX_COUNT

_LIKELY_COUNTS = terms("n units items")
POSSIBLE_COUNTS = _LIKELY_COUNTS | terms("number num weight weights wt amount")
_COUNTING_WORDS = terms("""
    count qty quantity of in per unit units item items part parts pcs pieces sample samples
    specimen specimens component components asset assets record records row group state total
""")
_MEASURES = terms("hz khz rpm kn kg g t lb lbs l litres liters m mm")


def _has_no_measure(column: Column) -> bool:
    """'Frequency (Hz)' and 'N (rpm)' count nothing."""
    return _MEASURES.isdisjoint(words(column.name)[1:])


def may_count_units(column: Column, headed: bool = False) -> bool:
    number_of = words(column.name)[:2] in (["number", "of"], ["no", "of"])
    named = column.key in POSSIBLE_COUNTS or (number_of and not column.words & AGE_WORDS)
    # Row numbers with gaps, as a filter leaves them, come first and never repeat.
    unnamed = not column.header and headed and (column.index > 0 or column.repeats)
    return (named or unnamed) and holds_counts(column) and not numbers_the_rows(column)


def holds_counts(column: Column) -> bool:
    whole = (text_of(cell).removesuffix(".0").isdigit() for cell in column.sample)
    return _has_no_measure(column) and all(whole)


def numbers_the_rows(column: Column) -> bool:
    texts = list(map(text_of, column.sample))
    return len(texts) > 2 and texts == [str(i + 1) for i in range(len(texts))]


def _in_doubt(column: Column) -> InvalidInput:
    return ask(
        f"Column {column} may hold the number of units in each row.",
        choice("it does", count=column),
        choice("not", count="none"),
    )


def choose_count(upload: Upload) -> None:
    if not upload.is_open("count"):
        return
    if upload.find("count", lambda column: holds_numbers(column) and _has_no_measure(column)):
        column = upload.chosen["count"]
        # A "Blade count" or a "Qty in stock" counts something else.
        if upload.roles["count"].match(column.name) < EXACT and column.words - _COUNTING_WORDS:
            raise _in_doubt(column)
    elif possible := upload.free(lambda column: may_count_units(column, upload.table.has_header)):
        column = possible[0]
        all_differ = len(set(map(text_of, column.sample))) == len(column.sample) > 20
        if column.key not in _LIKELY_COUNTS or all_differ:
            raise _in_doubt(column)
        upload.offer("count", [column])


def read_counts(upload: Upload, role: str, empty: float | None = None) -> Array:
    column = upload.chosen[role]
    counts = upload.numbers(column, empty)
    faulty = (counts < 0) | (counts > MAX_COUNT) | (counts != np.round(counts))
    cells = {column.cells[index] for index in np.flatnonzero(faulty)}
    column.refuse_values(cells, f"is not a count. Give a whole number up to {MAX_COUNT:,}")
    return counts
