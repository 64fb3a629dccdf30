"""The request of one gauge, from its rows and the defaults."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from abbe.errors import InputError, Violation
from abbe.schema.conformity import StatedLimits
from abbe.work import stop_if_abandoned
from abbe_gateway.files.grid import Line
from abbe_gateway.worksheets.entries import Entry, tree_of
from abbe_gateway.worksheets.fields import EACH, Field, Item, Kind, Path, starts_with
from abbe_gateway.worksheets.headings import Headings
from abbe_gateway.worksheets.names import NONE
from abbe_gateway.worksheets.reading.assembly import Assembly
from abbe_gateway.worksheets.reading.cells import CellReader
from abbe_gateway.worksheets.reading.defaults import Defaults
from abbe_gateway.worksheets.reading.grouping import Gauge, Row
from abbe_gateway.worksheets.reading.leftovers import Example

_OF_A_PART = ("measurement", "superseded")
_LIMITS = [("decision", name) for name in StatedLimits.model_fields]
_OWN_LIMITS = Item("<own>")


@dataclass
class Procedure:
    """All that the gauges of one artefact type share."""

    artefact: str
    headings: Headings
    example: Example
    defaults: Defaults
    tree: dict[str, Any] = field(default_factory=dict)
    """The defaults as nested objects."""
    readers: dict[str, CellReader] = field(default_factory=dict)
    """By the name of their sheet."""

    @cached_property
    def leftovers(self) -> list[Entry]:
        """The defaults that are still the example's."""
        return self.example.left_in_defaults(self.defaults.entries)


@dataclass
class Share:
    """The rows that give one part of a request, or all of it but its parts."""

    rows: list[Row]
    assembly: Assembly


@dataclass
class Draft:
    """A gauge's request, with what leads back from its fields to their cells."""

    gauge: Gauge
    procedure: Procedure | None = None
    request: dict[str, Any] = field(default_factory=dict)
    whole: Share | None = None
    parts: list[Share] = field(default_factory=list)
    """A gauge with no parts has one, for its measurement."""
    unplaced: list[Violation] = field(default_factory=list)
    """Faults that name only their field so far."""

    @property
    def shares(self) -> list[Share]:
        """All of them; none if the rows could not be read."""
        return [self.whole, *self.parts] if self.whole else []


def draft_of(gauge: Gauge, procedure: Procedure | None) -> Draft:
    """The faults are added to the gauge's. A request that has some only says which gauge it is."""
    stop_if_abandoned()
    first = gauge.rows[0]
    certificate = {
        "number": first.certificate_number,
        "item": {"serial_number": first.serial_number},
    }
    draft = Draft(gauge, procedure, {"reference": first.reference, "certificate": certificate})
    if procedure is None:
        return draft
    gauge.faults += procedure.defaults.faults
    entries = [_entries(row, procedure, gauge.faults) for row in gauge.rows]
    if gauge.faults:
        return draft
    try:
        draft.request = _request(draft, procedure, entries)
    except InputError as error:
        for each in error.violations:
            (gauge.faults if each.row else draft.unplaced).append(each)
    return draft


def _entries(row: Row, procedure: Procedure, faults: list[Violation]) -> list[Entry]:
    sheet, root = row.sheet, procedure.headings.root
    columns = sheet.columns[procedure.artefact]
    reader = procedure.readers[sheet.table.grid.name]
    entries = []
    for position in _filled(row.line):
        cell = row.line.cell(position)
        if position in columns:
            try:
                read = reader.read(cell, root, columns[position], row.place(position))
            except InputError as error:
                faults += error.violations
                continue
            entries += read
            if not read and procedure.defaults.give_a_value(columns[position].path):
                message = f"{cell!r} may mean the default or nothing; empty it, or write {NONE}"
                faults.append(row.place(position).fault(message))
        elif any(position in others for others in sheet.columns.values()):
            message = f"the artefact type {procedure.artefact} has no such field; empty the cell"
            faults.append(row.place(position).fault(message))
    faults += _unclear_unit(entries)
    is_marked = sheet.table.is_example(row.line)
    names = _item_names(entries, root)
    return [
        entry._replace(
            path=_of_row(entry.path, row, root, names),
            unit_path=_of_row(entry.unit_path, row, root, names, entry.path),
            is_marked=is_marked,
        )
        for entry in entries
    ]


def _unclear_unit(entries: list[Entry]) -> list[Violation]:
    """A column Unit is that of the results, though it looks like that of a number beside it."""
    stated = {entry.path: entry for entry in entries}
    for entry in entries if ("unit",) in stated else ():
        *quantity, name = entry.path
        if name in ("value", "readings") and not entry.unit and (*quantity, "unit") not in stated:
            message = (
                f"this is the unit of the results, and {entry.place.column!r} has none of its own; "
                f"put one in that heading, or call this column '{entry.place.column} unit'"
            )
            return [stated["unit",].place.fault(message)]
    return []


def _filled(line: Line) -> list[int]:
    return [position for position, cell in enumerate(line.cells) if cell != ""]


def _item_names(entries: list[Entry], root: Field) -> dict[Path, str]:
    """For each list that a row adds an item to, the name that the row gives that item."""
    names = {}
    for entry in entries:
        *path, name = entry.path
        is_a_name = path and path[-1] is EACH and name == root.at(tuple(path[:-1])).item_name
        if is_a_name and isinstance(entry.value, str):
            names[tuple(path)] = entry.value
    return names


def _of_row(path: Path, row: Row, root: Field, names: dict[Path, str], of: Path = ()) -> Path:
    """The path with the row's own items. In a part's row, limits and checks are that part's."""
    limited = of or path
    if row.part and path and limited in _LIMITS:
        return ("decision", "limits", _OWN_LIMITS.of_part(row.part), path[-1])
    steps = list(path)
    for index, step in enumerate(path):
        if not isinstance(step, Item):
            continue
        item, start = step, path[: index + 1]
        if step is EACH:
            item = Item.named(names[start]) if start in names else Item.of_row(row.line.number)
        if row.part and path[0] != "measurement" and "part" in root.at(start).parts:
            item = item.of_part(row.part)
        steps[index] = item
    return tuple(steps)


def _request(draft: Draft, procedure: Procedure, entries: list[list[Entry]]) -> dict[str, Any]:
    rows, root = draft.gauge.rows, procedure.headings.root
    columns = [
        named.path
        for sheet in {id(row.sheet): row.sheet for row in rows}.values()
        for named in sheet.columns[procedure.artefact].values()
    ]
    shared: list[Entry] = []
    own: dict[str, list[Entry]] = defaultdict(list)
    rows_of = defaultdict(list)
    for row, of_row in zip(rows, entries, strict=True):
        rows_of[row.part].append(row)
        own[row.part] += [each for each in of_row if each.path[0] in _OF_A_PART]
        shared += [each for each in of_row if each.path[0] not in (*_OF_A_PART, "part")]
    draft.whole = Share(rows, Assembly(root, shared, columns))
    draft.parts = [Share(rows_of[name], Assembly(root, own[name], columns)) for name in own]

    defaults = dict(procedure.tree)
    measurement = {"measurement": defaults.pop("measurement", {})}
    request = draft.whole.assembly.data(_tree(draft.whole), defaults)
    parts = [part.assembly.data(_tree(part), measurement) for part in draft.parts]
    measurements = [part.get("measurement", {}) for part in parts]
    if not rows[0].part:
        if parts[0].get("superseded"):
            raise rows[0].place_of(("superseded",)).refusal("it goes with a part; name the part")
        return request | {"measurement": measurements[0]}

    _refuse_half_limits(shared, procedure)
    draft.gauge.warnings += _left_to_the_defaults(draft.parts, procedure)
    if not all(isinstance(each, dict) for each in measurements):
        raise InputError("measurement", "should be an object with named fields, in { }")
    common = {
        name: value
        for name, value in measurements[0].items()
        if all(each.get(name) == value for each in measurements)
    }
    for name, part, stated in zip(own, parts, measurements, strict=True):
        part["name"] = name
        part["measurement"] = {key: value for key, value in stated.items() if key not in common}
    return request | {"measurement": common, "parts": parts}


def _tree(share: Share) -> dict[str, Any]:
    """A contradiction between two rows also says why they were taken together."""
    try:
        return tree_of(share.assembly.entries)
    except InputError as error:
        if len(share.rows) == 1:
            raise
        fault = error.violations[0]
        why = "Rows that share a certificate number or a serial number are one gauge"
        if share.assembly.entries[0].path[0] in _OF_A_PART:
            why += ", and each of its parts needs its own name in the column Part"
        raise InputError.of([replace(fault, message=f"{fault.message}. {why}")]) from None


def _refuse_half_limits(entries: list[Entry], procedure: Procedure) -> None:
    """A part's own limits take the place of both that the defaults state, not of one alone."""
    sides = {
        each.path[-1].split("_")[0] for each in procedure.defaults.entries if each.path in _LIMITS
    }
    limits = defaultdict(list)
    for entry in entries:
        if len(entry.path) > 3 and entry.path[2].startswith(f"{_OWN_LIMITS} "):
            limits[entry.path[2]].append(entry)
    for own in limits.values():
        if missing := sides - {each.path[-1].split("_")[0] for each in own}:
            raise own[0].place.refusal(
                f"the {missing.pop()} limit of the defaults does not hold beside a part's own "
                "limits; state it in this row too"
            )


def _left_to_the_defaults(parts: list[Share], procedure: Procedure) -> list[str]:
    """An empty cell does not repeat the one above it, though it may have been meant to."""
    warnings = {}
    stated = {entry.path: entry for part in parts for entry in part.assembly.entries}
    for part in parts:
        own = [entry.path for entry in part.assembly.entries]
        for path, entry in stated.items():
            if path[0] != "measurement" or any(isinstance(step, Item) for step in path):
                continue
            field = path
            if procedure.headings.root.at(path[:-1]).kind is Kind.QUANTITY:
                field = path[:-1]
            if any(starts_with(each, field) for each in own):
                continue
            if field == path or procedure.defaults.give_a_value(field):
                place = part.rows[0].place()._replace(column=entry.place.column)
                warnings[place] = (
                    f"The cell in {place} is empty, so it has the default, and not what row "
                    f"{entry.place.row} has."
                )
    return list(warnings.values())
