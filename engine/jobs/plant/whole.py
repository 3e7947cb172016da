"""A plant that is small enough to be solved as one: a lone system, or a few together."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, Integers
from engine.core.progress import Progress, stage
from engine.jobs.plant.designs import Design, Plant
from engine.jobs.plant.figures import PlantFigures
from engine.jobs.plant.kernels.alone import Outlook
from engine.jobs.plant.kernels.runs import Controls
from engine.jobs.plant.model import Candidate, PlantModel
from engine.jobs.plant.parts import period_loss
from engine.mdp.evaluation import long_run
from engine.mdp.replacements import Replacements
from engine.mdp.states import StateSpace
from engine.mdp.value_iteration import optimise

_TOLERANCE, _SWEEPS = 1e-7, 300
# Bounds that are this close leave nothing to tune.
_SETTLED = 1e-4


class SolvedWhole(NamedTuple):
    candidate: Candidate
    bound: float | None
    """The plant's lower bound, if the policy's cost is as good as equal to it."""
    figures: PlantFigures | None = None
    """Where they are exact."""


def solve_whole(plant: Plant, designs: list[Design], progress: Progress) -> SolvedWhole:
    model = PlantModel(plant, designs, lambda: progress(0, "Solving the plant as one"), True)
    return _lone_system(model, progress) if plant.is_one_system else _joint(model)


def _lone_system(model: PlantModel, progress: Progress) -> SolvedWhole:
    """By the exact solver. A visit that is made anyway has no set-up to pay."""
    system = model.designs[0].system
    space = StateSpace(replace(system, setup_cost=model.plant.setup_cost))
    message, setup = "Solving the plant as one", model.plant.setup_cost
    optimum = optimise(space, _TOLERANCE, lambda done, _: progress(0.7 * done, message))
    assert optimum.continuation is not None
    post, at_visit = optimum.continuation, np.empty(space.size)
    free = Replacements(StateSpace(system), 1).policy(post, at_visit, 1e-12 * system.dearest_visit)
    is_due = optimum.post_decision != np.arange(space.size)
    # Ties are settled as the solver settled them.
    saving = np.maximum(post - at_visit, 0)
    saving = np.where(
        is_due, np.maximum(saving, setup * (1 + 1e-9) + 1e-100), np.minimum(saving, setup)
    )
    potential = np.minimum(post, at_visit + setup)
    space.transition.expect(expected := potential.copy())
    rate = period_loss(space, model.beat) + expected - potential
    controls = Controls(potential, rate, np.empty(0), np.array([system.is_exact]))
    after = np.where(is_due, optimum.post_decision, free).astype(np.int64)
    candidate = _candidate(model, saving, after, controls)
    if not system.is_exact:
        return SolvedWhole(candidate, None)
    run = long_run(space, optimum.post_decision, _TOLERANCE, stage(progress, 0.7, 1))
    # What is left of an abandoned system's rates is the solver's tolerance.
    is_kept = sum(run.idle) < system.units
    replaced = np.array([run.preventive, run.corrective]) / system.counts * is_kept
    figures = PlantFigures(
        cost=min(max(run.cost, optimum.low), optimum.high),
        standard_error=(optimum.high - optimum.low) / 2,
        visits=run.visits * is_kept,
        by_system=np.array([[run.down, run.time_down, run.visits * is_kept]]),
        replaced=np.repeat(replaced, system.counts, axis=1),
    )
    return SolvedWhole(candidate, optimum.low, figures)


def _joint(model: PlantModel) -> SolvedWhole:
    parts, values = model.parts, model.parts.no_values()
    outlook = Outlook(1, np.zeros(1), np.array([model.plant.setup_cost]), parts.loss)
    parts.solve(outlook, values, _TOLERANCE, _SWEEPS)
    (low,), (high,) = parts.cost_bounds(outlook, values)
    saving = np.maximum(values.post - values.best, 0)
    after = np.where(saving > 0, values.after, np.arange(len(saving)))
    candidate = _candidate(model, saving, after, model.controls(values.found))
    return SolvedWhole(candidate, low if high - low <= _SETTLED * high else None)


def _candidate(model: PlantModel, saving: Array, after: Integers, controls: Controls) -> Candidate:
    policy = model.blank._replace(
        call=np.zeros(len(saving)), saving=saving, after=after, least_saving=model.plant.setup_cost
    )
    return Candidate(model, policy, controls, np.empty(0, np.int64))
