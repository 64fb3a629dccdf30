"""A document as plain data, which the PDF and the HTML template both lay out.

All text stays a string on its way there, so nothing in it is ever read as markup. Wherever a text
is taken, `Prose` brings mathematics with it.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from abbe.work import stop_if_abandoned
from abbe_reporting.formats.mathematics.prose import joined

Block = dict[str, Any]


class Column(NamedTuple):
    title: str
    kind: Literal["wide", "text", "number", "statement", "bar", "zone"] = "number"
    """A wide column takes the spare width. Numbers and statements align on the decimal sign."""


class Strong(str):
    """A cell in bold."""


class Group(NamedTuple):
    """A title over the rows of a table from `first` on, with a remark at its far end."""

    first: int
    title: str
    remark: str = ""


class Zone(NamedTuple):
    """A value and its interval in a tolerance zone, in fractions of the cell's width.

    A side with no limit is None. What lies outside 0 to 1 is off the scale.
    """

    lower: float | None
    upper: float | None
    value: float
    half_width: float


Cell = str | float | Zone


@dataclass
class Layout:
    title: str
    blocks: list[Block]
    subtitle: str = ""
    running: str = ""
    """At the head of every page."""
    issuer: list[str] = field(default_factory=list)
    """The name and then the other lines of the letterhead."""
    ending: str = "End of the report"
    draft: bool = False
    date: str = ""


def heading(text: str, level: int = 1, *, new_page: bool = False) -> Block:
    """Level 1 is a section, and level 2 a part of one."""
    return {"type": "heading", "text": text, "level": level, "new_page": new_page}


def contents() -> Block:
    """A list of the document's headings. A terminal leaves it out."""
    return {"type": "contents"}


def paragraph(text: str, *, small: bool = False) -> Block:
    """Running text; notes are small."""
    return {"type": "paragraph", "text": text, "small": small}


def callout(title: str, text: str, *, alarming: bool = False) -> Block:
    """A framed statement that must not be missed."""
    return {"type": "callout", "title": title, "text": text, "alarming": alarming}


def bullets(items: Iterable[str]) -> Block:
    """A list with a point before each item."""
    return {"type": "bullets", "entries": list(items)}


def equations(lines: Iterable[str]) -> Block:
    """Formulas at their full size. In a PDF, short ones share a line."""
    return {"type": "equations", "entries": list(lines)}


def fields(pairs: Mapping[str, str]) -> Block:
    """Labelled lines; the empty ones are left out."""
    return {"type": "fields", "entries": [[label, text] for label, text in pairs.items() if text]}


def figure(svg: str, caption: str, legend: str = "") -> Block:
    """The legend explains the drawing. A terminal shows neither, only the caption."""
    return {"type": "figure", "svg": svg, "text": joined([caption, legend]), "caption": caption}


def signature(lines: Iterable[str]) -> Block:
    """A note, and then the lines under the rule. It keeps the end of the block before it."""
    return {"type": "signature", "entries": [line for line in lines if line]}


def table(
    columns: Sequence[Column], rows: Sequence[Sequence[Cell]], groups: Iterable[Group] = ()
) -> Block:
    """A column with nothing in it is left out. A bar's cell is a fraction."""
    kept = [
        (c, cells) for c, *cells in zip(columns, *rows, strict=True) if any(x != "" for x in cells)
    ]
    laid = [_cells(column, cells) for column, cells in kept]
    return {
        "type": "table",
        "keep_with_next": False,
        "matrix": False,
        "groups": {str(group.first): group._asdict() for group in groups},
        "columns": [column._asdict() for column, _ in kept],
        "rows": [list(row) for row in zip(*laid, strict=True)],
    }


def matrix(columns: Sequence[Column], rows: Sequence[Sequence[Cell]]) -> Block:
    """A table of up to 20 narrow columns with upended titles. Its bold cells are shaded."""
    return table(columns, rows) | {"matrix": True}


def _cells(column: Column, cells: list[Any]) -> list[dict[str, Any]]:
    stop_if_abandoned()
    if column.kind == "zone":
        return [{"zone": _drawn(cell) if cell else None} for cell in cells]
    if column.kind == "bar":
        return [{"fraction": min(1.0, abs(cell or 0.0))} for cell in cells]
    laid: list[dict[str, Any]] = [
        {"text": c, "strong": isinstance(c, Strong), "pad": ""} for c in cells
    ]
    if column.kind in ("number", "statement"):
        # Each cell gets the digits that it lacks beside the longest one, as invisible padding.
        side = r"\.\d*$" if column.kind == "number" else r"^[^\d]*\d*"
        parts = [found[0] if (found := re.search(side, cell)) else "" for cell in cells]
        longest = max(parts, key=len)
        for cell, part in zip(laid, parts, strict=True):
            lacking = len(longest) - len(part)
            cell["pad"] = (longest[len(part) :] if column.kind == "number" else "0" * lacking)[:12]
            cell["text"] = cell["text"].replace("-", "−")
    return laid


def _drawn(zone: Zone) -> dict[str, float | None]:
    """Everything ends at the edge of the cell. `beyond` is the side on which the value left it."""

    def within(place: float) -> float:
        return round(min(1.0, max(0.0, place)), 3)

    beyond = 0
    if not 0 <= zone.value <= 1:
        beyond = 1 if zone.value > 1 else -1
    return {
        "lower": zone.lower,
        "upper": zone.upper,
        "value": within(zone.value),
        "low": within(zone.value - zone.half_width),
        "high": within(zone.value + zone.half_width),
        "beyond": beyond,
    }
