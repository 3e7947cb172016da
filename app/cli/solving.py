"""`maintopt solve`, and the way from a file to a printed result that the others share."""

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
    """What `solve`, `fit` and `plan` all take."""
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


def table_options(table: str) -> list[click.Parameter]:
    return [
        click.Option(
            [f"--{format}"], type=_OUTPUT_FILE, metavar=f"OUT.{format}", help=f"Write {table}{how}."
        )
        for format, how in (("csv", ""), ("xlsx", ", for Excel"))
    ]


@click.command(params=[*shared_parameters(), *table_options("the policy table or a sweep's cases")])
def solve(**shared: Any) -> None:
    """Solve a scenario file, and print a summary.

    FILE is a scenario in JSON, or - for standard input.
    """
    from app.formats.json_input import read_json
    from engine.jobs import catalog

    def read(data: bytes) -> "Scenario":
        return catalog.parse(read_json(data))

    def with_table(data: bytes) -> bytes:
        for format in filter(shared.get, ("csv", "xlsx")):
            kind = read(data).kind
            if not (catalog.get(kind).open_policy or catalog.get(kind).open_cases):
                message = f"A job of kind {kind} has no table: leave --{format} out."
                raise Failure(Exit.BAD_INPUT, message)
        return data

    run(read, "/v1/jobs", {}, **shared, prepare=with_table)


def run(
    read: Callable[[bytes], "Scenario"],
    route: str,
    query: Mapping[str, Any],
    file: Path,
    url: str | None,
    as_json: bool,
    report: Path | None,
    csv: Path | None = None,
    xlsx: Path | None = None,
    prepare: Callable[[bytes], bytes] = bytes,
    reword: Callable[[str], str] = str,
) -> None:
    """Make a job of the file: here with `read`, or on a service by posting it to `route`."""
    require_writable(file, report, csv, xlsx)
    data = prepare(read_file(file))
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
                warnings = [w | {"message": reword(w["message"])} for w in job.result["warnings"]]
                lines = summary(job.name, {**job.result, "warnings": warnings}, job.policy_rows)
                click.echo("\n".join([*lines, *(["", f"Job: {job.url}"] if url else [])]))
        finally:
            # Also when the reader of standard output has left, as `head` does.
            if report:
                write_file(report, job.report())
            for format, path in (("csv", csv), ("xlsx", xlsx)):
                if path:
                    write_file(path, job.table(format))
        if 0 < job.result.get("failed_count", 0) == job.result.get("case_count"):
            raise Failure(Exit.FAILED, "Every case failed.")
