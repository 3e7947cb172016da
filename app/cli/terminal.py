"""Drawing on a terminal. Users' text is shown as it is, and never obeyed."""

import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

# Controls, line and paragraph separators, and surrogates, which no encoding takes.
_UNSAFE_CATEGORIES = ("Cc", "Zl", "Zp", "Cs")
# These would reverse the figures that follow a name on its line.
_DIRECTION_OVERRIDES = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"


def plain(text: str) -> str:
    """`text` on one line, with every character that could steer a terminal spelt out."""
    if text.isprintable():
        return text
    return "".join(ascii(char)[1:-1] if _is_unsafe(char) else char for char in text)


def _is_unsafe(char: str) -> bool:
    return char in _DIRECTION_OVERRIDES or unicodedata.category(char) in _UNSAFE_CATEGORIES


def note(text: str) -> None:
    """A line on standard error, which leaves standard output to the result."""
    print(plain(text), file=sys.stderr, flush=True)


def table(header: Sequence[str] | None, rows: Iterable[Sequence[str]], align: str) -> list[str]:
    """Lines of aligned columns; `align` has `<` or `>` for each. No figure is ever cut short."""
    from rich.cells import cell_len

    cells = [[plain(cell) for cell in row] for row in ([header, *rows] if header else rows)]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    if header:
        cells.insert(1, ["-" * width for width in widths])

    def padded(cell: str, width: int, side: str) -> str:
        gap = " " * (width - cell_len(cell))
        return cell + gap if side == "<" else gap + cell

    return ["  ".join(map(padded, row, widths, align)).rstrip() for row in cells]


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    """A progress callback. It draws on standard error, and only if that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda fraction, message: None
        return

    from rich import console, progress

    with progress.Progress(
        progress.BarColumn(bar_width=24),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("Starting", total=1)
        yield lambda fraction, message: bar.update(
            task, completed=fraction, description=plain(message)
        )
