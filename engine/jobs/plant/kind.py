"""The catalog entry of `plant_policy`."""

from engine.core.schema import Scenario
from engine.core.validation import validate
from engine.jobs.kinds import DecisionForms, Example, Headline, Kind, solver
from engine.jobs.plant.decisions import PlantDecisionRequest, PlantDecisions, PlantPolicyRow
from engine.jobs.plant.policy import PlantPolicy
from engine.jobs.plant.result import PlantResult
from engine.jobs.plant.scenario import PlantScenario
from engine.jobs.plant.size import plant_size
from engine.jobs.plant.systems import PlantSystem
from engine.models.equipment import Equipment

_EXAMPLES = {
    "two_stations": Example("Two pump stations that share a visit", "two_stations.json"),
    "wind_farm": Example("Forty turbines that share a crane vessel", "wind_farm.json"),
}
_READING = "A reading of the two stations", [{"station": [{"pump": [4, 3]}, {"pump": [1, 2]}]}]


def _how_to_post(scenario: Scenario) -> str | None:
    """For one system that is too large to solve exactly."""
    if not isinstance(scenario, Equipment) or scenario.units == 1:
        return None
    given = scenario.model_dump(exclude_defaults=True)
    moved = [
        f'"{f}": …'
        for f in PlantSystem.model_fields
        if f in given and f not in ("name", "setup_cost")
    ]
    kept = [
        f'"{f}": …' for f in ("period", "inspection_cost", "setup_cost") if given.get(f) is not None
    ]
    text = (
        "Or post it as a plant, which plans any number of units close to the optimum: the same "
        f'values as {{"kind": "plant_policy", {", ".join(kept)}, '
        f'"systems": [{{"name": "all", {", ".join(moved)}}}]}}.'
    )
    if others := [f"`{f}`" for f in ("period_search", "failures") if f in given]:
        text += (
            f" It takes no {' or '.join(others)}: give a `period`, and a short one where failures "
            "are noticed."
        )
    return text


def _compile_rest() -> None:
    from engine.jobs.plant.job import solve

    forecast = {"simulate": {"horizon": 1, "replications": 2}}
    solve(validate(PlantScenario, _EXAMPLES["two_stations"].scenario | forecast), lambda *_: None)


KIND = Kind(
    scenario=PlantScenario,
    result=PlantResult,
    solve=solver("engine.jobs.plant.job:solve"),
    size=plant_size,
    examples=_EXAMPLES,
    open_policy=PlantPolicy,
    policy_row=PlantPolicyRow,
    policy_holds="the levels at which each component is replaced and calls a visit",
    decisions=DecisionForms(PlantDecisionRequest, PlantDecisions, {"two_stations": _READING}),
    headline=Headline(),
    compile_rest=_compile_rest,
    takes_over=_how_to_post,
)
