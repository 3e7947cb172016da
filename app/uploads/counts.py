"""Decides which column of a lifetime file, if any, holds the number of units in each row."""

from app.uploads.cells import text_of
from app.uploads.errors import quoted
from app.uploads.headers import AGE_WORDS, EXACT, key, names, words
from app.uploads.numbers import is_number
from app.uploads.table import Table
from engine.core.errors import InvalidInput, invalid

_LIKELY_COUNTS = names("n units items")
POSSIBLE_COUNTS = _LIKELY_COUNTS | names("number num weight weights wt amount")
_COUNTING_WORDS = names("""
    count qty quantity of in per unit units item items part parts pcs pieces sample samples
    specimen specimens component components asset assets record records row group state total
""")
_MEASURES = names("hz khz rpm kn kg g t lb lbs l litres liters m mm")


def _is_measured(header: str) -> bool:
    """'Frequency (Hz)' and 'N (rpm)' count nothing."""
    return not _MEASURES.isdisjoint(words(header)[1:])


def _may_count_units(header: str) -> bool:
    found = words(header)
    number_of = found[:2] in (["number", "of"], ["no", "of"]) and AGE_WORDS.isdisjoint(found)
    return (number_of or key(header) in POSSIBLE_COUNTS) and not _is_measured(header)


def numbers_the_rows(table: Table, index: int) -> bool:
    texts = list(map(text_of, table.samples[index]))
    return len(texts) > 2 and texts == [str(i + 1) for i in range(len(texts))]


def _in_doubt(header: str) -> InvalidInput:
    name = quoted(header)
    return invalid(
        f"Column {name} may hold the number of units in each row. If so, set count={name}; "
        "if not, count=none."
    )


def choose_count(table: Table) -> None:
    def suits(index: int) -> bool:
        return table.mostly(index, is_number) and not _is_measured(table.name(index))

    if not table.is_open("count"):
        return
    if table.offer("count", table.matching("count", suits)):
        header = table.name(table.chosen["count"])
        # A "Blade count" or a "Qty in stock" counts something else.
        if table.roles["count"].match(header) < EXACT and set(words(header)) - _COUNTING_WORDS:
            raise _in_doubt(header)
        return
    for index in table.free():
        header, texts = table.name(index), list(map(text_of, table.samples[index]))
        whole = all(text.removesuffix(".0").isdigit() for text in texts)
        if not (whole and _may_count_units(header)) or numbers_the_rows(table, index):
            continue
        if key(header) not in _LIKELY_COUNTS or len(set(texts)) == len(texts) > 20:
            raise _in_doubt(header)
        table.offer("count", [index])
        return
