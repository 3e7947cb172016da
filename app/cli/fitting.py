"""The commands of `maintopt fit`. Their flags are the file routes' query parameters."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
from pydantic import BaseModel

from app import uploads
from app.cli.exits import Failure, refused
from app.cli.running import JobRequest, read_file, require_writable, run, shared_parameters
from app.formats.options import Parameter, option_at, parameters
from engine.core.errors import InvalidInput
from engine.core.schema import Scenario
from engine.core.validation import validate

_COLUMNS = "Columns are found by their usual names; a refusal names the option to set."


def fit_commands() -> list[click.Command]:
    return [
        _command(
            "lifetime",
            "Fit lifetime distributions to failures and suspensions.",
            uploads.LifetimeOptions,
            uploads.read_lifetime,
        ),
        _command(
            "degradation",
            "Fit models of wear to inspection readings.",
            uploads.DegradationOptions,
            uploads.read_degradation,
        ),
    ]


def _command(
    name: str, purpose: str, model: type[BaseModel], read: Callable[[bytes, Any], Scenario]
) -> click.Command:
    def fit(file: Path, url: str | None, as_json: bool, report: Path | None, **flags: Any) -> None:
        given = {field: value for field, value in flags.items() if value not in (None, (), "")}
        try:
            options = validate(model, given)
        except InvalidInput as failure:
            faults = [(_flag(option_at(at)), detail) for at, detail in failure.errors]
            raise _with_flags(refused(faults), model) from None
        require_writable(file, report)
        data = read_file(file)
        request = JobRequest(data, lambda: read(data, options), f"/v1/fits/{name}", given)
        try:
            run(request, url, as_json, report)
        except InvalidInput as failure:
            raise _with_flags(refused(failure.errors), model) from None
        except Failure as failure:
            raise _with_flags(failure, model) from None

    flags = [*shared_parameters(), *map(_option, parameters(model))]
    return click.Command(name, callback=fit, params=flags, help=f"{purpose}\n\n{_COLUMNS}")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-") if name else ""


def _option(parameter: Parameter) -> click.Option:
    choices = parameter.schema.get("items", parameter.schema).get("enum", ())
    notes = [f"Choose from {', '.join(choices)}."] if choices else []
    notes += [f" [default: {parameter.schema['default']}]"] if "default" in parameter.schema else []
    return click.Option(
        [_flag(parameter.name)],
        multiple=parameter.is_list,
        metavar="NUMBER" if parameter.schema.get("type") == "number" else "TEXT",
        help=" ".join([parameter.description, *notes]),
    )


def _with_flags(failure: Failure, model: type[BaseModel]) -> Failure:
    """A file's faults name their remedy as a query parameter; here it is a flag."""
    named = re.compile(rf"\b({'|'.join(model.model_fields)})=")
    message = named.sub(lambda found: _flag(found[1]) + "=", failure.message)
    failure.message = message  # type: ignore[misc]
    return failure
