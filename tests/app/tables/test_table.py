"""A table of any subject, here a stock of parts, is read with nothing but its headers known."""

import numpy as np
import pytest

from app.tables.dates import holds_dates, read_dates
from app.tables.numbers import holds_numbers, read_numbers
from tests.app.tables.files import as_text, as_workbook, opened, refusal

HEADERS = "part price bought"
STOCK = [
    ["Stock of the north store"],
    ["Part", "Price", "Bought", "Shelf"],
    ["", "[EUR]", "date", ""],
    ["seal", "1.250,50", "31.01.2024", "A"],
    ["shaft", "80", "01.03.2024", "B"],
    ["Total", "1.330,50"],
]


@pytest.mark.parametrize("file", [as_text(STOCK, ";"), as_workbook(STOCK)], ids=["csv", "xlsx"])
def test_columns_are_sampled_and_then_read_with_their_types(file):
    table = opened(file, HEADERS)
    part, price, bought, shelf = table.columns
    assert [holds_numbers(column) for column in table.columns] == [False, True, False, False]
    assert [holds_dates(column) for column in table.columns] == [False, False, True, False]
    assert (part.cells, part.rows) == (["seal", "shaft"], [4, 5])
    assert (shelf.sample, shelf.cells) == (["A", "B"], [])
    assert read_numbers(table, price).tolist() == [1250.5, 80]
    assert np.diff(read_dates(table, [bought])).tolist() == [[30]]
    assert "Columns not used: 'Shelf'." in table.notes
    assert [warning.code for warning in table.warnings] == ["rows_left_out"]


def test_only_the_columns_beside_it_show_a_columns_decimal_mark():
    table = opened("part;price\n1.2;1.234\n", HEADERS)
    part, price = table.columns
    assert "decimal=comma" in refusal(read_numbers, table, column=price)
    assert read_numbers(table, price, beside=[part]).tolist() == [1.234]


def test_the_caller_sets_the_most_rows():
    file = "part,price\n" + "seal,5\n" * 3
    assert len(opened(file, HEADERS, max_rows=3).columns[0].cells) == 3
    assert "more than 2 rows" in refusal(opened, file, headers=HEADERS, max_rows=2)
