"""Makes a worker's first job as quick as its later ones, without holding any job up.

The main process loads the solvers once, before it forks, so each child starts with them. Kernels
that are not yet in the cache on disk are compiled by a separate process at the lowest priority:
`python -m worker.warm_up`.
"""

import logging
import os
import pkgutil
import signal
import subprocess
import sys
import threading
from importlib import import_module

import engine
from engine.jobs import catalog

log = logging.getLogger("maintopt.worker")


def warm_up() -> None:
    from numba.core.registry import cpu_target

    # Most of the time of a process's first call to any kernel goes on this.
    cpu_target.target_context.refresh()
    if uncached_kernels():
        log.info("Compiling the solvers in the background. Until then, a job may take longer.")
        command = [sys.executable, "-P", "-m", __name__]
        # Its standard input closes when this process ends, however it ends.
        compiler = subprocess.Popen(command, stdin=subprocess.PIPE)
        os.setpriority(os.PRIO_PROCESS, compiler.pid, 19)
        threading.Thread(target=compiler.wait, daemon=True).start()


def uncached_kernels() -> list[str]:
    """Load the whole engine, and name the kernels that a job would have to compile."""
    from engine.core.compiled import is_uncached

    return [
        f"{module.name}.{name}"
        for module in pkgutil.walk_packages(engine.__path__, "engine.")
        for name, value in vars(import_module(module.name)).items()
        if is_uncached(value)
    ]


def _exit_with_worker() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=_exit_with_worker, daemon=True).start()
    list(catalog.compile_kernels())
