"""Users' text on a terminal: shown as it is, and never obeyed."""

import unicodedata

# Controls, line and paragraph separators, and surrogates, which no encoding takes.
_UNSAFE_CATEGORIES = ("Cc", "Zl", "Zp", "Cs")
# These would reverse the figures that follow a name on its line.
_DIRECTION_OVERRIDES = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"


def plain(text: str) -> str:
    """`text` on one line, with every character that could steer a terminal spelt out."""
    if text.isprintable():
        return text
    return "".join(ascii(char)[1:-1] if _is_unsafe(char) else char for char in text)


def _is_unsafe(char: str) -> bool:
    return char in _DIRECTION_OVERRIDES or unicodedata.category(char) in _UNSAFE_CATEGORIES
