"""A file as rows of cells."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple, NoReturn

from abbe import limits
from abbe.errors import InputError, LimitError, Violation

HEAD = 50
"""The header is looked for in so many rows."""
STRUCK = "struck through"
WIDEST_SHEET = 16_384
"""A spreadsheet may pad a row with empty cells up to so many."""
RECENT_CELLS = 8192
"""A reader remembers so many cells, since one that comes again takes no memory of its own."""
LINE_BYTES = 220
"""A Line with its number and its list, and its places in the lists of a table's rows."""
PLACE_BYTES = 8
"""A cell's place in its line."""
_TEXT_GUARD = re.compile(r'="(.*)"|\'([=+@-].*)', re.DOTALL)


class WithUnit(NamedTuple):
    """A workbook's number, with the unit that its format shows beside it."""

    number: float
    unit: str


Cell = str | float | datetime.date | WithUnit
"""Only a workbook has cells that are not text."""


class QuotationError(InputError):
    """A row that cannot be split, at least with this delimiter."""


class Line(NamedTuple):
    number: int
    """As the user's editor counts it."""
    cells: list[Cell]
    concealed: str = ""
    """How a workbook takes the row out of sight, if it does: "hidden" or "struck through"."""
    merged: frozenset[int] = frozenset()
    """The columns whose cells a merged range brings in from a row above."""

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def fault(self, column: str, message: str) -> Violation:
        place = f"row {self.number}" + (f", column {column!r}" if column else "")
        return Violation("", f"{place}: {message}", self.number, column or None)

    def refuse(self, column: str, message: str) -> NoReturn:
        raise InputError.of([self.fault(column, message)])


@dataclass(frozen=True)
class Grid:
    """One way to read a file: with one delimiter, or one sheet."""

    name: str
    delimiter: str
    read: Callable[[], Iterable[Line]]
    hidden_columns: frozenset[int] = frozenset()

    def head(self) -> list[Line]:
        """The first rows, up to any that is damaged: `lines` names that one."""
        lines: list[Line] = []
        # Split at spaces, a long title has too many cells, which is no fault of the file.
        damage = InputError if self.delimiter.startswith(" ") else QuotationError
        with suppress(damage):
            lines.extend(islice(self.read(), HEAD))
        return lines

    def lines(self) -> list[Line]:
        """All rows. Each reading claims their memory until the request ends."""
        lines = list(islice(self.read(), limits.TABLE_ROWS + HEAD + 1))
        if len(lines) > limits.TABLE_ROWS + HEAD:
            raise LimitError("", f"the table is past the limit of {limits.TABLE_ROWS:,} rows")
        return lines


def tidy(text: str) -> str:
    """Without the guards that keep a spreadsheet from reading text as a number or a formula."""
    text = text.strip()
    guarded = _TEXT_GUARD.fullmatch(text) if text.startswith(("=", "'")) else None
    return (guarded[1] or guarded[2] or "") if guarded else text


def make_line(number: int, cells: list[Cell], concealed: str = "") -> Line | None:
    """None for an empty row."""
    width = len(cells)
    while width and cells[width - 1] == "":
        width -= 1
    if width > limits.TABLE_COLUMNS:
        raise too_wide(number)
    # A slice has no room to spare, as a list that grew has.
    return Line(number, cells[:width], concealed) if width else None


def too_wide(number: int) -> LimitError:
    """The refusal of a row with too many cells."""
    return LimitError("", f"row {number} is past the limit of {limits.TABLE_COLUMNS} columns")


def label(cell: Cell) -> str:
    """A cell as text. A workbook's 12 is "12"."""
    if isinstance(cell, str):
        if cell.isascii() and "  " not in cell and cell.isprintable():
            return cell
        return " ".join(unicodedata.normalize("NFC", cell).split())
    if isinstance(cell, WithUnit):
        return f"{cell.number:.15g} {cell.unit}"
    return f"{cell:.15g}" if isinstance(cell, float) else cell.isoformat()
