"""A lifetime fit in a screenful of text."""

from collections.abc import Iterator

from app.reports.fitting.summary import ranking, source_columns
from app.reports.shared.terminal import Block, Json, PolicyRows, facts, figure

TITLE = "Lifetime fit"


def describe(result: Json, policy_rows: PolicyRows) -> Iterator[Block]:
    best = result["fits"][0]
    yield source_columns(result)
    yield facts(
        ("Failures", f"{result['failures']:,}"),
        ("Suspensions", f"{result['censored']:,}"),
        ("Mean life, best fit", figure(best["mean_life"])),
        ("B10 life, best fit", figure(best["b10_life"])),
    )
    yield from ranking(result, "distribution")
