"""The directory that holds the embedded server's data, and that one `serve` at a time may use."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from app.launcher.errors import CannotStart


def default_directory() -> Path:
    """The same wherever the command is typed, so that a restart finds its jobs."""
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "maintopt"


@contextmanager
def locked(directory: Path) -> Iterator[Path]:
    """Make the directory if need be, and hold it. The lock ends with the process."""
    # Not on Windows, where `maintopt api` imports this module all the same.
    import fcntl

    try:
        directory = Path(os.path.realpath(os.path.expanduser(directory)))
        directory.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = (directory / "serve.lock").open("a+")
    except OSError as failure:
        raise CannotStart(
            f"Cannot use {directory} as the data directory: {failure.strerror}. "
            "Choose another with --data-dir."
        ) from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            lock.seek(0)
            raise CannotStart(
                f"The data directory {directory} is already in use by another `maintopt serve` "
                f"(process {lock.read().strip()}). Stop that one, or choose another --data-dir."
            ) from None
        lock.truncate(0)
        print(os.getpid(), file=lock, flush=True)
        yield directory
