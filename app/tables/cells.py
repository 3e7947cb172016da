"""A cell's text: cleaned, and split into words for comparing."""

import re
import unicodedata

MAX_COLUMNS = 1000
CURRENCY = (
    r"(?:US|AU?|CA?|NZ|HK|R|S)?\$|[€£¥₹₩₺₽]|EUR(?:OS?)?|USD|GBP|CHF|CAD|AUD|NZD|SGD|HKD|JPY|CNY|INR"
    "|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|AED|SAR|kr\\.?|Rs\\.?|zł|Kč"
)
"""A pattern for the sign or the code of a currency."""

RawCell = str | float
"""Text as it was typed, or a workbook's number. An empty cell is ''."""
Row = tuple[int, list[RawCell]]
"""A row's number, as a spreadsheet shows it, and its cells."""

_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00\x1a\u200b-\u200f\u2060\ufeff]")
_FIGURE = re.compile(r"([-+−]|[<>≤≥$€£¥₹] ?)?[.,]?\d[\d\s.,'’/:+-]*([eET][-+]?[\d:.+-]+Z?)?")
_AFTER_CLOCK = re.compile(r"(?<=:\d\d) ?([ap]m|utc)$", re.IGNORECASE)
_WORDED_FIGURE = re.compile(r"\d[\d\s.,'-]*[^\d]{1,12}[\d\s:]*|[^\W\d]{3,9}\.? \d\d?,? \d{4}.*")
_LONG_DATE = re.compile(r"[^\W\d]{3,10},? ([^\W\d]{3,9} \d\d?,|\d\d?\.? [^\W\d]{3,9}) \d{4}")
_MONTH_AND_YEAR = re.compile(r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\w*(-\d\d|\W\d{4})")
_NO_VALUE = re.compile(r"[-–—.?*]*|#?n[/.]?a\.?|nan|null|none|unknown|missing")


def text_of(cell: RawCell) -> str:
    """The cell as plain text, without padding or invisible characters."""
    if not isinstance(cell, str):
        return f"{cell:.15g}"
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell)
    return " ".join(_INVISIBLE.sub("", cell).split())


def folded(cell: RawCell) -> str:
    """The text in lower case and without accents, for comparing."""
    if (text := text_of(cell).casefold()).isascii():
        return text
    letters = unicodedata.normalize("NFD", text)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def words(cell: RawCell) -> list[str]:
    # A capital starts a word in 'runHours' and 'unitID', but not in 'pH'.
    apart = re.sub("(?<=[a-z])(?=[A-Z][a-z])|(?<=[A-Za-z][a-z])(?=[A-Z])", " ", text_of(cell))
    return re.findall(r"[^\W\d_]+|\d+", folded(apart))


def key(cell: RawCell) -> str:
    """The cell's letters and digits alone, without a unit or a legend in brackets."""
    text = text_of(cell)[:300]
    return "".join(words(re.sub(r"[(\[].*", "", text)) or words(text))


def terms(text: str) -> frozenset[str]:
    return frozenset(text.split())


def filled(cells: list[RawCell]) -> list[RawCell]:
    return [cell for cell in cells[:MAX_COLUMNS] if text_of(cell)]


def is_missing(cell: RawCell) -> bool:
    """Whether the cell is empty, or holds a mark such as '-' or 'N/A'."""
    return isinstance(cell, str) and bool(_NO_VALUE.fullmatch(folded(cell)))


def is_figure(cell: RawCell) -> bool:
    """Whether the cell looks like a number or a date, perhaps with a unit or a month's name."""
    if not isinstance(cell, str):
        return True
    text = _AFTER_CLOCK.sub("", text_of(cell)[:60])
    return bool(
        _FIGURE.fullmatch(text)
        or _WORDED_FIGURE.fullmatch(text)
        or _LONG_DATE.fullmatch(text)
        or _MONTH_AND_YEAR.fullmatch(text.lower())
    )
