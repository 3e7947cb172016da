"""The usual names of columns, in English and in the commonest forms of four other languages."""

from app.tables.cells import terms
from app.uploads.roles import Role

_CLOCKS = terms("""
    time times age ages hours hour hrs hr days day weeks week months month years year yrs
    cycles cycle kilocycles megacycles minutes seconds zeit alter stunden betriebsstunden
    laufzeit tage zyklen temps heures jours tiempo edad horas dias ciclos tijd leeftijd uren
    draaiuren dagen
""")
# Alone, each of these may as well be a place in the calendar.
_CALENDAR = terms("day week month year")
_USAGE = terms("km kilometres kilometers miles mileage distance odometer runtime revolutions")
_LIVES = terms("""
    life lifetime lifetimes lifespan duration ttf tbf lebensdauer standzeit duree levensduur
""")
AGE_WORDS = _CLOCKS | _USAGE | {"h"}
_AGE_KEYS = (_CLOCKS - _CALENDAR) | _USAGE
_AGE_KEYS |= terms("t operatinghours runninghours runhours operatingtime runningtime servicehours")
_ENTRY_WORDS = terms("entry entered truncation truncated")
_NOT_AGE = _ENTRY_WORDS | terms("""
    repair down downtime lead labour labor cost date start install installed installation
    units design rated expected warranty mean per remaining interval id
""")
_IDS = terms("""
    unit id item asset serial specimen sample component part equipment machine device tag subject
    path einheit anlage bauteil probe unite unidad equipo eenheid
""")
IDENTIFIER = Role(_IDS | terms("no nr number index row name sn serialnumber serialno"), _IDS)

FAILURE_WORDS = terms("""
    event events failed failure failures fail fails broken dead death died ausfall ausgefallen
    defaillance panne fallo falla gefaald uncensored
""")
SUSPENSION_WORDS = terms("""
    censored suspended suspension suspensions running survived survivors surviving alive working
    zensiert censurado gecensureerd
""")
OUTCOME_WORDS = FAILURE_WORDS | SUSPENSION_WORDS
# "censor" and "cens" stand for either meaning, depending on the program that wrote the file.
_STATUS_WORDS = terms("status state outcome censor censoring cens zustand etat statut estado")
NOT_STATUS = _CLOCKS | _USAGE | _LIVES | terms("date datum cost mode cause code id at on rate")

_START = Role(
    terms("""
        start started startdate datestart installed installdate installationdate dateinstalled
        installation install installedon inservicedate commissioned fitted from begin einbau
        einbaudatum inbetriebnahme miseenservice instalacion datein dateinservice putintoservice
    """),
    terms("start install installed installation commissioned commissioning fitted einbau"),
    terms("cost by observation study"),
)
# With numbers below them these may be ages at entry and exit, or readings of a meter.
VAGUE_STARTS = terms("start from begin starttime tstart t0")
_DATES = terms("date datum fecha timestamp datetime")

LIFETIME_ROLES = {
    "time": Role(
        _AGE_KEYS | _LIVES | terms("timetofailure failuretime stateendtime"),
        AGE_WORDS | _LIVES,
        _NOT_AGE,
    ),
    "failed": Role(
        OUTCOME_WORDS | _STATUS_WORDS | terms("fs fors statefors inservice"),
        OUTCOME_WORDS | _STATUS_WORDS,
        NOT_STATUS,
    ),
    "entry": Role(
        terms("""
            entry entryage entrytime enter startage ageatstart lefttruncation eintrittsalter
            entrydate observedfrom observedsince observationstart startofobservation
        """),
        _ENTRY_WORDS,
        _DATES | terms("by id no number"),
    ),
    "count": Role(
        terms("""
            count counts quantity qty frequency freq numberofunits noofunits nunits numunits
            unitcount numberinstate numberofitems numberingroup groupsize pcs pieces
            anzahl menge nombre quantite cantidad aantal
        """),
        terms("count quantity qty"),
        _CLOCKS | terms("start starts repair repairs failure failures"),
    ),
    "start": _START,
    "end": Role(
        terms("""
            end ended enddate dateend stop stopdate removed removal removaldate dateremoved
            removedon replaced retired failuredate faildate datefailed failedon failedat
            dateoffailure eventdate to exit ausbau ausbaudatum ausfalldatum depose retiro dateout
            outofservice outofservicedate takenout lastseen
        """),
        terms("""
            end stop removed removal replaced replacement retired decommissioned decommissioning
            ausbau
        """),
        terms("cost by reason cause observation study"),
    ),
    "observed_until": Role(
        terms("""
            observeduntil endofobservation observationend observationenddate asof asofdate
            cutoff cutoffdate studyend endofstudy censoringdate censordate
        """)
    ),
}

_WEAR = terms("""
    level wear degradation reading measurement measured value condition damage crack depth length
    size loss increase drift corrosion vibration grade verschleiss messwert wert usure niveau
    desgaste nivel slijtage
""")
DEGRADATION_ROLES = {
    "unit": Role(
        _IDS | terms("unitid assetid serialnumber serialno sn name"),
        _IDS,
        _CLOCKS | _WEAR | terms("measure cost type"),
    ),
    "time": Role(_AGE_KEYS, AGE_WORDS, _NOT_AGE | _WEAR - terms("reading measurement measured")),
    "level": Role(
        _WEAR - terms("size length grade") | {"y"},
        _WEAR,
        _CLOCKS | _DATES | terms("id no number limit threshold"),
    ),
    "start": _START,
    "end": Role(_DATES | terms("inspected inspectiondate"), _DATES | {"inspected"}, _START.hints),
}
