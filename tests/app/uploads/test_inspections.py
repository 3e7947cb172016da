"""Failures that were only found at an inspection, and counts of failures."""

import pytest

from tests.app.tables.files import refusal
from tests.app.uploads.files import intervals, lifetime, offered, records, warned

# Left-censored, in an interval, exact, suspended.
ALL_FOUR = [(0, 5, 1), (5, 9, 1), (7, 7, 1), (12, None, 1)]


@pytest.mark.parametrize(
    "header", ["Lower,Upper", "L,R", "xl,xr", "Min age,Max age", "Last OK (h),Found failed (h)"]
)
@pytest.mark.parametrize(("never", "endless"), [("0", "inf"), ("", ""), ("NA", "∞"), ("*", "*")])
def test_two_ends(header, never, endless):
    assert intervals(f"{header}\n{never},5\n5,9\n7,7\n12,{endless}\n") == ALL_FOUR


@pytest.mark.parametrize(
    "file",
    [
        "Lower,Upper,Event\n5,5,Left\n5,9,Interval\n7,7,Failed\n12,12,Right\n",
        "Lower,Upper,Censoring\n,5,left-censored\n5,9,interval censored\n7,,exact\n12,,right\n",
        "xl,xr,c\n5,5,-1\n5,9,2\n7,7,0\n12,12,1\n",
        "Last inspected,State end time,State F or S\n0,5,F\n5,9,F\n7,7,F\n10,12,S\n",
    ],
)
def test_two_ends_with_a_status(file):
    assert intervals(file) == ALL_FOUR


def test_the_advice_for_unknown_statuses_does_not_make_them_exact():
    file = "Lower,Upper,Status\n0,5,Left\n5,9,Interval\n12,12,Right\n"
    assert intervals(file, time="Upper", failed_value="Left,Interval") == intervals(file)
    assert offered(intervals, file, time="Lower")[0] == {"after": "Lower", "time": "Upper"}


def test_other_codes_are_a_question():
    file = "time1,time2,event\n5,5,2\n5,9,3\n7,7,1\n12,12,0\n"
    codes = {"failed_value": "1,3", "left_value": "2"}
    assert codes in offered(intervals, file)
    assert intervals(file, **codes) == ALL_FOUR


@pytest.mark.parametrize(
    "file", ["Hours,Event\n5,Left\n12,Right\n", "Hours,c\n5,-1\n12,1\n", "Hours\n<5\n>12\n"]
)
def test_one_inspection_of_each_unit(file):
    assert intervals(file) == [(0, 5, 1), (12, None, 1)]


def test_a_side_is_not_taken_for_a_status():
    assert {"failed": "none"} in offered(intervals, "Hours,Side\n5,Left\n12,Right\n")


def test_an_age_at_inspection_may_not_be_that_of_the_failure():
    file = "Age at inspection,Failed\n5,1\n12,0\n"
    assert offered(intervals, file) == [{"left_value": "1"}, {"after": "none"}]
    assert intervals(file, left_value="1") == [(0, 5, 1), (12, None, 1)]
    assert intervals(file, after="none") == [(5, 5, 1), (12, None, 1)]


def test_a_last_inspection_beside_ages_is_a_question():
    file = "Hours,Hours at last inspection,Failed\n9,5,1\n12,10,0\n"
    assert offered(intervals, file)[0] == {"after": "Hours at last inspection", "time": "Hours"}


def test_starts_and_ends_are_intervals_only_where_inspections_show():
    rounds = "start,end,failed\n" + "0,25,1\n25,50,1\n50,75,1\n" * 2
    assert intervals(rounds)[:3] == [(0, 25, 1), (25, 50, 1), (50, 75, 1)]
    for file in "start,end,failed\n0,25,1\n10,50,1\n", rounds + "25,50,0\n":
        assert {"after": "start", "time": "end"} in offered(intervals, file)


def test_a_third_age_may_be_the_entry():
    file = "L,U,T\n10,20,3\n30,inf,8\n"
    assert offered(records, file) == [{"entry": "T"}, {"entry": "none"}]
    assert records(file, entry="T") == [(20, True, 3, 1), (30, False, 8, 1)]


def test_inspection_dates():
    file = (
        "Installed,Last inspected,Found failed\n2020-01-01,,2020-01-06\n"
        "2020-01-01,2020-01-06,2020-01-10\n2020-01-01,2020-01-13,\n"
    )
    assert intervals(file, left_value=None) == [(0, 5, 1), (5, 9, 1), (12, None, 1)]


def test_each_inspection_in_a_row_of_its_own():
    file = "Asset,Age,Status\nA,5,failed\nB,5,ok\nB,9,failed\nB,11,failed\nC,5,ok\nC,12,ok\n"
    assert {"unit": "Asset", "clock": "inspections"} in offered(intervals, file)
    assert intervals(file, clock="inspections") == [(0, 5, 1), (5, 9, 1), (12, None, 1)]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("9,5,Interval", "is less than 'Lower'"),
        ("5,inf,Interval", "needs its upper end"),
        ("5,9,Right", "a suspension has one age"),
        ("inf,9,Left", "'inf' is not a number"),
        (",,Left", "both ends are empty"),
    ],
)
def test_ends_that_contradict_their_status(row, cause):
    message = refusal(intervals, "Lower,Upper,Status\n" + "1,2,Interval\n" * 5 + row)
    assert message.startswith("Row 7")
    assert cause in message


def test_an_interval_with_one_end_is_refused():
    assert "after=COLUMN" in refusal(intervals, "Hours,Status\n5,Interval\n9,Right\n")


def test_a_life_table_of_intervals():
    file = "Lower,Upper,Failures,Suspensions\n0,5,2,0\n5,9,1,3\n9,,0,4\n"
    assert intervals(file) == [(0, 5, 2), (5, 9, 1), (9, None, 3), (9, None, 4)]


def test_numbers_inspected_and_failed():
    file = "Age,Inspected,Cracked\n5,10,2\n9,20,7\n"
    assert intervals(file) == [(0, 5, 2), (0, 9, 7), (5, None, 8), (9, None, 13)]
    assert "is more than" in refusal(intervals, file + "12,3,4\n")


@pytest.mark.parametrize(
    ("rows", "tally"),
    [
        ("5,20,2\n9,18,3\n12,15,4\n", None),
        ("5,20,2\n9,20,3\n12,20,4\n", "new"),
        ("5,20,2\n9,20,5\n12,20,9\n", "cumulative"),
    ],
)
def test_the_same_units_inspected_again(rows, tally):
    file = f"Hours,On test,Failed\n{rows}"
    if tally:
        assert {"tally": tally} in offered(intervals, file)
    assert intervals(file, tally=tally) == [(0, 5, 2), (5, 9, 3), (9, 12, 4), (12, None, 11)]


def test_a_summary_of_exposure_is_fitted_by_class():
    file = "model,units,unit_days,failed\nalpha,400,310000,12\nbeta,150,98000,9\n"
    assert lifetime(file).exposures == [
        {"time": 310000, "failures": 12, "group": "alpha"},
        {"time": 98000, "failures": 9, "group": "beta"},
    ]


def test_counts_of_failures_with_no_survivors_are_a_question():
    file = "Pump,Units,Hours,Failures\nA,2,1000,3\nB,4,2000,0\n"
    totals = {"exposure": "Hours", "failures": "Failures"}
    assert offered(records, file)[:2] == [totals, totals | {"count": "Units"}]
    each = lifetime(file, **totals, count="Units")
    assert each.exposures == [{"time": 2000, "failures": 3}, {"time": 8000, "failures": 0}]
    assert not warned(each)


def test_units_at_risk_are_followed_within_their_class():
    rows = "A,1,100,2\nA,2,98,3\nA,3,95,5\nB,1,60,1\nB,2,59,4\nB,3,55,6\n"
    found = intervals(f"Model,Age,At risk,Failures\n{rows}")
    assert found[:3] + found[-2:] == [(0, 1, 2), (1, 2, 3), (2, 3, 5), (3, None, 90), (3, None, 49)]


def test_units_that_join_those_at_risk_enter_late():
    file = "Age,At risk,Failures\n1,100,2\n2,104,3\n"
    assert {"tally": "new"} in offered(records, file)
    assert records(file, tally="new") == [
        (1, True, 0, 2),
        (2, True, 1, 3),
        (1, False, 0, 98),
        (2, False, 1, 101),
    ]


@pytest.mark.parametrize(
    "header", ["Failures,Withdrawn", "n.event,n.censor", "Failed,Number removed"]
)
def test_a_life_table_with_single_failures_keeps_its_survivors(header):
    assert records(f"Time,{header}\n5,1,0\n8,0,3\n") == [(5, True, 0, 1), (8, False, 0, 3)]


def test_survivors_that_only_count_down_are_not_suspended_in_every_row():
    file = "Age,Failures,Survivors\n1,2,98\n2,3,95\n3,5,90\n"
    assert [record for record in records(file) if not record[1]] == [(3, False, 0, 90)]


def test_only_a_total_time_in_service_is_taken_as_exposure():
    each = "Model,Units,Hours per unit,Failures\na,100,8760,12\n"
    assert offered(records, each)[0] == {
        "exposure": "Hours per unit",
        "failures": "Failures",
        "count": "Units",
    }
    down = offered(records, "Machine,Total downtime hours,Breakdowns\na,31,12\n")
    assert not any("exposure" in choice for choice in down)
    rare = offered(records, "Model,Unit days,Failures\na,310000,1\nb,98000,0\n")
    assert rare[0] == {"exposure": "Unit days", "failures": "Failures"}


def test_a_count_of_earlier_failures_beside_a_status_is_no_tally():
    assert len(records("Hours,Status,Previous failures\n100,F,1\n200,S,0\n300,F,2\n")) == 3


def test_the_date_of_an_inspection_is_not_that_of_the_failure():
    file = (
        "Installed,Inspection date,Result\n2020-01-01,2020-01-13,Pass\n2020-01-01,2020-01-06,Fail\n"
    )
    assert offered(intervals, file, end="Inspection date")[0] == {"left_value": "Fail"}
    assert intervals(file, end="Inspection date", left_value="Fail") == [(12, None, 1), (0, 5, 1)]
