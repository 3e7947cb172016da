"""What every family of wear needs to know of the readings: their gains, grid and starting level."""

from functools import cached_property
from typing import Any

import numpy as np

from engine.core.arrays import Array
from engine.jobs.fitting.records import Paths
from engine.jobs.fitting.sums import totals

# Gains below this share of the levels are the rounding of floating point.
_NOISE = 1e-14


def _common_step(gains: Array, levels: Array) -> float | None:
    """The largest step of which every gain is a multiple: Euclid's algorithm on all at once."""
    sizes = np.unique(np.abs(gains[gains != 0]))
    step, slack = float(sizes[0]), 1e-11 * float(np.abs(levels).max())
    for _ in range(12):
        if step < 1000 * slack:
            return None
        misses = np.abs(sizes - step * np.round(sizes / step))
        misses = misses[misses > slack + 1e-9 * sizes]
        if not misses.size:
            return step
        step = float(misses.min())
    return None


def _last_digit(levels: Array) -> float:
    """The place of the last digit in the larger levels, for those kept to so many digits."""
    sizes = np.unique(np.abs(levels))
    large = sizes[-max(sizes.size // 4, 20) :]
    places = 10.0 ** (np.floor(np.log10(max(large[-1], 1e-200))) - np.arange(13))
    for place in places:
        if np.abs(large - place * np.round(large / place)).max() <= _NOISE * large[-1]:
            break
    return float(place)


class Readings:
    """The readings, without repeats, and from new where a new unit's level is given.

    Levels rise with wear. For a measure that `falls`, they are the user's with the sign changed.
    """

    def __init__(self, paths: Paths, initial: float | None, falls: bool = False) -> None:
        self.falls = falls
        self.forward, self.backward = ("fall", "rise") if falls else ("rise", "fall")
        repeats = paths.later[paths.spans == 0]
        self.repeats, paths = repeats.size, paths.without(repeats)
        self.paths = paths = paths if initial is None else paths.from_new(initial)
        self.spans = paths.spans
        noise = _NOISE * np.abs(paths.level[paths.later])
        self.gains = np.where(np.abs(paths.gains) > noise, paths.gains, 0.0)
        self.whole = bool((paths.level == np.round(paths.level)).all())
        self.resolution: float | None = None
        """The step in which levels were read, if that shows: as whole levels, or as equal ones."""
        if self.gains.any() and (self.whole or not self.gains.all()):
            step = _common_step(self.gains, paths.level) or _last_digit(paths.level)
            self.resolution, self.gains = step, step * np.round(self.gains / step)
        self.reversals = int((self.gains < 0).sum())
        self.ties = int((self.gains == 0).sum())
        self.readings_per_unit = np.bincount(paths.unit)
        self.units = int((self.readings_per_unit > 1).sum())
        """The number of units with more than one reading."""
        self.new_levels = paths.level[paths.time == 0]
        self.given_initial = initial
        self.initial_is_known = initial is not None or self.new_levels.size > 0
        self.mean_rate = float(self.gains.sum() / self.spans.sum())

    @cached_property
    def initial(self) -> float:
        """A new unit's level: as given, as read at age 0, or traced back along the early wear."""
        if self.given_initial is not None:
            return self.given_initial
        if self.new_levels.size:
            return float(self.new_levels[0] + np.mean(self.new_levels - self.new_levels[0]))
        paths = self.paths
        age, level = paths.time[paths.first], paths.level[paths.first]
        early = paths.time[paths.later - 1] < 2 * age[paths.unit[paths.later]]
        rate = self.gains[early].sum() / self.spans[early].sum()
        traced = float(np.average(level - rate * age, weights=1 / age))
        return traced if self.reversals else min(traced, float(level.min()))

    def as_read(self, level: float) -> float:
        """A level in the user's own direction."""
        return 0.0 - level if self.falls else level

    def start(self, level: float) -> dict[str, Any]:
        """The fields of a model whose new units have this level."""
        return {"initial": self.as_read(level), "falls": self.falls}

    def place(self, gain: int) -> str:
        """Where a gain ends, for a message."""
        reading = self.paths.later[gain]
        name = self.paths.names[self.paths.unit[reading]]
        return f"unit {name!r} at time {self.paths.time[reading]:g}"

    def per_unit(self, values: Array) -> Array:
        """The sum over each unit of a value for each reading."""
        return totals(self.paths.unit, values)
