"""The equipment of a worksheet: a row for each piece, or the list in a file of defaults."""

from dataclasses import dataclass, field
from typing import Any

from abbe.errors import InputError, Violation
from abbe.schema.equipment import Equipment
from abbe_gateway.files.grid import Grid, label
from abbe_gateway.files.options import FileOptions
from abbe_gateway.files.tally import Tally
from abbe_gateway.tables.sight import in_sight
from abbe_gateway.tables.upload import Upload
from abbe_gateway.worksheets.entries import Entry, Place, entries_in_file, tree_of
from abbe_gateway.worksheets.fields import Path, fields_of
from abbe_gateway.worksheets.headings import Headings
from abbe_gateway.worksheets.reading.assembly import Assembly
from abbe_gateway.worksheets.reading.cells import CellReader
from abbe_gateway.worksheets.reading.sheets import (
    below_header,
    find_table,
    read_columns,
)


@dataclass
class Piece:
    """One piece of equipment. A fault in it sinks only the gauges that use it."""

    data: dict[str, Any]
    place: Place
    entries: list[Entry] = field(default_factory=list)
    columns: list[tuple[Path, Place]] = field(default_factory=list)
    faults: list[Violation] = field(default_factory=list)

    @property
    def id(self) -> str:
        """What a cell calls it."""
        return str(self.data["id"])


def pieces_in_file(listed: list[dict[str, Any]]) -> list[Piece]:
    """The pieces of a file of defaults, as they stand there."""
    pieces, root, tally = [], fields_of(Equipment), Tally()
    for index, data in enumerate(listed):
        place = Place(label=f"equipment[{index}]")
        if not (isinstance(data.get("id"), str) and data["id"]):
            raise place.refusal("each piece needs an id, as text; add it")
        entries = [
            entry._replace(place=Place(label=f"{place.label}.{entry.place.label}"))
            for entry in entries_in_file(data, root, tally)
        ]
        pieces.append(Piece(data, place, entries))
    return pieces


def pieces_on_sheet(grid: Grid, options: FileOptions, upload: Upload) -> list[Piece]:
    """The pieces of a sheet of equipment."""
    headings = Headings(fields_of(Equipment))
    root = headings.root
    table = find_table([grid], headings.knows)
    if table is None:
        if grid.head():
            raise Place(grid.name, 1).refusal("the sheet needs headings such as Id and Value")
        return []
    rows = below_header(table, in_sight(grid, FileOptions(), upload).lines, upload)
    columns = read_columns(table, rows, {"": headings}, {}, upload)[""]
    of_id = next((position for position, each in columns.items() if each.path == ("id",)), None)
    if of_id is None:
        raise table.place(table.header).refusal("the sheet needs a column Id; add it")
    cells = ((line.cell(at), root.at(each.path)) for line in rows for at, each in columns.items())
    reader = CellReader(cells, "", options)

    pieces = []
    for line in rows:
        name = label(line.cell(of_id))
        if not name:
            if any(line.cell(position) != "" for position in columns):
                upload.leave_out(line, "equipment with no id")
            continue
        piece = Piece({"id": name}, table.place(line, name=name))
        for position, named in columns.items():
            place = table.place(line, position, name)
            piece.columns.append((named.path, place))
            try:
                entries = reader.read(line.cell(position), root, named, place)
            except InputError as error:
                piece.faults += error.violations
            else:
                piece.entries += [e._replace(is_marked=table.is_example(line)) for e in entries]
        try:
            piece.data = Assembly(root, piece.entries).data(tree_of(piece.entries)) | piece.data
        except InputError as error:
            piece.faults += error.violations
        pieces.append(piece)
    return pieces
