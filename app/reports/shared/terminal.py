"""Blocks of text for a terminal. Users' text is shown as it is, and never obeyed."""

import json
import re
import shutil
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from app.reports.shared import wording
from app.reports.shared.measures import UNLABELLED, Measures
from app.reports.shared.wording import UNSAFE_CHARACTERS, as_given, budget, denoised, step_starts

Json = dict[str, Any]
Block = list[str]
Blocks = Iterator[Block]
PolicyRows = Callable[[int], list[Json]]
"""Gives that many rows from the start of the job's policy table."""

_MOST_ROWS = 60
_LONGEST_NAME = 40
_UNSAFE = re.compile(f"[{UNSAFE_CHARACTERS}\u2028\u2029]")


def plain(text: str) -> str:
    """`text` on one line, with every character that could steer a terminal spelt out."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def table(header: Sequence[str] | None, rows: Iterable[Sequence[str]], align: str) -> list[str]:
    """Lines of aligned columns; `align` has `<` or `>` for each. No figure is ever cut short."""
    from rich.cells import cell_len

    cells = [[plain(cell) for cell in row] for row in ([header, *rows] if header else rows)]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    if header:
        cells.insert(1, ["-" * width for width in widths])

    def padded(cell: str, width: int, side: str) -> str:
        gap = " " * (width - cell_len(cell))
        return cell + gap if side == "<" else gap + cell

    return ["  ".join(map(padded, row, widths, align)).rstrip() for row in cells]


def figure(value: float | None, missing: str = "-") -> str:
    return missing if value is None else wording.figure(value, 6)


def measures_of(*results: Json) -> Measures:
    """Figures with a unit are rounded as in a report. Bare ones keep six digits."""
    found = Measures.of(*results)
    return replace(found, number=figure) if found == UNLABELLED else found


def cost_header(measures: Measures) -> str:
    return measures.cost_label if measures.time_unit else measures.money_label("Cost rate")


def share(value: float) -> str:
    """A percentage with enough digits to tell it from 100%."""
    if 0 < abs(value) < 1e-6:
        return "under 0.0001%" if value > 0 else "0%"
    texts = (wording.figure(100 * value, digits) + "%" for digits in range(4, 13))
    return next((text for text in texts if text != "100%"), "100%")


def extra(value: float | None) -> str:
    return "-" if value is None else f"{value:+z,.2%}"


def short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3] + "..."


def as_text(level: Any) -> str:
    """Any JSON value, with its numbers as people write them."""
    if isinstance(level, dict):
        return "{" + ", ".join(f"{key}: {as_text(item)}" for key, item in level.items()) + "}"
    if isinstance(level, list):
        return "[" + ", ".join(map(as_text, level)) + "]"
    if type(level) in (int, float):
        return as_given(level)
    return level if isinstance(level, str) else json.dumps(level)


def prose(text: str) -> Block:
    width = min(100, shutil.get_terminal_size((100, 0)).columns)
    return textwrap.wrap(plain(text), width, subsequent_indent="  ", break_on_hyphens=False)


def facts(*pairs: tuple[str, str]) -> Block:
    return table(None, pairs, "<<")


def listing(header: Sequence[str], rows: list[list[str]], align: str) -> Block:
    left_out = len(rows) - _MOST_ROWS
    more = [f"... and {left_out:,} more; --json has them all."] if left_out > 0 else []
    return [*table(header, rows[:_MOST_ROWS], align), *more] if rows else []


def source(result: Json) -> Block:
    if not (read := result.get("source")):
        return []
    sheet = [("sheet", read["sheet"])] if read["sheet"] else []
    lines = table(["Read as", "Column"], [*sheet, *read["columns"].items()], "<<")
    return lines + [line for note in read["notes"] for line in prose(note)]


def costs(result: Json) -> list[tuple[str, str]]:
    measures, total = measures_of(result), result["cost_rate"]
    parts = [part for part in result["cost_breakdown"].items() if denoised(part[1], total)]
    return [
        ("Cost rate", measures.rate(total)),
        *(("  " + cause.replace("_", " "), measures.money(rate)) for cause, rate in parts),
        ("Availability", share(result["availability"])),
    ]


def simulation(result: Json) -> Block:
    return prose(budget(result["simulation"], measures_of(result))) if result["simulation"] else []


def steps(result: Json) -> Block:
    measures, run = measures_of(result), result["simulation"] or {}
    if not run.get("steps"):
        return []
    starts = [step["start"] for step in run["steps"]]
    texts = step_starts(starts, starts[0] + run["duration"])
    rows = [
        [start]
        + [measures.number(x) for x in (step["spend"]["mean"], step["spend"]["p95"], step["loss"])]
        for start, step in zip(texts, run["steps"], strict=True)
    ]
    money = map(measures.money_label, ("Mean spending", "95th percentile", "Mean loss"))
    return listing([measures.time_label("From"), *money], rows, "<>>>")
