"""How long a solve takes, on the machine of docs/performance.md. It builds nothing large."""

import math

from engine.mdp.layout import laid_out_states, lay_out
from engine.mdp.pace import Pace
from engine.mdp.sizing import sweep_work
from engine.models.system import System

# Seconds for a multiply-add of a sweep, for its other passes over a state, and for its calls.
_WORK, _STATE, _CALLS = 5.5e-11, 3.3e-9, 1e-4
# Past this many states a sweep waits for memory, and takes so much longer.
_CACHED_STATES, _UNCACHED = 3_000_000, 1.8
# The sweeps of the optimum and of its long-run figures together, for each that a life takes.
_SWEEPS_PER_STEP, _FEWEST_SWEEPS = 6, 45
# Past this many steps in a life, the acceleration gains on them.
_STEADY_STEPS = 50
# In plain sweeps: a whole solve by Gauss–Seidel ones.
_GAUSS_SEIDEL_SWEEPS = 400


def solve_seconds(system: System) -> float:
    """Of the optimum and its long-run figures, for a system that has no `refusal`."""
    pace = Pace.of(system)
    steps = pace.longest_life / pace.uniformisation
    sweeps = max(_SWEEPS_PER_STEP * min(steps, math.sqrt(steps * _STEADY_STEPS)), _FEWEST_SWEEPS)
    axes, work = lay_out(system), float(sweep_work(system))
    if len(axes) == 1 and not axes[0].has_matrix:
        # Units that wear in turn along a lone axis have one thread. Its moves skip, in each layer,
        # the states above it.
        work *= 2 if axes[0].wears_in_turn(1) else len(system.layers) ** -0.5
    states = laid_out_states(axes)
    each = (_WORK * work + _STATE * states) * (_UNCACHED if states > _CACHED_STATES else 1) + _CALLS
    return each * (_GAUSS_SEIDEL_SWEEPS if pace.gauss_seidel else sweeps)
