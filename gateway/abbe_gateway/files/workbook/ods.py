"""The stored cells of an ODS workbook, packed or flat (OpenDocument 1.3, part 3, clause 9)."""

import datetime
import re
import sys
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from abbe import limits
from abbe.errors import InputError, LimitError
from abbe.work import checking
from abbe_gateway.files.tally import Tally
from abbe_gateway.files.workbook.number_format import NumberFormat, Style
from abbe_gateway.files.workbook.ods_styles import OFFICE, STYLE_LISTS, TABLE, TEXT, Styles
from abbe_gateway.files.workbook.rich_text import Font, Run, displayed_text
from abbe_gateway.files.workbook.sheet import (
    AREA_BYTES,
    LAST_ROW,
    PROTECTED,
    Area,
    Contents,
    Entry,
    Row,
    Sheet,
    uncalculated,
)
from abbe_gateway.files.workbook.xml_parts import events, tree, unpacked

_SHEET, _ROW, _COLUMN = f"{TABLE}table", f"{TABLE}table-row", f"{TABLE}table-column"
_CELLS = (f"{TABLE}table-cell", f"{TABLE}covered-table-cell")
_GROUPS = (f"{TABLE}table-row-group", f"{TABLE}table-column-group")
_STRUCTURE = frozenset((_SHEET, _ROW, _COLUMN, *_GROUPS, *STYLE_LISTS))
_LIBREOFFICE_TYPE = (
    "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
)
_SPACES = {f"{TEXT}s": " ", f"{TEXT}tab": "\t", f"{TEXT}line-break": "\n"}
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_WITH_SUFFIX = re.compile(r"[-−+]?(?P<number>\d+(?:[.,]\d+)?)\s?(?P<suffix>[^\d\s]{1,20})")
_PERCENTAGE, _TIME = NumberFormat("0%"), NumberFormat("[hh]:mm:ss")
# What is kept of a table with its columns, of a row, of a cell beside its value, and of each
# element and attribute of a style.
_TABLE_BYTES, _ROW_BYTES, _ENTRY_BYTES, _STYLE_BYTES = 12_000, 300, 200, 250


class _StoredRow(NamedTuple):
    """Equal rows and equal cells are stored once, and stay so until they are read."""

    numbers: range
    entries: list[tuple[range, Entry]]
    is_hidden: bool


def sheets(archive: ZipFile) -> list[Sheet]:
    stored = archive.namelist()
    manifest = "META-INF/manifest.xml"
    if manifest in stored and b"encryption-data" in unpacked(archive, manifest):
        raise InputError("", PROTECTED)
    styles = Styles()
    if "styles.xml" in stored:
        for element in tree(unpacked(archive, "styles.xml")):
            # The automatic styles of this part are those of the pages' headers and footers.
            if element.tag != f"{OFFICE}automatic-styles":
                styles.add(element)
    return _sheets(unpacked(archive, "content.xml"), styles)


def flat_sheets(content: bytes) -> list[Sheet]:
    return _sheets(content, Styles())


def _sheets(xml: bytes, styles: Styles) -> list[Sheet]:
    found: list[Sheet] = []
    open_tables: list[_Table] = []
    groups_closed: list[bool] = [False]
    tally = Tally()
    for event, element in events(xml, {_ROW, *STYLE_LISTS}):
        tag = element.tag
        if tag not in _STRUCTURE:
            continue
        if event == "start":
            if tag == _SHEET:
                tally.add(_TABLE_BYTES)
                open_tables.append(_Table(styles, tally))
            elif tag in _GROUPS:
                groups_closed.append(groups_closed[-1] or element.get(f"{TABLE}display") == "false")
        elif tag == _ROW:
            open_tables[-1].add_row(element, groups_closed[-1] or styles.hides(element))
        elif tag == _COLUMN:
            open_tables[-1].add_column(element, groups_closed[-1] or styles.hides(element))
        elif tag in _GROUPS:
            groups_closed.pop()
        elif tag == _SHEET:
            table, name = open_tables.pop(), element.get(f"{TABLE}name")
            # A chart keeps its data in a table inside the sheet's, and a link in one with no name.
            if name and not open_tables:
                found.append(Sheet(name, not styles.hides(element), table.contents))
        elif not open_tables:
            tally.add(_STYLE_BYTES * sum(1 + len(each.attrib) for each in element.iter()))
            styles.add(element)
    return found


class _Table:
    def __init__(self, styles: Styles, tally: Tally) -> None:
        self._styles, self._tally = styles, tally
        self._column_styles: list[str] = []
        self._hidden_columns: set[int] = set()
        self._stored: list[_StoredRow] = []
        self._merged: list[Area] = []
        self._next_row = 1

    def contents(self) -> Contents:
        return Contents(self._rows, self._merged, frozenset(self._hidden_columns))

    def add_column(self, element: Element, is_hidden: bool) -> None:
        first = len(self._column_styles)
        count = min(_count(element, "columns-repeated"), limits.TABLE_COLUMNS - first)
        self._column_styles += [element.get(f"{TABLE}default-cell-style-name", "")] * count
        if is_hidden:
            self._hidden_columns.update(range(first, first + count))

    def add_row(self, row: Element, is_hidden: bool) -> None:
        numbers = range(self._next_row, self._next_row + _count(row, "rows-repeated"))
        self._next_row = numbers.stop
        row_style = row.get(f"{TABLE}default-cell-style-name")
        entries = []
        column = 0
        for cell in checking(row):
            if cell.tag not in _CELLS:
                continue
            first, column = column, column + _count(cell, "columns-repeated")
            height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            if height > 1 or width > 1:
                self._tally.add(AREA_BYTES)
                self._merged.append(
                    Area(numbers[0], numbers[-1] + height - 1, first, first + width - 1)
                )
            for columns, style in self._styled(cell, row_style, first, column):
                if entry := self._entry(cell, style):
                    self._tally.add(_ENTRY_BYTES + sys.getsizeof(entry.cell))
                    entries.append((columns, entry))
        if entries:
            self._tally.add(_ROW_BYTES)
            self._stored.append(_StoredRow(numbers, entries, is_hidden))

    def _styled(
        self, cell: Element, row_style: str | None, first: int, stop: int
    ) -> Iterator[tuple[range, Style]]:
        """The columns of a repeated cell, split where they give it different styles."""
        if len(cell) == 0 and not any(map(cell.get, (f"{OFFICE}value-type", f"{TABLE}formula"))):
            return
        # One column past the limit is enough for the row to be refused.
        first, stop = min(first, limits.TABLE_COLUMNS), min(stop, limits.TABLE_COLUMNS + 1)
        if name := cell.get(f"{TABLE}style-name", row_style):
            yield range(first, stop), self._styles.cell(name)
            return
        names = self._column_styles[first:stop]
        names += [""] * (stop - first - len(names))
        for name, group in groupby(names):
            columns = range(first, first + len(list(group)))
            yield columns, self._styles.cell(name)
            first = columns.stop

    def _rows(self) -> Iterator[Row]:
        for stored in self._stored:
            if stored.numbers[-1] > LAST_ROW:
                raise LimitError("", f"the sheet is past the limit of {limits.TABLE_ROWS:,} rows")
            entries = {column: entry for columns, entry in stored.entries for column in columns}
            for number in stored.numbers:
                yield Row(number, entries, stored.is_hidden)

    def _entry(self, cell: Element, style: Style) -> Entry | None:
        kind = cell.get(f"{OFFICE}value-type")
        paragraphs = cell.findall(f"{TEXT}p")
        formula = cell.get(f"{TABLE}formula")
        # A program that calculates also stores the text that it shows for the result.
        if formula and not paragraphs and not _has_value(cell):
            return style.verbatim(uncalculated(formula.partition("=")[2]))
        if cell.get(_LIBREOFFICE_TYPE) == "error":
            return style.verbatim("".join(paragraphs[0].itertext()))
        match kind:
            case "float" if formula in ("of:=TRUE()", "of:=FALSE()"):
                return style.truth(formula == "of:=TRUE()")
            case "float" | "currency":
                value = float(cell.attrib[f"{OFFICE}value"])
                if formula and paragraphs and (code := _borrowed_format(paragraphs[0], value)):
                    style = _with_format(style, NumberFormat(code))
                return style.number(value)
            case "percentage":
                value = float(cell.attrib[f"{OFFICE}value"])
                return _with_format(style, _PERCENTAGE).number(value)
            case "time":
                days = _days(cell.attrib[f"{OFFICE}time-value"])
                return _with_format(style, _TIME).number(days)
            case "date":
                return style.verbatim(_date(cell.attrib[f"{OFFICE}date-value"]))
            case "boolean":
                return style.truth(cell.get(f"{OFFICE}boolean-value") in ("true", "1"))
        runs: list[Run] = []
        for paragraph in paragraphs:
            if runs:
                runs.append(Run("\n", Font()))
            runs += self._runs(paragraph, style.font)
        text, is_struck = displayed_text(
            runs or [Run(cell.get(f"{OFFICE}string-value", ""), style.font)]
        )
        return Entry(text, True, is_struck) if text else None

    def _runs(self, element: Element, font: Font) -> Iterator[Run]:
        if element.text:
            yield Run(element.text, font)
        for child in element:
            if child.tag in _SPACES:
                yield Run(_SPACES[child.tag], font)
            elif child.tag.startswith(TEXT):
                inner = self._styles.span(child.get(f"{TEXT}style-name", ""), font)
                yield from self._runs(child, inner)
            if child.tail:
                yield Run(child.tail, font)


def _with_format(style: Style, usual: NumberFormat) -> Style:
    """A cell with no format of its own is shown in the usual format of its type."""
    return Style(style.font, usual) if style.format.code in ("", "General") else style


def _borrowed_format(paragraph: Element, value: float) -> str:
    """LibreOffice shows a result in the format of its operands, which only the text reveals."""
    shown = _WITH_SUFFIX.fullmatch("".join(paragraph.itertext()))
    if not shown:
        return ""
    number = float(shown["number"].replace(",", "."))
    is_scaled = abs(number - 100 * abs(value)) <= abs(number - abs(value))
    if shown["suffix"] == "%" and is_scaled:
        return "0%"
    return "0" + "".join(f"\\{character}" for character in shown["suffix"])


def _has_value(cell: Element) -> bool:
    """Whether a formula has a result other than a placeholder 0."""
    if cell.get(f"{OFFICE}value") is not None:
        return float(cell.attrib[f"{OFFICE}value"]) != 0
    return any(name.startswith(OFFICE) and name.endswith("-value") for name in cell.attrib)


def _count(element: Element, what: str) -> int:
    count = int(element.get(f"{TABLE}number-{what}", 1))
    if count < 1:
        raise ValueError("a count is below 1")
    return count


def _date(moment: str) -> datetime.date | str:
    try:
        return datetime.date.fromisoformat(moment[:10])
    except ValueError:  # A number in a date's format may lie before the year 1 or after 9999.
        return "#VALUE!"


def _days(duration: str) -> float:
    parts = _DURATION.fullmatch(duration)
    if not parts:
        raise ValueError("the time is not a duration")
    days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
    total = days + (hours + (minutes + seconds / 60) / 60) / 24
    return -total if parts[1] else total
