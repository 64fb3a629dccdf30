"""What the titles and the notes of a table say about its figures."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from abbe.work import checking
from abbe_gateway.files.grid import Line, label
from abbe_gateway.tables.cells.headings import Heading, heading
from abbe_gateway.tables.cells.markup import plain_text
from abbe_gateway.tables.cells.units import is_unit

_CLAUSES = re.compile(r"[;,.]\s|[()]| (?:and|und|et|y) ")
_INTRODUCED = re.compile(
    r"(?:\bin|\ben|\bunits?:?|\beinheit:?|\bunit[ée]s?:?) \[?([^\s\],.;:]+)", re.IGNORECASE
)


class NotedUnit(NamedTuple):
    unit: str
    subject: Heading
    """The words before it, such as "uncertainties"."""


def text_of(line: Line) -> str:
    return " ".join(label(cell) for cell in line.cells if cell != "")


def is_text_alone(line: Line) -> bool:
    return sum(cell != "" for cell in line.cells) == 1


def noted_units(lines: Iterable[Line]) -> Iterator[NotedUnit]:
    """Such as those of "Values in mm; uncertainties in µm"."""
    for line in checking(lines):
        for clause in _CLAUSES.split(plain_text(text_of(line)[:500])):
            found = _INTRODUCED.search(clause)
            if found and is_unit(found[1]):
                yield NotedUnit(found[1], heading(clause[: found.start()]))
