import pytest

from app.tables.numbers import read_numbers
from tests.app.tables.files import as_text, opened, refusal


def column(delimiter, *times):
    return as_text([["time", "failed"], *([time, 1] for time in times)], delimiter)


def times(file, **options):
    table = opened(file, "time hours failed", **options)
    return read_numbers(table, table.columns[0]).tolist()


@pytest.mark.parametrize(
    ("delimiter", "cells", "expected", "assumed"),
    [
        (",", ["1.234", "2.345"], [1.234, 2.345], False),
        (",", ["12.345", "98.765", "100"], [12.345, 98.765, 100], False),
        (",", ["950", "1,234"], [950, 1234], False),
        (",", ["1,234", "12,34,567"], [1234, 1234567], False),
        (",", ["1,234", "2,345"], [1234, 2345], True),
        (",", ["2", "1,234"], [2, 1234], True),
        (";", ["1.234", "2,5"], [1234, 2.5], False),
        (";", ["1.234", "0.345"], [1.234, 0.345], False),
        (";", ["1,234", "2,345"], [1.234, 2.345], True),
        (";", ["950", "1.200"], [950, 1200], True),
        ("\t", ["950", "1,234"], [950, 1234], True),
        ("\t", ["950", "1.234"], [950, 1234], True),
        ("\t", ["1.234", "2.345"], [1.234, 2.345], True),
    ],
)
def test_the_decimal_mark_is_shown_by_the_file_or_reported(delimiter, cells, expected, assumed):
    table = opened(column(delimiter, *cells), "time failed")
    assert read_numbers(table, table.columns[0]).tolist() == expected
    assert ("decimal_mark_assumed" in [warning.code for warning in table.warnings]) == assumed


@pytest.mark.parametrize(
    ("delimiter", "cells"),
    [
        (",", ["1.234", "950"]),
        (",", ["1.230", "2"]),
        (";", ["1.234", "2.345"]),
        (";", ["1,234", "950"]),
        ("\t", ["1,234", "2,345"]),
        ("\t", ["1,234", "2.345"]),
    ],
)
def test_a_mark_that_may_be_either_is_refused_until_it_is_stated(delimiter, cells):
    file = column(delimiter, *cells)
    message = refusal(times, file)
    assert "Row 2, column 'time'" in message
    assert "decimal=comma" in message
    either = sorted(times(file, decimal=mark)[0] for mark in ("point", "comma"))
    assert either[1] == pytest.approx(1000 * either[0])


def test_two_decimal_marks_in_one_column_are_refused():
    assert "Row 3" in refusal(times, column(";", "1,5", "2.5"))


def test_a_lone_column_with_decimal_commas_is_not_cut_in_two():
    assert times("hours\n12,5\n13,75\n") == [12.5, 13.75]


def test_hours_and_minutes_are_read_as_hours():
    assert times(column(",", "10:30", "1200:15", "48:00:36")) == [10.5, 1200.25, 48.01]
