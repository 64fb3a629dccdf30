"""Sheets as XLSX. The numbers are unrounded, and are shown as the report does.

xlsxwriter makes the workbook with its styles and its titles. But it would keep every cell, either
as an object or in a temporary file, and cannot be stopped while it packs them. So the rows are
written here as they come (ECMA-376, 18.3.1.4), and are kept compressed.
"""

import datetime
import io
import math
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from html import escape
from typing import Any

import xlsxwriter

from abbe.errors import LimitError
from abbe.tally import Tally
from abbe.work import checking, stop_if_abandoned
from abbe_reporting.formats.sheets import Row, Sheets, Shown, Value

# The limits of Excel.
_MOST_ROWS = 2**20 - 1
_LONGEST_TEXT = 32_767
_MOST_PLACES = 19
_WIDTHS = (12, 98)
"""Of a column's text, in characters."""
_PACKED_AT_ONCE = 2**18
_COPIES = 3
"""Of the packed rows: here, and twice in the file as it grows."""
# What XML cannot hold is written as _x000D_, and so the underscore of such a text must be too.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_column_name = xlsxwriter.utility.xl_col_to_name


def to_xlsx(sheets: Sheets) -> bytes:
    """A sheet with no rows is left out. A column named `share` gets bars."""
    empty = io.BytesIO()
    book = xlsxwriter.Workbook(empty, {"in_memory": True})
    # Otherwise the time of writing would make each file differ.
    book.set_properties({"created": datetime.datetime(2000, 1, 1)})
    bold = book.add_format({"bold": True, "bottom": 1})
    formats = [f"0.{'0' * places}".rstrip(".") for places in range(_MOST_PLACES + 1)]
    # No public method tells the number by which a cell names its format.
    styles = [book.add_format({"num_format": each})._get_xf_index() for each in formats]
    filled: dict[str, _Sheet] = {}
    for name, rows in sheets.items():
        sheet = _Sheet(name, rows, styles)
        if sheet.count:
            sheet.prepare(book.add_worksheet(name), bold)
            filled[f"xl/worksheets/sheet{len(filled) + 1}.xml"] = sheet
    book.close()
    content = io.BytesIO()
    with zipfile.ZipFile(empty) as source, zipfile.ZipFile(content, "w") as target:
        for entry in source.infolist():
            xml = source.read(entry)
            parts: Iterable[bytes] = [xml]
            if entry.filename in filled:
                parts = filled[entry.filename].put_into(xml)
                entry.file_size += filled[entry.filename].length  # It decides on ZIP64.
            with target.open(entry, "w") as file:
                file.writelines(parts)
    return content.getvalue()


class _Sheet:
    """The rows under the titles. The columns stand in the order in which they first occur."""

    def __init__(self, name: str, rows: Iterable[Row], styles: list[int]) -> None:
        self._styles = styles
        self._columns: dict[str, int] = {}
        self._widths: dict[str, int] = {}
        self._packed: list[bytes] = []
        self._tally = Tally("format", "split the request")
        self.count = self.length = 0
        pending = bytearray()
        for self.count, row in enumerate(checking(rows), 1):
            if self.count > _MOST_ROWS:
                raise LimitError(
                    "format",
                    f"the sheet {name} is past a workbook's limit of {_MOST_ROWS:,} rows; "
                    "ask for csv, or split the request",
                )
            pending += self._row(self.count + 1, row).encode()
            if len(pending) > _PACKED_AT_ONCE:
                self._pack(pending)
        self._pack(pending)

    def prepare(self, sheet: Any, bold: Any) -> None:
        """All of xlsxwriter's sheet but these rows."""
        sheet.freeze_panes(1, 0)
        for title, column in self._columns.items():
            sheet.write_string(0, column, title, bold)
            widest = max(_WIDTHS[0], len(title), self._widths.get(title, 0))
            sheet.set_column(column, column, min(_WIDTHS[1], widest) + 2)
            if title == "share":
                bars = {"type": "data_bar", "bar_color": "#999999", "bar_solid": True}
                sheet.conditional_format(1, column, self.count, column, bars)

    def put_into(self, xml: bytes) -> Iterator[bytes]:
        """The prepared sheet with the rows, piece by piece."""
        head, end_of_rows, tail = xml.partition(b"</sheetData>")
        extent = f'<dimension ref="A1:{_column_name(len(self._columns) - 1)}{self.count + 1}"/>'
        yield re.sub(rb"<dimension [^>]*>", extent.encode(), head)
        for packed in self._packed:
            stop_if_abandoned()
            yield zlib.decompress(packed)
        yield end_of_rows + tail

    def _pack(self, pending: bytearray) -> None:
        self.length += len(pending)
        self._packed.append(zlib.compress(pending, level=1))
        self._tally.add(_COPIES * len(self._packed[-1]))
        pending.clear()

    def _row(self, line: int, row: Row) -> str:
        cells = {}
        for title, value in row.items():
            column = self._columns.setdefault(title, len(self._columns))
            if isinstance(value, str) and len(value) > self._widths.get(title, 0):
                self._widths[title] = len(value)
            if content := self._cell(value):
                cells[column] = f'<c r="{_column_name(column)}{line}"{content}</c>'
        return f'<row r="{line}">{"".join(cells[each] for each in sorted(cells))}</row>'

    def _cell(self, value: Value) -> str:
        """What follows its address; nothing if it is blank."""
        style = ""
        if isinstance(value, Shown):
            style = f' s="{self._styles[min(value.places, _MOST_PLACES)]}"'
            value = value.number
        if value is None:
            return ""
        if isinstance(value, str):
            text = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", value[:_LONGEST_TEXT])
            return f' t="inlineStr"><is><t xml:space="preserve">{escape(text, False)}</t></is>'
        if isinstance(value, bool):
            return f' t="b"><v>{value:d}</v>'
        if not math.isfinite(value):
            raise ValueError("a workbook has no place for a number that is not finite")
        return f"{style}><v>{value:.16G}</v>"
