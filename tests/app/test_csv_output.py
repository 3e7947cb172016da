import csv
import io

import pytest

from app.formats.csv_output import csv_rows


def read_back(*cells):
    return next(csv.reader(io.StringIO(csv_rows([cells]).decode(), newline="")))


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\t1", "\r1", "＝1"])
def test_text_that_would_run_as_a_formula_is_marked_as_text(text):
    assert read_back(text) == ["'" + text]


def test_numbers_keep_their_sign_and_every_digit():
    assert read_back(-3, -0.1 - 0.2, 1e-30) == ["-3", "-0.30000000000000004", "1e-30"]


def test_other_text_comes_back_unchanged():
    names = ["<script>", "$x^$", "Ü", "泵", 'a,"b"\nc', "P-101"]
    assert read_back(*names) == names


def test_rows_without_text_are_written_like_those_with_it():
    rows = [[0, 2.5, True], (-7, 1e-30, False)]
    assert csv_rows(rows) == b"0,2.5,true\r\n-7,1e-30,false\r\n"
    assert csv_rows([*rows, ["a"]]) == csv_rows(rows) + b"a\r\n"
    assert csv_rows([]) == b""


def test_booleans_and_null_are_written_as_in_json():
    assert read_back(True, False, None) == ["true", "false", ""]
