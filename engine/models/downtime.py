"""The moments within a period at which to look whether a system is down.

Where failures stay hidden and the load is fixed for the period, the units fail independently. The
share of a period spent down is then the integral of P(down at s), which needs only each unit's
chance of having failed by s. It is taken by Gauss–Legendre panels, halved where those chances bend.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from engine.core.arrays import Array


class Moments(NamedTuple):
    shares: Array
    """Of the period gone by."""
    weights: Array
    """They sum to 1."""


class _Accuracy(NamedTuple):
    nodes: tuple[Array, Array]
    tolerance: float
    most_panels: int


_FINE = _Accuracy(special.roots_sh_legendre(8), 1e-7, 16)
_ROUGH = _Accuracy(special.roots_sh_legendre(4), 1e-3, 4)
# The tolerance is relative to each chance at the period's end, but to no less than this.
_RARE = 1e-6


def moments(curves: Callable[[Array], Array], is_rough: bool = False) -> Moments:
    """Those that suit some chances of failure, of which `curves` gives a row each, by share.

    Rough ones are fewer, for about three digits of the time down.
    """
    accuracy = _ROUGH if is_rough else _FINE
    nodes, weights = accuracy.nodes
    # The panel's nodes and those of its halves, whose sums differ by about the panel's error.
    both = np.concatenate([nodes, nodes / 2, (1 + nodes) / 2])
    difference = np.concatenate([weights, -weights / 2, -weights / 2])

    def panel(start: float, width: float) -> tuple[float, float, float]:
        values = curves(np.append(start + width * both, 1))
        errors = width * np.abs(values[:, :-1] @ difference) / np.maximum(values[:, -1], _RARE)
        return float(errors.max()), start, width

    panels = [panel(0, 1)]
    while (worst := max(panels))[0] > accuracy.tolerance and len(panels) < accuracy.most_panels:
        _, start, width = worst
        panels.remove(worst)
        panels += [panel(start, width / 2), panel(start + width / 2, width / 2)]
    _, starts, widths = np.array(panels).T[:, :, None]
    return Moments((starts + widths * nodes).ravel(), (widths * weights).ravel())
