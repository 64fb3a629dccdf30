"""The bytes that typst takes to lay a block out. Its time is in proportion: 0.1 s for 16 MiB.

Each figure is that of content in which nothing repeats. typst lays a repeated cell or formula out
only once, so real documents take a half to three quarters.
"""

import re
from collections.abc import Iterable
from typing import Any

from abbe_reporting.formats.layout import Block
from abbe_reporting.formats.mathematics.prose import runs_of
from abbe_reporting.formats.mathematics.tree import Node

_EMPTY_CELL = 15_000
_CELL = 40_000
_ZONE = 44_000
_ENTRY = 32_000
"""A paragraph, a heading, an equation or an item of a list."""
_LINE_OF_CONTENTS = 130_000
_CHARACTER = 750
_LOOSE_CHARACTER = 2500
"""More, for the end of a line and for each letter of a word that may break anywhere."""
_LOOSE = re.compile(r"\S{18,}|\n")
_NODE = 5000
_SVG_ELEMENT = 2500
_SVG_CHARACTER = 25


def size_of_block(block: Block) -> int:
    """Of a list of contents, only once it has its entries."""
    match block["type"]:
        case "table":
            titles = [column["title"] for column in block["columns"]]
            titles += [group["title"] + group["remark"] for group in block["groups"].values()]
            return size_of_entries(titles) + sum(map(size_of_row, block["rows"]))
        case "contents":
            return sum(map(size_in_contents, block.get("entries", [])))
        case "fields":
            return sum(map(size_of_entries, block["entries"]))
        case "figure":
            svg: str = block["svg"]
            drawing = _SVG_ELEMENT * svg.count("<") + _SVG_CHARACTER * len(svg)
            return drawing + size_of_entries([block["text"]])
        case "bullets" | "equations" | "signature":
            return size_of_entries(block["entries"])
        case _:
            return size_of_entries([block.get("title", ""), block["text"]])


def size_in_contents(heading: Block) -> int:
    """Of the line that names it."""
    return _LINE_OF_CONTENTS + size_of_text(heading["text"])


def size_of_entries(texts: Iterable[str]) -> int:
    """Of texts that each stand on their own."""
    return sum(_ENTRY + size_of_text(text) for text in texts if text)


def size_of_row(row: list[dict[str, Any]]) -> int:
    """Of a table's cells."""
    size = 0
    for cell in row:
        if text := cell.get("text"):
            size += _CELL + size_of_text(text)
        elif cell.get("zone"):
            size += _ZONE
        else:
            size += _CELL if cell.get("pad") or cell.get("fraction") else _EMPTY_CELL
    return size


def size_of_text(text: str) -> int:
    """With its formulas."""
    return sum(map(size_of_run, runs_of(text)))


def size_of_run(run: str | Node) -> int:
    """Of plain text, or of a formula."""
    if isinstance(run, Node):
        return _NODE + sum(map(size_of_run, run.parts))
    return _CHARACTER * len(run) + _LOOSE_CHARACTER * sum(map(len, _LOOSE.findall(run)))
