"""A worksheet as a whole: its files, and the batch that they ask for."""

from collections import defaultdict
from collections.abc import Sequence

from abbe import limits
from abbe.errors import InputError, LimitError, no_such
from abbe.merging import check_repeats
from abbe.schema.geometry import ArtefactDescription
from abbe.work import checking
from abbe_gateway.files.grid import Grid, label
from abbe_gateway.files.options import FileOptions
from abbe_gateway.files.tally import claim
from abbe_gateway.files.workbook import is_workbook
from abbe_gateway.tables.cells.units import same_unit
from abbe_gateway.tables.sight import in_sight
from abbe_gateway.tables.upload import Upload
from abbe_gateway.worksheets.entries import OF_AN_UNCERTAINTY, Place, tree_of
from abbe_gateway.worksheets.fields import Path, generalised, path_text, row_fields
from abbe_gateway.worksheets.headings import Headings
from abbe_gateway.worksheets.names import DEFAULTS, GAUGES
from abbe_gateway.worksheets.reading.cells import CellReader
from abbe_gateway.worksheets.reading.defaults import (
    DefaultsFile,
    Setting,
    defaults_for,
    read_defaults_file,
    read_settings,
)
from abbe_gateway.worksheets.reading.equipment import Piece, pieces_in_file, pieces_on_sheet
from abbe_gateway.worksheets.reading.grouping import Gauge, GaugeTable, gauges_of
from abbe_gateway.worksheets.reading.leftovers import Example
from abbe_gateway.worksheets.reading.requests import Draft, Procedure, draft_of
from abbe_gateway.worksheets.reading.sheets import (
    below_header,
    chosen_headings,
    find_table,
    read_columns,
    sheets_of,
)

_ARTEFACT = "artefact"
_STEP_BYTES = 200
"""Each step of a default's path may be an object of its own in a request."""
_NO_ARTEFACT = (
    f"nothing says which artefact type the gauges are; state it in the sheet {DEFAULTS}, in a file "
    "of defaults, or in a column Artefact"
)


class Worksheet:
    """It is read in two steps, since what its headings mean depends on its artefact types."""

    def __init__(
        self, content: bytes, defaults: bytes | None, options: FileOptions, upload: Upload
    ) -> None:
        self._options, self._upload = options, upload
        self._sheets = sheets = sheets_of(content, options, upload)
        self._file = DefaultsFile()
        if defaults is not None and is_workbook(defaults):
            others = sheets_of(defaults, FileOptions(), Upload())
            if not (others.defaults or others.equipment):
                raise InputError("defaults", f"this workbook has no sheet {DEFAULTS}; add it")
            sheets.defaults += others.defaults
            sheets.equipment += others.equipment
        elif defaults is not None:
            self._file = read_defaults_file(defaults, options.encoding, upload.warnings)

        self._settings: list[Setting] = []
        for grid in sheets.defaults:
            with upload.on_sheet(grid.name):
                self._settings += read_settings(grid, upload)
        self._artefact, self._artefact_place = self._default_artefact()
        self.pieces: list[Piece] = []

    def _default_artefact(self) -> tuple[str, Place]:
        for setting in self._settings:
            if setting.heading.casefold() == _ARTEFACT and setting.value != "":
                return label(setting.value), setting.place
        return str(self._file.defaults.get(_ARTEFACT) or ""), Place(label=_ARTEFACT)

    def artefacts(self, installed: Sequence[str]) -> list[str]:
        """Those of the installed artefact types that the worksheet names."""
        if self._artefact and self._artefact not in installed:
            raise self._artefact_place.refusal(no_such("artefact type", self._artefact, installed))
        named = {self._artefact}
        for grids in self._sheets.gauges:
            for grid in grids:
                named |= _under_artefact(grid)
        if known := [name for name in installed if name in named]:
            return known
        if named := named - {""}:
            raise InputError(_ARTEFACT, no_such("artefact type", min(named), installed))
        raise InputError(_ARTEFACT, _NO_ARTEFACT)

    def drafts(self, artefacts: Sequence[ArtefactDescription]) -> list[Draft]:
        """A request for each gauge. Only a fault that all gauges share is refused here."""
        headings = {each.name: Headings(row_fields(each.schema_)) for each in artefacts}
        tables = self._gauge_tables(headings)
        self.pieces = pieces_in_file(self._file.equipment)
        for grid in self._sheets.equipment:
            with self._upload.on_sheet(grid.name):
                self.pieces += pieces_on_sheet(grid, self._options, self._upload)
        procedures = {each.name: self._procedure(each, headings[each.name]) for each in artefacts}
        if all(each.defaults.faults for each in procedures.values()):
            raise InputError.of(next(iter(procedures.values())).defaults.faults)

        gauges = gauges_of(tables)
        if len(gauges) > limits.BATCH:
            raise LimitError("", f"{len(gauges):,} gauges are past the limit of {limits.BATCH:,}")
        rows = sum(len(table.rows) for table in tables)
        ids = {piece.id for piece in self.pieces}
        for procedure in procedures.values():
            check_repeats(procedure.tree, rows, "defaults")
            for each in tables:
                columns, root = each.columns[procedure.artefact], procedure.headings.root
                fields = {position: root.at(named.path) for position, named in columns.items()}
                cells = ((line.cell(at), fields[at]) for line in each.rows for at in fields)
                grid = each.table.grid
                procedure.readers[grid.name] = CellReader(cells, grid.delimiter, self._options, ids)
        claim(rows * max(map(_size_of_defaults, procedures.values())))
        drafts = [draft_of(gauge, self._procedure_of(gauge, procedures)) for gauge in gauges]
        _refuse_uncertainties_of_no_unit(drafts)
        return drafts

    def _gauge_tables(self, headings: dict[str, Headings]) -> list[GaugeTable]:
        options, upload = self._options, self._upload
        renamed = {each.partition("=")[0].strip() for each in options.columns}

        def is_heading(text: str) -> bool:
            return text in renamed or any(each.knows(text) for each in headings.values())

        found = []
        for grids in self._sheets.gauges:
            if table := find_table(grids, is_heading):
                found.append(table)
            elif grids[0].name and grids[0].head():
                upload.warn(
                    f"The sheet {grids[0].name!r} has no headings of gauges, and was not read."
                )
        if not found:
            raise InputError(
                "",
                "no row has the headings of a table of gauges, such as Serial number; start from "
                f"the sheet {GAUGES} that `abbe worksheet` writes",
            )
        if len(found) > 1 and (options.skip_rows or options.keep_rows or options.columns):
            raise InputError("sheet", "an option names rows or columns; name their sheet too")

        tables = []
        for table in found:
            with upload.on_sheet(table.grid.name):
                lines = in_sight(table.grid, options, upload).lines
                rows = below_header(table, lines, upload, options.keep_rows)
                chosen = chosen_headings(table, options.columns)
                columns = read_columns(table, rows, headings, chosen, upload)
            read = {position for each in columns.values() for position in each}
            rows = [
                line
                for line in checking(rows)
                if any(line.cell(position) != "" for position in read)
            ]
            asked = {*options.keep_rows, *options.skip_rows}
            concealed = [e for e in table.grid.lines() if e.concealed and e.number not in asked]
            tables.append(GaugeTable(table, columns, rows, concealed))
        if not any(each.rows for each in tables):
            raise found[0].place(found[0].header).refusal("no gauge stands below these headings")
        return tables

    def _procedure(self, artefact: ArtefactDescription, headings: Headings) -> Procedure:
        ids = {piece.id for piece in self.pieces}
        defaults = defaults_for(headings, self._settings, self._file.defaults, self._options, ids)
        procedure = Procedure(artefact.name, headings, Example(artefact, headings.root), defaults)
        try:
            procedure.tree = tree_of(defaults.entries)
        except InputError as error:
            defaults.faults += error.violations
        return procedure

    def _procedure_of(self, gauge: Gauge, procedures: dict[str, Procedure]) -> Procedure | None:
        row = next((each for each in gauge.rows if each.artefact), gauge.rows[0])
        name = row.artefact or self._artefact
        if name not in procedures:
            message = f"there is no artefact type {name!r}; correct it" if name else _NO_ARTEFACT
            gauge.faults.append(row.place_of((_ARTEFACT,)).fault(message, _ARTEFACT))
        return procedures.get(name)


def _size_of_defaults(procedure: Procedure) -> int:
    """In the request of one gauge or part."""
    return _STEP_BYTES * sum(len(entry.path) for entry in procedure.defaults.entries)


def _under_artefact(grid: Grid) -> set[str]:
    """What a column Artefact holds, if the grid has one."""
    for header in grid.head():
        headings = [label(cell).casefold() for cell in header.cells]
        if _ARTEFACT in headings:
            position = headings.index(_ARTEFACT)
            return {
                label(e.cell(position)) for e in checking(grid.lines()) if e.number > header.number
            }
    return set()


def _refuse_uncertainties_of_no_unit(drafts: list[Draft]) -> None:
    """Such a default has the unit of each value, which must then be the same in all rows."""
    units: dict[Path, set[str]] = defaultdict(set)
    for draft in checking(drafts):
        for entry in (entry for share in draft.shares for entry in share.assembly.entries):
            if entry.unit or entry.path[-1] == "unit":
                path = entry.unit_path or entry.path
                units[generalised(path)].add(entry.unit or str(entry.value))
    for procedure in {id(d.procedure): d.procedure for d in drafts if d.procedure}.values():
        stated = {entry.path for entry in procedure.defaults.entries}
        for entry in procedure.defaults.entries:
            if entry.unit or entry.path[-1] not in OF_AN_UNCERTAINTY:
                continue
            own = quantity = entry.path[:-1]
            if "components" in own:
                quantity = own[: own.index("components")]
            holders = {(*own, "uncertainty_unit"), (*quantity, "uncertainty_unit")}
            first, *others = sorted(units[generalised((*quantity, "unit"))]) or [""]
            other = next((each for each in others if not same_unit(each, first)), "")
            if other and stated.isdisjoint({*holders, (*quantity, "unit")}):
                raise entry.place.refusal(
                    f"the rows give {path_text(quantity)} in {first} and in {other}, so this "
                    "uncertainty needs a unit of its own; add it"
                )
