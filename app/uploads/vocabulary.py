"""What the usual words in a column of statuses or events mean."""

import re
from enum import IntEnum
from functools import lru_cache

from app.tables.cells import RawCell, folded, terms, words
from app.uploads.headers import FAILURE_WORDS, SUSPENSION_WORDS


class Said(IntEnum):
    """In the order in which an asset's rows of one date are taken."""

    NEW = 0
    START = 1
    FAILURE = 2
    RENEWAL = 3
    PLANNED = 4
    """Work that may or may not leave the asset new."""
    SUSPENDED = 5
    """Not a failure. In a history it may be a renewal, or the end."""
    LOOKED_AT = 6
    RUNNING = 7
    END = 8


LEFT = terms("left leftcensored leftcensor alreadyfailed")
INTERVAL = terms("interval intervalcensored intervalcensor")
YES = terms("1 true t yes y ja j oui si wahr vrai verdadero waar")
NO = terms("0 false no n nein nee non falsch faux falso onwaar")
WORKFLOW = terms("""
    closed close completed complete comp done finished teco clsd open released approved appr inprg
""")
CANCELLED = terms("cancelled canceled cancel can rejected void deleted duplicate storniert")

_RUNNING = terms("""
    running alive working survived surviving stillrunning inservice stillinservice inuse inoperation
    operating operational active ok good healthy notfailed nofailure unfailed inbetrieb lauft intakt
    enservice enservicio inbedrijf pass passed
""")
_PLANNED = terms("preventive preventative planned scheduled pm")
_RENEWING = terms("replacement replace replaced renewal renewed exchange change overhaul")
_WORDS = {
    Said.NEW: terms("install installed installation commissioned commissioning fitted"),
    Said.START: terms("start startofobservation observationstart"),
    Said.FAILURE: FAILURE_WORDS | LEFT | INTERVAL | terms("""
        f fault faulty breakdown corrective notcensored exact defekt defaillant enpanne fallado
        averia defect cm unplanned unscheduled emergency
    """),
    Said.RENEWAL: terms("renewal renewed"),
    Said.PLANNED: _PLANNED,
    Said.SUSPENDED: SUSPENSION_WORDS - _RUNNING | terms("""
        s c susp suspend censor cens rightcensored rc right survivor survive runout censure suspendu
        suspendido
    """),
    Said.LOOKED_AT: terms("inspection inspected check lubrication cleaning calibration reading"),
    Said.RUNNING: _RUNNING,
    Said.END: terms("end endofobservation observationend endoftest endofstudy"),
}  # fmt: skip
_MEANINGS = {word: said for said, group in _WORDS.items() for word in group}
_FILLERS = terms("maintenance order work job repair")


def token(cell: RawCell) -> str:
    """The cell as it is compared: a number in one form, or its letters and digits."""
    text = folded(cell).replace("−", "-")
    if re.fullmatch(r"[-+]?\d+([.,]\d*)?(e[-+]?\d+)?", text, re.ASCII):
        return f"{float(text.replace(',', '.')):.15g}"
    return "".join(words(text)) or text


@lru_cache(1000)
def _said_by_phrase(phrase: tuple[str, ...]) -> Said | None:
    kept = [word for word in phrase if word not in _FILLERS]
    if len(kept) == 2 and kept[1] in _RENEWING:
        first = _MEANINGS.get(kept[0])
        return {Said.PLANNED: Said.RENEWAL, Said.FAILURE: Said.FAILURE}.get(first)  # type: ignore[arg-type]
    return _MEANINGS.get("".join(kept))


def said(cell: RawCell) -> Said | None:
    """What a word, or a phrase such as 'Corrective maintenance', says. None if it is unknown."""
    return _said_by_phrase(tuple(words(folded(cell)[:60])))


def says_failed(cell: RawCell) -> bool | None:
    """True for a word that ends a life in failure, False for one that suspends it, else None."""
    meaning = said(cell)
    if meaning in (None, Said.NEW, Said.START, Said.LOOKED_AT):
        return None
    return meaning is Said.FAILURE


def is_flag(cell: RawCell) -> bool:
    return token(cell) in YES | NO
