"""Made-up registers, laid out as different utilities and their systems would save them."""

from datetime import datetime

import pytest

from tests.app.registers.files import WEIBULL, aged, assets, models, plan
from tests.app.tables.files import as_workbook
from tests.app.uploads.files import offered, warned

SAP = """Equipment list;;;;;;;
Plant 1000;;;;;;;

Equipment;Object type;Start-up date;Construction year;System status;Acquisition value;\
Replacement value;Currency
0010004711;TRAFO;15.03.1987;1986;INST;120.000,00;350.000,50;EUR
0010004713;BREAKER;;1975;INST;9.000,00;41.000,00;EUR
0010004714;BREAKER;07.07.1995;1995;DLFL INAK;9.000,00;41.000,00;EUR
"""
MAXIMO = """ASSETNUM,SITEID,ASSETTYPE,STATUS,INSTALLDATE,PURCHASEPRICE,REPLACECOST,EXPECTEDLIFE
11430,EAST,PUMP,OPERATING,5/31/94 12:00 AM,18500.00,22000.00,25
11470,EAST,MOTOR,DECOMMISSIONED,6/1/99 12:00 AM,1500.00,2000.00,20
11480,EAST,MOTOR,NOT READY,7/1/19 12:00 AM,1500.00,2000.00,20
"""


def test_sap():
    terms = {"corrective_cost": "TRAFO=500000,BREAKER=60000"}
    assert offered(aged, SAP, **terms)[0] == {"installed": "Construction year"}
    scenario = aged(SAP, installed="Construction year", **terms)
    assert assets(scenario) == [
        ("0010004711", "TRAFO", 40.5, 1, 350000.5, 500000, 0),
        ("0010004713", "BREAKER", 51.5, 1, 41000, 60000, 0),
    ]
    assert scenario.currency == "EUR" and "0010004714" in warned(scenario)["rows_left_out"]


def test_maximo():
    query = {}
    for answer in (
        {"corrective_cost": "REPLACECOST"},
        {"mean_life": "EXPECTEDLIFE", "shape": None},
        {"working_value": "NOT READY"},
    ):
        assert answer in offered(plan, MAXIMO, **query)
        query |= {name: value or "2.0" for name, value in answer.items()}
    scenario = plan(MAXIMO, consequence_cost="5000", **query)
    assert assets(scenario) == [
        ("11430", "PUMP", 32.6, 1, 22000, 22000, 5000),
        ("11480", "MOTOR", 7.5, 1, 2000, 2000, 5000),
    ]
    # A Weibull life with a shape of 2 has a mean of its scale × √π / 2.
    assert models(scenario)["PUMP"]["distribution"]["scale"] == pytest.approx(25 / 0.8862269)


READ_AT_ONCE = {
    "German, with a total": (
        "Anlagen-Nr.;Anlagenart;Baujahr;Anzahl;Ersatzkosten geplant [€];Ersatzkosten ungeplant [€];"
        "Folgekosten [€]\nK-1;Kabel;1968;2;12.500;18.000;40.000\nK-2;Kabel;1999;1;780;950;500\n"
        "Summe;;;3;13.280;18.950;40.500\n".encode("cp1252"),
        [("K-1", "Kabel", 58.5, 2, 12500, 18000, 40000), ("K-2", "Kabel", 27.5, 1, 780, 950, 500)],
        "EUR",
    ),
    "French": (
        "Repère;Famille;Date de mise en service;Quantité;Coût de remplacement préventif (€);"
        "Coût de remplacement correctif (€);Coût de défaillance (€)\n"
        "P1;Pompe;14/02/1998;2;12 500,50;18 000,00;4 000\n",
        [("P1", "Pompe", 28.9, 2, 12500.5, 18000, 4000)],
        "EUR",
    ),
    "Spanish": (
        "Código;Tipo;Año de instalación;Cantidad;Coste preventivo;Coste correctivo\n"
        "T1;Trafo;1988;3;1.200,5;2.000\n",
        [("T1", "Trafo", 38.5, 3, 1200.5, 2000, 0)],
        None,
    ),
    "Dutch": (
        "Objectnummer;Soort;Aanlegjaar;Vervangingskosten;Storingskosten\n"
        "L1;GG;1955;€ 1.200,-;€ 5.000,-\n",
        [("L1", "GG", 71.5, 1, 1200, 5000, 0)],
        "EUR",
    ),
    "Swiss, in UTF-16": (
        "Nr\tTyp\tInbetriebnahme\tErsatzkosten\tAusfallkosten\n"
        "1\tA\t25.3.2000\tCHF 12'500.–\tCHF 30'000.50\n".encode("utf-16"),
        [("1", "A", 26.8, 1, 12500, 30000.5, 0)],
        "CHF",
    ),
    "Indian": (
        "Asset,Category,Age,Replacement Cost,Breakdown Cost\n"
        'DT-1,DT,4,"Rs. 4,50,000","Rs. 12,50,000"\n',
        [("DT-1", "DT", 4, 1, 450000, 1250000, 0)],
        "Rs.",
    ),
    "an accountant's formats": (
        "Tag,Class,Age,Planned cost,Unplanned cost,Outage cost\n"
        'A,fan,2.5," $1,250 ",$12.5k, $ -   \nB,fan,new,$990,"$2,000",$1.2M\n',
        [("A", "fan", 2.5, 1, 1250, 12500, 0), ("B", "fan", 0, 1, 990, 2000, 1.2e6)],
        "$",
    ),
    "poles with years of two digits": (
        "Pole No,Type,Year Installed,Planned cost,Failure cost\nP1,wood,68,3,9\nP2,wood,05,3,9\n",
        [("P1", "wood", 58.5, 1, 3, 9, 0), ("P2", "wood", 21.5, 1, 3, 9, 0)],
        None,
    ),
    "water mains by the metre": (
        "Pipe ID,Class,Year laid,Length (km),Replacement cost (£/m),Emergency cost per m,"
        "Outage cost\nM1,iron,1930,0.12,450,600,8000\n",
        [("M1", "iron", 96.5, 1, 54000, 72000, 8000)],
        "GBP",
    ),
    "a map's table": (
        "OBJECTID,FACILITYID,SUBTYPE,INSTALLDATE,LIFECYCLESTATUS,REPL_COST,FAIL_COST,Shape_Length\n"
        "1,HY-1,Hydrant,1987/05/01 00:00:00,Active,5000,9000,12.2\n"
        "2,HY-2,Hydrant,1950/05/01 00:00:00,Abandoned,,,3.5\n",
        [("HY-1", "Hydrant", 39.7, 1, 5000, 9000, 0)],
        None,
    ),
    "a workbook in thousands, with subtotals": (
        as_workbook(
            [
                ["Asset register"],
                ["All costs in £000"],
                ["Asset", "Class", "Commissioned", "Planned cost", "Corrective cost"],
                ["P1", "pump", datetime(2017, 1, 1), 12.5, 20],
                ["Pumps total", None, None, 12.5, 20],
                [17, "valve", 1990, 1.5, 2],
                [None, None, None, 14, 22],
            ]
        ),
        [("P1", "pump", 10, 1, 12.5, 20, 0), ("17", "valve", 36.5, 1, 1.5, 2, 0)],
        "kGBP",
    ),
}


@pytest.mark.parametrize("layout", READ_AT_ONCE)
def test_a_register_needs_no_option_but_its_model(layout):
    file, expected, currency = READ_AT_ONCE[layout]
    scenario = aged(file)
    assert (assets(scenario), scenario.currency) == (expected, currency)


@pytest.mark.parametrize(
    "file",
    [
        "Class,Asset,Age,Planned cost,Corrective cost\nPumps,P1,10,5,9\n"
        ",P2,12,5,9\nValves,V1,5,1,3\n",
        "Asset,Age,Planned cost,Corrective cost\nPumps\nP1,10,5,9\nP2,12,5,9\nValves\nV1,5,1,3\n",
    ],
    ids=["merged cells", "sections"],
)
def test_a_class_that_is_written_once_is_asked_about(file):
    assert offered(aged, file)[0] == {"fill_down": "true"}
    found = [row[:3] for row in assets(aged(file, fill_down=True))]
    assert found == [("P1", "Pumps", 10), ("P2", "Pumps", 12), ("V1", "Valves", 5)]


def test_a_regulator_s_age_profile_is_asked_about():
    file = 'Class,Year,Number of poles,Planned cost,Corrective cost\nwood,1980,"1,700",3,9\n'
    assert offered(aged, file) == [{"count": "Number of poles"}, {"count": "none"}]
    scenario = plan(file, count="Number of poles", **WEIBULL)
    assert assets(scenario) == [("row 2", "wood", 46.5, 1700, 3, 9, 0)]
