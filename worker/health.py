"""`python -m worker.health`: a container's health check. Is a worker on this host taking work?"""

import sys

from engine.core.errors import MaintoptError
from worker.jobs.connection import Connection
from worker.jobs.settings import Settings
from worker.machine import is_on_this_host


def main() -> None:
    try:
        workers = Connection(Settings.from_environment().require_redis_url()).take("workers")
    except MaintoptError as failure:
        sys.exit(str(failure))
    if not any(is_on_this_host(worker.decode()) for worker in workers):
        sys.exit("No worker on this host has been heard from in the last few seconds.")


if __name__ == "__main__":
    main()
