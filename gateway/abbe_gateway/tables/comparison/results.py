"""The cells of one row, under one view, as a reported result."""

import re
from typing import Any

from abbe_gateway.files.grid import Line
from abbe_gateway.tables.blocks import Block
from abbe_gateway.tables.cells.dates import DateReader
from abbe_gateway.tables.cells.headings import heading
from abbe_gateway.tables.cells.numbers import (
    Number,
    NumberReader,
    Stated,
    has_uncertainty,
    is_censored,
    is_nothing,
    looks_numeric,
)
from abbe_gateway.tables.cells.units import same_unit
from abbe_gateway.tables.columns import Column
from abbe_gateway.tables.comparison.groups import holds_both
from abbe_gateway.tables.comparison.layout import View
from abbe_gateway.tables.comparison.roles import (
    FRACTIONS,
    SMALL,
    UNCERTAINTIES,
)
from abbe_gateway.tables.comparison.uncertainties import Notes, UncertaintyReader, text_in
from abbe_gateway.tables.flags import Flags
from abbe_gateway.tables.upload import Upload


def as_result(figures: list[float | str]) -> dict[str, Any]:
    """One value, or replicates. If one of them is no number, they have no mean."""
    if any(isinstance(each, str) for each in figures):
        return {"censored": "; ".join(str(each).removesuffix(".0") for each in figures)}
    if len(figures) > 1:
        return {"replicates": figures}
    return {"value": figures[0]}


class ResultReader:
    def __init__(
        self,
        block: Block,
        view: View,
        numbers: NumberReader,
        dates: DateReader,
        notes: Notes,
        upload: Upload,
        is_test: bool,
    ) -> None:
        """In a proficiency test (`is_test`), a result may leave its uncertainty empty."""
        self._columns, self._numbers, self._dates = view.columns, numbers, dates
        self._notes = notes
        self._uncertainty = UncertaintyReader(view.columns, numbers, notes, upload)
        self._value = view.columns["value"]
        self._uncertainties = [view.columns[role] for role in UNCERTAINTIES if role in view.columns]
        self._values = view.replicates or [self._value]
        self._positions = [each.position for each in (*self._values, *self._uncertainties)]
        self.states_none = not self._uncertainties and not holds_both(self._value, block.rows)
        """Whether the table has no uncertainties at all."""
        self._may_lack_one = is_test or self.states_none
        self._small = [role for role in SMALL if role in view.columns]
        self._flags = [
            Flags(view.columns[role], block.rows, upload)
            for role in ("include", "exclude")
            if role in view.columns
        ]

    def is_empty(self, line: Line) -> bool:
        return all(map(is_nothing, map(line.cell, self._positions)))

    def is_whole_without_uncertainty(self, line: Line) -> bool:
        """Whether it has a value, where that is enough for a result."""
        return self._may_lack_one and bool(self._filled(line))

    def figures_in(self, line: Line) -> list[float | str]:
        """The value or the replicates. One that is censored stays a text."""
        figures: list[float | str] = []
        for column in self._filled(line):
            if self._is_censored(line, column):
                figures.append(column.label_in(line))
            else:
                figures.append(self._stated(line, column).value.value)
        return figures

    def setting_in(self, line: Line, own_unit: str, unit: str) -> float | None:
        """The figure in a row such as σ_pt, whose `own_unit` must be the results' `unit`."""
        numbers = {each.plain_number_in(line, self._numbers, unit) for each in self._filled(line)}
        if len(numbers) > 1:
            line.refuse(self._value.text, "the replicates have one such figure; remove the others")
        for stated in (own_unit, text_in(line, self._columns, "unit")):
            if numbers and stated and not same_unit(stated, unit):
                line.refuse("", f"it is in {stated}; give it in the unit of the results")
        return next(iter(numbers), None)

    def _filled(self, line: Line) -> list[Column]:
        return [each for each in self._values if not is_nothing(line.cell(each.position))]

    def _is_censored(self, line: Line, column: Column) -> bool:
        return self._may_lack_one and is_censored(line.cell(column.position))

    def is_filled(self, line: Line) -> bool:
        """Whether it has something for both a value and an uncertainty, sound or not."""
        value = line.cell(self._value.position)
        sizes = [line.cell(column.position) for column in self._uncertainties]
        if has_uncertainty(value):
            return True
        filled = [cell for cell in sizes if not is_nothing(cell)]
        return bool(filled) and not is_nothing(value) and any(map(looks_numeric, [value, *filled]))

    def figures_if_clear(self, line: Line) -> tuple[Number | None, Number | None]:
        """The value and the first uncertainty of a row that may be no result."""
        try:
            stated = self._numbers.read_stated(line.cell(self._value.position))
        except ValueError:
            return None, None
        sizes = (self._numbers.read_if_clear(line.cell(c.position)) for c in self._uncertainties)
        return stated.value, stated.uncertainty or next(filter(None, sizes), None)

    def read(self, line: Line, result: dict[str, Any]) -> None:
        """Add the figures to a result that has its labels."""
        filled = self._filled(line)
        if not filled:
            line.refuse(
                self._value.text,
                f"it is empty; complete or remove the result of {result['lab'] or 'this row'}",
            )
        stated = [self._stated(line, each) for each in filled if not self._is_censored(line, each)]
        units = [each.heading.unit for each in filled] + [each.value.unit for each in stated]
        unit = self._value.unit_in(line, *units, text_in(line, self._columns, "unit"))
        unit = unit or heading(result.get("measurand", "")).unit or self._notes.unit
        has_limits = len(stated) < len(filled)
        result |= as_result(
            self.figures_in(line) if has_limits else [each.value.value for each in stated]
        )
        if unit:
            result["unit"] = unit
        small = ""
        if not has_limits and not self._lacks_uncertainty(line, stated):
            small = self._uncertainty.read(line, stated, unit, result)
        for role in self._small:
            self._add_number(line, role, small or unit, result)
        if "assigned_value" in self._columns:
            self._add_number(line, "assigned_value", unit, result)
        self._add_settings(line, result)

    def _add_number(self, line: Line, role: str, unit: str, result: dict[str, Any]) -> None:
        column = self._columns[role]
        number = column.plain_number_in(line, self._numbers, unit)
        if column.unit_in(line, unit) in FRACTIONS and number and not unit:
            line.refuse(
                column.text,
                f"it is in {column.heading.unit}, and the values have no unit; give it in their "
                "unit, and state that",
            )
        if number is not None:
            result[role] = number

    def _lacks_uncertainty(self, line: Line, stated: list[Stated]) -> bool:
        """Whether it has none, and may do without."""
        if not self._may_lack_one or any(each.uncertainty for each in stated):
            return False
        return all(is_nothing(line.cell(each.position)) for each in self._uncertainties)

    def _stated(self, line: Line, column: Column) -> Stated:
        cell = line.cell(column.position)
        try:
            return self._numbers.read_stated(cell)
        except ValueError as error:
            mend = f"set the option skip_rows to {line.number}"
            if is_censored(cell):
                mend += ", or scores to have it listed"
            line.refuse(column.text, f"{error}, or {mend}")

    def _add_settings(self, line: Line, result: dict[str, Any]) -> None:
        columns = self._columns
        if estimator := text_in(line, self._columns, "estimator").lower():
            result["estimator"] = re.sub(r"[\s–-]+", "_", estimator)
        if self._flags and not all(each.includes(line) for each in self._flags):
            result["include"] = False
        if "dof" in columns and (dof := columns["dof"].dof_in(line, self._numbers)) is not None:
            result["dof"] = dof
        if "date" in columns and not is_nothing(cell := line.cell(columns["date"].position)):
            try:
                result["date"] = self._dates.read(cell)
            except ValueError as error:
                line.refuse(columns["date"].text, str(error))
