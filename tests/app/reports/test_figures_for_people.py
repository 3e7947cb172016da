"""Every figure is rounded for people, and says what it measures."""

import re

import pytest

from app.reports.shared.measures import Measures
from app.reports.shared.terminal import as_text, extra, figure, share
from app.reports.shared.wording import step_starts
from app.reports.sweep.quantities import with_unit, without_noise
from tests.app.reports.test_equipment_report import LABELS, example, shown
from tests.engine.replacement.systems import pump, system, weibull
from tests.engine.sweep.studies import BELT, factor

EXPONENT = re.compile(r"\de[-+]\d")


def aged(name, degradation, cost, **fields):
    costs = {"preventive_cost": cost, "corrective_cost": cost}
    return {"name": name, "degradation": degradation, **costs, **fields}


def random_failures(mean):
    return {"type": "lifetime", "distribution": {"type": "exponential", "mean": mean}}


def all_words(page):
    return " ".join(text for tag, texts in page.texts.items() if tag != "style" for text in texts)


def test_a_proof_test_in_hours_has_no_noise_and_says_how_rare():
    scenario = {
        "kind": "replacement_policy",
        "setup_cost": 0,
        "components": [
            aged("pt", random_failures(2e6), 900, count=3),
            aged("valve", random_failures(4e5), 8000, count=2),
        ],
        "structure": {
            "of": [{"of": ["pt"], "min_working": 2}, {"of": ["valve"], "min_working": 1}]
        },
        "downtime_cost_rate": 2000,
        "inspection_cost": 3000,
        "period": 6570,
    }
    _, page, text = shown(scenario | {"time_unit": "hour", "currency": "USD"})
    assert "Visits once in 157,000 hours" in text and "preventive USD" not in text
    assert "pt 0 once in 668,000 hours" in text
    assert page.row("pt")[1:] == ["0", "once in 668,000 hours"]
    assert page.row("Replacements made before failure") == ["0%"]
    assert not EXPONENT.search(text + all_words(page))
    assert re.search(r"Visits 0\.00000636\d{3} per time unit", shown(scenario)[2])


def test_a_frequency_is_turned_over_only_when_it_is_rare():
    hours = Measures("hour")
    assert [*map(hours.frequency, (0, 0.25, 6.363e-6))] == [
        "0 per hour",
        "0.25 per hour",
        "once in 157,000 hours",
    ]


def test_the_terminal_writes_no_exponent_and_no_minus_zero():
    assert [*map(figure, (1.08002e-5, 3e-9, 2141850.4))] == [
        "0.0000108002",
        "0.000000003",
        "2,141,850",
    ]
    assert (share(-2e-16), share(250), extra(-1e-12)) == ("0%", "25,000%", "+0.00%")
    assert as_text([2141850.0, {"mean": 2e-6}, True]) == "[2,141,850, {mean: 0.000002}, true]"


def test_a_sweep_rounds_its_tables_and_names_their_units():
    sweep = {
        "kind": "sweep",
        "base": BELT | LABELS,
        "factors": [factor("/corrective_cost", name="loss", values=[500, 2141850.0])],
        "outputs": ["/cost_rate", "/age", "/failure_probability"],
    }
    _, page, text = shown(sweep)
    assert "/cost_rate (EUR per month)" in text and "/age (months)" in text
    assert "loss 500 0.3462 0.3462 0.3462" in text and "loss 500 15.69%" in text
    assert "loss 2,141,850 " in text and not EXPONENT.search(text)
    assert page.row("Case")[1:3] == ["Cost per month (EUR)", "Age (months)"]
    assert "loss 500 0.346204" in shown(sweep | {"base": BELT})[2]


@pytest.mark.parametrize(
    ("pointer", "heading"),
    [
        ("/cost_breakdown/setup", "x (EUR per month)"),
        ("/simulation/spend/p95", "x (EUR)"),
        ("/visit_rate", "x (per month)"),
        ("/availability", "x (share of inspections)"),
        ("/comparisons/0/parameters/age/pump", "x (periods)"),
        ("/comparisons/0/parameters/threshold/age", "x"),
        ("/solver/states", "x"),
    ],
)
def test_the_unit_of_an_output(pointer, heading):
    assert with_unit("x", pointer, Measures.of(LABELS), {"time_availability": 1}) == heading


@pytest.mark.parametrize("pointer", ["/availability", "/cost_breakdown/setup", "/visit_rate"])
def test_noise_in_an_output_reads_as_zero(pointer):
    result = {"cost_rate": 3, "visit_rate": 0.2}
    assert [without_noise(value, pointer, result) for value in (2e-14, 2e-6)] == [0, 2e-6]


def test_a_fit_has_its_time_unit_beside_each_time_and_six_digits_without():
    lives = example("lifetime_fit") | {"time_unit": None}
    assert "Mean life, best fit 968.511 B10 life, best fit 582.875" in shown(lives)[2]
    text = shown(lives | LABELS)[2]
    assert "Mean life, best fit 968.5 months B10 life, best fit 582.9 months" in text
    assert "shape 3.685 " in text and "scale (months) 1,073 " in text
    text = shown(example("degradation_fit") | LABELS)[2]
    assert "shape_rate (per month) 1.751 " in text and " scale 0.1669 " in text


@pytest.fixture(scope="module")
def mixed():
    motor = aged("motor", weibull(2.5, 60), 4000, corrective_cost=9000)
    rules = [
        {"rule": "threshold", "threshold": {"motor": 21, "pump": 3}},
        {"rule": "age_based", "age": {"motor": 6, "pump": 1}},
        {"rule": "block", "every": 2},
    ]
    return shown(
        {
            "kind": "replacement_policy",
            "components": [motor, pump(count=1)],
            "min_working": 2,
            "setup_cost": 1500,
            "downtime_cost_rate": 30000,
            "period": 3,
            "compare": rules,
            "simulate": {"horizon": 30, "step": 12, "replications": 20},
        }
        | LABELS
    )


def test_a_rule_says_what_its_settings_count(mixed):
    _, page, text = mixed
    assert page.row("Threshold")[0].startswith("at age 21 months for “motor” and level 3 for")
    assert page.row("Age-based")[0].startswith("after 18 months (6 periods) for “motor”")
    assert page.row("Block")[0].startswith("every 6 months (2 periods)")
    assert "age: motor 18 months (6 periods)" in text and "every: 6 months (2 periods)" in text
    assert "for a lifetime, an age in months" in text


def test_each_availability_says_what_it_is_a_share_of(mixed):
    result, page, text = mixed
    both = f"{share(result.availability)} of inspections, {share(result.time_availability)} of the"
    assert both in text and page.row("Rule")[-1] == "Availability (share of time)"
    page = shown(system(pump(), compare=[{"rule": "failure_based"}]))[1]
    assert page.row("Rule")[-1] == "Availability (share of inspections)"
    assert "Availability at inspections" in page.texts["dt"]


def test_a_short_last_step_is_marked(mixed):
    _, page, text = mixed
    assert page.row("24 (shorter)") and "24 (shorter)" in text
    assert "The last step is only 6 months long." in all_words(page)
    assert step_starts([0, 0.1, 0.2], 0.3) == ["0", "0.1", "0.2"]


def test_a_grid_stops_soon_after_the_last_age_at_which_a_decision_changes(mixed):
    _, page, _ = mixed
    ticks = page.texts["text"][: page.texts["text"].index("failed")]
    assert "At greater ages the decisions stay the same." in page.prose
    assert 10 <= max(map(float, ticks)) <= 60
