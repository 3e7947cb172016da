import pytest

from tests.service import empty_service


@pytest.fixture
def machine():
    """Nothing runs yet."""
    with empty_service(lease_seconds=3) as service:
        yield service
