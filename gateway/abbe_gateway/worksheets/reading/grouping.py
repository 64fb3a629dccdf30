"""Which rows are one gauge.

Rows with the same certificate number are. So are rows with the same serial number, unless each has
a certificate number of its own. Their order does not matter, so sorting a sheet changes nothing.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from abbe import limits
from abbe.errors import Violation
from abbe.work import checking
from abbe_gateway.files.grid import STRUCK, Line, label
from abbe_gateway.tables.upload import listed
from abbe_gateway.worksheets.entries import Place
from abbe_gateway.worksheets.fields import Path
from abbe_gateway.worksheets.headings import Named
from abbe_gateway.worksheets.names import CERTIFICATE_NUMBER, SERIAL_NUMBER
from abbe_gateway.worksheets.reading.sheets import Table

_NO_PART = ("-", "–", "—")


@dataclass(frozen=True)
class GaugeTable:
    """A sheet of gauges, with the field of each column for each artefact type."""

    table: Table
    columns: dict[str, dict[int, Named]]
    rows: list[Line]
    concealed: list[Line]
    """The rows that are hidden or struck through."""


class Row(NamedTuple):
    """A row of gauges, and what says which gauge it is of."""

    sheet: GaugeTable
    line: Line
    serial_number: str
    certificate_number: str
    reference: str
    part: str
    artefact: str

    def place(self, position: int | None = None) -> Place:
        """The row, or one of its cells."""
        gauge = self.serial_number or self.certificate_number or self.reference
        name = ", ".join(each[:40] for each in (gauge, self.part) if each)
        return self.sheet.table.place(self.line, position, name)

    def place_of(self, path: Path) -> Place:
        """The cell of a field, or the row if no column is for it."""
        return self.place(_position_of(self.sheet, path))


@dataclass
class Gauge:
    """The rows of one certificate."""

    rows: list[Row]
    faults: list[Violation] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def gauges_of(sheets: list[GaugeTable]) -> list[Gauge]:
    """In the order of their first rows."""
    rows = [row for sheet in sheets for row in _rows(sheet, sheet.rows)]
    gauges = [Gauge([rows[index] for index in group]) for group in checking(_groups(rows))]
    are_numbered = any(row.certificate_number for row in rows)
    by_key = defaultdict(list)
    for gauge in checking(gauges):
        for key in {key for row in gauge.rows for key in _keys(row)}:
            by_key[key].append(gauge)
        _check_parts(gauge, are_numbered)
    for (kind, _), sharing in checking(by_key.items()):
        if kind == SERIAL_NUMBER and len(sharing) > 1:
            _warn_of_one_serial_number(sharing)
    for sheet in sheets:
        for row in checking(_rows(sheet, sheet.concealed)):
            for gauge in by_key.get(next(iter(_keys(row)), ((), "")), []):
                _note_concealed(row, gauge)
    return gauges


def _position_of(sheet: GaugeTable, path: Path) -> int | None:
    for columns in sheet.columns.values():
        for position, named in columns.items():
            if named.path == path:
                return position
    return None


def _rows(sheet: GaugeTable, lines: list[Line]) -> list[Row]:
    paths = (SERIAL_NUMBER, CERTIFICATE_NUMBER, ("reference",), ("part",), ("artefact",))
    positions = [_position_of(sheet, path) for path in paths]
    rows = []
    for line in checking(lines):
        texts = ["" if position is None else label(line.cell(position)) for position in positions]
        rows.append(Row(sheet, line, *("" if text in _NO_PART else text for text in texts)))
    return rows


def _keys(row: Row) -> list[tuple[Path, str]]:
    """What names the row's gauge, with the most telling first. Capitals and spaces do not count."""
    names = {CERTIFICATE_NUMBER: row.certificate_number, SERIAL_NUMBER: row.serial_number}
    stated: dict[Path, str] = {path: name for path, name in names.items() if name}
    if not stated and row.reference:
        stated = {("reference",): row.reference}
    return [(path, _bare(name)) for path, name in stated.items()]


def _bare(name: str) -> str:
    return "".join(name.split()).casefold()


def _groups(rows: list[Row]) -> list[list[int]]:
    """The indices of the rows that are joined, directly or through others."""
    parents = list(range(len(rows)))

    def root(index: int) -> int:
        while parents[index] != index:
            parents[index] = parents[parents[index]]
            index = parents[index]
        return index

    sharing = defaultdict(list)
    for index, row in checking(enumerate(rows)):
        for key in _keys(row):
            sharing[key].append(index)
        # Such a row is refused, and with it the gauge that it most likely continues.
        if row.part and not _keys(row) and index and rows[index - 1].part:
            parents[index] = index - 1
    for (kind, _), indices in checking(sharing.items()):
        if kind != SERIAL_NUMBER or not all(rows[index].certificate_number for index in indices):
            for index in checking(indices[1:]):
                parents[root(index)] = root(indices[0])
    groups = defaultdict(list)
    for index in checking(range(len(rows))):
        groups[root(index)].append(index)
    return list(groups.values())


def _check_parts(gauge: Gauge, are_numbered: bool) -> None:
    first = gauge.rows[0]
    if len(gauge.rows) > limits.GAUGE_ROWS:
        message = f"its gauge has {len(gauge.rows):,} rows, past the limit of {limits.GAUGE_ROWS:,}"
        gauge.faults.append(first.place().fault(message))
        return
    has_parts = any(row.part for row in gauge.rows)
    spellings: dict[str, str] = {}
    for row in gauge.rows:
        spelling = spellings.setdefault(_bare(row.part), row.part)
        if spelling != row.part:
            message = f"another row calls this part {spelling!r}; spell both alike, or rename one"
            gauge.faults.append(row.place_of(("part",)).fault(message))
        elif row.part and not _keys(row):
            message = "the part does not say whose it is; give each row its gauge's serial number"
            gauge.faults.append(row.place_of(SERIAL_NUMBER).fault(message))
        elif not row.part and has_parts:
            message = "another row of this gauge names a part; name this one too"
            gauge.faults.append(row.place_of(("part",)).fault(message))
    if len(gauge.rows) == 1 and first.part and are_numbered and not first.certificate_number:
        gauge.warnings.append(
            f"The part in {first.place()} is the only row of its gauge; check its serial number."
        )
    seen: dict[tuple[object, ...], Row] = {}
    for row in gauge.rows:
        earlier = seen.setdefault(tuple(row.line.cells), row)
        if earlier is not row:
            gauge.warnings.append(
                f"All of {row.place()} is as in row {earlier.line.number}; check that it is meant."
            )


def _warn_of_one_serial_number(gauges: list[Gauge]) -> None:
    """Two customers may well use one serial number. Two parts with two numbers are a slip."""
    parts = [row.part for gauge in gauges for row in gauge.rows]
    if not any(parts) or len(set(parts)) < len(parts):
        return
    rows = listed([str(row.line.number) for gauge in gauges for row in gauge.rows])
    for gauge in gauges:
        gauge.warnings.append(
            f"The rows {rows} have the serial number {gauge.rows[0].serial_number!r} but different "
            "certificate numbers, so their parts are on different certificates."
        )


def _note_concealed(row: Row, gauge: Gauge) -> None:
    """A filter that hides one end of a gauge must not give a certificate for the other alone."""
    if row.line.concealed == STRUCK:
        gauge.warnings.append(f"This gauge's {row.place()} is {STRUCK}, and was left out.")
    else:
        message = "this row is hidden, but another of its gauge is not; show it, or delete it"
        gauge.faults.append(row.place().fault(message))
