"""A renewal plan in a screenful of text."""

from app.reports.shared.terminal import Blocks, Json, PolicyRows, facts, measures_of


def describe(result: Json, policy_rows: PolicyRows) -> Blocks:
    measures = measures_of(result)
    yield facts(
        ("Present cost", measures.money(result["present_cost"])),
        ("Lower bound", measures.money(result["lower_bound"])),
    )
