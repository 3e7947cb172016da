"""Rows that are no assets: totals, and the headings of sections."""

import re

import numpy as np

from app.registers.rows import Register
from app.tables.cells import text_of
from app.tables.column import Column
from app.tables.numbers import peek_numbers
from engine.core.arrays import Flags

_TOTAL = re.compile(
    r"\b((sub|grand)?total(s|e)?|sum|(zwischen|gesamt)?summe|gesamt|(gesamt)?ergebnis|totaal)\b",
    re.IGNORECASE,
)


def _filled(columns: list[Column], size: int) -> Flags:
    found = np.zeros(size, bool)
    for column in columns:
        found |= ~column.among([""])
    return found


def leave_out_totals(register: Register, states: list[Column]) -> None:
    """Rows such as 'Pumps total', and a last one that has nothing but sums."""
    chosen, size = register.chosen, register.kept.size
    labels = [register.table.columns[0], *(chosen[r] for r in ("id", "class") if r in chosen)]
    worded = np.zeros(size, bool)
    for column in dict.fromkeys(labels):
        worded |= column.among([cell for cell in set(column.cells) if _TOTAL.search(str(cell))])
    described = _filled(states, size)
    totals = worded & ~described
    totals[-1] |= bool(register.ids) and not (described[-1] or _filled(labels, size)[-1])
    if (worded & described).any():
        totals |= _sums(register, worded)
    register.leave_out(totals, "as totals")
    register.warn("may_be_total", worded, "planned for as an asset. If it is a total, remove it")


def _sums(register: Register, worded: Flags) -> Flags:
    """Of these rows, those whose cost is that of the rows since the last one, or of all."""
    found = np.zeros_like(worded)
    if column := register.chosen.get("preventive_cost"):
        costs, at = peek_numbers(register.table, column), np.flatnonzero(worded)
        above = np.cumsum(np.nan_to_num(costs) * ~worded)[at]
        sums = np.isclose(costs[at], above) | np.isclose(costs[at], np.diff(above, prepend=0))
        found[at] = sums & (above > 0)
    return found


def classes_from_above(register: Register) -> list[str]:
    """Each row's class where it is written once: in a merged cell, or as a section's heading."""
    source = register.chosen.get("class") or register.table.columns[0]
    others = [column for column in register.chosen.values() if column is not source]
    headings = ~_filled(others, register.kept.size) & register.kept
    names, name = [], ""
    for cell, is_heading, is_kept in zip(source.cells, headings, register.kept, strict=True):
        if is_kept and text_of(cell) and (is_heading or "class" in register.chosen):
            name = text_of(cell)
        names.append(name)
    register.leave_out(headings, "as the headings of classes")
    register.table.note("An asset with no class of its own has the one above it.")
    return names


def looks_sectioned(register: Register) -> bool:
    """Whether the first row has nothing but its first cell, as a heading would."""
    first = register.table.columns[0]
    others = [column for column in register.chosen.values() if column is not first]
    return bool(others) and register.kept.size > 1 and not any(c.cells[0] != "" for c in others)
