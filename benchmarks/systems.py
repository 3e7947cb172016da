"""The two families of systems that the benchmarks solve. Every unit has six levels."""

from benchmarks.measure import Json


def different(units: int, slowness: float = 1) -> Json:
    """All but two must work."""
    components = [
        _component(f"unit{i}", 5 + i / 2, 11 + i, (0.5 + 0.05 * i) / slowness) for i in range(units)
    ]
    return _system(units - 2, components)


def identical(needed: int, units: int) -> Json:
    return _system(needed, [_component("pump", 5, 11, 0.7) | {"count": units}])


def _component(name: str, preventive: float, corrective: float, rate: float) -> Json:
    return {
        "name": name,
        "preventive_cost": preventive,
        "corrective_cost": corrective,
        "failure_level": 5,
        "degradation": {"type": "poisson", "rate": rate},
    }


def _system(needed: int, components: list[Json]) -> Json:
    return {
        "kind": "replacement_policy",
        "min_working": needed,
        "setup_cost": 4,
        "system_failure_cost": 300,
        "components": components,
    }
