"""A lifetime fit in a screenful of text."""

from app.reports.fitting.summary import describe_fits
from app.reports.shared.terminal import Blocks, Json, PolicyRows, figure


def describe(result: Json, policy_rows: PolicyRows) -> Blocks:
    best = result["fits"][0]
    return describe_fits(
        result,
        "distribution",
        ("Failures", f"{result['failures']:,}"),
        ("Suspensions", f"{result['censored']:,}"),
        ("Mean life, best fit", figure(best["mean_life"])),
        ("B10 life, best fit", figure(best["b10_life"])),
    )
