"""A register's rows: which of them are planned for, and what their cells hold."""

import math
import re
from dataclasses import replace
from functools import cached_property

import numpy as np

from app.registers.headers import AMOUNTS, COSTS
from app.registers.options import RegisterOptions
from app.tables.cells import folded, is_figure, text_of
from app.tables.column import Column, named, row_list
from app.tables.money import holds_money, read_money
from app.tables.numbers import read_numbers
from app.tables.questions import Choice, ask, choice, missing_values
from app.uploads.roles import RoleTable
from engine.core.arrays import Array, Flags
from engine.core.errors import invalid
from engine.core.validation import listed, quoted, suggest

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", re.ASCII)
_PAIR = re.compile(r"([^=]+)=([^=]*?)(?:[,;](?=[^=]*=)|$)")
_TOO_LARGE = re.compile(r"[2-9]\d|\d{3}")
"""For a Weibull shape: 20 and over."""
_NUMERIC = (*AMOUNTS, "age", "level", "length")
_MOST_NAMED = 30


def class_key(name: str) -> str:
    """'Pump A', 'pump_a' and 'PumpA' are one class. '1-1' and '11' are two."""
    return re.sub(r"(?<!\d)[ _-]+|[ _-]+(?![\d _-])", "", folded(name)) or name


def by_class(option: str, text: str, classes: list[str]) -> dict[str, str]:
    """The values in 'CLASS=VALUE,CLASS=VALUE', by the key of each class."""
    pairs = list(_PAIR.finditer(text))
    if "".join(pair[0] for pair in pairs) != text:
        raise invalid(f"{option}={quoted(text)} is not clear: write CLASS=VALUE,CLASS=VALUE.")
    names = list(dict.fromkeys(filter(None, classes)))
    known, values = set(map(class_key, names)), dict[str, str]()
    for name, value in (map(str.strip, pair.groups()) for pair in pairs):
        if class_key(name) not in known:
            raise invalid(
                f"{option}= names {quoted(name)}, which is no class: {suggest(name, names)}"
            )
        if values.setdefault(class_key(name), value) != value:
            raise invalid(f"{option}= names {quoted(name)} twice. Give it once.")
    return values


class Register(RoleTable[RegisterOptions]):
    sharing = ({"preventive_cost", "corrective_cost"}, {"id", "class"}, {"status", "level"})
    required = ("preventive_cost", "corrective_cost")

    stated: dict[str, str]
    """The amounts that are given as a number, or by class, in place of a column."""
    ids: list[str]
    classes: list[str]
    kept: Flags
    """Whether each row is still in the plan."""

    def choose_named(self) -> None:
        self.stated = {
            role: self.named.pop(role)
            for role in AMOUNTS
            if role in self.named and self._is_stated(role, self.named[role])
        }
        super().choose_named()

    def _is_stated(self, role: str, given: str) -> bool:
        columns = self.table.columns
        if any(folded(column.header) == folded(given) for column in columns):
            return False
        if not _NUMBER.fullmatch(given):
            if is_figure(given) and not named(columns, given):
                raise invalid(f"{role}={quoted(given)} is not clear: write it as in 12500.5")
            return "=" in given
        place = next((each for each in columns if str(each.index + 1) == given), None)
        if place is None or not holds_money(place):
            return True
        if role == "shape" and place.mostly(lambda cell: bool(_TOO_LARGE.match(text_of(cell)))):
            return True
        headed = {other for other, usual in self.roles.items() if usual.match(place.header)}
        if role in headed:
            return False
        if headed - set(COSTS if role in COSTS else ()):
            return True
        header = f"column {given}" if place.option == given else place.option
        raise ask(
            f"{role}={given} may be a column's number, or the value for all assets.",
            choice(f"it is the column {place}", **{role: header}),
            choice("it is the value", **{role: f"{given}.0"}),
        )

    def has(self, role: str) -> bool:
        return role in self.chosen or role in self.stated

    def read_rows(self, *more: Column) -> None:
        """Read the chosen columns, and `more`. Until they are named, assets go by their rows."""
        self.table.read([*self.chosen.values(), *more] or self.table.columns[:1])
        self.rows = next(column.rows for column in self.table.columns if column.rows)
        self.kept = np.ones(len(self.rows), bool)
        self.ids = self.texts("id") if "id" in self.chosen else []

    def texts(self, role: str) -> list[str]:
        cells = self.chosen[role].cells
        texts = {cell: text_of(cell) for cell in set(cells)}
        return list(map(texts.__getitem__, cells))

    def column(self, role: str, wanted: Flags | bool = True) -> Column:
        """With the cells of other rows than the wanted ones emptied, so that none is refused."""
        column, wanted = self.chosen[role], self.kept & wanted
        cells = [cell if keep else "" for cell, keep in zip(column.cells, wanted, strict=True)]
        return replace(column, cells=cells, names=self.ids)

    def numbers(self, role: str, wanted: Flags | bool = True) -> Array:
        """The numbers in a role's column, and NaN where there is none."""
        if role not in self.chosen:
            return np.full(self.kept.size, math.nan)
        column = self.column(role, wanted)
        beside = [c for other, c in self.chosen.items() if other in _NUMERIC]
        if role in COSTS:
            return read_money(self.table, column, beside)
        return read_numbers(self.table, column, math.nan, beside)

    def stated_numbers(self, role: str) -> Array:
        """Each asset's number from the role's parameter, and NaN where that gives none."""
        given = self.stated.get(role, "nan")
        if "=" not in given:
            return np.full(self.kept.size, float(given))
        values = by_class(role, given, self.classes)
        if faulty := [text for text in values.values() if not _NUMBER.fullmatch(text)]:
            raise invalid(f"{role}= holds {quoted(faulty[0])}: write each number as in 12500.5")
        return np.array([float(values.get(key, "nan")) for key in self.class_keys])

    @cached_property
    def class_keys(self) -> list[str]:
        keys = {name: class_key(name) for name in set(self.classes)}
        return list(map(keys.__getitem__, self.classes))

    def pointing_at(self, rows: Flags, detail: str, role: str = "") -> str:
        indices = np.flatnonzero(rows).tolist()
        if role in self.chosen:
            return replace(self.chosen[role], names=self.ids).pointing_at(indices, detail)
        return self.naming(rows, detail)

    def naming(self, rows: Flags, detail: str) -> str:
        """A sentence about these rows, with their assets' names."""
        indices = np.flatnonzero(rows).tolist()
        names = [quoted(self.ids[i]) for i in indices[:_MOST_NAMED] if self.ids and self.ids[i]]
        more = ", …" * (len(indices) > _MOST_NAMED)
        shown = f" ({', '.join(names)[:1200]}{more})" if names else ""
        return f"{row_list([self.rows[index] for index in indices])}{shown}: {detail}."

    def warn(self, code: str, rows: Flags, detail: str) -> None:
        if (rows := rows & self.kept).any():
            self.table.warn(code, self.naming(rows, detail))

    def leave_out(self, rows: Flags, reason: str) -> None:
        self.warn("rows_left_out", rows, f"left out of the plan, {reason}")
        self.kept &= ~rows
        if not self.kept.any():
            raise invalid(f"No asset remains to plan for: the last were left out {reason}.")

    def refuse(self, role: str, rows: Flags, detail: str) -> None:
        if (rows := rows & self.kept).any():
            raise invalid(self.pointing_at(rows, detail, role))

    def require(self, role: str, lacking: Flags, what: str, *choices: Choice) -> None:
        """Ask about the assets that lack something or, if that is wanted, leave them out."""
        if not (lacking := lacking & self.kept).any():
            return
        if self.options.skip_incomplete:
            return self.leave_out(lacking, f"as there is {what}")
        fault = self.pointing_at(lacking, f"there is {what}", role)
        raise missing_values(fault, (), *choices)

    def classes_of(self, rows: Flags) -> list[str]:
        return list(dict.fromkeys(self.classes[i] for i in np.flatnonzero(rows & self.kept)))

    def unused(self, role: str, reason: str) -> None:
        """The role turned out to have no use. Its parameter is refused, and its column let go."""
        if role in self.stated or (role in self.named and role in self.chosen):
            raise invalid(f"{role}= has no use, as {reason}. Leave it out.")
        self.chosen.pop(role, None)

    def about(self, rows: Flags) -> str:
        names = self.classes_of(rows)
        return f"class{'es' * (len(names) > 1)} {listed(names)}"
