"""Plots of how one output of a sweep moves with each factor, all on the same scale."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from app.reports.canvas import BLUE, PALE_BLUE, RULE, drawing
from app.reports.inputs import in_words
from app.reports.page import Plot
from app.reports.wording import figure, quoted, shorten
from engine.sweep.factor import SweepFactor
from engine.sweep.result import SweepEffect
from engine.sweep.targets import is_number

Effects = dict[str, list[SweepEffect]]
"""One output's effects that have figures, by factor name."""

_FEW_LEVELS = 6
_MOST_ROWS = 30
_MOST_POINTS = 200


def level_in_words(factor: SweepFactor, level: Any, length: int = 40) -> str:
    form = "×{}" if factor.multipliers else "({})" if factor.rows else "{}"
    return shorten(form.format(in_words(level)), length)


def effect_plots(output: str, factors: Sequence[SweepFactor], effects: Effects) -> Iterator[Plot]:
    """A factor with many numeric levels gets a curve; the others share a plot of rows."""
    figures = np.concatenate([_figures(found) for found in effects.values()])
    low, high = figures.min(), figures.max()
    # Differences within the solver's tolerance must not fill the plot.
    margin = max(0.08 * (high - low), 1e-5 * max(abs(low), abs(high))) or 1
    limits = low - margin, high + margin
    groups: list[list[SweepFactor]] = [[]]
    for factor in factors:
        found = effects[factor.name]
        if len(found) > _FEW_LEVELS and all(is_number(effect.level) for effect in found):
            yield _curve(output, factor, found, limits)
            continue
        taken = sum(len(effects[other.name]) + 1 for other in groups[-1])
        if taken + len(found) > _MOST_ROWS:
            groups.append([])
        groups[-1].append(factor)
    yield from (_rows(output, group, effects, limits) for group in groups if group)


def _figures(effects: Sequence[SweepEffect]) -> np.ndarray:
    return np.array([(effect.min, effect.mean, effect.max) for effect in effects], dtype=float)


def _thin(effects: list[SweepEffect], most: int) -> tuple[list[SweepEffect], str]:
    if len(effects) <= most:
        return effects, ""
    picks = np.rint(np.linspace(0, len(effects) - 1, most)).astype(int)
    return [effects[pick] for pick in picks], f"Drawn at {most} of {len(effects):,} levels."


def _curve(
    output: str, factor: SweepFactor, effects: list[SweepEffect], limits: tuple[float, float]
) -> Plot:
    effects, note = _thin(sorted(effects, key=lambda effect: effect.level), _MOST_POINTS)
    levels = [float(effect.level) for effect in effects]
    low, mean, high = _figures(effects).T
    with drawing(2.7) as canvas:
        axes = canvas.axes
        axes.fill_between(levels, low, high, color=PALE_BLUE, lw=0)
        axes.plot(levels, mean, color=BLUE, marker="o" if len(levels) <= 30 else "", ms=4)
        scaled = ", as a multiple of the base" if factor.multipliers else ""
        axes.set(xlabel=canvas.name(factor.name, 20 if scaled else 40) + scaled, ylim=limits)
        axes.grid(axis="y")
        return canvas.finish(f"{output}, against {quoted(factor.name)}", note)


def _rows(
    output: str, factors: list[SweepFactor], effects: Effects, limits: tuple[float, float]
) -> Plot:
    thinned = [_thin(effects[factor.name], _MOST_ROWS) for factor in factors]
    with drawing(0.4 + 0.21 * sum(len(found) + 1.3 for found, _ in thinned)) as canvas:
        axes = canvas.axes
        labels: list[str] = []
        for factor, (found, _) in zip(factors, thinned, strict=True):
            name = canvas.name(factor.name, 24)
            place = axes.get_yaxis_transform()
            backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            axes.text(
                0.02,
                len(labels),
                name,
                transform=place,
                va="center",
                weight="bold",
                bbox=backing,
                in_layout=False,
            )
            rows = len(labels) + 1 + np.arange(len(found))
            low, mean, high = _figures(found).T
            axes.hlines(rows, *limits, color=RULE, lw=0.4)
            axes.hlines(rows, low, high, color=PALE_BLUE, lw=5)
            axes.plot(mean, rows, "o", color=BLUE, ms=5.5)
            for row, value in zip(rows, mean, strict=True):
                text = figure(value, 4 + (limits[1] - limits[0] < 0.02 * abs(value)))
                axes.text(1.02, row, text, transform=place, va="center")
            labels += ["", *(canvas.name(level_in_words(factor, e.level), 16) for e in found)]
        canvas.label_rows(labels)
        axes.set_xlim(limits)
        axes.grid(axis="x")
        return canvas.finish(output, " ".join(note for _, note in thinned if note))
