"""Decodes a text file and splits it into rows."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import cast, get_args

from app.tables.cells import RawCell, Row, is_figure
from app.tables.options import CodePage
from engine.core.errors import Unreadable, invalid

# In order of preference: a comma may also be a decimal mark or punctuation.
DELIMITERS = ("\t", ";", "|", ",")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_SAMPLE = 1 << 16


def _wide_encoding(data: bytes) -> str | None:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # With no byte-order mark, Latin text in UTF-16 has a zero in every other byte.
    head = data[:1000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes) -> str:
    # Western text has its accents one or two at a time; other scripts come in whole words.
    if not re.search(rb"[\x80-\xff]{3}", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    foreign = [line for line in data[: 16 * _SAMPLE].splitlines()[:-1] if not line.isascii()]
    best = from_bytes(b"\n".join(foreign[:200]), cp_isolation=list(get_args(CodePage))).best()
    return best.encoding if best else "cp1252"


def _decode_narrow(data: bytes, code_page: str | None) -> str:
    text = data.decode("utf-8-sig", "surrogateescape")
    if not _STRAY_BYTE.search(text):
        return text
    # In UTF-8 with a few bad bytes, those stand apart and most letters decode. Otherwise the
    # whole file is in a code page.
    runs = [run[0] for run in islice(re.finditer("[^\x00-\x7f]+", text), 1000)]
    broken = [run for run in runs if _STRAY_BYTE.search(run)]
    if code_page or 2 * len(broken) > len(runs) or any(len(run) > 2 for run in broken):
        text = data.decode(code_page or _code_page(data), "surrogateescape")
    # Bytes that still do not decode are read as Latin-1, so that different names stay different.
    return text.translate({0xDC00 + byte: byte for byte in range(0x80, 0x100)})


def decode(data: bytes, code_page: str | None) -> str:
    """The file's text, or `Unreadable` if it is no table."""
    wide = _wide_encoding(data)
    try:
        text = data.decode(wide) if wide else _decode_narrow(data, code_page)
    except UnicodeDecodeError:
        raise Unreadable(
            "The file starts as UTF-16 but is broken. With curl, send it with --data-binary."
        ) from None
    head = text[:_SAMPLE].strip()
    if not head:
        raise Unreadable("The file is empty. With curl, send it with --data-binary @FILE.")
    if head.startswith("%PDF") or len(re.findall("[\x01-\x08\x0e-\x19]", head)) > len(head) / 50:
        raise Unreadable("The file is not a table. Save it as CSV or xlsx.")
    if re.match(r'[\[\s]*\{\s*"', head):
        raise Unreadable("The file is JSON, not a table. Submit it as a scenario instead.")
    if re.match(r"--\S+\s+Content-Disposition:", head, re.IGNORECASE):
        raise Unreadable("The file is wrapped in a form. Send it bare: curl --data-binary @FILE.")
    if "\n" not in text and "\r" not in text:
        raise Unreadable(
            "The table has no line break. curl -d strips them: use --data-binary @FILE."
        )
    return text


def declared_delimiter(text: str) -> str | None:
    """The one that a first line such as `sep=;` names for Excel."""
    declared = re.match(r'"?sep=([^\w\r\n"])', text, re.IGNORECASE)
    return declared[1] if declared else None


def _require_closed_quotes(number: int, cells: list[str], delimiter: str) -> None:
    """A stray quotation mark would swallow the rows below it into one cell."""
    for cell in cells:
        for line in cell.splitlines()[1:]:
            fields = line.split(delimiter)
            if len(fields) >= max(2, len(cells) - 1) and any(map(is_figure, fields)):
                raise invalid(
                    f"Row {number}: a quotation mark opens a cell that runs on over the rows "
                    "below. Close it or remove it."
                )


def split(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that hold anything."""
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    number = line = 0
    try:
        for number, cells in enumerate(reader, 1):
            line += 1
            if reader.line_num != line:
                line = reader.line_num
                _require_closed_quotes(number, cells, delimiter)
            if "".join(cells).strip(" \t\n\xa0\x00\x1a\ufeff"):
                yield number, cast(list[RawCell], cells)
    except csv.Error:
        raise invalid(
            f"Row {number + 1}: a cell is longer than {csv.field_size_limit():,} characters. "
            "Look for a quotation mark that is not closed."
        ) from None
