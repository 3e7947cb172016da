"""What a new process pays before its first answer: compiling once, and loading after that."""

import os
import subprocess
import tempfile
from collections.abc import Iterator

from benchmarks.measure import Row, fastest
from tests.service import MAINTOPT


def run(quick: bool) -> Iterator[Row]:
    works = [("The first solve of two pumps", ["solve", "examples/two_pumps.json"], "at most 4×")]
    if not quick:
        works.append(("The first solve of a program", ["solve", "examples/bogie.json"], ""))
        works.append(("Compiling every kernel", ["compile"], ""))
    for work, arguments, target in works:
        with tempfile.TemporaryDirectory() as cache:
            cold = _seconds(arguments, cache, 1)
        # `make bench` has filled the usual cache, which a job that ran as Python would not.
        warm = _seconds(arguments, "", 2)
        yield Row(work, "a new process, with the cache filled", target, cold / warm, cold, warm)
    yield Row("maintopt --help", "", "", None, _seconds(["--help"], "", 3))


def _seconds(arguments: list[str], cache: str, repeats: int) -> float:
    command, environment = [*MAINTOPT, *arguments], os.environ | {"NUMBA_CACHE_DIR": cache}
    return fastest(lambda: subprocess.check_output(command, env=environment), repeats)[0]
