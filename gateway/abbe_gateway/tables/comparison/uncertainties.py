"""The uncertainty of one result: its column, its coverage factor and its unit."""

import statistics
from collections.abc import Mapping
from typing import Any, NamedTuple

from abbe_gateway.files.grid import Line
from abbe_gateway.tables.cells.numbers import (
    Number,
    NumberReader,
    Stated,
    is_nothing,
)
from abbe_gateway.tables.cells.units import DOUBLE_PRIMES, same_unit
from abbe_gateway.tables.columns import Column
from abbe_gateway.tables.comparison.roles import (
    EXPANDED,
    FRACTIONS,
    STANDARD,
    UNCERTAINTIES,
    is_relative,
)
from abbe_gateway.tables.rounded import FACTORS_AT_95_PERCENT, Rounded
from abbe_gateway.tables.upload import Upload

_LIKELY_PER_CENT = 0.01
"""A relative uncertainty with no unit that is so large may well be in per cent."""


class Notes(NamedTuple):
    """What the titles and the notes of a table state for its figures."""

    coverage_factor: float | None = None
    unit: str = ""
    uncertainty_unit: str = ""


def text_in(line: Line, columns: Mapping[str, Column], role: str) -> str:
    """Empty if no column has the role, or if its cell says nothing."""
    text = columns[role].label_in(line) if role in columns else ""
    return "" if is_nothing(text) else text


class UncertaintyReader:
    """For the results that one set of columns holds."""

    def __init__(
        self, columns: Mapping[str, Column], numbers: NumberReader, notes: Notes, upload: Upload
    ) -> None:
        self._columns, self._numbers, self._notes, self._upload = columns, numbers, notes, upload
        self._value = columns["value"]
        self._uncertainties = [columns[role] for role in UNCERTAINTIES if role in columns]
        self._headed_relative = {
            each.position
            for each in (self._value, *self._uncertainties)
            if is_relative(each.heading)
        }

    def read(self, line: Line, stated: list[Stated], unit: str, result: dict[str, Any]) -> str:
        """Add it to the result. Gives the unit of the row's uncertainties, if not the value's."""
        if len(stated) > 1 and any(each.uncertainty for each in stated):
            line.refuse(self._value.text, "replicates have one uncertainty; give it in a column u")
        column, size, k = self._uncertainty(line, stated[0], result["lab"])
        small = self._unit_of_uncertainty(line, column, size, stated[0].value)
        uncertainty = size.value
        if self._is_relative(line, column, small, unit):
            value = statistics.fmean(each.value.value for each in stated)
            uncertainty = self._fraction(column, size, small) * abs(value)
            small = ""
        if k is None:
            result[STANDARD] = uncertainty
        else:
            result[EXPANDED], result["coverage_factor"] = uncertainty, k
        if small and not same_unit(small, unit):
            result["uncertainty_unit"] = small
        return small

    def _unit_of_uncertainty(self, line: Line, column: Column, size: Number, value: Number) -> str:
        """Empty if it is the value's."""
        if column is self._value:
            return size.unit
        small = column.unit_in(line, size.unit, text_in(line, self._columns, "uncertainty_unit"))
        small = small or self._notes.uncertainty_unit
        if value.unit == "deg" and not small and not self._value.label_in(line).endswith("deg"):
            line.refuse(
                column.text, "it may be in degrees, minutes or seconds of arc; state its unit"
            )
        return "arcsec" if small in DOUBLE_PRIMES and value.unit == "deg" else small

    def _uncertainty(
        self, line: Line, stated: Stated, lab: str
    ) -> tuple[Column, Number, float | None]:
        """Its column, its size, and its coverage factor unless it is a standard uncertainty."""
        sizes = [(c, n) for c in self._uncertainties if (n := c.number_in(line, self._numbers))]
        factors = self._columns.get("coverage_factor")
        k = factors.plain_number_in(line, self._numbers) if factors else None
        if stated.uncertainty and not sizes:
            k = self._factor(line, self._value, stated.coverage_factor or k, stated.is_concise)
            return self._value, stated.uncertainty, k
        if not sizes:
            column = self._uncertainties[0] if self._uncertainties else self._value
            empty = "it is empty" if self._uncertainties else "it has no uncertainty"
            line.refuse(
                column.text,
                f"{empty}; complete or remove the result of {lab or 'this row'}, or set the option "
                "scores if this is a proficiency test",
            )
        column, size = sizes[0]
        if column.role != STANDARD:
            return column, size, self._factor(line, column, k, is_standard=False)
        if len(sizes) > 1:
            self._check_expanded(line, sizes[0], sizes[1], k)
        is_plain = (
            column.heading.says("standard") or column.heading.coverage_factor or column.is_chosen
        )
        if k not in (None, 1) and len(self._uncertainties) == 1 and not is_plain:
            line.refuse(
                column.text,
                f"it is headed as a standard uncertainty, but has the coverage factor {k:g} beside "
                f"it; {column.option(EXPANDED, STANDARD)}",
            )
        return column, size, None

    def _factor(
        self, line: Line, column: Column, k: float | None, is_standard: bool
    ) -> float | None:
        stated = column.heading.coverage_factor
        if stated is None and column.heading.is_symbol("2uc?i?"):
            stated = 2
        if k and stated and k != stated:
            line.refuse(
                column.text, "its heading and the row differ in the coverage factor; correct one"
            )
        k = stated if k is None else k
        if k is None and not column.heading.has_probability:
            if self._notes.coverage_factor:
                self._upload.assume(
                    f"The uncertainties were taken at k = {self._notes.coverage_factor:g}, "
                    "as a title or a note says.",
                    warn=True,
                )
                return self._notes.coverage_factor
            if is_standard and not column.heading.says("expanded"):
                self._upload.assume(
                    "A figure in brackets behind a value was taken as its standard uncertainty."
                )
                return None
        if k is None:
            role = "value (k=2)" if column is self._value else f"{EXPANDED} (k=2)"
            line.refuse(
                column.text,
                "it is not clear what coverage factor this uncertainty has; add a column k, put "
                f"(k=2) or (k=1) into the heading, or {column.option(role)}",
            )
        return k

    def _check_expanded(
        self,
        line: Line,
        standard: tuple[Column, Number],
        expanded: tuple[Column, Number],
        k: float | None,
    ) -> None:
        """With u and U side by side, U is k u."""
        (own, u), (other, printed) = standard, expanded
        if not same_unit(u.unit or own.heading.unit, printed.unit or other.heading.unit):
            return
        k = k or other.heading.coverage_factor
        factors = (k, k) if k else (1, max(FACTORS_AT_95_PERCENT))
        if not Rounded.of(u).may_give(Rounded.of(printed), factors):
            line.refuse(
                other.text,
                f"{printed.value:g} is not {format(k, 'g') if k else 'k'} times the {u.value:g} "
                f"under {own.text!r}; correct the row, or {other.option()}",
            )
        self._upload.confirm(f"The column {other.text!r} follows from {own.text!r}.")

    def _is_relative(self, line: Line, column: Column, small: str, unit: str) -> bool:
        is_fraction = small in FRACTIONS and not same_unit(small, unit)
        says_so = column.position in self._headed_relative
        if not (says_so or is_fraction):
            return False
        may_be_of_a_radius = self._value.heading.is_symbol("ri?") and not column.heading.says(
            "relative"
        )
        if says_so and (small in FRACTIONS or not (small or may_be_of_a_radius)):
            return True
        if says_so and may_be_of_a_radius and small:
            return False
        value_may_be_a_fraction = not unit or unit in FRACTIONS or "/" in unit
        if says_so or (is_fraction and value_may_be_a_fraction):
            line.refuse(
                column.text,
                "it is not clear whether this uncertainty is relative to the value; head it "
                "'relative u / %' if so, or else head it u and give the value's unit",
            )
        return is_fraction

    def _fraction(self, column: Column, size: Number, unit: str) -> float:
        """A relative uncertainty as a pure number."""
        self._upload.assume(
            f"The uncertainties under {column.text!r} were taken as relative to the values."
        )
        if not unit and size.value >= _LIKELY_PER_CENT:
            self._upload.warn(
                f"The figures under {column.text!r} were taken as fractions of the values. "
                "If they are in per cent, put / % into the heading."
            )
        return size.value * FRACTIONS.get(unit, 1)
