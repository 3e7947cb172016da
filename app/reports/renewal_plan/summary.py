"""A renewal plan in a screenful of text."""

from app.reports.renewal_plan import tables
from app.reports.shared import terminal
from app.reports.shared.terminal import Blocks, Json, PolicyRows, share, short
from app.reports.shared.wording import NOT_APPLICABLE, counted, figure

_FIRST_JOBS = 10


def describe(result: Json, policy_rows: PolicyRows) -> Blocks:
    measures, first = terminal.measures_of(result), result["periods"][0]
    money = measures.money
    jobs = f"{first['preventive_count']:,.0f} of {counted(result['asset_count'], 'asset')}"

    def saving(rule: str) -> str:
        lead = "minus " * (tables.saving_over(result, rule) < 0 and rule != "no_budget")
        return lead + (tables.saving_in_words(result, rule, measures) or "none")

    facts = {
        "Replace now": f"{jobs}, for {money(first['preventive_spend'])}",
        "Present cost": money(result["present_cost"]),
        "Optimality gap": share(max(result["optimality_gap"], 0)),
        "Saving over running to failure": saving("failure_based"),
        "Saving over worst first": saving("worst_first"),
        "Failures": tables.failures_in_words(result),
    }
    if tables.is_limited(result):
        facts["Cost of the budget limit"] = saving("no_budget")
    if (at := tables.tightest(result)) is not None:
        price = figure(result["periods"][at]["budget_price"], 2)
        when = tables.period_in_words(result, at, measures)
        facts["One more unit of budget"] = f"saves up to {price}, in {when}"
    yield terminal.source(result)
    yield terminal.facts(*facts.items())
    header, rows = tables.by_period(result, measures, in_full=False)
    yield terminal.listing(header, rows, "<" + ">" * (len(header) - 1))

    head = policy_rows(_FIRST_JOBS + 1)
    header, rows = tables.work_list(result, head[:_FIRST_JOBS], measures, short)
    # A console's code page may lack the dash.
    rows = [["-" if cell == NOT_APPLICABLE else cell for cell in row] for row in rows]
    more = ["... and more; --xlsx or --csv writes the whole work list."] * (len(head) > len(rows))
    yield terminal.table(header, rows, "<<<" + ">" * (len(header) - 3)) + more
