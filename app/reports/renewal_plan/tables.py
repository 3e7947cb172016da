"""The words and rows that the page and the terminal share. They come from the result's JSON."""

import math
from collections.abc import Callable, Sequence

from app.reports.shared.measures import Measures
from app.reports.shared.terminal import Json
from app.reports.shared.wording import NOT_APPLICABLE, as_given, figure, percent, roughly

Rows = tuple[list[str], list[list[str]]]
"""A header, and the rows below it."""

RULES = {
    "failure_based": "Run to failure",
    "worst_first": "Worst first",
    "no_budget": "No budget limit",
}
_STATUS = {"failed": "now (failed)", "firm": "now", "not_planned": "not planned"}
# A difference within so many standard errors, or this share of the cost, is none.
_SURE, _ROUNDING = 2, 1e-6


def total(result: Json, field: str) -> float:
    return sum(period[field] for period in result["periods"])


def is_limited(result: Json) -> bool:
    return result["periods"][0]["budget"] is not None


def comparison(result: Json, rule: str) -> Json:
    return next(each for each in result["comparisons"] if each["rule"] == rule)


def saving_over(result: Json, rule: str) -> float:
    """0 where the simulation cannot tell the two apart."""
    other = comparison(result, rule)
    noise = _SURE * max(result["standard_error"], other["standard_error"])
    is_clear = abs(other["saving"]) > max(noise, _ROUNDING * abs(result["present_cost"]))
    return other["saving"] if is_clear else 0


def saving_in_words(result: Json, rule: str, measures: Measures) -> str:
    """Its size, and its share of what the other way costs: "EUR 1,250,000 (12%)"."""
    size, whole = abs(saving_over(result, rule)), comparison(result, rule)["present_cost"]
    share = f" ({percent(size / whole)})" if whole > 0 else ""
    return measures.money(roughly(size)) + share if size else ""


def tightest(result: Json) -> int | None:
    """The period in which more money would save the most, if it would in any."""
    prices = [period["budget_price"] for period in result["periods"]]
    return prices.index(max(prices)) if max(prices) > _ROUNDING else None


def period_names(result: Json) -> list[str]:
    """Calendar years where the periods are those; otherwise their dates, or their times."""
    dates = [period["date"] for period in result["periods"]]
    if not all(dates) or len(set(dates)) < len(dates):
        return [as_given(period["start"]) for period in result["periods"]]
    is_yearly = len(dates) > 1 and all(date.endswith("-01-01") for date in dates)
    return [date[:4] for date in dates] if is_yearly else dates


def period_in_words(result: Json, at: int, measures: Measures) -> str:
    name, is_dated = period_names(result)[at], period_names(result)[0] != "0"
    start = f"from {name}" if is_dated else f"that starts in {measures.time(name)}"
    return f"the period {start}" if at else "the first period"


def start_header(result: Json, measures: Measures, text: str) -> str:
    is_dated = period_names(result)[0] != "0"
    return text if is_dated else f"{text} ({measures.units} from now)"


def mean_count(count: float) -> str:
    return figure(round(count, 4), 2 if count < 10 else 3)


def failures_in_words(result: Json) -> str:
    planned, unplanned = (total(result, f"failure_{each}count") for each in ("", "based_"))
    if not total(result, "preventive_count"):
        # The two differ only by the noise of the simulation.
        return mean_count(unplanned)
    return f"{mean_count(planned)}, against {mean_count(unplanned)} with no plan"


def amounts_like(largest: float) -> Callable[[float], str]:
    """Writes a column of money with the decimals that its largest amount needs."""
    decimals = max(3 - math.floor(math.log10(largest)), 0) if largest > 0 else 0
    return lambda amount: figure(round(amount, decimals), 15)


def by_period(result: Json, measures: Measures, in_full: bool) -> Rows:
    periods = result["periods"]
    money = amounts_like(max(period["spend"]["p95"] for period in periods))
    limited = is_limited(result)
    columns: list[tuple[str, bool, Callable[[Json], str]]] = [
        ("Budget", limited, lambda p: as_given(p["budget"])),
        ("Planned", True, lambda p: money(p["preventive_spend"])),
        ("Corrective", True, lambda p: money(p["corrective_spend"])),
        ("Both, 95th percentile", in_full, lambda p: money(p["spend"]["p95"])),
        ("Further loss", in_full, lambda p: money(p["consequence"])),
        ("Renewals", True, lambda p: mean_count(p["preventive_count"])),
        ("Failures", True, lambda p: mean_count(p["failure_count"])),
        ("With no plan", True, lambda p: mean_count(p["failure_based_count"])),
        ("Budget price", limited and in_full, lambda p: figure(round(p["budget_price"], 3), 2)),
    ]
    shown = [(header, cell) for header, is_shown, cell in columns if is_shown]
    rows = [
        [name, *(cell(period) for _, cell in shown)]
        for name, period in zip(period_names(result), periods, strict=True)
    ]
    return [start_header(result, measures, "From"), *(header for header, _ in shown)], rows


def work_list(
    result: Json, jobs: Sequence[Json], measures: Measures, short: Callable[[str], str]
) -> Rows:
    starts = (period["start"] for period in result["periods"])
    names = dict(zip(starts, period_names(result), strict=True))
    money = amounts_like(max((job["cost"] for job in jobs), default=0))
    columns: list[tuple[str, Callable[[Json], str]]] = [
        ("Asset", lambda job: short(job["id"])),
        ("Class", lambda job: short(job["class"])),
        (
            start_header(result, measures, "When"),
            lambda job: _STATUS.get(job["status"]) or names[job["planned_at"]],
        ),
        ("Count", lambda job: f"{job['count']:,}"),
        ("Cost", lambda job: money(job["cost"])),
        ("Fails first", _chance),
        ("Cost of deferring", lambda job: _or_none(money, job["cost_of_deferring"])),
    ]
    if all(job["count"] == 1 for job in jobs):
        del columns[3]
    return [header for header, _ in columns], [[cell(job) for _, cell in columns] for job in jobs]


def _chance(job: Json) -> str:
    """A job that is done now leaves no time to fail, so it shows the chance if it waits."""
    if job["status"] == "firm":
        return f"{percent(job['first_period_failure_probability'])} if deferred"
    return NOT_APPLICABLE if job["status"] == "failed" else percent(job["failure_probability"])


def _or_none(money: Callable[[float], str], amount: float | None) -> str:
    return NOT_APPLICABLE if amount is None else money(amount)
