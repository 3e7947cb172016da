"""The usual names of a register's columns."""

import re

from app.tables.cells import terms
from app.uploads.headers import DATE_WORDS, GONE, LIFETIME_ROLES
from app.uploads.roles import Role

COSTS = ("preventive_cost", "corrective_cost", "consequence_cost")
AMOUNTS = (*COSTS, "shape", "scale", "mean_life", "failure_level")
"""These may be stated for all assets, or by class, in place of a column."""

COST_WORDS = terms("cost costs price value values capex amount kosten preis cout coste costo")
PAST_COSTS = re.compile("acqui|purchase|original|historic|book|depreci|anschaffung|buchwert")
"""In the key of a column of money that has no bearing on a plan."""
_WHEN = DATE_WORDS | terms("year yr jahr annee")
_NO_COST = _WHEN | terms("""
    age life id code type class score rating rank index factor ratio multiplier rate hour hourly
    day annual yearly maintenance inspection repair time duration probability
""")
_CORRECTIVE = terms("""
    corrective unplanned emergency reactive unscheduled breakdown forced ungeplant korrektiv
    correctif correctivo correctief ungeplante ungeplanter
""")
_CONSEQUENCE = terms("""
    consequence consequences consequential outage downtime loss losses lost damage penalty
    interruption folgekosten
""")
_FAILURE = terms("failure failures failed fail fault defaillance panne fallo falla")
_NOT_NAMES = COST_WORDS | _WHEN | terms("""
    type class category group family age status state condition life count parent owner location
    site model description of
""")  # fmt: skip
_NOT_CLASSES = COST_WORDS | terms("condition age risk criticality consequence status health")
RENEWAL_WORDS = terms(
    "replaced renewed refurbished refurbishment rebuilt relined exchanged erneuert"
)

VAGUE_COST = Role(terms("cost unitcost price unitprice costperunit costeach kosten cout coste"))
FAILURE_COST = Role(
    terms("cf cof failcost failurecost ausfallkosten storingskosten faalkosten"),
    _FAILURE,
    _NO_COST | terms("level mode"),
)
"""The whole cost of a failure, or only the loss from it."""
OTHER_NAMES = Role(
    terms(
        "asset name tag equipment equip unit item no nr number ref reference anlage equipo "
        "objectid fid"
    ),
    terms("asset name tag equipment equip serial no nr number ref reference code codigo repere"),
    _NOT_NAMES | terms("units assets quantity"),
)
OTHER_CLASSES = Role(
    terms("type assettype equipmenttype category group family kind typ tipo kategorie"),
    terms("""
        type category group family cohort typ anlagentyp anlagenart objektart famille soort subtype
    """),
    _NOT_CLASSES,
)
OTHER_STARTS = Role(
    terms("year yr jahr annee ano jaar inservice since yom"),
    terms("manufactured manufacture made purchased purchase acquired acquisition"),
    COST_WORDS,
)

MAYBE_COUNT = Role(
    terms("number no nos num"),
    terms("number no nr num"),
    terms("""
        failures faults repairs breaks bursts leaks defects inspections customers properties
        connections phases cores operations starts cycles years days hours
    """),
)

_START = LIFETIME_ROLES["start"]
REGISTER_ROLES = {
    "id": Role(
        terms("""
            id assetid assetno assetnum assetnumber assettag assetcode assetref equipmentid
            equipmentno equipmentnumber equnr facilityid anlagennummer objectnummer
        """),
        terms("id identifier"),
        _NOT_NAMES,
    ),
    "class": Role(
        terms("class assetclass klasse anlagenklasse classe clase"), terms("class"), _NOT_CLASSES
    ),
    "age": Role(
        terms("age ages alter edad leeftijd yearsinservice monthsinservice serviceyears yearsold"),
        terms("age alter edad leeftijd"),
        terms("""
            replacement renewal retirement max maximum limit design expected mean average
            remaining target band group class at
        """),
    ),
    "installed": Role(
        _START.keys - terms("from begin")
        | terms("""
            inservicesince inserviceyear yearinservice installyear vintage bouwjaar aanlegjaar
            einbaujahr startupdate datedemiseenservice anneedemiseenservice miseenservice
        """),
        _START.hints - {"start"} | terms("""
            construction vintage energised energized laid inbetriebnahme instalacion pose
        """),
        _START.vetoes | COST_WORDS | terms("capacity power type location"),
    ),
    "renewed": Role(
        terms("""
            lastreplaced lastrenewed lastreplacement lastrenewal lastreplacementdate
            lastrenewaldate datelastreplaced lastreplacementyear
        """)
    ),
    "retired": Role(
        terms("removed removaldate dateremoved outofservicedate ausbaudatum"),
        GONE | terms("decommissioning decommission disposal retirement abandoned removed"),
        COST_WORDS | terms("planned expected forecast target due age reason by"),
    ),
    "level": Role(
        terms("level grade condition conditiongrade wear zustand"),
        terms("level grade condition rating wear health thickness depth reading zustandsnote"),
        COST_WORDS | _WHEN | terms("""
            failure limit threshold minimum min nominal initial original voltage power current risk
            criticality steel material service id rate previous kv kva mva
        """),
    ),
    "count": LIFETIME_ROLES["count"]._replace(
        keys=LIFETIME_ROLES["count"].keys - terms("frequency freq")
        | terms("n units assets numberofassets noofassets population"),
        vetoes=LIFETIME_ROLES["count"].vetoes | terms("customer customers phase operation fault"),
    ),
    "status": Role(
        terms("status state inservice active failed lifecycle lifecyclestatus statut estado")
        | GONE,
        terms("status lifecycle"),
        _WHEN | terms("inspection approval order warranty data"),
    ),
    "preventive_cost": Role(
        terms("""
            preventive planned preventivecost cp pmcost capex replacecost replacementcost replcost
            wiederbeschaffungswert vervangingskosten vervangingswaarde
        """),
        terms("""
            preventive preventative planned scheduled proactive replacement replace renewal geplant
            geplante geplanter ersatzkosten remplacement reposicion preventif preventivo preventief
        """),
        _NO_COST | _CORRECTIVE | _CONSEQUENCE | _FAILURE | terms("depreciated"),
    ),
    "corrective_cost": Role(
        terms("corrective unplanned correctivecost cc cmcost"), _CORRECTIVE, _NO_COST | _CONSEQUENCE
    ),
    "consequence_cost": Role(
        terms("consequence consequencecost consequenceoffailure failureconsequence folgekosten"),
        _CONSEQUENCE,
        _NO_COST,
    ),
    "shape": Role(
        terms("shape beta β weibullk weibullshape formparameter forme forma"),
        terms("shape beta β formparameter"),
        # A map's export has Shape_Length and Shape_Area.
        terms("length leng len area stlength starea"),
    ),
    "scale": Role(
        terms("scale eta η characteristiclife weibullscale skalenparameter echelle escala"),
        terms("scale eta η characteristic charakteristische"),
    ),
    "mean_life": Role(terms("meanlife meanlifeyears mttf meantimetofailure averagelife")),
    "failure_level": Role(
        terms("failurelevel failurethreshold failurelimit wearlimit minimumthickness minthickness")
    ),
    "length": Role(
        terms("length"), terms("length lange laenge longueur longitud lengte"), COST_WORDS
    ),
    "currency_column": Role(terms("currency curr crcy currencycode wahrung devise moneda valuta")),
    "place": Role(frozenset()),
}  # fmt: skip
