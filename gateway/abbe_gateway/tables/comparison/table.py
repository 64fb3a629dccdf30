"""From the tables of a comparison to the results of a request."""

from collections.abc import Mapping, Sequence
from typing import Any

from abbe.errors import InputError
from abbe.work import borrowed_memory, checking, claim_memory, stop_if_abandoned
from abbe_gateway.files.grid import Grid, Line
from abbe_gateway.files.options import FileOptions
from abbe_gateway.tables.blocks import Block, find_blocks, is_ditto, may_be_a_unit
from abbe_gateway.tables.cells.dates import DateReader
from abbe_gateway.tables.cells.numbers import NumberReader, is_nothing
from abbe_gateway.tables.columns import Choices, Column
from abbe_gateway.tables.comparison import doubts, footprint, means
from abbe_gateway.tables.comparison.exclusions import check_exclusions
from abbe_gateway.tables.comparison.layout import (
    KIND,
    OF_A_TEST,
    WITH_UNCERTAINTIES,
    Layout,
    layout_of,
)
from abbe_gateway.tables.comparison.parts import Part, name_parts, parts_of
from abbe_gateway.tables.comparison.proficiency.replicates import with_replicates_joined
from abbe_gateway.tables.comparison.proficiency.roles import is_asked_for
from abbe_gateway.tables.comparison.proficiency.settings import refuse_noted_settings, take_settings
from abbe_gateway.tables.comparison.results import ResultReader
from abbe_gateway.tables.comparison.roles import REPLICATE, ROLES, SMALL, UNCERTAINTIES
from abbe_gateway.tables.comparison.rows import EMPTY, RowReader, Summary
from abbe_gateway.tables.upload import Origin, Upload

_NUMERIC = ("value", REPLICATE, "assigned_value", "coverage_factor", "dof", *UNCERTAINTIES, *SMALL)
_SPLIT = "split the table"


def read_comparison(
    grids: list[Grid], options: FileOptions, upload: Upload, request: Mapping[str, Any]
) -> None:
    """`request` has the options of the evaluation, some of which say what a row is."""
    choices = Choices(options.columns, ROLES)
    kind = KIND
    if is_asked_for(request) and not _state_uncertainties(grids, choices, options):
        kind = OF_A_TEST
    blocks = find_blocks(grids, kind, choices, options, upload)
    tables = _Tables(options, upload, request, len({block.grid.name for block in blocks}) > 1)
    with borrowed_memory(footprint.of_layouts(blocks), mend=_SPLIT):
        layouts = [tables.layout(block, choices) for block in blocks]
        choices.refuse_unused(layouts[0].columns)
        kept, working = footprint.of_results(blocks, layouts)
        claim_memory(kept, mend=_SPLIT)
        with borrowed_memory(working, mend=_SPLIT):
            numbers = _number_reader(blocks, layouts, options)
            for block, layout in zip(blocks, layouts, strict=True):
                tables.read(block, layout, numbers)
            tables.finish(numbers)


def _number_reader(
    blocks: list[Block], layouts: list[Layout], options: FileOptions
) -> NumberReader:
    return NumberReader(
        (
            row.cell(column.position)
            for block, layout in zip(blocks, layouts, strict=True)
            for column in layout.columns
            if column.role in _NUMERIC
            for row in block.rows
        ),
        blocks[0].grid.delimiter,
        options.decimal,
    )


def _state_uncertainties(grids: list[Grid], choices: Choices, options: FileOptions) -> bool:
    """Beside a table that does, a list of laboratories with some numbers is no table of results."""
    try:
        find_blocks(grids, WITH_UNCERTAINTIES, choices, options, Upload())
    except InputError:
        return False
    return True


class _Tables:
    def __init__(
        self, options: FileOptions, upload: Upload, request: Mapping[str, Any], has_sheets: bool
    ) -> None:
        self._options, self._upload, self._has_sheets = options, upload, has_sheets
        self._request = request
        self._needs_dates = bool(request.get("pilot") or request.get("drift"))
        self._has_repeats = "repeat_correlation" in request or self._needs_dates
        self._is_test = is_asked_for(request)
        self._kept = set(options.keep_rows)
        self._names = {*request.get("pilot", ()), request.get("reference_lab", "")} - {""}
        self._parts: list[Part] = []
        self._summaries: list[Summary] = []
        self._texts: list[tuple[str, Line]] = []

    def _sheet(self, block: Block) -> str:
        return block.grid.name if self._has_sheets else ""

    def layout(self, block: Block, choices: Choices) -> Layout:
        stop_if_abandoned()
        shown: list[Column] = []
        with self._upload.on_sheet(self._sheet(block)):
            try:
                layout = layout_of(block, choices, shown, self._is_test)
                self._drop_unclear_dates(block, layout)
            finally:
                self._upload.show_columns(block.last_header_row, block.filled(shown))
        choices.note_use(shown)
        _resolve_dittos(block, layout)
        block.warn_of_hidden(shown, self._upload)
        return layout

    def _drop_unclear_dates(self, block: Block, layout: Layout) -> None:
        """Dates that no option needs are left unused if they are unclear, rather than refused."""
        for view in () if self._needs_dates else layout.views:
            if column := view.columns.get("date"):
                cells = [line.cell(column.position) for line in block.rows]
                dates = DateReader(cells, self._options.date_order)
                try:
                    for cell in checking(cells):
                        if not is_nothing(cell):
                            dates.read(cell)
                except ValueError:
                    column.role = ""
                    del view.columns["date"]

    def read(self, block: Block, layout: Layout, numbers: NumberReader) -> None:
        upload, sheet = self._upload, self._sheet(block)
        dated = [each.position for each in layout.columns if each.role == "date"]
        dates = DateReader(
            (row.cell(place) for row in block.rows for place in dated),
            self._options.date_order,
        )
        with upload.on_sheet(sheet):
            notes = doubts.read_notes(block, layout, upload)
            readers = [
                ResultReader(block, view, numbers, dates, notes, upload, self._is_test)
                for view in layout.views
            ]
            rows = RowReader(block, layout, readers, self._kept, self._names, upload)
            found = list(rows.read())
            take_settings(rows.settings, found, upload)
            refuse_noted_settings(block, found, self._request)
            doubts.refuse_unused_columns(block, layout, found)
            check_exclusions([*block.titles, *rows.texts], found, self._kept, upload)
            block.warn_of_short_rows([each.line for each in found], upload)
        if dates.used_middle:
            upload.assume("A month with no day was taken as its 15th.", warn=True)
        self._summaries += rows.summaries
        self._texts += [(sheet, line) for line in rows.texts]
        if found:
            self._parts += parts_of(block, layout, found, sheet)

    def finish(self, numbers: NumberReader) -> None:
        upload = self._upload
        if not self._parts:
            raise InputError(
                "", "no row has a result; give each laboratory a value and an uncertainty"
            )
        titles = name_parts(self._parts, upload)
        for part in () if self._has_repeats else self._parts:
            doubts.refuse_hidden_measurands(part, upload)
        for sheet, line in checking(self._texts):
            with upload.on_sheet(sheet):
                is_title = line.number in titles
                upload.leave_out(line, "a title" if is_title else EMPTY, warn=not is_title)
        found = [each for part in self._parts for each in part.found]
        found = means.without_means(found, self._kept, self._names, upload)
        if not self._has_repeats:
            found = with_replicates_joined(found, upload)
        doubts.check_lacking_uncertainties(found, self._is_test, upload)
        groups = means.by_measurand(found)
        doubts.warn_of_split_measurands(groups, upload)
        means.check_means(self._summaries, groups, upload)
        means.check_en(groups, numbers, upload)
        upload.data["results"] = [each.result for each in found]
        upload.origins = [
            Origin(each.line.number, each.result["lab"], each.view.columns, each.sheet)
            for each in checking(found)
        ]


def _resolve_dittos(block: Block, layout: Layout) -> None:
    for column in (each for each in layout.columns if each.role):
        stop_if_abandoned()
        is_unit = column.role in ("unit", "uncertainty_unit")
        if not (is_unit and _may_hold_primes([column.label_in(row) for row in block.rows])):
            block.resolve_dittos([column.position])


def _may_hold_primes(units: Sequence[str]) -> bool:
    """Whether " is seconds or inches here: it comes first, or beside angles or several units."""
    filled = [unit for unit in units if unit]
    others = {unit for unit in filled if not is_ditto(unit)}
    if not any(map(may_be_a_unit, filled)):
        return False
    has_angles = bool(others & {"°", "deg", "′", "'", "arcmin"})
    return is_ditto(filled[0]) or "″" in filled or len(others) > 1 or has_angles
