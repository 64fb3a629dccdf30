"""The defaults of a worksheet: its sheet of that name, or a file of JSON or TOML."""

import sys
import tomllib
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, time
from itertools import takewhile
from typing import Any

from abbe import limits
from abbe.errors import InputError, LimitError, Violation
from abbe.schema.base import Data, Schema, parse
from abbe.work import stop_if_abandoned
from abbe_gateway.files.grid import STRUCK, Cell, Grid, Line, label
from abbe_gateway.files.json_file import read_json
from abbe_gateway.files.options import FileOptions
from abbe_gateway.files.tally import Tally, borrowed, claim
from abbe_gateway.files.text import decode
from abbe_gateway.tables.cells.units import same_unit
from abbe_gateway.tables.upload import Upload
from abbe_gateway.worksheets.entries import ESTIMATES, Entry, Place, entries_in_file
from abbe_gateway.worksheets.fields import EACH, Field, Item, Kind, Path, generalised
from abbe_gateway.worksheets.headings import Headings, Named
from abbe_gateway.worksheets.names import EXPLANATION, FIELD, NOTES, UNIT, VALUE
from abbe_gateway.worksheets.reading.cells import CellReader
from abbe_gateway.worksheets.reading.sheets import below_header, find_table, is_set_aside

_HEADINGS = (FIELD, VALUE, UNIT, NOTES, EXPLANATION)
_OF_A_ROW = ("part", "superseded")
_COPIES_AS_TEXT = 5
_BYTES_OF_TOML_MARKS = {"[": 1400, ".": 1400, "{": 400, "=": 250, ",": 100}
"""Each may stand for a table with tomllib's notes on it, a key, or an item; and for its copy."""


class DefaultsFile(Schema):
    """A batch without its calibrations."""

    defaults: Data = {}
    equipment: list[Data] = []


def read_defaults_file(content: bytes, encoding: str, warnings: list[str]) -> DefaultsFile:
    """The defaults stand under `defaults`, or beside `equipment` with no key of their own.

    `encoding` may be meant for the table alone, so it holds only if this file is not UTF-8.
    """
    try:
        with borrowed(_COPIES_AS_TEXT * len(content)):
            is_utf8 = _is_utf8(content)
        text = decode(content, "" if is_utf8 else encoding, warnings)
        data = read_json(text) if text.lstrip().startswith("{") else _read_toml(text)
        if "defaults" not in data:
            data = {"equipment": data.pop("equipment", []), "defaults": data}
        return parse(DefaultsFile, data)
    except InputError as error:
        faults = [Violation("defaults", f"in this file, {each}") for each in error.violations]
        raise type(error).of(faults) from None


def _is_utf8(content: bytes) -> bool:
    return content.decode(errors="ignore").encode() == content


def _read_toml(text: str) -> dict[str, Any]:
    marks = sum(each * text.count(mark) for mark, each in _BYTES_OF_TOML_MARKS.items())
    claim(_COPIES_AS_TEXT * sys.getsizeof(text) + marks)
    try:
        data: dict[str, Any] = _with_dates_as_text(tomllib.loads(text, parse_float=_float))
    except ValueError as error:
        raise InputError("", f"the text is neither JSON nor TOML: {error}") from None
    except RecursionError:
        raise LimitError("", f"the data is nested past {limits.NESTING} levels") from None
    return data


def _float(digits: str) -> float:
    """The only place in tomllib's parser at which it can be stopped."""
    stop_if_abandoned()
    return float(digits)


def _with_dates_as_text(data: Any) -> Any:
    stop_if_abandoned()
    if isinstance(data, dict):
        return {key: _with_dates_as_text(value) for key, value in data.items()}
    if isinstance(data, list):
        return [_with_dates_as_text(each) for each in data]
    return data.isoformat() if isinstance(data, date | time) else data


@dataclass(frozen=True)
class Setting:
    """One row of the sheet of defaults."""

    heading: str
    value: Cell
    unit: str
    place: Place
    is_example: bool


def read_settings(grid: Grid, upload: Upload) -> list[Setting]:
    """The rows of a sheet of defaults, before their fields are known."""
    known = [each.casefold() for each in _HEADINGS]
    table = find_table([grid], lambda text: text.casefold() in known)
    if table is None and not grid.head():
        return []
    headings = [each.casefold() for each in table.headings] if table else []
    if table is None or not {FIELD.casefold(), VALUE.casefold()} <= set(headings):
        raise Place(grid.name, 1).refusal(f"the sheet needs the headings {FIELD} and {VALUE}")
    rows = below_header(table, grid.lines(), upload)
    for position, heading in enumerate(headings):
        is_known = heading in known and headings.index(heading) == position
        filled = [line for line in rows if line.cell(position) != ""]
        if filled and not (is_known or is_set_aside(heading)):
            raise table.place(filled[0], position).refusal(
                f"this sheet has only the columns {', '.join(_HEADINGS)}; move the value, or put "
                "# before the heading to set the column aside"
            )

    def cell(line: Line, heading: str) -> Cell:
        name = heading.casefold()
        return line.cell(headings.index(name)) if name in headings else ""

    settings = []
    for line in rows:
        name, value = label(cell(line, FIELD)), cell(line, VALUE)
        place = table.place(line, headings.index(VALUE.casefold()), name)
        if line.concealed == STRUCK or is_set_aside(name):
            upload.leave_out(line, line.concealed or "set aside", warn=line.concealed == STRUCK)
        elif line.concealed and value != "":
            raise place.refusal("the row is hidden, and may be meant or not; show or delete it")
        else:
            unit = label(cell(line, UNIT))
            settings.append(Setting(name, value, unit, place, table.is_example(line)))
    return settings


@dataclass
class Defaults:
    """What the defaults state for one artefact type."""

    entries: list[Entry] = field(default_factory=list)
    empty_rows: list[tuple[Path, Place]] = field(default_factory=list)
    faults: list[Violation] = field(default_factory=list)

    def give_a_value(self, path: Path) -> bool:
        """Whether they state the field, or for a quantity its value."""
        paths = {generalised(each.path) for each in self.entries}
        return any(generalised(each) in paths for each in (path, *((*path, n) for n in ESTIMATES)))


def defaults_for(
    headings: Headings,
    settings: list[Setting],
    data: dict[str, Any],
    options: FileOptions,
    equipment: set[str],
) -> Defaults:
    """The sheet and the file count alike, so that neither can overrule the other."""
    defaults, root = Defaults(), headings.root
    if data:
        defaults.entries += _for_every_item(list(entries_in_file(data, root, Tally())), root)
    named = []
    for setting in settings:
        try:
            named.append((setting, _field_of(setting, headings)))
        except ValueError as error:
            if setting.value != "":
                defaults.faults.append(setting.place._replace(column=FIELD).fault(str(error)))
    cells = ((setting.value, root.at(each.path)) for setting, each in named)
    reader = CellReader(cells, "", options, equipment)
    for setting, each in named:
        try:
            entries = reader.read(setting.value, root, each, setting.place)
        except InputError as error:
            defaults.faults += error.violations
            continue
        defaults.entries += [entry._replace(is_marked=setting.is_example) for entry in entries]
        if not entries:
            defaults.empty_rows.append((each.path, setting.place))
    for entry in defaults.entries:
        if entry.path[0] in (*_OF_A_ROW, "parts"):
            defaults.faults.append(entry.place.fault("the parts are rows of the gauges; remove it"))
    return defaults


def _for_every_item(entries: list[Entry], root: Field) -> list[Entry]:
    """A list's only item holds for all that the rows add, if it has a quantity but no value."""
    by_list = defaultdict(list)
    for entry in entries:
        by_list[tuple(takewhile(lambda step: not isinstance(step, Item), entry.path))].append(entry)
    general = []
    for start, own in by_list.items():
        at = len(start)
        is_one_item = all(each.path[at : at + 1] == (Item.at(1),) for each in own)
        names = {each.path[-1] for each in own if root.at(each.path[:-1]).kind is Kind.QUANTITY}
        if is_one_item and names and names.isdisjoint(ESTIMATES):
            own = [each._replace(path=(*start, EACH, *each.path[at + 1 :])) for each in own]
        general += own
    return general


def _field_of(setting: Setting, headings: Headings) -> Named:
    if not setting.heading:
        raise ValueError("the value has no field; name it")
    try:
        named = headings.read(setting.heading)
    except ValueError as error:
        raise ValueError(f"{error}; correct it, or put # before it to set the row aside") from None
    if named.unit and setting.unit and not same_unit(named.unit, setting.unit):
        raise ValueError(f"it says {named.unit}, but its {UNIT} is {setting.unit}; remove one")
    return named._replace(unit=named.unit or setting.unit)
