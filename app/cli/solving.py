"""`maintopt solve`, and the way from a file to a printed result that `fit` shares with it."""

import json
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from app.cli.exits import Exit, Failure
from app.cli.files import read_file, require_writable, write_file
from app.cli.terminal import progress_bar
from app.reports import summary

if TYPE_CHECKING:
    from engine.core.schema import Scenario

_OUTPUT_FILE = click.Path(dir_okay=False, readable=False, writable=True, path_type=Path)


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
            ["--report"], type=_OUTPUT_FILE, metavar="OUT.html", help="Write the HTML report."
        ),
    ]


@click.command(params=shared_parameters())
@click.option(
    "--csv", type=_OUTPUT_FILE, metavar="OUT.csv", help="Write the policy table or a sweep's cases."
)
def solve(**shared: Any) -> None:
    """Solve a scenario file, and print a summary.

    FILE is a scenario in JSON, or - for standard input.
    """
    from app.formats.json_input import read_json
    from engine.jobs import catalog

    run(lambda data: catalog.parse(read_json(data)), "/v1/jobs", {}, **shared)


def run(
    read: Callable[[bytes], "Scenario"],
    route: str,
    query: Mapping[str, Any],
    file: Path,
    url: str | None,
    as_json: bool,
    report: Path | None,
    csv: Path | None = None,
) -> None:
    """Make a job of the file: here with `read`, or on a service by posting it to `route`."""
    from engine.jobs import catalog

    require_writable(file, report, csv)
    data = read_file(file)
    if csv:
        kind = read(data).kind
        if not (catalog.get(kind).open_policy or catalog.get(kind).open_cases):
            raise Failure(Exit.BAD_INPUT, f"A job of kind {kind} has no table: leave --csv out.")
    with ExitStack() as connections:
        with progress_bar() as progress:
            if url is None:
                from app.cli.local import solve_here

                job = solve_here(lambda: read(data), progress)
            else:
                from app.cli.remote import RemoteJob, connect

                client = connections.enter_context(connect(url))
                job = RemoteJob(client, progress).solve(route, data, query)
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
                    write_file(path, content())
        if 0 < job.result.get("failed_count", 0) == job.result.get("case_count"):
            raise Failure(Exit.FAILED, "Every case failed.")
