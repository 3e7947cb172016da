"""What a command shows: its outcome and, on standard error, notes and progress."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from app.reports.shared.terminal import Json, PolicyRows, plain


class Outcome(NamedTuple):
    """What there is to print or write of a job, solved here or on a service."""

    name: str | None
    result: Json
    policy_rows: PolicyRows
    table: Callable[[str], Iterator[bytes]]
    """Takes the format, `csv` or `xlsx`."""
    report: Callable[[], Iterator[bytes]]
    url: str | None = None


def note(text: str) -> None:
    print(plain(text), file=sys.stderr, flush=True)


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
