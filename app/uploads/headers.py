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
    survival endurance
""")
AGE_WORDS = _CLOCKS | _USAGE | {"h"}
_AGE_KEYS = (_CLOCKS - _CALENDAR) | _USAGE
_AGE_KEYS |= terms("t operatinghours runninghours runhours operatingtime runningtime servicehours")
_AGE_KEYS |= terms("meterreading hourmeter counterreading smu")
_ENTRY_WORDS = terms("entry entered truncation truncated")
_NOT_AGE = _ENTRY_WORDS | terms("""
    repair down downtime lead labour labor cost date start install installed installation
    units design rated expected warranty mean per remaining interval id outage lost delay wait
    waiting response man probability
""")
_IDS = terms("""
    unit id item asset serial specimen sample component part equipment machine device tag subject
    path einheit anlage bauteil probe unite unidad equipo eenheid
""")
IDENTIFIER = Role(_IDS | terms("no nr number index row name sn serialnumber serialno"), _IDS)
MACHINES = terms("""
    asset equipment equip machine device tag unit serial sn system sys engine pump motor compressor
    fan vehicle truck bus car loco locomotive aircraft ship turbine generator transformer boiler
    conveyor crane robot press valve pipe well anlage maschine equipo equipement maquina
""")
"""What fails, is repaired and runs on."""
CLASS_WORDS = terms("""
    site location plant area line region country manufacturer maker make model vendor supplier
    brand material batch lot fleet customer standort hersteller type class category group family
    duty design size grade position side service department cohort treatment shift crew technician
    operator inspector
""")
PLACES = terms("site plant location area line station farm point position cml tml")
GONE = terms("retired scrapped decommissioned sold disposed")
"""An asset's service ended, for whatever reason."""
JOB_WORDS = terms("""
    malfunction repair repaired outage down downtime breakdown stoppage trip fault work job order wo
    workorder ticket notification maintenance restored storung auftrag storing
""")
"""These show that a row is a job, and not a life."""

FAILURE_WORDS = terms("""
    event events failed failure failures fail fails broken dead death died ausfall ausgefallen
    defaillance panne fallo falla gefaald uncensored
""")
SUSPENSION_WORDS = terms("""
    censored suspended suspension suspensions running survived survivors surviving alive working
    zensiert censurado gecensureerd
""")
OUTCOME_WORDS = FAILURE_WORDS | SUSPENSION_WORDS
WITHDRAWN = SUSPENSION_WORDS | terms("withdrawn withdrawals removed removals censor")
"""These head the counts of suspensions in a life table."""
CAUSE_WORDS = FAILURE_WORDS - {"event", "events"} | terms("mode cause fault damage defect")
# "censor" and "cens" stand for either meaning, depending on the program that wrote the file.
_STATUS_WORDS = terms("status state outcome censor censoring cens zustand etat statut estado")
NOT_STATUS = _CLOCKS | _USAGE | _LIVES | terms("date datum cost mode cause code id at on rate")

_START = Role(
    terms("""
        start started startdate datestart installed installdate installationdate dateinstalled
        installation install installedon inservicedate commissioned fitted from begin einbau
        einbaudatum inbetriebnahme miseenservice instalacion datein dateinservice putintoservice
    """),
    terms("""
        start install installed installation commissioned commissioning fitted einbau built
        constructed laid baujahr
    """),
    terms("cost by observation study"),
)
# With numbers below them these may be ages at entry and exit, or readings of a meter.
VAGUE_STARTS = terms("start from begin starttime tstart t0")
DATE_WORDS = terms("date datum fecha timestamp datetime")
_COVARIATES = terms("""
    cost costs price amount eur usd gbp temp temperature load stress speed rpm pressure bar voltage
    volts kv current power kw weight kg mass diameter length width mm flow humidity ph frequency hz
    capacity rating priority code level severity rank qty quantity count cause mode reason
""")
NOT_LIVES = _COVARIATES | CLASS_WORDS - {"service"} | JOB_WORDS | _NOT_AGE
"""A column of numbers with one of these in its header is known not to hold the lives."""
_QUALIFIERS = terms("""
    a at by in of on or and to the since until before when new total operating operation run service
    use used usage removal removed replacement end exit last current latest observed observation
    test censoring installation install commissioning elapsed accumulated cumulative cum meter
    reading calendar flight between previous inspection state bearing seal x k thousand thousands
    f s d y yr mi min sec
""")
AGE_QUALIFIERS = _QUALIFIERS | AGE_WORDS | _LIVES | _IDS | MACHINES | OUTCOME_WORDS
"""A header of only these words plainly holds ages. 'Stock age' and 'Shift hours' may not."""
RUNNING_TOTALS = terms("cumulative cum accumulated odometer meter counter smu hourmeter")
LIFE_WORDS = _LIVES - {"duration", "duree"}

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
        DATE_WORDS | terms("by id no number"),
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
    "date": Role(DATE_WORDS),
    "inspected": Role(
        terms("""
            inspected tested examined checked atrisk ontest samplesize ninspected noinspected
            numberinspected numinspected unitsinspected totalinspected numbertested unitstested
            numberexamined numberatrisk unitsatrisk unitsontest numberontest
        """)
    ),
    # These are found by what they hold, or are only ever named.
    **dict.fromkeys(
        ("after", "unit", "place", "exposure", "failures", "group", "mode"), Role(frozenset())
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
        _CLOCKS | DATE_WORDS | terms("id no number limit threshold rate"),
    ),
    "start": _START,
    "end": Role(
        DATE_WORDS | terms("inspected inspectiondate"), DATE_WORDS | {"inspected"}, _START.hints
    ),
    **dict.fromkeys(("place", "group"), Role(frozenset())),
}
