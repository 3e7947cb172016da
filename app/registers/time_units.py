"""The unit of time that a column or a fit names, and its conversion to that of the plan."""

import numpy as np

from app.registers.rows import Register
from app.tables import dates
from app.tables.cells import terms, text_of, words
from app.tables.column import Column
from engine.core.arrays import Array, Flags

_UNITS = {
    "hours": terms("h hr hrs hour hours stunden heures horas uren"),
    "days": terms("d day days tage jours dias dagen"),
    "weeks": terms("wk wks week weeks wochen"),
    "months": terms("mo mos mth mths month months monate mois meses maanden"),
    "years": terms("y yr yrs year years jahr jahre ans annees anos jaar jaren"),
}
_USAGE = terms("km kilometres kilometers miles cycles operations starts revolutions")


def calendar_unit(text: str) -> str | None:
    """The one that a header, a label or a cell such as '12 yrs' names."""
    found = [unit for unit, names in _UNITS.items() if names.intersection(words(text))]
    return found[0] if len(found) == 1 else None


def unit_of(column: Column) -> str | None:
    first = next((text for text in map(text_of, column.sample) if text[0].isdigit()), "")
    return calendar_unit(first) or calendar_unit(f"{column.header} {column.unit}")


def in_plan_unit(register: Register, role: str, wanted: Flags, unit: str | None = None) -> Array:
    """The times in a role's column, converted from `unit`, or from any other that it names."""
    times, column = register.numbers(role, wanted), register.chosen.get(role)
    if column is None:
        return times
    if usage := _USAGE.intersection(words(f"{column.header} {column.unit}")):
        fault = f"counts {min(usage)}, and a plan runs by the calendar. Convert it to a time"
        register.refuse(role, wanted & (np.cumsum(wanted & register.kept) == 1), fault)
    unit = unit or unit_of(column) or register.options.time_unit
    return times * conversion(register, unit, f"Column {column}")


def conversion(register: Register, unit: str, subject: str) -> float:
    """The factor from that unit to the plan's."""
    wanted = register.options.time_unit
    if unit == "hours" != wanted:
        register.table.warn(
            "hours_as_calendar_time",
            f"{subject} is in hours, which were converted to {wanted} as if the assets ran day and "
            "night. If they rest, they will fail later than this plan expects.",
        )
    elif unit != wanted:
        register.table.note(f"{subject} is in {unit}, and was converted to {wanted}.")
    return dates.DAYS_IN[unit] / dates.DAYS_IN[wanted]
