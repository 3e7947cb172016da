"""Reads the levels of readings, measured or graded, and finds which way they go."""

import math
from typing import Any

import numpy as np

from app.tables.cells import RawCell, folded, is_figure, is_missing, terms, text_of
from app.tables.column import Column
from app.tables.numbers import holds_numbers
from app.tables.questions import Blank, ask, choice
from app.uploads.names import numbered, steps_within
from app.uploads.options import DegradationOptions
from app.uploads.roles import Upload
from engine.core.arrays import Array
from engine.core.validation import listed, printable

_GRADE_WORDS = terms("condition grade rating state class category zustand note")
_MEASURES = terms("thickness tread depth diameter length width height mm um cm in inch mils")
_MOST_GRADES = 12
_CLEAR_MAJORITY = 0.75


def as_grade(name: RawCell) -> str | float:
    """'7', '7.0' and 7 are the number 7."""
    try:
        number = float(text_of(name).replace(",", "."))
    except ValueError:
        return printable(text_of(name))
    return (
        text_of(name)
        if not math.isfinite(number)
        else int(number)
        if number.is_integer()
        else number
    )


def holds_grades(column: Column, options: DegradationOptions) -> bool:
    """Those that were given or, with none, a few words under a header such as 'Condition'."""
    if options.grades:
        known = {folded(str(as_grade(name))) for name in options.grades}
        return column.mostly(lambda cell: folded(str(as_grade(cell))) in known)
    few = len(set(column.sample)) <= _MOST_GRADES and not column.mostly(is_figure)
    return few and bool(column.words & _GRADE_WORDS - {"class", "category", "note"})


def read_levels(
    upload: Upload, options: DegradationOptions, column: Column, gaps: bool = False
) -> list[Any]:
    """Each cell's number or grade. With `gaps`, a missing one is None."""
    if not options.grades:
        if not holds_numbers(column) and len(set(column.sample)) <= _MOST_GRADES:
            found = list(dict.fromkeys(map(text_of, column.sample)))
            raise ask(
                f"Column {column} holds words: {listed(found)}.",
                choice("they are grades", grades=Blank("NEW,…,FAILED", found)),
            )
        numbers = upload.numbers(column, math.nan if gaps else None).tolist()
        return [None if math.isnan(number) else number for number in numbers] if gaps else numbers
    spelt = {folded(str(grade)): grade for grade in ("failed", *map(as_grade, options.grades))}
    grades = {
        cell: spelt.get(folded(str(as_grade(cell))), None if is_missing(cell) else as_grade(cell))
        for cell in set(column.cells)
    }
    if not gaps:
        column.refuse_missing(column.among([cell for cell in grades if grades[cell] is None]))
    return list(map(grades.__getitem__, column.cells))


def direction(
    upload: Upload, options: DegradationOptions, units: list[str], time: Array, levels: list[Any]
) -> dict[str, Any]:
    """The scenario's `grades` or `falls`."""
    if options.grades:
        return {"grades": list(map(as_grade, options.grades))}
    if options.falls is not None:
        return {"falls": options.falls}
    level = np.array(levels, np.float64)
    steps = steps_within(numbered(units), level, time)
    if steps.size and not steps.any() and options.initial is None:
        others = (choice(f"{c} holds the wear", level=c) for c in upload.free(holds_numbers)[:5])
        raise ask("The levels never change, so they show no wear.", *others)
    values = np.unique(level)[::-1]
    named = set().union(*(c.words for role, c in upload.chosen.items() if role.startswith("level")))
    whole = (values == np.round(values)).all() and values.size <= _MOST_GRADES
    falling = (steps < 0).sum() / max(np.count_nonzero(steps), 1)
    from_below = options.initial is not None and options.initial < level.min()
    if not steps.any() or from_below or (steps.sum() > 0 and falling < _CLEAR_MAJORITY):
        if whole and named & _GRADE_WORDS and not options.families:
            upload.table.warn(
                "may_be_grades",
                "The levels were fitted as measurements. If they are grades, list them from new to "
                f"failed, as in grades={','.join(f'{value:g}' for value in values[::-1])}.",
            )
        return {}
    choices = [choice("they are measurements that shrink with wear", falls="true")]
    if whole and (named & _GRADE_WORDS or (values[0] <= 10 and not named & _MEASURES)):
        names = [f"{value:g}" for value in values]
        graded = choice(
            f"they are grades, and {names[-1]} is the first that counts as failed",
            grades=",".join(names),
        )
        other = choice("another grade is", grades=Blank("NEW,…,FAILED", names))
        raise ask("The levels are a few whole numbers that fall with age.", graded, other, *choices)
    if falling < _CLEAR_MAJORITY or steps.sum() >= 0:
        raise ask(
            "The levels both rise and fall with age. If units were renewed, give each a new name "
            "from then on.",
            *choices,
            choice("they grow with wear", falls="false"),
        )
    upload.table.note("The levels fall with age, so lower was read as worse.")
    return {"falls": True}
