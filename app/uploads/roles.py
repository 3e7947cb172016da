"""Gives a table's columns their roles, such as 'time' or 'level', and builds the scenario."""

import re
from collections.abc import Callable, Mapping
from functools import cache
from itertools import islice, takewhile
from typing import Any, NamedTuple, TypeVar

import numpy as np

from app.tables.cells import RawCell, folded, is_figure, key, text_of, words
from app.tables.column import Column, listing
from app.tables.dates import in_time_unit
from app.tables.numbers import read_numbers
from app.tables.region import EXACT, PARTIAL, KnownHeaders
from app.tables.table import RawTable
from app.uploads.options import FileOptions
from engine.core.arrays import Array, Integers
from engine.core.errors import InvalidInput, invalid
from engine.core.schema import Scenario
from engine.core.validation import listed, printable, quoted, suggest, validate
from engine.jobs.fitting.records import MAX_ROWS
from engine.jobs.fitting.scenario import FileSource

S = TypeVar("S", bound=Scenario)
ColumnTest = Callable[[Column], object]
FindCell = Callable[[int, str], tuple[Column, int]]
"""Finds the cell behind a field of one of a scenario's rows."""

_PASSED_ON = {"name", "reference", "families", "initial"}


class Role(NamedTuple):
    """How to know one kind of column by its header."""

    keys: frozenset[str]
    """Whole headers."""
    hints: frozenset[str] = frozenset()
    """Words that suggest it in a longer header."""
    vetoes: frozenset[str] = frozenset()
    """Words that show such a header to mean something else."""

    def match(self, header: RawCell) -> int:
        if key(header) in self.keys:
            return EXACT
        # "Hours since installation" are hours, and have nothing to do with a date.
        found = list(takewhile(lambda word: word != "since", words(text_of(header)[:300])))
        return PARTIAL if self.hints.intersection(found) and self.vetoes.isdisjoint(found) else 0


class Upload:
    """A table, and the column chosen for each role. Each role has an option that names one."""

    def __init__(
        self, data: bytes, options: FileOptions, roles: Mapping[str, Role], values: frozenset[str]
    ) -> None:
        named = {role: name for role in roles if (name := getattr(options, role))}
        # This option is a date, and not the name of a column.
        named.pop("observed_until", None)
        given = set(map(folded, named.values()))

        @cache
        def score(cell: RawCell) -> int:
            return EXACT if folded(cell) in given else max(r.match(cell) for r in roles.values())

        self.table = RawTable(data, options, KnownHeaders(score, values), MAX_ROWS)
        self.options, self.roles = options, roles
        self.chosen: dict[str, Column] = {}
        self.declined: set[str] = set()
        for role, name in named.items():
            self._choose_by_name(role, name)

    def _choose_by_name(self, role: str, name: str) -> None:
        columns = self.table.columns
        for spelling in (text_of, folded, key):
            wanted = spelling(name)
            if wanted and self.offer(role, [c for c in columns if spelling(c.name) == wanted]):
                return
        if folded(name) == "none" and role not in ("time", "level"):
            self.declined.add(role)
        elif not self.offer(role, [column for column in columns if str(column.index + 1) == name]):
            remedy = suggest(name, (column.name for column in columns))
            if role == "end" and is_figure(name):
                remedy = "the end of observation is given as observed_until=YYYY-MM-DD"
            raise invalid(f"{role}={quoted(name)} names no column: {remedy}")

    @property
    def clock(self) -> Column:
        """The column of ages or, in a file of dates, that of the later ones."""
        return self.chosen.get("time") or self.chosen["end"]

    def is_open(self, role: str) -> bool:
        return role not in self.chosen and role not in self.declined

    def free(self, suits: ColumnTest = bool) -> list[Column]:
        """The suitable columns that hold something and have no role yet."""
        taken = self.chosen.values()
        return [c for c in self.table.columns if c.sample and c not in taken and suits(c)]

    def matching(self, role: str, suits: ColumnTest) -> list[Column]:
        """The suitable columns without a role whose headers match this one best."""
        taken = self.chosen.values()
        scores = {c: self.roles[role].match(c.header) for c in self.table.columns if c not in taken}
        scores = {column: score for column, score in scores.items() if score and suits(column)}
        top = max(scores.values(), default=0)
        return [column for column, score in scores.items() if score == top]

    def offer(self, role: str, candidates: list[Column]) -> bool:
        """Give an open role to the one candidate, or refuse several. True if the role is filled."""
        if not (candidates and self.is_open(role)):
            return role in self.chosen
        if len(candidates) > 1:
            raise invalid(
                f"The columns {listing(candidates)} could each be '{role}'. Name one with "
                f"{role}=COLUMN, by its header or its number from 1."
            )
        for other, column in self.chosen.items():
            # A column of failure dates also says which units failed.
            if column is candidates[0] and {role, other} != {"failed", "end"}:
                raise invalid(f"{other} and {role} name the same column. Give each its own.")
        self.chosen[role] = candidates[0]
        return True

    def find(self, role: str, suits: ColumnTest, warn_of_rivals: bool = False) -> bool:
        """Offer a role to the suitable column with the best header. True if the role is filled."""
        found = self.is_open(role) and self.offer(role, self.matching(role, suits))
        if found and warn_of_rivals and (rivals := self.matching(role, suits)):
            self.assume(
                f"{self.chosen[role]} was read as '{role}', and not {listing(rivals)}", role
            )
        return role in self.chosen

    def assume(self, what: str, *roles: str) -> None:
        """Warn of a choice of column that the options of these roles would overrule."""
        remedy = " and ".join(f"{role}=COLUMN" for role in roles)
        self.table.warn("column_assumed", f"{what}. If that is wrong, set {remedy}.")

    def take_only(self, role: str, spare: list[Column], what: str, more: str) -> Column:
        """Give a role to the only column left for it, unless an empty one has its header."""
        if len(spare) != 1 or self.matching(role, lambda column: not column.sample):
            raise self.missing(role, what, more)
        self.offer(role, spare)
        return spare[0]

    def missing(self, role: str, what: str, more: str = "") -> InvalidInput:
        if empty := self.matching(role, lambda column: not column.sample):
            hint = " If it holds formulas, open the workbook and save it again."
            return invalid(
                f"Column {empty[0]} is empty. Fill it in, or name another with "
                f"{role}=COLUMN.{hint if self.table.sheet else ''}"
            )
        return invalid(
            f"No column of {what} was found among {listing(self.table.columns)}. Name it with "
            f"{role}=COLUMN{more}."
        )

    def require_one_measure(self, what: str, measures: frozenset[str]) -> None:
        """Refuse a column that gives each row its own unit of measure, such as hours or days."""
        for column in self.free():
            found = set(map(key, column.sample))
            if found <= measures and len({measure.removesuffix("s") for measure in found}) > 1:
                raise invalid(
                    f"Column {column} shows {what} in several units: {listed(sorted(found))}. "
                    "Convert them to one, and remove that column."
                )

    def read(self) -> dict[str, Column]:
        """The column of each role, with its cells."""
        self.table.read(self.chosen.values())
        return self.chosen

    def numbers(self, column: Column, empty: float | None = None) -> Array:
        measured = (other for role, other in self.chosen.items() if role != "unit")
        return read_numbers(self.table, column, empty, measured)

    def stacked(self, columns: list[Column]) -> tuple[Array, Integers, Integers]:
        """The numbers in columns with gaps, and the position of each: its column, and its cell."""
        numbers = np.array([self.numbers(column, empty=np.nan) for column in columns])
        across, down = np.nonzero(~np.isnan(numbers))
        return numbers[across, down], across, down

    def ages_from(self, start: Column, end: Column, days: Array) -> Array:
        """The days from the dates in `start` to those in `end`, in the unit that was asked for."""
        end.refuse(days < 0, f"is before the date in {start}. Correct it, or check date_order")
        self.table.note(f"Ages are in {self.options.time_unit}, from {start}.")
        return in_time_unit(days, self.options.time_unit)

    def scenario(self, model: type[S], rows: dict[str, Any], find_cell: FindCell) -> S:
        """The validated scenario, or a refusal that points at a cell."""
        source = FileSource(
            columns={role: column.name for role, column in islice(self.chosen.items(), 20)},
            sheet=self.table.sheet and printable(self.table.sheet),
            notes=self.table.notes[:50],
            warnings=self.table.warnings[:50],
        )
        given = self.options.model_dump(include=_PASSED_ON, exclude_none=True)
        try:
            return validate(model, {"source": source, **given, **rows})
        except InvalidInput as refusal:
            at, detail = refusal.errors[0]
        if cell := re.fullmatch(r"/\w+/(\d+)/(\w+)", at):
            column, index = find_cell(int(cell[1]), cell[2])
            raise column.fault(index, f"{cell[2]} {detail}")
        field = at.lstrip("/")
        raise invalid(f"{'In this file' if field in rows else field} {detail}.")
