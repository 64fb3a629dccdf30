"""Whether the rows are one set of points: not several, and with no statistics below them."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import groupby, islice, pairwise

from abbe.work import checking, stop_if_abandoned
from abbe_gateway.files.grid import Line
from abbe_gateway.tables.columns import Column
from abbe_gateway.tables.points.body import COMMENT, GAP, HEADER, ROUND_SHAPES, Body
from abbe_gateway.tables.points.figures import Figures
from abbe_gateway.tables.points.roles import role_of
from abbe_gateway.tables.upload import Upload

_MOST_STATISTICS = 6
_FEWEST_IN_A_SET = 3
_FEWEST_SUMMARISED = 5
# With fewer steps of the last digit in its range, a value may well equal the mean by chance.
_TELLING_STEPS = 200
# A set has gone round if its ends are no further apart than so many of its longest steps.
_CLOSING_STEPS = 1.2
_RESTART, _OTHER_NAME = "a new start of the numbering", "a change of name"
_SOFT = (GAP, COMMENT, HEADER)


def count_statistics(
    measured: Sequence[Column], figures: Figures, shape: str, kept: set[int], upload: Upload
) -> int:
    """How many of the last rows are statistics of those above, whatever their labels."""
    rows = figures.rows
    columns = [figures.values(each) for each in measured]
    sizes = range(max(_FEWEST_SUMMARISED, len(rows) - _MOST_STATISTICS), len(rows))
    statistics = [_statistics(each, sizes) for each in columns]
    for size in sizes:
        known = [next(each) for each in statistics]
        if any(row.number in kept for row in rows[size:]):
            continue
        extent = max(stated["range"] for stated in known)
        found = []
        for place in range(size, len(rows)):
            names = set(known[0])
            for column, values, stated in zip(measured, columns, known, strict=True):
                step = max(figures.resolution(column), figures.resolution(column, [place]))
                step = min(step, extent / _TELLING_STEPS)
                step += 1e-12 * abs(values[place])
                names &= {name for name in stated if abs(stated[name] - values[place]) <= step}
            found.append(names)
        if not all(found) or _are_repeats(columns, size):
            continue
        is_points = measured[0].role == "x"
        if is_points and shape in ROUND_SHAPES and any("mean" in names for names in found):
            for row in rows[size:]:
                upload.leave_out(row, "a statistic")
            return len(rows) - size
        doubt = f"it equals the {min(found[0])} of the rows above it"
        if is_points and shape not in ROUND_SHAPES and len(found) == 1 and "mean" in found[0]:
            upload.warn(f"Row {rows[size].number} was taken as a point, though {doubt}.")
        elif is_points or any("mean" in names for names in found):
            rows[size].refuse("", f"{doubt}; name the row in skip_rows or in keep_rows")
    return 0


def _are_repeats(columns: Sequence[Sequence[float]], size: int) -> bool:
    """Whether each point after the first `size` is one of those."""
    last = set(zip(*(each[size:] for each in columns), strict=True))
    last.difference_update(checking(islice(zip(*columns, strict=True), size)))
    return not last


def _statistics(values: Sequence[float], sizes: range) -> Iterator[dict[str, float]]:
    """Those of the first values, for each of these numbers of them (Welford's update)."""
    stop_if_abandoned()
    first = values[: sizes.start]
    least, greatest, mean = min(first), max(first), math.fsum(first) / len(first)
    squares = math.dist(first, [mean] * len(first)) ** 2
    for size in sizes:
        yield {
            "mean": mean,
            "sum": mean * size,
            "minimum": least,
            "maximum": greatest,
            "range": greatest - least,
            "standard deviation": math.sqrt(squares / (size - 1)),
        }
        value = values[size]
        least, greatest = min(least, value), max(greatest, value)
        squares += (value - mean) ** 2 * size / (size + 1)
        mean += (value - mean) / (size + 1)


def refuse_odd_names(columns: Sequence[Column], rows: Sequence[Line], kept: set[int]) -> None:
    """Among P1, P2 and so on, a first or last row with a word or no name may be something else."""
    for column in columns:
        if column.role != "name" or column.is_chosen or len(rows) <= _FEWEST_SUMMARISED:
            continue
        ends = [rows[0], *rows[-_MOST_STATISTICS:]]
        odd = [row for row in ends if not re.search(r"\d", column.label_in(row))]
        sample = rows[1:100]
        numbered = sum(bool(re.search(r"\d", column.label_in(row))) for row in sample)
        for row in odd if 2 * numbered > len(sample) else ():
            if row.number not in kept:
                row.refuse(
                    column.text,
                    f"{column.label_in(row)!r} is not numbered as the others are, and may be no "
                    "point; name the row in skip_rows or in keep_rows",
                )


def check_one_set(
    body: Body,
    columns: Sequence[Column],
    points: Sequence[Sequence[float]],
    shape: str,
    kept: set[int],
    upload: Upload,
) -> None:
    """Refuse sets that stand below each other, or say that they were joined.

    `points` has the values of each measured column.
    """
    rows = body.rows
    breaks = body.breaks | _breaks_in_names(columns, rows)
    breaks = {p: why for p, why in breaks.items() if p < len(rows) and rows[p].number not in kept}
    if not breaks:
        return
    roles = {each.role for each in columns}
    ends = [0, *sorted(breaks), len(rows)]
    runs = [range(a, b) for a, b in pairwise(ends) if b - a >= _FEWEST_IN_A_SET]
    hard = [place for place in sorted(breaks) if breaks[place] not in _SOFT]
    if roles & {"angle", "position"}:
        are_several = False  # The angles or the positions show whether it is one trace.
        if not hard:
            return
    elif "x" not in roles:
        are_several = HEADER in breaks.values() or (len(runs) > 1 and len(runs[0]) == len(runs[1]))
    elif shape == "circle":
        are_several = (
            sum(_closes([[each[p] for each in points] for p in checking(run)]) for run in runs) > 1
        )
    else:
        are_several = shape != "cylinder" and HEADER in breaks.values()
    if shape == "cylinder":  # Its sections are often numbered and named one by one.
        hard = [place for place in hard if breaks[place] not in (_RESTART, _OTHER_NAME)]
    place = hard[0] if hard else min(breaks)
    if hard or are_several:
        rows[place].refuse(
            "",
            f"after {breaks[place]}, another set of points or another trace seems to start here; "
            "send each by itself, or name this row in keep_rows to join them",
        )
    if len(runs) > 1 or "x" not in roles:
        upload.assume(
            f"The rows were taken as one set, in spite of {breaks[place]} above row "
            f"{rows[place].number}.",
            warn=True,
        )


def _breaks_in_names(columns: Sequence[Column], rows: Sequence[Line]) -> dict[int, str]:
    breaks: dict[int, str] = {}
    for column in columns:
        stop_if_abandoned()
        is_unknown = not column.role and not role_of(column.heading)[0]
        is_a_label = column.role in ("name", "set") or is_unknown
        if not is_a_label or column.is_chosen:
            continue
        names = [row.cell(column.position) for row in rows]
        if len(set(names)) == len(names):
            # CIR1_1, CIR1_2 and CIR2_1 are points of two features.
            stems = (
                re.fullmatch(r"(.*\w)[ _.(\[-]+[A-Za-z]*\d+[)\]]?", str(e)) for e in checking(names)
            )
            if not isinstance(names[0], str) or not re.search(r"\d\D+\d", names[0]):
                continue
            names = [stem[1] if stem else "" for stem in stems]
        if column.role and names[0] != "" and 2 * names.count("") > len(names):
            breaks |= {p: _OTHER_NAME for p, name in enumerate(names) if p and name != ""}
            continue
        sizes = [len(list(same)) for _, same in checking(groupby(names))]
        if min(sizes) >= _FEWEST_IN_A_SET:
            changes = (p for p in range(1, len(names)) if names[p] != names[p - 1])
            breaks |= dict.fromkeys(changes, _OTHER_NAME)
        elif column.role and len(set(names[:_FEWEST_IN_A_SET])) == _FEWEST_IN_A_SET:
            restarts = (p for p in range(1, len(names) - 1) if names[p : p + 2] == names[:2])
            breaks |= dict.fromkeys(restarts, _RESTART)
    return breaks


def _closes(points: Sequence[Sequence[float]]) -> bool:
    longest = max(math.dist(a, b) for a, b in checking(pairwise(points)))
    return math.dist(points[0], points[-1]) <= _CLOSING_STEPS * longest
