"""What a policy does in the long run, and the same in the scenario's terms."""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.jobs.plant.kernels.runs import FOUND_DOWN, SHARE_DOWN, SYSTEM_VISITS, VISITS
from engine.jobs.plant.model import Candidate
from engine.jobs.plant.result import PlantComponentRates, PlantCosts, SystemFigures
from engine.jobs.plant.runs import PlantRuns

# The solver's tolerance leaves this much doubt about states that no run has met.
_LEAST_ERROR = 1e-6


class PlantFigures(NamedTuple):
    """Per period, without the inspections."""

    cost: float
    standard_error: float
    visits: float
    by_system: Array
    replaced: Array
    """A row for working units and one for failed ones, in the policy's order."""

    @classmethod
    def of(cls, runs: PlantRuns) -> "PlantFigures":
        cost, periods = max(runs.cost, 0), runs.periods
        return cls(
            cost,
            max(runs.standard_error, _LEAST_ERROR * cost),
            float(runs.totals[..., VISITS].sum()) / periods,
            runs.by_system / periods,
            runs.replaced / periods,
        )


def in_user_terms(
    candidate: Candidate, figures: PlantFigures
) -> tuple[PlantCosts, list[SystemFigures]]:
    """The parts are counted, and so noisier than their sum. They are scaled to meet it."""
    scenario, systems = candidate.model.plant.scenario, []
    replaced = figures.replaced[:, candidate.model.numbering.places]
    by_entry = np.zeros((len(scenario.systems), 5))
    first_system = first_unit = 0
    for entry, costs in zip(scenario.systems, by_entry, strict=True):
        own = figures.by_system[first_system : first_system + entry.count].sum(axis=0)
        units = replaced[:, first_unit : first_unit + entry.count * entry.units]
        first_system, first_unit = first_system + entry.count, first_unit + units.shape[1]
        starts = np.cumsum([0, *(component.count for component in entry.components[:-1])])
        counts = np.add.reduceat(units.reshape(2, entry.count, -1).sum(axis=1), starts, axis=1)
        prices = np.array([(c.preventive_cost, c.corrective_cost) for c in entry.components]).T
        costs[:] = (
            entry.setup_cost * own[SYSTEM_VISITS],
            *(counts * prices).sum(axis=1),
            (entry.system_failure_cost or 0) * own[FOUND_DOWN],
            entry.downtime_cost_rate * scenario.period * own[SHARE_DOWN],
        )
        systems.append((entry, own / entry.count, counts / scenario.period))
    setup = scenario.setup_cost * figures.visits
    scale = figures.cost / (setup + by_entry.sum() or 1) / scenario.period
    names = "system_setup", "preventive", "corrective", "system_failure", "downtime"
    breakdown = PlantCosts(
        setup=scale * setup,
        inspection=scenario.inspection_cost / scenario.period,
        **dict(zip(names, scale * by_entry.sum(axis=0), strict=True)),
    )
    return breakdown, [
        SystemFigures(
            name=entry.name,
            cost_rate=scale * cost,
            availability=min(max(1 - own[FOUND_DOWN], 0), 1),
            time_availability=min(max(1 - own[SHARE_DOWN], 0), 1),
            visit_rate=own[SYSTEM_VISITS] / scenario.period,
            components=[
                PlantComponentRates(name=c.name, preventive_rate=working, corrective_rate=failed)
                for c, (working, failed) in zip(entry.components, rates.T, strict=True)
            ],
        )
        for (entry, own, rates), cost in zip(systems, by_entry.sum(axis=1), strict=True)
    ]
