"""The systems that the benchmarks solve. Every unit but a wheelset has six levels."""

from benchmarks.measure import Json


def different(units: int, slowness: float = 1) -> Json:
    """All but two must work."""
    components = [
        _component(f"unit{i}", 5 + i / 2, 11 + i, (0.5 + 0.05 * i) / slowness) for i in range(units)
    ]
    return _system(units - 2, components)


def identical(needed: int, units: int) -> Json:
    return _system(needed, [_component("pump", 5, 11, 0.7) | {"count": units}])


def two_makes(count: int) -> Json:
    """All but three must work."""
    return _system(2 * count - 3, [unit | {"count": count} for unit in different(2)["components"]])


def wheelsets(count: int) -> Json:
    """In series, with measured wear on the default lattice."""
    wear = {"type": "gamma_process", "shape_rate": 1, "scale": 0.2}
    unit = _component("wheelset", 4000, 9000, 0) | {"failure_level": 10, "degradation": wear}
    costs = {"setup_cost": 5000, "system_failure_cost": 50_000}
    return _system(count, [unit | {"count": count}]) | costs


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
