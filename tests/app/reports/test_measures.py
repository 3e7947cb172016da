"""The user's unit of time and currency, in words."""

import pytest

from app.reports.shared.measures import Measures


@pytest.mark.parametrize(
    ("unit", "currency", "every", "rate"),
    [
        (None, None, "every 14 time units", "960 per time unit"),
        ("month", "EUR", "every 14 months", "EUR 960 a month"),
        ("Months", "€", "every 14 months", "€960 a month"),
        ("hours", "US$", "every 14 hours", "US$960 an hour"),
        ("running hours", None, "every 14 running hours", "960 per running hour"),
        ("km", "k€", "every 14 km", "k€960 per km"),
        ("s", " ", "every 14 s", "960 per s"),
        ("Monate", None, "every 14 Monate", "960 per Monate"),
        ("1000 hours", None, "every 14 × 1000 hours", "960 per 1000 hours"),
    ],
)
def test_units_as_users_write_them(unit, currency, every, rate):
    measures = Measures.of({"time_unit": unit, "currency": currency})
    assert (measures.every(14), measures.rate(960.02)) == (every, rate)


def test_one_of_a_unit():
    years = Measures("years", "EUR")
    assert (years.every(1), years.time(1), years.age(2.5)) == ("every year", "1 year", "2.5 years")
    assert years.cost_label == "Cost per year (EUR)"
    assert years.money(2.14185e6) == "EUR 2,141,850"
