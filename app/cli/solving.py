"""`maintopt solve`."""

from pathlib import Path

import click

from app.cli.exits import Exit, Failure
from app.cli.running import (
    OUTPUT_FILE,
    JobRequest,
    read_file,
    require_writable,
    run,
    shared_parameters,
)


@click.command(params=shared_parameters())
@click.option(
    "--csv", type=OUTPUT_FILE, metavar="OUT.csv", help="Write the policy table or a sweep's cases."
)
def solve(
    file: Path, url: str | None, as_json: bool, report: Path | None, csv: Path | None
) -> None:
    """Solve a scenario file, and print a summary.

    FILE is a scenario in JSON, or - for standard input.
    """
    from app.formats.json_input import read_json
    from engine.jobs import catalog

    require_writable(file, report, csv)
    data = read_file(file)
    request = JobRequest(data, lambda: catalog.parse(read_json(data)), "/v1/jobs", {})
    if csv:
        kind = request.read().kind
        if not (catalog.get(kind).open_policy or catalog.get(kind).open_cases):
            raise Failure(Exit.BAD_INPUT, f"A job of kind {kind} has no table: leave --csv out.")
    run(request, url, as_json, report, csv)
