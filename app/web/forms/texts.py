"""Values as a person types them. Whatever `write` gives, `read` takes back unchanged."""

import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from app.formats.json_input import read_json
from app.reports.shared.wording import quoted, visible
from app.tables.numbers import plain_forms
from engine.core.errors import InvalidInput

_ITEM = re.compile(r'(?:(?<![^\s;,:\[{])"(?:\\.|[^"\\\n])*+"|[^;\t\n])++')
_CURRENCY_SIGN = re.compile(r"^[$€£¥₹]\s*|\s*[$€£¥₹]$")
_SEVERAL = re.compile(r"[-+\d.,\s]{0,400}\d[,\s][-+\d.,\s]+")
# No number of a list would be written 000.
_ROUND_THOUSANDS = re.compile(r"\d{1,3}([,\s]\d{3})*[,\s]000")
_LONGEST_NUMBER = 400
_CONSTANTS = {"true": True, "false": False, "null": None}


class Mistyped(ValueError):
    """The text has no meaning in its field."""


class DoubtfulMark(Mistyped):
    """A number such as 1,500, which the choice of a decimal mark settles."""


def write_number(value: float) -> str:
    text = repr(value).removesuffix(".0")
    # Much of the world would take 1.234 for a thousand and more.
    return text + "0" if len(set(plain_forms(text).values())) > 1 else text


def read_number(text: str, decimal: str = "") -> float | None:
    """None if it is no number. `decimal` is the mark, for a number that does not show its own."""
    if len(text) > _LONGEST_NUMBER or any(sign.isdigit() != sign.isdecimal() for sign in text):
        return None
    forms = plain_forms(_CURRENCY_SIGN.sub("", text))
    if len(set(forms.values())) > 1 and decimal not in forms:
        whole, fraction = sorted(forms.values(), key=len)
        raise DoubtfulMark(
            f"{quoted(text)} may mean {whole} or {fraction}. Type {whole} or "
            f"{write_number(float(fraction))}, or choose your decimal mark at the top"
        )
    plain = forms.get(decimal) or next(iter(forms.values()), None)
    if plain is None or not math.isfinite(float(plain)):
        return None
    return int(plain) if plain.lstrip("+-").isdigit() else float(plain)


def _as_json(text: str) -> Any:
    try:
        return read_json(b"[%b]" % text.encode())[0]
    except InvalidInput:
        raise Mistyped(f"{quoted(text)} has a bracket or a quotation mark out of place") from None


@dataclass(frozen=True)
class Typing:
    """What one value may be. Text in double quotes is always text."""

    numbers: bool = False
    text: bool = False
    words: Sequence[str] = ()
    """Allowed beside numbers, as "never" is."""
    is_name: bool = False
    """A number here only names something, so 1.10 is not 1.1."""
    anything: bool = False

    def write(self, value: Any) -> str:
        if isinstance(value, int | float) and not isinstance(value, bool):
            return repr(value) if self.is_name else write_number(value)
        if isinstance(value, str) and value and visible(value) == value:
            try:
                if self.read(value) == value:
                    return value
            except Mistyped:
                pass
        return _in_quotes(value)

    def read(self, text: str, decimal: str = "") -> Any:
        text = text.strip()
        if self.anything and text in _CONSTANTS:
            return _CONSTANTS[text]
        if self.anything and text.startswith(("{", "[")):
            return _as_json(text)
        if self.text and re.fullmatch(r'"(?:\\["\\/bfnrt]|\\u[0-9a-f]{4}|[^"\\])*+"', text):
            return _as_json(text)
        if self.is_name:
            return _as_name(text)
        if self.numbers and (number := read_number(text, decimal)) is not None:
            return number
        if self.text:
            return text
        if text.lower() in self.words:
            return text.lower()
        others = "".join(f" or “{word}”" for word in self.words)
        hint = "Type a share as a fraction: 0.05 for 5%" if "%" in text else "Type the figure alone"
        raise Mistyped(f"{quoted(text)} is not a number{others}. {hint}")

    def write_list(self, values: Sequence[Any], closed: bool = False) -> str:
        """`closed` marks a list of one, where a single value would mean something else."""
        items = [
            _in_quotes(value)
            if isinstance(value, str) and re.search('[;"]', value)
            else self.write(value)
            for value in values
        ]
        is_open = len(items) == 1 and (closed or re.search(r"[,\s]", items[0]))
        return "; ".join(items) + (";" if is_open else "")

    def read_list(self, text: str, decimal: str = "") -> list[Any]:
        text = text.strip()
        if re.search(r"(^|[;\t\n]) *[;\t\n]", text.replace("\r", "").replace(";\n", ";")):
            raise Mistyped("has a gap between two values. Fill it in, or close it")
        if re.search(r'[;\t\n"\[{]', text):
            items = [item for item in _ITEM.findall(text) if item.strip()]
        elif ", " in text:
            items = [item for item in text.split(", ") if item.strip()]
        elif self.numbers and _SEVERAL.fullmatch(text) and not _ROUND_THOUSANDS.fullmatch(text):
            raise Mistyped(
                f"{quoted(text)} may be one number or several. Put semicolons between numbers, "
                "and type a single one with no comma or space"
            )
        else:
            items = [text]
        return [self.read(item, decimal) for item in items]


def _in_quotes(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return text if visible(text) == text else json.dumps(value)


def _as_name(text: str) -> Any:
    for kind in (int, float):
        try:
            if repr(number := kind(text)) == text and math.isfinite(number):
                return number
        except (ValueError, OverflowError):
            pass
    return text
