"""The words around an input. A field that words.toml leaves out gets them from its model."""

import re
import tomllib
from collections.abc import Iterable
from importlib import resources
from typing import Any

from app.reports.shared.inputs import label
from app.reports.shared.measures import Measures
from app.reports.shared.wording import capitalised

WORDS = tomllib.loads((resources.files(__package__) / "words.toml").read_text(encoding="utf-8"))

# The first whose pattern is in a field's description.
_UNITS = {
    "money rate": r"^Money per time unit",
    "money": r"^Money\b|, in money\b",
    "time": r"\bin time units|^Time units",
    "rate": r"per time unit",
    "level": r"in level units(?! per)",
    "inherited": r"[Ii]n the unit of the quantity",
}
_SAID_BY_THE_UNIT = re.compile(
    r",? in (money|time units|level units|the unit of the quantity)(?=[.,:])"
    r"| (In the unit of the quantity|No unit)\."
)
_PLAINER = {
    "is required: add it": "is needed: fill it in",
    ", without quotes": "",
    ", in quotes": "",
    "Left out": "Left empty",
    "Leave it out": "Leave it empty",
    "`true`": "Yes",
    "`false`": "No",
    "post it as": "run it as",
    "=COLUMN": "=that column",
    "If true,": "If yes,",
    "If false,": "If no,",
    "True if": "Yes if",
    "True for": "Yes for",
    "False for": "No for",
}
_NAME = re.compile(r"`([\w.]+)`|'([a-z]+(?:_[a-z]+)*)'(?= and |, |$)|\b([a-z]+(?:_[a-z]+)+)\b(?!=)")
_LACKS_SUBJECT = re.compile(r"(is|must|has|needs|cannot|names|holds|may|takes|would|applies)\b")
_SCHEDULED_DOWN = re.compile(r"\b(n-th|next|first|scheduled|between) down(?=s?\b)")
_AS_JSON = re.compile(r": the same values as \{.*\}")
_SETTING = re.compile(r"\b([Ss]et |and )?([a-z_]+)=(?=\S)")


def about(owners: Iterable[str], name: str) -> dict[str, Any]:
    """What is said of a field: under its own name, and then under each of its `owners`."""
    said: dict[str, Any] = {}
    for key in (name, *(f"{owner}.{name}" for owner in owners)):
        entry = WORDS["fields"].get(key, {})
        said |= {"label": entry} if isinstance(entry, str) else entry
    return {"label": capitalised(label(name))} | said


def option_label(value: str) -> str:
    return WORDS["options"].get(value) or capitalised(label(value))


def unit_of(name: str, description: str) -> str:
    found = (unit for unit, pattern in _UNITS.items() if re.search(pattern, description))
    return "money" if name.endswith("_cost") else next(found, "")


def unit_in_words(unit: str, measures: Measures) -> str:
    money = measures.currency or "money"
    return {
        "money": money,
        "money rate": f"{money} {measures.per}",
        "time": measures.units,
        "rate": measures.per,
        "level": "as measured",
    }.get(unit, unit)


def help_from(description: str, owners: Iterable[str]) -> str:
    return plainly(_SAID_BY_THE_UNIT.sub("", " ".join(description.split())), owners)


def _has_words(name: str) -> bool:
    return any(key in WORDS["fields"] for key in (name, f"upload.{name}"))


def as_sentence(detail: str) -> str:
    """A fault, to stand by itself under its input."""
    text = f"This {detail}" if _LACKS_SUBJECT.match(detail) else capitalised(detail)
    return text if text.endswith((".", "?")) else f"{text}."


def plainly(text: str, owners: Iterable[str] = ()) -> str:
    """A message that was written for the API, with each field under its label."""

    def named(name: str) -> str:
        if name in WORDS["options"] and name not in WORDS["fields"]:
            return f"“{option_label(name)}”"
        is_field = "_" in name or _has_words(name)
        return f"“{about(owners, name)['label'] if is_field else name}”"

    def known(match: re.Match[str]) -> str:
        # Outside backticks a word may be the user's own.
        name = match[match.lastindex or 0]
        is_known = name in WORDS["fields"] or (match[3] and name in WORDS["options"])
        is_ours = match[1] or (is_known and ("_" in name or name in WORDS["quoted"]))
        return named(name) if is_ours else match[0]

    def setting(match: re.Match[str]) -> str:
        verb, name = match.groups()
        if not (_has_words(name) and "upload" in owners):
            return match[0]
        return f"{verb}{named(name)} to " if verb else f"{named(name)} set to "

    for written, spoken in _PLAINER.items():
        text = text.replace(written, spoken)
    text = _SCHEDULED_DOWN.sub(r"\1 stop", _AS_JSON.sub("", text))
    return _SETTING.sub(setting, _NAME.sub(known, text))
