"""What one cell says about its field."""

import datetime
import json
import re
import unicodedata
from collections.abc import Collection, Iterable
from typing import Any

from pydantic import TypeAdapter

from abbe.errors import InputError, did_you_mean
from abbe.notation import parse_quantity
from abbe.schema.base import Data
from abbe.work import checking, stop_if_abandoned
from abbe_gateway.files.grid import STRUCK, Cell, label
from abbe_gateway.files.options import FileOptions
from abbe_gateway.files.workbook.sheet import NO_RESULT
from abbe_gateway.tables.cells.dates import DateReader
from abbe_gateway.tables.cells.numbers import (
    NumberReader,
    has_uncertainty,
    is_error,
    is_nothing,
    is_number,
    looks_numeric,
)
from abbe_gateway.tables.cells.units import same_unit
from abbe_gateway.tables.cells.vocabulary import folded
from abbe_gateway.tables.flags import yes_or_no
from abbe_gateway.worksheets.entries import OF_AN_UNCERTAINTY, Entry, Place, entries_of
from abbe_gateway.worksheets.fields import Field, Item, Kind, Path
from abbe_gateway.worksheets.headings import Named
from abbe_gateway.worksheets.names import NONE

_IN_THE_UNIT = {
    *("value", "readings", "expanded_uncertainty", "standard_uncertainty", "constant"),
    *("lower_limit", "upper_limit", "lower_deviation", "upper_deviation", "guard_band"),
}
_OF_A_LENGTH = {"length", "minimum_length", "maximum_length"}
_FRACTIONS = {"%": 1e-2, "‰": 1e-3, "ppm": 1e-6}
_ARE_FRACTIONS = {
    *("relative_uncertainty", "reliability", "coverage_probability", "required_probability"),
}
_OUTCOMES = {"pass": True, "passed": True, "ok": True, "fail": False, "failed": False}
_SHORTENED = re.compile(r"\d[.,]\d+E\+\d\d|\d(?:\.\d+)?e\+\d\d")
"""What a spreadsheet makes of a long serial number."""
_NOT_A_DECIMAL = re.compile(r"[¼-¾⅐-⅞]|\d[/⁄]\d|t\.?p\.?i|threads", re.IGNORECASE)


def _is_empty(cell: Cell, field: Field) -> bool:
    """Whether it states nothing. Where text is wanted, a dash or "none" is text."""
    if field.kind is Kind.TEXT or (field.kind is Kind.CHOICE and choice(cell, field) != cell):
        return cell == ""
    return is_nothing(cell) and cell not in field.choices


class CellReader:
    """Reads the cells of one table, whose other cells show what 1,234 and 01/02/2024 mean."""

    def __init__(
        self,
        cells: Iterable[tuple[Cell, Field]],
        delimiter: str,
        options: FileOptions,
        equipment: Collection[str] = (),
    ) -> None:
        numbers: list[Cell] = []
        dates: list[Cell] = []
        for cell, field in checking(cells):
            if field.kind is Kind.DATE:
                dates.append(cell)
            elif field.kind not in (Kind.TEXT, Kind.CHOICE) and cell not in equipment:
                numbers += _listed(cell)
        self._numbers = NumberReader(numbers, delimiter, options.decimal)
        self._dates = DateReader(dates, options.date_order)
        self._equipment = equipment

    def read(self, cell: Cell, root: Field, named: Named, place: Place) -> list[Entry]:
        """The values that a cell gives; none if it is empty."""
        stop_if_abandoned()
        field = root.at(named.path)
        if _is_empty(cell, field):
            return []
        try:
            _refuse_what_is_no_value(cell)
            if label(cell).casefold() == NONE:
                return [Entry(named.path, None, place)]
            if field.kind is not Kind.TEXT and label(cell).startswith(("{", "[")):
                return list(entries_of(_json(label(cell)), field, named.path, place))
            if field.kind is Kind.QUANTITY:
                return self._quantity(cell, root, named, place)
            if field.holds_numbers or (field.kind is Kind.NUMBER and not _is_word(cell, field)):
                return self._plain_numbers(cell, root, named, place)
            if field.kind is Kind.LIST and field.item.kind is Kind.QUANTITY:
                return self._quantities(cell, root, named, place)
            if named.unit:
                raise ValueError(f"this field takes no unit; remove {named.unit!r}")
            return [Entry(named.path, self._other(cell, field), place)]
        except ValueError as error:
            raise place.refusal(str(error)) from None

    def _quantities(self, cell: Cell, root: Field, named: Named, place: Place) -> list[Entry]:
        entries = []
        for position, each in enumerate(checking(_listed(cell)), 1):
            item = named._replace(path=(*named.path, Item.at(position)))
            entries += self._quantity(each, root, item, place)
        return entries

    def _quantity(self, cell: Cell, root: Field, named: Named, place: Place) -> list[Entry]:
        text, parts = label(cell), root.at(named.path).parts
        if text in self._equipment and is_number(cell):
            raise ValueError(
                f"{text!r} may be a number or the id of equipment; give the equipment an id with "
                "a letter"
            )
        if text in self._equipment:
            return [Entry((*named.path, "equipment"), text, place)]
        if not (looks_numeric(cell) or _NOT_A_DECIMAL.match(text)):
            hint = did_you_mean(text, self._equipment)
            raise ValueError(f"{text!r} is neither a number nor the id of equipment{hint}")
        estimate = "readings" if len(_listed(cell)) > 1 and "readings" in parts else "value"
        return self._plain_numbers(cell, root, named._replace(path=(*named.path, estimate)), place)

    def _plain_numbers(self, cell: Cell, root: Field, named: Named, place: Place) -> list[Entry]:
        path, field = named.path, root.at(named.path)
        listed = _listed(cell) if field.holds_numbers else [cell]
        numbers = [self._number(each) for each in checking(listed)]
        unit = _unit_of(numbers, named.unit)
        values = [value for value, _ in numbers]
        if unit in _FRACTIONS and path[-1] in _ARE_FRACTIONS:
            values, unit = [value * _FRACTIONS[unit] for value in values], ""
        if (field.item if field.holds_numbers else field).takes("integer"):
            values = [int(value) if value.is_integer() else value for value in values]
        unit_path = _unit_path(root, path, unit) if unit else ()
        entries = [
            Entry(path, values if field.holds_numbers else values[0], place, unit, unit_path)
        ]
        is_standard = path[-1] == "standard_uncertainty" and named.coverage_factor == 1
        if named.coverage_factor and not is_standard:
            if path[-1] != "expanded_uncertainty":
                raise ValueError("only an expanded uncertainty has a coverage factor")
            entries.append(Entry((*path[:-1], "coverage_factor"), named.coverage_factor, place))
        return entries

    def _number(self, cell: Cell) -> tuple[float, str]:
        if has_uncertainty(cell):
            raise ValueError(
                f"{cell!r} does not say what kind of uncertainty it has; give that a column or a "
                "row of its own"
            )
        if isinstance(cell, str) and _NOT_A_DECIMAL.search(cell):
            try:
                return parse_quantity(cell)
            except InputError as error:
                raise ValueError(error.violations[0].message) from None
        number = self._numbers.read(cell)
        return number.value, number.unit

    def _other(self, cell: Cell, field: Field) -> Any:
        if field.kind is Kind.DATE:
            self._dates.used_middle = False
            date = self._dates.read(cell)
            if self._dates.used_middle:
                raise ValueError(f"{label(cell)!r} has no day; write it as YYYY-MM-DD")
            return date
        if field.kind is Kind.FLAG:
            return _flag(label(cell))
        if field.kind is Kind.CHOICE:
            return choice(cell, field)
        if field.kind is Kind.LIST:
            return [self._other(each, field.item) for each in _listed(cell)]
        if field.kind is Kind.ANYTHING and is_number(cell):
            return self._number(cell)[0]
        return _text(cell)


def _refuse_what_is_no_value(cell: Cell) -> None:
    if cell == NO_RESULT:
        raise ValueError(f"it is {NO_RESULT}")
    if is_error(cell):
        raise ValueError(f"{cell!r} is a spreadsheet's error; mend its formula")
    if isinstance(cell, str) and cell.endswith(f"({STRUCK})"):
        raise ValueError(f"it is {STRUCK}; replace it, or empty the cell")


def _is_word(cell: Cell, field: Field) -> bool:
    """Whether it is the text of a field that takes a number or text."""
    return field.takes("string") and not is_number(cell)


def _listed(cell: Cell) -> list[Cell]:
    """The values of a cell that has several, set apart by semicolons."""
    if not isinstance(cell, str):
        return [cell]
    return [each.strip() for each in re.split("[;\n]", cell) if each.strip()] or [cell]


def _unit_of(numbers: list[tuple[float, str]], of_heading: str) -> str:
    """A cell's own unit comes before the heading's. After the last number, it holds for all."""
    units = [unit for _, unit in numbers]
    if not any(units[:-1]):
        return units[-1] or of_heading
    units = [unit or of_heading for unit in units]
    if not all(same_unit(unit, units[0]) for unit in units):
        raise ValueError("its numbers differ in their units; give all in one")
    return units[0]


def _unit_path(root: Field, path: Path, unit: str) -> Path:
    """The field beside a number that holds its unit."""
    last = max(index for index, step in enumerate(path) if not isinstance(step, Item))
    name, beside = path[last], root.at(path[:last]).parts
    is_in_a_list = beside[name].kind is Kind.LIST
    is_of_a_component = name == "readings" and "unit" not in beside
    if (name in OF_AN_UNCERTAINTY or is_of_a_component) and "uncertainty_unit" in beside:
        return (*path[:last], "uncertainty_unit")
    if name in _OF_A_LENGTH and "length_unit" in beside:
        return (*path[:last], "length_unit")
    if (name in _IN_THE_UNIT or is_in_a_list) and "unit" in beside:
        return (*path[:last], "unit")
    raise ValueError(f"this field is a plain number; give it without {unit!r}")


def _json(text: str) -> Any:
    try:
        return TypeAdapter(Data).validate_python({"cell": json.loads(text)})["cell"]
    except (ValueError, RecursionError):
        raise ValueError(
            "it starts as JSON does, but is none that a request may hold; correct it"
        ) from None


def _flag(text: str) -> bool:
    meaning = _OUTCOMES.get(folded(text), yes_or_no(text))
    if meaning is None:
        raise ValueError(f"{text!r} is neither yes nor no; write one of them")
    return meaning


def choice(cell: Cell, field: Field) -> Any:
    """NO-GO is no_go. What matches nothing is left to the schema, which may know other names."""
    text = label(cell)
    for spelling in (str, _bare):
        alike = [each for each in field.choices if spelling(_shown(each)) == spelling(text)]
        if len(alike) == 1:
            return alike[0]
    return text


def _shown(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _bare(text: str) -> str:
    return re.sub(r"(?<=[^\W\d_])[-_ ]", "", folded(text))


def _text(cell: Cell) -> str:
    if isinstance(cell, datetime.date):
        raise ValueError(
            f"{cell} is a date, which a spreadsheet may have made of it; format the cell as text "
            "and type it again"
        )
    if _SHORTENED.fullmatch(label(cell)):
        raise ValueError(
            f"a spreadsheet has shortened it to {label(cell)}; format the cell as text and type "
            "it again"
        )
    if not isinstance(cell, str):
        return label(cell)
    return "\n".join(label(line) for line in unicodedata.normalize("NFC", cell).splitlines())
