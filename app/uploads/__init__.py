"""Reads CSV and xlsx files, as people save them, into the scenario of a fit."""

from app.uploads.errors import Unreadable
from app.uploads.options import DegradationOptions, LifetimeOptions

__all__ = ["DegradationOptions", "LifetimeOptions", "Unreadable"]
