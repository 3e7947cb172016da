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
    assert "unit='V1' and time='V2' and level='V3'" in refusal(readings, file)
    assert "level='V3'" in refusal(readings, file, time="V2")
    assert readings(file, unit="V1", time="V2", level="3")[:2] == [("1", 0, 0), ("1", 10, 1.5)]


def test_a_row_number_is_not_the_unit():
    rows = "".join(f"{number},{row}\n" for number, row in enumerate(ROWS.split()))
    assert readings(f"id,unit,time,level\n{rows}") == TWO_UNITS


def test_a_unit_of_measure_is_not_the_unit():
    assert readings("pump,time,value,unit\n" + ROWS.replace("\n", ",mm\n")) == TWO_UNITS


def test_a_second_column_that_could_be_the_level_is_refused_or_reported():
    rows = ROWS.replace("\n", ",8\n")
    assert "level='wall loss'" in refusal(readings, f"unit,time,wall loss,size\n{rows}")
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
    "ages",
    [
        [0, 10, 20],
        ["0 h", "10 h", "20 h"],
        ["2020-01-01", "2020-01-11", "2020-01-21"],
        ["Week 0", "Week 10", "Week 20"],
        ["wear_day0", "wear_day10", "wear_day20"],
    ],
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
    [("B,20,4", "occurs twice"), ("B,-1,4", "at least 0"), ("B,30,", "is not a number")],
)
def test_a_fault_gives_its_row(row, cause):
    message = refusal(readings, f"unit,time,level\n{ROWS}{row}\n")
    assert message.startswith("Row 7")
    assert cause in message


def test_a_measure_that_shrinks_is_read_in_its_own_direction():
    file = "unit,time,thickness\nA,0,9\nA,5,8\n"
    assert (degradation(file).falls, readings(file)) == (True, [("A", 0, 9), ("A", 5, 8)])
    assert not degradation(f"unit,time,level\n{ROWS}").falls
    assert "falls" in refusal(readings, file, falls=False)


def test_wear_that_renewals_set_back_is_not_taken_for_a_falling_measure():
    file = "unit,time,wear\nA,1,2.5\nA,2,3.5\nA,3,4.5\nA,4,0.5\n"
    assert "both rise and fall" in refusal(readings, file)


def test_falling_grades_are_refused_until_the_failed_one_is_known():
    file = "Asset,Year,Condition\nA,2010,9\nA,2012,8\nA,2014,5\nB,2011,9\nB,2015,7.0\n"
    assert "grades=9,8,7,5" in refusal(readings, file)
    scenario = degradation(file, grades="9,8,7,6")
    assert (scenario.grades, scenario.time_unit) == ([9, 8, 7, 6], "years")
    assert [reading["level"] for reading in scenario.readings] == [9, 8, 5, 9, 7]


def test_grades_in_words():
    file = "Asset,Age,State,Cost\nA,0,Good,5\nA,4,FAIR,6\nA,9,poor,7\n"
    found = readings(file, grades="good,fair,poor")
    assert found == [("A", 0, "good"), ("A", 4, "fair"), ("A", 9, "poor")]
    assert "Row 4, column 'State'" in refusal(readings, file, grades="good,fair,bad")
    assert "'Good', 'FAIR', 'poor'" in refusal(
        readings, file.replace(",Cost", ",Note"), level="State"
    )
    grid = "Asset,0,4,9\nA,Good,Fair,Poor\nB,Good,,Fair\n"
    assert len(readings(grid, grades="Good,Fair,Poor")) == 5


def test_classes_are_passed_on():
    file = "unit,make,time,level\nA,x,0,0\nA,,10,1\nB,y,0,0\nB,y,5,2\n"
    groups = [reading["group"] for reading in degradation(file, group="make").readings]
    assert groups == ["x", None, "y", "y"]


def test_a_row_for_each_unit_with_gaps_in_every_row():
    assert readings("Unit,1,2,3\nA,,0.6,1.2\nB,0.3,,1\n") == [
        ("A", 2, 0.6),
        ("A", 3, 1.2),
        ("B", 1, 0.3),
        ("B", 3, 1),
    ]


def test_a_column_of_a_grid_with_a_faulty_header_is_reported():
    assert "'ca. 2'" in warned(degradation("Unit,1,ca. 2,3,4\nA,1,2,3,4\n"))["column_assumed"]


def test_years_in_the_header_are_no_ages():
    file = "ID,Name,Built,2008,2009,2011\nA,Culvert 1,2000,1.5,,2\nB,Culvert 2,1990,,3,4\n"
    assert [age for _, age, _ in readings(file)] == [0, 3, 0, 2]
    ages = [age for _, age, _ in readings(file, start="Built")]
    assert ages == pytest.approx([8, 11, 19, 21], abs=0.01)


def test_columns_apart_by_spaces_with_no_header():
    file = "1 1 5.13\n1 2 5.20\n2 1 5.23\n2 2 5.40\n"
    assert "set unit=1 and time=2 and level=3" in refusal(readings, file)
    assert readings(file, unit="1", time="2", level="3")[-1] == ("2", 2, 5.4)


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


@pytest.mark.parametrize(
    "header", ["Bridge,2010,2015,2020", "Tank,0,5,10", "Pump,Week 0,Week 5,Week 10"]
)
def test_a_grid_under_any_name_for_its_units(header):
    assert readings(f"{header}\nB1,1,2.5,3\nB2,1,,4\n")[1] == ("B1", 5, 2.5)


def test_neither_a_rate_nor_a_size_is_taken_for_the_wear():
    assert readings("Asset,Years,Corrosion rate,Wall thickness\nA,0,0.1,9\nA,5,0.2,8\n")[1][2] == 8
    assert "level='Thickness'" in refusal(readings, "Pipe,Size,Years,Thickness\nA,6,0,9\nA,6,5,8\n")


def test_measuring_points_of_one_asset_are_a_question():
    file = "Equipment,CML,Years,Thickness\nV,1,0,9\nV,2,1,7\nV,1,4,8.5\nV,2,5,6.5\n"
    assert "place='CML'" in refusal(readings, file, level="Thickness")
    assert readings(file, place="CML")[:2] == [("V (1)", 0, 9), ("V (1)", 4, 8.5)]


def test_rising_grades_that_are_fitted_as_measurements_are_reported():
    scenario = degradation("Asset,Age,Condition state\nA,0,1\nA,4,2\nA,9,4\n")
    assert "grades=1,2,4" in warned(scenario)["may_be_grades"]
