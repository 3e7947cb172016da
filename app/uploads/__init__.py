"""Turns the columns of a CSV or xlsx file into the scenario of a fit.

A reading is accepted only if the file's shape supports it. Otherwise the refusal is a question,
whose choices are every reading that is left.
"""

from app.uploads.options import DegradationOptions, LifetimeOptions
from app.uploads.readers import READERS, Reader

__all__ = ["READERS", "DegradationOptions", "LifetimeOptions", "Reader"]
