"""Draws plots in one style: narrow enough for a phone, and readable without colour."""

import io
import math
import threading
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from typing import Any, TypeVar

import matplotlib
import numpy as np
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, Formatter, LogLocator, MaxNLocator, NullLocator

from app.reports.shared import svg
from app.reports.shared.page import Plot
from app.reports.shared.wording import denoised, figure, shorten, visible

T = TypeVar("T")

INK, QUIET, RULE = "#1c2733", "#4f5d6b", "#d3dae1"
BLUE, PALE_BLUE, ORANGE = "#14548c", "#bcd7ee", "#b45f06"
# Each has its own dashes as well as its own colour.
LINES: Sequence[dict[str, Any]] = [
    {"color": BLUE, "linestyle": "-"},
    {"color": ORANGE, "linestyle": (0, (5, 2))},
    {"color": "#13795b", "linestyle": (0, (1, 1.2))},
    {"color": "#8e3b87", "linestyle": (0, (6, 1.5, 1, 1.5))},
    {"color": "#a12a2a", "linestyle": (0, (2.5, 2.5))},
    {"color": QUIET, "linestyle": (0, (6, 1.5, 1, 1.5, 1, 1.5))},
]

_WIDTH_INCHES = 4.4
_CHARACTERS_ACROSS = 36
_SETTINGS: dict[Any, Any] = {
    **{key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"},
    "svg.fonttype": "none",
    "svg.hashsalt": "maintopt",
    "text.parse_math": False,
    "font.size": 10,
    "text.color": INK,
    "axes.edgecolor": QUIET,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e6eaee",
    "xtick.color": QUIET,
    "ytick.color": QUIET,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "legend.handlelength": 2.4,
    "hatch.linewidth": 0.6,
}
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
# matplotlib's settings and font caches are shared by all threads.
_DRAWING = threading.Lock()


class _Ticks(Formatter):
    """Writes all of an axis in thousands or millions, or none of it."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]

    def format_ticks(self, values: list[float]) -> list[str]:
        largest = max(map(abs, values), default=0)
        if not 1e5 <= largest < 1e13:
            return [figure(denoised(value, largest), 8) for value in values]
        return [_abbreviated(value) for value in values]


class Canvas:
    """One plot being drawn."""

    def __init__(self, height: float) -> None:
        self.figure = Figure((_WIDTH_INCHES, height), layout="constrained")
        self.axes = self.figure.add_subplot()
        self._texts: dict[str, str] = {}
        for axis in (self.axes.xaxis, self.axes.yaxis):
            axis.set_major_formatter(_Ticks())
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))

    def name(self, text: str, length: int = 20) -> str:
        """Users' text, shortened, as a stand-in of its width that the finished plot replaces.

        The layout font lacks most scripts; the reader's browser has them.
        """
        text = visible(text)
        text = next(short for n in count(length, -1) if _width(short := shorten(text, n)) <= length)
        stand_in = "".join(c if c < "\u017f" or c == "…" else "0" * _width(c) for c in text)
        stand_in = svg.OPENS + stand_in.replace("\xad", "-") + svg.CLOSES
        while self._texts.setdefault(stand_in, text) != text:
            stand_in += svg.CLOSES
        return stand_in

    def label(self, text: str, length: int = 28) -> str:
        """That of an axis, which may hold the user's currency or unit of time."""
        is_plain = text.isascii() and text.isprintable() and _width(text) <= length
        return text if is_plain else self.name(text, length)

    def label_axes(self, across: str, up: str) -> None:
        self.axes.set(xlabel=self.label(across, 40), ylabel=self.label(up))

    def label_rows(self, labels: Sequence[str]) -> None:
        """Name the rows 0, 1, 2… from the top."""
        self.axes.set_yticks(range(len(labels)), labels)
        self.axes.set_ylim(len(labels) - 0.4, -0.6)
        self.axes.tick_params(axis="y", length=0)

    def use_log_scale(self, decades: float) -> None:
        """For the horizontal axis, which spans so many decades."""
        steps = (1, 2, 5) if decades < 1.6 else (1, 3) if decades < 2.5 else (1,)
        self.axes.set_xscale("log")
        self.axes.xaxis.set_major_locator(LogLocator(subs=steps, numticks=6))
        self.axes.xaxis.set_minor_locator(NullLocator())
        self.axes.xaxis.set_major_formatter(_Ticks())

    def legend(self, columns: int = 2, **options: Any) -> None:
        self.figure.legend(loc="outside lower center", ncols=columns, **options)

    def finish(self, title: str, note: str = "") -> Plot:
        self._space_ticks()
        document = io.StringIO()
        # `savefig` would draw the whole figure twice, once only to lay it out.
        FigureCanvasSVG(self.figure).print_svg(document, metadata=_NO_METADATA)
        return Plot(title, svg.inline(document.getvalue(), visible(title), self._texts), note)

    def _space_ticks(self) -> None:
        """Drop figures from the horizontal axis until long ones no longer touch."""
        axis = self.axes.xaxis
        if isinstance(axis.get_major_locator(), FixedLocator):
            return
        low, high = self.axes.get_xlim()
        ticks = [tick for tick in axis.get_majorticklocs() if low <= tick <= high]
        longest = max(map(len, axis.get_major_formatter().format_ticks(ticks)), default=0)
        if (step := math.ceil(len(ticks) * longest / _CHARACTERS_ACROSS)) > 1:
            axis.set_ticks(ticks[::step])


@contextmanager
def drawing(height: float = 3.2) -> Iterator[Canvas]:
    """A canvas of a height in inches. Call its `finish` before leaving."""
    with _DRAWING, matplotlib.rc_context(_SETTINGS):
        yield Canvas(height)


def thinned(items: Sequence[T], most: int) -> list[T]:
    """At most `most` of them, evenly spread, with the first and the last."""
    picks = np.unique(np.rint(np.linspace(0, len(items) - 1, most)).astype(int))
    return [items[pick] for pick in picks]


def bars(
    title: str,
    rows: Sequence[tuple[str, float]],
    axis: str = "Cost per time unit",
    first_stands_out: bool = False,
    note: str = "",
) -> Plot:
    """Horizontal bars, each with its name and its value."""
    with drawing(0.65 + 0.3 * len(rows)) as canvas:
        axes, values = canvas.axes, [value for _, value in rows]
        fills = [PALE_BLUE if first_stands_out and i else BLUE for i in range(len(rows))]
        drawn = axes.barh(range(len(rows)), values, 0.65, color=fills, edgecolor=BLUE, lw=0.7)
        values = [denoised(value, max(values)) for value in values]
        labels = ["about 0" if 0 < v < 1e-6 * max(values) else figure(v) for v in values]
        axes.bar_label(drawn, labels, padding=3)
        canvas.label_rows([canvas.name(name, 22) for name, _ in rows])
        axes.set_xlim(0, 1.25 * max(values) or 1)
        axes.set_xticks([])
        axes.spines["bottom"].set_visible(False)
        canvas.figure.supxlabel(canvas.label(axis, 44), size="medium")
        return canvas.finish(title, note)


def _abbreviated(value: float) -> str:
    for size, suffix in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return figure(value / size, 8) + suffix
    return figure(value, 8)


def _width(text: str) -> int:
    """Roughly, in widths of a digit."""
    return sum(2 if c in "MW@%" or unicodedata.east_asian_width(c) in "WF" else 1 for c in text)
