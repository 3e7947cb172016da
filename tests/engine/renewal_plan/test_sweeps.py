"""Studies of a plan, by which budgets are compared."""

import pytest

import engine
from tests.app.reports.pages import Page, report
from tests.engine.renewal_plan.fleets import breakers
from tests.engine.sweep.studies import factor

BASE = breakers(20, 45, budget=10, horizon=3, as_of="2027-01-01", time_unit="year", currency="EUR")


def study(*factors, base=BASE, **fields):
    return {"kind": "sweep", "base": base, "factors": list(factors)} | fields


def test_each_budget_is_the_plan_solved_alone():
    budgets = [0, [20, 0, 0], None]
    solution = engine.solve(study(factor("/budget", values=budgets)))
    alone = [engine.solve(BASE | {"budget": budget}).result for budget in budgets]
    assert [case["result"] for case in solution.cases()] == alone
    means = [effect["mean"] for effect in solution.result["effects"]]
    assert means == [result["present_cost"] for result in alone]


def test_a_list_of_budgets_is_multiplied_and_an_asset_s_class_is_changed():
    sturdy = BASE["classes"][0] | {"name": "cheap", "consequence_cost": 0}
    base = BASE | {"budget": [10, 0, 5], "classes": [*BASE["classes"], sturdy]}
    factors = factor("/budget/*", multipliers=[2]), factor("/assets/1/class", values=["cheap"])
    (case,) = engine.solve(study(*factors, base=base)).cases()
    assets = [base["assets"][0], base["assets"][1] | {"class": "cheap"}]
    assert case["result"] == engine.solve(base | {"budget": [20, 0, 10], "assets": assets}).result


def test_costs_over_different_times_are_not_taken_for_a_choice():
    warnings = engine.solve(study(factor("/horizon", values=[2, 3]))).result["warnings"]
    assert [warning["code"] for warning in warnings] == ["present_costs_not_comparable"]


def test_the_report_gives_money_as_money_and_compares_with_rules_that_keep_the_budget():
    outputs = ["/present_cost", "/standard_error", "/periods/0/corrective_spend"]
    page = Page(report(study(factor("/budget", values=[0, 10, None]), outputs=outputs)))
    headings = " | ".join(page.texts["th"])
    assert "Present cost (EUR) | Standard error (EUR)" in headings
    assert "corrective spend (EUR)" in headings
    assert "the saving is 0%" in page.prose


def test_the_periods_of_all_cases_are_limited():
    many = study(factor("/budget", values=list(range(2000))), base=BASE | {"horizon": 1500})
    with pytest.raises(engine.TooLarge, match="1,500 periods"):
        engine.solve(many)
