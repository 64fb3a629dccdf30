"""Dates as people write them."""

import datetime
import re
from collections.abc import Iterable

from abbe.work import checking
from abbe_gateway.files.grid import Cell, label

_MONTHS = "january february march april may june july august september october november december"
_TIME = re.compile(r"[T ,]+\d{1,2}:\d{2}.*")
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d{2})")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.](\d{1,2})(?:[-/.](\d{1,2}))?|(\d{2})(\d{2}))")
_MIDDLE = 15


class DateReader:
    """Reads the dates of one table, whose other dates show what 01/02/2024 means in it."""

    def __init__(self, cells: Iterable[Cell], order: str | None) -> None:
        orders = set()
        for cell in checking(cells):
            if isinstance(cell, str) and (found := _YEAR_LAST.fullmatch(_TIME.sub("", cell[:60]))):
                if int(found[1]) > 12 or found[2] == ".":
                    orders.add("dmy")
                elif int(found[3]) > 12:
                    orders.add("mdy")
        self._order = order or (orders.pop() if len(orders) == 1 else None)
        self.used_middle = False
        """Whether a month with no day was read as its middle."""

    def read(self, cell: Cell) -> str:
        """As YYYY-MM-DD. ValueError says what is wrong with the cell."""
        if isinstance(cell, datetime.date):
            return cell.isoformat()
        text = _TIME.sub("", cell[:60]) if isinstance(cell, str) else label(cell)
        parts = self._numeric(text) or _worded(text)
        try:
            year, month, day = parts or (0, 0, 0)
            date = datetime.date(year, month, _MIDDLE if day is None else day)
        except ValueError:
            raise ValueError(f"{text!r} is not a date; write it as YYYY-MM-DD") from None
        self.used_middle |= day is None
        return date.isoformat()

    def _numeric(self, text: str) -> tuple[int, int, int | None] | None:
        if found := _YEAR_FIRST.fullmatch(text):
            day = found[3] or found[5]
            return int(found[1]), int(found[2] or found[4]), int(day) if day else None
        if not (found := _YEAR_LAST.fullmatch(text)):
            return None
        first, second = int(found[1]), int(found[3])
        if not self._order and first != second:
            raise ValueError(
                f"{text!r} may have its day or its month first; set the option date_order to "
                "dmy or mdy, or write YYYY-MM-DD"
            )
        return (
            (_year(found[4]), first, second)
            if self._order == "mdy"
            else (_year(found[4]), second, first)
        )


def _worded(text: str) -> tuple[int, int, int | None] | None:
    words = re.findall(r"[a-z]{3,}", text.lower())
    months = [n for n, name in enumerate(_MONTHS.split(), 1) for w in words if name.startswith(w)]
    numbers = re.findall(r"[0-9]+", text)
    if len(months) != 1 or len(numbers) not in (1, 2):
        return None
    if len(numbers[0]) == 4:
        numbers.reverse()
    if (
        len(numbers[-1]) not in (2, 4)
        or (len(numbers) == 1 and len(numbers[0]) != 4)
        or len(numbers[0]) > 4
    ):
        return None
    return _year(numbers[-1]), months[0], int(numbers[0]) if len(numbers) == 2 else None


def _year(digits: str) -> int:
    return int(digits) if len(digits) == 4 else 1970 + (int(digits) - 70) % 100
