from tests.service import service  # noqa: F401
