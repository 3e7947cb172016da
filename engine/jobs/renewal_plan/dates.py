"""The calendar date on which each period starts."""

import calendar
from datetime import date, timedelta

from engine.jobs.renewal_plan.scenario import RenewalPlanScenario

# Hours are left out: they are more often hours of running than of the calendar.
_DAYS = {"day": 1, "week": 7}
_MONTHS = {"month": 1, "quarter": 3, "year": 12, "yr": 12}
_DAYS_IN_A_MONTH = 365.25 / 12


def period_starts(scenario: RenewalPlanScenario) -> list[float]:
    count = scenario.period_count
    return [float(f"{scenario.horizon * index / count:.12g}") for index in range(count)]


def period_dates(scenario: RenewalPlanScenario) -> list[date | None]:
    unit = (scenario.time_unit or "").strip().lower().removesuffix("s")
    return [_later(scenario.as_of, time, unit) for time in period_starts(scenario)]


def _later(today: date | None, time: float, unit: str) -> date | None:
    if today is None or unit not in _DAYS | _MONTHS:
        return None
    try:
        if unit in _DAYS:
            return today + timedelta(round(time * _DAYS[unit], 6))
        months, part = divmod(round(time * _MONTHS[unit], 6), 1)
        year, month = divmod(today.year * 12 + today.month - 1 + int(months), 12)
        day = min(today.day, calendar.monthrange(year, month + 1)[1])
        return date(year, month + 1, day) + timedelta(round(part * _DAYS_IN_A_MONTH))
    except (OverflowError, ValueError):  # Past the year 9999.
        return None
