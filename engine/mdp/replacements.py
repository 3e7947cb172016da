"""The cheapest set of units to replace in every state, with no list of the 2^N sets.

Starting from M = K, set M(x) = min(M(x), cost + M(x with one unit renewed)) along each axis in
turn. That leaves the minimum, over all sets, of their cost plus K of the state that they lead to.
"""

import numpy as np

from engine.core.arrays import Array, States
from engine.mdp.kernels.renew_axis import renew_axis
from engine.mdp.kernels.tiles import renew_axes
from engine.mdp.kernels.vectors import wait_unless_it_pays
from engine.mdp.states import StateSpace
from engine.mdp.tiling import AxisRun

_UNFOLLOWED = np.empty(0, dtype=np.int32)


class Replacements:
    """Costs are in multiples of `money`."""

    def __init__(self, space: StateSpace, money: float) -> None:
        self._space = space
        self.setup = space.system.setup_cost / money
        components = [axis.group.unit.component for axis in space.axes]
        self._costs = [(c.corrective_cost / money, c.preventive_cost / money) for c in components]
        self._tables = [self._table(run) if run.has_matrix else None for run in space.tiling.runs]

    def _table(self, run: AxisRun) -> tuple[States, Array]:
        rows, costs = [], []
        for axis, position in enumerate(run.positions):
            renewals, is_failed = self._space.axis_states[position].listed
            rows.append(renewals + np.array([axis, 0, 0], dtype=np.int32))
            costs.append(np.where(is_failed, *self._costs[position]))
        return np.concatenate(rows), np.concatenate(costs)

    def cheapest(self, continuation: Array, out: Array) -> None:
        """out = the minimum over all sets, the empty one too, before the set-up cost."""
        tiling, source = self._space.tiling, continuation
        for run, table in zip(tiling.runs[::-1], self._tables[::-1], strict=True):
            if table:
                tiling.split(renew_axes, source, out, run.sizes, run.inner, *table, over=run.tiles)
            else:
                if source is not out:
                    out[:] = source
                self._along(run.positions[0], out, out, _UNFOLLOWED, 0.0)
            source = out

    def cheapest_visit(self, continuation: Array) -> Array:
        """The minimum over the sets that are not empty, with the set-up cost."""
        any_set, best = np.empty_like(continuation), np.full_like(continuation, np.inf)
        self.cheapest(continuation, any_set)
        for position in range(len(self._costs)):
            self._along(position, any_set, best, _UNFOLLOWED, self.setup)
        return best

    def policy(self, continuation: Array, scratch: Array, margin: float) -> States:
        """The state that the best set leads to, from each state.

        Each replacement must gain `margin`, and a little more on later axes, so that ties go to
        fewer replacements and then to the component listed first.
        """
        space = self._space
        post_decision = np.arange(space.size, dtype=np.int32)
        scratch[:] = continuation
        axes = len(space.axes)
        for position in range(axes):
            surcharge = margin * (1 + position / axes**2)
            self._along(position, scratch, scratch, post_decision, surcharge)
            space.transition.heartbeat()
        space.tiling.split(wait_unless_it_pays, continuation, scratch, self.setup, post_decision)
        return post_decision

    def _along(
        self, position: int, source: Array, best: Array, post_decision: States, extra: float
    ) -> None:
        space = self._space
        corrective, preventive = self._costs[position]
        space.tiling.split(
            renew_axis,
            *(source, best, post_decision, space.axis_states[position].renewed),
            *(space.tiling.strides[position], corrective + extra, preventive + extra),
            over=space.size // space.shape[position],
        )
