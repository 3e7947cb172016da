"""Programs that solve within a second: the two published ones, and one with every policy."""

from engine.jobs.kinds import Example

EXAMPLES = {
    name: Example(summary, f"{name}.json")
    for name, summary in {
        "bogie": "A train bogie: six components, replaced or inspected on schedule",
        "production_line": "Sixty monitored units, beside simpler policies",
        "mixed_program": "Every policy at once, with an availability target",
    }.items()
}
