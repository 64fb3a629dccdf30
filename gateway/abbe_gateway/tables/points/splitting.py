"""Which way of splitting a text into cells makes rows of numbers."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice, pairwise

from abbe.errors import InputError
from abbe_gateway.files.grid import Cell, Grid, Line, WithUnit, label
from abbe_gateway.files.options import FileOptions
from abbe_gateway.tables.cells.numbers import NumberReader, looks_numeric
from abbe_gateway.tables.columns import Choices
from abbe_gateway.tables.notes import text_of
from abbe_gateway.tables.points import units
from abbe_gateway.tables.points.words import concepts

SPACES = " "
Pattern = tuple[bool, ...]
"""For each cell of a row, whether it is a figure."""

_HEAD = 150
_MARKS = (";", "\t", "|", ",")
_COMMENT = re.compile(r"#(?!\d+$|N/A|NV$|[A-Z/0]+[!?]$|#+$)|//|/\*|[%!*;']|\$\$|REM\b")
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{2,4}(?:[ T][\d:.]+Z?)?|\d\d?:\d\d(?::[\d.]+)?")
_TWO_FIGURES = re.compile(r"[\d.]\s+[-+−]?[\d.]|[,;]$")
_MORE_THAN_FIGURES = re.compile(r"[^-+0-9.,eE ]")
_COMMA_PAIR = re.compile(r"([-+−]?\d+),(\d+)(?:[eE][-+]?\d+)?")
_NUMBER = r"([-+]?(?:\d+(?:[.,]\d+)?|\.\d+)(?:[eE][-+]?\d+)?)"
_LETTERED = re.compile(
    rf"(?:(.{{0,40}}?)[ ,;:]+)?X ?[=:]? ?{_NUMBER}[ ,;]*Y ?[=:]? ?{_NUMBER}"
    rf"(?:[ ,;]*Z ?[=:]? ?{_NUMBER})?[ ,;]*",
    re.IGNORECASE,
)
_READERS = [NumberReader((), "", mark) for mark in ("point", "comma")]


def is_comment(line: Line) -> bool:
    first = line.cells[0]
    return isinstance(first, str) and bool(_COMMENT.match(first))


def is_date(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(_DATE.fullmatch(cell))
    return not isinstance(cell, float | WithUnit)


def starts_as_number(cell: Cell) -> bool:
    return looks_numeric(cell) and not is_date(cell)


def is_figure(cell: Cell) -> bool:
    """Whether it is a number, with or without a unit, under either decimal sign."""
    return starts_as_number(cell) and any(each.read_if_clear(cell) for each in _READERS)


def pattern_of(line: Line) -> Pattern:
    return tuple(map(is_figure, line.cells))


def head_of(grid: Grid) -> list[Line]:
    """The first rows. Any damage is named when all rows are read."""
    lines: list[Line] = []
    with suppress(InputError):
        lines.extend(islice(grid.read(), _HEAD))
    return lines


def usual_pattern(lines: Sequence[Line]) -> tuple[Pattern, int]:
    """That of most rows with figures, and how many have it. In a tie, the lowest row decides."""
    patterns = (pattern_of(line) for line in reversed(lines) if not is_comment(line))
    counted = Counter(each for each in patterns if any(each)).most_common(1)
    return counted[0] if counted else ((), 0)


def split(grids: list[Grid], options: FileOptions, choices: Choices) -> Grid:
    """Of the ways to split a text, the one that gives most rows alike."""
    marked = [grid for mark in _MARKS for grid in grids if grid.delimiter == mark]
    by_spaces = next((grid for grid in grids if grid.delimiter == SPACES), None)
    if by_spaces is None:
        return grids[0]
    spaced = Grid("", SPACES, partial(_at_any_space, by_spaces))
    head = head_of(spaced)
    if 2 * sum(bool(_LETTERED.fullmatch(text_of(line))) for line in head) > len(head):
        return Grid("", SPACES, partial(_without_letters, spaced))
    rows = [line for line in head if len(line.cells) == 1 and starts_as_number(line.cells[0])]
    pairs = [line for line in rows if _COMMA_PAIR.fullmatch(label(line.cells[0]))]
    best = max([*marked, spaced], key=_rows_alike)
    is_one_column = best is spaced and len(usual_pattern(head)[0]) == 1
    has_only_pairs = all(re.fullmatch(r"[-+−]?\d+", label(e.cells[0])) or e in pairs for e in rows)
    if pairs and has_only_pairs and (is_one_column or best.delimiter == ","):
        if _has_decimal_commas(marked[-1], pairs, len(rows), options, choices):
            return spaced
        return marked[-1]
    return best


def _rows_alike(grid: Grid) -> float:
    def is_clean(cell: Cell) -> bool:
        if grid.delimiter in (",", SPACES) and _TWO_FIGURES.search(label(cell)):
            return not starts_as_number(cell) or is_date(cell)
        return is_figure(cell) or not starts_as_number(cell) or not re.search(r"[\s,;|]", str(cell))

    fewest = 1 if grid.delimiter == SPACES else 2
    rows = [e for e in head_of(grid) if len(e.cells) >= fewest and all(map(is_clean, e.cells))]
    count = usual_pattern(rows)[1]
    # Spaces also part the words of a title, so they have to do better than a mark.
    return count - 0.5 if grid.delimiter == SPACES else count or -1


def _has_decimal_commas(
    by_commas: Grid, pairs: list[Line], rows: int, options: FileOptions, choices: Choices
) -> bool:
    """Whether rows such as 85,60 are one number each. If nothing shows it, this refuses."""
    if options.decimal:
        return options.decimal == "comma"
    if any(choices.positions):
        return False
    above = [line for line in head_of(by_commas) if line.number < pairs[0].number]
    for line in reversed(above):
        said = [concepts(label(cell)) - {"unknown"} for cell in line.cells]
        if len(said) == 2 and any(said) and not units.is_known(label(line.cells[1])):
            if all(said) or not is_comment(line):
                return False
        elif not is_comment(line) and said[0] & {"deviation", "value", "radius", "height"}:
            return True
    wholes, fractions = zip(*(label(line.cells[0]).split(",") for line in pairs), strict=True)
    is_padded = any(re.match(r"[-+−]?0\d", whole) for whole in wholes)
    shows_a_fraction = "-0" in wholes or any(re.match(r"0\d|\d+[eE]", each) for each in fractions)
    if choices.positions or len(set(wholes)) == 1 or (shows_a_fraction and not is_padded):
        return True
    if rows > 2 * len(pairs):
        return True
    pairs[0].refuse(
        "",
        f"{pairs[0].cells[0]!r} may be one number or two; add a header such as x,y or "
        "angle,deviation, or set the option columns to '1=x' and '2=y', or decimal to comma",
    )


def _at_any_space(grid: Grid) -> Iterator[Line]:
    """Tabs and spaces alike part the cells, but "1.5 mm" and "Point 1" stay whole."""
    for line in grid.read():
        text = " ".join(line.cells)  # type: ignore[arg-type]
        if _MORE_THAN_FIGURES.search(text):
            cells: list[Cell] = [*filter(None, text.replace("\t", " ").split(" "))]
            line = Line(line.number, _rejoined(cells if "\t" in text else line.cells))
        yield line


def _rejoined(parts: list[Cell]) -> list[Cell]:
    cells: list[Cell] = []
    for part, following in pairwise([*map(str, parts), ""]):
        is_a_unit = not part[-1:].isdigit() and units.is_known(part)
        if part == "in" and following[:1].isalpha():
            is_a_unit = False  # "Trace 1 in mm"
        if cells and is_a_unit and is_figure(cells[-1]):
            cells[-1] = f"{cells[-1]} {part}"
        else:
            cells.append(part)
    is_numbered = len(cells) > 2 and str(cells[1]).isdigit() and not str(cells[2]).isdigit()
    if is_numbered and str(cells[0]).isalpha() and concepts(str(cells[0])) == {"name"}:
        cells[:2] = [f"{cells[0]} {cells[1]}"]
    return cells


def _without_letters(grid: Grid) -> Iterator[Line]:
    """Rows such as `P1 X 1.0 Y 2.0`, as a table. The first of them gets a header, as row 0."""
    has_header = False
    for line in grid.read():
        found = None if is_comment(line) else _LETTERED.fullmatch(text_of(line))
        if found is None:
            yield line
            continue
        if not has_header:
            yield Line(0, ["name", "x", "y", "z"][: 4 if found[4] else 3])  # type: ignore[arg-type]
            has_header = True
        yield Line(line.number, [found[1] or "", *filter(None, found.groups()[1:])])
