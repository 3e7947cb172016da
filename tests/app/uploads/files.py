"""Writes tables as files, and reads them back as plain rows."""

import csv
import io

import openpyxl
import pytest

from app.uploads import DegradationOptions, LifetimeOptions, read_degradation, read_lifetime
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


def _bytes(file):
    return file.encode() if isinstance(file, str) else file


def lifetime(file, **options):
    return read_lifetime(_bytes(file), LifetimeOptions(**options))


def degradation(file, **options):
    return read_degradation(_bytes(file), DegradationOptions(**options))


def records(file, **options):
    """(time, failed, entry, count) for each record."""
    found = lifetime(file, **options).records
    return [(r["time"], r["failed"], r["entry"], r["count"]) for r in found]


def lives(file, **options):
    """(time, failed) for each record."""
    return [record[:2] for record in records(file, **options)]


def readings(file, **options):
    found = degradation(file, **options).readings
    return sorted((r["unit"], r["time"], r["level"]) for r in found)


def warned(scenario):
    return {warning.code: warning.message for warning in scenario.source.warnings}


def refusal(read, file, **options):
    with pytest.raises(InvalidInput) as refused:
        read(file, **options)
    return str(refused.value)
