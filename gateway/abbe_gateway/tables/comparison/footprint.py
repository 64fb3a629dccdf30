"""The memory that reading a comparison takes, beside that of its rows of cells."""

from collections.abc import Sequence

from abbe.work import checking
from abbe_gateway.tables.blocks import Block
from abbe_gateway.tables.comparison.layout import Layout

_TABLE = 3000
_COLUMN = 1200
"""With its heading, its view and its reader."""
_RESULT = 250
"""Its origin, and its fields as a dictionary with none in it."""
_FIELD = 60
_WORKING_RESULT = 450
"""The tables in which it is grouped, by measurand and by laboratory."""
_WORKING_ROW = 200
"""A row may be a title, a summary or a setting, and a measurand of its own."""


def of_layouts(blocks: Sequence[Block]) -> int:
    """A file may have a header for every row."""
    columns = sum(max(len(line.cells) for line in [*b.header, b.rows[0]]) for b in checking(blocks))
    return len(blocks) * _TABLE + columns * _COLUMN


def of_results(blocks: Sequence[Block], layouts: Sequence[Layout]) -> tuple[int, int]:
    """The bytes that the request keeps, and those that are free again once the table is read."""
    kept = working = 0
    for block, layout in zip(checking(blocks), layouts, strict=True):
        views = layout.views
        fields = max(len(each.columns) + len(each.labels) + len(each.replicates) for each in views)
        count = sum(
            min(len(views), len(line.cells) - line.cells.count("")) for line in checking(block.rows)
        )
        kept += count * (_RESULT + fields * _FIELD)
        working += count * _WORKING_RESULT + len(block.rows) * _WORKING_ROW
    return kept, working
