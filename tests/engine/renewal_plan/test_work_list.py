"""The work list, its dates, and the fleet today and at the horizon."""

import math

import numpy as np
import pytest

from engine.jobs import catalog
from engine.jobs.solution import solve_job
from tests.engine.renewal_plan.fleets import (
    GRADES,
    breakers,
    column,
    plan,
    random_fleet,
    solved,
    transformers,
)
from tests.engine.renewal_plan.oracles import chains, priced_gains


def chance_of_failing(age, time):
    return -math.expm1((age / 40) ** 3.7 - ((age + time) / 40) ** 3.7)


def test_each_row_has_its_date_its_risk_and_the_cost_of_waiting():
    ages = 1, 9.4, 13.2, 30
    scenario = breakers(*ages, discount_rate=0.05)
    rows = solved(scenario)["rows"]
    assert [row["id"] for row in rows] == ["a3", "a2", "a1", "a0"]
    assert [row["status"] for row in rows] == ["firm", "forecast", "forecast", "not_planned"]
    for row, age, asset in zip(rows[::-1], ages, chains(scenario), strict=True):
        gains = priced_gains(asset, [0] * 12, math.exp(-0.05))[:, asset.start :].diagonal()
        due = next((t for t in range(12) if gains[t] > 0), None)
        assert row["planned_at"] == due
        assert row["failure_probability"] == pytest.approx(
            chance_of_failing(age, 12 if due is None else due)
        )
        assert row["first_period_failure_probability"] == pytest.approx(chance_of_failing(age, 1))
        waiting = None if due is None else pytest.approx(gains[due] * math.exp(-0.05 * due), 1e-5)
        assert row["cost_of_deferring"] == waiting


def test_a_graded_asset_has_the_median_time_until_it_is_due():
    scenario = transformers([1, 1, 1, 1], horizon=40)
    rows, (asset, *_) = solved(scenario)["rows"], chains(scenario)
    for row in rows:
        grades, unplanned, time = np.eye(4)[int(row["id"][1])], 1.0, 0
        while (unplanned := unplanned * (1 - grades @ asset.is_due / grades.sum())) > 0.5:
            grades, time = (grades * ~asset.is_due) @ asset.moves, time + 1
        assert row["planned_at"] == pytest.approx(time, abs=1)


def test_an_entry_is_split_over_the_periods_that_its_assets_get():
    scenario = breakers(22, budget=30)
    scenario["assets"][0]["count"] = 7
    rows = solved(scenario)["rows"]
    assert [(row["planned_at"], row["count"]) for row in rows] == [(0, 3), (1, 3), (2, 1)]


def test_the_firm_rows_are_the_first_period_and_pages_join_up():
    scenario = random_fleet(1, 4200, horizon=3)
    job = solve_job(catalog.parse(scenario))
    table, first = job.policy(), job.result.periods[0]
    rows = table.rows(0, 10_000)
    assert sorted(row["id"] for row in rows) == sorted(asset["id"] for asset in scenario["assets"])
    assert table.rows(4090, 4100) == rows[4090:4100] and table.rows(4200, 4300) == []
    times = [math.inf if row["planned_at"] is None else row["planned_at"] for row in rows]
    assert times == sorted(times)
    firm = [row["cost"] for row in rows if row["status"] == "firm"]
    assert (len(firm), sum(firm)) == pytest.approx((first.preventive_count, first.preventive_spend))
    assert 0.999 * scenario["budget"] < sum(firm) <= scenario["budget"]


@pytest.mark.parametrize(
    ("unit", "period", "second"),
    [
        ("year", 1, "2029-01-31"),
        ("Years", 0.0833333, "2028-02-29"),
        ("weeks", 2, "2028-02-14"),
        ("km", 1, None),
    ],
)
def test_periods_and_jobs_have_calendar_dates(unit, period, second):
    when = {
        "as_of": "2028-01-31",
        "time_unit": unit,
        "period": period,
        "horizon": round(12 * period, 3),
    }
    result = solved(breakers(45, 44, budget=10, **when))
    assert result["periods"][1]["date"] == result["rows"][1]["planned_date"] == second


def test_the_fleet_today_and_at_the_horizon():
    scenario = transformers([300, 0, 0, 0], budget=0, horizon=9)
    (profile,), (asset,) = solved(scenario)["classes"], chains(scenario)
    keep = asset.moves.toarray() + np.outer(asset.fail, np.eye(4)[0])
    assert [(band["label"], band["now"]) for band in profile["bands"]] == [
        *zip("1234", [300, 0, 0, 0], strict=True)
    ]
    later = [band["at_horizon"] for band in profile["bands"]]
    assert later == pytest.approx(300 * np.linalg.matrix_power(keep, 9)[0], abs=0.7)

    (profile,) = solved(breakers(2, 29, "failed", horizon=6))["classes"]
    bands = {band["label"]: (band["now"], round(band["at_horizon"])) for band in profile["bands"]}
    assert (profile["count"], profile["failed_now"], profile["measure"]) == (3, 1, "age")
    assert [bands["0 to 5"], bands["5 to 10"], bands["25 to 30"]] == [(1, 0), (0, 3), (1, 0)]


def test_grades_and_falling_wear_keep_the_owner_s_names():
    named = GRADES | {"names": [9, 8, 7, 6, 5]}
    by_name = solved(plan(named, [{"level": 9}, {"level": 6}, {"level": 2}]))
    plain = solved(plan(GRADES, [{"level": 1}, {"level": 4}, {"level": "failed"}]))
    assert by_name["rows"] == plain["rows"]
    assert [band["label"] for band in by_name["classes"][0]["bands"]] == list("9876")

    wear = {"type": "gamma_process", "shape_rate": 2, "scale": 0.5}
    up = solved(plan(wear, [{"level": 7}], failure_level=10))
    down = solved(plan(wear | {"initial": 30, "falls": True}, [{"level": 23}], failure_level=20))
    assert column(down, "failure_count") == pytest.approx(column(up, "failure_count"))
    assert [band["label"] for band in down["classes"][0]["bands"] if band["now"]] == ["23 to 22"]
