"""Text as rows of cells, whatever separates them.

The csv module is not used, since it takes a lone " for the start of a quotation. In these tables it
is a ditto mark, or stands for seconds or inches, and would swallow the rows below it.
"""

import re
import sys
from collections.abc import Iterator
from functools import partial
from itertools import islice

from abbe.errors import InputError
from abbe.work import stop_if_abandoned
from abbe_gateway.files.grid import (
    LINE_BYTES,
    PLACE_BYTES,
    RECENT_CELLS,
    WIDEST_SHEET,
    Grid,
    Line,
    QuotationError,
    make_line,
    tidy,
    too_wide,
)
from abbe_gateway.files.tally import Longest, Tally, borrowed, claim

ALIGNED = "  "
"""The delimiter of columns that are lined up with spaces, and whose cells may hold single ones."""
_DELIMITERS = (";", "\t", ",", "|", ALIGNED, " ")
_SEP = re.compile(r'"?sep=(.)"?[ ,;\t]*\n', re.IGNORECASE)
_INVISIBLE = "\u200b\u200e\u200f\u2060\u00ad"
_RULE = re.compile(r"[ \t|+:]*[-=_]{3}[-=_ \t|+:]*")
_FENCE = re.compile(r" *`{3,}[\w. ]*")
"""What Markdown puts around a table that is quoted as code."""
_QUOTED = re.compile(r' *"((?:[^"]++|"")*+)"')
_NUMBERS_SIDE_BY_SIDE = re.compile(r"\d\s*[,;\t]\s*\d")
_ALIGNED_CELL = re.compile(r"\S++(?: \S++)*+")
_ASCII_BYTES, _UNICODE_BYTES = 60, 88
"""What a string takes beside its characters."""
_BYTES_A_CHARACTER = 64
"""Of a row that is taken apart: a word of one letter and its space become a string and a place."""


def text_grids(text: str) -> list[Grid]:
    """A grid for each delimiter that the text may have."""
    # The caller's text, its copy with plain line ends, and the characters of the cells.
    claim(3 * sys.getsizeof(text))
    with borrowed(sys.getsizeof(text)):
        for character in _INVISIBLE:
            text = text.replace(character, "")
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        delimiters: tuple[str, ...] = _DELIMITERS
        first = 1
        if declared := _SEP.match(text):
            if declared[1] == '"':
                raise InputError("", "the line sep= must name a comma, a semicolon or a tab")
            text, delimiters, first = text[declared.end() :], (declared[1],), 2
    longest = Longest(_BYTES_A_CHARACTER)
    return [Grid("", each, partial(_lines, text, each, first, longest)) for each in delimiters]


def _lines(text: str, delimiter: str, number: int, longest: Longest) -> Iterator[Line]:
    start, aligner, tally = 0, _Aligner(), Tally()
    recent: dict[str, str] = {}
    string_bytes = _ASCII_BYTES if text.isascii() else _UNICODE_BYTES
    while start < len(text):
        stop_if_abandoned()
        end = _end_of_line(text, start)
        longest.allow(end - start)
        row = text[start:end]
        if row[:1] in "|+-=_:` " and (_RULE.fullmatch(row) or _FENCE.fullmatch(row)):
            cells = []
        elif delimiter == ALIGNED:
            cells = aligner.split(row.expandtabs())
        elif '"' in row:
            cells, end = _split_quoted(text, start, delimiter, number)
            longest.allow(end - start)
        elif delimiter == " ":
            cells = [cell for cell in row.split(" ") if cell]
        else:
            cells = row.split(delimiter)
        if len(cells) > WIDEST_SHEET:
            raise too_wide(number)
        if delimiter == "|" and row.lstrip().startswith("|"):
            del cells[:1]
        # Names come again and again, and are stored once.
        cells, known = [*map(tidy, cells)], len(recent)
        if line := make_line(number, [*map(recent.setdefault, cells, cells)]):
            new_strings = string_bytes * (len(recent) - known)
            tally.add(LINE_BYTES + PLACE_BYTES * len(line.cells) + new_strings)
            yield line
        if len(recent) > RECENT_CELLS:
            recent.clear()
        number += 1 + text.count("\n", start, end)
        start = end + 1


def _end_of_line(text: str, start: int) -> int:
    end = text.find("\n", start)
    return len(text) if end < 0 else end


def _split_quoted(text: str, start: int, delimiter: str, number: int) -> tuple[list[str], int]:
    """The cells of a row, and where it ends: a quoted cell may run over several lines."""
    cells, end = [], _end_of_line(text, start)
    while True:
        while delimiter == " " and text[start : start + 1] == " ":
            start += 1
        stop = _end_of_cell(text, start, end, delimiter)
        cell = text[start:stop]
        if cell.strip().startswith('"') and cell.strip() != '"':
            quoted = _QUOTED.match(text, start)
            if quoted is None or _swallows_rows(quoted[1], delimiter):
                raise _not_closed(number)
            if quoted.end() > end:
                end = _end_of_line(text, quoted.end())
            stop = _end_of_cell(text, quoted.end(), end, delimiter)
            behind = text[quoted.end() : stop]
            if not behind.strip():
                cell = quoted[1].replace('""', '"')
            elif "\n" in quoted[1]:
                raise _not_closed(number)
            else:
                cell = text[start:stop]  # The marks belong to the text, as in "C" correction.
        cells.append(cell)
        if stop == end or len(cells) > WIDEST_SHEET:
            return cells, end
        start = stop + 1


def _end_of_cell(text: str, start: int, end: int, delimiter: str) -> int:
    stop = text.find(delimiter, start, end)
    return end if stop < 0 else stop


def _swallows_rows(quoted: str, delimiter: str) -> bool:
    return "\n" in quoted and delimiter in quoted and bool(_NUMBERS_SIDE_BY_SIDE.search(quoted))


def _not_closed(number: int) -> QuotationError:
    fault = Line(number, []).fault("", "a quotation mark is not closed; close or remove it")
    return QuotationError.of([fault])


class _Aligner:
    """Splits at two spaces or more. A short row's cells go under those of the last full one."""

    def __init__(self) -> None:
        self._spans: list[tuple[int, int]] = []

    def split(self, row: str) -> list[str]:
        found = list(islice(_ALIGNED_CELL.finditer(row), WIDEST_SHEET + 1))
        if len(found) >= len(self._spans):
            self._spans = [each.span() for each in found]
            return [each[0] for each in found]
        cells, place = [""] * len(self._spans), 0
        for each in found:
            while place + 1 < len(cells) and self._overlap(place + 1, each) > self._overlap(
                place, each
            ):
                place += 1
            if cells[place]:
                return [each[0] for each in found]  # It is not lined up, so their order must do.
            cells[place] = each[0]
        return cells

    def _overlap(self, place: int, cell: re.Match[str]) -> int:
        """Negative for a gap."""
        start, end = self._spans[place]
        return min(end, cell.end()) - max(start, cell.start())
