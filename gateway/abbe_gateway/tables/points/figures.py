"""The numbers of whole columns, each in one unit."""

import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from abbe.work import checking, stop_if_abandoned
from abbe_gateway.files.grid import Cell, Line
from abbe_gateway.files.tally import Tally
from abbe_gateway.tables.cells.numbers import NumberReader
from abbe_gateway.tables.columns import Column
from abbe_gateway.tables.points import units

NUMBER_BYTES = 41
"""A float, and its place in a list that has grown."""
_PLACE_BYTES = 9
_LARGEST = 1e15
_PLAIN = {mark: re.compile(rf"[-+0-9eE\n{mark}]*") for mark in ".,"}
_ONES = str.maketrans("23456789", "1" * 8)


class Figures:
    """Reads the columns of one table, whose cells together show the decimal sign."""

    def __init__(
        self, rows: Sequence[Line], columns: Sequence[Column], delimiter: str, decimal: str | None
    ) -> None:
        self.rows = rows
        self._cells: dict[int, list[Cell]] = {}
        self._texts: dict[int, str] = {}
        self._values: dict[int, list[float]] = {}
        self._tally = Tally()
        for column in columns:
            stop_if_abandoned()
            cells = self._cells[column.position] = [row.cell(column.position) for row in rows]
            text = self._texts[column.position] = _joined(cells)
            self._tally.add(_PLACE_BYTES * len(cells) + sys.getsizeof(text))
        samples: Iterable[str] = ()
        if delimiter == ";" or any("," in text for text in self._texts.values()):
            samples = chain.from_iterable(map(_samples, self._texts.values()))
        self._reader = NumberReader(samples, delimiter, decimal)
        self._mark = ""
        for mark in ".,":
            sample = self._reader.read_if_clear(f"1{mark}125")
            if sample and sample.value == 1.125:
                self._mark = mark

    def values(self, column: Column) -> list[float]:
        """A unit that stands in the cells becomes that of the column."""
        if column.position not in self._values:
            stop_if_abandoned()
            text = self._texts[column.position]
            # A workbook's numbers are floats already.
            self._tally.add((NUMBER_BYTES if text else 2 * _PLACE_BYTES) * len(self.rows))
            values = self._plain(column) or self._one_by_one(column)
            if max(max(values), -min(values)) > _LARGEST:
                row = self.rows[values.index(max(values, key=abs))]
                row.refuse(column.text, "the number is too large; correct it")
            self._values[column.position] = values
        return self._values[column.position]

    def resolution(self, column: Column, places: Sequence[int] | None = None) -> float:
        """The worth of the last digit, in these rows or in the first ones."""
        cells = self._cells[column.position]
        chosen = cells[:50] if places is None else [cells[place] for place in places]
        return min(self._reader.read(cell).step for cell in chosen)

    def _plain(self, column: Column) -> list[float]:
        """The quick way, for a column of plain numbers; empty for any other."""
        cells, text = self._cells[column.position], self._texts[column.position]
        values: list[float] = []
        if not text:
            values = [cell for cell in cells if isinstance(cell, float)]
        elif self._mark and _PLAIN[self._mark].fullmatch(text):
            with suppress(ValueError):
                values = [float(cell.replace(",", ".")) for cell in cells if isinstance(cell, str)]
        return values if len(values) == len(cells) else []

    def _one_by_one(self, column: Column) -> list[float]:
        values, unit = [], column.heading.unit
        for row in checking(self.rows):
            number = column.number_in(row, self._reader)
            if number is None:
                row.refuse(column.text, "it is empty; fill it in, or name the row in skip_rows")
            if number.unit and number.unit != unit:
                if not unit and units.is_known(number.unit):
                    unit = number.unit
                elif not units.is_known(number.unit):
                    row.refuse(column.text, f"{column.label_in(row)!r} is not a number; correct it")
                elif not units.are_same(number.unit, unit):
                    row.refuse(
                        column.text,
                        f"{column.label_in(row)!r} is not in {unit}, as the column is; correct it",
                    )
            values.append(number.value)
        column.heading = replace(column.heading, unit=unit)
        return values


def _samples(text: str) -> set[str]:
    """Numbers that differ only in their digits show the same sign, so one stands for all."""
    stop_if_abandoned()
    return set(text.translate(_ONES).split("\n"))


def _joined(cells: Sequence[Cell]) -> str:
    return "\n".join([cell for cell in cells if isinstance(cell, str)])
