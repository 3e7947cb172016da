"""`maintopt compile` leaves no job waiting for the compiler: `make compile-test`."""

import os
import subprocess
import sys

from engine.jobs import catalog
from tests.service import MAINTOPT, ROOT


def test_it_reaches_every_kernel_of_every_kind(tmp_path):
    # A fresh checkout's own cache is empty too, and the other tests then find it filled.
    is_fresh = not any((ROOT / "engine").rglob("*.nbc"))
    cache, setting = (ROOT / "engine", "") if is_fresh else (tmp_path, str(tmp_path))

    def run(*command):
        environment = os.environ | {"NUMBA_CACHE_DIR": setting}
        return subprocess.check_output(command, cwd=ROOT, env=environment, text=True)

    lines = run(*MAINTOPT, "compile").splitlines()
    assert [line.split(":")[0] for line in lines] == list(catalog.KIND_NAMES)
    before = set(cache.rglob("*.nbc"))
    assert run(sys.executable, "-m", "tests.shipping.varied_jobs") == "[]\n"
    assert set(cache.rglob("*.nbc")) == before != set()
