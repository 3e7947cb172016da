"""Blocks of text for a terminal. Users' text is shown as it is, and never obeyed."""

import json
import re
import shutil
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from app.reports.shared.measures import UNLABELLED, Measures
from app.reports.shared.wording import UNSAFE_CHARACTERS, budget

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
    if value is None:
        return missing
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"


def measures_of(result: Json) -> Measures:
    """Figures with a unit are rounded as in a report. Bare ones keep six digits."""
    found = Measures.of(result)
    return replace(found, number=figure) if found == UNLABELLED else found


def share(value: float) -> str:
    """A percentage with enough digits to tell it from 100%."""
    if 0 < value < 1e-6:
        return "under 0.0001%"
    texts = (f"{100 * value:.{digits}g}%" for digits in range(4, 13))
    return next((text for text in texts if text != "100%"), "100%")


def extra(value: float | None) -> str:
    return "-" if value is None else f"{value:+.2%}"


def short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3] + "..."


def as_text(level: Any) -> str:
    return level if isinstance(level, str) else json.dumps(level, ensure_ascii=False)


def prose(text: str) -> Block:
    width = min(100, shutil.get_terminal_size((100, 0)).columns)
    return textwrap.wrap(plain(text), width, subsequent_indent="  ", break_on_hyphens=False)


def facts(*pairs: tuple[str, str]) -> Block:
    return table(None, pairs, "<<")


def listing(header: Sequence[str], rows: list[list[str]], align: str) -> Block:
    left_out = len(rows) - _MOST_ROWS
    more = [f"... and {left_out:,} more; --json has them all."] if left_out > 0 else []
    return [*table(header, rows[:_MOST_ROWS], align), *more] if rows else []


def costs(result: Json) -> list[tuple[str, str]]:
    parts = [(cause, rate) for cause, rate in result["cost_breakdown"].items() if rate]
    measures = measures_of(result)
    return [
        ("Cost rate", measures.rate(result["cost_rate"])),
        *(("  " + cause.replace("_", " "), measures.money(rate)) for cause, rate in parts),
        ("Availability", share(result["availability"])),
    ]


def simulation(result: Json) -> Block:
    return prose(budget(result["simulation"], measures_of(result))) if result["simulation"] else []


def steps(result: Json) -> Block:
    measures = measures_of(result)
    rows = [
        [figure(step["start"])]
        + [measures.number(x) for x in (step["spend"]["mean"], step["spend"]["p95"], step["loss"])]
        for step in (result["simulation"] or {}).get("steps") or ()
    ]
    header = [measures.time_label("From"), "Mean spending", "95th percentile", "Mean loss"]
    return listing(header, rows, "<>>>")
