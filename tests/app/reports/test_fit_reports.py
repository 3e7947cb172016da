import json
import re

import numpy as np
import pytest
from scipy import stats

from app.reports import render_report, summary
from app.reports.lifetime_fit.plots import observed_enough
from app.reports.shared.canvas import LINES
from engine.jobs.fitting.records import Lifetimes
from engine.jobs.fitting.survival import product_limit
from engine.models.distributions import BY_NAME
from engine.models.wear.gamma_process import GammaProcess
from engine.models.wear.poisson import PoissonWear
from engine.models.wear.power_law import PowerLaw
from engine.models.wear.wiener import Wiener
from tests.app.reports.pages import MARKUP, Page, lives, report, solve, wear
from tests.engine.fitting.samples import fleet
from tests.engine.fitting.test_kind import EXAMPLES

RATE = {"type": "weibull", "shape": 3, "scale": 2}


def test_the_best_fit_is_recommended_and_can_be_pasted():
    _, result, job = solve(lives(60))
    page = Page(render_report(job))
    best = result.fits[0].distribution
    assert best.type in page.headline.lower()
    assert json.loads(page.texts["code"][0]) == best.model_dump()
    assert {"Data", "Weibull", "Gamma", "Lognormal", "Exponential"} <= set(page.texts["text"])


def test_late_entry_is_explained():
    records = [record | {"entry": 200} for record in lives(60)["records"] if record["time"] > 200]
    assert "of those that reach 200" in report({"kind": "lifetime_fit", "records": records})


def test_a_lone_early_failure_does_not_set_the_whole_estimate():
    late = [{"time": 100 + age, "failed": True, "entry": 100} for age in (1, 2, 3, 4)]
    scenario, _, _ = solve(
        {"kind": "lifetime_fit", "records": [{"time": 5, "failed": True}, *late]}
    )
    start, seen = observed_enough(Lifetimes.of(scenario.records))
    assert start == 100
    assert product_limit(seen)[1] == pytest.approx([0.75, 0.5, 0.25, 0])


def test_records_from_new_are_all_in_the_estimate():
    scenario, _, _ = solve(lives(60))
    start, seen = observed_enough(Lifetimes.of(scenario.records))
    assert (start, seen.time.size) == (0, 60)


def test_a_single_failure_is_enough_for_a_report():
    page = Page(report({"kind": "lifetime_fit", "records": [{"time": 5, "failed": True}]}))
    assert page.headline == "Model the life as exponential (mean 5)"
    assert "Only one family" in page.prose


def test_many_records_make_a_small_page_that_says_it_is_thinned():
    by_lives, by_wear = report(lives(3000)), report(wear(range(50), 45))
    assert max(len(by_lives), len(by_wear)) < 120_000
    assert "failure ages" in by_lives
    assert "30 of 50 units" in by_wear


@pytest.mark.parametrize(
    ("model", "draw"),
    [
        (PoissonWear(rate=3), lambda random, n: random.poisson(12, n)),
        (
            GammaProcess(shape_rate=2, scale=3, initial=1),
            lambda random, n: 1 + random.gamma(8, 3, n),
        ),
        (Wiener(drift=5, volatility=2, initial=1), lambda random, n: random.normal(21, 4, n)),
        (
            PowerLaw(rate=RATE, exponent=0.5, initial=1),
            lambda random, n: 1 + 4 * random.weibull(3, n),
        ),
        (
            PowerLaw(rate=RATE, exponent=0.5, initial_offset={"type": "exponential", "mean": 2}),
            lambda random, n: 4 * random.weibull(3, n) + random.exponential(2, n),
        ),
    ],
)
def test_the_bands_are_the_quantiles_of_simulated_wear(model, draw):
    levels = draw(np.random.default_rng(2), 200_000)
    expected = np.quantile(levels, [0.05, 0.5, 0.95])
    bands = model.level_quantiles(np.array([[0.05], [0.5], [0.95]]), np.array([4.0]))
    assert bands[:, 0] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("name", BY_NAME)
def test_every_family_is_named_and_drawn(name):
    page = Page(report(lives(60) | {"families": [name]}))
    title = BY_NAME[name].title
    assert page.headline.startswith(f"Model the life as {title} (")
    assert title.capitalize() in page.texts["text"]
    assert json.loads(page.texts["code"][0])["type"] == name


def test_all_families_can_be_drawn_at_once():
    page = Page(report(lives(60) | {"families": list(BY_NAME)}))
    assert {family.title.capitalize() for family in BY_NAME.values()} <= set(page.texts["text"])


def test_families_that_outnumber_the_line_styles_are_all_drawn(monkeypatch):
    monkeypatch.setattr("app.reports.lifetime_fit.plots.LINES", LINES[:2])
    page = Page(report(lives(60)))
    assert {"Weibull", "Gamma", "Lognormal", "Exponential"} <= set(page.texts["text"])


def example(name, **more):
    return EXAMPLES[name].scenario | more


def page_and_summary(scenario):
    _, result, job = solve(scenario)
    lines = summary(None, result.model_dump(mode="json"), None)
    return result, Page(render_report(job)), "\n".join(lines)


def test_a_trend_recommends_the_power_law_process_in_the_users_unit():
    result, page, text = page_and_summary(example("lifetime_fit_events"))
    process = result.repairs.distribution.model_dump()
    assert "power-law process" in page.headline
    assert json.loads(page.texts["code"][0]) == process
    assert "Mean cumulative number of failures" in page.texts["figcaption"]
    assert {"Age (months)", "Time since repair (months)"} <= set(page.texts["text"])
    assert f"periodic_replacement:\n{json.dumps(process)}" in text
    assert text.count('{"type"') == 1


def test_a_trend_with_no_ages_from_new_offers_nothing_to_paste():
    events = fleet(30, np.random.default_rng(1), trend=2)
    _, page, text = page_and_summary({"kind": "lifetime_fit", "events": events, "from_new": False})
    assert page.headline == "No one life describes these failures"
    assert not page.texts["code"]
    assert "to paste" not in text


def test_groups_that_differ_are_recommended_apart_with_their_names_as_text():
    scenario = example("lifetime_fit_inspections")
    scenario["records"].append({"time": 3, "failed": False, "group": MARKUP})
    result, page, text = page_and_summary(scenario)
    assert page.headline == "Model each group's life apart"
    assert "Turnbull" in page.prose
    assert "img" not in page.tags
    for group in result.groups[:2]:
        model = json.dumps(group.fits[0].distribution.model_dump())
        assert [group.name, model] in page.rows
        assert model in text
    assert text.count('{"type"') == 2
    assert ["All together"] not in [row[:1] for row in page.rows]


def test_groups_are_reported_when_all_together_have_no_fit():
    records = [{"time": t * s, "failed": True, "group": s} for t in (1, 2, 3) for s in (1, 10**4)]
    scenario = {"kind": "lifetime_fit", "records": records, "families": ["loglogistic"]}
    _, page, text = page_and_summary(scenario)
    assert page.texts["figcaption"] == ["1", "10000"]
    assert text.count('{"type"') == 2


def test_exposures_are_said_to_show_no_wear_out():
    exposures = [{"time": 1200, "failures": 12}]
    _, page, _ = page_and_summary({"kind": "lifetime_fit", "exposures": exposures})
    assert page.headline == "Model the life as exponential (mean 100)"
    assert "cannot show whether units wear out" in page.prose


def test_grades_are_shown_by_name_beside_the_readings():
    result, page, text = page_and_summary(example("degradation_fit_grades"))
    assert json.loads(page.texts["code"][0]) == result.fits[0].degradation.model_dump()
    assert page.row("good")[2:4] == ["8", "50%"]
    assert "time in grade fair" in text


def test_a_falling_measure_is_reported_as_it_was_measured():
    scenario = wear(range(6), 8)
    for reading in scenario["readings"]:
        reading |= {"level": 100 - reading["level"], "group": reading["unit"] % 2}
    result, page, _ = page_and_summary(scenario | {"falls": True, "families": ["gamma_process"]})
    model, shown = result.fits[0].degradation, re.findall(r"9\d\.\d+", page.texts["p"][1])
    loss = stats.gamma(2000 * model.shape_rate, scale=model.scale).ppf([0.5, 0.95, 0.05])
    assert list(map(float, shown)) == pytest.approx(model.initial - loss, abs=0.005)
    assert not any(tick.startswith(("-", "−")) for tick in page.texts["text"])
