import pytest

from tests.app.tables.files import refusal
from tests.app.uploads.files import lifetime, lives, offered, records, warned

ONE_OF_EACH = [(10, True), (20, False)]


@pytest.mark.parametrize(
    ("header", "failure", "suspension"),
    [
        ("failed", "1", "0"),
        ("Event", "1.0", "0.0"),
        ("censored", "0", "1"),
        ("Is suspended?", "no", "YES"),
        ("right_censored", "FALSE", "TRUE"),
        ("not failed", "0", "1"),
        ("failed", "T", "F"),
        ("failed", "Y", "N"),
        ("status", "F", "S"),
        ("status", "Failed.", "censored"),
        ("State", "failure", "Still running"),
        ("Status (0 = failed)", "0", "1"),
        ("Status (1=failed, 0=suspended)", "1", "0"),
        ("Failed (yes/no)", "yes", "no"),
        ("Censored yes/no", "no", "yes"),
        ("censored (0=no; 1=yes)", "0", "1"),
        ("Failed (no = 0, yes = 1)", "1", "0"),
        ("failed (0=yes)", "0", "1"),
        ("Failed (1/0)", "1", "0"),
        ("Failed (0 = still running)", "1", "0"),
        ("Status (1 = not failed)", "0", "1"),
        ("Status (failed=1, suspended=0)", "1", "0"),
        ("Status (failed: 1 - suspended: 0)", "1", "0"),
        ("Failed: 0 = no, 1 = yes", "1", "0"),
        ("Failed", "x", ""),
        ("Suspended", "", "X"),
        ("uncensored", "1", "0"),
        ("Reason", "breakdown", "preventive"),
        ("Ausgefallen", "ja", "nein"),
    ],
)
def test_statuses(header, failure, suspension):
    assert lives(f'time,"{header}"\n10,{failure}\n20,{suspension}\n') == ONE_OF_EACH


@pytest.mark.parametrize(
    "header",
    [
        "status",
        "censor",
        "event type",
        "delta",
        "No failure",
        "event (1=lost)",
        "Status (0 failed, 1 ok)",
    ],
)
def test_a_header_that_does_not_say_what_1_means_is_refused_until_a_parameter_does(header):
    file = f'time,"{header}"\n10,1\n20,0\n'
    assert f"failed='{header}'" in refusal(lives, file)
    assert lives(file, failed=header) == ONE_OF_EACH
    assert lives(file, failed=header, failed_value="0") == [(10, False), (20, True)]


def test_naming_a_column_does_not_reverse_what_its_header_says():
    assert lives("time,censored\n10,0\n20,1\n", failed="censored") == ONE_OF_EACH


def test_ones_own_statuses_are_listed_and_a_misspelt_one_is_reported():
    file = "time,status\n10,leak\n20,overhaul\n30,\n"
    assert "Row 2, column 'status': 'leak'" in refusal(lives, file)
    assert lives(file, failed_value="Leak") == [*ONE_OF_EACH, (30, False)]
    assert "'siezed'" in warned(lifetime(file, failed_value="leak,siezed"))["status_not_found"]
    assert "holds 'leak', 'overhaul'" in refusal(lives, file, failed_value="burst")


def test_ages_alone_are_failures_with_a_warning():
    for file in ("hours\n10\n20\n", "10\n20\n", "id,hours\n1,10\n2,20\nMax,20\nStd dev,7\n"):
        assert lives(file) == [(10, True), (20, True)]
        assert "all_taken_as_failures" in warned(lifetime(file))
    assert not warned(lifetime("hours\n10\n20\n", failed="none"))


def test_letters_that_name_units_are_no_statuses():
    assert len(lives("unit,hours\nA,10\nB,5\nC,4\nD,7\n")) == 4


def test_empty_failure_modes_may_be_suspensions():
    file = "time to failure,failure mode\n10,seal\n20,\n30,shaft\n"
    assert "failed='failure mode'" in refusal(lives, file)
    named = lives(file, failed="failure mode", failed_value="seal,shaft")
    assert named == [*ONE_OF_EACH, (30, True)]


def test_the_source_says_which_column_was_read_as_what():
    source = lifetime("Tag,Run hours,Event,Qty,Site\nA,10,1,2,x\nB,20,0,3,y\n").source
    assert source.columns == {"time": "Run hours", "failed": "Event", "count": "Qty"}
    assert "Columns not used: 'Tag', 'Site'." in source.notes


@pytest.mark.parametrize("header", ["Unit age", "Hours since installation", "TTF [h]", "age_days"])
def test_ages_are_found_by_their_usual_names(header):
    assert lives(f"{header},cost,failed\n10,5,1\n20,6,0\n") == ONE_OF_EACH


def test_parameters_name_columns_by_header_or_number():
    file = "a,b,c,d\n3,10,x,2\n0,20,y,5\n"
    named = records(file, time="B", entry="1", failed="c", failed_value="x", count="4")
    assert named == [(10, True, 3, 2), (20, False, 0, 5)]
    assert "did you mean 'hours'" in refusal(lives, "hours,failed\n1,1\n", time="huors")


def test_a_file_with_no_header_keeps_its_first_row():
    assert lives("10,F\n20,S\n") == ONE_OF_EACH
    file = "failed,10,2\nsuspended,20,3\n"
    assert records(file, time="2", count="3") == [(10, True, 0, 2), (20, False, 0, 3)]


def test_a_life_table_counts_failures_and_suspensions_at_each_age():
    file = "Age,Failures,Suspensions\n10,2,\n20,1,7\n"
    assert records(file) == [(10, True, 0, 2), (20, True, 0, 1), (20, False, 0, 7)]


@pytest.mark.parametrize("header", ["failures,right censored", "Time to failure,Suspension time"])
def test_failures_and_suspensions_as_two_lists(header):
    assert lives(f"{header}\n10,20\n15,\n") == [(10, True), (15, True), (20, False)]
    assert "Row 2, column" in refusal(lives, f"{header}\n10,-20\n15,\n")


def test_a_column_of_suspensions_is_never_passed_over():
    file = "failure time,suspension time,cost\n10,20,5\n15,,6\n"
    assert "'suspension time' may hold suspensions" in refusal(lives, file)


@pytest.mark.parametrize(
    "header", ["start,stop", "Start hours,End hours", "km at install,km at removal"]
)
def test_an_earlier_age_is_never_passed_over(header):
    file = f"{header},failed\n12000,30000,1\n15000,45000,0\n"
    first, last = header.split(",")
    assert f"entry='{first}'" in refusal(lives, file)
    assert records(file, entry=first, time=last) == [
        (30000, True, 12000, 1),
        (45000, False, 15000, 1),
    ]
    assert lives(file, start=first, end=last) == [(18000, True), (30000, False)]


def test_calendar_years_are_not_ages():
    assert lives("Year,Hours at removal,failed\n2019,10,1\n2020,20,0\n") == ONE_OF_EACH
    assert "seem to be events" in refusal(lives, "Year,failed\n2019,1\n2020,0\n")
    assert lives("Install year,Removal year,failed\n2001,2011,1\n2000,2020,0\n") == ONE_OF_EACH


@pytest.mark.parametrize(
    "header",
    [
        "hours,cycles",
        "month,engine hours",
        "age,engine hours",
        "age,futime",
        "Stock age,Keeping",
        "hours,",
    ],
)
def test_a_second_column_that_could_be_the_ages_is_a_question(header):
    file = f"{header},failed\n10,5.5,1\n20,7.5,0\n"
    assert [each["time"] for each in offered(lives, file)] == [
        *filter(None, header.split(",")),
        "2",
    ][:2]
    assert lives(file, time="1") == ONE_OF_EACH


def test_a_less_likely_column_of_ages_is_reported():
    scenario = lifetime("Stock age,Survival,failed\n5,10,1\n")
    assert scenario.source.columns["time"] == "Survival"
    assert "not 'Stock age'" in warned(scenario)["column_assumed"]


@pytest.mark.parametrize("header", ["pH2O", "pH", "H2S (ppm)", "Flow (m3/h)", "Speed km/h", "Load"])
def test_other_measurements_are_no_rivals(header):
    assert not warned(lifetime(f"Bearing hours,failed,{header}\n10,1,7.5\n20,0,6.5\n"))


@pytest.mark.parametrize("header", ["Laufleistung", "x", "Pressure"])
def test_the_only_number_left_is_not_taken_as_the_age(header):
    file = f"Pump,{header},failed\nA,10,1\nB,20,0\n"
    assert "No column of ages" in refusal(lives, file)
    assert lives(file, time=header) == ONE_OF_EACH


def test_counts_with_no_header_are_a_question():
    assert "set count=3" in refusal(records, "time,failed,,site\n10,1,4,N\n20,0,9,N\n")
    assert lives(",time,failed\n0,10,1\n7,20,0\n") == ONE_OF_EACH


@pytest.mark.parametrize("mark", ["20+", "20 +", ">20"])
def test_a_plus_marks_a_suspension(mark):
    assert lives(f"hours\n10\n{mark}\n") == ONE_OF_EACH
    assert not warned(lifetime(f"hours\n10\n{mark}\n"))
    assert "marked as a suspension" in refusal(lives, f"hours,failed\n10,1\n{mark},1\n")


def test_incomplete_rows_are_listed_and_can_be_left_out():
    file = "Hours,Failed\n10,1\n,0\n20,0\n30,\nN/A,1\n"
    assert "Likewise row 6. If such rows can be left out" in refusal(lives, file)
    assert lives(file, skip_incomplete=True) == ONE_OF_EACH
    assert "Rows 3, 5, 6:" in warned(lifetime(file, skip_incomplete=True))["rows_left_out"]
    assert "'ten' is not" in refusal(lives, file + "ten,1\n", skip_incomplete=True)


def test_every_row_that_the_fit_refuses_is_listed():
    assert refusal(lives, "time,failed\n0,1\n5,1\n0,1\n").endswith("Likewise row 4.")


def test_a_first_row_of_words_can_be_data():
    assert len(lives("F,10\nS,20\n", header="none")) == 2
    assert lives("1 200\n2 350\n") == [(1200, True), (2350, True)]
    assert lives("10 F\n20 S\n") == ONE_OF_EACH


def test_ages_in_mixed_units_are_refused():
    assert "several units" in refusal(lives, "time,uom,failed\n10,days,1\n20,hours,0\n")
    assert "Row 2" in refusal(lives, "time,failed\n10 d,1\n20 h,0\n")
    assert lives("time,failed\n10 h,1\n20 h,0\n") == ONE_OF_EACH


def test_a_column_that_is_filled_only_far_down_is_read():
    file = "time,failed,entry\n" + "10,1,\n" * 1500 + "20,0,5\n"
    assert records(file)[-2:] == [(10, True, 0, 1), (20, False, 5, 1)]


def test_flags_are_neither_counts_nor_ages():
    file = "time,failed,running\n10,1,0\n20,0,0\n"
    assert "failed='failed'" in refusal(lives, file)
    assert lives(file, failed="failed") == ONE_OF_EACH
    assert "entry=COLUMN" in refusal(lives, "time,failed,truncated\n10,1,1\n20,0,0\n")


@pytest.mark.parametrize("header", ["weight", "Number of pumps"])
def test_a_column_that_may_hold_counts_is_never_passed_over(header):
    file = f"time,failed,{header}\n10,1,4\n20,0,9\n"
    assert f"count='{header}'" in refusal(records, file)
    assert [record[3] for record in records(file, count=header)] == [4, 9]
    assert [record[3] for record in records(file, count="none")] == [1, 1]


def test_rows_that_are_left_out_are_reported():
    scenario = lifetime("id,time,failed,count\na,10,1,1\nb,20,0,0\nTotal,30,1,1\n")
    messages = [warning.message for warning in scenario.source.warnings]
    assert len(scenario.records) == 1
    assert "Row 4: left out" in messages[0]
    assert "Row 3" in messages[1]


def test_units_named_with_a_hash_are_no_comments():
    assert lives("unit,time,failed\n#1,10,1\n# 2,20,0\n# the end\n") == ONE_OF_EACH


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("-5,1,0,1", "column 'time': an age must be at least 0"),
        ("0,1,0,1", "column 'time': time is zero for a failure"),
        ("5,0,6,1", "column 'entry': entry is after"),
        (",1,0,1", "an empty cell is not a number"),
        ("#N/A,1,0,1", "'#N/A' is not a number"),
        ("nan,1,0,1", "'nan' is not a number"),
        ("1e999,1,0,1", "column 'time'"),
        ("5,,0,1", "the status is empty"),
        ("5,2,0,1", "'2' is not a status"),
        ("5,1,0,1.5", "'1.5' is not a count"),
        ("5,5,1,0,1", "more cells"),
        ('"5,1,0,1\n6,1,0,1\n7,1,0,1', "quotation mark"),
    ],
)
def test_a_fault_gives_its_row_as_a_spreadsheet_numbers_it(row, cause):
    message = refusal(lives, f"A title\n\ntime,failed,entry,count\n10,1,0,1\n\n{row}\n")
    assert message.startswith("Row 6")
    assert cause in message


def test_a_file_with_no_failure_says_so():
    assert "there is no failure" in refusal(lives, "time,failed\n10,0\n20,0\n")


def test_options_pass_into_the_scenario():
    scenario = lifetime("time,failed\n10,1\n", families="gamma, weibull", name="n", reference="r")
    assert (scenario.families, scenario.name, scenario.reference) == (
        ["gamma", "weibull"],
        "n",
        "r",
    )


@pytest.mark.parametrize("header", ["Frequency (Hz)", "N [rpm]", "Quantity, kg"])
def test_a_measurement_is_no_count(header):
    file = f'time,failed,"{header}"\n10,1,50\n20,0,60\n'
    assert records(file) == [(10, True, 0, 1), (20, False, 0, 1)]


@pytest.mark.parametrize("header", ["Blade count", "Qty in stock"])
def test_a_count_of_other_things_is_refused_until_a_parameter_settles_it(header):
    file = f"time,failed,{header}\n10,1,5\n20,0,6\n"
    assert "count=none" in refusal(records, file)
    assert [record[3] for record in records(file, count=header)] == [5, 6]
    assert [record[3] for record in records(file, count="none")] == [1, 1]


def test_counts_of_failures_alone_are_refused_with_a_remedy_that_keeps_them():
    file = "Hours,Failures\n10,2\n20,1\n"
    assert "count='Failures' and failed=none" in refusal(records, file)
    assert records(file, count="Failures", failed="none") == [(10, True, 0, 2), (20, True, 0, 1)]


def test_numbered_entries_are_no_ages_at_entry():
    file = "Entry #,time,failed\n1,10,1\n2,20,0\n3,30,1\n"
    assert "entry=none" in refusal(records, file)
    assert [record[2] for record in records(file, entry="none")] == [0, 0, 0]


def test_a_subtotal_is_no_record():
    file = "Pump,Hours\nP1,10\nP2,20\nSubtotal,30\nP3,15\n"
    assert lives(file) == [(10, True), (20, True), (15, True)]
    assert "Row 4" in warned(lifetime(file))["rows_left_out"]


def test_a_site_or_a_name_is_no_hidden_status():
    file = "Serial,Site,Hours to failure\nA,N,10\nB,S,20\nC,N,30\nF,S,40\n"
    assert lives(file) == [(10, True), (20, True), (30, True), (40, True)]


def test_reasons_for_removal_are_not_all_taken_for_failures():
    file = "Hours,Reason for removal\n10,seized\n20,upgrade\n"
    assert "failed='Reason for removal'" in refusal(lives, file)
    assert lives(file, failed="2", failed_value="seized") == ONE_OF_EACH


def test_another_column_settles_the_decimal_mark():
    assert lives("time;entry;failed\n1.234;0,5;1\n") == [(1234, True)]


def test_hours_and_minutes_are_ages_but_times_of_day_are_not():
    assert lives("time,failed\n100:30,1\n") == [(100.5, True)]
    assert "No column of ages" in refusal(lives, "time,failed\n10:30,1\n14:15,1\n")
