"""The stored cells of an XLSX workbook (ECMA-376, part 1, clause 18).

openpyxl shows hidden rows and merged ranges only once it has made an object of every cell, also
of each one under a merged range. So the sheets are read from their XML, a row at a time.
"""

import datetime
import posixpath
import re
import sys
from collections.abc import Iterator
from functools import cache, partial
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import column_index_from_string, range_boundaries

from abbe import limits
from abbe.errors import InputError
from abbe.work import checking
from abbe_gateway.files.grid import WIDEST_SHEET
from abbe_gateway.files.tally import Tally
from abbe_gateway.files.workbook.number_format import NumberFormat, Style
from abbe_gateway.files.workbook.rich_text import Font, Run
from abbe_gateway.files.workbook.sheet import (
    AREA_BYTES,
    LAST_ROW,
    NO_RESULT,
    Area,
    Contents,
    Entry,
    Row,
    Sheet,
    uncalculated,
)
from abbe_gateway.files.workbook.xml_parts import events, root_tag, tree, unpacked

_TRUE = ("1", "true")
_ESCAPE = re.compile(r"_x((?!D[89A-F])[0-9A-F]{4})_")
_TEXT_BYTES = 24
"""A shared text's place in the list, and the rounding of its size."""
_RUN_BYTES = 320
"""Beside its text: its pair, and its font with that font's name."""

_StoredText = str | list[tuple[str, Font | None]]
"""Plain text, or runs. A run with no font has that of its cell."""


def workbook_part(archive: ZipFile) -> str:
    """Where the archive keeps its list of sheets, or "" if it is no XLSX."""
    if "_rels/.rels" not in archive.namelist():
        return ""
    for kind, part in _relations(archive, "").values():
        if kind == "officeDocument" and part.endswith(".bin"):
            raise InputError("", "the file is a binary workbook (XLSB); save it as XLSX")
        if kind == "officeDocument" and root_tag(unpacked(archive, part)).endswith("}workbook"):
            return part
    return ""


def sheets(archive: ZipFile, part: str) -> list[Sheet]:
    root = tree(unpacked(archive, part))
    relations = _relations(archive, part)
    book = _Workbook(archive, root, dict(relations.values()))
    found, seen = [], set()
    for sheet in root.iterfind("{*}sheets/{*}sheet"):
        key = next((value for name, value in sheet.items() if name.endswith("}id")), "")
        kind, target = relations.get(key, ("", ""))
        if kind != "worksheet":
            continue
        if target in seen:
            raise ValueError("two sheets are stored in one part")
        seen.add(target)
        is_visible = sheet.get("state", "visible") == "visible"
        found.append(Sheet(sheet.attrib["name"], is_visible, partial(book.load, target)))
    return found


def _relations(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that this one refers to."""
    folder, name = posixpath.split(part)
    relations = {}
    for relation in tree(unpacked(archive, posixpath.join(folder, "_rels", f"{name}.rels"))):
        path = posixpath.normpath(posixpath.join(folder, relation.attrib["Target"])).lstrip("/")
        relations[relation.attrib["Id"]] = (posixpath.basename(relation.attrib["Type"]), path)
    return relations


class _Workbook:
    def __init__(self, archive: ZipFile, root: Element, parts: dict[str, str]) -> None:
        self._archive = archive
        self._tally = Tally()
        # Strict and transitional files differ in their namespace.
        self._space = root.tag.removesuffix("workbook")
        self._value, self._formula = f"{self._space}v", f"{self._space}f"

        # A program that cannot calculate stores 0 for each result, and leaves the rest to Excel.
        calculation = _attributes(root, "calcPr")
        self._zero_is_placeholder = (
            calculation.get("fullCalcOnLoad") in _TRUE
            or calculation.get("calcOnSave", "1") not in _TRUE
        )
        from_1904 = _attributes(root, "workbookPr").get("date1904") in _TRUE
        stored = set(archive.namelist())
        self._styles = [Style(Font(), NumberFormat(""))]
        if parts.get("styles") in stored:
            self._styles = (
                _styles(tree(unpacked(archive, parts["styles"])), from_1904) or self._styles
            )
        self._strings: list[_StoredText] = []
        if parts.get("sharedStrings") in stored:
            for item in self._elements(unpacked(archive, parts["sharedStrings"]), "si"):
                self._strings.append(self._stored_text(item))
                self._tally.add(_size_of(self._strings[-1]))

    def load(self, part: str) -> Contents:
        xml = unpacked(self._archive, part)
        if root_tag(xml) != f"{self._space}worksheet":
            raise ValueError("the part is not a worksheet")
        return Contents(partial(self._rows, xml), self._merged(xml), self._hidden_columns(xml))

    def _elements(self, xml: bytes, name: str) -> Iterator[Element]:
        wanted = self._space + name
        for event, element in events(xml, {wanted, f"{self._space}row"}):
            if event == "end" and element.tag == wanted:
                yield element

    def _hidden_columns(self, xml: bytes) -> frozenset[int]:
        hidden: set[int] = set()
        for _, element in events(xml, ()):
            if element.tag == f"{self._space}sheetData":
                break
            if element.tag == f"{self._space}col" and _is_hidden(element, "width"):
                first, last = int(element.attrib["min"]), int(element.attrib["max"])
                hidden.update(range(max(first - 1, 0), min(last, limits.TABLE_COLUMNS)))
        return frozenset(hidden)

    def _merged(self, xml: bytes) -> list[Area]:
        # The ranges follow the rows, so they cost a pass of their own, which most sheets can skip.
        is_utf16 = b"\0" in xml[:4]
        if b"mergeCell" not in xml and not is_utf16:
            return []
        areas = []
        for element in self._elements(xml, "mergeCell"):
            self._tally.add(AREA_BYTES)
            areas.append(_area(element.attrib["ref"]))
        return areas

    def _rows(self, xml: bytes) -> Iterator[Row]:
        number = 0
        uncalculated_until: dict[int, int] = {}
        for row in self._elements(xml, "row"):
            previous, number = number, int(float(row.get("r", number + 1)))
            if not previous < number <= LAST_ROW:
                raise ValueError("the rows are out of order")
            if len(row) > WIDEST_SHEET + 1:  # An extension may follow the cells.
                raise ValueError("the row is wider than any sheet")
            entries = {}
            column = -1
            for cell in row.findall(f"{self._space}c"):
                place = cell.get("r")
                column = _column(place.rstrip("0123456789")) if place else column + 1
                if len(cell) == 0 and not uncalculated_until:
                    continue
                style = self._styles[int(cell.get("s") or 0)]
                formula = cell.find(self._formula)
                in_array = uncalculated_until.get(column, 0) >= number
                if formula is not None and self._lacks_result(cell):
                    entries[column] = style.verbatim(uncalculated(formula.text or ""))
                    # Only the first cell of an array formula shows that it is one.
                    if formula.get("t") == "array":
                        area = _area(formula.attrib["ref"])
                        uncalculated_until.update(dict.fromkeys(area.columns(), area.bottom))
                elif in_array and self._lacks_result(cell):
                    entries[column] = style.verbatim(NO_RESULT)
                elif entry := self._entry(cell, style):
                    entries[column] = entry
            yield Row(number, entries, _is_hidden(row, "ht"))

    def _lacks_result(self, cell: Element) -> bool:
        result = cell.findtext(self._value)
        match cell.get("t", "n"):
            case "n":
                return not result or (self._zero_is_placeholder and float(result) == 0)
            case "str":
                return result is None
            case "inlineStr":
                return False
        return not result

    def _entry(self, cell: Element, style: Style) -> Entry | None:
        kind, value = cell.get("t", "n"), cell.findtext(self._value)
        if kind == "inlineStr" and (inline := cell.find(f"{self._space}is")) is not None:
            return _text(self._stored_text(inline), style)
        if not value:
            return None
        match kind:
            case "n":
                return style.number(float(value))
            case "s" if int(value) >= 0:
                return _text(self._strings[int(value)], style)
            case "str" | "inlineStr":
                return _text(_unescaped(value), style)
            case "b":
                return style.truth(value in _TRUE)
            case "d" if "-" in value:
                return style.verbatim(datetime.date.fromisoformat(value[:10]))
            case "d" | "e":
                return style.verbatim(value)
        raise ValueError("the cell is of no known type")

    def _stored_text(self, item: Element) -> _StoredText:
        plain = _unescaped(item.findtext(f"{self._space}t") or "")
        runs: list[tuple[str, Font | None]] = []
        for run in item.findall(f"{self._space}r"):
            properties = run.find(f"{self._space}rPr")
            font = None if properties is None else _font(properties)
            runs.append((_unescaped(run.findtext(f"{self._space}t") or ""), font))
        return [(plain, None), *runs] if runs else plain


def _size_of(stored: _StoredText) -> int:
    if isinstance(stored, str):
        return _TEXT_BYTES + sys.getsizeof(stored)
    return sum(_RUN_BYTES + sys.getsizeof(text) for text, _ in stored)


def _text(stored: _StoredText, style: Style) -> Entry | None:
    if isinstance(stored, str):
        return style.text([Run(stored, style.font)])
    return style.text([Run(text, font or style.font) for text, font in stored])


def _styles(root: Element, from_1904: bool) -> list[Style]:
    codes = dict(BUILTIN_FORMATS)
    for custom in root.iterfind("{*}numFmts/{*}numFmt"):
        codes[int(custom.attrib["numFmtId"])] = custom.get("formatCode", "")
    fonts = [_font(font) for font in checking(root.iterfind("{*}fonts/{*}font"))] or [Font()]
    number_format = cache(partial(NumberFormat, counts_from_1904=from_1904))
    return [
        Style(
            fonts[int(style.get("fontId", 0))],
            number_format(codes.get(int(style.get("numFmtId", 0)), "")),
        )
        for style in checking(root.iterfind("{*}cellXfs/{*}xf"))
    ]


def _font(font: Element) -> Font:
    properties = {each.tag.rpartition("}")[2]: each.get("val", "true") for each in font}
    return Font(
        properties.get("name") or properties.get("rFont", ""),
        is_struck=properties.get("strike") in _TRUE,
        is_raised=properties.get("vertAlign") == "superscript",
    )


def _attributes(root: Element, name: str) -> dict[str, str]:
    element = root.find("{*}" + name)
    return {} if element is None else element.attrib


def _is_hidden(row_or_column: Element, size: str) -> bool:
    """Filtered and collapsed rows are marked as hidden too."""
    return row_or_column.get("hidden") in _TRUE or float(row_or_column.get(size) or 1) == 0


def _area(reference: str) -> Area:
    left, top, right, bottom = range_boundaries(reference)
    return Area(top or 1, bottom or LAST_ROW, (left or 1) - 1, (right or limits.TABLE_COLUMNS) - 1)


def _column(letters: str) -> int:
    return column_index_from_string(letters) - 1


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text
