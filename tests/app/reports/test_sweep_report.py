from app.reports import render_report
from tests.app.reports.pages import Page, report, solve
from tests.engine.sweep.studies import BELT, factor, pumps


def sweep(base, *factors, **fields):
    return {"kind": "sweep", "base": base, "factors": list(factors), **fields}


def test_it_names_the_factor_that_matters_most_and_lists_every_case():
    _, _, job = solve(
        sweep(
            pumps(),
            factor("/system_failure_cost", name="outage", values=[290, 300]),
            factor("/setup_cost", name="visit", multipliers=[1, 2]),
            outputs=["/cost_rate", "/components/0/preventive_rate"],
        )
    )
    page = Page(render_report(job))
    assert page.headline.endswith("depends most on “visit”")
    assert "The cheapest case has “outage” at 290 and “visit” at ×1" in page.prose
    assert page.texts["figcaption"] == ["Cost per time unit", "Preventive rate of “pump”"]
    for case in job.cases():
        assert page.row(str(case.index))[2] == f"{case.result.cost_rate:.4g}"


def test_the_rules_share_a_plot_and_the_saving_is_given_as_a_range():
    rules = [{"rule": "failure_based"}, {"rule": "threshold"}]
    outputs = ["/comparisons/1/cost_rate", "/cost_rate", "/comparisons/1/extra_cost"]
    visit = factor("/setup_cost", name="visit", values=[4, 8])
    page = Page(report(sweep(pumps(compare=rules), visit, outputs=outputs)))
    # Olde Keizer (2016): 3.42 against 3.77, and 4.29 against 5.13.
    assert "the saving is 9.3% to 16.4%" in page.prose
    assert page.texts["figcaption"] == [
        "The options, against “visit”",
        "Cost per time unit",
        "Extra cost of the threshold rule (%)",
    ]
    assert {"Recommended", "Threshold", "10.3%"} <= set(page.texts["text"])


def test_it_says_how_far_the_decision_moves():
    page = Page(report(sweep(BELT, factor("/lifetime/shape", values=[1, 2.5]))))
    assert "the best age is 493. In 1 case it is best to run to failure." in page.prose
    assert "best age" not in report(sweep(BELT, factor("/age", values=[100, 200])))


def test_levels_too_long_to_tell_apart_are_numbered():
    levels = [{"type": "weibull", "shape": shape, "scale": 1000} for shape in (2, 3)]
    page = Page(report(sweep(BELT, factor("/lifetime", values=levels))))
    assert {"1st level", "2nd level"} <= set(page.texts["text"])


def test_many_cases_stay_a_small_page_with_the_extremes_and_the_failures():
    _, result, job = solve(
        sweep(
            BELT,
            factor("/corrective_cost", values=list(range(200, 700, 10))),
            factor("/lifetime/shape", values=[-1, 2, 3, 4]),
        )
    )
    html = render_report(job)
    page = Page(html)
    assert len(html) < 100_000
    assert page.row(str(result.cheapest.index))[:2] == ["200", "4"]
    assert page.row("197")[:2] == ["690", "2"]
    assert "dearest of 150 cases" in page.prose
    assert "must be at least" in page.row("Case 0")[1]
    assert "The first 10 of 50" in page.prose


def test_the_solver_s_tolerance_does_not_choose_between_equal_cases():
    page = Page(
        report(sweep(pumps(), factor("/components/0/count", name="N", values=[1, 2, 3, 4])))
    )
    assert "The cheapest case has “N” at 2; 2 other cases cost the same." in page.prose


def test_a_study_with_no_solved_case_says_why():
    page = Page(report(sweep(BELT, factor("/age", values=[-1]))))
    assert page.headline == "No case of this study could be solved"
    assert "/base/age" in page.row("Case 0")[1]


def test_outputs_that_never_move_or_are_no_numbers_are_shown():
    levels = [{"type": "exponential", "mean": 10}, {"type": "gamma", "shape": 1, "scale": 10}]
    outputs = ["/age", "/kind", "/mean_life"]
    page = Page(report(sweep(BELT, factor("/lifetime", values=levels), outputs=outputs)))
    assert page.headline == "Every case that was solved costs 50 per time unit"
    assert page.row("0") == ["exponential (mean 10)", "never", "age_replacement", "10"]
    assert page.texts["figcaption"] == ["Mean life"]
