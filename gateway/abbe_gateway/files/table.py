"""What all tables share: their rows below the header, and the way back from a field to its cell."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from abbe.errors import InputError, Violation
from abbe_gateway.files.grid import Grid, Line, label
from abbe_gateway.files.headings import Heading
from abbe_gateway.files.numbers import NumberReader, is_nothing

_ITEM = re.compile(r"(?:results|rows)\[(\d+)\]\.?(\w*)")
_MOST_LISTED = 8


class Origin(NamedTuple):
    row: int
    name: str
    columns: Mapping[str, Heading]


@dataclass
class Upload:
    """A request as read from a file."""

    data: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    origins: list[Origin] = field(default_factory=list)
    """For a table, where each item of the request's list comes from."""

    @contextmanager
    def located(self) -> Iterator[None]:
        """Name the row and the column in any refusal that the block raises."""
        try:
            yield
        except InputError as error:
            error.violations = [self._locate(each) for each in error.violations]
            raise

    def _locate(self, violation: Violation) -> Violation:
        found = _ITEM.match(violation.field)
        if not found or int(found[1]) >= len(self.origins):
            return violation
        row, name, columns = self.origins[int(found[1])]
        column = columns[found[2]].text if found[2] in columns else found[2]
        place = f"row {row}" + f" ({name})" * bool(name) + f", column {column!r}" * bool(column)
        return replace(
            violation, message=f"{place}: {violation.message}", row=row, column=column or None
        )

    def warn_of(self, what: str, items: list[str]) -> None:
        if items:
            more = f" and {len(items) - _MOST_LISTED} more" if len(items) > _MOST_LISTED else ""
            self.warnings.append(
                f"{what}: {', '.join(i[:80] for i in items[:_MOST_LISTED])}{more}."
            )


def body_of(grid: Grid, header: Line, used: Iterable[Heading], upload: Upload) -> list[Line]:
    """The rows below the header. Columns that hold something and are not used get a warning."""
    lines = [
        line for line in grid.lines() if line.number > header.number and line.cells != header.cells
    ]
    if not lines:
        header.refuse("", "there are no rows below this header")
    for line in lines if grid.delimiter else ():
        if len(line.cells) > len(header.cells) and not label(line.cells[0]).startswith("#"):
            line.refuse(
                "",
                f"it has {len(line.cells)} cells and the header {len(header.cells)}; put quotes "
                "around a name or a decimal comma, or give every column a heading",
            )
    taken = {each.column for each in used}
    unused = [
        repr(label(header.cell(column))) if header.cell(column) != "" else f"column {column + 1}"
        for column in range(max(len(line.cells) for line in lines))
        if column not in taken and any(line.cell(column) != "" for line in lines)
    ]
    upload.warn_of("These columns were not used", unused)
    return lines


def number_at(
    line: Line, heading: Heading, reader: NumberReader, unit: str | None = None
) -> float | None:
    """A cell's number, or None for none. A unit in the cell must be `unit`."""
    number, own = quantity_at(line, heading, reader)
    if own and own != unit:
        line.refuse(
            heading.text, f"{line.cell(heading.column)!r} is not a plain number; correct it"
        )
    return number


def quantity_at(line: Line, heading: Heading, reader: NumberReader) -> tuple[float | None, str]:
    cell = line.cell(heading.column)
    if is_nothing(cell):
        return None, ""
    try:
        return reader.read(cell)
    except ValueError as error:
        line.refuse(heading.text, str(error))


def text_at(line: Line, columns: Mapping[str, Heading], name: str) -> str:
    return label(line.cell(columns[name].column)) if name in columns else ""


def one_unit(line: Line, heading: Heading, *units: str) -> str:
    """The unit that the heading, the cell and a column of units agree on."""
    given = {
        unit.replace("µ", "u").replace("μ", "u"): unit for unit in (heading.unit, *units) if unit
    }
    if len(given) > 1:
        line.refuse(
            heading.text, f"it is given in both {' and '.join(given.values())}; correct one"
        )
    return next(iter(given.values()), "")


def dof_at(line: Line, heading: Heading, reader: NumberReader) -> float | None:
    infinite = label(line.cell(heading.column)).casefold() in (
        "∞",
        "inf",
        "inf.",
        "infinite",
        "infinity",
    )
    return None if infinite else number_at(line, heading, reader)
