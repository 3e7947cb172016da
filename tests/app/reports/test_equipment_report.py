"""What reports and summaries say of real equipment."""

import json
import re
from xml.etree import ElementTree

import pytest

from app.reports import render_report, summary
from app.reports.shared.diagram import block_diagram
from engine.models.blocks import StructureBlock
from tests.app.reports.pages import Page, solve
from tests.engine.replacement.systems import gamma_process, pump, system, weibull
from tests.engine.sweep.studies import BELT, factor
from tests.reference import scenario_named
from tests.service import ROOT

LABELS = {"time_unit": "months", "currency": "EUR"}


def example(name):
    return json.loads((ROOT / "examples" / f"{name}.json").read_text())


def shown(scenario):
    """The result, the page, and the summary."""
    _, result, job = solve(scenario)
    lines = summary(None, result.model_dump(mode="json"), lambda n: job.policy().rows(0, n))
    return result, Page(render_report(job)), " ".join(" ".join(lines).split())


def test_a_proof_test_gives_its_period_its_curve_and_its_failures_on_demand():
    _, page, text = shown(example("proof_test"))
    assert page.headline.startswith("Inspect every 0.635 years")
    assert "EUR 6,470 a year" in page.prose and "stay hidden" in page.prose
    assert "probability of failure on demand (PFD): 0.00633, or 1 in 158" in page.prose
    assert "Cost against the period" in page.texts["figcaption"]
    assert "common cause" not in page.prose
    assert "Best period 0.635 years" in text and "Time down 0.6326%" in text and "hidden" in text
    assert "common cause" in shown(scenario_named("proof test, 1-of-2"))[1].prose


def test_noticed_failures_are_named_and_have_no_time_down():
    _, page, text = shown(example("fan_inspections"))
    assert "noticed at once" in page.prose and "noticed at once" in text
    assert "fails more often" in page.prose and "Availability" not in page.texts["th"]
    assert "PFD" not in page.prose and "Time down" not in text


def test_a_forecast_gives_todays_work_and_each_step():
    scenario = example("standby_pumps")
    scenario["simulate"]["start"] = {"pump": [1, "failed", 0, 0]}
    result, page, text = shown(scenario)
    assert "replace the 2nd unit of “pump” now, for EUR 47,500" in page.prose
    assert "Spending by step" in page.texts["figcaption"]
    last = f"{result.simulation.steps[-1].spend.mean:,.0f}"
    assert page.row("108")[0] == last and f"108 {last}" in text


def test_a_lattice_leads_with_the_true_cost_and_compares_like_with_like():
    unit = pump(degradation=gamma_process(1, 0.3), cells=8)
    result, page, text = shown(system(unit, min_working=2, compare=[{"rule": "failure_based"}]))
    assert f"the policy below costs {result.policy_cost_rate:.4g} per" in page.prose
    assert page.row("This policy")[1] == f"{result.cost_rate:.4g}"
    assert text.index(f"{result.policy_cost_rate:.6g}") < text.index(f"{result.cost_rate:.6g}")


def test_a_rule_that_is_priced_on_true_ages_is_set_beside_the_true_cost():
    unit = pump(failure_level=None, degradation=weibull(3, 100), cells=8)
    result, page, _ = shown(system(unit, compare=[{"rule": "age_based"}], **LABELS))
    assert page.row("This policy")[1] == f"{result.policy_cost_rate:.4g}"
    assert re.fullmatch(r"at age \d+ months or older.*", page.row("pump")[0])
    assert re.fullmatch(r"after \d+ months", page.row("Age-based")[0])


@pytest.mark.parametrize(
    "scenario",
    [
        example("gas_company_pumps"),
        example("mixed_program"),
        scenario_named("line") | {"min_availability": 0.9, "setup_cost": 2.14185e9},
        BELT,
        {"kind": "sweep", "base": BELT, "factors": [factor("/corrective_cost", values=[300, 900])]},
    ],
    ids=lambda scenario: scenario["kind"],
)
def test_every_page_and_summary_uses_the_labels(scenario):
    _, page, text = shown(scenario | LABELS)
    for words in " ".join(map(" ".join, page.texts.values())), text:
        assert "time unit" not in words and "e+" not in words
        assert re.search(r"EUR [\d,.]+ a month", words)


def boxes(structure, counts):
    """By text, where it stands in the diagram."""
    plot = block_diagram(StructureBlock(**structure), counts)
    texts = ElementTree.fromstring(plot.svg).iter("text")
    return {text.text: (float(text.get("x")), float(text.get("y"))) for text in texts}


def test_the_diagram_puts_a_train_in_a_row_and_the_trains_above_each_other():
    trains = {"min_working": 1, "of": [{"of": ["pa", "va"]}, {"of": ["pb", "vb"]}]}
    at = boxes({"of": ["feed", trains]}, dict.fromkeys(["feed", "pa", "va", "pb", "vb"], 1))
    assert at["pa"][1] == at["va"][1] < at["feed"][1] < at["pb"][1] == at["vb"][1]
    assert at["feed"][0] < at["1 of 2"][0] < at["pa"][0] == at["pb"][0] < at["va"][0]
    assert "The block diagram" in shown(scenario_named("two trains"))[1].texts["figcaption"]


def test_a_long_row_runs_down_the_page_and_many_units_share_a_box():
    names = list("abcdef")
    at = boxes(
        {"of": [*names, {"of": ["p"], "min_working": 23}]}, dict.fromkeys(names, 1) | {"p": 26}
    )
    assert len({at[name][0] for name in [*names, "26 × p"]}) == 1 and "23 of 26" in at
