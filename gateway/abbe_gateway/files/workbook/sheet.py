"""From a sheet's stored cells, in whichever format, to the lines that it displays."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from abbe import limits
from abbe.errors import LimitError
from abbe.work import checking, stop_if_abandoned
from abbe_gateway.files.grid import (
    LINE_BYTES,
    PLACE_BYTES,
    RECENT_CELLS,
    STRUCK,
    Cell,
    Line,
    WithUnit,
    label,
    make_line,
)
from abbe_gateway.files.tally import Tally

PROTECTED = "the workbook is protected by a password; save a copy without one"
NOT_A_WORKBOOK = (
    "the file is an archive or a document, but not a workbook; send the table itself, "
    "as XLSX, XLS, ODS or CSV"
)
NO_RESULT = "a formula without its result (open and save the workbook)"

AREA_BYTES = 240
"""An Area with its four numbers, and its places in the lists of them."""
LAST_ROW = 2**20
"""The last row of a sheet in Excel, and by default in LibreOffice."""

# What the allocator adds to an object, and the parts of a WithUnit.
_ROUNDING_BYTES, _WITH_UNIT_BYTES = 15, 56
_ROOT = re.compile(r"(?:[\d.]+ ?[*/] ?)?SQRT\([\d.]+\)(?: ?[*/] ?[\d.]+)?", re.IGNORECASE)
_TYPED_NUMBER = re.compile(r"[-−+±]? ?[.,]?\d")


class Entry(NamedTuple):
    """A cell that shows something."""

    cell: Cell
    is_text: bool
    """False for a number or a date, and for an error or a formula that stands in for one."""
    is_struck: bool


class Row(NamedTuple):
    number: int
    entries: dict[int, Entry]
    """By column, counted from 0."""
    is_hidden: bool


class Area(NamedTuple):
    """A range of cells with both its ends, counted as in `Row`."""

    top: int
    bottom: int
    left: int
    right: int

    def columns(self) -> range:
        return range(self.left, min(self.right + 1, limits.TABLE_COLUMNS))


@dataclass(frozen=True)
class Contents:
    rows: Callable[[], Iterable[Row]]
    merged: list[Area]
    hidden_columns: frozenset[int]


@dataclass(frozen=True)
class Sheet:
    name: str
    is_visible: bool
    load: Callable[[], Contents]


def uncalculated(formula: str) -> str:
    """What stands for a formula with no result: itself, if it is a divisor like =2*SQRT(3)."""
    formula = formula.removeprefix("=")
    return f"={formula}" if _ROOT.fullmatch(formula) else NO_RESULT


def check_size(cells: int) -> None:
    if cells > limits.WORKBOOK_CELLS:
        raise LimitError("", f"the workbook is past the limit of {limits.WORKBOOK_CELLS:,} cells")


def displayed_lines(contents: Contents) -> Iterator[Line]:
    merged = _MergedRanges(contents.merged)
    size, memory = 0, _MemoryOfLines()
    for row in checking(contents.rows()):
        own, inherited = merged.split(row)
        entries = own | inherited
        size += max([*entries, *row.entries], default=0) + 1
        check_size(size)
        # A row with nothing of its own only makes the one above taller, and must not count again.
        if not own:
            continue

        is_struck = _is_struck(entries, own, contents.hidden_columns)
        cells: list[Cell] = [""] * (max(entries) + 1)
        for column, entry in entries.items():
            if entry.is_struck and not is_struck:
                cells[column] = f"{label(entry.cell)} ({STRUCK})"
            else:
                cells[column] = entry.cell

        concealed = ""
        if row.is_hidden:
            concealed = "hidden"
        elif is_struck:
            concealed = STRUCK
        if line := make_line(row.number, cells, concealed):
            if inherited:
                line = line._replace(merged=merged.from_above(row, inherited))
            memory.add(line)
            yield line
    memory.tally.settle()


class _MemoryOfLines:
    """Claims for lines that the caller keeps. Shared and repeated cells are one object."""

    def __init__(self) -> None:
        self.tally = Tally()
        self._counted: set[int] = set()

    def add(self, line: Line) -> None:
        size = LINE_BYTES + PLACE_BYTES * len(line.cells)
        for cell in line.cells:
            if id(cell) not in self._counted:
                self._counted.add(id(cell))
                size += cell.__sizeof__() + _ROUNDING_BYTES
                if isinstance(cell, WithUnit):
                    size += _WITH_UNIT_BYTES
        if line.merged:
            size += sys.getsizeof(line.merged)
        self.tally.add(size)
        if len(self._counted) > RECENT_CELLS:
            self._counted.clear()


class _MergedRanges:
    """Follows the merged ranges down a sheet, at a cost that does not depend on their height."""

    def __init__(self, areas: list[Area]) -> None:
        self._waiting = sorted(areas, reverse=True)
        self._covering: dict[int, tuple[Area, Entry | None]] = {}

    def split(self, row: Row) -> tuple[dict[int, Entry], dict[int, Entry]]:
        """The row's own entries that no range covers, and those that ranges bring into it."""
        while self._waiting and self._waiting[-1].top <= row.number:
            stop_if_abandoned()
            area = self._waiting.pop()
            entry = row.entries.get(area.left) if area.top == row.number else None
            if area.bottom >= row.number:
                self._covering.update(dict.fromkeys(area.columns(), (area, entry)))
        if not self._covering:
            return row.entries, {}

        own, inherited = dict(row.entries), {}
        for column, (area, entry) in list(self._covering.items()):
            if area.bottom < row.number:
                del self._covering[column]
            elif (row.number, column) != (area.top, area.left):
                own.pop(column, None)
                # Text across columns is a title or a heading, and is given once.
                if entry and (column == area.left or not entry.is_text):
                    inherited[column] = entry
        return own, inherited

    def from_above(self, row: Row, columns: Iterable[int]) -> frozenset[int]:
        """Those of these covered columns whose range starts in an earlier row."""
        return frozenset(each for each in columns if self._covering[each][0].top < row.number)


def _is_struck(entries: dict[int, Entry], own: dict[int, Entry], hidden: frozenset[int]) -> bool:
    """Whether the row as a whole is struck out: its first cell, its name or all its numbers."""
    if not any(entry.is_struck for entry in entries.values()):
        return False
    columns = sorted(entries.keys() - hidden)
    if columns and entries[columns[0]].is_struck:
        return True
    numbers = [column for column in columns if column in own and _is_number(own[column])]
    if not numbers:
        return False
    # The name may follow a running number, or the merged name of a group.
    words = [column for column in columns if column in own and not _is_number(own[column])]
    if words and words[0] < numbers[-1] and own[words[0]].is_struck:
        return True
    return all(own[column].is_struck for column in numbers)


def _is_number(entry: Entry) -> bool:
    if isinstance(entry.cell, str):
        return bool(_TYPED_NUMBER.match(entry.cell)) or entry.cell.startswith(("=", NO_RESULT))
    return isinstance(entry.cell, float | WithUnit)
