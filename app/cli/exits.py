"""How a command ends: a user's mistake gives a message and an exit code, never a traceback."""

import gc
import io
import os
import sys
from collections.abc import Iterable
from enum import IntEnum
from typing import Any, NoReturn

import click

from app.reports.shared.terminal import plain
from engine.core.errors import InvalidInput, MaintoptError


class Exit(IntEnum):
    FAILED = 1
    BAD_INPUT = 2
    NO_SERVICE = 3
    INTERRUPTED = 130


class Failure(click.ClickException):
    """Ends the command with a message, and a line for each faulty field."""

    def __init__(self, code: Exit, message: str, faults: Iterable[tuple[str, str]] = ()) -> None:
        lines = [f"  {at}: {detail}" if at else f"  {detail}" for at, detail in faults]
        super().__init__("\n".join(map(plain, [message, *lines])))
        self.exit_code = int(code)  # type: ignore[misc]


def refused(faults: Iterable[tuple[str, str]]) -> Failure:
    return Failure(Exit.BAD_INPUT, "The input was refused.", faults)


class Commands(click.Group):
    def __call__(self, *arguments: Any, **options: Any) -> Any:
        """Run as the whole process."""
        try:
            return super().__call__(*arguments, **options)
        finally:
            # Or Python would search every loaded library for garbage before it exits.
            gc.freeze()

    def invoke(self, context: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            # A name that the terminal's encoding lacks must not cost the user the result.
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(context)
        except click.UsageError as failure:
            _keep_likely_suggestion(failure)
            raise
        except InvalidInput as failure:
            raise refused(failure.errors) from None
        except MaintoptError as failure:
            raise Failure(Exit.FAILED, str(failure)) from None
        except MemoryError:
            raise Failure(Exit.FAILED, "This machine has too little free memory.") from None
        except BrokenPipeError:
            # Click ends quietly on this one.
            raise
        except OSError as failure:
            raise Failure(Exit.FAILED, _in_words(failure)) from None
        except KeyboardInterrupt:
            _leave_at_once()


def _keep_likely_suggestion(failure: Any) -> None:
    """Click offers any flag or command that looks a little alike, such as --port for --path."""
    if offered := getattr(failure, "possibilities", None):
        from engine.core.validation import likely_meant

        typed = getattr(failure, "option_name", None) or failure.command_name
        failure.possibilities = likely_meant(typed, offered)[:1]


def _in_words(failure: OSError) -> str:
    cause = failure.strerror or failure
    return f"Cannot use {failure.filename}: {cause}." if failure.filename else f"{cause}."


def _leave_at_once() -> NoReturn:
    click.echo("Interrupted.", err=True)
    # A normal exit would wait for threads that are inside a compiled kernel.
    os._exit(Exit.INTERRUPTED)
