"""The roles of columns that have no header, from what they hold."""

import math
import operator
from collections.abc import Sequence
from functools import partial
from itertools import groupby, pairwise, takewhile
from typing import NoReturn

from abbe.work import checking, stop_if_abandoned
from abbe_gateway.files.grid import Line
from abbe_gateway.tables.columns import Column
from abbe_gateway.tables.points import units
from abbe_gateway.tables.points.figures import Figures
from abbe_gateway.tables.points.words import AXES
from abbe_gateway.tables.upload import Upload

_FEWEST_FOR_A_PATTERN = 4
_FEWEST_IN_A_TRACE = 8
# A unit vector that is rounded to two decimals may miss the length 1 by this much.
_UNIT_LENGTH = 0.01
_SIZE_OF_NORMALS = {4: 2, 5: 3, 6: 3}
"""By the number of columns."""
_STEPS_OF_A_TURN = (360, 361, 400, 401)


def give_roles(
    numeric: Sequence[Column], figures: Figures, shape: str, delimiter: str, upload: Upload
) -> None:
    """One column is a trace, and two or three are points, beside any index and normals."""
    columns, first = list(numeric), figures.rows[0]
    values = [figures.values(each) for each in columns]
    _refuse_split_numbers(columns, figures, delimiter)
    if len(columns) == 1:
        columns[0].role = "deviation"
        upload.assume("With no header, the one column was taken as the deviations of a trace.")
        return
    if units.degrees_in(columns[0].heading.unit):
        columns[0].role = "angle"
        for column in columns[1:]:
            column.role = "deviation"
        upload.assume("With no header, the values beside the angles were taken as deviations.")
        return
    if _is_an_index(values[0]):
        may_be_degrees = len(values[0]) in _STEPS_OF_A_TURN and shape == "circle"
        if len(columns) == 2 or (len(columns) == 3 and shape != "circle") or may_be_degrees:
            _refuse(first, columns, "the first may be counts, angles or positions")
        columns.pop(0).role = "name"
        del values[0]
    if shape == "circle" and _numbers_sets(values[0]):
        _refuse(first, columns, "the first may number several sets of points")
    if size := _SIZE_OF_NORMALS.get(len(columns)):
        lengths = map(math.hypot, *values[-size:])
        # Of x, y, z, i and j, the last three may pass for a normal, where z is zero.
        is_clear = len(columns) != 5 or any(values[2])
        if is_clear and all(abs(length - 1) < _UNIT_LENGTH for length in lengths):
            for column in columns[-size:]:
                column.role = "normal"
            del columns[-size:], values[-size:]
    if len(columns) > len(AXES):
        _refuse(first, columns, "there are more than x, y and z")
    for place, column in enumerate(columns):
        is_angular = units.degrees_in(column.heading.unit) is not None
        is_even = place == 0 and _has_equal_steps(values[place], figures.resolution(column))
        if is_angular or is_even or (shape == "circle" and _goes_round(values[place])):
            _refuse(first, columns, f"column {column.text} may be counts, angles or positions")
    for column, axis in zip(columns, AXES, strict=False):
        column.role = axis
    taken = ", ".join(f"{each.text} as {each.role}" for each in numeric)
    upload.assume(f"With no header, the columns were taken so: {taken}.")


def _refuse_split_numbers(columns: Sequence[Column], figures: Figures, delimiter: str) -> None:
    values = [figures.values(each) for each in columns]
    if delimiter == "," and all(value.is_integer() for each in values for value in checking(each)):
        can_be_fractions = [min(each) >= 0 for each in values[1:]]
        if not can_be_fractions or any(can_be_fractions):
            _refuse(figures.rows[0], columns, "a comma may be a decimal sign")
    if delimiter == "\t":
        for row in figures.rows[:50]:
            if any(each.label_in(row).partition(" ")[2][:1].isdigit() for each in columns):
                _refuse(row, columns, "a space may part two numbers or the digits of one")


def _is_an_index(values: Sequence[float]) -> bool:
    """Whole numbers that mostly rise by one: some points may have been deleted."""
    if len(values) < _FEWEST_FOR_A_PATTERN or not all(each.is_integer() for each in values):
        return False
    return 3 * sum(b - a == 1 for a, b in pairwise(values)) >= 2 * (len(values) - 1)


def _numbers_sets(values: Sequence[float]) -> bool:
    """Whole numbers that each go on for several rows, as no coordinate of one circle does."""
    if not all(each.is_integer() for each in values):
        return False
    sizes = [len(list(same)) for _, same in checking(groupby(values))]
    return len(sizes) > 1 and min(sizes) >= _FEWEST_FOR_A_PATTERN


def _has_equal_steps(values: Sequence[float], resolution: float) -> bool:
    """Whether they have, but for their rounding."""
    if len(values) < _FEWEST_FOR_A_PATTERN:
        return False
    step = (values[-1] - values[0]) / (len(values) - 1)
    tolerance = min(resolution, abs(step) / 2) + 1e-9 * abs(step)
    if abs(step) <= resolution / 2:
        return False
    return all(abs(value - values[0] - n * step) <= tolerance for n, value in enumerate(values))


def _goes_round(values: Sequence[float]) -> bool:
    """Whether they may be angles at any steps, in degrees, gon or radians.

    The x of an arc also rises throughout, but seldom from zero, or by most of a turn.
    """
    if len(values) < _FEWEST_IN_A_TRACE:
        return False
    least, greatest = min(values), max(values)
    for turn in (360, 400, math.tau):
        if greatest - least > 1.1 * turn or least < -1.1 * turn or greatest > 2 * turn:
            continue
        shortest = 0.75 * turn
        if turn == math.tau and abs(values[0]) > turn / 8:
            shortest = turn * (1 - 2 / len(values))
        elif turn != math.tau and values[0] == 0:
            shortest = turn / 4
        for sense in (1, -1):
            stop_if_abandoned()
            steps = (sense * (b - a) % turn for a, b in pairwise(values))
            forward = list(takewhile(partial(operator.gt, turn / 4), steps))
            if len(forward) == len(values) - 1 and sum(forward) >= shortest:
                return True
    return False


def _refuse(row: Line, columns: Sequence[Column], doubt: str) -> NoReturn:
    first, second = columns[0].text, columns[min(1, len(columns) - 1)].text
    row.refuse(
        "",
        f"it is not clear what the columns are, since {doubt}; add a header such as x,y or "
        f"angle,deviation, or set the option columns, such as '{first}=angle' and "
        f"'{second}=deviation', or '{first}=x' and '{second}=y'",
    )
