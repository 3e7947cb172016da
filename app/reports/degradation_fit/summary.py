"""A degradation fit in a screenful of text."""

from app.reports.fitting.summary import ranking, to_paste, with_groups
from app.reports.shared.measures import Measures
from app.reports.shared.terminal import Blocks, Json, PolicyRows, facts


def describe(result: Json, policy_rows: PolicyRows) -> Blocks:
    return with_groups(result, _findings)


def _findings(found: Json, measures: Measures) -> Blocks:
    yield facts(("Units", f"{found['units']:,}"))
    if fits := found["fits"]:
        yield ranking(fits, "degradation", measures)
        yield to_paste(found, fits[0]["degradation"])
