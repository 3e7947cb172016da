from dataclasses import replace
from xml.etree import ElementTree

import pytest

from app.reports import render_report
from app.reports.replacement_policy.policy_grid import grids
from app.reports.replacement_policy.policy_reader import PolicyReader, retired_components
from engine.jobs.replacement.decisions import DecisionRequest
from tests.app.reports.pages import Page, report, solve
from tests.engine.sweep.studies import pumps
from tests.reference import scenario_named

GAMMA = {"type": "gamma_process", "shape_rate": 1, "scale": 0.28}


def with_pump(scenario, **fields):
    scenario["components"][0] |= fields
    return scenario


def lettered_cells(plot):
    """Reads a grid as a person would: each letter goes to the nearest label on either axis."""
    texts = [
        (text.text, text.get("text-anchor"), float(text.get("x")), float(text.get("y")))
        for text in ElementTree.fromstring(plot.svg).iter("text")
        if text.get("x")
    ]
    labels = [text for text in texts if text[0].isdigit() or text[0] == "failed"]
    across = {x: name for name, anchor, x, _ in labels if anchor == "middle"}
    up = {y: name for name, anchor, _, y in labels if anchor == "end"}

    def nearest(names, place):
        return int(names[min(names, key=lambda at: abs(at - place))].replace("failed", "5"))

    return {
        (nearest(across, x), nearest(up, y)): name
        for name, _, x, y in texts
        if set(name) <= set("AB+")
    }


def test_every_cell_of_every_slice_is_the_row_of_the_policy_table():
    data = scenario_named("4 different")
    data |= {"components": data["components"][:3], "min_working": 2}
    scenario, _, job = solve(data)
    names = [component.name for component in scenario.components]
    expected = [{} for _ in range(6)]
    for row in job.policy().rows(0, 216):
        a, b, third = (row["levels"][name][0] for name in names)
        marks = zip(("A", "B", "+"), names, strict=True)
        if letters := "".join(mark for mark, name in marks if row["replace"][name][0]):
            expected[third][a, b] = letters
    _, plots = grids(PolicyReader(scenario, job.policy()), names, spares=1)
    assert [lettered_cells(plot) for plot in plots] == expected
    assert [plot.title.removeprefix(f"With “{names[2]}” ") for plot in plots] == [
        "new",
        *(f"at level {level}" for level in (1, 2, 3, 4)),
        "failed",
    ]


def test_two_pumps_open_with_the_saving_against_the_best_rule():
    _, result, job = solve(scenario_named("chapter 5 rules, base"))
    page = Page(render_report(job))
    best = min(rule.cost_rate for rule in result.comparisons)
    assert f"saves {100 * (1 - result.cost_rate / best):.2g}% against the best" in page.headline
    assert "against replacing only on failure" in page.prose
    assert page.row("pump")[0] == "at level 4, but not when it has failed"
    assert page.row("Threshold")[:2] == ["at level 3", f"{result.comparisons[1].cost_rate:.4g}"]
    assert {"Opportunistic", "Age-based", "Block", "Set-up"} <= set(page.texts["text"])


def test_the_downtime_that_buys_the_saving_is_stated():
    page = Page(report(pumps(compare=[{"rule": "threshold"}])))
    assert "down more often than with the best threshold rule" in page.prose
    assert "99.902% of the inspections against 99.985%" in page.prose
    assert "down more often" not in report(pumps(compare=[{"rule": "failure_based"}]))


def test_a_rule_that_is_as_cheap_as_the_optimum_is_recommended():
    in_series = pumps(min_working=2, setup_cost=0, system_failure_cost=0.01)
    in_series = with_pump(in_series, corrective_cost=0, preventive_cost=1)
    page = Page(report(in_series | {"compare": [{"rule": "threshold"}]}))
    assert page.headline.startswith("Keep it simple: the best threshold rule")
    assert "saves" not in page.prose


def test_a_component_that_is_given_up_stays_failed_in_the_grids():
    scenario, result, job = solve(scenario_named("4 different"))
    assert retired_components(scenario, result) == ["unit3"]
    page = Page(render_report(job))
    assert page.row("unit3")[0] == "never, in the long run"
    assert "Throughout, “unit3” stays failed" in page.prose
    # So the rest behave as a system that never had it.
    three = scenario_named("4 different")
    del three["components"][3]
    smaller = Page(report(three))
    assert page.texts["figcaption"][:6] == smaller.texts["figcaption"][:6]
    assert all(page.row(f"unit{i}") == smaller.row(f"unit{i}") for i in range(3))


def test_no_saving_is_claimed_with_nothing_to_compare():
    page = Page(report(pumps()))
    assert "saves" not in page.headline + page.prose
    assert "No rule was compared" in page.prose


def test_a_single_unit_gets_one_sentence():
    assert (
        Page(report(with_pump(pumps(), count=1))).headline == "Replace “pump” at level 2 or worse"
    )


def test_the_level_stated_for_continuous_wear_is_where_the_decision_changes():
    data = with_pump(pumps(), count=1, failure_level=2, degradation=GAMMA, cells=30)
    job = solve(data)[2]
    level = float(Page(render_report(job)).headline.split()[4])
    request = DecisionRequest(readings=[{"pump": [level + step]} for step in (-1e-3, 1e-3)])
    decisions = job.policy().decide(request).decisions
    assert [decision.replace["pump"] for decision in decisions] == [[False], [True]]


@pytest.mark.parametrize("visit_rate", [0, 1e-15])
def test_an_abandoned_system_is_called_that_whatever_rounding_leaves(visit_rate):
    _, result, job = solve(pumps(system_failure_cost=0))
    result = result.model_copy(update={"visit_rate": visit_rate})
    page = Page(render_report(replace(job, result=result)))
    assert "let the system fail" in page.headline
    assert page.texts["dd"][-1] == "never"
    assert page.texts["li"]


def test_the_count_that_calls_a_visit_is_the_least_in_the_table():
    job = solve(scenario_named("8-of-10"))[2]
    page = Page(render_report(job))
    rows = job.policy().rows(0, job.policy().size)
    visits = {tuple(row["levels"]["pump"]) for row in rows if any(row["replace"]["pump"])}
    for level, name in ((3, "At level 3"), (4, "At level 4"), (5, "Failed")):
        fewest = min(n for n in range(1, 11) if (0,) * (10 - n) + (level,) * n in visits)
        assert page.row(name) == [f"{fewest} of 10"]


@pytest.mark.parametrize(("count", "cells"), [(2, 120), (3, 42), (1, 2), (1, 1000)])
def test_the_page_stays_small_however_many_levels_there_are(count, cells):
    html = report(with_pump(pumps(), count=count, failure_level=2, degradation=GAMMA, cells=cells))
    assert len(html) < 120_000
    assert ("borders are approximate" in html) == (count > 1)


def test_the_simulated_rate_of_format_1_which_may_be_too_low_is_not_repeated():
    _, result, job = solve(pumps(simulate={"horizon": 1.9, "warm_up": 50}))
    stored = result.model_dump(exclude={"simulation": {"duration", "spend", "loss"}})
    # That release divided the cost of one period by the whole horizon.
    stored["simulation"]["cost_rate"] /= 1.9
    prose = Page(render_report(replace(job, result=type(result).model_validate(stored)))).prose
    assert f"together have a mean of {result.simulation.total_cost.mean:.4g} " in prose
    assert f"{stored['simulation']['cost_rate']:.4g}" not in prose
    assert "Budget" not in prose
