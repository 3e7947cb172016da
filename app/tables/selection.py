"""Keeps the rows that the parameter `where` asks for."""

import re
from collections.abc import Iterator, Sequence
from functools import cache

from app.tables.cells import RawCell, Row, folded, text_of
from app.tables.column import Column, named
from engine.core.errors import invalid
from engine.core.validation import listed, quoted, suggest

_MOST_SHOWN = 13


def _plain(cell: RawCell) -> str:
    """A number may have been saved as 7 or as 7.0."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", folded(cell))


def _parse(columns: Sequence[Column], condition: str) -> tuple[Column, str]:
    # Both a header and a value may hold the sign, as in 'Status (1=failed)=1'.
    splits = [
        (condition[: at.start()], condition[at.end() :]) for at in re.finditer("=", condition)
    ]
    for name, value in sorted(splits, key=lambda split: split[0].count("(") != split[0].count(")")):
        if len(found := named(columns, name)) == 1:
            return found[0], value
    remedy = suggest(splits[0][0], (column.name for column in columns))
    raise invalid(f"where={quoted(condition)} names no single column: {remedy}")


class Selection:
    def __init__(self, columns: Sequence[Column], conditions: Sequence[str]) -> None:
        self.wanted: dict[Column, set[str]] = {}
        for column, value in (_parse(columns, condition) for condition in conditions):
            self.wanted.setdefault(column, set()).add(_plain(value))
        self.seen: dict[Column, dict[RawCell, None]] = {column: {} for column in self.wanted}
        """The values met so far in each of those columns."""

    def kept(self, rows: Iterator[Row]) -> Iterator[Row]:
        plain = cache(_plain)
        for row in rows:
            cells, keep = row[1], True
            for column, wanted in self.wanted.items():
                cell = cells[column.index] if column.index < len(cells) else ""
                self.seen[column][cell] = None
                keep &= plain(cell) in wanted
            if keep:
                yield row

    def require_every_value(self) -> None:
        """Once all rows were met: a value that none holds is misspelt, and its rows are lost."""
        for column, wanted in self.wanted.items():
            if absent := wanted - set(map(_plain, self.seen[column])):
                held = list(dict.fromkeys(map(text_of, self.seen[column])))[:_MOST_SHOWN]
                raise invalid(
                    f"No row holds {listed(sorted(absent))} in column {column}. Correct where=: "
                    f"the column holds {listed(held)}."
                )

    def with_gaps(self) -> list[Column]:
        """The columns in which empty cells lost their rows."""
        return [
            column
            for column, wanted in self.wanted.items()
            if "" not in wanted and "" in map(_plain, self.seen[column])
        ]
