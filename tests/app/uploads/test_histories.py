"""Assets with several rows: by meter, in a log, and as work orders."""

import pytest

from tests.app.tables.files import refusal
from tests.app.uploads.files import events, lifetime, lives, offered, warned

METER = "Asset,Hours,Status\nA,10,failed\nA,30,failed\nA,45,running\nB,20,running\n"
HISTORY = [("A", 10, "failure"), ("A", 30, "failure"), ("A", 45, "end"), ("B", 20, "end")]
UNTIL = {"observed_until": "2020-02-10"}


def test_a_few_repeated_assets_are_a_question():
    assert offered(events, METER) == [
        {"unit": "Asset", "clock": "cumulative"},
        {"unit": "Asset", "clock": "since_last"},
        {"unit": "none"},
    ]
    assert events(METER, clock="cumulative") == HISTORY
    assert [time for _, time, _ in events(METER, clock="since_last")] == [10, 40, 85, 20]
    assert lives(METER, unit="none") == [(10, True), (30, True), (45, False), (20, False)]


@pytest.mark.parametrize("header", ["Asset", "Förderband"])
def test_meters_that_each_end_in_their_greatest_reading_leave_no_doubt(header):
    rows = (f"M{m},{10 * i + m},{int(i < 6)}\n" for m in range(4) for i in range(1, 7))
    assert events(f"{header},Hours,Failed\n{''.join(rows)}")[4:7] == [
        ("M0", 50, "failure"),
        ("M0", 60, "end"),
        ("M1", 11, "failure"),
    ]


@pytest.mark.parametrize(
    "file",
    [
        "Asset,Hours,Status\nA,30,failed\nA,10,failed\nA,20,running\n",
        "Asset,Hours between failures,Status\nA,10,failed\nA,20,failed\nA,30,running\n",
        "Make,Hours,Status\nA,10,failed\nA,20,failed\nA,30,running\n",
        "Pump,Hours,Status\nA,10,failed\nA,30,running\nA,30,running\n",
    ],
)
def test_rows_that_can_only_be_lives_are_read_so(file):
    assert len(lives(file)) == 3


def test_a_list_of_one_assets_failures_is_a_question():
    file = "Failure no,Cumulative hours\n1,10\n2,30\n3,35\n"
    assert {"clock": "cumulative"} in offered(events, file)
    assert [time for _, time, _ in events(file, clock="cumulative")] == [10, 30, 35]


def test_work_within_a_history_is_a_question_unless_its_words_settle_it():
    file = METER + "A,25,Preventive\n"
    asked = offered(events, file, clock="cumulative")
    assert asked == [{"renewed_value": "Preventive"}, {"renewed_value": "none"}]
    assert events(file, clock="cumulative", renewed_value="none") == HISTORY
    renewed = [HISTORY[0], ("A", 25, "renewal"), *HISTORY[1:]]
    assert events(file, clock="cumulative", renewed_value="preventive") == renewed
    assert events(METER + "A,25,Planned replacement\n", clock="cumulative") == renewed
    assert events(METER + "A,25,inspection\n", clock="cumulative") == HISTORY


def test_a_replacement_may_be_a_failure():
    file = METER.replace("failed", "replacement").replace("running", "end")
    assert offered(events, file)[0] == {"failed_value": "replacement"}
    assert events(file, failed_value="replacement") == HISTORY


def test_a_late_start_of_observation():
    file = "Asset,Entry,Hours,Status\nA,5,10,failed\nA,5,30,failed\nA,5,45,running\n"
    assert events(file, clock="cumulative") == [("A", 5, "start"), *HISTORY[:3]]


def test_meters_that_were_long_running_before_their_first_row_are_reported():
    rows = "".join(f"A,{50_000 + 100 * i},failed\n" for i in range(8))
    file, options = f"Asset,Hours,Status\n{rows}A,51000,running\n", {"clock": "cumulative"}
    assert "from_new=false" in warned(lifetime(file, **options))["first_failures_late"]
    assert not lifetime(file, **options, from_new=False).from_new


def test_a_log_asks_when_it_ends():
    file = "date,machine,failure\n2020-01-01,1,seal\n2020-01-21,1,shaft\n2020-01-11,2,seal\n"
    assert offered(events, file) == [{"observed_until": None}]
    scenario = lifetime(file, **UNTIL, mode="failure")
    assert (scenario.from_new, scenario.time_unit) == (False, "days")
    assert [tuple(event.values()) for event in scenario.events] == [
        ("1", 0, "failure", "seal"),
        ("1", 20, "failure", "shaft"),
        ("1", 40, "end"),
        ("2", 0, "failure", "seal"),
        ("2", 30, "end"),
    ]
    assert "Row 3" in refusal(events, file, observed_until="2020-01-15")


ORDERS = """Order,Equipment,Order type,{},Duration,Status
701,A,Corrective,2020-01-01 00:00,2020-01-02 00:00,24,Closed
702,A,Lubrication,2020-01-05 00:00,2020-01-05 12:00,12,Closed
703,A,Corrective,2020-01-12 00:00,2020-01-14 00:00,48,Closed
"""
BETWEEN_JOBS = [("A", 0, "failure"), ("A", 10, "failure"), ("A", 37, "end")]


@pytest.mark.parametrize(
    "header", ["Malfunction start,Malfunction end", "Start,End", "Failure date,Repair date"]
)
def test_a_jobs_own_duration_is_never_a_life(header):
    file = ORDERS.format(header)
    start, end = header.split(",")
    assert offered(events, file) == [{"observed_until": None}]
    for named in {}, {"start": start, "end": end}, {"date": start}:
        assert events(file, **named, **UNTIL) == BETWEEN_JOBS


def test_the_dates_of_jobs_as_serial_numbers():
    file = "Equipment,Malfunction start,Malfunction end\nA,43831,43832\nA,43842,43844\n"
    assert events(file, **UNTIL) == BETWEEN_JOBS
    assert "Row 4, column 'Equipment'" in refusal(events, file + "n/a,43850,43851\n", **UNTIL)


def test_ones_own_order_types():
    file = ORDERS.format("Start,End").replace("Corrective", "PM01").replace("Lubrication", "PM02")
    assert "renewed_value=" in refusal(events, file, **UNTIL)
    options = {"failed_value": "PM01", **UNTIL}
    assert offered(events, file, **options)[0] == {"renewed_value": "PM02"}
    assert events(file, **options, renewed_value="none") == BETWEEN_JOBS
    sold = file + "704,B,PM09,2020-01-20,2020-01-20,0,Closed\n"
    assert {"ended_value": "PM09"} in offered(events, sold, **options)
    assert events(sold, **options, renewed_value="none", ended_value="PM09")[-1] == ("B", 0, "end")
    assert events(file, **options, renewed_value="PM02")[1:3] == [
        ("A", 3, "renewal"),
        ("A", 9.5, "failure"),
    ]


def test_a_second_order_for_the_same_stop_is_no_second_failure():
    file = ORDERS.format("Start,End") + "704,A,Corrective,2020-01-13,2020-01-15,48,Closed\n"
    assert [event for _, _, event in events(file, **UNTIL)].count("failure") == 2
    assert events(file, **UNTIL)[-1] == ("A", 36, "end")
    assert "Row 5" in warned(lifetime(file, **UNTIL))["rows_left_out"]


def test_cancelled_orders_and_further_lines_of_an_order_are_no_events():
    for row in (
        "704,A,Corrective,2020-01-20,2020-01-20,0,CAN",
        "701,A,Corrective,2020-01-03,,0,Closed",
    ):
        file = ORDERS.format("Malfunction start,Malfunction end") + row
        assert events(file, **UNTIL) == BETWEEN_JOBS
        assert "Row 5: no event" in warned(lifetime(file, **UNTIL))["rows_left_out"]


def test_an_asset_that_left_service_stops_ageing():
    file = "Asset,Failure date,Decommissioned\nA,2020-01-01,2020-01-21\nA,2020-01-11,2020-01-21\n"
    assert events(file) == events(file, **UNTIL) == [*BETWEEN_JOBS[:2], ("A", 20, "end")]


def test_one_name_at_two_sites_is_a_question():
    file = "Date,Site,Pump\n2020-01-01,N,P1\n2020-01-05,S,P1\n2020-01-11,N,P1\n"
    assert offered(events, file, **UNTIL) == [{"place": "Site"}, {"place": "none"}]
    assert events(file, **UNTIL, place="Site")[1] == ("P1 (N)", 10, "failure")
    meters = "Site,Pump,Hours,Failed\nN,P1,50,1\nN,P1,60,0\nS,P1,10,1\nS,P1,20,0\n"
    assert {"unit": "Pump", "clock": "cumulative"} in offered(events, meters)


DAYS = [f"2020-0{month}-01" for month in range(1, 6)]


def dated(header, numbers):
    return f"Date,{header}\n" + "".join(f"{d},{n}\n" for d, n in zip(DAYS, numbers, strict=True))


def test_ages_that_rise_with_the_dates_may_be_one_machines_meter():
    assert {"clock": "cumulative"} in offered(events, dated("Hours at failure", [2, 5, 6, 9, 12]))
    assert len(lives(dated("Hours at failure", [9, 5, 6, 2, 12]))) == 5


def test_a_meter_that_falls_back_is_refused():
    file = dated("Meter reading", [40, 80, 15, 50, 60])
    assert "Row 4" in refusal(events, file, clock="cumulative")


@pytest.mark.parametrize("header", ["Duration (h)", "Hours", "Time"])
def test_time_down_beside_dates_is_a_question(header):
    assert offered(events, dated(header, [30, 10, 45, 20, 15]))[0] == {"date": "Date"}


def test_modes_in_place_of_a_status_in_a_history():
    file = "Asset,Hours,Cause\nA,10,seal\nA,30,shaft\nA,45,\nB,20,\n"
    assert events(file, mode="Cause", clock="cumulative") == HISTORY


def test_a_failure_at_an_unknown_age_is_refused_in_a_history():
    for row in "A,<5,failed", "A,5,Left":
        assert "history cannot hold" in refusal(events, METER + row, clock="cumulative")


def test_the_hours_of_undated_orders_are_no_lives():
    assert "no life" in refusal(lives, "Work order,Hours\n701,4\n702,2.5\n")


def test_lives_that_follow_each_other_in_one_place_stay_lives():
    rows = (
        "A,2020-01-01,2020-01-11\nA,2020-01-11,2020-01-16\nA,2020-01-17,2020-01-19\nB,2020-01-01,\n"
    )
    for header in "Installed,Removed", "Start,End":
        found = lives(f"Pump,{header}\n{rows}", **UNTIL)
        assert found == [(10, True), (5, True), (2, True), (40, False)]


def test_failures_that_share_an_installation_may_be_one_assets():
    file = "Asset,Installed,Failure date\nA,2020-01-01,2020-01-11\n"
    file += "A,2020-01-01,2020-01-31\nB,2020-01-21,\n"
    history, apart = offered(events, file, **UNTIL)
    assert events(file, **history, **UNTIL) == [*HISTORY[:2], ("A", 40, "end"), HISTORY[3]]
    assert lifetime(file, **history, **UNTIL).from_new
    assert lives(file, **apart, **UNTIL) == [(10, True), (30, True), (20, False)]


def test_a_log_that_began_long_after_its_assets_is_a_question():
    rows = "".join(
        f"M{i},{2019 - 4 * i}-01-01,2020-01-{day}\n" for i in range(8) for day in (11, 21)
    )
    file, options = f"Asset,Installed,Failure date\n{rows}", {"unit": "Asset", **UNTIL}
    assert offered(events, file, **options) == [{"observed_from": None}, {"from_new": "true"}]
    assert events(file, **options, observed_from="2020-01-01")[0] == ("M0", 365, "start")


def test_installations_and_ends_as_rows_of_a_log():
    file = (
        "Date,Asset,Event\n2020-01-01,A,installed\n2020-01-11,A,failure\n2020-01-31,A,failure\n"
        "2020-02-15,A,end\n2020-01-01,B,installed\n2020-01-21,B,end\n"
    )
    assert events(file) == HISTORY


def test_a_log_with_a_meter_asks_which_clock():
    file = "Date,Asset,Hours\n2020-01-01,A,100\n2020-01-11,A,300\n2020-01-21,A,350\n"
    assert offered(events, file) == [{"date": "Date"}, {"time": "Hours", "clock": "cumulative"}]


def test_one_date_for_each_asset_is_no_life():
    assert "installed" in refusal(lives, "Asset,Failure date\nA,2020-01-01\nB,2020-02-01\n")
