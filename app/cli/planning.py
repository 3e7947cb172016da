"""`maintopt plan`. Its flags are the query parameters of the route for registers."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from app.cli.exits import Exit, Failure
from app.cli.files import read_file, require_writable
from app.cli.fitting import file_command
from app.cli.solving import run, table_options
from app.formats.json_input import read_json
from app.registers import RegisterOptions, plan_reader
from app.registers.fitted import FitOfRecords, as_fit
from engine.core.errors import InvalidInput


def plan_command(about: str) -> click.Command:
    return file_command("plan", about, RegisterOptions, _plan, table_options("the work list"))


def _plan(options: RegisterOptions, given: dict[str, Any], **shared: Any) -> None:
    files = [Path(name) for name in options.fit or ()]
    on_service = shared["url"] is not None and not any(map(_is_file_name, files))
    for file in () if on_service else files:
        require_writable(file, shared["report"], shared["csv"], shared["xlsx"])
    reader = plan_reader([] if on_service else list(map(_read_fit, files)))

    def read(data: bytes) -> Any:
        return reader.read(data, options)

    try:
        if shared["url"] is None or on_service:
            run(read, "/v1/plans", given, **shared)
        else:
            # The service has no such fit, so it gets the register as a scenario.
            def as_scenario(data: bytes) -> bytes:
                return read(data).model_dump_json(by_alias=True, exclude_unset=True).encode()

            run(read, "/v1/jobs", {}, **shared, prepare=as_scenario)
    except InvalidInput as failure:
        faults = (f._replace(detail=f.detail.replace("JOB_ID", "FIT.json")) for f in failure.errors)
        raise InvalidInput(faults) from None


def _is_file_name(file: Path) -> bool:
    return bool(file.suffix) or os.path.exists(file)


def _read_fit(file: Path) -> FitOfRecords:
    remedy = "Make one with `maintopt fit lifetime RECORDS --json > FIT.json`."
    if not os.path.exists(file):
        message = f"--fit: there is no file {file}. {remedy} A job's id needs --url."
        raise Failure(Exit.BAD_INPUT, message)
    with suppress(InvalidInput):
        if fit := as_fit(read_json(read_file(file))):
            return fit
    raise Failure(Exit.BAD_INPUT, f"--fit: {file} is not the result of a fit. {remedy}")
