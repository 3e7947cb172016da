"""How a process that `serve` has started tells it that it runs, or why it cannot."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress

PIPE_VARIABLE = "MAINTOPT_INTERNAL_START_PIPE"
STARTED = "started"
# A pipe takes this much in one piece.
MOST_BYTES = 512


def tell_started() -> None:
    _tell(STARTED)


@contextmanager
def telling_of_failure() -> Iterator[None]:
    try:
        yield
    except Exception as failure:
        _tell(f"{type(failure).__name__}: {failure}")
        raise


def _tell(text: str) -> None:
    """Only the first call does anything, and only under `serve`."""
    if descriptor := os.environ.pop(PIPE_VARIABLE, None):
        with suppress(OSError), open(int(descriptor), "wb") as pipe:
            pipe.write(text.encode(errors="replace")[:MOST_BYTES])
