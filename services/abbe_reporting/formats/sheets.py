"""The rows of a spreadsheet, and those as CSV. Their numbers are unrounded."""

import codecs
import csv
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from abbe.tally import Tally
from abbe.work import checking

_LINE_BYTES = 150
"""What Python adds to each line that is kept, and then joined."""


class Shown(NamedTuple):
    """A number with the decimal places to show."""

    number: float | None
    places: int


Value = str | float | bool | Shown | None
Row = Mapping[str, Value]
Sheets = Mapping[str, Iterable[Row]]


def to_csv(rows: Iterable[Row], header: Iterable[str] = ()) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel misreads µ and ü.

    After those of the header, the columns stand in the order in which they first occur.
    """
    names = dict.fromkeys(header)
    writer, tally = csv.writer(_Echo()), Tally("format", "split the request")
    lines: list[bytes] = []
    for row in checking(rows):
        if new := [name for name in row if name not in names]:
            names |= dict.fromkeys(new)
            tally.add(2 * len(new) * len(lines))
            for index, line in enumerate(lines):
                lines[index] = line.removesuffix(b"\r\n") + b"," * len(new) + b"\r\n"
        lines.append(writer.writerow([_in_csv(row.get(name)) for name in names]).encode())
        tally.add(_LINE_BYTES + 2 * len(lines[-1]))
    return b"".join([codecs.BOM_UTF8, writer.writerow(names).encode(), *lines])


class _Echo:
    """A file to which the csv module writes a line, and then returns that."""

    def write(self, line: str) -> str:
        return line


def _in_csv(value: Value) -> str | float | None:
    if isinstance(value, Shown):
        return value.number
    if isinstance(value, bool):
        return "yes" if value else "no"
    # CSV cannot mark text, and a spreadsheet would run this as a formula. The apostrophe stops it.
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value
