import re

import pytest

from app.reports import render_report
from app.reports.maintenance_program.plots import due_downs
from tests.app.reports.pages import Page, renamed, report, solve
from tests.engine.program.programs import law, program, replaced
from tests.reference import scenario_named


def test_it_opens_with_the_interval_and_the_savings():
    compare = [{"rule": "failure_based"}, {"rule": "age_based"}]
    scenario, result, _ = solve(scenario_named("line") | {"compare": compare})
    page = Page(render_report(scenario, result))
    assert page.headline == "Stop for maintenance every 36.36 time units"
    # From the reference costs: 7,333.3 against 36,878.9 and 11,840.7.
    assert "saves 29,546 per time unit (80.1%) against running the monitored" in page.prose
    assert "saves 4,507 per time unit (38.1%) against replacing the monitored" in page.prose
    limit, cost = result.components[0].control_limit, 20 * result.components[0].cost_rate
    assert page.row("x")[:3] == [
        f"replace once its level has passed {limit:.5g}",
        "20",
        f"{cost:,.0f}",
    ]


def test_a_given_interval_is_priced_and_not_recommended():
    page = Page(report(scenario_named("bogie at 40")))
    assert page.headline == "Stopping for maintenance every 40 time units costs 373.3 per time unit"
    assert "Cost and its parts against the interval" not in page.texts["figcaption"]
    assert "Availability" not in page.texts["dt"]
    assert page.row("bearings")[0] == "replace at every down"
    assert page.row("brake")[0] == "replace at every 2nd down"
    assert page.row("front axle")[0] == "inspect at every down, and replace if defective"


def test_the_leeway_that_is_stated_holds_when_its_ends_are_priced():
    bogie = scenario_named("bogie")
    scenario, result, _ = solve(bogie)
    page = Page(render_report(scenario, result))
    ends = map(float, re.search(r"intervals from ([\d.]+) to ([\d.]+),", page.prose).groups())
    del bogie["interval_search"]
    for end in ends:
        assert 1.005 < solve(bogie | {"interval": end})[1].cost_rate / result.cost_rate < 1.0101
    assert {"Total", "Set-up", "Repair", f"Best, {result.interval:.4g}"} <= set(page.texts["text"])


def test_an_interval_on_the_bound_of_the_search_is_not_passed_off_as_the_best():
    page = Page(report(scenario_named("bogie") | {"interval_search": {"max": 30}}))
    assert page.headline.endswith("every 30 time units, the end of the range searched")


@pytest.mark.parametrize(
    ("shape", "fields", "headline"),
    [
        (0.7, {}, "stopping for maintenance never pays"),
        (3, {"down_duration": 300}, "the cheapest program hardly lets the system run"),
    ],
)
def test_an_interval_that_nobody_can_use_is_not_recommended(shape, fields, headline):
    page = Page(report(program(replaced(law("weibull", 100, shape)), **fields)))
    assert page.headline == f"At these costs, {headline}"
    assert "saves" not in page.prose


def test_a_target_that_binds_is_named_even_with_no_gap():
    target = {"down_duration": 2, "min_availability": 0.99, "interval_search": {"step": 50}}
    page = Page(report(program(replaced(law("weibull", 100)), **target)))
    assert page.headline == "Stop for maintenance every 200 time units"
    assert "availability of 99%, and no program that meets that is cheaper." in page.prose
    assert "cannot meet the required availability are left out" in page.prose


def test_a_program_with_no_planned_work_has_an_empty_calendar():
    page = Page(report(scenario_named("line, failure-based")))
    assert page.row("x")[0] == "replace only after it fails"
    assert "No planned work" in page.texts["text"]


@pytest.mark.parametrize(
    ("downs", "due"), [(1, range(1, 13)), (5, [5, 10]), (12, [12]), (2.6, [3, 5, 8, 10])]
)
def test_the_downs_at_which_work_is_due(downs, due):
    assert due_downs(downs, 12) == list(due)


def test_a_thousand_components_stay_a_small_page_that_says_what_it_leaves_out():
    html = report(renamed(scenario_named("bogie at 40"), [f"part {i}" for i in range(1000)]))
    page = Page(html)
    assert len(html) < 100_000
    assert "The 20 dearest of 1,000 components" in page.texts["h3"]
    assert page.row("Inspect at set downs")[0] == "499"
    assert "988 cheaper components" in page.prose
    assert "share a row" in page.prose
