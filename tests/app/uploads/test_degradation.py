import pytest

from tests.app.tables.files import as_workbook, refusal
from tests.app.uploads.files import degradation, readings, warned

TWO_UNITS = [("A", 0, 0), ("A", 10, 1.5), ("B", 0, 0), ("B", 10, 2), ("B", 20, 3)]
ROWS = "A,0,0\nA,10,1.5\nB,0,0\nB,10,2\nB,20,3\n"


@pytest.mark.parametrize(
    "header",
    [
        "unit,time,level",
        "Serial No.,Operating hours,Crack length [mm]",
        "Asset,Measurement time,Measured wear",
        "unit,Time since install,Condition score",
        "specimen,megacycles,inches",
        "Anlage,Betriebsstunden,Verschleiß",
    ],
)
def test_columns_are_found_by_their_usual_names(header):
    scenario = degradation(f"{header}\n{ROWS}")
    assert readings(f"{header}\n{ROWS}") == TWO_UNITS
    assert [scenario.source.columns[role] for role in ("unit", "time", "level")] == header.split(
        ","
    )
    assert not warned(scenario)


def test_headers_that_say_nothing_are_refused_until_the_columns_are_named():
    file = "V1,V2,V3\n1,0,0\n1,10,1.5\n2,0,0\n2,10,2\n"
    assert "time=COLUMN" in refusal(readings, file)
    assert "level=COLUMN" in refusal(readings, file, time="V2")
    assert readings(file, unit="V1", time="V2", level="3")[:2] == [("1", 0, 0), ("1", 10, 1.5)]


def test_a_row_number_is_not_the_unit():
    rows = "".join(f"{number},{row}\n" for number, row in enumerate(ROWS.split()))
    assert readings(f"id,unit,time,level\n{rows}") == TWO_UNITS


def test_a_unit_of_measure_is_not_the_unit():
    assert readings("pump,time,value,unit\n" + ROWS.replace("\n", ",mm\n")) == TWO_UNITS


def test_a_second_column_that_could_be_the_level_is_refused_or_reported():
    rows = ROWS.replace("\n", ",8\n")
    assert "level=COLUMN" in refusal(readings, f"unit,time,wall loss,size\n{rows}")
    scenario = degradation(f"unit,time,wear,crack depth\n{rows}")
    assert "not 'crack depth'" in warned(scenario)["column_assumed"]


def test_names_from_merged_cells_and_in_another_case():
    assert readings("unit,time,level\nA,0,0\n,10,1.5\nB,0,0\n,10,2\n,20,3\n") == TWO_UNITS
    assert readings("unit,time,level\n" + ROWS.replace("B,20", "b ,20")) == TWO_UNITS
    assert "Row 6" in refusal(readings, "unit,time,level\n" + ROWS.replace("B,20", ",20"))


def test_readings_with_no_unit_are_one_units():
    assert "column_assumed" in warned(degradation("time,level\n0,0\n10,1\n"))
    assert "unit=COLUMN" in refusal(readings, "time,level\n0,0\n10,1\n0,0\n10,2\n")


def test_a_column_for_each_unit():
    file = "Hours,Pump A,Pump B\n0,0,0\n10,1.5,2\n20,,3\n"
    assert readings(file) == [(f"Pump {unit}", *rest) for unit, *rest in TWO_UNITS]
    assert "Row 4, column 'Hours'" in refusal(readings, file.replace("20,", "-20,"))


@pytest.mark.parametrize(
    "ages", [[0, 10, 20], ["0 h", "10 h", "20 h"], ["2020-01-01", "2020-01-11", "2020-01-21"]]
)
def test_a_row_for_each_unit(ages):
    rows = [["Unit name", *ages], ["A", 0, 1.5], ["B", 0, 2, 3]]
    assert readings(as_workbook(rows)) == TWO_UNITS


def test_inspection_dates_count_from_installation_or_else_from_the_first_reading():
    header, rows = "unit,date,wear", ["A,2020-01-11,1", "A,2020-01-31,2"]
    file = "\n".join([header, *rows])
    assert readings(file) == [("A", 0, 1), ("A", 20, 2)]
    assert "ages_from_first_reading" in warned(degradation(file))
    file = "\n".join([f"{header},installed", *(f"{row},2020-01-01" for row in rows)])
    assert readings(file) == [("A", 10, 1), ("A", 30, 2)]
    assert "is before the date" in refusal(readings, file.replace("2020-01-11", "2019-01-11"))


def test_calendar_years_count_from_the_first_reading():
    file = "unit,year,grade\nA,2015,1\nA,2021,3\n"
    assert readings(file) == [("A", 0, 1), ("A", 6, 3)]
    assert "in years" in warned(degradation(file))["ages_from_first_reading"]


@pytest.mark.parametrize(
    ("row", "cause"),
    [("B,20,4", "occurs twice"), ("B,-1,4", "at least 0"), ("B,30,", "needs a number")],
)
def test_a_fault_gives_its_row(row, cause):
    message = refusal(readings, f"unit,time,level\n{ROWS}{row}\n")
    assert message.startswith("Row 7")
    assert cause in message


def test_a_measure_that_shrinks_is_refused_with_the_remedy():
    assert "set 'falls'" in refusal(readings, "unit,time,thickness\nA,0,9\nA,5,8\n")


def test_a_given_initial_level_passes_into_the_scenario():
    assert degradation("unit,time,level\nA,5,1\nB,7,2\n", initial=0.5).initial == 0.5


def test_a_mean_and_remarks_beside_the_units_columns_are_no_units():
    file = "Hours,Wear A,Wear B,Mean,Remarks\n0,0,0,0,new\n10,1.5,2,1.75,\n20,,3,3,\n"
    assert readings(file) == [(f"Wear {unit}", *rest) for unit, *rest in TWO_UNITS]


@pytest.mark.parametrize(
    ("header", "role"),
    [("Hours since last inspection,wear", "time"), ("hours,Wear since previous reading", "level")],
)
def test_steps_are_not_taken_for_totals(header, role):
    file = f"unit,{header}\n{ROWS}"
    assert f"set {role}=" in refusal(readings, file)
    assert readings(file, time="2", level="3") == TWO_UNITS


def test_levels_in_several_units_are_refused():
    assert "several units" in refusal(readings, "unit,time,wear,UoM\nA,1,0.1,mm\nA,2,500,µm\n")


def test_a_header_alone_has_no_rows():
    assert "no rows of data" in refusal(readings, "Unit,Hours,Wear (mm)\n")


def test_a_unit_and_its_plural_are_one_unit():
    file = "unit,time,wear,UoM\nA,1,1,mil\nA,2,5,mils\n"
    assert readings(file) == [("A", 1, 1), ("A", 2, 5)]
