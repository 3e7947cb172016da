"""Reads files into scenarios, and gives those as plain rows."""

from app.uploads import DegradationOptions, LifetimeOptions, read_degradation, read_lifetime
from tests.app.tables.files import as_bytes


def lifetime(file, **options):
    return read_lifetime(as_bytes(file), LifetimeOptions(**options))


def degradation(file, **options):
    return read_degradation(as_bytes(file), DegradationOptions(**options))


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
