"""A lifetime fit in a screenful of text."""

from app.reports.fitting.summary import parameter_rows, ranking, to_paste, with_groups
from app.reports.shared.measures import Measures
from app.reports.shared.terminal import Blocks, Json, PolicyRows, facts, listing, prose


def describe(result: Json, policy_rows: PolicyRows) -> Blocks:
    return with_groups(result, _findings)


def _findings(found: Json, measures: Measures) -> Blocks:
    fits, repairs, advice = found["fits"], found.get("repairs"), found.get("advice")
    figures = [("Failures", f"{found['failures']:,}")]
    # Totals of time and failures have no ages, and do not tell how many units survived.
    if found["censored"] or found.get("oldest_age", True):
        figures.append(("Suspensions", f"{found['censored']:,}"))
    if fits:
        figures.append(("Mean life, best fit", measures.age(fits[0]["mean_life"])))
        figures.append(("B10 life, best fit", measures.age(fits[0]["b10_life"])))
    if oldest := found.get("oldest_age"):
        figures.append(("Longest life seen", measures.age(oldest)))
    yield facts(*figures)
    if fits:
        yield ["Times between failures:"] * bool(advice) + ranking(fits, "distribution", measures)
    if repairs:
        rows = parameter_rows(
            [repairs["trend"]], repairs["distribution"], repairs["intervals"], measures
        )
        yield [
            "Power-law process:",
            *listing(["Trend", "Parameter", "Estimate", "95% interval"], rows, "<<><"),
        ]
    if advice:
        yield prose(advice)
    if repairs and found["use"] == "repairs":
        title = "The power-law process, to paste into a periodic_replacement:"
        yield to_paste(found, repairs["distribution"], title)
    elif fits and (found.get("use") or not advice):
        yield to_paste(found, fits[0]["distribution"])
