"""Reads registers into scenarios, and gives those as plain rows."""

import pytest

from app.registers import RegisterOptions, plan_reader
from tests.app.tables.files import as_bytes

WEIBULL = {"shape": "3.0", "scale": "40"}


def plan(file, fits=(), **options):
    terms = {"horizon": 10, "as_of": "2027-01-01", "fit": ["a fit"] * len(fits) or None}
    return plan_reader(fits).read(as_bytes(file), RegisterOptions(**terms | options))


def aged(file, **options):
    """With one life for all assets."""
    return plan(file, **WEIBULL | options)


def assets(scenario):
    """(id, class, age or level, count, the three costs) for each."""
    found = scenario.columns()
    costs = zip(found.preventive, found.corrective, found.consequence, strict=True)
    return [
        (a.id, a.class_, a.level if a.age is None else round(a.age, 1), a.count, *approx(own))
        for a, own in zip(scenario.assets, costs, strict=True)
    ]


def approx(amounts):
    return [pytest.approx(amount, rel=1e-12) for amount in amounts]


def states(scenario):
    return [row[2] for row in assets(scenario)]


def models(scenario):
    return {each.name: each.degradation.model_dump() for each in scenario.classes}
