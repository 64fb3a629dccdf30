"""The stored cells of an XLS workbook, the binary format of Excel 95 to 2003, by way of xlrd."""

import io
import struct
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import pairwise

import xlrd
from xlrd.compdoc import CompDoc

from abbe.errors import InputError
from abbe.work import checking, stop_if_abandoned
from abbe_gateway.files.tally import Tally, borrowed, claim
from abbe_gateway.files.workbook.number_format import NumberFormat, Style
from abbe_gateway.files.workbook.rich_text import Font, Run
from abbe_gateway.files.workbook.sheet import (
    AREA_BYTES,
    NO_RESULT,
    NOT_A_WORKBOOK,
    PROTECTED,
    Area,
    Contents,
    Entry,
    Row,
    Sheet,
    check_size,
)

# Records and their fields, from [MS-XLS] 2.3 and 2.4.
_FORMULA, _FILE_PASS, _BOUND_SHEET = 0x06, 0x2F, 0x85
_WORKSHEET = 0
_SUPERSCRIPT = 1
_CALCULATE_ON_LOAD = 0x02
_EMPTY_RESULT = 3
_NOT_A_NUMBER = b"\xff\xff"

_SHORT_STREAM_CUTOFF = slice(56, 60)
"""In the file's header, [MS-CFB] 2.2."""
_LIBREOFFICE = "Calc"
"""The user name that it writes. It asks for every formula to be calculated on loading."""

_COPIES_OF_THE_FILE = 4
"""Its table of sectors, and its stream in pieces, joined and cut to length."""
# The records of cells, which start with a row and a column, and those that go with them.
_CELLS = {_FORMULA, 0xBD, 0xBE, 0xD6, 0xFD, 0x201, 0x203, 0x204, 0x205, 0x27E}
_BESIDE_CELLS = {0xD7, 0x207, 0x208}
# What xlrd makes of a byte of those records and of others, such as the shared texts. Of each
# other record, such as a style, it may make several objects too.
_BYTES_A_CELL_BYTE, _BYTES_AN_OTHER_BYTE, _OTHER_RECORD_BYTES = 8, 24, 1500
# xlrd fills a row up to its last cell, and a sheet down to its last row.
_PLACE_BYTES, _ROW_BYTES = 13, 300
_MOST_ROWS, _MOST_COLUMNS = 65_536, 256

_Record = tuple[int, int, bytes]


def sheets(content: bytes) -> list[Sheet]:
    claim(_COPIES_OF_THE_FILE * len(content))
    stream = _workbook_stream(content)
    if any(kind == _FILE_PASS for _, kind, _ in _records(stream)):
        raise InputError("", PROTECTED)
    book = _Workbook(stream)
    return [
        Sheet(name, is_visible, partial(book.load, index))
        for index, (name, is_visible, _) in enumerate(book.directory)
    ]


def _workbook_stream(content: bytes) -> bytes:
    document = CompDoc(content, logfile=io.StringIO())
    # xlrd would follow a circle of short sectors for ever. A sound chain visits each sector once.
    short = int.from_bytes(content[_SHORT_STREAM_CUTOFF], "little", signed=True)
    steps = 0
    for entry in document.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < short:
            sector = entry.first_SID
            while sector >= 0:
                sector, steps = document.SSAT[sector], steps + 1
                if steps > len(document.SSAT):
                    raise ValueError("the sectors run in a circle")
    for name in ("Workbook", "Book"):
        memory, start, length = document.locate_named_stream(name)
        if memory:
            return bytes(memory[start : start + length])
    raise InputError("", NOT_A_WORKBOOK)


def _records(stream: bytes) -> Iterator[tuple[int, int, bytes]]:
    """The position, the kind and the data of each record."""
    position = 0
    while position + 4 <= len(stream):
        stop_if_abandoned()
        kind, length = struct.unpack_from("<HH", stream, position)
        yield position, kind, stream[position + 4 : position + 4 + length]
        position += 4 + length


def _size_and_width(stream: bytes) -> tuple[int, int]:
    """The bytes that xlrd makes of the records, and a bound on the columns of any sheet."""
    size, width = 0, 0
    for _, kind, data in _records(stream):
        if kind in _CELLS:
            # A record of several cells has two bytes or more for each.
            width = max(width, int.from_bytes(data[2:4], "little") + len(data) // 2)
        if kind in _CELLS or kind in _BESIDE_CELLS:
            size += _BYTES_A_CELL_BYTE * len(data)
        elif data:
            size += _OTHER_RECORD_BYTES + _BYTES_AN_OTHER_BYTE * len(data)
    return size, min(width, _MOST_COLUMNS)


def _if_wanted(next_record: Callable[[], _Record]) -> _Record:
    stop_if_abandoned()
    return next_record()


class _Workbook:
    def __init__(self, stream: bytes) -> None:
        size, self._width = _size_and_width(stream)
        claim(size)
        self._book = xlrd.open_workbook(
            file_contents=stream,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
        self._fonts = [
            Font(font.name, bool(font.struck_out), font.escapement == _SUPERSCRIPT)
            for font in self._book.font_list
        ]
        number_format = cache(partial(NumberFormat, counts_from_1904=bool(self._book.datemode)))
        self._styles = [
            Style(
                self._fonts[style.font_index],
                number_format(self._book.format_map[style.format_key].format_str or ""),
            )
            for style in self._book.xf_list
        ]
        self._size, self._tally = 0, Tally()
        # xlrd reads a sheet in one call, and asks the book for each record of it.
        next_record = partial(_if_wanted, self._book.get_record_parts)
        self._book.get_record_parts = next_record  # type: ignore[method-assign]

        worksheets = [
            data
            for _, kind, data in _records(stream)
            if kind == _BOUND_SHEET and data[5] == _WORKSHEET
        ]
        self.directory = [
            (name, data[4] == 0, int.from_bytes(data[:4], "little"))
            for name, data in zip(self._book.sheet_names(), worksheets, strict=True)
        ]
        """Each sheet's name, whether it is visible, and the position of its first record."""
        starts = {start for _, _, start in self.directory}
        if len(starts) < len(self.directory):
            raise ValueError("two sheets are stored in one place")
        self._placeholders = _placeholders(stream, starts, self._book.user_name)

    def load(self, index: int) -> Contents:
        with borrowed(_MOST_ROWS * (_ROW_BYTES + _PLACE_BYTES * self._width)):
            sheet = self._book.sheet_by_index(index)
        _, _, start = self.directory[index]
        places = sum(map(sheet.row_len, range(sheet.nrows)))
        self._size += sheet.nrows + places
        check_size(self._size)
        self._tally.add(_ROW_BYTES * sheet.nrows + _PLACE_BYTES * places)
        self._tally.add(AREA_BYTES * len(sheet.merged_cells))
        merged = [
            Area(top + 1, below, left, beyond - 1)
            for top, below, left, beyond in checking(sheet.merged_cells)
        ]
        hidden = [
            column for column, info in sheet.colinfo_map.items() if info.hidden or info.width == 0
        ]
        return Contents(partial(self._rows, sheet, start), merged, frozenset(hidden))

    def _rows(self, sheet: xlrd.sheet.Sheet, start: int) -> Iterator[Row]:
        for row in range(sheet.nrows):
            entries = {}
            for column, kind in enumerate(sheet.row_types(row)):
                if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    continue
                style = self._styles[sheet.cell_xf_index(row, column)]
                if (start, row, column) in self._placeholders:
                    entries[column] = style.verbatim(NO_RESULT)
                elif entry := self._entry(sheet, row, column, style):
                    entries[column] = entry
            info = sheet.rowinfo_map.get(row)
            yield Row(row + 1, entries, bool(info and (info.hidden or info.height == 0)))

    def _entry(self, sheet: xlrd.sheet.Sheet, row: int, column: int, style: Style) -> Entry | None:
        value = sheet.cell_value(row, column)
        match sheet.cell_type(row, column):
            case xlrd.XL_CELL_TEXT:
                changes = sheet.rich_text_runlist_map.get((row, column), [])
                return style.text(self._runs(str(value), changes, style.font))
            case xlrd.XL_CELL_BOOLEAN:
                return style.truth(bool(value))
            case xlrd.XL_CELL_ERROR:
                return style.verbatim(xlrd.error_text_from_code[int(value)])
        return style.number(float(value))

    def _runs(self, text: str, changes: list[tuple[int, int]], first: Font) -> list[Run]:
        """`changes` has the offset, in units of UTF-16, at which each further font begins."""
        if not changes:
            return [Run(text, first)]
        units = text.encode("utf-16-le")
        offsets = [0, *(2 * offset for offset, _ in changes), len(units)]
        fonts = [first, *(self._fonts[font] for _, font in changes)]
        return [
            Run(units[start:end].decode("utf-16-le"), font)
            for (start, end), font in zip(pairwise(offsets), fonts, strict=True)
        ]


def _placeholders(stream: bytes, starts: set[int], user: str) -> set[tuple[int, int, int]]:
    """The sheet, row and column of each formula, if the workbook was never calculated.

    xlrd does not say which cells are formulas. A program that cannot calculate gives them all an
    empty result, or gives them 0 and asks for a calculation on loading.
    """
    if user.strip() == _LIBREOFFICE:
        return set()
    places = set()
    sheet = 0
    for position, kind, data in _records(stream):
        if position in starts:
            sheet = position
        if kind == _FORMULA:
            row, column, _, result, flags = struct.unpack_from("<HHH8sH", data)
            is_empty = result[0] == _EMPTY_RESULT and result.endswith(_NOT_A_NUMBER)
            is_pending_zero = not any(result) and flags & _CALCULATE_ON_LOAD
            if not (is_empty or is_pending_zero):
                return set()
            places.add((sheet, row, column))
    return places
