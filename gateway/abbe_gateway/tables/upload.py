"""A request as read from a file: how it was read, and the way back from a field to its cell."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from abbe.errors import InputError, Violation, first_few
from abbe.schema.common import ColumnReading, RowLeftOut, TableReading
from abbe_gateway.files.grid import Line, label
from abbe_gateway.files.options import IGNORE

if TYPE_CHECKING:  # A JSON request need not wait for the patterns of headings to compile.
    from abbe_gateway.tables.columns import Column

_ITEM = re.compile(r"(?:results|rows)\[(\d+)\]\.?(\w*)")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ufffe\uffff]")
_MOST_LISTED = 8
_MOST_SHOWN = 200
_MOST_COLUMNS_SHOWN = 1000
_LONGEST_LABEL = 80


class Origin(NamedTuple):
    row: int
    name: str
    columns: Mapping[str, "Column"]
    """By the fields that they give."""
    sheet: str = ""


@dataclass
class Upload:
    data: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    origins: list[Origin] = field(default_factory=list)
    """For a table, where each item of the request's list comes from."""
    reading: TableReading | None = None
    """For a table."""
    sheet: str = ""
    """The one being read, if a workbook has several tables."""
    _left_out: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    _left_out_counts: Counter[str] = field(default_factory=Counter)
    _headers: set[tuple[tuple[str, str, str], ...]] = field(default_factory=set)

    @property
    def _shown(self) -> TableReading:
        self.reading = self.reading or TableReading()
        return self.reading

    def offer(self, roles: Sequence[str]) -> None:
        self._shown.roles = [*roles, IGNORE]

    def show_columns(self, header: Line, columns: Sequence["Column"]) -> None:
        """Record what the columns were taken as, unless an earlier header was read alike."""
        key = tuple((each.heading.text, each.role, each.group) for each in columns)
        if key in self._headers or len(self._shown.columns) > _MOST_COLUMNS_SHOWN:
            return
        self._headers.add(key)
        self._shown.columns += [
            ColumnReading(
                position=each.position + 1,
                heading=_as_text(each.heading.text[: 2 * _LONGEST_LABEL]),
                role="" if each.role == IGNORE else each.role,
                unit=_as_text(each.heading.unit),
                coverage_factor=each.heading.coverage_factor,
                group=_as_text(each.group[:_LONGEST_LABEL]),
                sheet=self.sheet,
                row=header.number,
            )
            for each in columns
        ]
        unused = [each for each in columns if not each.role]
        self.warn_of(
            "These columns were not used",
            [repr(c.text) if c.heading.text else f"column {c.text}" for c in unused],
        )

    def show_column(self, column: ColumnReading) -> None:
        """Record what one column was taken as."""
        if len(self._shown.columns) <= _MOST_COLUMNS_SHOWN:
            column.heading = _as_text(column.heading[: 2 * _LONGEST_LABEL])
            column.role, column.unit = _as_text(column.role), _as_text(column.unit)
            self._shown.columns.append(column)

    def leave_out(self, line: Line, reason: str, name: str = "", *, warn: bool = True) -> None:
        """`reason` completes "left out as", such as "a sum"."""
        name = name or next(label(cell) for cell in line.cells if cell != "")
        name = _as_text(name[:_LONGEST_LABEL])
        if len(self._shown.left_out) < _MOST_SHOWN:
            row = RowLeftOut(row=line.number, label=name, reason=reason, sheet=self.sheet)
            self._shown.left_out.append(row)
        if warn:
            self._left_out_counts[reason] += 1
            if len(self._left_out[reason]) < _MOST_LISTED:
                self._left_out[reason].append(f"{line.number} ({name})")

    def assume(self, sentence: str, *, warn: bool = False) -> None:
        if _add_once(self._shown.assumptions, sentence) and warn:
            self.warn(sentence)

    def confirm(self, sentence: str) -> None:
        _add_once(self._shown.checks, sentence)

    def warn(self, sentence: str) -> None:
        _add_once(self.warnings, sentence)

    def warn_of(self, what: str, items: list[str]) -> None:
        if items:
            self.warn(f"{what}: {listed(items)}.")

    def finish(self) -> None:
        """Warn of the rows that were left out, once for each reason."""
        for reason, rows in self._left_out.items():
            unlisted = self._left_out_counts[reason] - len(rows)
            more = f" and {unlisted} more" if unlisted else ""
            self.warn(f"These rows were left out as {reason}: {listed(rows)}{more}.")
        self._left_out.clear()
        self._left_out_counts.clear()
        self._shown.left_out.sort(key=lambda each: (each.sheet, each.row))

    @contextmanager
    def located(self) -> Iterator[None]:
        """Name the row and the column in any refusal that the block raises, and add the reading."""
        try:
            yield
        except InputError as error:
            error.violations = [self._locate(each) for each in error.violations]
            error.reading = self.reading
            raise

    @contextmanager
    def on_sheet(self, sheet: str) -> Iterator[None]:
        """Name the sheet in what the block records, and in a refusal of one of its rows."""
        self.sheet = sheet
        try:
            yield
        except InputError as error:
            error.violations = [_on_sheet(sheet, each) for each in error.violations]
            raise
        finally:
            self.sheet = ""

    def _locate(self, violation: Violation) -> Violation:
        found = _ITEM.match(violation.field)
        if not found or violation.row or int(found[1]) >= len(self.origins):
            return violation
        row, name, columns, sheet = self.origins[int(found[1])]
        column = columns[found[2]].text if found[2] in columns else found[2]
        place = f"row {row} ({name})" if name else f"row {row}"
        if column:
            place += f", column {column!r}"
        message = f"{place}: {violation.message}"
        return _on_sheet(sheet, replace(violation, message=message, row=row, column=column or None))


def listed(items: Sequence[str]) -> str:
    """The first few, and how many more there are."""
    return first_few([item[: _LONGEST_LABEL + 10] for item in items], _MOST_LISTED)


def _as_text(text: str) -> str:
    """A control character in a cell must not steer a terminal or break a document."""
    return _CONTROL.sub("\ufffd", text)


def _add_once(sentences: list[str], sentence: str) -> bool:
    sentence = _as_text(sentence)
    is_new = len(sentences) < _MOST_SHOWN and sentence not in sentences
    if is_new:
        sentences.append(sentence)
    return is_new


def _on_sheet(sheet: str, violation: Violation) -> Violation:
    if violation.sheet or not (sheet and violation.row):
        return violation
    return replace(violation, message=f"sheet {sheet!r}, {violation.message}", sheet=sheet)
