from datetime import date, datetime

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.app.tables.files import as_text, as_workbook, refusal
from tests.app.uploads.files import lifetime, lives, records, warned

HEADER = ["Installed", "Removed", "Status"]
SERVICE = [
    [date(2020, 1, 31), date(2020, 3, 2), "failed"],
    [date(2019, 12, 5), date(2021, 12, 5), "suspended"],
    [date(2021, 12, 1), None, "running"],
]
LIVES = [(31, True), (731, False), (30, False)]
UNTIL = {"observed_until": "2021-12-31"}


def written(write):
    rows = ([write(cell) if isinstance(cell, date) else cell for cell in row] for row in SERVICE)
    return [HEADER, *rows]


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%Y%m%d",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%y",
        "%d-%b-%y",
        "%B %d, %Y",
        "%Y-%m-%dT00:00:00Z",
        "%m/%d/%Y 12:00 AM",
    ],
)
def test_dates_give_ages_in_days(pattern):
    rows = written(lambda day: day.strftime(pattern))
    assert lives(as_text(rows), **UNTIL) == lives(as_workbook(rows), **UNTIL) == LIVES


def test_a_workbooks_own_dates_and_serial_numbers():
    def old_mac(book):
        book.epoch = CALENDAR_MAC_1904

    serials = written(lambda day: (day - date(1899, 12, 30)).days)
    dates = [HEADER, *SERVICE]
    for file in as_workbook(dates), as_workbook(dates, old_mac), as_text(serials):
        assert lives(file, **UNTIL) == LIVES
    from_1904 = written(lambda day: (day - date(1904, 1, 1)).days)
    assert lives(as_workbook(from_1904, old_mac), **UNTIL) == LIVES


def test_times_of_day_count_and_ages_take_the_unit_asked_for():
    file = "start,end,failed\n2020-01-01 06:00,2020-01-02T18:30:00+02:00,1\n"
    assert lives(file, time_unit="hours") == [(pytest.approx(34.5), True)]


def test_an_order_that_no_date_settles_is_refused_until_it_is_stated():
    file = "installed,removed,failed\n01/02/2020,03/05/2020,1\n"
    message = refusal(lives, file)
    assert "column 'installed'" in message
    assert "date_order=dmy" in message
    assert lives(file, date_order="dmy") == [(92, True)]
    assert lives(file, date_order="mdy") == [(63, True)]


def test_running_units_need_an_end_of_observation_from_somewhere():
    file = as_text([HEADER, *SERVICE])
    message = refusal(lives, file)
    assert "Row 4, column 'Removed'" in message
    assert "observed_until=" in message
    assert lives("End of observation: 2021-12-31\n" + file) == LIVES
    assert lives(as_text([[*HEADER, "As of"], *([*row, "2021-12-31"] for row in SERVICE)])) == LIVES


def test_with_no_status_a_removal_is_a_failure():
    rows = "2020-01-01,2020-01-11\n2021-12-11,-\n"
    assert lives(f"installed,failed on\n{rows}", **UNTIL) == [(10, True), (20, False)]
    assert not warned(lifetime(f"installed,failed on\n{rows}", **UNTIL))
    assert "all_taken_as_failures" in warned(lifetime(f"installed,removed\n{rows}", **UNTIL))


@pytest.mark.parametrize("header", ["In service,Out of service", "Date in,Date out", "from,to"])
def test_dates_are_found_by_their_usual_names(header):
    assert lives(f"{header},failed\n2020-01-01,2020-01-11,1\n") == [(10, True)]


def test_failures_and_other_removals_in_columns_of_their_own():
    rows = "2020-01-01,2020-01-11,2020-01-15\n2020-01-01,,2020-01-21\n2021-12-01,,\n"
    for header in "removal date", "suspended on":
        file = f"installed,failure date,{header}\n{rows}"
        assert lives(file, **UNTIL) == [(10, True), (20, False), (30, False)]
    unknown = lifetime(f"installed,failure date,sold\n{rows}", **UNTIL)
    assert "'sold'" in warned(unknown)["column_assumed"]


def test_ages_that_are_taken_in_place_of_dates_are_reported():
    file = "installed,removed,run hours,failed\n2020-01-01,2020-01-11,3,1\n"
    assert "start=COLUMN" in warned(lifetime(file))["column_assumed"]
    assert lives(file, start="installed") == [(10, True)]
    assert lives(file.replace("run hours", "hours lost")) == [(10, True)]
    assert "set start='installed'" in refusal(lives, file.replace("run", "shift"))


def test_a_late_start_of_observation_gives_each_older_unit_an_entry():
    rows = ["installed,removed,failed", "2020-01-01,2020-01-31,1", "2020-01-21,2020-01-26,0"]
    expected = [(30, True, 10, 1), (5, False, 0, 1)]
    assert records("\n".join(rows), observed_from="2020-01-11") == expected
    cells = ["entry date", "2020-01-11", ""]
    assert records("\n".join(map(",".join, zip(rows, cells, strict=True)))) == expected


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2020-05-01,2020-04-01,F", "is before the date in 'installed'"),
        ("2020-05-01,2022-04-01,F", "after the end of observation"),
        ("2022-05-01,,S", "after the end of observation"),
        ("2020-05-01,,F", "a failure needs its date"),
        (",2020-04-01,F", "is empty"),
        ("2020-02-30,2020-04-01,F", "is not a date"),
        ("2020-05-01,#REF!,S", "is not a date"),
        ("2020-05-01,9999-12-31,S", "filler"),
        ("1900-01-01,2020-04-01,F", "filler"),
        ("01/25/2020,2020-04-01,F", "another order"),
    ],
)
def test_a_faulty_date_gives_its_row(row, cause):
    message = refusal(lives, f"installed,removed,status\n25/01/2020,2020-03-01,F\n{row}\n", **UNTIL)
    assert message.startswith("Row 3")
    assert cause in message


def test_dates_that_a_spreadsheet_half_converted_are_reported():
    rows = [[datetime(2020, month, 3), f"25/0{month}/2021", "F"] for month in (1, 2, 4)]
    assert "dates_may_be_swapped" in warned(lifetime(as_workbook([HEADER, *rows])))
    rows[0][0] = datetime(2020, 1, 13)
    assert not warned(lifetime(as_workbook([HEADER, *rows])))


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("Monday, January 6, 2020", "Thursday, January 16, 2020"),
        ("Mon 6 Jan 2020", "Thu 16 Jan 2020"),
        ("Montag, 6. Januar 2020", "Donnerstag, 16. Januar 2020"),
    ],
)
def test_long_dates_with_the_day_of_the_week(start, end):
    assert lives(f'installed,removed,failed\n"{start}","{end}",1\n') == [(10, True)]


@pytest.mark.parametrize("pattern", ["%Y-%m", "%m/%Y", "%b %Y", "%B %Y", "%b-%y"])
def test_a_month_without_its_day_counts_from_its_middle(pattern):
    months = (date(*month, 1).strftime(pattern) for month in ((2020, 1), (2021, 3), (2021, 12)))
    file = "installed,removed,failed\n{0},{1},1\n{1},{1},1\n{2},,0\n".format(*months)
    assert lives(file, **UNTIL) == [(425, True), (7, True), (16, False)]


def test_a_year_of_installation_counts_from_its_middle_and_gives_years():
    file = (
        "Pipe,Year installed,Failure date\nA,1973,1989-07-01\nB,1890,1990-07-01\nC,1990,1990-03-14"
    )
    scenario = lifetime(file)
    assert [r["time"] for r in scenario.records] == pytest.approx([16, 100, 0.1], abs=0.005)
    assert scenario.time_unit == "years"
    assert "too short" in warned(scenario)["failures_only"]
    assert not warned(lifetime(file, failed="none"))
    assert lives(file.replace("1989-07-01", "32690").split("\nB")[0]) == lives(file)[:1]
    assert lives(file, time_unit="days")[0][0] == pytest.approx(16 * 365.25, abs=1)


def test_units_with_no_year_of_removal_run_on():
    file = "Install year,Failure year\n2001,2011\n2020,\n"
    assert "observed_until=" in refusal(lives, file)
    assert [age for age, _ in lives(file, **UNTIL)] == pytest.approx([10, 1.5], abs=0.005)


def test_a_year_among_full_dates_is_a_slip():
    file = "installed,removed,failed\n2020-01-01,2020-02-01,1\n2019,2020-02-01,1\n"
    assert "'2019' is not a date" in refusal(lives, file)


def test_a_named_column_that_is_filled_only_far_down_is_known_to_hold_dates():
    rows = "2020-01-01,2020-01-31,1,\n" * 1100 + "2020-01-01,2020-01-31,1,2020-01-11\n"
    assert records(f"installed,removed,failed,seen\n{rows}", entry="seen")[-1] == (30, True, 10, 1)
