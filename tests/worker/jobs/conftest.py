from contextlib import closing

import pytest

from tests.service import empty_service
from worker.jobs.settings import Settings
from worker.jobs.store import JobStore
from worker.leases import Leases


@pytest.fixture(scope="package")
def server():
    with empty_service() as service:
        service.start_store()
        yield service


@pytest.fixture
def anyio_backend():
    return "asyncio"


@pytest.fixture
def settings(server):
    """For an empty store."""
    server.redis.flushall()
    return Settings(redis_url=server.redis_url)


@pytest.fixture
async def store(settings):
    async with JobStore(settings).running() as running:
        yield running


@pytest.fixture
def leases(settings):
    with closing(Leases(settings, "machine/worker")) as opened:
        yield opened
