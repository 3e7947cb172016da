"""The policy as a grid over two units' levels, in slices when the system has more units."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from app.reports.replacement_policy.policy_reader import Levels, PolicyReader, UnitPlace, true_runs
from app.reports.shared.canvas import BLUE, INK, ORANGE, QUIET, RULE, Canvas, drawing, thinned
from app.reports.shared.page import Plot
from app.reports.shared.wording import as_given, capitalised, counted, listed, quoted
from engine.core.arrays import Array, Flags, Integers
from engine.models.wear.inspected import Level

# A cell is the sum of what is replaced in it.
_FIRST, _SECOND, _OTHERS = 1, 2, 4
# The letters, the fill, the colour of the hatching and its pattern.
_FILLS = {
    _FIRST: ("A", "#dcebf7", BLUE, "|||"),
    _SECOND: ("B", "#f8ddb0", ORANGE, "---"),
    _FIRST | _SECOND: ("AB", "#5f9fd6", BLUE, ""),
}
_MOST_LETTERED = 12
_OLDER = "At greater ages the decisions stay the same."


def grids(policy: PolicyReader, by_spending: Sequence[str], spares: int) -> tuple[str, list[Plot]]:
    """How to read the grids, and the grids: over the two dearest entries, or two units of one."""
    first = UnitPlace(by_spending[0], 0)
    if len(policy.units) == 1:
        return "", [_strip(policy, first)]
    candidates = [*(UnitPlace(name, 0) for name in by_spending[1:]), UnitPlace(first.name, 1)]
    second = min(
        filter(policy.units.__contains__, candidates), key=lambda unit: unit.name in policy.retired
    )
    rest = [unit for unit in policy.units if unit not in (first, second)]
    others = [unit for unit in rest if unit.name not in policy.retired]
    if first.name == second.name:
        key = f"A and B are any two units of {quoted(first.name)}."
    else:
        names = [
            ("one unit of " if policy.components[unit.name].count > 1 else "") + quoted(unit.name)
            for unit in (first, second)
        ]
        key = f"A is {names[0]} and B is {names[1]}."
    key += " The cell at their two levels says what to replace."
    if others:
        key += " Each grid holds the other units at the levels in its title."
    if retired := [quoted(name) for name in policy.retired if name != second.name]:
        key += f" Throughout, {listed(retired)} stay{'s' * (len(retired) == 1)} failed."
    most = 40 if others else 100
    slices = list(_slices(policy, others, spares - len(rest) + len(others)))
    across, up = policy.sample(first.name, most), policy.sample(second.name, most)
    stops = policy.failed(first.name), policy.failed(second.name)
    if "age" in (policy.noun(first.name), policy.noun(second.name)):
        cells = np.array([_cells(policy, first, second, held, across, up) for _, held in slices])
        stops = (
            _worth_drawing(policy, first.name, across, cells),
            _worth_drawing(policy, second.name, up, cells.swapaxes(1, 2)),
        )
    if stops != (policy.failed(first.name), policy.failed(second.name)):
        key += f" {_OLDER}"
    return key, [_grid(policy, first, second, held, title, most, stops) for title, held in slices]


def _worth_drawing(policy: PolicyReader, name: str, levels: list[int], cells: Integers) -> int:
    """How many working levels to draw: of ages, those to well past the last change of decision.

    The last axis of `cells` runs over `levels`.
    """
    working = cells.reshape(-1, len(levels))[:, :-1]
    changes = np.flatnonzero(np.diff(working).any(axis=0))
    if policy.noun(name) != "age" or not changes.size:
        return policy.failed(name)
    return min(policy.failed(name), max(3 * levels[changes[-1] + 1] // 2, _MOST_LETTERED))


def _slices(
    policy: PolicyReader, others: list[UnitPlace], spares: int
) -> Iterator[tuple[str, Levels]]:
    if not others:
        yield "What to replace at an inspection", {}
        return
    if len(others) == 1:
        name = others[0].name
        levels = list(range(len(policy.levels[name])))
        if len(levels) > 6:
            levels = [levels[int(share * (len(levels) - 1))] for share in (0, 0.4, 0.7, 1)]
        which = ("one more unit of " if policy.components[name].count > 1 else "") + quoted(name)
        for level in levels:
            yield f"With {which} {policy.in_words(name, level)}", {others[0]: level}
        return
    seen: list[Levels] = []
    for share in (0, 0.4, 0.6):
        held = {unit: int(share * policy.failed(unit.name)) for unit in others}
        if held not in seen:
            seen.append(held)
            yield _held_in_words(policy, held), held
    failed = others[: max(1, spares - 1)]
    names = listed(list(dict.fromkeys(quoted(unit.name) for unit in failed)), 3)
    rest = ", the rest new" if len(failed) < len(others) else ""
    held = {unit: policy.failed(unit.name) for unit in failed}
    yield f"{counted(len(failed), 'other')} failed ({names}){rest}", held


def _held_in_words(policy: PolicyReader, held: Levels) -> str:
    states = {unit.name: policy.in_words(unit.name, level) for unit, level in held.items()}
    if len(set(states.values())) == 1:
        return f"All others {next(iter(states.values()))}"
    return "Others: " + listed([f"{quoted(name)} {state}" for name, state in states.items()], 9)


def _cells(
    policy: PolicyReader, a: UnitPlace, b: UnitPlace, held: Levels, across: list[int], up: list[int]
) -> Integers:
    codes = []
    for decision in policy.decide({**held, a: x, b: y} for y, x in product(up, across)):
        first, second = (decision.replace[unit.name][unit.position] for unit in (a, b))
        others = sum(map(sum, decision.replace.values())) > first + second
        codes.append(_FIRST * first + _SECOND * second + _OTHERS * others)
    return np.reshape(codes, (len(up), len(across)))


def _grid(
    policy: PolicyReader,
    a: UnitPlace,
    b: UnitPlace,
    held: Levels,
    title: str,
    most: int,
    stops: tuple[int, int],
) -> Plot:
    across, up = policy.sample(a.name, most, stops[0]), policy.sample(b.name, most, stops[1])
    cells = _cells(policy, a, b, held, across, up)
    with drawing(3.7) as canvas:
        edges = (
            _axis(canvas, canvas.axes.xaxis, [policy.label(a.name, x) for x in across]),
            _axis(canvas, canvas.axes.yaxis, [policy.label(b.name, y) for y in up]),
        )
        canvas.axes.set_xlabel(
            f"{capitalised(policy.noun(a.name))} of A ({canvas.name(a.name, 26)})"
        )
        canvas.axes.set_ylabel(
            f"{capitalised(policy.noun(b.name))} of B ({canvas.name(b.name, 16)})"
        )
        handles = _paint(canvas, cells, *edges)
        # Always two rows, so that the slices come out the same size.
        columns = (len(handles) + 1) // 2
        canvas.legend(columns, handles=handles, handlelength=1.3, columnspacing=0.8)
        coarse = len(across) <= stops[0] or len(up) <= stops[1]
        note = f"Drawn at {len(across)} × {len(up)} of the levels, so the borders are approximate."
        return canvas.finish(title, note if coarse else "")


def _strip(policy: PolicyReader, unit: UnitPlace) -> Plot:
    def replaced_at(levels: list[int]) -> Flags:
        decisions = policy.decide({unit: level} for level in levels)
        return np.array([[decision.replace[unit.name][0] for decision in decisions]])

    levels = policy.sample(unit.name, 400)
    stop = _worth_drawing(policy, unit.name, levels, replaced_at(levels).astype(int))
    levels = policy.sample(unit.name, 400, stop)
    replaced = replaced_at(levels)
    with drawing(1.5) as canvas:
        edges = _axis(canvas, canvas.axes.xaxis, [policy.label(unit.name, x) for x in levels])
        noun = capitalised(policy.noun(unit.name))
        canvas.axes.set(yticks=[], xlabel=f"{noun} of {canvas.name(unit.name, 30)}")
        _fill(canvas, replaced, edges, [0, 1], facecolor=BLUE)
        _rule(canvas, edges, [0, 1], every_cell=len(levels) <= _MOST_LETTERED)
        canvas.legend(handles=[_key("Leave", "white"), _key("Replace", BLUE)])
        note = _OLDER if stop < policy.failed(unit.name) else ""
        return canvas.finish("What to do at an inspection", note)


def _axis(canvas: Canvas, axis: Axis, levels: list[Level]) -> list[float]:
    """Lay the levels from 0 to 1, with failed as a band that can be seen; give the cells' edges."""
    band = max(1 / len(levels), 0.09)
    edges = [*np.linspace(0, 1 - band, len(levels)), 1]
    centres = (np.array(edges[:-1]) + edges[1:]) / 2
    numbers = [level for level in levels[:-1] if not isinstance(level, str)]
    is_scale = len(numbers) == len(levels) - 1 and len(set(np.sign(np.diff(numbers)))) == 1
    if is_scale and (len(levels) > _MOST_LETTERED or max(map(len, map(as_given, numbers))) > 3):
        places, labels = _round_ticks(numbers, centres)
    else:
        shown = thinned(range(len(levels) - 1), _MOST_LETTERED - 1)
        places = centres[shown].tolist()
        length = 12 if axis is canvas.axes.yaxis else max(40 // (len(shown) + 1), 3)
        names = (levels[index] for index in shown)
        labels = [canvas.name(n, length) if isinstance(n, str) else as_given(n) for n in names]
    axis.set_ticks([*places, centres[-1]], [*labels, "failed"])
    axis.set_tick_params(length=2)
    return edges


def _round_ticks(working: list[float], centres: Array) -> tuple[list[float], list[str]]:
    """The places and the labels of a few round figures, on a scale that rises or falls."""
    order = np.argsort(working)
    rising, places = np.array(working)[order], centres[order]
    locator = MaxNLocator(5, steps=[1, 2, 5, 10], integer=bool(np.all(rising % 1 == 0)))
    ticks = np.array(locator.tick_values(rising[0], rising[-1]))
    ticks = ticks[(ticks >= rising[0]) & (ticks <= rising[-1])]
    ticks = ticks[np.interp(ticks, rising, places) < centres[-1] - 0.14]
    if len(ticks) * max(map(len, map(as_given, ticks)), default=0) > 30:
        ticks = ticks[::2]
    return np.interp(ticks, rising, places).tolist(), list(map(as_given, ticks))


def _paint(canvas: Canvas, cells: Integers, xs: list[float], ys: list[float]) -> list[Artist]:
    """Letters tell the cells apart where they fit, and hatching elsewhere. Gives the legend."""
    lettered = max(cells.shape) <= _MOST_LETTERED
    handles: list[Artist] = [_key("Leave both", "white")]
    for code, (letters, fill, line, hatch) in _FILLS.items():
        if (where := cells % _OTHERS == code).any():
            pattern = {} if lettered else {"hatch": hatch, "hatchcolor": line}
            _fill(canvas, where, xs, ys, facecolor=fill, **pattern)
            handles.append(_key(f"Replace {letters.replace('AB', 'both')}", fill, **pattern))
    if (where := cells >= _OTHERS).any():
        if lettered:
            handles.append(Line2D([], [], label="Replace others", color=INK, ls="", marker="+"))
        else:
            _fill(canvas, where, xs, ys, facecolor="none", hatch="///", hatchcolor=INK)
            handles.append(_key("Replace others", "white", hatch="///", hatchcolor=INK))
    if lettered:
        size = 10 if max(cells.shape) <= 8 else 8
        for (row, column), cell in np.ndenumerate(cells):
            own = int(cell) % _OTHERS
            if text := (_FILLS[own][0] if own else "") + "+" * int(cell >= _OTHERS):
                x, y = (xs[column] + xs[column + 1]) / 2, (ys[row] + ys[row + 1]) / 2
                canvas.axes.text(x, y, text, ha="center", va="center", size=size, in_layout=False)
    _rule(canvas, xs, ys, every_cell=lettered)
    return handles


def _fill(canvas: Canvas, where: Flags, xs: list[float], ys: list[float], **style: Any) -> None:
    """One path of a rectangle for each run of cells, which keeps a fine grid small."""
    boxes = []
    for row, flags in enumerate(where):
        for start, stop in true_runs(flags):
            left, right, low, high = xs[start], xs[stop], ys[row], ys[row + 1]
            boxes.append([(left, low), (right, low), (right, high), (left, high)])
    if boxes:
        path = Path.make_compound_path_from_polys(np.array(boxes))
        canvas.axes.add_artist(PathPatch(path, linewidth=0, **style))


def _rule(canvas: Canvas, xs: list[float], ys: list[float], every_cell: bool) -> None:
    axes = canvas.axes
    axes.spines[:].set_visible(True)
    axes.vlines(xs[1:-1] if every_cell else xs[-2:-1], 0, 1, color=RULE, lw=0.8)
    axes.hlines(ys[1:-1] if every_cell else ys[-2:-1], 0, 1, color=RULE, lw=0.8)
    axes.set(xlim=(0, 1), ylim=(0, 1))


def _key(label: str, fill: str, **pattern: Any) -> Patch:
    return Patch(label=label, facecolor=fill, edgecolor=QUIET, linewidth=0.6, **pattern)
