"""The catalog entry of `plant_policy`."""

from engine.jobs.kinds import DecisionForms, Example, Headline, Kind, solver
from engine.jobs.plant.decisions import PlantDecisionRequest, PlantDecisions, PlantPolicyRow
from engine.jobs.plant.policy import PlantPolicy
from engine.jobs.plant.result import PlantResult
from engine.jobs.plant.scenario import PlantScenario
from engine.jobs.plant.size import plant_size

_EXAMPLES = {
    name: Example(summary, f"{name}.json")
    for name, summary in [
        ("wind_farm", "Forty turbines that share a crane vessel, beside the four rules"),
        ("water_works", "Four pump stations that share a crew, with a forecast from today"),
        ("train_wheelsets", "Eight measured wheelsets that share a stay in the depot"),
    ]
}
_TRAIN = {
    "train": [{"driven wheelset": [8.4, 6.1, 2.0, 1.2], "trailing wheelset": [5.5, 7.9, 3.0, 0.4]}]
}

KIND = Kind(
    scenario=PlantScenario,
    result=PlantResult,
    solve=solver("engine.jobs.plant.job:solve"),
    size=plant_size,
    examples=_EXAMPLES,
    open_policy=PlantPolicy,
    policy_row=PlantPolicyRow,
    policy_holds="the levels at which each component is replaced and calls a visit",
    decisions=DecisionForms(
        PlantDecisionRequest,
        PlantDecisions,
        {"train_wheelsets": ("A reading of the train's wheelsets", [_TRAIN])},
    ),
    headline=Headline(),
)
