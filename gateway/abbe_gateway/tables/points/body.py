"""Telling the rows of figures from comments, titles, counts and statistics."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from abbe.methods.shapes import SHAPES
from abbe.work import checking
from abbe_gateway.files.grid import Line, label
from abbe_gateway.tables.cells.numbers import is_nothing
from abbe_gateway.tables.notes import text_of
from abbe_gateway.tables.points.heading_rows import Top
from abbe_gateway.tables.points.splitting import is_comment, starts_as_number, usual_pattern
from abbe_gateway.tables.points.words import concepts, is_centre, is_statistic
from abbe_gateway.tables.upload import Upload

COMMENT, TITLE, HEADER = "a comment", "a title", "a repeated header"
COUNT, STATISTIC, GAP = "a count", "a statistic", "an empty row"
ROUND_SHAPES = tuple(name for name, shape in SHAPES.items() if shape.has_diameter)
_STARTS = frozenset("0123456789-+.")
_END = re.compile(r"\W*(?:end|eof|ende|fin)\b\D*", re.IGNORECASE)
_NUMBERED = re.compile(r"\w{1,12}[ _-]?\d+")


@dataclass
class Body:
    rows: list[Line] = field(default_factory=list)
    notes: list[Line] = field(default_factory=list)
    """Titles and comments, which may state a unit."""
    breaks: dict[int, str] = field(default_factory=dict)
    """What stands above a row, by its place in `rows`, where it parts two rows of figures."""
    counts: list[Line] = field(default_factory=list)


def body_of(lines: Sequence[Line], top: Top, kept: set[int], shape: str, upload: Upload) -> Body:
    """Whatever is not clearly something else is a row of figures, and is refused if it is bad."""
    body = Body()
    for line in lines[: top.start]:
        if line.number not in top.rows:
            upload.leave_out(line, TITLE, warn=False)
            body.notes.append(line)
    pattern, _ = usual_pattern(lines[top.start : top.start + 150])
    first_figure = pattern.index(True) if any(pattern) else 0
    between = ""
    for line in checking(lines[top.start :]):
        if line.number in top.rows:
            continue
        kind = ""
        if line.number not in kept and not _is_plainly_figures(line, top.width):
            kind = _kind_of(line, top, first_figure, shape, bool(body.rows))
        if not kind:
            if between and body.rows and line.number not in kept:
                body.breaks[len(body.rows)] = between
            body.rows.append(line)
            between = ""
            continue
        has_figures = sum(map(starts_as_number, line.cells)) >= max(2, sum(pattern))
        is_doubtful = kind == TITLE and not _is_an_end(line)
        upload.leave_out(
            line, kind, text_of(line), warn=has_figures or is_doubtful or kind == STATISTIC
        )
        if kind == COUNT:
            body.counts.append(line)
        elif kind in (TITLE, COMMENT):
            body.notes.append(line)
        if between in ("", COMMENT, HEADER):
            between = kind
    return body


def check_counts(body: Body, upload: Upload) -> None:
    """A count that disagrees is a damaged row, or shows that rows were lost."""
    for line in checking(body.counts):
        if int(label(line.cells[0])) != len(body.rows):
            line.refuse(
                "",
                f"{label(line.cells[0])!r} is neither a point nor the count of the "
                f"{len(body.rows)} rows; correct it, or name the row in skip_rows",
            )
        upload.confirm(f"Row {line.number} gives the count of the rows, {len(body.rows)}.")


def _is_plainly_figures(line: Line, width: int) -> bool:
    """The quick test that nearly every row passes."""
    first = line.cells[0]
    if len(line.cells) != width:
        return False
    if not isinstance(first, str):
        return True
    if first[:1] in _STARTS:
        return first[-1] in _STARTS
    return bool(_NUMBERED.fullmatch(first)) and width > 1 and starts_as_number(line.cells[-1])


def _kind_of(line: Line, top: Top, first_figure: int, shape: str, is_below_figures: bool) -> str:
    """Empty for a row that has to be read as figures."""
    if is_comment(line):
        return COMMENT
    filled = [cell for cell in line.cells if cell != ""]
    first = label(filled[0])
    if top.header and text_of(line) == text_of(top.header):
        return HEADER
    if len(line.cells) == 1 and top.width > 1 and first.isdecimal() and len(first) < 10:
        return COUNT
    if starts_as_number(filled[0]):
        rest = " ".join(map(label, filled[1:])) or first.lstrip("0123456789 ")
        is_a_count = first.split()[0].isdecimal() and concepts(rest) == {"name"}
        return TITLE if is_a_count and not re.search(r"\d", rest) else ""
    if is_nothing(filled[0]) or first.startswith("#"):
        return ""
    has_names = first_figure > 0 and len(line.cells) == top.width
    if any(is_statistic(label(cell)) for cell in filled[: first_figure + 1]):
        return STATISTIC
    if is_centre(first) and (shape in ROUND_SHAPES or not has_names):
        return STATISTIC
    return TITLE if _is_a_title(line, top, has_names, is_below_figures) else ""


def _is_a_title(line: Line, top: Top, has_names: bool, is_below_figures: bool) -> bool:
    """For a row that starts with a word. One that fills the columns may be a damaged row."""
    texts = [label(cell) for cell in line.cells if cell != ""]
    figures = sum(starts_as_number(cell) for cell in line.cells if cell != "")
    fills_the_columns = len(line.cells) == top.width
    is_a_field = any(text.endswith((":", "=")) for text in texts[:3])
    if _is_an_end(line) or (is_a_field and not (has_names and figures)):
        return True
    if not figures and fills_the_columns and " " not in texts[0]:
        is_garbled = re.fullmatch(r"\S{0,2}[\d.,]{3,}\S*", texts[0])
        return not (top.header or is_below_figures or is_garbled)
    if not figures:
        return True
    if has_names or re.search(r"\d", texts[0]):
        return False
    said = concepts(texts[0])
    if figures == 1 and said and said <= {"name", "set", "other", "value"}:
        return True
    return not fills_the_columns and 2 * figures < len(texts)


def _is_an_end(line: Line) -> bool:
    return bool(_END.fullmatch(text_of(line)))
