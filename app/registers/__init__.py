"""Turns an asset register, saved as CSV or xlsx, into the scenario of a renewal plan.

As with the files for fits, what can be read in two ways is asked. No asset is left out unless a
warning names it.
"""

from app.registers.options import RegisterOptions
from app.registers.scenario import plan_reader

__all__ = ["RegisterOptions", "plan_reader"]
