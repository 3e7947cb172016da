"""Reads the worksheets of an xlsx file as rows."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from app.tables.cells import RawCell, Row
from engine.core.errors import MaintoptError, Unreadable, invalid

MAX_UNPACKED_MB = 200
# Worksheets are streamed, but the other parts are held whole, at many times their size.
_MAX_HELD_MB = 50
_MAX_SHEETS = 100
_EXCEL_ROWS = 1_048_576
_MAX_CELLS = 30_000_000
_SAVE_AS_CSV = "Save the table alone, as CSV."
_DAYS_FROM_1900_TO_1904 = 1462
# Strict Open XML differs from the usual kind by these names, which openpyxl does not know.
_STRICT = b"http://purl.oclc.org/ooxml/"
_USUAL = b"http://schemas.openxmlformats.org/"
_STRICT_NAMES = {
    b"spreadsheetml/main": b"spreadsheetml/2006/main",
    b"officeDocument/relationships": b"officeDocument/2006/relationships",
}
_LEADING_ZEROS = re.compile("0{2,30}")
_FORMULA = re.compile(
    rb"<(?:\w+:)?c\b([^<>]*)>\s*<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</[\w:]+>)\s*(?:<(?:\w+:)?v>([^<]*))?"
)

# openpyxl warns of each feature that it would lose on saving, and nothing is saved here.
warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise Unreadable(
            "The file is an old .xls workbook or has a password. Save it as plain xlsx or CSV."
        )
    return data.startswith(b"PK\x03\x04")


@contextmanager
def _damage_is_unreadable() -> Iterator[None]:
    try:
        yield
    except (MaintoptError, MemoryError):
        raise
    except Exception as cause:  # The zip and XML readers raise a dozen unrelated types.
        raise Unreadable(
            "The file is not an xlsx workbook, or is damaged. Save it again as xlsx or CSV; with "
            "curl, send it with --data-binary."
        ) from cause


def _cell(value: Any) -> RawCell:
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime.timedelta):
        return value.total_seconds() / 3600
    return str(value)


def _as_shown(cell: Any) -> Any:
    """An id such as 00123 may be stored as 123, under a format of five zeros."""
    if type(cell.value) is int and _LEADING_ZEROS.fullmatch(cell.number_format):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value


def cell_name(row: int, column: int) -> str:
    from openpyxl.utils.cell import get_column_letter

    return f"{get_column_letter(column + 1)}{row}"


class Sheet(NamedTuple):
    name: str
    visible: bool
    worksheet: Any

    @property
    def day_shift(self) -> int:
        """What to add to a date that is stored as a bare number, to count it from 1900."""
        return _DAYS_FROM_1900_TO_1904 * (self.worksheet.parent.epoch.year == 1904)

    def uncalculated(self) -> list[tuple[int, int]]:
        """The row, and the column from 0, of each formula that has no stored value."""
        from openpyxl.utils.cell import coordinate_to_tuple

        # openpyxl shows a cell's value or its formula, but not both in one pass.
        with _damage_is_unreadable(), self.worksheet._get_source() as source:
            xml = source.read()
            formulas = _FORMULA.findall(xml) if re.search(rb"[<:]f[ >/]", xml) else []
            # Some programs store 0 for every formula, and ask the spreadsheet to calculate them.
            calculation = self.worksheet.parent.calculation
            put_off = calculation and calculation.fullCalcOnLoad
            fillers = put_off and all(value == b"0" for _, value in formulas)
            # A formula that gives empty text is marked as text.
            marks = (at for at, value in formulas if fillers or not (value or b'"str"' in at))
            places = (re.search(rb"\br=.([A-Z]+\d+)", at) for at in marks)
            cells = [coordinate_to_tuple(place[1].decode()) for place in places if place]
        return [(row, column - 1) for row, column in cells]

    def _values(self) -> Iterator[Sequence[Any]]:
        # Asking each cell for its format is slow, so it is done only where one adds zeros.
        if not any(map(_LEADING_ZEROS.fullmatch, self.worksheet.parent._number_formats)):
            return self.worksheet.iter_rows(values_only=True)
        return (list(map(_as_shown, cells)) for cells in self.worksheet.iter_rows())

    def rows(self) -> Iterator[Row]:
        """The rows that hold anything."""
        size = 0
        with _damage_is_unreadable():
            # Some programs write a wrong extent, and rows outside it would be lost.
            self.worksheet.reset_dimensions()
            for number, values in enumerate(self._values(), 1):
                size += len(values)
                if number > _EXCEL_ROWS or size > _MAX_CELLS:
                    raise invalid(f"The worksheet is too large at row {number}. {_SAVE_AS_CSV}")
                cells = list(map(_cell, values))
                if any(cell == 0 or str(cell).strip() for cell in cells):
                    yield number, cells


def _require_modest_size(data: bytes) -> None:
    # The zip reader stops at the size that each part declares, so that size can be trusted.
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
    held = [part for part in parts if "worksheets/" not in part.filename]
    held = [part for part in held if part.filename.endswith((".xml", ".rels"))]
    for group, limit in ((parts, MAX_UNPACKED_MB), (held, _MAX_HELD_MB)):
        if sum(part.file_size for part in group) > limit * 2**20:
            raise invalid(f"The workbook unpacks to more than {limit} MB. {_SAVE_AS_CSV}")


def _in_usual_names(data: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as strict:
        if "_rels/.rels" not in strict.namelist() or _STRICT not in strict.read("_rels/.rels"):
            return data
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as usual:
            for name in dict.fromkeys(strict.namelist()):
                part = strict.read(name)
                for old, new in _STRICT_NAMES.items():
                    part = part.replace(_STRICT + old, _USUAL + new)
                usual.writestr(name, part)
    return packed.getvalue()


def sheets(data: bytes) -> list[Sheet]:
    import openpyxl

    with _damage_is_unreadable():
        _require_modest_size(data)
        book = openpyxl.load_workbook(
            io.BytesIO(_in_usual_names(data)), read_only=True, data_only=True, keep_links=False
        )
    if len(book.worksheets) > _MAX_SHEETS:
        raise invalid(f"The workbook has more than {_MAX_SHEETS} worksheets. {_SAVE_AS_CSV}")
    return [Sheet(each.title, each.sheet_state == "visible", each) for each in book.worksheets]
