import io
import zipfile
from datetime import date, datetime

import openpyxl
import pytest
from openpyxl.utils.escape import unescape

from app.formats.flat_tables import FlatTable
from app.formats.xlsx_output import as_xlsx
from engine.core.errors import TooLarge


def sheet_of(columns, *pieces):
    table = FlatTable("policy", columns, sum(map(len, pieces)), iter(pieces))
    return openpyxl.load_workbook(io.BytesIO(b"".join(as_xlsx(table)))).active


def test_each_value_has_its_own_type_and_every_digit():
    row = [-3, -0.1 - 0.2, 1e-30, True, None, date(2031, 2, 28), "007"]
    sheet = sheet_of(list("abcdefg"), [row])
    assert [cell.value for cell in sheet[2]] == [*row[:5], datetime(2031, 2, 28), "007"]
    assert [cell.data_type for cell in sheet[2]] == list("nnnbnds")


@pytest.mark.parametrize(
    "text", ["=1+1", "@SUM(A1)", "#N/A", " a ", "<b>&amp;", "泵😀", "a\r\nb\x00\x1b", "_x0041_"]
)
def test_text_comes_back_unchanged_and_is_never_a_formula(text):
    for (cell,) in sheet_of([text], [[text]]):
        assert (unescape(cell.value), cell.data_type, cell.quotePrefix) == (text, "s", True)


@pytest.mark.parametrize("letter", "a😀")
def test_text_too_long_for_a_cell_is_cut_and_says_so(letter):
    text = sheet_of(["a"], [[letter * 32_768]])["A2"].value
    assert 32_765 < len(text.encode("utf-16-le")) / 2 <= 32_767 and "cut to fit" in text


def test_rows_and_columns_keep_their_places_over_several_pieces():
    rows = [[1000 * row + column for column in range(710)] for row in range(5)]
    sheet = sheet_of([f"c{column}" for column in range(710)], rows[:2], rows[2:])
    assert [list(row) for row in sheet.values][1:] == rows
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", "A1:AAH6")


def test_a_table_with_no_rows_has_its_header():
    assert list(sheet_of(["a", "b"]).values) == [("a", "b")]


def test_bytes_leave_while_rows_are_still_to_be_read():
    pieces = iter([[[row / 7] for row in range(5000)]] * 4)
    written = as_xlsx(FlatTable("policy", ["a"], 20_000, pieces))
    sent = next(written) + next(written) + next(written)
    assert len(sent) > 50_000 and pieces.__length_hint__() == 2
    assert zipfile.ZipFile(io.BytesIO(sent + b"".join(written))).testzip() is None


@pytest.mark.parametrize(
    ("rows", "columns", "what"),
    [(2**20, 1, "1,048,576 rows"), (1, 16_385, "16,385 columns"), (10**6, 31, "31,000,000 cells")],
)
def test_a_table_past_a_limit_is_refused_before_any_row_is_read(rows, columns, what):
    with pytest.raises(TooLarge, match=f"{what}.*CSV"):
        next(as_xlsx(FlatTable("policy", ["a"] * columns, rows, None)))


def test_only_computed_figures_are_shown_rounded():
    row = [1e5 / 3, -100 / 3, 1 / 30, 1e-5 / 3, 1e20 / 3, 10000.25]
    cells = sheet_of(list("abcdef"), [row])[2]
    assert [cell.number_format for cell in cells] == ["#,##0", "0.00", "0.0000", *["General"] * 3]
    assert [cell.value for cell in cells] == row
