"""One log format for every process of the service."""

import logging
import time


def configure(role: str) -> None:
    """Log to standard error, in UTC, with the role and the process id on every line."""
    formatter = logging.Formatter(
        f"%(asctime)s %(levelname)s {role}[%(process)d] %(message)s", "%Y-%m-%dT%H:%M:%SZ"
    )
    formatter.converter = time.gmtime
    handler = logging.StreamHandler()
    handler.setFormatter(formatter)
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("maintopt").setLevel(logging.INFO)


def describe(job_id: str, unit: str) -> str:
    """How the logs name a job, or one case of it."""
    return f"job {job_id}" if unit == "job" else f"job {job_id} case {unit}"
