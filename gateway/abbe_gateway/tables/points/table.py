"""A table of points or of traces, as a request for a fit."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from abbe.errors import InputError
from abbe.work import checking, stop_if_abandoned
from abbe_gateway.files.delimited import ALIGNED
from abbe_gateway.files.grid import Grid, Line
from abbe_gateway.files.options import IGNORE, FileOptions
from abbe_gateway.files.tally import borrowed, claim
from abbe_gateway.tables.cells.headings import Heading
from abbe_gateway.tables.columns import Choices, Column
from abbe_gateway.tables.points import bare, sets, units
from abbe_gateway.tables.points.body import GAP, Body, body_of, check_counts
from abbe_gateway.tables.points.figures import NUMBER_BYTES, Figures
from abbe_gateway.tables.points.heading_rows import Top, top_of
from abbe_gateway.tables.points.roles import MEASURED, PLACES, ROLES, role_of, settle
from abbe_gateway.tables.points.splitting import SPACES, head_of, split
from abbe_gateway.tables.points.traces import are_radii, in_degrees
from abbe_gateway.tables.sight import in_sight
from abbe_gateway.tables.upload import Upload

_SAMPLE = 200
_ROW_BYTES = 240
"""What the checks take for a row at one time: its point as a tuple in a set, or its name's stem."""


def read_points(
    grids: list[Grid], options: FileOptions, upload: Upload, query: Mapping[str, Any]
) -> None:
    """`query` has the options of the fit, whose shape shows what a column can be."""
    upload.offer(ROLES)
    choices = Choices(options.columns, ROLES)
    grid = split(grids, options, choices) if grids[0].delimiter else _sheet(grids, upload)
    lines, gaps = _in_sight(grid, options, upload)
    top = top_of(lines, grid, [each for each in grids if each.delimiter in ("\t", ALIGNED)])
    if top is None:
        raise InputError(
            "",
            "no rows of numbers were found; the table needs the columns x, y and perhaps z, or "
            "for a trace angle (or position) and deviation",
        )
    table = _Table(grid, top, options, query, upload)
    try:
        with borrowed(_ROW_BYTES * len(lines)):
            table.read(lines, gaps, choices)
    finally:
        table.show()


def _sheet(grids: list[Grid], upload: Upload) -> Grid:
    """The one with a table. A sheet whose header is understood goes before one with none."""
    tops = [(grid, top) for grid in grids if (top := top_of(head_of(grid), grid, []))]
    headed = [g for g, top in tops if any(role_of(c.heading)[0] in MEASURED for c in top.columns)]
    bare_ones = [grid for grid, top in tops if not top.header and _ends_in_figures(grid)]
    found = headed + bare_ones or [grid for grid, _ in tops] or grids[:1]
    if len(found) > 1:
        names = ", ".join(repr(grid.name) for grid in found)
        raise InputError("sheet", f"the sheets {names} each hold a table; name the one to read")
    if len(grids) > 1:
        upload.assume(f"Only the sheet {found[0].name!r} was read.")
    return found[0]


def _ends_in_figures(grid: Grid) -> bool:
    rows = head_of(grid)
    return 2 * sum(isinstance(row.cells[0], float) or len(row.cells) > 2 for row in rows) > len(
        rows
    )


def _in_sight(grid: Grid, options: FileOptions, upload: Upload) -> tuple[list[Line], set[int]]:
    """The empty rows of a double-spaced file part nothing."""
    lines, gaps = in_sight(grid, options, upload)
    is_double_spaced = 2 * len(gaps) > len(lines)
    return lines, set() if is_double_spaced else gaps


class _Table:
    def __init__(
        self, grid: Grid, top: Top, options: FileOptions, query: Mapping[str, Any], upload: Upload
    ) -> None:
        self._grid, self._top, self._options, self._upload = grid, top, options, upload
        self._shape, self._asked_unit = str(query.get("shape", "")), str(query.get("unit", ""))
        self._kept = set(options.keep_rows)
        self._columns = top.columns
        self._body = Body()

    @property
    def _header(self) -> Line:
        """The row that a refusal of a column names."""
        return self._top.header or self._body.rows[0]

    def read(self, lines: Sequence[Line], gaps: set[int], choices: Choices) -> None:
        upload = self._upload
        for column in self._columns if self._top.header else ():
            column.role, column.rank = role_of(column.heading)
        body = self._body = body_of(lines, self._top, self._kept, self._shape, upload)
        if not body.rows:
            raise InputError("", "there are no rows of numbers below the header; add them")
        for place, row in enumerate(body.rows if gaps else ()):
            if place and row.number in gaps:
                body.breaks.setdefault(place, GAP)
        self._check_widths()
        choices.apply(self._columns)
        choices.note_use(self._columns)
        choices.refuse_unused(self._columns)
        figures = self._give_roles()

        measured = self._with_role(*MEASURED)
        measured.sort(key=lambda each: MEASURED.index(each.role))
        values = [figures.values(each) for each in measured]
        places = self._with_role(*PLACES)
        if not places and (
            count := sets.count_statistics(measured, figures, self._shape, self._kept, upload)
        ):
            body.rows = body.rows[:-count]
            values = [each[:-count] for each in values]
        sets.refuse_odd_names(self._columns, body.rows, self._kept)
        sets.check_one_set(body, self._columns, values, self._shape, self._kept, upload)
        if not self._options.skip_rows:
            check_counts(body, upload)

        for column in places:
            figures.values(column)
        self._take_stated_units(measured, places)
        values = self._in_one_unit(measured, values)
        if measured[0].role == "x":
            upload.data["points"] = {c.role: v for c, v in zip(measured, values, strict=True)}
        else:
            upload.data["traces"] = self._traces(measured, values, places, figures)

    def show(self) -> None:
        rows = self._body.rows[:_SAMPLE]
        shown = [e for e in self._columns if e.role or any(r.cell(e.position) != "" for r in rows)]
        self._upload.show_columns(self._top.header or Line(0, []), shown)

    def _with_role(self, *roles: str) -> list[Column]:
        return [each for each in self._columns if each.role in roles]

    def _check_widths(self) -> None:
        """A row with a cell too many, or between spaces one too few, has its cells out of place."""
        delimiter, header = self._grid.delimiter, self._top.header
        width = len(self._columns)
        for row in checking(self._body.rows):
            size = len(row.cells)
            if size == width:
                continue
            if header and not delimiter:
                extra = range(len(self._columns), size)
                self._columns += [Column(position, Heading("")) for position in extra]
            elif size > width or not header or delimiter == SPACES:
                row.refuse(
                    "",
                    f"it has {size} cells and {'the header' if header else 'the others'} {width}; "
                    "correct it or name it in skip_rows, and give every column a heading",
                )

    def _give_roles(self) -> Figures:
        rows, columns = self._body.rows, self._columns
        is_chosen = any(each.is_chosen and each.role in MEASURED for each in columns)
        if not self._top.header:
            for column in columns:
                is_filled = any(row.cell(column.position) != "" for row in rows[:_SAMPLE])
                if is_filled and not column.role and not self._holds_figures(column):
                    column.role = "name"
        if self._top.header or is_chosen:
            settle(self._header, columns, rows, self._shape)
            used = self._with_role(*MEASURED, *PLACES)
            if hidden := [e.text for e in used if e.position in self._grid.hidden_columns]:
                self._upload.warn_of("These columns are hidden, and were read", hidden)
            return Figures(rows, used, self._grid.delimiter, self._options.decimal)
        numeric = [e for e in columns if e.role in ("", *PLACES) and self._holds_figures(e)]
        if not numeric or self._with_role(*PLACES):
            self._header.refuse("", "no column has values; set the option columns to '2=deviation'")
        figures = Figures(rows, numeric, self._grid.delimiter, self._options.decimal)
        bare.give_roles(numeric, figures, self._shape, self._grid.delimiter, self._upload)
        return figures

    def _holds_figures(self, column: Column) -> bool:
        return column.role != IGNORE and column.holds_numbers(self._body.rows[:_SAMPLE])

    def _take_stated_units(self, measured: Sequence[Column], places: Sequence[Column]) -> None:
        """A column with no unit of its own has that of a column of units, or of a comment."""
        stated = units.stated_in(self._body.notes[:_SAMPLE])
        for column in self._with_role("unit"):
            given = {column.label_in(row) for row in checking(self._body.rows)} - {""}
            stated["length"] = sorted(given) or stated["length"]
        place_kind = "angle" if self._shape == "circle" else "position"
        for kind, columns in (("length", measured), (place_kind, places)):
            for column in (each for each in columns if not each.heading.unit):
                if len(stated[kind]) > 1:
                    self._header.refuse(
                        column.text,
                        f"the file names both {stated[kind][0]} and {stated[kind][1]}; "
                        f"{column.option(f'{column.role} / {stated[kind][0]}')}",
                    )
                if stated[kind]:
                    column.heading = replace(column.heading, unit=stated[kind][0])

    def _in_one_unit(
        self, measured: Sequence[Column], values: list[list[float]]
    ) -> list[list[float]]:
        """That of the first column that has one."""
        stated = [each.heading.unit for each in measured]
        unit = next(filter(None, stated), "")
        if not unit:
            return values
        is_as_asked = units.are_same(unit, self._asked_unit)
        self._upload.data["unit"] = self._asked_unit if is_as_asked else unit
        if all(units.are_same(unit, each) for each in stated if each):
            return values
        claim(NUMBER_BYTES * len(values) * len(values[0]))
        converted = []
        for column, own in zip(measured, values, strict=True):
            stop_if_abandoned()
            size, target = units.millimetres_in(column.heading.unit), units.millimetres_in(unit)
            if size is None or target is None:
                self._header.refuse(
                    column.text,
                    f"the columns differ in their units, and it cannot be turned into {unit}; "
                    f"{column.option(f'{column.role} / mm')}",
                )
            if size != target:
                self._upload.assume(f"The column {column.text!r} was converted to {unit}.")
            converted.append([value * (size / target) for value in own])
        return converted

    def _traces(
        self,
        measured: Sequence[Column],
        values: Sequence[list[float]],
        places: Sequence[Column],
        figures: Figures,
    ) -> list[dict[str, Any]]:
        header, upload = self._header, self._upload
        if self._shape != "circle":
            positions = figures.values(places[0]) if places else []
            return [{"values": each, "positions": positions} for each in values]
        angles = in_degrees(places[0], figures, header, upload) if places else []
        if not places:
            upload.assume("With no angles, the values were taken at equal steps over one turn.")
        return [
            {
                "values": own,
                "positions": angles,
                "radii": are_radii(column, own, header, upload),
            }
            for column, own in zip(measured, values, strict=True)
        ]
