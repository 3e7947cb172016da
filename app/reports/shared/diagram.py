"""A reliability block diagram, drawn as an engineer would: the system works while a path does."""

from collections.abc import Mapping
from typing import NamedTuple

from matplotlib.patches import Rectangle

from app.reports.shared.canvas import BLUE, INK, Canvas, drawing
from app.reports.shared.page import Plot
from app.reports.shared.wording import listed, quoted
from engine.models.blocks import StructureBlock

# Sizes are in boxes. The room before and after a block's branches holds its label.
_JUNCTION = 0.2
_MOST_ACROSS, _MOST_DOWN = 8, 30
_MOST_DRAWN_APART = 3
_CHARACTERS_ACROSS = 42
_FEWEST_CHARACTERS = 8


class _Shape(NamedTuple):
    """A box with a name, or members in a row or side by side."""

    length: float
    breadth: float
    name: str = ""
    units: int = 1
    members: tuple["_Shape", ...] = ()
    needed: str = ""
    """For members side by side, how many must work."""


def block_diagram(block: StructureBlock, counts: Mapping[str, int]) -> Plot | None:
    """None where it would be too large to read. A long, narrow one runs down the page."""
    shape = _shape(block, counts)
    is_upright = shape.length > max(4.5, shape.breadth)
    across, down = (shape.breadth, shape.length) if is_upright else (shape.length, shape.breadth)
    if across > _MOST_ACROSS or down > _MOST_DOWN:
        return None
    characters = int(_CHARACTERS_ACROSS / max(across, 2))
    numbered = list(counts) if characters < _FEWEST_CHARACTERS else []
    with drawing(0.2 + (0.62 if is_upright else 0.55) * down) as canvas:
        _Pen(canvas, is_upright, characters, numbered).draw(shape, 0, 0, shape.length)
        spare = max(2 - across, 0) / 2 + 0.02
        limits = (
            (-across / 2, across / 2, down, 0) if is_upright else (0, across, down / 2, -down / 2)
        )
        canvas.axes.set(xlim=(limits[0] - spare, limits[1] + spare), ylim=limits[2:])
        canvas.axes.set_axis_off()
        note = "Blocks in a row must all work. Where the line branches, its label says how many."
        key = [f"{number} is {quoted(name)}" for number, name in enumerate(numbered, start=1)]
        return canvas.finish("The block diagram", note + f" {listed(key, 200)}." * bool(key))


def _shape(block: StructureBlock, counts: Mapping[str, int]) -> _Shape:
    members: list[_Shape] = []
    for member in block.of:
        if not isinstance(member, str):
            members.append(_shape(member, counts))
        elif counts[member] <= _MOST_DRAWN_APART:
            members += [_Shape(1, 1, member)] * counts[member]
        else:
            members.append(_Shape(1, 1, member, counts[member]))
    size = sum(member.units for member in members)
    lengths, breadths = [m.length for m in members], [m.breadth for m in members]
    if (block.min_working or size) == size:
        return _Shape(sum(lengths), max(breadths), members=tuple(members))
    needed = f"{block.min_working} of {size}"
    return _Shape(max(lengths) + 2 * _JUNCTION, sum(breadths) + 0.5, "", 1, tuple(members), needed)


class _Pen(NamedTuple):
    canvas: Canvas
    is_upright: bool
    characters: int
    numbered: list[str]

    def draw(self, shape: _Shape, start: float, centre: float, room: float) -> None:
        """In the middle of `room` along the flow, with a line through the rest of it."""
        first = start + (room - shape.length) / 2
        last = first + shape.length
        self._line((start, centre), (first, centre))
        self._line((last, centre), (start + room, centre))
        if shape.needed:
            self._branches(shape, first, last, centre)
        elif shape.members:
            for member in shape.members:
                self.draw(member, first, centre, member.length)
                first += member.length
        else:
            self._box(shape, first, centre)

    def _branches(self, shape: _Shape, first: float, last: float, centre: float) -> None:
        split, join, edge = first + _JUNCTION, last - _JUNCTION, centre - shape.breadth / 2 + 0.25
        label = self._at(split, edge - 0.06)
        if self.is_upright:
            label = self._at(first + _JUNCTION / 4, centre + 0.05)
        self.canvas.axes.text(*label, shape.needed, va="center", color=BLUE, weight="bold")
        self._line((first, centre), (split, centre))
        self._line((join, centre), (last, centre))
        for member in shape.members:
            middle, edge = edge + member.breadth / 2, edge + member.breadth
            self._line((split, centre), (split, middle))
            self._line((join, centre), (join, middle))
            self.draw(member, split, middle, join - split)

    def _box(self, shape: _Shape, first: float, centre: float) -> None:
        self._line((first, centre), (first + 1, centre))
        x, y = self._at(first + 0.5, centre)
        box = Rectangle((x - 0.44, y - 0.3), 0.88, 0.6, fc="#f5f9fc", ec=BLUE, zorder=2.5)
        self.canvas.axes.add_patch(box)
        many = f"{shape.units} × " * (shape.units > 1)
        name = str(self.numbered.index(shape.name) + 1) if self.numbered else shape.name
        text = self.canvas.name(many + name, max(self.characters, 5))
        self.canvas.axes.text(x, y, text, ha="center", va="center", size=9, in_layout=False)

    def _line(self, *ends: tuple[float, float]) -> None:
        if ends[0] != ends[1]:
            self.canvas.axes.plot(*zip(*(self._at(*end) for end in ends), strict=True), c=INK, lw=1)

    def _at(self, along: float, aside: float) -> tuple[float, float]:
        return (aside, along) if self.is_upright else (along, aside)
