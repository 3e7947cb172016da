"""From a file's content to a printed result, here or on a service."""

import json
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from app.cli.exits import Exit, Failure
from app.cli.terminal import note, progress_bar
from app.reports import summary

if TYPE_CHECKING:
    from engine.core.schema import Scenario

OUTPUT_FILE = click.Path(dir_okay=False, readable=False, writable=True, path_type=Path)


def shared_parameters() -> list[click.Parameter]:
    """What `solve` and `fit` both take."""
    file = click.Path(exists=True, dir_okay=False, allow_dash=True, path_type=Path)
    return [
        click.Argument(["file"], type=file),
        click.Option(
            ["--url"],
            metavar="URL",
            help="Solve on the service there. Its key is taken from MAINTOPT_API_KEY.",
        ),
        click.Option(["--json", "as_json"], is_flag=True, help="Print the result object alone."),
        click.Option(
            ["--report"], type=OUTPUT_FILE, metavar="OUT.html", help="Write the HTML report."
        ),
    ]


@dataclass(frozen=True)
class JobRequest:
    """A file's content, and the two ways to make a job of it."""

    data: bytes
    read: Callable[[], "Scenario"]
    route: str
    query: Mapping[str, Any]


def run(
    request: JobRequest,
    url: str | None,
    as_json: bool,
    report: Path | None,
    csv: Path | None = None,
) -> None:
    with ExitStack() as connections:
        with progress_bar() as progress:
            if url is None:
                from app.cli.local import solve_here

                job = solve_here(request.read, progress)
            else:
                from app.cli.remote import RemoteJob, connect

                client = connections.enter_context(connect(url))
                job = RemoteJob(client, progress).solve(request.route, request.data, request.query)
        try:
            if as_json:
                click.echo(json.dumps(job.result, indent=2))
            else:
                lines = summary(job.name, job.result, job.policy_rows)
                click.echo("\n".join([*lines, *(["", f"Job: {job.url}"] if url else [])]))
        finally:
            # Also when the reader of standard output has left, as `head` does.
            for path, content in ((report, job.report), (csv, job.csv)):
                if path:
                    _write(path, content())
        if 0 < job.result.get("failed_count", 0) == job.result.get("case_count"):
            raise Failure(Exit.FAILED, "Every case failed.")


def read_file(file: Path) -> bytes:
    if str(file) == "-" and sys.stdin is None:
        raise Failure(Exit.BAD_INPUT, "Standard input is closed: name a file in place of -.")
    try:
        return sys.stdin.buffer.read() if str(file) == "-" else file.read_bytes()
    except OSError as failure:
        raise Failure(Exit.BAD_INPUT, f"Cannot read {file}: {failure.strerror}.") from None


def require_writable(source: Path, *outputs: Path | None) -> None:
    """Checked first, so that a long solve is not lost to a mistyped folder."""
    taken = {source.resolve()}
    for path in filter(None, outputs):
        if str(path) == "-":
            raise Failure(Exit.BAD_INPUT, "Standard output is for the result: name a file, not -.")
        try:
            path.stat()
        except FileNotFoundError:
            if not os.access(path.parent, os.W_OK):
                message = f"Cannot write {path}: name a folder that you can use."
                raise Failure(Exit.BAD_INPUT, message) from None
        except OSError as failure:
            raise Failure(Exit.BAD_INPUT, f"Cannot write {path}: {failure.strerror}.") from None
        if path.resolve() in taken:
            raise Failure(Exit.BAD_INPUT, f"{path} is named twice: give each file its own name.")
        taken.add(path.resolve())


def _write(path: Path, pieces: Iterator[bytes]) -> None:
    # The first piece is made first, so that its failure leaves an earlier file as it was.
    first = next(pieces)
    try:
        with path.open("wb") as file:
            try:
                file.write(first)
                file.writelines(pieces)
                file.flush()
            except BaseException:
                # Half a policy table would pass for a whole one.
                if path.is_file() and not path.is_symlink():
                    path.unlink()
                raise
    except OSError as failure:
        raise Failure(Exit.FAILED, f"Cannot write {path}: {failure.strerror}.") from None
    note(f"Wrote {path}")
