"""How often things are done, for the page and the terminal alike."""

import math

from app.reports.shared.measures import Measures
from app.reports.shared.wording import counted, denoised


def replacement_rate(rate: float, visit_rate: float, measures: Measures) -> str:
    """For a table of rates. Far below the rate of visits, its digits are the solver's tolerance."""
    rate = denoised(rate, visit_rate)
    if 0 < rate < 1e-6 * (visit_rate or math.inf):
        return "about 0"
    return measures.frequency(rate, bare=True)


def in_periods(count: int, period: float | None, measures: Measures) -> str:
    """A rule's age or interval, as a time and as the number of periods that a scenario takes."""
    if not (period and measures.time_unit):
        return counted(count, "period")
    return measures.time(count * period) + f" ({counted(count, 'period')})" * (period != 1)
