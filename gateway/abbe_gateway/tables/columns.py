"""The columns of a table, and the user's last word on them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from abbe.errors import InputError, did_you_mean
from abbe.work import checking
from abbe_gateway.files.grid import Line, label
from abbe_gateway.files.options import IGNORE
from abbe_gateway.tables.cells.headings import Heading, heading
from abbe_gateway.tables.cells.numbers import Number, NumberReader, is_nothing, looks_numeric
from abbe_gateway.tables.cells.units import same_unit

"""The role of a column that the user sets aside."""
CHOSEN = -1
"""The rank of a role that the user gave."""
_INFINITE = re.compile(
    r"\$?(?:∞|\\infty|oo|inf\.?|infin(?:ite|ity|ie?|itos?)|unendlich|(?:very )?large)\$?",
    re.IGNORECASE,
)
_AS_GOOD_AS_INFINITE = 1e15


@dataclass
class Column:
    position: int
    """Counted from 0."""
    heading: Heading
    role: str = ""
    """Empty for a column that is not used."""
    rank: int = 0
    """Of several columns that may have one role, the one of least rank has it."""
    group: str = ""
    """The laboratory or the measurand that it belongs to."""

    @property
    def text(self) -> str:
        """What a message calls it."""
        return self.heading.text or str(self.position + 1)

    @property
    def is_chosen(self) -> bool:
        return self.rank == CHOSEN

    def option(self, *roles: str) -> str:
        """How the option `columns` would give it one of these roles, or set it aside."""
        name = self.text if len(self.text) <= 30 else self.position + 1
        first, *others = (*roles, IGNORE)
        return f"set the option columns to '{name}={first}'" + "".join(
            f" or '{self.position + 1}={role}'" for role in others
        )

    def holds_numbers(self, rows: Iterable[Line]) -> bool:
        """Whether at least half of its filled cells look like numbers."""
        cells = [cell for row in checking(rows) if not is_nothing(cell := row.cell(self.position))]
        return bool(cells) and 2 * sum(map(looks_numeric, checking(cells))) >= len(cells)

    def label_in(self, line: Line) -> str:
        return label(line.cell(self.position))

    def number_in(self, line: Line, reader: NumberReader) -> Number | None:
        """With the cell's own unit, if any; None for an empty cell."""
        cell = line.cell(self.position)
        try:
            return None if is_nothing(cell) else reader.read(cell)
        except ValueError as error:
            line.refuse(self.text, str(error))

    def plain_number_in(self, line: Line, reader: NumberReader, unit: str = "") -> float | None:
        """A number with no unit, or else with this one."""
        number = self.number_in(line, reader)
        if number and number.unit and not same_unit(number.unit, unit):
            line.refuse(self.text, f"{self.label_in(line)!r} is not a plain number; correct it")
        return number.value if number else None

    def dof_in(self, line: Line, reader: NumberReader) -> float | None:
        """None for infinitely many. ">100" counts as 100."""
        cell = line.cell(self.position)
        if isinstance(cell, str) and _INFINITE.fullmatch(cell):
            return None
        if isinstance(cell, str) and cell.startswith((">", "≥")):
            line = line._replace(cells=[*line.cells[: self.position], cell[1:].lstrip("= ")])
        dof = self.plain_number_in(line, reader)
        return None if dof is None or dof > _AS_GOOD_AS_INFINITE else dof

    def unit_in(self, line: Line, *others: str) -> str:
        """The unit that the heading, the cell and a column of units agree on."""
        given = [unit for unit in (self.heading.unit, *others) if unit]
        for other in given[1:]:
            if not same_unit(given[0], other):
                line.refuse(self.text, f"it is given in both {given[0]} and {other}; correct one")
        return given[-1] if given else ""


def is_infinite(text: str) -> bool:
    return bool(_INFINITE.fullmatch(text))


def one_for_each_role(header: Line, columns: Sequence[Column]) -> dict[str, Column]:
    """The column of least rank for each role. The others lose theirs, and a tie is refused."""
    best: dict[str, Column] = {}
    for column in sorted(columns, key=lambda each: each.rank):
        if column.role in ("", IGNORE):
            continue
        first = best.setdefault(column.role, column)
        if first is column:
            continue
        if first.rank == column.rank:
            header.refuse(
                column.text,
                f"both it and {first.text!r} may give the {column.role.replace('_', ' ')}; set the "
                f"option columns to '{column.position + 1}={IGNORE}' or "
                f"'{first.position + 1}={IGNORE}'",
            )
        column.role = ""
    return best


class Choices:
    """The option `columns`: each entry is HEADING=ROLE or POSITION=ROLE.

    A unit and a coverage may follow the role, as in a heading: `3=expanded_uncertainty (k=2)`.
    """

    def __init__(self, entries: Sequence[str], roles: Sequence[str]) -> None:
        names = "|".join(sorted([*roles, IGNORE], key=len, reverse=True))
        pattern = re.compile(rf"(.+?)\s*[=:]\s*({names})\b\s*([(\[/].*|k ?=.*)?", re.DOTALL)
        self._chosen: dict[str, tuple[str, Heading]] = {}
        for entry in entries:
            if not (found := pattern.fullmatch(entry.strip())):
                hint = did_you_mean(re.split("[=:]", entry)[-1], roles)
                raise InputError(
                    "columns",
                    f"{entry!r} is not HEADING=ROLE or POSITION=ROLE{hint}; the roles are "
                    f"{', '.join(roles)} and {IGNORE}",
                )
            if label(found[1]) in self._chosen:
                raise InputError("columns", f"{found[1]!r} is given two roles; remove one")
            self._chosen[label(found[1])] = found[2], heading(f"x {found[3] or ''}")
        self._unused = set(self._chosen)

    @property
    def positions(self) -> list[int]:
        """Those that are given a role by their number, counted from 0."""
        named = (key for key, (role, _) in self._chosen.items() if role != IGNORE)
        return [int(key) - 1 for key in named if key.isdecimal() and len(key) < 5]

    def apply(self, columns: Sequence[Column]) -> None:
        """Give the chosen columns their roles. A number is a position unless it is a heading."""
        for key, (role, stated) in self._chosen.items():
            for column in _named(key, columns):
                own = column.heading
                column.role, column.rank = role, CHOSEN
                column.heading = replace(
                    own,
                    unit=stated.unit or own.unit,
                    coverage_factor=stated.coverage_factor or own.coverage_factor,
                )

    def note_use(self, columns: Sequence[Column]) -> None:
        self._unused -= {key for key in self._unused if _named(key, columns)}

    def refuse_unused(self, columns: Sequence[Column]) -> None:
        for key in sorted(self._unused):
            hint = did_you_mean(key, [each.heading.text for each in columns])
            raise InputError("columns", f"the table has no column {key!r}{hint}; correct it")


def _named(key: str, columns: Sequence[Column]) -> list[Column]:
    return (
        [each for each in columns if each.heading.text == key]
        or [each for each in columns if str(each.position + 1) == key]
        or [each for each in columns if each.heading.name == key]
        or [each for each in columns if each.heading.text.casefold() == key.casefold()]
    )
