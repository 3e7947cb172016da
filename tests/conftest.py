from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    # The worker's tests mostly wait. Started first, they overlap with those that compute.
    items.sort(key=lambda item: not item.nodeid.startswith("tests/worker/"))
