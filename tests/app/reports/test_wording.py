import pytest

from app.reports.shared.wording import (
    figure,
    level_figure,
    listed,
    ordinal,
    percent,
    saving,
    shorten,
    visible,
)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (3.41867, "3.419"),
        (-0.00012345678, "-0.0001235"),
        (7333.33, "7,333"),
        (9999.7, "10,000"),
        (1234567.8, "1,234,568"),
        (1.23456e-9, "0.000000001235"),
        (2e30, "2e+30"),
        (None, "–"),
    ],
)
def test_figures(value, text):
    assert figure(value) == text


@pytest.mark.parametrize(
    ("share", "text"),
    [
        (0, "0%"),
        (1e-9, "under 0.001%"),
        (0.0543, "5.4%"),
        (0.38562, "38.6%"),
        (0.99758, "99.76%"),
        (0.9999962, "99.99962%"),
        (1 - 1e-12, "over 99.9999%"),
        (1, "100%"),
        (12.345, "1,234%"),
    ],
)
def test_a_share_is_never_rounded_to_none_or_all(share, text):
    assert percent(share) == text


def test_a_level_far_from_zero_keeps_the_digits_that_matter():
    assert level_figure(1000.43216, span=0.5) == "1,000.432"
    assert level_figure(0, span=5) == "0"


def test_a_saving_is_a_share_of_the_other_cost():
    assert saving(75, 100, "x") == "It saves 25 per time unit (25%) against x, which costs 100."
    assert saving(150, 100, "x") == "It costs 50 per time unit (50%) more than x, which costs 100."
    assert saving(1, 0, "x") == "It costs 1 per time unit more than x, which costs 0."


def test_a_gap_within_the_noise_is_not_called_a_saving():
    assert "same" in saving(99, 100, "x", noise=2)
    assert "same" in saving(0, 0, "x")


def test_ordinals_and_lists():
    assert [ordinal(n) for n in (2, 3, 11, 21, 112)] == ["2nd", "3rd", "11th", "21st", "112th"]
    assert [listed("abcde"[:n], 4) for n in (1, 2, 5)] == ["a", "a and b", "a, b, c and 2 more"]


def test_long_names_keep_both_ends():
    assert shorten("North hall feed pump number 17", 16) == "North hall…er 17"


def test_a_name_cannot_hide_or_reverse_the_text_around_it():
    assert visible("a\x00\x1b[2J\u202eb\nc泵") == "a\ufffd\ufffd[2J\ufffdb c泵"
