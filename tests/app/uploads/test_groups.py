"""Classes and failure modes, and the warning that an unused column splits the lives."""

import numpy as np
import pytest

from tests.app.tables.files import as_text, refusal
from tests.app.uploads.files import lifetime, lives, warned

FILE = "Duty,Hours,Failed,Cause\nacid,10,1,seal\nWater,20,0,\nwater,30,1,shaft\n"


def test_classes_and_modes_are_passed_on():
    records = lifetime(FILE, group="Duty", mode="Cause").records
    assert [(record["group"], record.get("mode")) for record in records] == [
        ("acid", "seal"),
        ("Water", None),
        ("Water", "shaft"),
    ]
    assert "Row 5, column 'Duty'" in refusal(lives, FILE + ",5,1,seal\n", group="Duty")


def test_with_no_status_a_unit_without_a_mode_has_not_failed():
    for rows in "10,seal\n20,\n30,Censored\n", "10,2\n20,0\n30,0\n":
        assert lives(f"Hours,Mode\n{rows}", mode="Mode") == [(10, True), (20, False), (30, False)]
    assert "'C' may be a failure mode" in refusal(lives, "Hours,Mode\n10,A\n20,C\n", mode="Mode")


def test_keeping_only_the_failures_is_reported():
    assert lives(FILE, where="Duty=water") == [(20, False), (30, True)]
    assert "too short" in warned(lifetime(FILE, where="Failed=1"))["failures_only"]


def fleet(seed, ratio, size=120):
    random = np.random.default_rng(seed)
    site = random.integers(0, 3, size)
    life = 1000 * np.where(site == 0, ratio, 1) * random.weibull(2.5, size)
    end = random.uniform(300, 2000, size)
    failed = life < end
    cause = np.where(failed, random.choice(["seal", "shaft"], size), "")
    columns = np.minimum(life, end).round(1), failed.astype(int), site, cause, 500 * failed
    return as_text([["Hours", "Failed", "Site", "Remark", "Cost"], *zip(*columns, strict=True)])


@pytest.mark.parametrize(("ratio", "share"), [(1, 0), (0.4, 1)])
def test_a_column_that_splits_the_lives_is_named_and_no_other(ratio, share):
    found = [warned(lifetime(fleet(seed, ratio))).get("lives_differ", "") for seed in range(30)]
    assert np.mean(["set group='Site'" in message for message in found]) == share
    assert np.mean(list(map(bool, found))) == share


def test_a_class_that_never_fails_is_found_and_the_warning_can_be_declined():
    file = "Duty,Hours,Failed\n" + "water,9000,0\n" * 15
    file += "".join(f"acid,{300 + 10 * i},1\n" for i in range(15))
    assert "'Duty'" in warned(lifetime(file))["lives_differ"]
    assert not warned(lifetime(file, group="none"))
