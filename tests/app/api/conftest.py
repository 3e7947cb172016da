import pytest

from tests.app.api.helpers import STUDY, succeeded
from tests.reference import scenario_named
from tests.service import running_service, service  # noqa: F401


@pytest.fixture(scope="session")
def _service_without_workers():
    with running_service(workers=False, max_queued=20, max_body_mb=0.5) as running:
        yield running


@pytest.fixture
def idle(_service_without_workers):
    """A service with no job and no worker, so that what is posted stays queued."""
    client = _service_without_workers.client
    for job in client.get("/v1/jobs").json()["items"]:
        client.delete(job["links"]["self"])
    return _service_without_workers


@pytest.fixture(scope="session")
def pumps(service):  # noqa: F811
    return succeeded(service, scenario_named("chapter 5, base"))


@pytest.fixture(scope="session")
def bogie(service):  # noqa: F811
    return succeeded(service, scenario_named("bogie at 40"))


@pytest.fixture(scope="session")
def study(service):  # noqa: F811
    return succeeded(service, STUDY)
