"""Plots of how a sweep's outputs move with its factors."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from app.reports.shared.canvas import BLUE, INK, LINES, PALE_BLUE, RULE, Canvas, drawing, thinned
from app.reports.shared.page import Plot
from app.reports.shared.wording import ordinal, quoted
from app.reports.sweep.outputs import NamedOutput, level_in_words
from engine.jobs.sweep.factor import SweepFactor
from engine.jobs.sweep.result import SweepEffect
from engine.jobs.sweep.targets import is_number

Effects = dict[str, list[SweepEffect]]
"""One output's effects that have figures, by factor name."""

_FEW_LEVELS = 6
_LABEL_LENGTH = 16
_MOST_ROWS = 30
_MOST_POINTS = 200
_OPTION_LINES: list[Any] = [{"color": INK, "lw": 2.4}, *LINES[1:], {"color": BLUE, "lw": 1}]
_OPTION_MARKS = "os^vDxP"
MOST_OPTIONS = len(_OPTION_LINES)
_BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 1}
_FACTOR_HEADING: dict[str, Any] = {"weight": "bold", "bbox": _BACKING, "in_layout": False}


def options_plot(factor: SweepFactor, options: Mapping[NamedOutput, Effects], unit: str) -> Plot:
    """The mean cost of each way to maintain the system, against one numeric factor."""
    with drawing(3.1 + 0.2 * math.ceil(len(options) / 2)) as canvas:
        note, top = "", 0.0
        styles = zip(_OPTION_LINES, _OPTION_MARKS, strict=True)
        for (output, effects), (line, mark) in zip(options.items(), styles, strict=False):
            levels, (_, means, _), note = _along(output, effects[factor.name])
            style = line | {"marker": mark, "ms": 4.5, "markevery": math.ceil(len(levels) / 10)}
            canvas.axes.plot(levels, means, label=output.option, **style)
            top = max(top, means.max())
        _factor_axis(canvas, factor)
        canvas.axes.set(ylabel=canvas.label(f"Cost{unit}"), ylim=(0, 1.08 * top or 1))
        canvas.legend()
        return canvas.finish(f"The options, against {quoted(factor.name)}", note)


def effect_plots(
    output: NamedOutput, factors: Sequence[SweepFactor], effects: Effects
) -> Iterator[Plot]:
    """On one scale: a curve for each factor with many numeric levels, and rows for the others."""
    figures = np.concatenate([_figures(output, found) for found in effects.values()])
    low, high = figures.min(), figures.max()
    # Differences within the solver's tolerance must not fill the plot.
    size = 100 if output.is_share else max(abs(low), abs(high))
    margin = max(0.08 * (high - low), 1e-5 * size) or 1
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


def _figures(output: NamedOutput, effects: Sequence[SweepEffect]) -> np.ndarray:
    figures = np.array([(effect.min, effect.mean, effect.max) for effect in effects], dtype=float)
    return 100 * figures if output.is_share else figures


def _title(output: NamedOutput) -> str:
    return output.name + " (%)" * output.is_share


def _thin(effects: list[SweepEffect], most: int) -> tuple[list[SweepEffect], str]:
    note = f"Drawn at {most} of {len(effects):,} levels." if len(effects) > most else ""
    return thinned(effects, most), note


def _along(output: NamedOutput, effects: list[SweepEffect]) -> tuple[list[float], np.ndarray, str]:
    """Ascending levels, the least, mean and greatest at each, and a note if some were dropped."""
    effects, note = _thin(sorted(effects, key=lambda effect: effect.level), _MOST_POINTS)
    return [float(effect.level) for effect in effects], _figures(output, effects).T, note


def _factor_axis(canvas: Canvas, factor: SweepFactor) -> None:
    axes = canvas.axes
    levels = sorted(float(level) for level in filter(is_number, factor.levels))
    low, high = levels[0], levels[-1]
    # Levels such as 1, 10, 100 would crowd at one end of an even scale.
    if 0 < 30 * low <= high and levels[(len(levels) - 1) // 2] < high / 5:
        canvas.use_log_scale(math.log10(high / low))
    elif len(levels) <= _FEW_LEVELS and np.diff(levels).min() > (high - low) / 7:
        axes.set_xticks(levels)
    scaled = ", as a multiple of the base" if factor.multipliers else ""
    axes.set_xlabel(canvas.name(factor.name, 20 if scaled else 40) + scaled)
    axes.grid(axis="y")


def _curve(
    output: NamedOutput,
    factor: SweepFactor,
    effects: list[SweepEffect],
    limits: tuple[float, float],
) -> Plot:
    levels, (low, mean, high), note = _along(output, effects)
    with drawing(2.7) as canvas:
        axes = canvas.axes
        axes.fill_between(levels, low, high, color=PALE_BLUE, lw=0)
        axes.plot(levels, mean, color=BLUE, marker="o" if len(levels) <= _MOST_ROWS else "", ms=4)
        _factor_axis(canvas, factor)
        axes.set_ylim(limits)
        return canvas.finish(f"{_title(output)}, against {quoted(factor.name)}", note)


def _row_labels(factor: SweepFactor, effects: list[SweepEffect]) -> list[str]:
    """Levels too long to tell apart are named by their place in the factor."""
    labels = [level_in_words(factor, effect.level, _LABEL_LENGTH) for effect in effects]
    if len(set(labels)) == len(labels) or not any("…" in text for text in labels):
        return labels
    return [f"{ordinal(factor.levels.index(effect.level) + 1)} level" for effect in effects]


def _rows(
    output: NamedOutput, factors: list[SweepFactor], effects: Effects, limits: tuple[float, float]
) -> Plot:
    drawn = [_thin(effects[factor.name], _MOST_ROWS) for factor in factors]
    with drawing(0.4 + 0.21 * sum(len(found) + 1.3 for found, _ in drawn)) as canvas:
        axes, place = canvas.axes, canvas.axes.get_yaxis_transform()
        labels: list[str] = []
        for factor, (found, _) in zip(factors, drawn, strict=True):
            name = canvas.name(factor.name, 24)
            axes.text(0.02, len(labels), name, transform=place, va="center", **_FACTOR_HEADING)
            rows = range(len(labels) + 1, len(labels) + 1 + len(found))
            low, mean, high = _figures(output, found).T
            axes.hlines(rows, *limits, color=RULE, lw=0.4)
            axes.hlines(rows, low, high, color=PALE_BLUE, lw=5)
            axes.plot(mean, rows, "o", color=BLUE, ms=5.5)
            digits = 4 + (limits[1] - limits[0] < 0.02 * abs(limits[1]))
            for row, effect in zip(rows, found, strict=True):
                text = output.in_words(effect.mean, digits)
                axes.text(1.02, row, text, transform=place, va="center")
            labels += ["", *(canvas.name(t, _LABEL_LENGTH) for t in _row_labels(factor, found))]
        canvas.label_rows(labels)
        axes.set_xlim(limits)
        axes.grid(axis="x")
        return canvas.finish(_title(output), " ".join(note for _, note in drawn if note))
