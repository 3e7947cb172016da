"""Reads CSV and xlsx files, as people save them, into the scenario of a fit."""

from app.uploads.degradation import read_degradation
from app.uploads.errors import Unreadable
from app.uploads.lifetime import read_lifetime
from app.uploads.options import DegradationOptions, LifetimeOptions

__all__ = [
    "DegradationOptions",
    "LifetimeOptions",
    "Unreadable",
    "read_degradation",
    "read_lifetime",
]
