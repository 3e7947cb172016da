"""The commands of `maintopt fit`. Their flags are the file routes' query parameters."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import click
from pydantic import BaseModel

from app.cli.exits import Failure, refused
from app.cli.solving import run, shared_parameters
from app.formats.options import Parameter, option_at, parameters
from app.uploads import READERS, Reader
from engine.core.errors import InvalidInput
from engine.core.validation import validate

_COLUMNS = "Columns are found by their usual names; a refusal names the option to set."
_SWITCH = "[true|false]"
_PLACEHOLDERS = {"number": "NUMBER", "boolean": _SWITCH}


class _FileCommand(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """A switch alone is true. Click's own optional values would take the FILE after it."""
        switches = {each.opts[0] for each in self.params if each.metavar == _SWITCH}
        spelt = [
            f"{word}=true" if word in switches and after.lower() not in ("true", "false") else word
            for word, after in pairwise([*args, ""])
        ]
        return super().parse_args(ctx, spelt)


def fit_commands() -> list[click.Command]:
    return [_command(name, reader) for name, reader in READERS.items()]


def _command(name: str, reader: Reader) -> click.Command:
    def fit(options: Any, given: dict[str, Any], **shared: Any) -> None:
        run(lambda data: reader.read(data, options), f"/v1/fits/{name}", given, **shared)

    about = f"Fit {reader.models}.\n\nFILE holds {reader.rows}."
    return file_command(name, about, reader.options, fit)


def file_command(
    name: str,
    about: str,
    model: type[BaseModel],
    act: Callable[..., None],
    outputs: Sequence[click.Parameter] = (),
) -> click.Command:
    """`act` takes the flags of `model` as that model and as they were given, then all others."""

    def command(**flags: Any) -> None:
        own = {each.name: flags.pop(each.name) for each in parameters(model)}
        given = {field: value for field, value in own.items() if value not in (None, (), "")}
        try:
            options = validate(model, given)
        except InvalidInput as failure:
            faults = [(_flag(option_at(at)), detail) for at, detail in failure.errors]
            raise _with_flags(refused(faults), model) from None
        try:
            act(options, given, **flags, reword=partial(_as_flags, model=model))
        except InvalidInput as failure:
            raise _with_flags(refused(failure.errors), model) from None
        except Failure as failure:
            raise _with_flags(failure, model) from None

    flags = [*shared_parameters(), *outputs, *map(_option, parameters(model))]
    return _FileCommand(name, callback=command, params=flags, help=f"{about} {_COLUMNS}")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-") if name else ""


def _option(parameter: Parameter) -> click.Option:
    values = parameter.schema.get("items", parameter.schema)
    choices = values.get("enum", ())
    notes = [f"Choose from {', '.join(choices)}."] if choices else []
    notes += [f" [default: {default}]"] if (default := parameter.schema.get("default")) else []
    return click.Option(
        [_flag(parameter.name)],
        multiple=parameter.is_list,
        metavar=_PLACEHOLDERS.get(values.get("type", ""), "TEXT"),
        help=" ".join([parameter.description, *notes]),
    )


def _with_flags(failure: Failure, model: type[BaseModel]) -> Failure:
    failure.message = _as_flags(failure.message, model)  # type: ignore[misc]
    return failure


def _as_flags(message: str, model: type[BaseModel]) -> str:
    """A file's faults and warnings name their remedy as a query parameter; here it is a flag."""
    named = re.compile(rf"\b({'|'.join(each.name for each in parameters(model))})=")
    return named.sub(lambda found: _flag(found[1]) + "=", message)
