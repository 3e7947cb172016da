"""Speeds up a fixed-point iteration x ← G(x), by two means in turn.

Anderson's method combines the last few images G(x) so that, to first order, the residual G(x) - x
is least. It can stall, for two reasons:

- Units that wear at very different rates give more slow modes than it remembers. So each stall
  doubles its memory, and the steps that it may take before the next one.
- When two ways to run a system cost nearly the same, the values of the dearer one rise by the same
  small amount in every step, and the residual never changes. So after a stall, damped steps let the
  fast modes die out, and one long step then follows the direction that remains.

Both work from a sketch: a short vector that is linear in the residual. The callers judge
convergence by their own bounds, so a poor step costs time and never accuracy.
"""

import math

import numpy as np

from engine.core.arrays import Array
from engine.mdp.kernels.least_squares import best_weights
from engine.mdp.kernels.vectors import blend, extrapolate
from engine.mdp.sizing import History
from engine.mdp.tiling import split

_DAMPING = 0.7
# Progress is an error below this share of the best so far; a blow-up is one above this multiple.
_PROGRESS, _BLOW_UP = 0.8, 100
# Steps without progress before the first stall, and the plain steps that follow it.
_PATIENCE, _PLAIN_STEPS = 5, 4


class Accelerator:
    def __init__(self, start: Array) -> None:
        self.point = start
        self.image = np.empty_like(start)
        """The caller puts G(point) here before each `step`."""
        self.stalls = 0
        self._previous = np.empty_like(start)
        history = History.of(start.size)
        self._depth, self._patience = history.first_depth, _PATIENCE
        self._changes = np.empty((history.most_depth, start.size), dtype=history.precision)
        self._sketch_changes = self._gram = np.empty((0, 0))
        self._sketch: Array | None = None
        self._held = 0
        self._best, self._since_best = math.inf, 0
        self._plain_left = 0

    def step(self, sketch: Array, error: float) -> None:
        """Move `point` on, given the sketch and the size of image - point."""
        if self._plain_left:
            self._plain_step(sketch)
            return
        self._since_best += 1
        if error < _PROGRESS * self._best:
            self._best, self._since_best = error, 0
        blown_up = not error <= _BLOW_UP * self._best
        if not self._held or not (blown_up or self._since_best > self._patience):
            self._anderson_step(sketch)
            return
        self.stalls += 1
        self._depth = min(2 * self._depth, len(self._changes))
        self._patience = min(2 * self._patience, 2 * _PATIENCE + self._depth)
        self._plain_left = round(_PLAIN_STEPS * 1.3 ** min(self.stalls, 27))
        self._held, self._sketch, self._best = 0, None, math.inf
        if blown_up:
            self.point[:] = self._previous
        else:
            self._plain_step(sketch)

    def _plain_step(self, sketch: Array) -> None:
        self._plain_left -= 1
        length, before, self._sketch = _DAMPING, self._sketch, sketch
        if before is not None:
            # A mode that shrinks by the factor λ each step has 1/(1 - λ) such steps to go.
            slowing, speed = before - sketch, math.sqrt(sketch @ sketch)
            slowed = math.sqrt(slowing @ slowing)
            farthest = np.ptp(self.point) / max(np.ptp(sketch), 1e-300)
            steady = _DAMPING * speed >= farthest * slowed
            if steady or not self._plain_left or slowing @ sketch > 0.98 * slowed * speed:
                leap = farthest if steady else _DAMPING * speed / slowed
                length = max(length, min(leap, farthest))
                self._plain_left = 0
        if not self._plain_left:
            self._sketch = None
        split(blend, (self.point, self.image, float(length)), self.point.size, self.point.size)
        self.point, self.image = self.image, self.point

    def _anderson_step(self, sketch: Array) -> None:
        if self._sketch is None:
            self.point[:] = self.image
            self._sketch_changes = np.empty((self._depth, sketch.size))
            self._gram = np.empty((self._depth, self._depth))
        else:
            newest = self._held % self._depth
            self._held += 1
            held = self._sketch_changes[: self._held]
            weights = best_weights(held, self._gram, newest, sketch, self._sketch)
            arguments = (self.image, self._previous, self._changes, newest, weights, self.point)
            split(extrapolate, arguments, self.point.size, self.point.size)
        self._sketch = sketch
        self.image, self._previous = self._previous, self.image
