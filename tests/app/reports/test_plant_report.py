"""The report on a plant says when to visit, what to replace then, and what that saves."""

from app.reports import render_report
from engine.core.figures import figure
from tests.app.reports.pages import Page, solve
from tests.engine.plant.plants import plant, system, unit

LABELS = {"time_unit": "month", "currency": "EUR"}


def test_it_gives_the_visits_the_levels_and_the_saving():
    _, result, job = solve(plant(4, system(count=2), compare=[{"rule": "failure_based"}], **LABELS))
    page, (row,) = Page(render_report(job)), job.policy().rows(0, 1)
    assert f"about every {figure(1 / result.visit_rate, 2)} months" in page.headline
    assert page.row("pump")[0] == f"level {row['replace_from']}"
    saved = figure(result.comparisons[0].cost_rate - result.cost_rate)
    assert f"It saves EUR {saved} a month" in page.prose
    assert "No policy can cost less than" in page.prose and "optimal" not in page.prose
    assert "System(" not in render_report(job)


def test_a_plant_that_is_not_worth_keeping_says_so():
    page = Page(render_report(solve(plant(4, system(unit(), count=2, system_failure_cost=0.1)))[2]))
    assert page.headline.startswith("Replace nothing")
