"""An age replacement in a screenful of text."""

from app.reports.shared.terminal import Blocks, Json, PolicyRows, facts, figure, share


def describe(result: Json, policy_rows: PolicyRows) -> Blocks:
    yield facts(
        ("Replace at age", figure(result["age"], "never: run to failure")),
        ("Cost rate", f"{figure(result['cost_rate'])} per time unit"),
        ("Run to failure", f"{figure(result['failure_based_cost_rate'])} per time unit"),
        ("Units that fail first", share(result["failure_probability"])),
        ("Mean life", figure(result["mean_life"])),
    )
