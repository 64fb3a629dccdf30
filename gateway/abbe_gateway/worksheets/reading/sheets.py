"""The tables of a worksheet: which sheet is which, where its headings are, and what they name."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from abbe.errors import InputError, Violation, did_you_mean
from abbe.schema.common import ColumnReading
from abbe.work import checking, stop_if_abandoned
from abbe_gateway.files.delimited import text_grids
from abbe_gateway.files.grid import Grid, Line, label
from abbe_gateway.files.options import IGNORE, FileOptions
from abbe_gateway.files.tally import claim
from abbe_gateway.files.text import decode
from abbe_gateway.files.workbook import every_grid, is_workbook
from abbe_gateway.tables.upload import Upload
from abbe_gateway.worksheets.entries import Place
from abbe_gateway.worksheets.fields import path_text
from abbe_gateway.worksheets.headings import Headings, Named
from abbe_gateway.worksheets.names import DEFAULTS, EQUIPMENT, EXAMPLE_NOTE, HELP, NOTES

_OWN_HEADINGS = {NOTES.casefold(), "note", "comment", "comments"}
_SET_ASIDE = "#"
_SUMS = {"total", "totals", "sum", "mean", "average"}
# What becomes of a row, of each value in it, and of each character.
_ROW_BYTES, _VALUE_BYTES, _CHARACTER_BYTES = 3000, 900, 8
_MORE_VALUES = ";\n,{["
"""In a list or in JSON, each of these stands for one more value."""


@dataclass
class Sheets:
    """The sheets of a file by what they hold. A text file is one table of gauges."""

    gauges: list[list[Grid]] = field(default_factory=list)
    """For each table, the ways in which it may be split into cells."""
    defaults: list[Grid] = field(default_factory=list)
    equipment: list[Grid] = field(default_factory=list)


def sheets_of(content: bytes, options: FileOptions, upload: Upload) -> Sheets:
    """The defaults and the equipment count even if their sheets are hidden."""
    if not is_workbook(content):
        return Sheets([text_grids(decode(content, options.encoding, upload.warnings))])
    sheets, names = Sheets(), []
    for grid, is_visible in every_grid(content):
        name = grid.name.strip().casefold()
        if name == DEFAULTS.casefold():
            sheets.defaults.append(grid)
        elif name == EQUIPMENT.casefold():
            sheets.equipment.append(grid)
        elif name != HELP.casefold() and not name.startswith(_SET_ASIDE):
            names.append(grid.name)
            if grid.name == options.sheet or (is_visible and not options.sheet):
                sheets.gauges.append([grid])
            elif not options.sheet and grid.head():
                upload.warn(f"The sheet {grid.name!r} is hidden, and was not read.")
    if options.sheet and not sheets.gauges:
        hint = did_you_mean(options.sheet, names)
        raise InputError("sheet", f"there is no sheet of gauges {options.sheet!r}{hint}")
    return sheets


@dataclass(frozen=True)
class Table:
    """A sheet from its row of headings on."""

    grid: Grid
    header: Line
    headings: list[str]
    """Of every column that has a heading or a value."""

    def place(self, line: Line, position: int | None = None, name: str = "") -> Place:
        """A row, or one of its cells."""
        column = "" if position is None else self.headings[position] or str(position + 1)
        return Place(self.grid.name, line.number, column, name)

    def is_example(self, line: Line) -> bool:
        """Whether the row still has the note with which it was written."""
        return any(
            heading.casefold() in _OWN_HEADINGS
            and label(line.cell(position)).startswith(EXAMPLE_NOTE)
            for position, heading in enumerate(self.headings)
        )


def find_table(grids: Sequence[Grid], is_heading: Callable[[str], bool]) -> Table | None:
    """The first row that is mostly headings, in the splitting that gives the most of them."""
    best, most = None, 0
    for grid in grids:
        for line in grid.head():
            stop_if_abandoned()
            texts = [label(cell) for cell in line.cells if cell != ""]
            known = sum(is_heading(text) or is_set_aside(text) for text in texts)
            is_a_header = known > 1 and any(map(is_heading, texts))
            if is_a_header and known > most:
                best, most = (grid, line), known
            if is_a_header and 2 * known > len(texts):
                break
        # Split at spaces, one heading of several words would count as several.
        if best and not grid.delimiter.startswith(" ") and most == len(best[1].cells):
            break
        if best and grid.delimiter == "|":
            break
    if best is None:
        return None
    grid, header = best
    lines = grid.lines()
    width = max(len(line.cells) for line in lines if line.number >= header.number)
    return Table(
        replace(grid, read=lambda: lines),
        header,
        [label(header.cell(position)) for position in range(width)],
    )


def below_header(
    table: Table, lines: list[Line], upload: Upload, kept: Sequence[int] = ()
) -> list[Line]:
    """The rows with values, less titles, repeated headings and sums that are not to be kept.

    This claims the memory for the entries and the requests that they will become.
    """
    claim(sum(map(_size_when_read, checking(lines))))
    rows = []
    for line in checking(lines):
        if line.number < table.header.number:
            is_a_title = sum(cell != "" for cell in line.cells) == 1
            upload.leave_out(line, "standing above the headings", warn=not is_a_title)
        elif label(line.cell(0)).casefold().rstrip(":") in _SUMS and line.number not in kept:
            upload.leave_out(line, "a sum or a mean")
        elif line.cells != table.header.cells:
            rows.append(line)
        elif line.number != table.header.number:
            upload.leave_out(line, "the headings again", warn=False)
    return rows


def _size_when_read(line: Line) -> int:
    texts = [cell for cell in line.cells if isinstance(cell, str)]
    values = len(line.cells) - texts.count("")
    values += sum(text.count(mark) for text in texts if text for mark in _MORE_VALUES)
    return _ROW_BYTES + _VALUE_BYTES * values + _CHARACTER_BYTES * sum(map(len, texts))


def chosen_headings(table: Table, entries: Sequence[str]) -> dict[int, str]:
    """The option `columns`: each entry is a heading or a position, =, and the heading to read."""
    known = {str(position + 1): position for position in range(len(table.headings))}
    known |= {heading: position for position, heading in enumerate(table.headings)}
    chosen: dict[int, str] = {}
    for entry in entries:
        splits = [
            (entry[:at].strip(), entry[at + 1 :]) for at, sign in enumerate(entry) if sign == "="
        ]
        named = [(known[key], role.strip()) for key, role in splits if key in known]
        if not named:
            hint = did_you_mean(entry.partition("=")[0], table.headings)
            raise InputError(
                "columns", f"{entry!r} does not start with a column and ={hint}; correct it"
            )
        chosen.update(named[:1])
    return chosen


def read_columns(
    table: Table,
    rows: list[Line],
    kinds: dict[str, Headings],
    chosen: dict[int, str],
    upload: Upload,
) -> dict[str, dict[int, Named]]:
    """For each kind of row, the field of each column. One that no kind has is refused.

    `chosen` are the headings that the option `columns` gives in place of the table's.
    """
    columns: dict[str, dict[int, Named]] = {kind: {} for kind in kinds}
    faults: list[Violation] = []
    for position, own in enumerate(table.headings):
        stop_if_abandoned()
        text = chosen.get(position, own)
        has_values = any(line.cell(position) != "" for line in rows)
        named = None
        try:
            if text != IGNORE and not is_set_aside(text) and (text or has_values):
                named = _add_column(position, text, kinds, columns)
        except ValueError as error:
            if has_values:
                mend = f"correct the heading, or put {_SET_ASIDE} before it to set the column aside"
                faults.append(table.place(table.header, position).fault(f"{error}; {mend}"))
            else:
                upload.warn(f"The empty column {own!r} was not used: {error}.")
        if named and has_values and position in table.grid.hidden_columns:
            upload.warn(f"The column {own!r} is hidden, but its values were used.")
        if own or has_values:
            upload.show_column(_as_shown(table, position, named))
    if faults:
        raise InputError.of(faults)
    return columns


def _add_column(
    position: int, text: str, kinds: dict[str, Headings], columns: dict[str, dict[int, Named]]
) -> Named:
    found, reason = None, "it has values but no heading"
    for kind, headings in kinds.items() if text else ():
        try:
            found = headings.read(text)
        except ValueError as error:
            reason = str(error)
            continue
        if found in columns[kind].values():
            raise ValueError(
                "an earlier column has the same field, and repeated readings are numbered as in "
                "'Reading 1' and 'Reading 2'"
            )
        columns[kind][position] = found
    if found is None:
        raise ValueError(reason)
    return found


def _as_shown(table: Table, position: int, named: Named | None) -> ColumnReading:
    named = named or Named(())
    return ColumnReading(
        position=position + 1,
        heading=table.headings[position],
        role=path_text(named.path),
        unit=named.unit,
        coverage_factor=named.coverage_factor,
        sheet=table.grid.name,
        row=table.header.number,
    )


def is_set_aside(heading: str) -> bool:
    """Whether a heading is that of the laboratory's own notes, which are not read."""
    return heading.startswith(_SET_ASIDE) or heading.casefold() in _OWN_HEADINGS
