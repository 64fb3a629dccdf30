"""Rows as CSV and as XLSX, read back by other libraries."""

import io
import subprocess
import sys

import openpyxl
import pytest
from openpyxl.utils.escape import unescape

from abbe.errors import LimitError
from abbe_reporting.formats import workbook
from abbe_reporting.formats.sheets import Shown, to_csv
from abbe_reporting.formats.workbook import to_xlsx


def test_earlier_lines_are_filled_up_for_later_columns():
    rows = iter([{"a": "x\r\ny", "b": 1.5}, {"c": True, "a": "µ"}])
    assert to_csv(rows).decode() == '\ufeffa,b,c\r\n"x\r\ny",1.5,\r\nµ,,yes\r\n'


def test_a_workbook_has_each_cell_in_its_column():
    text = " =<a> & _x0041_\r\x01 计 "
    rows = [{"a": text, "b": Shown(1.25e-7, 3)}, {"c": False, "b": None, "a": 7}]
    rows += [{"a": f"line {n}"} for n in range(5000)]
    content = to_xlsx({"Empty": iter([]), "Full": iter(rows)})
    (sheet,) = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
    titles, first, second, *rest = sheet.values
    assert (sheet.title, titles, second) == ("Full", ("a", "b", "c"), (7, None, False))
    assert (unescape(first[0]), first[1], sheet["B2"].number_format) == (text, 1.25e-7, "0.000")
    assert [row[0] for row in rest] == [f"line {n}" for n in range(5000)]


def test_more_rows_than_a_sheet_holds_are_refused(monkeypatch):
    monkeypatch.setattr(workbook, "_MOST_ROWS", 2)
    to_xlsx({"Results": [{"a": 1}] * 2})
    with pytest.raises(LimitError, match=r"the sheet Results is past .* ask for csv"):
        to_xlsx({"Results": [{"a": 1}] * 3})


def test_what_a_terminal_shows_needs_no_library_for_files():
    modules = ("budget.report", "budget.summary", "comparison.measurand", "formats.sheets")
    program = "".join(f"import abbe_reporting.{each};" for each in modules)
    loaded = subprocess.check_output(
        [sys.executable, "-c", f"{program}import sys;print(*sys.modules)"]
    )
    assert not {b"typst", b"pypdf", b"jinja2", b"xlsxwriter", b"numpy"} & set(loaded.split())
