"""Gives a table's columns their roles, such as 'time' or 'level', and builds the scenario."""

import re
from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from itertools import islice, takewhile
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from app.tables.cells import RawCell, folded, is_figure, key, terms, text_of, words
from app.tables.column import Column, listing, named, row_list
from app.tables.dates import holds_years, in_time_unit
from app.tables.numbers import peek_numbers, read_numbers
from app.tables.questions import COLUMN, Choice, ask
from app.tables.region import EXACT, PARTIAL, KnownHeaders
from app.tables.table import RawTable
from app.uploads.options import FileOptions, UploadOptions
from engine.core.arrays import Array, Integers
from engine.core.errors import InvalidInput, invalid
from engine.core.schema import Scenario
from engine.core.validation import listed, printable, quoted, suggest, validate
from engine.jobs.file_source import FileSource
from engine.jobs.fitting.records import MAX_ROWS

S = TypeVar("S", bound=Scenario)
Options = TypeVar("Options", bound=UploadOptions)
ColumnTest = Callable[[Column], object]
FindCell = Callable[[int, str], tuple[Column, int]]
"""Finds the cell behind a field of one of a scenario's rows."""

_PASSED_ON = {"name", "reference", "families", "initial"}
LISTINGS = ("records", "events", "exposures", "readings", "classes", "assets")
_LABELS = ("unit", "place", "group", "mode")
_OTHER_UNITS = terms("hours days weeks months years cycles km miles")
# Columns with no role are evidence too, and one pass over the file reads so many of them.
_MOST_WITNESSES = 12
# 'H2O' and 'km/h' have nothing to do with hours or distances.
_FORMULA_OR_RATE = re.compile(
    r"\b[A-Za-z]?H\d\w*|\w+ ?/ ?(h|hr|hour|min|s|d|day|week|month|yr|year)\b"
)


@lru_cache(2000)
def _key_and_words(header: str) -> tuple[str, tuple[str, ...]]:
    # "Hours since installation" are hours, and have nothing to do with a date.
    found = takewhile(lambda word: word != "since", words(_FORMULA_OR_RATE.sub("", header)))
    return key(header), tuple(found)


class Role(NamedTuple):
    """How to know one kind of column by its header."""

    keys: frozenset[str]
    """Whole headers."""
    hints: frozenset[str] = frozenset()
    """Words that suggest it in a longer header."""
    vetoes: frozenset[str] = frozenset()
    """Words that show such a header to mean something else."""

    def match(self, header: RawCell) -> int:
        whole, found = _key_and_words(text_of(header)[:300])
        if whole in self.keys:
            return EXACT
        return PARTIAL if self.hints.intersection(found) and self.vetoes.isdisjoint(found) else 0


def either(role: str, candidates: list[Column]) -> list[Choice]:
    return [Choice(f"it is {column}", {role: column}) for column in candidates[:8]]


class RoleTable(Generic[Options]):
    """A table, and the column chosen for each role. Each role has an option that names one."""

    sharing: ClassVar[tuple[set[str], ...]] = ()
    """The pairs of roles that one column may have."""
    required: ClassVar[tuple[str, ...]] = ()
    """The roles that cannot be `none`."""

    def __init__(
        self,
        data: bytes,
        options: Options,
        roles: Mapping[str, Role],
        values: frozenset[str],
        skipped: frozenset[int],
    ) -> None:
        stated = options.model_dump(by_alias=True)
        self.named = {role: stated[role] for role in roles if stated[role]}
        # This option is a date, and not the name of a column.
        self.named.pop("observed_until", None)
        given = set(map(folded, self.named.values())) - {"none"}

        @cache
        def score(cell: RawCell) -> int:
            return EXACT if folded(cell) in given else max(r.match(cell) for r in roles.values())

        self.table = RawTable(data, options, KnownHeaders(score, values), MAX_ROWS, skipped)
        self.options, self.roles = options, roles
        self.chosen: dict[str, Column] = {}
        self.declined: set[str] = set()

    def choose_named(self) -> None:
        """Give their roles to the columns that the options name."""
        columns = self.table.columns
        for role, name in self.named.items():
            if self.offer(role, named(columns, name)):
                continue
            if folded(name) == "none" and role not in self.required:
                self.declined.add(role)
                continue
            remedy = suggest(name, (column.name for column in columns))
            if role == "end" and is_figure(name):
                remedy = "the end of observation is given as observed_until=YYYY-MM-DD"
            raise invalid(f"{role}={quoted(name)} names no column: {remedy}")

    def is_open(self, role: str) -> bool:
        return role not in self.chosen and role not in self.declined

    def free(self, suits: ColumnTest = bool) -> list[Column]:
        """The suitable columns that hold something and have no role yet."""
        taken = self.chosen.values()
        return [c for c in self.table.columns if c.sample and c not in taken and suits(c)]

    def matching(self, role: str, suits: ColumnTest) -> list[Column]:
        """The suitable columns without a role whose headers match this one best."""
        return self.like(self.roles[role], suits)

    def like(self, usual: Role, suits: ColumnTest) -> list[Column]:
        taken = self.chosen.values()
        scores = {c: usual.match(c.header) for c in self.table.columns if c not in taken}
        scores = {column: score for column, score in scores.items() if score and suits(column)}
        top = max(scores.values(), default=0)
        return [column for column, score in scores.items() if score == top]

    def offer(self, role: str, candidates: list[Column]) -> bool:
        """Give an open role to the one candidate, or refuse several. True if the role is filled."""
        if not (candidates and self.is_open(role)):
            return role in self.chosen
        if len(candidates) > 1:
            raise ask(f"Several columns could be '{role}'.", *either(role, candidates))
        for other, column in self.chosen.items():
            if column is candidates[0] and {role, other} not in self.sharing:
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

    def missing(self, role: str, what: str, *choices: Choice, hint: str = "") -> InvalidInput:
        """No header tells which column has this role."""
        self.table.require_calculated()
        if empty := self.matching(role, lambda column: not column.sample):
            question = f"Column {empty[0]} is empty. Fill it in, or name another."
        else:
            question = f"No column of {what} was found among {listing(self.table.columns)}."
        if not any(role in each.parameters for each in choices):
            choices = Choice(f"a column holds the {what}", {role: COLUMN}), *choices
        return ask(question + hint, *choices)

    def source(self) -> FileSource:
        table, notes = self.table, self.table.notes
        if unused := self.free():
            notes = [*notes, f"Columns not used: {listing(unused)}."]
        return FileSource(
            columns={role: column.name for role, column in islice(self.chosen.items(), 20)},
            sheet=printable(table.sheet.name) if table.sheet else None,
            notes=notes[:50],
            warnings=table.warnings[:50],
        )


class Upload(RoleTable[FileOptions]):
    """The table of a fit."""

    # A column of failure dates or modes also says which units failed, and a class may be one asset.
    sharing = ({"failed", "end"}, {"failed", "mode"}, {"unit", "group"}, {"place", "group"})
    required = ("time", "level")

    time_unit: str | None = None
    """That of the ages, once they are worked out from dates."""

    @property
    def clock(self) -> Column:
        """The column of ages or, in a file of dates, that of the later ones."""
        return self.chosen.get("time") or self.chosen.get("date") or self.chosen["end"]

    def warn_left_out(self, indices: Integers, reason: str) -> None:
        """Warn of these rows of the table, if there are any."""
        if indices.size:
            numbers = self.clock.row_numbers(np.sort(indices).tolist())
            self.table.warn("rows_left_out", f"{row_list(numbers)}: {reason}.")

    def require_one_measure(self, what: str, measures: frozenset[str]) -> None:
        """Refuse a column that gives each row its own unit of measure, such as hours or days."""
        for column in self.free():
            found = set(map(key, column.sample))
            if found <= measures and len({measure.removesuffix("s") for measure in found}) > 1:
                raise invalid(
                    f"Column {column} shows {what} in several units: {listed(sorted(found))}. "
                    "Convert them to one, and remove that column."
                )

    def read(self, *more: Column) -> dict[str, Column]:
        """The column of each role, with its cells. `more` get theirs too."""
        witnesses = sorted(self.free(), key=lambda column: not column.repeats)[:_MOST_WITNESSES]
        self.table.read([*self.chosen.values(), *more], witnesses)
        return self.chosen

    def numbers(self, column: Column, empty: float | None = None) -> Array:
        measured = (other for role, other in self.chosen.items() if role not in _LABELS)
        return read_numbers(self.table, column, empty, measured)

    def peek(self, *columns: Column) -> list[Array]:
        """The numbers in columns that are not yet chosen, and NaN for whatever else they hold."""
        self.read(*columns)
        return [peek_numbers(self.table, column) for column in columns]

    def stacked(self, columns: list[Column]) -> tuple[Array, Integers, Integers]:
        """The numbers in columns with gaps, and the position of each: its column, and its cell."""
        numbers = np.array([self.numbers(column, empty=np.nan) for column in columns])
        across, down = np.nonzero(~np.isnan(numbers))
        return numbers[across, down], across, down

    def in_unit(self, days: Array, only_years: bool = False) -> Array:
        """Days between dates, in the unit that was asked for."""
        asked = "time_unit" in self.options.model_fields_set
        by_default = "years" if only_years and not asked else self.options.time_unit
        self.time_unit = self.time_unit or by_default
        return in_time_unit(days, self.time_unit)

    def ages_from(self, start: Column, end: Column, days: Array) -> Array:
        """The ages at the dates in `end`, so many days after those in `start`."""
        end.refuse(days < 0, f"is before the date in {start}. Correct it, or check date_order")
        ages = self.in_unit(days, holds_years(start))
        self.table.note(f"Ages are in {self.time_unit}, from {start}.")
        return ages

    def _unit_of_ages(self) -> str | None:
        if self.time_unit or "time_unit" not in self.options.model_fields_set:
            return self.time_unit
        ages, label = self.chosen.get("time"), self.options.time_unit
        if ages and ages.words & _OTHER_UNITS and label not in ages.words:
            self.table.warn(
                "column_assumed",
                f"The ages are those of {ages}, and not in {label}: time_unit converts only dates.",
            )
            return None
        return label

    def scenario(self, model: type[S], rows: dict[str, Any], find_cell: FindCell) -> S:
        """The validated scenario, or a refusal that points at cells."""
        given = self.options.model_dump(include=_PASSED_ON, exclude_none=True)
        given |= {"time_unit": self._unit_of_ages(), "source": self.source()}
        try:
            return validate(model, given | rows)
        except InvalidInput as refusal:
            faults = refusal.errors
        at, detail = faults[0]
        if cell := re.fullmatch(r"/\w+/\d+/(\w+)", at):
            field = cell[1]
            alike = (f.pointer for f in faults if f.detail == detail and f.pointer.endswith(field))
            cells = [find_cell(int(each.split("/")[2]), field) for each in alike]
            column = cells[0][0]
            indices = sorted(index for other, index in cells if other is column)
            raise column.fault(indices, f"{field} {detail}")
        field = at.split("/")[1] if at else ""
        raise invalid(f"{'In this file' if field in LISTINGS else field} {detail}.")
