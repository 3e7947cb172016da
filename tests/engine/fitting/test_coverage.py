import pytest

from tests.engine.fitting.coverage import covered, grades, inspections, process


@pytest.mark.parametrize(
    ("design", "runs"),
    [
        (inspections("weibull", 40, 300, 4, late=0.3), 300),
        (process(10, 3), 400),
        (grades([4, 6], 30, 2), 300),
    ],
    ids=["inspections", "power-law process", "grades"],
)
@pytest.mark.long
def test_the_intervals_hold_the_truth_93_to_97_times_in_100(design, runs):
    assert 0.93 <= covered(design, runs).mean() <= 0.97
