"""The catalog's entry for maintenance programs."""

from engine.core.progress import Progress
from engine.jobs.kinds import Example, Headline, Kind, Output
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


def _solve(scenario: ProgramScenario, progress: Progress, memory_mb: int) -> Output:
    from engine.jobs.program.job import solve

    return Output(solve(scenario, progress))


KIND = Kind(
    scenario=ProgramScenario,
    result=ProgramResult,
    solve=_solve,
    size=size,
    examples=EXAMPLES,
    open_policy=lambda scenario, result, read: ProgramTable(result.components),
    policy_row=ComponentPlan,
    policy_holds="each component's decision and cost",
    headline=Headline(decision="interval"),
)
