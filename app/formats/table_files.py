"""The files that a whole table can be written as, by their extensions."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from app.formats.csv_output import as_csv
from app.formats.flat_tables import FlatTable
from app.formats.xlsx_output import XLSX, as_xlsx


class TableFile(NamedTuple):
    media_type: str
    write: Callable[[FlatTable], Iterator[bytes]]


TABLE_FILES = {"csv": TableFile("text/csv", as_csv), "xlsx": TableFile(XLSX, as_xlsx)}
