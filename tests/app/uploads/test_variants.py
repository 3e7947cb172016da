"""However a table is saved, it reads as the clean file does."""

import csv

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.core.errors import InvalidInput
from tests.app.tables.files import as_text, as_workbook
from tests.app.uploads.files import degradation, lifetime, readings, records

LIVES = [
    ["Asset", "Hours", "Status", "Entry", "Count"],
    ["Kühler 1", 950.5, "failed", 0, 1],
    ["Kühler 2", 1200, "suspended", 120.25, 1500],
    ["Kühler 3", 18250.75, "failed", 1000, 2],
    ["Kühler 4", 7, "suspended", 0, 1],
]
WEAR = [
    ["Unit", "Hours", "Wear"],
    ["Kühler 1", 0, 0],
    ["Kühler 1", 750, 1.125],
    ["Kühler 1", 1500, 2.5],
    ["Kühler 2", 0, 0],
    ["Kühler 2", 2250.5, 3.75],
]
TABLES = {
    "lifetime": (LIVES, records, [(t, s == "failed", e, n) for _, t, s, e, n in LIVES[1:]]),
    "degradation": (WEAR, readings, [tuple(row) for row in WEAR[1:]]),
}


def numbers(rows, write):
    return [[cell if isinstance(cell, str) else write(cell) for cell in row] for row in rows]


def grouped(rows, thousands, decimal):
    marks = str.maketrans({",": thousands, ".": decimal})
    return numbers(rows, lambda number: f"{number:,}".translate(marks))


def below_header(rows, *more):
    return [rows[0], *more, *rows[1:]]


SHAPES = {
    "clean": lambda rows: rows,
    "upper-case header": lambda rows: [[name.upper() for name in rows[0]], *rows[1:]],
    "units in the header": lambda rows: [[f"{name} (-) " for name in rows[0]], *rows[1:]],
    "title": lambda rows: [["Plant 7, line 2: export of 2024-05-01"], [], *rows],
    "export details": lambda rows: [["Site", "North"], ["Rows", 4], [], *rows],
    "groups above the header": lambda rows: [["Identity", "Measured", ""], *rows],
    "row of units": lambda rows: below_header(rows, ["", "[h]", "-"]),
    "empty rows": lambda rows: [[], *below_header(rows, [], ["", "", ""], [" "]), [], []],
    "repeated header": lambda rows: [*rows[:3], rows[0], *rows[3:]],
    "totals": lambda rows: [*rows, ["Total", 20408.25]],
    "remark below": lambda rows: [*rows, [], ["Checked on site"]],
    "columns reversed": lambda rows: [row[::-1] for row in rows],
    "empty columns around": lambda rows: [["", *row, ""] for row in rows],
    "remarks beside": lambda rows: [[*rows[0], "Remark"], [*rows[1], "a; b,\nc"], *rows[2:]],
    "padding": lambda rows: [[f" {cell}\xa0" for cell in row] for row in rows],
    "numbers as text": lambda rows: numbers(rows, str),
    "exponents": lambda rows: numbers(rows, "{:.8E}".format),
    "decimal commas": lambda rows: grouped(rows, "", ","),
    "1,234.5": lambda rows: [*grouped(rows[:2], "", "."), *grouped(rows[2:], ",", ".")],
    "1 234,5": lambda rows: grouped(rows, "\u202f", ","),
    "1'234.5": lambda rows: grouped(rows, "’", "."),
    "1.234,50": lambda rows: numbers(
        rows, lambda number: f"{number:,.4f}".translate(str.maketrans(",.", ".,"))
    ),
}
FORMATS = {
    "csv": as_text,
    "semicolons": lambda rows: as_text(rows, ";").encode("cp1252", "ignore"),
    "unicode text": lambda rows: as_text(rows, "\t", lineterminator="\r\n").encode("utf-16"),
    "xlsx": as_workbook,
}
SAVES = {
    "byte-order mark": lambda rows: as_text(rows).encode("utf-8-sig"),
    "utf-16 without a mark": lambda rows: as_text(rows).encode("utf-16-le"),
    "utf-16 big-endian": lambda rows: ("\ufeff" + as_text(rows)).encode("utf-16-be"),
    "old Mac line ends": lambda rows: as_text(rows, lineterminator="\r"),
    "no last line end": lambda rows: as_text(rows).rstrip(),
    "all quoted": lambda rows: as_text(rows, quoting=csv.QUOTE_ALL),
    "bars": lambda rows: as_text(rows, "|"),
    "declared separator": lambda rows: "sep=;\n" + as_text(rows, ";"),
    "one stray byte": lambda rows: as_text(rows).encode().replace("ü".encode(), b"\xfc", 1),
    "one loose accent": lambda rows: as_text(rows).replace("ü", "u\u0308", 1),
    "code fence": lambda rows: f"```csv\n{as_text(rows)}```\n",
}


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("kind", TABLES)
def test_any_shape_of_table_reads_as_the_clean_one(kind, form):
    rows, read, expected = TABLES[kind]
    for name, shape in SHAPES.items():
        assert read(FORMATS[form](shape(rows))) == expected, name


@pytest.mark.parametrize("save", SAVES)
@pytest.mark.parametrize("kind", TABLES)
def test_any_way_of_saving_text_reads_as_the_clean_file(kind, save):
    rows, read, expected = TABLES[kind]
    assert read(SAVES[save](rows)) == expected


@pytest.mark.parametrize(
    ("page", "name"), [("cp1251", "Насос охлаждения"), ("cp932", "冷却ポンプ"), ("cp1250", "Łódź")]
)
def test_names_in_a_windows_code_page_stay_apart_and_can_be_spelt_right(page, name):
    file = as_text(WEAR).replace("Kühler", name).encode(page)
    assert len({unit for unit, _, _ in readings(file)}) == 2
    assert readings(file, encoding=page)[0][0] == f"{name} 1"


SCRAPS = st.sampled_from(
    [*'",;\t\n\r .-#\x00', "", "0", "1e999", "nan", "٣", "²", "2024-02-30", "1/2/24", "9" * 400]
)
DATED = "installed,removed,status\n2020-01-05,25/03/2021,F\n2020-02-01,2022-01-01,S\n"
GRID = "unit,0,5,10\na,0,1.5,2\nb,0,,3\n"


@settings(max_examples=100)
@given(
    st.sampled_from([as_text(LIVES), as_text(WEAR), DATED, GRID]),
    st.lists(st.tuples(st.integers(0, 150), st.integers(0, 12), SCRAPS), max_size=4),
)
def test_a_damaged_file_is_read_or_refused_with_a_message(text, edits):
    for at, length, scrap in edits:
        text = text[:at] + scrap + text[at + length :]
    for read in (lifetime, degradation):
        try:
            assert read(text).source.columns
        except InvalidInput as refusal:
            assert 20 < len(str(refusal)) < 1000
