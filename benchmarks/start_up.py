"""What a new process pays before its first answer: compiling once, and loading after that."""

import os
import subprocess
import tempfile
from collections.abc import Iterator

from benchmarks.measure import Row, fastest
from tests.service import MAINTOPT


def run(quick: bool) -> Iterator[Row]:
    works = {"The first two-pump solve after an install": ["solve", "examples/two_pumps.json"]}
    if not quick:
        works["Compiling every kernel"] = ["compile"]
    for work, arguments in works.items():
        with tempfile.TemporaryDirectory() as cache:
            cold, warm = _seconds(arguments, cache, 1), _seconds(arguments, cache, 2)
            yield Row(work, "a new process, with the cache filled", "", None, cold, warm)
    yield Row("maintopt --help", "", "", None, _seconds(["--help"], "", 3))


def _seconds(arguments: list[str], cache: str, repeats: int) -> float:
    command, environment = [*MAINTOPT, *arguments], os.environ | {"NUMBA_CACHE_DIR": cache}
    return fastest(lambda: subprocess.check_output(command, env=environment), repeats)[0]
