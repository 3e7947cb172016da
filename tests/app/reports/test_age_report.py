import pytest

from tests.app.reports.pages import Page, report
from tests.engine.sweep.studies import BELT


def test_it_opens_with_the_age_and_the_saving_against_running_to_failure():
    page = Page(report(BELT))
    assert page.headline.startswith("Replace it at age 493,")
    # Running to failure costs 500 / (1000 Γ(1.4)).
    assert "(38.6%) against running to failure, which costs 0.5635" in page.prose


def test_a_given_age_that_loses_money_is_said_to():
    page = Page(report(BELT | {"age": 50}))
    assert page.headline.startswith("Replacing at age 50 costs")
    assert "more than running to failure" in page.prose
    assert "would cost 0.346" in page.prose


@pytest.mark.parametrize(
    "changes",
    [
        {"age": "never"},
        {"age": 1e30},
        {"preventive_cost": 0, "corrective_cost": 0},
        {"discount_rate": 0.01},
        {"lifetime": {"type": "weibull", "shape": 3, "scale": 1e-30}, "corrective_cost": 1e30},
        {"lifetime": {"type": "lognormal", "mu": 60, "sigma": 5}},
    ],
)
def test_extremes_are_drawn_without_a_warning_or_a_broken_figure(changes):
    page = Page(report(BELT | changes))
    words = " ".join(text for texts in page.texts.values() for text in texts).split()
    assert "Run to failure" in page.texts["text"]
    assert not {"nan", "inf", "None"} & set(words)
