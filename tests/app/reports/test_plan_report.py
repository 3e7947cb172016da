"""The report on a renewal plan."""

import pytest

from app.reports import render_report, summary
from app.reports.shared.wording import roughly
from engine.jobs import catalog
from tests.app.reports.pages import Page, report, solve

EXAMPLE = catalog.get("renewal_plan").examples["renewal_plan"].scenario
LIFE = {"type": "lifetime", "distribution": {"type": "weibull", "shape": 3.7, "scale": 20}}


def fleet(*assets, life=LIFE, **terms):
    costs = {"preventive_cost": 10, "corrective_cost": 60}
    return {
        "kind": "renewal_plan",
        "horizon": 6,
        "classes": [{"name": "pump", "degradation": life} | costs],
        "assets": [{"id": f"P{i}", "class": "pump"} | asset for i, asset in enumerate(assets)],
    } | terms


def test_the_page_has_the_result_s_figures():
    _, result, job = solve(EXAMPLE | {"horizon": 5})
    page, first = Page(render_report(job)), result.periods[0]
    assert page.headline == (
        f"Replace {first.preventive_count:.0f} assets now, for kEUR {first.preventive_spend:.0f}, "
        "besides 1 already failed"
    )
    saved = {each.rule: each.saving for each in result.comparisons}
    figures = dict(zip(page.texts["dt"], page.texts["dd"], strict=True))
    assert figures["Saving over running to failure"] == f"kEUR {roughly(saved['failure_based'])}"
    assert figures["Cost of the budget limit"] == f"kEUR {roughly(-saved['no_budget'])}"
    price = max(period.budget_price for period in result.periods)
    assert f"each unit of money saves {price:.2g}" in page.prose
    second = result.periods[1]
    budget, planned, corrective = (float(cell.replace(",", "")) for cell in page.row("2028")[:3])
    shown = pytest.approx((400, second.preventive_spend, second.corrective_spend), abs=0.5)
    assert (budget, planned, corrective) == shown
    assert page.row("B-quarry")[:4] == ["breaker", "now (failed)", "1", "55"]
    assert page.row("breaker")[:4] == ["56", "30", "55", "120 to 1,500"]
    assert {"Budget", "Corrective", "With no plan", "critical"} <= set(page.texts["text"])


@pytest.mark.parametrize(
    ("scenario", "headline"),
    [
        (fleet({"age": 30}, horizon=1), "Replace 1 asset now, for 10"),
        (fleet({"age": 8}), "Replace nothing now: the planned work comes later"),
        (fleet({"age": 8}, {"level": "failed"}), "For now, replace only what has failed: 1 asset"),
        (fleet({"age": 30}, budget=9), "The budget allows none of the replacements that would pay"),
        (fleet({"age": 0}), "No planned replacement pays before the horizon"),
        (
            fleet({"age": 30}, life=LIFE | {"distribution": {"type": "exponential", "mean": 9}}),
            "No planned replacement pays before the horizon",
        ),
    ],
)
def test_the_headline_says_why_little_is_done(scenario, headline):
    _, result, job = solve(scenario)
    assert Page(render_report(job)).headline == headline
    lines = summary(None, result.model_dump(mode="json"), lambda limit: job.policy().rows(0, limit))
    assert any(line.startswith("P0 ") for line in lines) and "".join(lines).isascii()


def test_a_long_plan_of_many_assets_is_cut_and_says_so():
    assets = ({"age": age} for age in range(40))
    page = Page(report(fleet(*assets, horizon=7, period=0.1, budget=20)))
    assert "the first 25 of 40 rows" in page.prose and "60 of 70 periods" in page.prose
