import signal

import pytest

from tests.service import empty_service
from tests.worker.cluster import LEASE_SECONDS, Cluster


@pytest.fixture(scope="package")
def _cluster():
    with empty_service(Cluster, lease_seconds=LEASE_SECONDS) as cluster:
        yield cluster


@pytest.fixture
def cluster(_cluster):
    """Two rigged workers of one process each. What a test breaks is mended for the next."""
    _cluster.mend()
    # Only a test that failed leaves a job unfinished.
    for job_id in _cluster.unfinished():
        _cluster.client.delete(f"/v1/jobs/{job_id}")
    yield _cluster
    for process in _cluster.processes:
        process.signal_family(signal.SIGCONT)
        print(f"--- {process.log_file.name}\n{process.log[-2000:]}")


@pytest.fixture
def bare_cluster():
    """A store alone, for a test that needs settings of its own."""
    with empty_service(Cluster, lease_seconds=LEASE_SECONDS) as cluster:
        cluster.start_store()
        yield cluster
