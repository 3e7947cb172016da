"""What could be read in two ways is asked, and no asset is lost without a word."""

import pytest

from app.registers.fitted import as_fit
from engine import solve
from engine.jobs.renewal_plan.scenario import MAX_CLASSES, MAX_ENTRIES
from tests.app.registers.files import aged, assets, models, plan, states
from tests.app.tables.files import refusal
from tests.app.uploads.files import offered, warned

COSTS = "Planned cost,Corrective cost"


def table(header, *rows):
    """Assets A, B… with these cells, and costs of 5 and 9."""
    lines = (f"{name},{row},5,9" for name, row in zip("ABCDEFGH", rows, strict=False))
    return "\n".join([f"Asset,{header},{COSTS}", *lines])


def fitted(scenario):
    return as_fit(solve(scenario).result)


def lives(family="weibull", stretch=1, **fields):
    records = [
        {"time": stretch * size * time, "failed": time < 9, "group": group}
        for group, size in (("Pump A", 400), ("valve", 900))
        for time in (3, 4, 5, 5.5, 6, 7, 8, 9)
    ]
    return fitted({"kind": "lifetime_fit", "records": records, "families": [family]} | fields)


GAPS = f"""Asset,Class,Age,{COSTS},Shape,Scale
A,p,10,5,9,3,40
no class,,5,5,9,3,40
no model,p,5,5,9,,
no cost,p,12,,9,3,40
no age,p,n/a,5,9,3,40
"""


@pytest.mark.parametrize("row", GAPS.splitlines()[2:])
def test_an_incomplete_asset_is_named_whether_it_is_refused_or_left_out(row):
    file, name = "\n".join([*GAPS.splitlines()[:2], row]), repr(row.split(",")[0])
    assert name in refusal(plan, file) and "Row 3" in refusal(plan, file)
    scenario = plan(file, skip_incomplete=True)
    assert states(scenario) == [10] and name in warned(scenario)["rows_left_out"]


def test_repeated_ids():
    file = table("Site,Age", "north,1", "south,2").replace("B,", "A,")
    ids = [[row[0::2][:2] for row in assets(aged(file, **each))] for each in offered(aged, file)]
    assert ids == [
        [("A (row 2)", 1), ("A (row 3)", 2)],
        [("A (north)", 1), ("A (south)", 2)],
        [("A", 1)],
        [("A", 2)],
    ]


@pytest.mark.parametrize(
    ("file", "options", "expected"),
    [
        (table("Installed", "2017-01-01", "2016", "Mar 2020"), {}, [10, 10.5, 6.8]),
        (table("Installed", "2026-01-01"), {"time_unit": "months"}, [12]),
        (table("Age (days)", "730.5"), {"time_unit": "years"}, [2]),
        (table("Installed,Last replaced", "1980-01-01,2020-01-01", "1980-01-01,"), {}, [7, 47]),
        (table("Installed,Retired", "1980-01-01,2020-01-01", "1990-01-01,9999-12-31"), {}, [37]),
        (table("Installed,Age", "2017-01-01,9", ",4"), {}, [10, 4]),
        (table("Age in 2019", "10"), {"ages_on": "2019-07-01"}, [17.5]),
        (table("Age", "3", "failed"), {}, [3, "failed"]),
        (table("Age,Status", "3,in service", "4,failed", "5,sold"), {}, [3, "failed"]),
    ],
)
def test_each_asset_s_state_on_the_day_that_the_plan_starts(file, options, expected):
    assert states(aged(file, **options)) == expected


@pytest.mark.parametrize(
    ("file", "answer"),
    [
        (table("Installed", "01/02/2003"), {"date_order": "dmy"}),
        (table("Installed", "2030-01-01"), {"as_of": None}),
        (table("Age", "1987", "1990"), {"installed": "Age", "age": "none"}),
        (table("Age in 2019", "10"), {"ages_on": None}),
        ("Register as at 31 March 2019\n" + table("Age", "10"), {"ages_on": None}),
        (table("Installed,Age", "2000-01-01,10"), {"age": "none"}),
        (table("Installed,Refurbished", "1980-01-01,2020-01-01"), {"renewed": "Refurbished"}),
        (table("Age,System status", "3,INST", "4,AVLB"), {"working_value": "AVLB"}),
        (table("Age,Consequence", "3,2").replace("5,9", "500,900"), {"consequence_cost": "none"}),
        (table("Age", "3").replace("5,9", "9,5"), {"corrective_cost": "Corrective cost"}),
        (table("Age", "3").replace("5,9", "$1.250,$2.500"), {"decimal": "point"}),
        (table("Age", "3").replace("Planned cost", "Planned cost per m"), {"length": None}),
        (table("Age,Outage cost ($/h)", "3,40"), {"consequence_cost": None}),
        (table("Age,Outage cost per customer", "3,40"), {"consequence_cost": None}),
        (
            table("Age", "3").replace("Corrective cost", "Extra cost if unplanned"),
            {"corrective_cost": "Planned cost", "consequence_cost": "Extra cost if unplanned"},
        ),
        (
            table("Age", "3").replace("Planned", "Depreciated replacement"),
            {"preventive_cost": None},
        ),
        (table("Age (days)", "700"), {"time_unit": "days"}),
        (table("Age,Number", "3,500", "4,700"), {"count": "Number"}),
    ],
)
def test_what_can_be_read_in_two_ways_is_asked(file, answer):
    assert answer in offered(aged, file)


def test_a_replacement_after_a_fault_is_no_planned_one():
    scenario = aged("Equip #,Age,Unit cost,Fault replacement cost,CoF\n1001,3,5,9,70")
    assert assets(scenario) == [("1001", "assets", 3, 1, 5, 9, 70)]


@pytest.mark.parametrize(
    ("file", "hint"),
    [
        (table("Age", "3", "-1"), "Row 3, column 'Age': is below 0"),
        (table("Age", "9000"), "add the unit to the header"),
        (table("Age (% of life)", "90"), "a share of a life"),
        (table("Age (km)", "90"), "a plan runs by the calendar"),
        (table("Installed", "1900-01-01"), "filler for an unknown date"),
        (table("Age,Count", "3,1.5"), "no whole number of assets"),
        (table("Age,Count", "3,1500000", "4,1500000"), "the limit is 2,000,000"),
        (table("Age,Currency", "3,EUR", "4,SEK"), "Convert all costs to one currency"),
        (f"Asset,Age,{COSTS}\nA,3,€5,€9\nB,3,£5,€9", "Convert all costs to one currency"),
        ("Asset,Age,Planned cost (k€),Corrective cost (€)\nA,3,5,9000", "not all in thousands"),
        ("Asset,Age,Planned cost (lakh),Corrective cost (crore)\nA,3,5,0.2", "to one unit"),
        (f"Asset,Age,{COSTS}\nA,3,-5,9", "is below 0"),
    ],
)
def test_what_cannot_be_right_is_refused(file, hint):
    assert hint in refusal(aged, file)


@pytest.mark.parametrize(
    ("file", "code"),
    [
        (table("Age,Condition", "3,poor"), "condition_not_used"),
        (table("Age,Environmental cost", "3,700"), "column_assumed"),
        (table("Installed", "15-Mar-30"), "century_assumed"),
        (table("Age (hours)", "9000"), "hours_as_calendar_time"),
        (
            table("Age", "3", "4", "5").replace("B,", "Total station,").replace("4,5", "4,7"),
            "may_be_total",
        ),
    ],
)
def test_what_was_assumed_is_warned_of(file, code):
    assert list(warned(aged(file, time_unit="years"))) == [code]


def test_a_subtotal_that_also_sums_the_ages_is_no_asset():
    file = f"Asset,Age,{COSTS}\nA,1,5,9\nB,2,6,9\nTotal north,3,11,18\nC,4,5,9"
    assert states(aged(file)) == [1, 2, 4]


def test_weibull_columns_are_converted_and_split_a_class():
    scenario = plan(
        table("Class,Age (years),Beta,Eta (months)", "p,1,2,120", "p,1,3,240", "q,1,3,240")
    )
    found = {name: tuple(life["distribution"].values()) for name, life in models(scenario).items()}
    assert found == {
        "p (Weibull 2, 10)": ("weibull", 2, 10),
        "p (Weibull 3, 20)": ("weibull", 3, 20),
        "q": ("weibull", 3, 20),
    }


def test_weibull_columns_that_look_swapped_or_in_hours_are_asked_about():
    swapped = table("Age,Shape,Scale", "1,40,3")
    assert offered(plan, swapped)[0] == {"shape": "Scale", "scale": "Shape"}
    long = table("Age,Shape,Scale", "1,3,87660")
    assert offered(plan, long)[0] == {"life_unit": "hours"}
    assert models(plan(long, life_unit="hours"))["assets"]["distribution"]["scale"] == 10


def test_too_many_lives_are_refused_with_a_remedy():
    rows = (f"A{i},1,5,9,3,{40 + i / 1e4:.4f}" for i in range(MAX_CLASSES + 1))
    file = "\n".join([f"Asset,Age,{COSTS},Shape,Scale", *rows])
    assert "Round the Weibull parameters" in refusal(plan, file)


def test_too_many_rows_are_refused_before_their_cells_are_read():
    file = f"Age,{COSTS}\n" + "1,5,9\n" * MAX_ENTRIES + "1,5,much\n"
    assert "one row with a count" in refusal(aged, file)


def test_one_column_shows_what_the_commas_in_another_mean():
    file = "Asset;Age;Planned cost;Corrective cost\nA;3;€366,000;€1,490,000"
    assert assets(aged(file))[0][4:6] == (366_000, 1_490_000)


@pytest.mark.parametrize(
    "family", ["weibull", "gamma", "lognormal", "exponential", "gompertz", "loglogistic"]
)
def test_a_fit_in_days_gives_the_model_of_the_same_records_in_years(family):
    file = table("Type,Age", "pump_a,1", "Valve,2")
    in_days = models(plan(file, [lives(family, time_unit="days")]))
    in_years = lives(family, 1 / 365.25)
    for life, group in zip(in_days.values(), in_years.groups, strict=True):
        expected = group.fits[0].distribution.model_dump(exclude={"type"})
        assert life["distribution"].pop("type") == family
        assert life["distribution"] == pytest.approx(expected, rel=1e-4)


def test_a_fit_s_unit_and_a_class_that_it_lacks_are_asked_about():
    file, fits = table("Class,Age", "Pump A,1", "valves,2"), [lives()]
    assert {"fit_time_unit": "days"} in offered(plan, file, fits=fits)
    given = {"fits": fits, "fit_time_unit": "days"}
    assert "'B'" in refusal(plan, file, **given)
    assert offered(plan, file, **given)[0] == {"fit_group": "valves=valve"}
    for group, fit in (("valves=valve", fits[0].groups[1]), ("all", fits[0])):
        life = models(plan(file, fit_group=group, **given))["valves"]["distribution"]
        assert life["scale"] == pytest.approx(fit.fits[0].distribution.scale / 365.25)


def readings(paths, **fields):
    rows = [
        {"unit": str(unit), "time": 12 * time, "level": level}
        for unit, path in enumerate(paths)
        for time, level in enumerate(path)
    ]
    return fitted({"kind": "degradation_fit", "time_unit": "month", "readings": rows} | fields)


def test_grades_come_from_a_fit_of_inspections():
    names = ["good", "fair", "poor"]
    paths = [
        [names[at] for at in path] for path in ([0, 0, 1, 1, 2], [0, 1, 1, 1], [0, 0, 0, 1, 2])
    ]
    fits = [readings(paths, grades=names)]
    scenario = plan(table("Condition", "GOOD", " fair", "poor"), fits)
    assert states(scenario) == names and scenario.columns().is_failed.tolist() == [0, 0, 1]
    in_months = fits[0].fits[0].degradation.mean_times
    assert models(scenario)["assets"]["mean_times"] == pytest.approx([t / 12 for t in in_months])
    fault = refusal(plan, table("Condition", "good", "so-so"), fits=fits)
    assert "Row 3, column 'Condition'" in fault and "'B'" in fault


def test_measured_wear_needs_its_failure_level():
    paths = [[10, 9.4, 9.1, 8.2], [10, 9.7, 8.8, 8.5], [10, 9.2, 9, 8.1]]
    fits, file = (
        [readings(paths, falls=True, families=["gamma_process"])],
        table("Thickness", "7.5"),
    )
    assert offered(plan, file, fits=fits)[0] == {"failure_level": None}
    scenario = plan(file, fits, failure_level="6")
    assert (states(scenario), scenario.columns().worn.tolist()) == ([7.5], [2.5])
    monthly = fits[0].fits[0].degradation.shape_rate
    assert models(scenario)["assets"]["shape_rate"] == pytest.approx(12 * monthly)
