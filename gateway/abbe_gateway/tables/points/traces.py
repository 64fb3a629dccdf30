"""The angles of a trace in degrees, and whether its values are radii."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from abbe.work import stop_if_abandoned
from abbe_gateway.files.grid import Line
from abbe_gateway.files.tally import claim
from abbe_gateway.tables.columns import Column
from abbe_gateway.tables.points import units
from abbe_gateway.tables.points.figures import NUMBER_BYTES, Figures
from abbe_gateway.tables.points.words import concepts
from abbe_gateway.tables.upload import Upload

_GON_A_TURN = 400
_SMALLEST_RADIUS_MM = 0.05


def in_degrees(column: Column, figures: Figures, header: Line, upload: Upload) -> list[float]:
    angles, unit = figures.values(column), column.heading.unit
    if not unit or unit.casefold() == units.GRAD:
        unit = _unit_shown_by(angles, column, header, upload)
        column.heading = replace(column.heading, unit=unit)
    size = units.degrees_in(unit)
    if size is None:
        header.refuse(column.text, f"{unit} is no unit of angle; {column.option('angle / deg')}")
    claim(NUMBER_BYTES * len(angles))
    return [angle * size for angle in angles]


def _unit_shown_by(angles: Sequence[float], column: Column, header: Line, upload: Upload) -> str:
    span = max(angles) - min(angles)
    if _fills(angles, 360) or len(angles) < 2:
        return "°"
    if _fills(angles, _GON_A_TURN) and column.heading.unit == units.GRAD:
        return "gon"
    if _fills(angles, _GON_A_TURN) or (column.heading.unit == units.GRAD and span > 0):
        options = column.option("angle / gon", "angle / deg")
        header.refuse(column.text, f"the angles may be in gon or in degrees; {options}")
    is_counted = all(b - a == 1 for a, b in pairwise(angles))
    if is_counted and column.role == "position":
        options = column.option("name", "angle")
        header.refuse(column.text, f"it may count the values, or be less than a turn; {options}")
    if not column.heading.unit and not is_counted and 0.75 * math.tau < span < 1.001 * math.tau:
        upload.assume("The angles have no unit and span 2π, and were taken as radians.", warn=True)
        return "rad"
    if not column.heading.unit:
        upload.assume("The angles were taken as degrees.")
    return "°"


def _fills(angles: Sequence[float], turn: float) -> bool:
    """Whether they end a turn from their start, or one mean step short of that."""
    span = max(angles) - min(angles)
    step = span / max(1, len(angles) - 1)
    return min(abs(span - turn), abs(span + step - turn)) < step / 10


def are_radii(column: Column, values: Sequence[float], header: Line, upload: Upload) -> bool:
    """A column that is headed radius often holds only the deviations from one."""
    stop_if_abandoned()
    least, greatest = min(values), max(values)
    if column.is_chosen:
        return column.role == "radius"
    size = units.millimetres_in(column.heading.unit)
    if column.role != "radius":
        if 0 < greatest < 2 * least and "deviation" not in concepts(column.heading.name):
            upload.assume(
                f"The column {column.text!r} was taken as small deviations. If it holds whole "
                f"radii, set the option columns to '{column.position + 1}=radius'.",
                warn=bool(size and size >= 1),
            )
        return False
    if least <= 0 or (size and greatest * size < _SMALLEST_RADIUS_MM):
        column.role = "deviation"
        upload.assume(f"The values under {column.text!r} lie near zero, and so are deviations.")
        return False
    if greatest > 2 * least:
        header.refuse(
            column.text, f"it may hold radii or deviations; {column.option('radius', 'deviation')}"
        )
    return True
