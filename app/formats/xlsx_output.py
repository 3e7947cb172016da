"""A table as an Excel workbook: numbers and dates have their types, and text is never a formula.

It is written here, since the libraries give no byte until a whole workbook is on disk, and a table
of a million rows has to stream.
"""

import io
import math
import re
import zipfile
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import chain, product
from string import ascii_uppercase

from app.formats.flat_tables import FlatTable
from engine.core.errors import FieldError, TooLarge
from engine.jobs.kinds import Cell

_TYPES = "application/vnd.openxmlformats-officedocument.spreadsheetml."
XLSX = f"{_TYPES}sheet"
MAX_SHEET_ROWS = 1_048_575
MAX_SHEET_COLUMNS = 16_384
# Keeps the worksheet below the 2 GB of a plain zip file, and within what Excel opens.
MAX_SHEET_CELLS = 30_000_000
MAX_CELL_CHARACTERS = 32_767

_CUT = "… [cut to fit a cell: the CSV has the whole text]"
_DAY_ZERO = date(1899, 12, 30)
_ROWS_MEASURED = 200
# What XML cannot hold, and an underscore that Excel would take for the start of such an escape.
_ESCAPED = re.compile("[&<>\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}

_FORMATS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_FORMATS}/spreadsheetml/2006/main"'
_RELATIONS = f"{_FORMATS}/officeDocument/2006/relationships"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
# Places among the styles below. With `quotePrefix`, text stays text when its cell is edited.
_TEXT, _HEADER, _DATE = 1, 2, 3
# A computed figure keeps all its digits, but shows about four: from each size up, in this style.
_ROUNDED = ((1e9, 0), (1000, 4), (10, 5), (0.001, 6))
_LONGEST_SHOWN_WHOLE = 12
_STYLES = (
    f'<styleSheet {_MAIN}><numFmts count="2"><numFmt numFmtId="164" formatCode="yyyy-mm-dd"/>'
    '<numFmt numFmtId="165" formatCode="0.0000"/></numFmts>'
    '<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>'
    '<cellXfs count="7"><xf xfId="0"/><xf xfId="0" quotePrefix="1"/>'
    '<xf xfId="0" fontId="1" applyFont="1" quotePrefix="1"/>'
    '<xf xfId="0" numFmtId="164" applyNumberFormat="1"/>'
    '<xf xfId="0" numFmtId="3" applyNumberFormat="1"/>'
    '<xf xfId="0" numFmtId="2" applyNumberFormat="1"/>'
    '<xf xfId="0" numFmtId="165" applyNumberFormat="1"/></cellXfs><cellStyles count="1">'
    '<cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)


class _Outlet(io.RawIOBase):
    """A file that cannot seek, so that the zip writer never goes back to what was sent."""

    def __init__(self) -> None:
        self._held = bytearray()

    def write(self, data: bytes) -> int:  # type: ignore[override]
        self._held += data
        return len(data)

    def drain(self) -> bytes:
        held, self._held = self._held, bytearray()
        return bytes(held)


def as_xlsx(table: FlatTable) -> Iterator[bytes]:
    """The workbook, a piece at a time. A table that no worksheet holds is `TooLarge`."""
    _require_room(table)
    outlet = _Outlet()
    with zipfile.ZipFile(outlet, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        parts = {name: [xml] for name, xml in _small_parts(table.name).items()}
        for name, texts in (*parts.items(), ("xl/worksheets/sheet1.xml", _worksheet(table))):
            with archive.open(name, "w") as part:
                part.write(_DECLARATION.encode())
                for text in texts:
                    part.write(text.encode())
                    if name not in parts:
                        yield outlet.drain()
    yield outlet.drain()


def _require_room(table: FlatTable) -> None:
    for count, what, most in (
        (table.size, "rows", MAX_SHEET_ROWS),
        (len(table.columns), "columns", MAX_SHEET_COLUMNS),
        (table.size * len(table.columns), "cells", MAX_SHEET_CELLS),
    ):
        if count > most:
            detail = f"The table has {count:,} {what}, and a workbook takes {most:,}."
            raise TooLarge([FieldError("", f"{detail} Ask for it as CSV, which has no limit.")])


def _small_parts(sheet: str) -> dict[str, str]:
    def relations(**targets: str) -> str:
        listed = "".join(
            f'<Relationship Id="{kind}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
            for kind, target in targets.items()
        )
        space = f"{_FORMATS}/package/2006/relationships"
        return f'<Relationships xmlns="{space}">{listed}</Relationships>'

    kinds = {"workbook": "sheet.main", "worksheets/sheet1": "worksheet", "styles": "styles"}
    overrides = "".join(
        f'<Override PartName="/xl/{part}.xml" ContentType="{_TYPES}{kind}+xml"/>'
        for part, kind in kinds.items()
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_FORMATS}/package/2006/content-types">'
        '<Default Extension="xml" ContentType="application/xml"/><Default Extension="rels" '
        f'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>{overrides}'
        "</Types>",
        "_rels/.rels": relations(officeDocument="xl/workbook.xml"),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATIONS}"><bookViews><workbookView/>'
        f'</bookViews><sheets><sheet name="{sheet}" sheetId="1" r:id="worksheet"/></sheets>'
        "</workbook>",
        "xl/_rels/workbook.xml.rels": relations(
            worksheet="worksheets/sheet1.xml", styles="styles.xml"
        ),
        "xl/styles.xml": _STYLES,
    }


def _worksheet(table: FlatTable) -> Iterator[str]:
    names = ("".join(name) for n in (1, 2, 3) for name in product(ascii_uppercase, repeat=n))
    letters = [name for name, _ in zip(names, table.columns, strict=False)]
    extent = f"A1:{letters[-1]}{table.size + 1}"
    first = next(table.pieces, [])
    widths = "".join(
        f'<col min="{number}" max="{number}" width="{_width(*cells)}" customWidth="1"/>'
        for number, cells in enumerate(zip(table.columns, *first[:_ROWS_MEASURED], strict=True), 1)
    )
    header = (
        _text(f"{at}1", name, _HEADER) for at, name in zip(letters, table.columns, strict=True)
    )
    yield (
        f'<worksheet {_MAIN}><sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>'
        f'<dimension ref="{extent}"/><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView>'
        f'</sheetViews><cols>{widths}</cols><sheetData><row r="1">{"".join(header)}</row>'
    )
    start = 2
    for rows in chain([first], table.pieces):
        yield "".join(_row(str(number), letters, row) for number, row in enumerate(rows, start))
        start += len(rows)
    yield (
        f'</sheetData><autoFilter ref="{extent}"/>'
        '<pageSetup orientation="landscape" fitToHeight="0"/></worksheet>'
    )


def _width(header: str, *cells: Cell) -> int:
    """In characters. Excel rounds a fraction to fit, and a header has a filter's button."""
    lengths = (len(cell) if isinstance(cell, str) else min(len(str(cell)), 11) for cell in cells)
    return min(max(len(header) + 2, *lengths, 6) + 2, 50)


def _row(number: str, letters: list[str], cells: Sequence[Cell]) -> str:
    xml = [f'<row r="{number}">']
    for letter, cell in zip(letters, cells, strict=True):
        if isinstance(cell, bool):
            xml.append(f'<c r="{letter}{number}" t="b"><v>{cell:d}</v></c>')
        elif isinstance(cell, int) or (isinstance(cell, float) and math.isfinite(cell)):
            digits = str(cell)
            style = _rounding(abs(cell)) if len(digits) > _LONGEST_SHOWN_WHOLE else ""
            xml.append(f'<c r="{letter}{number}"{style}><v>{digits}</v></c>')
        elif isinstance(cell, date):
            xml.append(f'<c r="{letter}{number}" s="{_DATE}"><v>{(cell - _DAY_ZERO).days}</v></c>')
        elif cell is not None:
            xml.append(_text(letter + number, str(cell), _TEXT))
    return "".join(xml) + "</row>"


def _rounding(size: float) -> str:
    return next((f' s="{style}"' for least, style in _ROUNDED if size >= least), "")


def _text(place: str, text: str, style: int) -> str:
    # Excel counts in UTF-16, where an emoji is two characters.
    if len(wide := text.encode("utf-16-le", "surrogatepass")) > 2 * MAX_CELL_CHARACTERS:
        text = wide[: 2 * (MAX_CELL_CHARACTERS - len(_CUT))].decode("utf-16-le", "ignore") + _CUT
    text = _ESCAPED.sub(lambda found: _ENTITIES.get(found[0], f"_x{ord(found[0]):04X}_"), text)
    return (
        f'<c r="{place}" s="{style}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
    )
