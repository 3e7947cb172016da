"""Turns the columns of a CSV or xlsx file into the scenario of a fit."""

from app.uploads.degradation import read_degradation
from app.uploads.lifetime import read_lifetime
from app.uploads.options import DegradationOptions, LifetimeOptions

__all__ = ["DegradationOptions", "LifetimeOptions", "read_degradation", "read_lifetime"]
