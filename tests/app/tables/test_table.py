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


def cells(file, **options):
    return [list(map(str, row)) for row in opened(file, HEADERS, **options).first_rows]


def test_a_delimiter_within_cells_does_not_split_them():
    file = "Part,Sizes,2019,2020,2021\nseal,a=1;b=2;,,5,\nshaft,a=3;b=4;,7,,6\n"
    assert cells(file) == [["seal", "a=1;b=2;", "", "5", ""], ["shaft", "a=3;b=4;", "7", "", "6"]]


def test_a_doubled_delimiter_in_the_header_does_not_move_names_off_their_data():
    table = opened("part\t\tprice\nseal\t5\nshaft\t8\n", HEADERS)
    assert [(c.name, c.cells) for c in table.columns] == [
        ("part", ["seal", "shaft"]),
        ("price", ["5", "8"]),
    ]


def test_the_delimiter_can_be_stated():
    assert cells("part:price\nseal:5\n", delimiter=":") == [["seal", "5"]]
    assert cells("part price\nseal  5\n", delimiter="space") == [["seal", "5"]]
    with pytest.raises(ValueError, match="comma, semicolon"):
        cells("part,price\nseal,5\n", delimiter="xx")


STORES = "part,price,store (a=b)\nseal,5,North\nshaft,8.0,south\nseal,8,South\nvane,2,\n"


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        (["part=SEAL"], [2, 4]),
        (["part=seal", "part=vane"], [2, 4, 5]),
        (["part=seal", "store (a=b)=south"], [4]),
        (["2=8"], [3, 4]),
        (["store="], [5]),
    ],
)
def test_only_some_rows_are_kept(where, rows):
    assert opened(STORES, HEADERS, where=where).columns[0].rows == rows


def test_a_condition_that_loses_rows_by_mistake_is_refused_or_reported():
    def refused(*where):
        return refusal(opened, STORES, headers=HEADERS, where=list(where))

    assert "did you mean 'part'" in refused("prat=seal")
    assert "No row holds 'sael'" in refused("part=sael")
    assert "No row holds 'sael'" in refused("part=vane", "part=sael")
    assert "nothing in" in opened(STORES, HEADERS, where="store=north").warnings[0].message


def test_a_refusal_lists_the_faulty_rows():
    table = opened("part,price\na,5\nb,x\nc,6\nd,y\ne,x\n", HEADERS)
    message = refusal(read_numbers, table, column=table.columns[1])
    assert message.startswith("Row 3, column 'price': 'x'")
    assert message.endswith("Likewise rows 5, 6.")
