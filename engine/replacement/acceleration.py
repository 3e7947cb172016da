"""Anderson acceleration of a fixed-point iteration x ← G(x), with a way back to the plain one.

The next x combines the last few images G(x) so that, to first order, its residual G(x) - x is
least. The weights come from a short sketch of each residual. The callers judge convergence by
their own bounds, so a poor extrapolation costs time and never accuracy.
"""

import numpy as np

from engine.distributions import Array
from engine.replacement.kernels.vectors import blend, extrapolate
from engine.replacement.sizing import history_shape
from engine.replacement.tiling import split

_DAMPING = 0.6
_BLOW_UP = 100.0


class Accelerator:
    def __init__(self, start: Array) -> None:
        self.point = start
        self.image = np.empty_like(start)
        """The caller puts G(point) here before each `step`."""
        self._previous = np.empty_like(start)
        self._depth, precision = history_shape(start.size)
        self._changes = np.empty((self._depth, start.size), dtype=precision)
        self._sketch_changes = np.empty((0, 0))
        self._gram = np.zeros((self._depth, self._depth))
        self._sketch: Array | None = None
        self._held = 0
        self._best, self._since_best = np.inf, 0
        self._plain_left, self._plain_next = 0, 4
        self.setbacks = 0

    def step(self, sketch: Array, error: float) -> None:
        """Move `point` on. `sketch` is linear in image - point, and `error` says how large that is."""
        self._since_best += 1
        if error < 0.99 * self._best:
            self._best, self._since_best = error, 0
        blown_up = not error <= _BLOW_UP * self._best
        if self._held and (blown_up or self._since_best > 2 * self._depth + 10):
            # Plain steps always converge, and each setback doubles their share.
            self._plain_left, self._plain_next = self._plain_next, 2 * self._plain_next
            self._held, self._sketch = 0, None
            self._best, self._since_best = np.inf, 0
            self.setbacks += 1
            if blown_up:
                self.point[:] = self._previous
                return
        size = self.point.size
        if self._plain_left:
            self._plain_left -= 1
            split(blend, (self.point, self.image, _DAMPING), size, size)
            self.point, self.image = self.image, self.point
            return
        if self._sketch is None:
            self.point[:] = self.image
            self._sketch_changes = np.empty((self._depth, sketch.size))
        else:
            newest = self._held % self._depth
            self._held += 1
            weights = self._weights(sketch, self._sketch, newest, min(self._held, self._depth))
            arguments = (self.image, self._previous, self._changes, newest, weights, self.point)
            split(extrapolate, arguments, size, size)
        self._sketch = sketch
        self.image, self._previous = self._previous, self.image

    def _weights(self, sketch: Array, before: Array, newest: int, held: int) -> Array:
        changes, gram = self._sketch_changes[:held], self._gram[:held, :held]
        np.subtract(sketch, before, out=changes[newest])
        gram[newest] = gram[:, newest] = changes @ changes[newest]
        ridge = np.diag(gram.diagonal() * 1e-13 + 1e-300)
        return np.linalg.solve(gram + ridge, changes @ sketch)
