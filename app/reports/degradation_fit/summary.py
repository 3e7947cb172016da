"""A degradation fit in a screenful of text."""

from collections.abc import Iterator

from app.reports.fitting.summary import ranking, source_columns
from app.reports.shared.terminal import Block, Json, PolicyRows, facts

TITLE = "Degradation fit"


def describe(result: Json, policy_rows: PolicyRows) -> Iterator[Block]:
    yield source_columns(result)
    yield facts(("Units", f"{result['units']:,}"))
    yield from ranking(result, "degradation")
