"""Files that are no table, too large, or hold more than one."""

import io
import re
import zipfile
from datetime import timedelta

import pytest

from app.tables import workbook
from app.uploads import roles
from engine.core.errors import Unreadable
from tests.app.tables.files import as_workbook, refusal
from tests.app.uploads.files import lifetime, lives

ROWS = [["time", "failed"], [10, True], [20, False]]
LIVES = [(10, True), (20, False)]


def with_sheet(title, rows, state="visible"):
    def adjust(book):
        sheet = book.create_sheet(title, 0)
        sheet.sheet_state, book.active = state, 1
        for row in rows:
            sheet.append(row)

    return as_workbook(ROWS, adjust)


def rewritten(file, change, part="worksheets/"):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(file)) as old, zipfile.ZipFile(packed, "w", 8) as new:
        for name in old.namelist():
            content = old.read(name)
            new.writestr(name, change(content) if part in name else content)
    return packed.getvalue()


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (b"", "empty"),
        (b"time,failed10,120,0", "--data-binary"),
        (b'{"kind": "lifetime_fit"}\n', "JSON"),
        (b"%PDF-1.7\n", "not a table"),
        (bytes(range(256)), "not a table"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", ".xls"),
        (b"PK\x03\x04 cut short", "damaged"),
        ("time\n10\n".encode("utf-16")[:-1], "UTF-16"),
    ],
    ids=range(8),
)
def test_a_body_that_is_no_table_is_unreadable(file, cause):
    with pytest.raises(Unreadable, match=cause):
        lifetime(file)


def test_a_header_alone_is_refused():
    assert "no rows of data" in refusal(lives, "time,failed\n")
    assert "no rows of data" in refusal(lives, "time,failed\n" * 3)


def test_the_table_is_found_past_notes_and_hidden_sheets():
    notes = with_sheet("Notes", [["Exported for review"], ["Revision", 3]])
    assert (lives(notes), lifetime(notes).source.sheet) == (LIVES, "Data")
    assert lives(with_sheet("Old", ROWS[:2], "hidden")) == LIVES


def test_several_tables_are_refused_until_one_is_named():
    file = with_sheet("Old", ROWS[:2])
    assert "set sheet=Old. If it is 'Data', set sheet=Data." in refusal(lives, file)
    assert lives(file, sheet="data") == lives(file, sheet="2") == LIVES
    assert "names no worksheet: use one of 'Old', 'Data'" in refusal(lives, file, sheet="New")
    assert "did you mean 'Data'" in refusal(lives, file, sheet="Dtaa")


def test_durations_are_hours():
    assert lives(as_workbook([ROWS[0], [timedelta(days=2, minutes=30), 1]])) == [(48.5, True)]


@pytest.mark.parametrize(
    ("rows", "cells"),
    [
        ([ROWS[0], ["=5*2", 1]], "'A2'"),
        ([*ROWS, ["=5*2", "=1"], [30, "=0"]], "'A4', 'B4', 'B5'"),
        ([["installed", "removed"], [43831, 44197], [43891, "=A3+671"]], "'B3'"),
        ([[*ROWS[0], "count"], [10, 1, "=2"], [20, 0, "=3"]], "'C2', 'C3'"),
    ],
)
def test_formulas_that_were_never_calculated_are_named(rows, cells):
    assert f"no stored value: {cells}. Open" in refusal(lives, as_workbook(rows))


def test_a_stored_zero_in_place_of_every_formulas_value_is_no_value():
    file = as_workbook([*ROWS, [30, "=1"]])
    assert "'B4'" in refusal(
        lives, rewritten(file, lambda xml: re.sub(rb"<v ?/>", b"<v>0</v>", xml))
    )


def test_formulas_that_do_not_matter_or_have_a_value_are_read():
    unused = [[*ROWS[0], "cost"], [10, 1, "=A2*3"], [20, 0, "=A3*3"], ["Total", "=SUM(B2:B3)"]]
    assert lives(as_workbook(unused)) == LIVES
    file = as_workbook([[*ROWS[0], "entry"], ["=5*2", 1, '=""'], [20, 0]])

    def calculated(xml):
        xml = re.sub(rb"<v ?/>", b"<v>10</v>", xml, count=1)
        return xml.replace(b'r="C2"', b'r="C2" t="str"')

    assert lives(rewritten(file, calculated)) == LIVES


def test_strict_open_xml():
    def strict(xml):
        for name in b"spreadsheetml/2006/main", b"officeDocument/2006/relationships":
            new = b"http://purl.oclc.org/ooxml/" + name.replace(b"2006/", b"")
            xml = xml.replace(b"http://schemas.openxmlformats.org/" + name, new)
        return xml

    assert lives(rewritten(as_workbook(ROWS), strict, part="")) == LIVES


def test_a_full_column_with_no_header_is_part_of_a_worksheets_table():
    file = as_workbook([ROWS[0], [10, 1, 4], [20, 0, 9], [30, 1, 4]])
    assert "set count=3" in refusal(lives, file)


def test_rows_outside_the_extent_that_a_worksheet_declares_are_read():
    clean = as_workbook(ROWS)
    assert lives(rewritten(clean, lambda xml: xml.replace(b'"A1:B3"', b'"A1:B2"'))) == LIVES


def test_a_workbook_that_unpacks_too_far_is_refused(monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_MB", 1)
    file = rewritten(as_workbook(ROWS), lambda xml: xml + b" " * 2**20)
    assert "unpacks to more than 1 MB" in refusal(lives, file)


def test_too_many_rows_or_columns_are_refused(monkeypatch):
    monkeypatch.setattr(roles, "MAX_ROWS", 1200)
    assert len(lives("time,failed\n" + "10,1\n" * 1200)) == 1200
    assert "more than 1,200 rows" in refusal(lives, "time,failed\n" + "10,1\n" * 1201)
    assert "1,000 columns" in refusal(lives, "time" + ",x" * 1000 + "\n10" + ",1" * 1000)
