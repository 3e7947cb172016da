"""The usual names of columns, in English and in the commonest forms of four other languages."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import takewhile

from app.uploads.cells import Cell, folded, text_of

EXACT, PARTIAL = 2, 1


def names(text: str) -> frozenset[str]:
    return frozenset(text.split())


def words(header: Cell) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", folded(re.sub("(?<=[a-z])(?=[A-Z])", " ", text_of(header))))


def key(header: Cell) -> str:
    """The header's letters and digits alone, without a unit or a legend in brackets."""
    text = text_of(header)[:300]
    return "".join(words(re.sub(r"[(\[].*", "", text)) or words(text))


@dataclass(frozen=True)
class Role:
    """How to know one kind of column by its header."""

    keys: frozenset[str]
    """Whole headers."""
    hints: frozenset[str] = frozenset()
    """Words that suggest it in a longer header."""
    vetoes: frozenset[str] = frozenset()
    """Words that show such a header to mean something else."""

    def match(self, header: Cell) -> int:
        if key(header) in self.keys:
            return EXACT
        # "Hours since installation" are hours, and have nothing to do with a date.
        found = list(takewhile(lambda word: word != "since", words(text_of(header)[:300])))
        return PARTIAL if self.hints.intersection(found) and self.vetoes.isdisjoint(found) else 0


Roles = Mapping[str, Role]

_CLOCKS = names("""
    time times age ages hours hour hrs hr days day weeks week months month years year yrs
    cycles cycle kilocycles megacycles minutes seconds zeit alter stunden betriebsstunden
    laufzeit tage zyklen temps heures jours tiempo edad horas dias ciclos tijd leeftijd uren
    draaiuren dagen
""")
# Alone, each of these may as well be a place in the calendar.
_CALENDAR = names("day week month year")
_USAGE = names("km kilometres kilometers miles mileage distance odometer runtime revolutions")
_LIVES = names("""
    life lifetime lifetimes lifespan duration ttf tbf lebensdauer standzeit duree levensduur
""")
AGE_WORDS = _CLOCKS | _USAGE | {"h"}
_AGE_KEYS = (
    (_CLOCKS - _CALENDAR)
    | _USAGE
    | names("""
    t operatinghours runninghours runhours operatingtime runningtime servicehours
""")
)
_ENTRY_WORDS = names("entry entered truncation truncated")
_NOT_AGE = _ENTRY_WORDS | names("""
    repair down downtime lead labour labor cost date start install installed installation
    units design rated expected warranty mean per remaining interval id
""")
_IDS = names("""
    unit id item asset serial specimen sample component part equipment machine device tag subject
    path einheit anlage bauteil probe unite unidad equipo eenheid
""")
IDENTIFIER = Role(_IDS | names("no nr number index row name sn serialnumber serialno"), _IDS)

FAILURE_WORDS = names("""
    event events failed failure failures fail fails broken dead death died ausfall ausgefallen
    defaillance panne fallo falla gefaald uncensored
""")
SUSPENSION_WORDS = names("""
    censored suspended suspension suspensions running survived survivors surviving alive working
    zensiert censurado gecensureerd
""")
# "censor" and "cens" stand for either meaning, depending on the program that wrote the file.
_STATUS_WORDS = names("status state outcome censor censoring cens zustand etat statut estado")
NOT_STATUS = _CLOCKS | _USAGE | _LIVES | names("date datum cost mode cause code id at on rate")

_START = Role(
    names("""
        start started startdate datestart installed installdate installationdate dateinstalled
        installation install installedon inservicedate commissioned fitted from begin einbau
        einbaudatum inbetriebnahme miseenservice instalacion datein dateinservice putintoservice
    """),
    names("start install installed installation commissioned commissioning fitted einbau"),
    names("cost by observation study"),
)
_DATES = names("date datum fecha timestamp datetime")

LIFETIME_ROLES: Roles = {
    "time": Role(
        _AGE_KEYS | _LIVES | names("timetofailure failuretime stateendtime"),
        AGE_WORDS | _LIVES,
        _NOT_AGE,
    ),
    "failed": Role(
        FAILURE_WORDS | SUSPENSION_WORDS | _STATUS_WORDS | names("fs fors statefors inservice"),
        FAILURE_WORDS | SUSPENSION_WORDS | _STATUS_WORDS,
        NOT_STATUS,
    ),
    "entry": Role(
        names("""
            entry entryage entrytime enter startage ageatstart lefttruncation eintrittsalter
            entrydate observedfrom observedsince observationstart startofobservation
        """),
        _ENTRY_WORDS,
        _DATES | names("by id no number"),
    ),
    "count": Role(
        names("""
            count counts quantity qty frequency freq numberofunits noofunits nunits numunits
            unitcount numberinstate numberofitems numberingroup groupsize pcs pieces
            anzahl menge nombre quantite cantidad aantal
        """),
        names("count quantity qty"),
        _CLOCKS | names("start starts repair repairs failure failures"),
    ),
    "start": _START,
    "end": Role(
        names("""
            end ended enddate dateend stop stopdate removed removal removaldate dateremoved
            removedon replaced retired failuredate faildate datefailed failedon failedat
            dateoffailure eventdate to exit ausbau ausbaudatum ausfalldatum depose retiro dateout
            outofservice outofservicedate takenout lastseen
        """),
        names("""
            end stop removed removal replaced replacement retired decommissioned decommissioning
            ausbau
        """),
        names("cost by reason cause observation study"),
    ),
    "observed_until": Role(
        names("""
            observeduntil endofobservation observationend observationenddate asof asofdate
            cutoff cutoffdate studyend endofstudy censoringdate censordate
        """)
    ),
}

_WEAR = names("""
    level wear degradation reading measurement measured value condition damage crack depth length
    size loss increase drift corrosion vibration grade verschleiss messwert wert usure niveau
    desgaste nivel slijtage
""")
DEGRADATION_ROLES: Roles = {
    "unit": Role(
        _IDS | names("unitid assetid serialnumber serialno sn name"),
        _IDS,
        _CLOCKS | _WEAR | names("measure cost type"),
    ),
    "time": Role(_AGE_KEYS, AGE_WORDS, _NOT_AGE | _WEAR - names("reading measurement measured")),
    "level": Role(
        _WEAR - names("size length grade") | {"y"},
        _WEAR,
        _CLOCKS | _DATES | names("id no number limit threshold"),
    ),
    "start": _START,
    "end": Role(_DATES | names("inspected inspectiondate"), _DATES | {"inspected"}, _START.hints),
}
