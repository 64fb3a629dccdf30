"""Finding the tables in a file: each a header, the titles above it and the rows below it."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from statistics import median
from typing import NamedTuple

from abbe.errors import InputError
from abbe.work import checking, stop_if_abandoned
from abbe_gateway.files.grid import STRUCK, Cell, Grid, Line, label
from abbe_gateway.files.options import IGNORE, FileOptions
from abbe_gateway.tables.cells.headings import heading
from abbe_gateway.tables.cells.numbers import is_nothing
from abbe_gateway.tables.cells.units import DOUBLE_PRIMES
from abbe_gateway.tables.columns import Choices, Column
from abbe_gateway.tables.header import MOST_ROWS, columns_of, header_from, is_wordy
from abbe_gateway.tables.notes import is_text_alone, text_of
from abbe_gateway.tables.sight import in_sight
from abbe_gateway.tables.upload import Upload

SAMPLE = 30
"""So many rows below a header show what its columns hold."""
_MARK = re.compile(r"[;|]|(?<!\d),|,(?!\d)")
_DITTO = {'"', "''", "〃", "″", "”", "„", '-"-', "ditto", "dito", "dto.", "do.", "idem", "id."}


class Kind(NamedTuple):
    """A kind of table."""

    score: Callable[[Sequence[Line], Sequence[Line], Choices], int]
    """From a header's rows and a sample of those below: how many roles it has; 0 for no table."""
    roles: Sequence[str]
    wanted: str
    """What such a table needs, for a refusal."""


@dataclass
class Block:
    grid: Grid
    titles: list[Line]
    header: list[Line]
    """Empty if the option `columns` stands in for it."""
    rows: list[Line] = field(default_factory=list)
    gaps: set[int] = field(default_factory=set)
    """The numbers of the rows that have an empty row above them."""

    @property
    def last_header_row(self) -> Line:
        return self.header[-1] if self.header else Line(0, [])

    @property
    def title(self) -> str:
        """The row nearest above the header."""
        return text_of(self.titles[-1]) if self.titles else ""

    @property
    def notes(self) -> list[Line]:
        """The titles, and the rows with nothing but a text."""
        return [*self.titles, *filter(is_text_alone, checking(self.rows))]

    def filled(self, columns: Sequence[Column]) -> list[Column]:
        """The columns that have a role or hold something."""
        return [
            column
            for column in columns
            if column.role or any(row.cell(column.position) != "" for row in checking(self.rows))
        ]

    def refuse_if_shifted(self, line: Line) -> None:
        """A row with more cells than the header has a delimiter in a name or a number."""
        width = max((len(row.cells) for row in self.header), default=len(line.cells))
        if self.grid.delimiter and len(line.cells) > width:
            line.refuse(
                "",
                f"it has {len(line.cells)} cells and the header {width}; put quotes "
                "around a name or a decimal comma, or give every column a heading",
            )

    def refuse_if_struck(self, line: Line, columns: Iterable[Column]) -> None:
        for column in () if self.grid.delimiter else columns:
            if column.label_in(line).endswith(f"({STRUCK})"):
                line.refuse(
                    column.text, "it is struck through; correct it, or strike the whole row"
                )

    def warn_of_hidden(self, columns: Sequence[Column], upload: Upload) -> None:
        used = (each for each in columns if each.role not in ("", IGNORE))
        hidden = [each.text for each in used if each.position in self.grid.hidden_columns]
        upload.warn_of("These columns are hidden, and were used all the same", hidden)

    def warn_of_short_rows(self, lines: Sequence[Line], upload: Upload) -> None:
        """Where single spaces part the cells, nothing shows which one a short row lacks."""
        width = len(self.last_header_row.cells)
        if self.grid.delimiter == " ":
            upload.warn_of(
                "These rows have fewer cells than the header, and their last ones were taken as "
                "empty",
                [str(line.number) for line in lines if len(line.cells) < width],
            )

    def resolve_dittos(self, positions: Sequence[int]) -> None:
        """In these columns, a ditto mark repeats the cell above it."""
        for position in positions:
            above: Cell = ""
            for line in checking(self.rows):
                cell = line.cell(position)
                if above != "" and is_ditto(cell):
                    line.cells[position] = above
                elif cell != "":
                    above = cell


def is_ditto(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _DITTO


def may_be_a_unit(ditto: str) -> bool:
    """Whether this ditto mark is also written for seconds of arc, or for inches."""
    return ditto in DOUBLE_PRIMES


def find_blocks(
    grids: list[Grid], kind: Kind, choices: Choices, options: FileOptions, upload: Upload
) -> list[Block]:
    """Those of every sheet, or those under the delimiter that makes most sense of the header."""
    upload.offer(kind.roles)
    if grids[0].delimiter:
        found = _best_delimiter(grids, kind, choices)
    else:
        found = [grid for grid in grids if _first_score(grid, kind, choices)]
    if not found:
        return [_without_header(grids, kind, choices, upload)]
    if len(found) > 1 and (options.keep_rows or options.skip_rows):
        raise InputError("sheet", "keep_rows and skip_rows are for one sheet; name it")
    if others := [repr(grid.name) for grid in grids if grid.name and grid not in found]:
        upload.assume(f"No such table was found on these sheets: {', '.join(others[:20])}.")
    blocks: list[Block] = []
    for grid in found:
        with upload.on_sheet(grid.name if len(found) > 1 else ""):
            blocks += _blocks_of(grid, kind, choices, options, upload)
    if not blocks:
        raise InputError("skip_rows", "it leaves the header out; remove that row from it")
    if not any(block.rows for block in blocks):
        blocks[0].last_header_row.refuse("", "there are no rows below this header")
    return [block for block in blocks if block.rows]


def _best_delimiter(grids: list[Grid], kind: Kind, choices: Choices) -> list[Grid]:
    """Spaces part the cells only if nothing else does, since they also part the words of one."""
    marked = [(_first_score(g, kind, choices), g) for g in grids if not g.delimiter.startswith(" ")]
    score, best = max(marked, key=lambda each: each[0], default=(0, grids[0]))
    if score:
        return [best]
    spaced = (grid for grid in grids if grid.delimiter.startswith(" ") and not _has_marks(grid))
    return [*islice((grid for grid in spaced if _first_score(grid, kind, choices)), 1)]


def _has_marks(grid: Grid) -> bool:
    """Whether most of its first rows have a delimiter in them, and not just a decimal comma."""
    rows = [text_of(line) for line in grid.head()]
    return 2 * sum(bool(_MARK.search(row)) for row in rows) > len(rows)


def _first_score(grid: Grid, kind: Kind, choices: Choices) -> int:
    head = [line for line in grid.head() if not line.concealed]
    found = (_header_at(head, place, kind, choices) for place in range(len(head)))
    return next((score for _, score in found if score), 0)


def _header_at(
    lines: list[Line], place: int, kind: Kind, choices: Choices
) -> tuple[list[Line], int]:
    """The header that starts at this row, and its score."""
    stop_if_abandoned()
    first = lines[place]
    if not _may_start_a_header(lines, place):
        return [], 0
    rows = header_from(lines[place : place + MOST_ROWS])
    if any(all(row.cell(each) == "" for row in rows) for each in choices.positions[1:]):
        return [], 0
    sample = lines[place + len(rows) : place + len(rows) + SAMPLE]
    score = kind.score(rows, sample, choices)
    # A title such as "Unit: | µm", or the last row of a table above, adds nothing to a header.
    may_be_other = first.cells[0] != "" or not is_wordy(first)
    if (
        score
        and len(rows) > 1
        and may_be_other
        and not kind.score([first], sample, choices)
        and kind.score(rows[1:], sample, choices) >= score
    ):
        return [], 0
    return rows, score


def _may_start_a_header(lines: list[Line], place: int) -> bool:
    """Words alone; or names that may be numbers, beside an empty cell or a heading."""
    line = lines[place]
    if len(line.cells) < 2:
        return False
    if line.cells[0] == "" and place + 1 < len(lines) and is_wordy(lines[place + 1]):
        return sum(cell != "" for cell in line.cells) < len(lines[place + 1].cells)
    if is_wordy(line):
        return not any(cell != "" and is_nothing(cell) for cell in line.cells[1:3])
    corner = heading(label(line.cells[0]))
    return corner.says_only("lab", "measurand", "artefact", "name", "code") and not corner.symbol


def _blocks_of(
    grid: Grid, kind: Kind, choices: Choices, options: FileOptions, upload: Upload
) -> Iterator[Block]:
    lines, gaps = in_sight(grid, options, upload)
    block: Block | None = None
    above: list[Line] = []
    place = 0
    while place < len(lines):
        header, score = _header_at(lines, place, kind, choices)
        if not score or (block and _is_numbered_like(lines[place], lines[place - 2 : place + 3])):
            above.append(lines[place])
            place += 1
            continue
        titles = above
        if block:
            count = len(above) - _count_titles(above, gaps)
            block.rows, titles = above[:count], above[count:]
            yield block
        for line in checking(titles):
            upload.leave_out(line, "a title", warn=False)
        block, above = Block(grid, titles, header, gaps=gaps), []
        place += len(header)
    if block:
        block.rows = above
        yield block


def _is_numbered_like(line: Line, neighbours: Sequence[Line]) -> bool:
    """Among Lab 1 and Lab 3, "Lab 2 | result withdrawn" is a row and no header."""
    name = label(line.cells[0])
    stem = name.rstrip("0123456789")
    others = {label(each.cells[0]) for each in neighbours} - {name}
    return stem != name and any(other.rstrip("0123456789") == stem for other in others)


def _count_titles(lines: list[Line], gaps: set[int]) -> int:
    """How many of the last rows belong to the header below them, and not to the table above."""
    count = 0
    for line in checking(reversed(lines)):
        filled = [cell for cell in line.cells if cell != ""]
        is_field = len(filled) == 2 and label(filled[0]).endswith(":")
        if len(filled) > 1 and not is_field and not _names_something(line):
            break
        count += 1
        if line.number in gaps:
            break
    return count


def _names_something(line: Line) -> bool:
    first = heading(label(line.cells[0]))
    return (
        len(line.cells) == 2
        and first.says_only("measurand", "artefact", "lab")
        and not first.symbol
    )


def _without_header(grids: list[Grid], kind: Kind, choices: Choices, upload: Upload) -> Block:
    """Positions in the option `columns` can stand in for a header. Otherwise this refuses."""
    heads = [(grid, head) for grid in grids if (head := grid.head())]
    if not heads:
        grids[0].lines()  # This names a damaged first row.
        raise InputError("", "the file has no rows")
    grid, head = _likeliest_split(heads)
    if choices.positions and not is_wordy(head[0]) and kind.score([], head, choices):
        return Block(grid, [], [], [line for line in grid.lines() if not line.concealed])
    wordy = [line for line in head if len(line.cells) > 1 and is_wordy(line)]
    if not wordy:
        raise InputError(
            "",
            f"no header row was found; {kind.wanted}. Add one, or give each column its role by "
            "its position, with the option columns",
        )
    header = max(wordy, key=lambda line: sum(cell != "" for cell in line.cells))
    columns = columns_of([header])
    upload.show_columns(header, columns)
    choices.note_use(columns)
    choices.refuse_unused(columns)
    headings = ", ".join(repr(each.text[:30]) for each in columns[:12] if each.heading.text)
    header.refuse(
        "",
        f"no header row was understood; {kind.wanted}, and this row has {headings}. Give them "
        f"their roles with the option columns, such as '{columns[0].text[:30]}={kind.roles[0]}'",
    )


def _likeliest_split(heads: list[tuple[Grid, list[Line]]]) -> tuple[Grid, list[Line]]:
    """The first that parts most rows. Markdown's bars go before the commas in its cells."""
    parted = [each for each in heads if median(len(line.cells) for line in each[1]) > 1]
    by_bars = [each for each in parted if each[0].delimiter == "|"]
    return (by_bars or parted or heads)[0]
