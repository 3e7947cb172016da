import re
from dataclasses import replace

import pytest

from app.reports import render_report, summary
from app.reports.maintenance_program.plots import due_downs
from tests.app.reports.pages import Page, renamed, report, solve
from tests.engine.program.programs import law, program, replaced, valve, wearing, wiener
from tests.reference import scenario_named


def test_it_opens_with_the_interval_and_the_savings():
    compare = [{"rule": "failure_based"}, {"rule": "age_based"}]
    _, result, job = solve(scenario_named("line") | {"compare": compare})
    page = Page(render_report(job))
    assert page.headline == "Stop for maintenance every 36.36 time units"
    # From the reference costs: 7,333.3 against 36,878.9 and 11,840.7.
    assert "saves 29,546 per time unit (80.1%) against running the monitored" in page.prose
    assert "saves 4,507 per time unit (38.1%) against replacing the monitored" in page.prose
    limit, cost = result.components[0].control_limit, 20 * result.components[0].cost_rate
    assert page.row("x")[:3] == [
        f"replace once its level has passed {limit:.4g}",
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
    _, result, job = solve(bogie)
    page = Page(render_report(job))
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


def on_a_terminal(result):
    return " ".join(" ".join(summary(None, result, list)).split())


def test_time_failed_stands_beside_availability():
    _, result, job = solve(program(valve(), interval=25, down_duration=0.25))
    page = Page(render_report(job))
    figures = dict(zip(page.texts["dt"], page.texts["dd"], strict=True))
    assert (figures["Availability"], figures["Time failed, worst unit"]) == ("99%", "11.5%")
    assert "Downs that only inspect" in figures
    assert page.row("part 0")[5] == "11.5%"
    assert "Every down is also an inspection of “part 0”" in page.prose
    text = on_a_terminal(result.model_dump())
    assert "Availability 99% Time failed 11.52% for a unit of part 0" in text
    assert "Downs that only inspect" in text


def test_a_comparison_shows_its_time_failed():
    monitored = wearing("control_limit", wiener())
    _, result, job = solve(program(monitored, interval=25, compare=[{"rule": "failure_based"}]))
    share = result.comparisons[0].components[0].failed_share
    assert Page(render_report(job)).row("Run to failure")[-1] == f"{share:.1%}"


def test_the_headline_does_not_advise_against_inspections():
    page = Page(report(program(valve(soft_failure_cost_rate=0))))
    assert page.headline == "At these costs, the cheapest program leaves failed units in service"


def test_the_budget_is_the_95th_percentile_of_spending():
    _, result, job = solve(program(valve(count=20), interval=25, simulate={"horizon": 2010}))
    run = result.simulation
    assert run.spend.mean < run.spend.p95 < run.total_cost.mean
    for text in (Page(render_report(job)).prose, on_a_terminal(result.model_dump())):
        told = re.search(
            r"Budget (\S+) for 2,010 time units: the 95th percentile of spending, whose mean is "
            r"(\S+)\. Losses from failures are apart from that, with a mean of (\S+)\.",
            text,
        )
        sums = [float(each.replace(",", "")) for each in told.groups()]
        assert sums == pytest.approx([run.spend.p95, run.spend.mean, run.loss], abs=0.5)


def test_a_result_of_format_1_names_no_budget_and_no_time_failed():
    _, result, job = solve(program(valve(), interval=25, simulate={"horizon": 500}))
    added = {"simulation": {"duration", "spend", "loss"}, "components": {0: {"failed_share"}}}
    stored = result.model_dump(exclude=added | {"warnings": {"__all__"}})
    reopened = type(result).model_validate(stored)
    page = Page(render_report(replace(job, result=reopened)))
    assert page.row("part 0")[5] == "–"
    for text in (page.prose, on_a_terminal(stored), on_a_terminal(reopened.model_dump())):
        assert "Spending and losses together have a mean of" in text
        assert "budget" not in text.lower()
