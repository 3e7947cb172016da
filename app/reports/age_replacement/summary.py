"""An age replacement in a screenful of text."""

from app.reports.shared.terminal import Blocks, Json, PolicyRows, facts, measures_of, share


def describe(result: Json, policy_rows: PolicyRows) -> Blocks:
    measures, age = measures_of(result), result["age"]
    yield facts(
        ("Replace at age", "never: run to failure" if age is None else measures.age(age)),
        ("Cost rate", measures.rate(result["cost_rate"])),
        ("Run to failure", measures.rate(result["failure_based_cost_rate"])),
        ("Units that fail first", share(result["failure_probability"])),
        ("Mean life", measures.age(result["mean_life"])),
    )
