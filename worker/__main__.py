"""`python -m worker CONCURRENCY`: the process that `maintopt worker` becomes."""

import gc
import os
import sys

from worker.jobs.start_up import telling_of_failure

_BLAS_THREADS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


@telling_of_failure()
def main() -> None:
    # Before NumPy loads. The engine's own threads use the cores, and BLAS's would not survive a
    # fork.
    os.environ.update(dict.fromkeys(_BLAS_THREADS, "1"))
    # Another application's Celery variables would override our settings.
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]

    # Loading makes no garbage to speak of. `run` turns the collector on again.
    gc.disable()
    from worker.jobs import logs
    from worker.jobs.settings import Settings
    from worker.server import run

    logs.configure("worker")
    run(Settings.from_environment(), int(sys.argv[1]))
    # A signal ends the process before this, so Celery has given up.
    sys.exit(1)


if __name__ == "__main__":
    main()
