"""Writes rows as files, and opens those as tables."""

import csv
import io

import openpyxl
import pytest

from app.tables.cells import key
from app.tables.options import TableOptions
from app.tables.region import EXACT, KnownHeaders
from app.tables.table import RawTable
from engine.core.errors import InvalidInput


def as_text(rows, delimiter=",", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **{"lineterminator": "\n", **dialect}).writerows(rows)
    return text.getvalue()


def as_workbook(rows, adjust=None):
    book = openpyxl.Workbook()
    book.active.title = "Data"
    for row in rows:
        book.active.append(row)
    if adjust:
        adjust(book)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def as_bytes(file):
    return file.encode() if isinstance(file, str) else file


def opened(file, headers, max_rows=10_000, **options):
    """The table, with every column read whose header is one of these."""
    known = KnownHeaders(lambda cell: EXACT * (key(cell) in headers.split()))
    table = RawTable(as_bytes(file), TableOptions(**options), known, max_rows)
    table.read([column for column in table.columns if known.score(column.header)])
    return table


def refusal(read, file, **options):
    with pytest.raises(InvalidInput) as refused:
        read(file, **options)
    return str(refused.value)
