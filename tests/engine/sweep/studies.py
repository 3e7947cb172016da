"""Small sweeps to test with."""

from engine.jobs import catalog
from tests.reference import scenario_named

BELT = {
    "kind": "age_replacement",
    "lifetime": {"type": "weibull", "shape": 2.5, "scale": 1000},
    "preventive_cost": 100,
    "corrective_cost": 500,
}


def pumps(**fields):
    return scenario_named("chapter 5, base") | fields


def factor(*paths, name=None, **levels):
    return {"name": name or paths[0], "paths": list(paths), **levels}


def study(base, *factors, **fields):
    return catalog.parse({"kind": "sweep", "base": base, "factors": list(factors), **fields})


def figures(result):
    """A result as JSON, without the time that it took."""
    return result.model_dump(mode="json", exclude={"solver": {"seconds"}})
