"""How a file is refused. No JSON pointer fits a table, so each message gives the row itself."""

from engine.core.errors import FieldError, InvalidInput


class Unreadable(InvalidInput):
    """The body is no table at all, as opposed to a table with a fault in it."""


def unreadable(detail: str) -> Unreadable:
    return Unreadable([FieldError("", detail)])


def quoted(text: object) -> str:
    """A cell or a header, short and with its control characters escaped."""
    shown = str(text)
    return repr(shown if len(shown) <= 40 else shown[:39] + "…")


def listed(texts: list[str], most: int = 12) -> str:
    return ", ".join(map(quoted, texts[:most])) + (", …" if len(texts) > most else "")
