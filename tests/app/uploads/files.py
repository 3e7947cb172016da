"""Reads files into scenarios, and gives those as plain rows."""

import pytest

from app.tables.questions import OpenQuestion
from app.uploads import READERS, DegradationOptions, LifetimeOptions
from app.uploads.preview import as_shown
from tests.app.tables.files import as_bytes


def lifetime(file, **options):
    return READERS["lifetime"].read(as_bytes(file), LifetimeOptions(**options))


def degradation(file, **options):
    return READERS["degradation"].read(as_bytes(file), DegradationOptions(**options))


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


def offered(read, file, **options):
    """The parameters of each choice in the question that the file raises."""
    with pytest.raises(OpenQuestion) as asked:
        read(file, **options)
    return [as_shown(choice).parameters for choice in asked.value.choices]


def intervals(file, **options):
    """(after, time, count) for each record. A suspension has no time; an exact failure, one age."""
    return [
        (r.get("after", r["time"]), r["time"] if r["failed"] else None, r["count"])
        for r in lifetime(file, **options).records
    ]


def events(file, **options):
    return [(e["unit"], e["time"], e["event"]) for e in lifetime(file, **options).events]
