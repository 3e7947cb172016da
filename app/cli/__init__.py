"""The `maintopt` command. Commands import what they need when they run, so that help is quick."""

import click

from app.cli.exits import Commands
from app.cli.service import api, compile_kernels, serve, worker


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="maintopt", message="maintopt %(version)s")
def main() -> None:
    """What to replace, and when, at the lowest long-run cost."""


for _command in (serve, api, worker, compile_kernels):
    main.add_command(_command)
