"""Column headings under their usual names, with a unit and a coverage factor in them."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

from abbe_gateway.files.grid import Cell, Line, label

_K = re.compile(r"[(\[]?\s*(?<![a-z])k\s*=\s*(\d+(?:[.,]\d+)?)\s*[)\]]?", re.IGNORECASE)
_NO_UNIT = re.compile(
    r"[(\[]\s*(?:[xydacuv](?:_?i)?|ν|9\d(?:[.,]\d+)?\s*%|yes/no|y/n|)\s*[)\]]", re.IGNORECASE
)
_UNIT = re.compile(
    r"(.*?)\s*(?:\[(.+)\]|/(.+)|\((.+)\)|\sin\s+(\S+)|[\s_,]+([mnuµμ]m|[uµμ]?in|[mµμu]?rad|arcsec|deg))\s*",
    re.IGNORECASE,
)

Names = Mapping[str, str]
"""For each field, the keys of its usual headings. Those after a | count only if no other does."""


@dataclass(frozen=True)
class Heading:
    column: int
    text: str
    name: str
    """Without the unit and k."""
    unit: str = ""
    k: float | None = None

    @property
    def key(self) -> str:
        return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", self.name).casefold()))


def heading(column: int, cell: Cell) -> Heading:
    text = label(cell)
    k = _K.search(text[:200])
    name, unit = _NO_UNIT.sub("", _K.sub(" ", text[:200])).strip(" ,*:#"), ""
    if (split := _UNIT.fullmatch(name)) and split[1]:
        name, unit = split[1], next(part for part in split.groups()[1:] if part).strip()
    return Heading(column, text, name, unit, float(k[1].replace(",", ".")) if k else None)


def headings(line: Line) -> list[Heading]:
    return [heading(column, cell) for column, cell in enumerate(line.cells)]


def candidates(row: list[Heading], names: Names) -> dict[str, list[Heading]]:
    """For each field that the row has, the headings that may be it."""
    found = {}
    for field, keys in names.items():
        for rank in keys.split("|"):
            if matching := [each for each in row if each.key in rank.split()]:
                found[field] = matching
                break
    return found


def one_each(line: Line, found: Mapping[str, list[Heading]]) -> dict[str, Heading]:
    for field, (first, *others) in found.items():
        if others:
            line.refuse(others[0].text, f"both it and {first.text!r} give the {field}; rename one")
    return {field: matching[0] for field, matching in found.items()}
