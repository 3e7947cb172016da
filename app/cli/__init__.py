"""The `maintopt` command.

Commands import what they need when they run. That keeps help quick, and lets a worker set its
numerical libraries up before they load.
"""

from functools import cached_property
from typing import Any

import click

from app.cli.exits import Commands
from app.cli.service import api, compile_kernels, serve, worker
from app.cli.solving import solve


class _FitCommands(click.Group):
    """Its commands are made on first use, since their flags come from the engine's models."""

    def list_commands(self, context: click.Context) -> list[str]:
        from app.cli.fitting import fit_commands

        if not self.commands:
            for command in fit_commands():
                self.add_command(command)
        return list(self.commands)

    def get_command(self, context: click.Context, name: str) -> click.Command | None:
        return self.commands[name] if name in self.list_commands(context) else None


@click.group(cls=_FitCommands)
def fit() -> None:
    """Fit a model to your own records in a CSV or xlsx file."""


class _PlanCommand(click.Command):
    """Stands in for the command, which is made on first use for the same reason."""

    @cached_property
    def _made(self) -> click.Command:
        from app.cli.planning import plan_command

        return plan_command(self.help or "")

    def get_params(self, context: click.Context) -> list[click.Parameter]:
        return self._made.get_params(context)

    def make_context(self, *arguments: Any, **options: Any) -> click.Context:
        return self._made.make_context(*arguments, **options)


plan = _PlanCommand(
    "plan",
    help="Plan renewals from an asset register in a CSV or xlsx file.\n\n"
    "FILE holds a row for each asset, with its age or condition.",
)


@click.group(
    cls=Commands,
    commands=[serve, api, worker, solve, fit, plan, compile_kernels],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="maintopt", message="maintopt %(version)s")
def main() -> None:
    """What to replace, and when, at the lowest long-run cost."""
