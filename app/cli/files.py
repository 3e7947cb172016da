"""The files that a command reads and writes."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

from app.cli.exits import Exit, Failure
from app.cli.terminal import note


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


def write_file(path: Path, pieces: Iterator[bytes]) -> None:
    # The first piece is made first, so that its failure leaves an earlier file as it was.
    first = next(pieces)
    try:
        file = path.open("wb")
        try:
            with file:
                file.write(first)
                file.writelines(pieces)
        except BaseException:
            # Half a policy table would pass for a whole one. Windows removes only a closed file.
            if path.is_file() and not path.is_symlink():
                path.unlink()
            raise
    except OSError as failure:
        raise Failure(Exit.FAILED, f"Cannot write {path}: {failure.strerror}.") from None
    note(f"Wrote {path}")
