"""A new worksheet as an XLSX file."""

import datetime
import io
import textwrap
from collections.abc import Sequence
from contextlib import suppress
from itertools import zip_longest
from typing import Any

from abbe import limits
from abbe.schema.equipment import Equipment
from abbe.schema.geometry import ArtefactDescription
from abbe_gateway.worksheets import names
from abbe_gateway.worksheets.fields import Field, Kind, fields_of
from abbe_gateway.worksheets.writing import explanations
from abbe_gateway.worksheets.writing.explanations import explanation
from abbe_gateway.worksheets.writing.layout import Layout, Slot

_CREATED = datetime.datetime(2000, 1, 1)
"""A fixed date, so that the same plugin gives the same bytes."""
_LONGEST_LIST = 255
"""Excel takes no more characters for the choices of a cell."""
_LINE_HEIGHT = 15
_NARROWEST, _WIDEST = 12, 34
_OF_DEFAULTS = (46, 44, 10, 36, 70)
_OF_HELP = (48, 100)
"""The widths of columns, in characters."""
_IDS = f"={names.EQUIPMENT}!$A$2:$A${limits.EQUIPMENT + 1}"
_FORMATS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "heading": {
        "bold": True,
        "bg_color": "#DCE6F0",
        "border": 1,
        "border_color": "#8899AA",
        "text_wrap": True,
    },
    "section": {"bold": True, "bottom": 1},
    "note": {"font_color": "#A04000", "italic": True, "num_format": "@"},
    "prose": {"text_wrap": True},
    "faint": {"text_wrap": True, "font_color": "#555555"},
    # As text, 0012 keeps its zeros and 1/4-20 does not become a date.
    "text": {"num_format": "@"},
    "lines": {"num_format": "@", "text_wrap": True},
    "date": {"num_format": "yyyy-mm-dd", "align": "left"},
    "number": {"align": "left"},
}


def worksheet_file(artefact: ArtefactDescription, rule: str | None) -> bytes:
    """A worksheet for one artefact type, with two example gauges and this decision rule."""
    import xlsxwriter  # Slow to import, and few requests need it.

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"title": f"Worksheet for {artefact.name}", "created": _CREATED})
        _Writer(book, Layout(artefact, rule)).write()
    return content.getvalue()


class _Writer:
    def __init__(self, book: Any, layout: Layout) -> None:
        self._book, self._layout, self._root = book, layout, layout.headings.root
        self._formats = {
            name: book.add_format(each | {"valign": "top"}) for name, each in _FORMATS.items()
        }

    def write(self) -> None:
        """The four sheets, with the technician's first."""
        layout = self._layout
        self._table(names.GAUGES, layout.gauges, self._root, explanations.GAUGE_NOTE)
        self._defaults()
        self._table(names.EQUIPMENT, layout.equipment, fields_of(Equipment), explanations.OWN_NOTE)
        self._help()

    def _sheet(self, name: str) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def _table(self, name: str, slots: list[Slot], root: Field, note: str) -> None:
        sheet = self._sheet(name)
        header = 1
        for column, slot in enumerate(slots):
            lines = [line for cell in slot.cells.values() for line in str(cell or "").split("\n")]
            longest = max(map(len, [*lines, *slot.heading.split()]))
            width = min(max(longest + 3, _NARROWEST), _WIDEST)
            sheet.set_column(column, column, width, self._formats[_style(slot)])
            sheet.write_string(0, column, slot.heading, self._formats["heading"])
            header = max(header, len(textwrap.wrap(slot.heading, width - 2)))
            if words := explanation(slot, root):
                sheet.write_comment(0, column, words, {"width": 300, "height": 110})
            self._offer_choices(sheet, slot, (1, column, limits.BATCH, column))
            for row, value in slot.cells.items():
                self._cell(sheet, row + 1, column, value, slot)
        sheet.set_column(len(slots), len(slots), len(note) + 2, self._formats["text"])
        sheet.write_string(0, len(slots), names.NOTES, self._formats["heading"])
        sheet.write_comment(0, len(slots), explanations.NOTES_EXPLAINED)
        for row in slots[0].cells:
            _fit_row(sheet, row + 1, [slot.cells.get(row) for slot in slots])
            sheet.write_string(row + 1, len(slots), note, self._formats["note"])
        sheet.set_row(0, _LINE_HEIGHT * header + 2)
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)

    def _defaults(self) -> None:
        sheet = self._sheet(names.DEFAULTS)
        headings = (names.FIELD, names.VALUE, names.UNIT, names.NOTES, names.EXPLANATION)
        for column, (heading, width) in enumerate(zip(headings, _OF_DEFAULTS, strict=True)):
            style = "number" if heading == names.VALUE else "text"
            sheet.set_column(column, column, width, self._formats[style])
            sheet.write_string(0, column, heading, self._formats["heading"])
        row = 0
        for title, slots in self._layout.defaults.items():
            row += 1
            for column, text in enumerate((title, "", "", "", "")):
                self._text(sheet, row, column, text, "section")
            for slot in slots:
                row += 1
                self._text(sheet, row, 0, slot.heading, "lines")
                self._cell(sheet, row, 1, slot.cells[0], slot)
                self._offer_choices(sheet, slot, (row, 1, row, 1))
                self._text(sheet, row, 2, slot.unit, "text")
                if slot.cells[0] is not None and slot.path != ("artefact",):
                    self._text(sheet, row, 3, explanations.OWN_NOTE, "note")
                words = explanation(slot, self._root, is_a_column=False)
                self._text(sheet, row, 4, words, "faint")
                _fit_row(sheet, row, (slot.heading, slot.cells[0], "", "", words), _OF_DEFAULTS)
        sheet.freeze_panes(1, 0)

    def _help(self) -> None:
        sheet, artefact = self._sheet(names.HELP), self._layout.artefact
        for column, width in enumerate(_OF_HELP):
            sheet.set_column(column, column, width)
        sheet.set_row(0, 2 * _LINE_HEIGHT)
        sheet.hide_gridlines(2)
        self._text(sheet, 0, 0, f"Worksheet for {artefact.name} {artefact.version}", "title")
        for row, line in enumerate((artefact.description, "", *explanations.STEPS), 1):
            self._text(sheet, row, 0, line, "text")
        columns = {each.heading: explanation(each, self._root) for each in self._layout.gauges}
        further = dict(explanations.further_columns(self._layout))
        sections = {
            "How to fill it in": explanations.RULES,
            f"The columns of {names.GAUGES}": columns,
            f"Columns that you may add to {names.EQUIPMENT}": explanations.FURTHER_OF_EQUIPMENT,
            f"Columns that you may add to {names.GAUGES}": further,
        }
        for title, lines in sections.items():
            row += 2
            self._text(sheet, row, 0, title, "heading")
            self._text(sheet, row, 1, "", "heading")
            for name, words in lines.items():
                row += 1
                self._text(sheet, row, 0, name, "prose")
                self._text(sheet, row, 1, words, "prose")
                _fit_row(sheet, row, (name, words), _OF_HELP)

    def _text(self, sheet: Any, row: int, column: int, text: str, style: str) -> None:
        """Never as a formula or a link, whatever it starts with."""
        if text:
            sheet.write_string(row, column, text, self._formats[style])
        else:
            sheet.write_blank(row, column, None, self._formats[style])

    def _cell(self, sheet: Any, row: int, column: int, value: Any, slot: Slot) -> None:
        style = _style(slot)
        if style == "date" and isinstance(value, str):
            with suppress(ValueError):
                value = datetime.date.fromisoformat(value)
        if isinstance(value, datetime.date):
            sheet.write_datetime(row, column, value, self._formats[style])
        elif isinstance(value, bool):
            self._text(sheet, row, column, "yes" if value else "no", style)
        elif isinstance(value, int | float):
            sheet.write_number(row, column, value, self._formats[style])
        else:
            self._text(sheet, row, column, value or "", "lines" if "\n" in str(value) else style)

    def _offer_choices(self, sheet: Any, slot: Slot, area: tuple[int, int, int, int]) -> None:
        choices = [str(each) for each in slot.field.choices]
        if slot.field.kind is Kind.FLAG:
            choices = ["yes", "no"]
        # Other spellings and (none) are read too, so the list only offers.
        rule = {"validate": "list", "show_error": False}
        if slot.takes_equipment:
            sheet.data_validation(*area, rule | {"source": _IDS})
        elif 0 < len(",".join(choices)) <= _LONGEST_LIST and not {",", '"'} & set("".join(choices)):
            sheet.data_validation(*area, rule | {"source": choices})


def _style(slot: Slot) -> str:
    if slot.field.kind is Kind.DATE:
        return "date"
    is_a_number = slot.field.kind in (Kind.QUANTITY, Kind.NUMBER) and not slot.takes_equipment
    return "number" if is_a_number else "text"


def _fit_row(sheet: Any, row: int, cells: Sequence[object], widths: Sequence[int] = ()) -> None:
    """Not every program makes a row as tall as its text. With no widths, no line is wrapped."""
    most = 1
    for cell, width in zip_longest(cells, widths):
        lines = str(cell or "").split("\n")
        most = max(most, sum(len(textwrap.wrap(each, width)) if width else 1 for each in lines))
    if most > 1:
        sheet.set_row(row, _LINE_HEIGHT * most)
