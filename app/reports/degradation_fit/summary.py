"""A degradation fit in a screenful of text."""

from app.reports.fitting.summary import describe_fits
from app.reports.shared.terminal import Blocks, Json, PolicyRows


def describe(result: Json, policy_rows: PolicyRows) -> Blocks:
    return describe_fits(result, "degradation", ("Units", f"{result['units']:,}"))
