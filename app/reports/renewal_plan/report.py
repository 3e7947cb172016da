"""The report on a renewal plan."""

import numpy as np

from app.reports.renewal_plan import plots, tables
from app.reports.renewal_plan.tables import RULES, saving_in_words, saving_over, total
from app.reports.shared.canvas import bars, thinned
from app.reports.shared.inputs import in_words, source_rows
from app.reports.shared.measures import Measures
from app.reports.shared.page import Report, Section, Table
from app.reports.shared.terminal import Json
from app.reports.shared.wording import (
    as_given,
    counted,
    figure,
    percent,
    roughly,
    shorten,
)
from engine.jobs.kinds import PolicyTable
from engine.jobs.renewal_plan.result import RenewalPlanResult
from engine.jobs.renewal_plan.scenario import RenewalPlanScenario
from engine.jobs.solution import SolvedJob

_FIRST_JOBS = 25
_MOST_PERIODS = 60
_MOST_PROFILES = 6
_MOST_CLASSES = 20


def describe(job: SolvedJob[RenewalPlanScenario, RenewalPlanResult]) -> Report:
    scenario, measures = job.scenario, Measures.of(job.scenario)
    result = job.result.model_dump(mode="json")
    by_period = plots.PeriodPlots(scenario, job.result)
    spending = [by_period.against_budget(), by_period.all_spending()]
    prices = None if tables.tightest(result) is None else by_period.budget_prices()
    return Report(
        subject="Renewal plan",
        headline=_headline(result, measures),
        summary=[
            _savings(result, measures.time(as_given(scenario.horizon)), measures),
            _outside_the_budget(result, measures),
            _budget(result, measures),
            _accuracy(result, measures),
        ],
        key_figures=_key_figures(result, measures),
        sections=[
            Section("Spending and failures", plots=[*spending, by_period.failures(), prices]),
            _work_list(result, job.policy(), measures),
            _comparisons(result, measures),
            _fleet(job.result, measures),
            _periods(result, measures),
            _inputs(scenario, job.result, measures),
        ],
    )


def _headline(result: Json, measures: Measures) -> str:
    first = result["periods"][0]
    failed = sum(state["failed_now"] for state in result["classes"])
    if count := round(first["preventive_count"]):
        besides = f", besides {failed:,} already failed" * (failed > 0)
        cost = measures.money(first["preventive_spend"])
        return f"Replace {counted(count, 'asset')} now, for {cost}{besides}"
    if total(result, "preventive_count"):
        if failed:
            return f"For now, replace only what has failed: {counted(failed, 'asset')}"
        return "Replace nothing now: the planned work comes later"
    if saving_over(result, "no_budget"):
        return "The budget allows none of the replacements that would pay"
    return "No planned replacement pays before the horizon"


def _savings(result: Json, horizon: str, measures: Measures) -> str:
    def against(rule: str, other: str) -> str:
        if not (amount := saving_in_words(result, rule, measures)):
            return f"costs about the same as {other}"
        saves = saving_over(result, rule) > 0
        return f"saves {amount} against {other}" if saves else f"costs {amount} more than {other}"

    cost = measures.money(roughly(result["present_cost"]))
    return (
        f"Over {horizon} the plan costs {cost} at present value, with the losses from failures and "
        "the wear that is left at the end. "
        f"It {against('failure_based', 'running every asset to failure')}, and "
        f"{against('worst_first', 'replacing the worst first')}."
    )


def _outside_the_budget(result: Json, measures: Measures) -> str:
    planned, corrective, loss = (
        measures.money(roughly(total(result, field) / len(result["periods"])))
        for field in ("preventive_spend", "corrective_spend", "consequence")
    )
    outside = ", outside the budget" * tables.is_limited(result)
    further = f" Failures cause a further loss of {loss}." * (total(result, "consequence") > 0)
    return (
        f"In an average period, planned work takes {planned}, and replacing failed assets takes "
        f"{corrective}{outside}.{further} The expected number of failures up to the horizon is "
        f"{tables.failures_in_words(result)}."
    )


def _budget(result: Json, measures: Measures) -> str:
    if not tables.is_limited(result):
        return "No budget was given, so each asset is replaced as soon as that pays."
    if amount := saving_in_words(result, "no_budget", measures):
        text = f"The limit on the budget adds {amount} to the present cost."
    else:
        text = "The limit on the budget costs next to nothing."
    if (at := tables.tightest(result)) is None:
        return text
    price, when = (
        result["periods"][at]["budget_price"],
        tables.period_in_words(result, at, measures),
    )
    return (
        f"{text} A little more would be worth most in {when}, where each unit of money saves "
        f"{figure(price, 2)} beyond its own cost."
    )


def _accuracy(result: Json, measures: Measures) -> str:
    cost, bound = (measures.money(result[field]) for field in ("present_cost", "lower_bound"))
    gap, is_proven = max(result["optimality_gap"], 0), result["discretisation_error"] is None
    text = f"No plan {'can' if is_proven else 'should'} cost less than {bound}. This one, at "
    text += f"{cost}, lies {percent(gap)} above that." if gap else f"{cost}, reaches that bound."
    return text + " The bound allows for the error of rounding wear or costs." * (not is_proven)


def _key_figures(result: Json, measures: Measures) -> dict[str, str]:
    def saving(rule: str, sign: int = 1) -> str:
        amount = sign * saving_over(result, rule)
        return measures.money(roughly(amount)) if amount > 0 else "None"

    return {
        "Present cost": measures.money(roughly(result["present_cost"])),
        "Saving over running to failure": saving("failure_based"),
        "Saving over worst first": saving("worst_first"),
        "Cost of the budget limit": saving("no_budget", -1) * tables.is_limited(result),
    }


def _work_list(result: Json, table: PolicyTable, measures: Measures) -> Section:
    header, rows = tables.work_list(result, table.rows(0, _FIRST_JOBS), measures, shorten)
    text = (
        "Only the work marked “now” is firm. A later date is the median under the plan, and moves "
        "with what fails and wears meanwhile, so plan again each period."
    )
    note = (
        "Figures are for one asset. “Fails first” is its chance of failing before its date; for "
        "work due now, that of failing in the first period if it waits. The cost of deferring is "
        "the present cost added if the job is put off by a period."
    )
    if table.size > len(rows):
        note += f" These are the first {len(rows)} of {table.size:,} rows: the job's work list, "
        note += "as xlsx or CSV, has them all."
    return Section("The work list", [text], tables=[Table(header, rows, "", note, [1, 2], True)])


def _comparisons(result: Json, measures: Measures) -> Section:
    others = [
        each
        for each in result["comparisons"]
        if each["rule"] != "no_budget" or tables.is_limited(result)
    ]
    costs = [("This plan", result["present_cost"])]
    costs += [(RULES[each["rule"]], each["present_cost"]) for each in others]
    text = (
        "“Worst first” spends the same budget on the assets that are due, the likeliest to fail "
        "first, whatever a failure would cost. Each present cost includes a charge for the wear "
        "left at the horizon, so that no plan gains by putting work off past it. For this plan "
        f"that is {measures.money(roughly(result['end_charge']))}."
    )
    error = result["standard_error"]
    note = f"The standard error of this plan's cost is {figure(error, 2)}." if error else ""
    plot = bars("Present cost", costs, measures.money_label("Present cost"), True, note)
    return Section("Against other ways", [text], [plot])


def _fleet(result: RenewalPlanResult, measures: Measures) -> Section:
    largest = sorted(result.classes, key=lambda state: -state.count)[:_MOST_PROFILES]
    text = "The numbers at the horizon are means under the plan."
    if len(result.classes) > len(largest):
        text += f" These are the largest {len(largest)} of {len(result.classes):,} classes."
    drawn = [plots.profile(state, measures) for state in largest]
    return Section("The assets today and at the horizon", [text], drawn)


def _periods(result: Json, measures: Measures) -> Section:
    header, rows = tables.by_period(result, measures, in_full=True)
    note = f"Means of {result['replications']:,} runs, not discounted."
    if tables.is_limited(result):
        note += " The budget price is the present cost saved by one more unit of money."
    if len(rows) > _MOST_PERIODS:
        note += f" These are {_MOST_PERIODS} of {len(rows):,} periods: the result has them all."
    table = Table(header, thinned(rows, _MOST_PERIODS), note=note, dense=True)
    return Section("Period by period", tables=[table])


def _inputs(
    scenario: RenewalPlanScenario, result: RenewalPlanResult, measures: Measures
) -> Section:
    given = {
        "Assets": f"{result.asset_count:,}",
        "Start": scenario.as_of.isoformat() if scenario.as_of else "",
        "Horizon": measures.age(as_given(scenario.horizon)),
        "Period": measures.age(as_given(scenario.period)),
        "Budget for a period": "no limit" if scenario.budget is None else in_words(scenario.budget),
        "Discount rate": f"{as_given(scenario.discount_rate)} {measures.per}",
    }
    facts = [row for row in given.items() if row[1]] + source_rows(scenario.source)
    return Section("Inputs", tables=[Table((), facts), _classes(scenario)])


def _classes(scenario: RenewalPlanScenario) -> Table:
    assets, rows = scenario.columns(), []
    counts = np.bincount(assets.group, assets.tally)
    used = np.flatnonzero(counts)
    for place in sorted(used, key=lambda place: -counts[place])[:_MOST_CLASSES]:
        each, members = scenario.classes[place], assets.group == place
        costs = (own[members] for own in (assets.preventive, assets.corrective, assets.consequence))
        ranges = (" to ".join(map(figure, sorted({cost.min(), cost.max()}))) for cost in costs)
        model = in_words(getattr(each.degradation, "distribution", each.degradation), 4)
        if each.failure_level is not None:
            model += f"; fails at {as_given(each.failure_level)}"
        rows.append((shorten(each.name), f"{counts[place]:,.0f}", *ranges, model))
    note = f"These are the largest {len(rows)} of {used.size:,} classes." * (used.size > len(rows))
    columns = ("Class", "Assets", "Preventive cost", "Corrective cost", "Further loss", "Model")
    return Table(columns, rows, "Classes", note, [5])
