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


def in_full(failure: Exception) -> str:
    """With its cause, which may name the server, and so is for the log and not for clients."""
    return f"{failure} ({failure.__cause__})" if failure.__cause__ else str(failure)


def describe(lease: str) -> str:
    """How the logs name the job, or the case, that a lease is for."""
    job_id, unit, *_ = lease.split()
    return f"job {job_id}" if unit == "job" else f"job {job_id} case {unit}"
