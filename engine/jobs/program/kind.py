"""The catalog's entry for maintenance programs."""

from engine.jobs.kinds import Example, Headline, Kind, solver
from engine.jobs.program.result import ComponentPlan, ProgramResult
from engine.jobs.program.scenario import ProgramScenario
from engine.jobs.program.size import size
from engine.jobs.program.table import ProgramTable

EXAMPLES = {
    name: Example(summary, f"{name}.json")
    for name, summary in {
        "bogie": "A train bogie: six components, replaced or inspected on schedule",
        "production_line": "Sixty monitored units, beside simpler policies",
        "mixed_program": "Every policy at once, with an availability target",
    }.items()
}

KIND = Kind(
    scenario=ProgramScenario,
    result=ProgramResult,
    solve=solver("engine.jobs.program.job:solve"),
    size=size,
    examples=EXAMPLES,
    open_policy=lambda scenario, result, read: ProgramTable(result.components),
    policy_row=ComponentPlan,
    policy_holds="each component's decision and cost",
    headline=Headline(decision="interval"),
)
