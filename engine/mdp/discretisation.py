"""Estimates how far a lattice's least cost is from that of the true measured wear.

The system is solved again on two other lattices. The error is of second order in the cell size
for smooth wear, but only of first order when most gains are tiny, so the estimate assumes the
latter and doubles it. A system that reacts adds the error of its sub-steps.
"""

from engine.core.progress import Progress
from engine.mdp.evaluation import LongRun
from engine.mdp.lattice import check_lattices
from engine.mdp.states import StateSpace
from engine.mdp.sub_steps import SubSteps
from engine.mdp.value_iteration import optimise
from engine.models.system import System

_TOLERANCE = 1e-6


def discretisation_error(
    system: System, cost: float, figures: LongRun, progress: Progress
) -> float:
    """`cost` is the system's least cost per period; so is the error."""
    if system.is_exact:
        return 0.0

    def least_cost(other: System, start: float) -> float:
        def checking(done: float, _: str) -> None:
            progress(start + done / 2, "Checking the lattice")

        optimum = optimise(StateSpace(other), _TOLERANCE, checking)
        return (optimum.low + optimum.high) / 2

    finer, others = check_lattices(system)
    near, far = map(least_cost, others, (0, 0.5))
    if finer:
        error = abs(cost - far) + 2 * abs(near - far)
    else:
        error = max(2 * abs(cost - near), abs(near - far))
    if system.reacts:
        # Only periods with a failure are in doubt, by about a sub-step's share of a life.
        pairs = zip(SubSteps(system).flows, system.lives(), strict=True)
        doubt = max(1 / (flow.steps * life) for flow, life in pairs if flow.steps)
        error += doubt * (figures.loss + figures.parts.corrective) / 2
    return error + 2 * _TOLERANCE * cost
